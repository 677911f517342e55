"""The real process: terminals, pipes and signals."""

import contextlib
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

COMMAND = [sys.executable, "-m", "pcenter"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX terminals and signals")


def start(line, environment=None, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, **streams}
    inherited = {name: value for name, value in os.environ.items() if name != "NO_COLOR"}
    if os.name == "posix":
        # A test run in the background inherits an ignored SIGINT.
        streams["preexec_fn"] = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    environment = {**inherited, "TERM": "xterm", **(environment or {})}
    return subprocess.Popen([*COMMAND, *line.split()], env=environment, **streams)


def on_a_terminal(line, environment=None, interrupt_at=None):
    """The exit code and the screen's bytes."""
    screen, terminal = os.openpty()
    shown = b""
    with start(line, environment, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        with contextlib.suppress(OSError):
            while chunk := os.read(screen, 4096):
                shown += chunk
                if interrupt_at is not None and interrupt_at in shown:
                    process.send_signal(signal.SIGINT)
                    interrupt_at = None
        os.close(screen)
    return process.returncode, shown


@pytest.fixture
def _hard():
    points = np.random.default_rng(0).random((5000, 2))
    np.savetxt("hard.csv", points, delimiter=",", header="x,y", comments="")


def test_stdin_and_only_the_required_dependencies():
    script = (
        "import sys\n"
        "for name in 'pandas polars pyarrow scipy matplotlib'.split(): sys.modules[name] = None\n"
        "from pcenter._cli import main\n"
        "sys.exit(main('solve - -p 1 -o a.csv -o a.geojson --report a.html'.split()))"
    )
    points = Path("points.csv").read_bytes()
    done = subprocess.run([sys.executable, "-c", script], input=points, capture_output=True)
    assert done.returncode == 0, done.stderr
    assert b" km with 1 center" in done.stdout
    assert b"\x1b" not in done.stdout + done.stderr


def test_a_label_that_the_terminal_cannot_encode():
    Path("names.csv").write_text("area,Łódź\na,1\n", encoding="utf-8")
    with start("solve names.csv -p 1", {"PYTHONIOENCODING": "ascii"}) as process:
        out, _ = process.communicate()
    assert process.returncode == 0
    assert rb"\u0141\xf3d\u017a" in out


@posix
def test_colour_only_on_a_terminal_that_wants_it():
    Path("names.csv").write_text("area,\x1b[2Jwipe\na,1\n")
    _, coloured = on_a_terminal("solve names.csv -p 1")
    assert b"\x1b[1;32mproven optimal" in coloured
    assert b"\x1b[2J" not in coloured
    assert rb"\x1b[2Jwipe" in coloured
    _, plain = on_a_terminal("solve names.csv -p 1", {"NO_COLOR": "1"})
    assert b"proven optimal" in plain
    assert b"\x1b" not in plain


@posix
@pytest.mark.parametrize("streams", [["stdout"], ["stdout", "stderr"]])
def test_a_closed_pipe_is_no_error(streams):
    reader, writer = os.pipe()
    os.close(reader)
    line = "solve times.csv -p 2 --progress -o a.json"
    with start(line, **dict.fromkeys(streams, writer)) as process:
        os.close(writer)
        _, err = process.communicate()
    assert process.returncode == 0
    assert b"Broken" not in (err or b"")
    assert json.loads(Path("a.json").read_text())["radius"] == 4


@posix
@pytest.mark.usefixtures("_hard")
@pytest.mark.parametrize(
    ("question", "cue"),
    [
        ("solve -p 100", b", gap "),
        ("sweep -p 100,101", b", gap "),
        ("min-centers --radius 0.06", b"s  solving"),
    ],
)
def test_ctrl_c_prints_and_saves_the_best_so_far(question, cue):
    line = f"{question} hard.csv --threads 1 --time-limit 60 -o a.json"
    code, shown = on_a_terminal(line, interrupt_at=cue)
    assert code == 130
    assert b"interrupted" in shown
    assert b"Traceback" not in shown
    saved = json.loads(Path("a.json").read_text())
    result = saved["results"][0] if "results" in saved else saved
    assert result["status"] == "interrupted"
    assert result["radius"] == max(result["distances"])
