import warnings

import pytest


@pytest.fixture(autouse=True)
def _warnings_are_errors():
    """A file that draws a warning must say so in its test."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


@pytest.fixture
def save(tmp_path):
    """Writes text as UTF-8, or bytes, and returns the path."""

    def write(content, name="data.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write
