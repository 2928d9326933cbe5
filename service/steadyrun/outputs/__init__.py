"""InfluxDB, MQTT and notifications. Each follows the journal in a thread of its own (docs/outputs.md)."""

from steadyrun.outputs.group import Outputs

__all__ = ["Outputs"]
