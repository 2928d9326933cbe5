"""InfluxDB, MQTT and notifications. Each follows the journal in a thread of its own (docs/outputs.md).

Other rooms may use the names below, `influx`, `messages`, `notify`, `output`.
"""

from steadyrun.outputs.group import Outputs

__all__ = ["Outputs"]
