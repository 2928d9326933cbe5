"""An alert is raised while its receiver is down, and the service is killed before the receiver is back."""

from pathlib import Path
from random import Random

from tests.drill.rig import TOO_HOT, Check, logger_in
from tests.support.databases import Receiver


def drill(folder: Path, random: Random, *, full: bool) -> list[Check]:
    receiver = Receiver()
    outputs = {"pager": {"kind": "notify", "url": receiver.apprise_url}}
    with logger_in(folder, channels=2, outputs=outputs) as logger:
        logger.start()
        logger.device.set(0, TOO_HOT)
        raised = logger.alert("criterion", "hot")["raised"]
        logger.service.status(lambda status: status["outputs"]["pager"]["last_error"])
        logger.stores(random.randint(100, 200) if full else 1)
        logger.restart()
        waiting = logger.service.status(lambda status: status["outputs"]["pager"]["last_error"])["outputs"]["pager"]
        with receiver:
            logger.service.status(lambda status: status["outputs"]["pager"]["backlog"] == 0)
            logger.service.stop()
    told = [each for each in receiver.messages if "criterion hot" in each["title"] + each["message"]]
    return [
        Check(
            "An alert raised while the receiver was down is delivered",
            f"{waiting['backlog']} waiting after a kill; delivered {len(told)} time(s), with its own time",
            len(told) == 1 and raised[:19] in told[0]["message"],
        )
    ]
