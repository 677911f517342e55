"""Each command answers its question, and each failure is a line and an exit code."""

import inspect
import json
from pathlib import Path

import pytest

import pcenter
from pcenter._cli.parser import build_parser
from tests.data import shared


def test_the_summary_says_what_a_planner_asks(run):
    outcome = run("solve times.csv -p 2")
    assert outcome.code == 0
    assert outcome.err.startswith("times.csv: 4 clients × 4 sites, wide table")
    assert outcome.out == (
        "Radius 4 with 2 centers, proven optimal\n"
        "Every client is within 4 of a center.\n"
        "No allowed choice of 2 sites has a smaller radius.\n"
        "\n"
        "  Center        Clients  Mean  Farthest\n"
        "  007                 2     2         3\n"
        "  Exeter, East        2     3         4\n"
        "\n"
        "Mean distance    2.5\n"
        "90th percentile  4\n"
        "Radius set by    d, 4 from Exeter, East\n"
    )


def test_json_is_the_result_as_a_dictionary(run):
    outcome = run("solve times.csv -p 2 --json -q")
    expected = pcenter.solve(pcenter.read("times.csv"), 2).to_dict()
    assert outcome.json | {"stats": None} == expected | {"stats": None}
    assert outcome.err == ""


def test_san_francisco_as_in_spopts_documentation(run):
    out = run("solve -p 4", shared("data/real/sf_distances_long.csv")).out
    assert out.startswith("Radius 7403.06 with 4 centers, proven optimal")
    assert [line.split()[0] for line in out.splitlines()[5:9]] == [
        f"Store_{number}" for number in (7, 11, 13, 15)
    ]


@pytest.mark.parametrize(
    ("function", "line", "absent"),
    [
        (pcenter.solve, "solve f", {"executor"}),
        (pcenter.sweep, "sweep f -p 1", {"ps", "executor", "certificate"}),
        (pcenter.evaluate, "evaluate f --centers a", set()),
        (pcenter.min_centers, "min-centers f --radius 1", set()),
        (pcenter.alternatives, "alternatives f", set()),
    ],
)
def test_every_keyword_is_an_option(function, line, absent):
    options = vars(build_parser().parse_args(line.split()))
    assert set(inspect.signature(function).parameters) - set(options) == {"instance", *absent}


def test_search_options_reach_the_solver(run, monkeypatch):
    seen, solve = {}, pcenter.solve
    monkeypatch.setattr(pcenter, "solve", lambda *given, **kw: seen.update(kw) or solve(*given))
    run(
        "solve times.csv -p 2 --time-limit 1.5 --gap 0.1 --threads 3 --seed 9 --initial 7 "
        "--method direct --formulation cp2 --bounds 1,8 --prover highs --tie-break mean"
    )
    assert callable(seen.pop("progress"))
    assert seen == {
        "time_limit": 1.5, "gap": 0.1, "threads": 3, "seed": 9, "initial": ["7"],
        "method": "direct", "formulation": "cp2", "bounds": (1, 8), "prover": "highs",
        "tie_break": "mean", "certificate": False,
    }  # fmt: skip


@pytest.mark.parametrize(
    ("options", "radius"),
    [
        ("--fixed 7", 5),
        ("--forbidden 007", 5),
        ("--weights people.csv", 30),
        ("--outliers 1", 3),
        ("--demand people.csv:people --outliers 1", 3),
        ("--demand people.csv --outliers 0.5", 4),
    ],
)
def test_conditions(run, options, radius):
    assert run(f"solve times.csv -p 2 --json {options}").json["radius"] == radius


def test_sweep(run):
    results = run("sweep times.csv -p 1..2,4 --json").json["results"]
    assert [(result["p"], result["radius"]) for result in results] == [(1, 9), (2, 4), (4, 4)]


def test_a_sweep_shows_which_p_are_too_few(run):
    outcome = run("sweep islands.csv -p 1..2 --report r.html --plot r.png --out r.csv")
    assert outcome.code == 0
    assert outcome.out.splitlines()[1].split() == ["1", "-", "-", "too", "few"]


