from contextlib import ExitStack
from itertools import count

import pytest

from tests.drill.rig import logger_in


@pytest.fixture
def make_logger(tmp_path):
    with ExitStack() as stack:
        numbers = count()

        def make(channels=3, **options):
            folder = tmp_path / f"logger{next(numbers)}"
            folder.mkdir()
            return stack.enter_context(logger_in(folder, channels=channels, **options))

        yield make
