import warnings

import pytest

from hypercube_env import read_table
from hypercube_env.adversaries.replay import Replay
from hypercube_env.messages import Notice


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes as a file. The warnings are left in ``read.warnings``."""

    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            frame = read_table(path, **options)
        read.warnings = [str(warning.message) for warning in caught]
        return frame

    return read


@pytest.fixture
def play(tmp_path):
    """The ``LossTable`` of a path, a text or a DataFrame, with ``play.warnings``."""

    def play(source, **options):
        if isinstance(source, str):
            (tmp_path / "table.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "table.csv"
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", Notice)
            table = Replay(source, **options).table
        play.warnings = [str(warning.message) for warning in caught]
        return table

    return play