def test_evaluate_claims_nothing(run):
    out = run("evaluate times.csv --centers Totnes").out
    assert out.startswith("Radius 9 with 1 center, as given")
    assert "optimal" not in out


def test_evaluate_names_clients_without_a_route(run):
    outcome = run("evaluate islands.csv --centers s --report r.html --plot r.png --out r.json")
    assert outcome.code == 1
    assert outcome.out.endswith("No route  b\n")


def test_min_centers(run):
    assert run("min-centers times.csv --radius 4.5").out.startswith(
        "2 centers for a radius of 4.5, proven fewest"
    )
    answer = run("min-centers times.csv --radius 4.5 --json").json
    assert (answer["p"], answer["lower_bound"], answer["target_radius"]) == (2, 2, 4.5)


def test_a_search_cut_short_does_not_claim_optimality(run):
    outcome = run("solve -p 50 --time-limit 0", shared("data/tsplib/pcb3038.tsp"))
    assert outcome.code == 0
    assert "not proven optimal" in outcome.out
    assert "stopped at the time limit" in outcome.out


def test_time_running_out_is_not_infeasibility(run):
    # No single site reaches both clients, but there is no time to prove it.
    outcome = run("solve islands.csv -p 1 --time-limit 0")
    assert outcome.code == 3
    assert "no solution yet" in outcome.out


def test_infeasible(run):
    run("solve islands.csv -p 1").refused("infeasible:", code=1)
    run("min-centers times.csv --radius 3").refused("infeasible:", "'d'", code=1)


def test_verify_shows_the_conditions(run):
    line = "solve times.csv -p 2 --fixed 7 --forbidden Totnes --weights people.csv"
    assert run(f"{line} --certificate proof.json.gz").code == 0
    outcome = run("verify times.csv proof.json.gz")
    assert outcome.code == 0
    assert outcome.out.startswith("The certificate is valid, weighted radius 50 is optimal")
    assert "Fixed      7\nForbidden  Totnes\nWeights    the certificate's own" in outcome.out
    assert run("verify times.csv proof.json.gz --json").json["fixed"] == ["7"]
    assert "equal to yours" in run("verify times.csv proof.json.gz --weights people.csv").out
    Path("others.csv").write_text("area,people\nd,2\nc,10\nb,10\na,10\n")
    run("verify times.csv proof.json.gz --weights others.csv").refused("'d' by 1.0", code=1)


def test_verify_rejects_a_false_claim(run):
    run("solve times.csv -p 2 --certificate proof.json.gz")
    times = Path("times.csv").read_text()
    Path("other.csv").write_text(times.replace("d,8,9,4,5", "d,1,9,4,5"))
    run("verify other.csv proof.json.gz").refused("rejected:", code=1)
    run("verify times.csv people.csv").refused("rejected:", code=1)
    run("verify times.csv absent.gz").refused("absent.gz")


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_export(run, name):
    sizes = run(f"export times.csv -p 2 --formulation p1 -o {name} --json").json
    model = pcenter.formulate(pcenter.read("times.csv"), 2, "P1")
    model.write(f"same-{name}")
    assert Path(name).read_text() == Path(f"same-{name}").read_text()
    assert sizes["num_variables"] == model.num_variables
    assert run(f"export times.csv -p 2 -o {name}").out.startswith("CP1 for p = 2: ")


def test_a_warning_is_one_line(run):
    outcome = run("solve times.csv -p 9 -q")
    assert outcome.err == "warning: -p is 9, but only 4 sites can open\n"
    outcome = run("solve -p 2 -q", shared("data/real/devon_car_minutes.csv"))
    (line,) = outcome.err.splitlines()
    assert line.startswith("warning: ")
    assert "--unreachable 9999" in line


