"""What each released version wrote and offered, kept so that today's version can be held to it.

A release is a folder here, named for its version. Its `make.py` ran once, under that version, and wrote:

    journals/NAME.zip    a data folder
    journals/NAME.json   its digest, events, signals and results, as that version gave them
    plans/               plans that it wrote, shipped or accepted; those in odd/ are written by hand
    surface.json         its commands, flags, routes, JSON keys, plan keys and Python names

Never make these again. If a result or a signal was wrong and has been corrected, name it in the folder's
`corrected.toml`. For the next release, copy the newest `make.py` into a new folder and bring it up to date; the tests
find the folder by themselves.
"""

from pathlib import Path

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.json"))
