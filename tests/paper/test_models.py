import math
import os
import sys

import highspy
import numpy as np
import pytest
import swiglpk as glpk

import pcenter
from pcenter._paper.program import dual_bound
from pcenter._runtime.highs import Columns, Rows
from tests.brute import least_radius, random_matrix
from tests.paper.cases import FORMULATIONS, gapped_matrix, random_bounds


def read_back(model, path):
    model.write(path)
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    return highs


def optimum_of(highs, model):
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    value = highs.getInfo().objective_function_value
    if model.formulation == "CP2":
        return np.interp(value, np.arange(len(model.levels)), model.levels)
    return value


def test_four_relaxations_agree_and_p3_is_no_stronger():
    rng = np.random.default_rng(0)
    for trial in range(40):
        D, p = random_matrix(rng), int(rng.integers(1, 4))
        bounds = random_bounds(rng, D) if trial % 2 else None
        p2, *others, p3 = (
            pcenter.formulate(D, p, name, bounds=bounds).relaxation()
            for name in ("P2", "p2'", "cp1", "P4", "P3")
        )
        assert others == pytest.approx([p2] * 3, rel=1e-5)
        assert p3 <= p2 * (1 + 1e-5)
        if bounds is None:
            assert p2 <= least_radius(D, p) * (1 + 1e-9)


def test_on_ranks_cp1_is_at_least_cp2():
    rng, gains = np.random.default_rng(1), []
    for _ in range(40):
        D, p = random_matrix(rng), int(rng.integers(1, 4))
        ranks = np.unique(D, return_inverse=True)[1].reshape(D.shape)
        cp1, cp2 = (pcenter.formulate(ranks, p, name).relaxation() for name in ("CP1", "CP2"))
        gains.append(cp1 - cp2)
    assert min(gains) > -1e-6
    assert max(gains) > 1


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_file_holds_the_model(formulation, suffix, tmp_path):
    """Solved whole, it also checks the LP that is built from violated rows."""
    rng = np.random.default_rng(2)
    for D in (gapped_matrix(rng)[:8, :6] + 3, rng.random((5, 6)) + 1, np.full((2, 3), 4.0)):
        optimum = least_radius(D, 2)
        model = pcenter.formulate(D, 2, formulation, bounds=(optimum / 2, optimum * 1.2))
        highs = read_back(model, tmp_path / f"model{suffix}")
        # A staircase starts at the least level, which a fixed variable carries.
        constant = formulation in ("P2", "P2'", "CP1")
        size = model.num_variables + constant, model.num_constraints, model.num_nonzeros
        assert (highs.getNumCol(), highs.getNumRow(), highs.getNumNz()) == size
        assert optimum_of(highs, model) == pytest.approx(optimum, rel=1e-5)
        highs.setOptionValue("solve_relaxation", True)
        assert optimum_of(highs, model) == pytest.approx(model.relaxation(), rel=1e-5)


def optimum_by_glpk(path):
    problem, settings = glpk.glp_create_prob(), glpk.glp_iocp()
    glpk.glp_init_iocp(settings)
    settings.presolve = glpk.GLP_ON
    try:
        if path.suffix == ".lp":
            assert glpk.glp_read_lp(problem, None, str(path)) == 0
        else:
            assert glpk.glp_read_mps(problem, glpk.GLP_MPS_FILE, None, str(path)) == 0
        assert glpk.glp_intopt(problem, settings) == 0
        assert glpk.glp_mip_status(problem) == glpk.GLP_OPT
        return glpk.glp_mip_obj_val(problem)
    finally:
        glpk.glp_delete_prob(problem)


@pytest.mark.parametrize("suffix", [".mps", ".lp"])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_second_solver_finds_the_radius_in_a_file(formulation, suffix, tmp_path):
    rng, path = np.random.default_rng(5), tmp_path / f"model{suffix}"
    flat = np.full((2, 3), 4.0)
    for D in (gapped_matrix(rng)[:8, :6] + 3, rng.random((5, 6)), 1 - np.eye(3), flat, 0 * flat):
        model = pcenter.formulate(D, 2, formulation)
        model.write(path)
        found = optimum_by_glpk(path)
        radius = model.levels[round(found)] if formulation == "CP2" else found
        assert radius == pytest.approx(least_radius(D, 2))


