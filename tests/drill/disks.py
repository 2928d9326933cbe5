"""Two ways to run out of room: a small file system where one may be mounted, and else a limit on file size."""

import resource
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.service import ServiceProcess

_SIZE_LIMIT = 400_000  # bytes


class SmallDisk:
    """A tmpfs. Its size is only a limit, so it takes no more memory than its files do."""

    name = "tmpfs"

    def __init__(self, folder: Path) -> None:
        self.folder, self._filler = folder, folder / "filler"

    def shrink(self) -> None:
        subprocess.run(["mount", "-o", "remount,size=48m", self.folder], check=True)

    def fill(self, service: ServiceProcess) -> None:
        """As another program would."""
        with self._filler.open("ab", buffering=0) as file, suppress(OSError):
            while True:
                file.write(bytes(4096))

    def free(self, service: ServiceProcess) -> None:
        self._filler.unlink()


class SizeLimit:
    """No file of the service may grow past the limit, which its next start inherits too."""

    name = "file size limit"

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def fill(self, service: ServiceProcess) -> None:
        if service.command[0] != "prlimit":
            service.command[:0] = ["prlimit", f"--fsize={_SIZE_LIMIT}:"]
        if service.process.poll() is None:
            resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (_SIZE_LIMIT, resource.RLIM_INFINITY))

    def free(self, service: ServiceProcess) -> None:
        del service.command[:2]
        resource.prlimit(service.process.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)


@contextmanager
def disk_at(folder: Path) -> Iterator[SmallDisk | SizeLimit]:
    folder.mkdir()
    command = ["mount", "-t", "tmpfs", "-o", "size=100g", "tmpfs", str(folder)]
    if not shutil.which("mount") or subprocess.run(command, capture_output=True, check=False).returncode:
        yield SizeLimit(folder)
        return
    try:
        yield SmallDisk(folder)
    finally:
        subprocess.run(["umount", "--lazy", folder], check=True)
