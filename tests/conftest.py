import os
import signal

import pytest


@pytest.fixture
def fuzz_scale():
    """How many times longer than usual to fuzz."""
    return int(os.environ.get("PCENTER_FUZZ", "1"))


def pytest_sessionstart():
    # A shell starts background jobs with Ctrl-C ignored, and several tests press it.
    signal.signal(signal.SIGINT, signal.default_int_handler)
