"""Runs VeriPB."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest


def accepts(stem):
    """Whether VeriPB confirms that STEM.opb has no solution. A fault of syntax is no verdict."""
    program = shutil.which("veripb") or shutil.which("veripb", path=Path.home() / ".cargo/bin")
    if program is None:
        reason = "veripb is not installed: see CONTRIBUTING.md"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    run = subprocess.run([program, f"{stem}.opb", f"{stem}.pbp"], capture_output=True, text=True)
    if run.returncode:
        assert "Verification error" in run.stderr, run.stderr
    else:
        assert "s VERIFIED UNSATISFIABLE" in run.stdout.splitlines()
    return not run.returncode