def test_progress_can_go_to_a_log(run):
    outcome = run("solve times.csv -p 2 --progress --json")
    assert "radius 4, lower bound 4, gap 0.0%\n" in outcome.err
    assert "\r" not in outcome.err
    assert json.loads(outcome.out)["radius"] == 4


def test_labels_with_commas_stay_apart_in_a_list(run):
    assert "007; Exeter, East\n" in run("sweep times.csv -p 2").out


def test_the_progress_of_a_sweep_names_p(run):
    assert "p = 2: radius 4, lower bound 4" in run("sweep times.csv -p 1..2 --progress").err


def test_the_librarys_progress_names_p_too(capsys):
    instance, seen = pcenter.read("times.csv"), []
    pcenter.sweep(instance, [1, 2], progress=seen.append)
    assert {step.p: step.radius for step in seen} == {1: 9, 2: 4}
    pcenter.sweep(instance, [1, 2], progress=True)
    assert " p 2 " in capsys.readouterr().err.splitlines()[-1]


def test_a_sweep_without_a_live_line_is_not_watched(run, monkeypatch):
    seen, sweep = [], pcenter.sweep
    monkeypatch.setattr(pcenter, "sweep", lambda *a, **k: seen.append(k) or sweep(*a, **k))
    assert run("sweep times.csv -p 1..2").code == 0
    assert seen[0]["progress"] is False


@pytest.mark.parametrize(
    ("line", "phrase"),
    [
        ("", "pcenter --help"),
        ("solve absent.csv -p 2", "absent.csv"),
        ("solve times.csv -p 2 --unreachable 9 --unreachable 8", "only once"),
        ("solve times.csv", "-p is missing"),
        ("solve times.csv -p 0", "at least 1"),
        ("solve times.csv -p 1..3", "pcenter sweep"),
        ("solve times.csv -p 2 --timelimit 3", "try --time-limit"),
        ("solve times.csv -p 2 --time-limit -1", "--time-limit must"),
        ("solve times.csv -p 2 --gap 5%", "not a number"),
        ("solve times.csv -p 2 --bounds 3", "two numbers"),
        ("solve times.csv -p 2 --bounds 3,5", "--bounds needs --method two-step or direct"),
        ("solve times.csv -p 2 --fixed 7 Totnes", "unexpected 'Totnes'"),
        ("solve times.csv -p 2 --demand nobody", "--demand: "),
        ("sweep times.csv -p 5..2", "upward"),
        ("sweep times.csv -p 1..99999999999", "at most"),
        ("sweep times.csv -p 1,,2", "is not like"),
        ("export times.csv -p 2 -o m.mps --fixed 7", "no option --fixed"),
    ],
)
def test_bad_usage(run, line, phrase):
    run(line).refused("error: ", phrase)


@pytest.mark.parametrize(
    "command", ["", "solve", "sweep", "evaluate", "min-centers", "verify", "export"]
)
def test_help(run, command):
    outcome = run(f"{command} --help")
    assert outcome.code == 0
    assert outcome.out.startswith(f"usage: pcenter {command}")


def test_a_bug_is_two_lines_unless_a_traceback_is_wanted(run, monkeypatch):
    monkeypatch.setattr(pcenter, "solve", lambda *_, **__: 1 / 0)
    outcome = run("solve times.csv -p 2 -q")
    outcome.refused("internal error: ZeroDivisionError", code=3)
    monkeypatch.setenv("PCENTER_TRACEBACK", "1")
    with pytest.raises(ZeroDivisionError):
        run("solve times.csv -p 2")


def test_a_checkpoint_is_saved_resumed_and_kept_from_other_uses(run):
    line = "solve times.csv -p 2 --checkpoint run.saved"
    assert run(f"{line} --json").json["radius"] == 4
    assert run(f"{line} --json --time-limit 0").json["lower_bound"] == 4
    run(f"{line} --fixed 7").refused("--checkpoint", "another question: its fixed differs")
    run(f"{line} --certificate run.saved").refused("both name run.saved")
    run("solve times.csv -p 2 --checkpoint times.csv").refused("would overwrite an input")