@pytest.mark.skipif(sys.platform != "linux", reason="other systems' file names are Unicode")
def test_a_name_that_is_not_utf8(tmp_path):
    path = tmp_path / os.fsdecode(b"caf\xe9.lp")
    pcenter.formulate([[0, 4], [4, 0]], 1).write(path)
    assert "+4 z_1" in path.read_text()


@pytest.mark.parametrize(
    "name", ["formulation", "num_variables", "num_constraints", "num_nonzeros", "levels"]
)
def test_a_model_is_read_only(name):
    model = pcenter.formulate([[0, 4], [7, 0]], 1)
    with pytest.raises(AttributeError):
        setattr(model, name, getattr(model, name))


def test_names(tmp_path):
    model = pcenter.formulate([[0, 4], [7, 0]], 1)
    lp = read_back(model, tmp_path / "model.MPS").getLp()
    assert lp.col_names_ == ["y_0", "y_1", "z_1", "z_2"]
    covers = ["cover_0_1", "cover_0_2", "cover_1_2"]
    assert lp.row_names_ == ["at_most_p", "at_least_one", "order_1", *covers]


def test_a_refused_write_keeps_the_old_file(tmp_path):
    path = tmp_path / "model.lp"
    path.write_text("old")
    with pytest.raises(pcenter.InputError, match="rescale"):
        pcenter.formulate([[0, 1e300]], 1).write(path)
    for wrong, message in (("model.mps.gz", "must end in"), ("absent/model.lp", "cannot write")):
        with pytest.raises(pcenter.InputError, match=message):
            pcenter.formulate([[1]], 1).write(tmp_path / wrong)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_file_cut_short_is_noticed(tmp_path, monkeypatch):
    def write_half(self, path):
        with open(path, "w") as file:
            file.write("NAME pcenter\nROWS\n")
        return highspy.HighsStatus.kOk

    monkeypatch.setattr(highspy.Highs, "writeModel", write_half)
    with pytest.raises(pcenter.InputError, match="cut short"):
        pcenter.formulate([[1]], 1).write(tmp_path / "model.mps")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("bounds", "levels"),
    [
        (None, [1, 3, 6, 9, 10]),
        ((2, 7), [3, 6, 8]),
        ((4, 5), [4, 6]),
        ((0, 0.5), [1.5]),
        ((20, 1e300), [20, 21]),
    ],
)
def test_clamping(bounds, levels):
    D = [[1, 3, math.inf], [6, 9, 3]]
    assert pcenter.formulate(D, 1, bounds=bounds).levels.tolist() == levels


@pytest.mark.parametrize("scale", [1e-300, 1e300])
@pytest.mark.parametrize("formulation", FORMULATIONS)
def test_a_relaxation_scales_with_the_distances(formulation, scale):
    D = gapped_matrix(np.random.default_rng(3))
    plain = pcenter.formulate(D, 3, formulation).relaxation()
    assert pcenter.formulate(D * scale, 3, formulation).relaxation() / scale == pytest.approx(plain)
    capped = pcenter.formulate(D * scale, 3, formulation, bounds=(0, 30 * scale))
    assert 30 * scale < capped.levels[-1] < 100 * scale


def test_p1_is_infeasible_below_the_optimum():
    assert pcenter.formulate([[0, 4], [4, 0]], 1, "P1", bounds=(0, 3)).relaxation() == math.inf


def test_no_multipliers_give_a_false_bound():
    """Three variables that cover the edges of a triangle sum to 1.5 at least."""
    index = np.array([0, 1, 1, 2, 0, 2], np.int32)
    rows = Rows(
        np.arange(0, 7, 2, dtype=np.int32), index, np.ones(6), np.ones(3), np.full(3, np.inf)
    )
    columns = Columns(np.ones(3), np.zeros(3), np.ones(3), np.zeros(3, bool))
    assert 1.5 - 1e-8 < dual_bound(columns, [rows], np.full(3, 0.5)) <= 1.5
    noise = np.random.default_rng(4).normal(size=(200, 3)) * np.logspace(-9, 1, 200)[:, None]
    assert max(dual_bound(columns, [rows], 0.5 + error) for error in noise) <= 1.5
