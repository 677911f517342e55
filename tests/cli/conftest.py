import json
from dataclasses import dataclass

import pytest

from pcenter._cli import main

# With p = 2 the only best choice is 007 and "Exeter, East", with radius 4.
TIMES = """\
area,007,7,"Exeter, East",Totnes
a,1,5,9,8
b,3,2,8,9
c,9,7,2,6
d,8,9,4,5
"""


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)

    def refused(self, *phrases, code=2):
        """Nothing on stdout, and one line that holds the phrases at the end of stderr."""
        assert (self.code, self.out) == (code, "")
        assert len(self.err.splitlines()) <= 2
        for phrase in phrases:
            assert phrase in self.err.splitlines()[-1]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("PCENTER_TRACEBACK", raising=False)
    for name, content in {
        "times.csv": TIMES,
        "people.csv": "area,people\nd,1\nc,10\nb,10\na,10\n",
        "points.csv": "name,lat,lon\nA,50,-3\nB,50,-4\nC,51,-3.5\n",
        "islands.csv": "area,s,t\na,1,\nb,,2\n",
    }.items():
        (tmp_path / name).write_text(content, encoding="utf-8")
    return tmp_path


@pytest.fixture
def run(capsys):
    """Run a command in this process: the words of `line`, then `more` as they are."""

    def run(line, *more):
        code = main([*line.split(), *map(str, more)])
        return Outcome(code, *capsys.readouterr())

    return run
