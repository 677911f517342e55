import pickle
import re

import pcenter
from tests.long_runs.cases import P, assert_proven, matrix


def test_the_display_shows_how_much_of_the_tree_is_closed(eager, capsys, monkeypatch):
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    pcenter.solve(matrix(), P, threads=1, progress=True)
    shown = re.findall(r"tree at (\S+): (\S+)% closed", capsys.readouterr().err)
    shares = [float(share) for radius, share in shown if radius == shown[-1][0]]
    assert shares == sorted(shares)
    assert 0 <= shares[0] < 50 < shares[-1] <= 100


def test_a_callable_hears_only_of_improvements(eager):
    heard = []
    result = pcenter.solve(matrix(), P, threads=1, progress=heard.append)
    assert heard == result.stats.history


def test_a_recorded_proof_pickles_as_plain_steps():
    result = pcenter.solve(matrix(), P, certificate=True)
    pickled = pickle.dumps(result)
    assert b"_engine" not in pickled
    assert_proven(pickle.loads(pickled), matrix(), result.radius)
