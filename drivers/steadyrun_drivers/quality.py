"""Why a reading can or cannot be used."""

from enum import IntEnum


class Quality(IntEnum):
    """The numbers are stored in journals and never change. Up to `ESTIMATED_HELD`, a reading is usable."""

    GOOD = 0
    HELD = 1  # still valid, but no new reading since the last scan
    ESTIMATED = 2  # a grid with a point carried at its usual offset, or a signal derived from one
    ESTIMATED_HELD = 3  # estimated, and no new reading: such a grid between its readings, or an interpolated value

    NO_DATA = 10  # nothing received yet, or an empty cell in a file
    DEVICE_DOWN = 11
    TIMEOUT = 12
    REFUSED = 13  # the device has no such address, node or topic for us
    BAD_STATUS = 14  # the source itself calls the value bad
    UNCERTAIN = 15  # the source itself doubts the value
    STALE = 16  # older than its age or silence limit
    RETAINED = 17  # a broker's stored message, of unknown age
    NOT_A_NUMBER = 18  # NaN, infinity or text
    OVERLOAD = 19  # an instrument's overload mark, such as 9.9E+37
    STRAY = 20  # a stray frame on a serial line may have passed for the answer
    NOT_RECEIVED = 21  # another logger's scan of this time has not arrived, or it made none

    NO_READING = 30  # the channel's reserved number
    OUT_OF_RANGE = 31  # outside `valid`, or outside what its conversion covers
    SENSOR_FAILED = 32  # a failure level of NAMUR NE 43
    BAD_INPUT = 33  # something that it is derived from is bad
    TOO_FEW_POINTS = 34  # a grid with too many failed points to be carried
    EXCLUDED = 35  # left out by the engineer

    @property
    def usable(self) -> bool:
        return self <= Quality.ESTIMATED_HELD

    @property
    def label(self) -> str:
        """The word that users see. Whether an estimate is new is told apart from it."""
        return "estimated" if self is Quality.ESTIMATED_HELD else self.name.lower()
