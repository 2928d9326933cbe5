"""`steadyrun`, with a system clock that is off by the seconds in the file that the first argument names."""

import sys
import time
from pathlib import Path

from steadyrun.cli import main

if __name__ == "__main__":
    shift, true_time = Path(sys.argv[1]), time.time
    time.time = lambda: true_time() + float(shift.read_text())
    sys.exit(main(sys.argv[2:]))
