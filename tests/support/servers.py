"""Real servers for tests: on loopback, awaited by condition, stopped by their process id."""

import asyncio
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[3] / "shared"


def needs_server():
    """`make quick` skips a test here. Asking for a port or a program comes here, so few tests need to call it."""
    if os.environ.get("STEADYRUN_QUICK_TESTS"):
        pytest.skip("needs a server")


def require(program):
    """The program's path. Without it the test is skipped, by name; in CI it fails."""
    needs_server()
    path = shutil.which(program, path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{program} is not installed")
    return path


def free_port():
    needs_server()
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def wait_for(condition, timeout=60):
    """The condition's first true value."""
    deadline = time.monotonic() + timeout
    while not (value := condition()):
        assert time.monotonic() < deadline, f"{condition} did not come true in {timeout} s"
        time.sleep(0.02)
    return value


async def until(condition, timeout=60):
    """As `wait_for`, in a coroutine; the condition may be one too."""
    async with asyncio.timeout(timeout):
        while True:
            value = condition()
            if value := (await value if asyncio.iscoroutine(value) else value):
                return value
            await asyncio.sleep(0.02)


class Server:
    """A process that listens on `port`. It can be killed and started again."""

    def __init__(self, command, port, log):
        self.command, self.port, self.log = [str(word) for word in command], port, Path(log)
        self.process = None

    def start(self):
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(self.command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        try:
            wait_for(lambda: self.process.poll() is not None or listening(self.port))
            assert self.process.poll() is None, self.log.read_text(errors="replace")
        except BaseException:
            self.kill()
            raise
        return self

    def kill(self):
        if self.process is not None:
            self.process.kill()
            self.process.wait()

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.kill()


def mosquitto(folder, settings="allow_anonymous true"):
    """A broker that is not yet started."""
    port, configuration = free_port(), Path(folder) / "mosquitto.conf"
    stay_root = "user root\n" if hasattr(os, "geteuid") and os.geteuid() == 0 else ""
    configuration.write_text(f"{stay_root}listener {port} 127.0.0.1\n{settings}\n")
    return Server([require("mosquitto"), "-c", configuration], port, Path(folder) / "mosquitto.log")
