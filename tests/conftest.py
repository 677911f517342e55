import os

import pytest


@pytest.fixture
def fuzz_scale():
    """How many times longer than usual to fuzz."""
    return int(os.environ.get("PCENTER_FUZZ", "1"))
