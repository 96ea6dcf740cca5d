import warnings

import pytest

from hypercube_env import read_table
from hypercube_env.options import Notice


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
