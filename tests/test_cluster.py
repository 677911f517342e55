"""`KCenter` against brute force, scikit-learn's distances and scikit-learn's conventions."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.exceptions import ConvergenceWarning, NotFittedError
from sklearn.metrics import pairwise_distances
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils import estimator_checks

from pcenter import InputError, Instance, PCenterWarning
from pcenter._cluster import METRICS, packing_bound
from pcenter._cluster.search import BriefTuning
from pcenter.cluster import KCenter
from tests.brute import least_radius

pytestmark = pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")


def samples(rng, metric, size):
    """X, and its distances as scikit-learn has them."""
    if metric == "precomputed":
        D = rng.integers(0, 20, (size, size)).astype(float)
        return D, D
    if metric == "haversine":
        X = rng.uniform(-1, 1, (size, 2)) * [np.pi / 2, np.pi]
    elif metric != "cosine" and rng.random() < 0.5:
        X = rng.integers(0, 4, (size, 2)).astype(float)
    else:
        X = rng.normal(size=(size, rng.integers(2, 12)))
    return X, pairwise_distances(X, metric=metric)


def own_distances(X, metric):
    return KCenter(len(X), metric=metric).fit(X).transform(X)


@pytest.mark.filterwarnings("ignore::pcenter.PCenterWarning")
@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev", "cosine"])
def test_check_estimator(metric):
    estimator_checks.check_estimator(KCenter(metric=metric), on_skip=None)


def test_check_estimator_with_precomputed():
    """`check_clustering` ignores the pairwise tag, and passes points."""
    outcomes = estimator_checks.check_estimator(
        KCenter(metric="precomputed"), on_fail=None, on_skip=None
    )
    failed = {one["check_name"] for one in outcomes if one["status"] == "failed"}
    assert failed <= {"check_clustering"}
    assert len(outcomes) > 40


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        "check_dataframe_column_names_consistency",
        "check_get_feature_names_out_error",
        "check_set_output_transform_pandas",
        "check_transformer_get_feature_names_out_pandas",
    ],
)
def test_the_checks_of_frames(check):
    getattr(estimator_checks, check)("KCenter", KCenter(3))


@pytest.mark.parametrize("metric", METRICS)
def test_against_brute_force(metric, fuzz_scale):
    rng = np.random.default_rng(1)
    for _ in range(25 * fuzz_scale):
        X, D = samples(rng, metric, rng.integers(1, 13))
        k = rng.integers(1, len(X) + 1)
        model = KCenter(k, metric=metric, random_state=0).fit(X)
        distances = model.transform(X)
        assert model.status_ == "optimal"
        assert model.radius_ == pytest.approx(least_radius(D, k), abs=1e-12)
        assert model.radius_ == model.lower_bound_ == least_radius(own_distances(X, metric), k)
        assert model.radius_ == distances.min(axis=1).max() == -model.score(X)
        assert distances == pytest.approx(D[:, model.center_indices_], abs=1e-12)
        assert len(set(model.center_indices_)) == k
        assert (model.labels_ == distances.argmin(axis=1)).all()
        assert (model.labels_ == model.predict(X)).all()


@pytest.mark.parametrize("metric", ["euclidean", "l1", "chebyshev", "cosine", "precomputed"])
@pytest.mark.parametrize("options", [{}, {"time_limit": 0}, {"time_limit": None, "gap": 0.4}])
def test_the_bound_holds_when_the_search_is_cut_short(metric, options, monkeypatch):
    monkeypatch.setattr(BriefTuning, "work", 0)
    rng, unproven = np.random.default_rng(2), 0
    for _ in range(25):
        X, _ = samples(rng, metric, 16)
        model = KCenter(4, metric=metric, random_state=0, **options).fit(X)
        assert model.lower_bound_ <= least_radius(own_distances(X, metric), 4) <= model.radius_
        assert model.radius_ == -model.score(X)
        assert (model.status_ == "optimal") == (model.radius_ == model.lower_bound_)
        assert model.lower_bound_ >= (1 - options.get("gap", 1)) * model.radius_ - 1e-12
        unproven += model.status_ != "optimal"
    assert unproven


def test_the_start_alone_has_a_bound(monkeypatch):
    monkeypatch.setattr(BriefTuning, "work", 0)
    model = KCenter(50).fit(np.random.default_rng(3).normal(size=(1000, 30)))
    assert model.status_ == "time_limit"
    assert model.radius_ / 4 < model.lower_bound_ < model.radius_


@pytest.mark.parametrize("norm", ["euclidean", "manhattan", "chebyshev"])
@pytest.mark.parametrize("scale", [1, 1e-320])
def test_the_packing_bound_allows_for_rounding(norm, scale):
    """With a center halfway between two points, the triangle inequality is tight."""
    for ends in np.random.default_rng(4).normal(size=(100, 2, 9)) * scale:
        radius = Instance.from_points(ends, [ends.mean(axis=0)], metric=norm).to_matrix().max()
        bound = packing_bound(Instance.from_points(ends, metric=norm), 1)
        assert 0.999 * radius - 1e-300 <= bound <= radius


def test_a_fit_that_is_cut_short_repeats(monkeypatch):
    monkeypatch.setattr(BriefTuning, "work", 1e8)
    X = np.random.default_rng(5).normal(size=(3000, 10))
    first, again, other = (KCenter(40, random_state=seed).fit(X) for seed in (1, 1, 2))
    assert first.status_ == "time_limit"
    assert first.center_indices_.tolist() == again.center_indices_.tolist()
    assert first.lower_bound_ == again.lower_bound_
    assert first.center_indices_.tolist() != other.center_indices_.tolist()


def test_the_clock_ends_a_search_that_work_does_not(monkeypatch):
    monkeypatch.setattr(BriefTuning, "work", np.inf)
    monkeypatch.setattr(BriefTuning, "seconds", 0.05)
    model = KCenter(60).fit(np.random.default_rng(6).normal(size=(5000, 20)))
    assert model.status_ == "time_limit"


def test_cosine_ignores_length_and_keeps_small_angles():
    X = np.array([[1e200, 0], [1e-200, 1e-210], [-3, 0]])
    distances = own_distances(X, "cosine")
    assert distances[0] == pytest.approx([0, 5e-21, 2], rel=1e-12, abs=0)


def test_a_zero_vector_is_at_a_cosine_distance_of_one():
    X = [[1, 0], [0, 0], [1, 1], [0, 0]]
    with pytest.warns(PCenterWarning, match=r"rows of zeros \(2, from row 1\)"):
        model = KCenter(1, metric="cosine").fit(X)
    assert model.radius_ == pytest.approx(1)
    model = KCenter(2, metric="cosine").fit([[1, 0], [-1, 5]])
    assert model.transform([[0, 0]])[0] == pytest.approx([1, 1])


def test_fewer_distinct_rows_than_clusters():
    with pytest.warns(ConvergenceWarning, match="only 2 of the 4 clusters"):
        model = KCenter(4).fit([[0], [5], [0], [5], [5]])
    assert (model.status_, model.radius_) == ("optimal", 0)
    assert model.cluster_centers_[model.labels_].ravel().tolist() == [0, 5, 0, 5, 5]


def test_float32_is_measured_in_float64():
    X = np.random.default_rng(7).normal(size=(40, 9)).astype(np.float32)
    narrow, wide = (KCenter(3, random_state=0).fit(rows) for rows in (X, X.astype(float)))
    assert narrow.cluster_centers_.dtype == np.float32
    assert narrow.radius_ == wide.radius_
    assert (narrow.transform(X) == wide.transform(X)).all()
    poles = np.radians(np.array([[90, 0], [-90, 0]], np.float32))
    assert KCenter(1, metric="haversine").fit(poles).radius_ == pytest.approx(np.pi)


@pytest.mark.parametrize("metric", ["euclidean", "cosine"])
@pytest.mark.parametrize("dimension", [3, 9])
def test_a_float16_memmap_is_read_in_place_as_its_exact_values(metric, dimension, tmp_path):
    values = np.random.default_rng(7).normal(size=(40, dimension)) * np.logspace(-7, 4, dimension)
    np.save(tmp_path / "X.npy", values.astype(np.float16))
    X = np.load(tmp_path / "X.npy", mmap_mode="r")
    half, wide = (KCenter(3, metric=metric).fit(rows) for rows in (X, X.astype(float)))
    assert half.radius_ == wide.radius_
    assert half.cluster_centers_.dtype == np.float64
    assert (wide.transform(X) == wide.transform(X.astype(float))).all()
    assert np.shares_memory(METRICS[metric].instance(X)._source.clients, X)
    with pytest.raises(ValueError, match="row 1, column 0"):
        KCenter(1, metric=metric).fit(np.array([[1], [np.nan]], np.float16))


def test_in_a_pipeline_with_frames():
    frame = pd.DataFrame({"age": [20, 21, 22, 60, 61, 62], "pay": [1, 1, 1, 9, 9, 9]})
    frame.index = list("uvwxyz")
    pipeline = make_pipeline(StandardScaler(), KCenter(2)).set_output(transform="pandas")
    distances = pipeline.fit_transform(frame)
    assert (list(distances), list(distances.index)) == (["kcenter0", "kcenter1"], list("uvwxyz"))
    assert pipeline[-1].center_indices_.tolist() == [1, 4]
    assert pickle.loads(pickle.dumps(pipeline)).predict(frame).tolist() == [0, 0, 0, 1, 1, 1]


def test_a_grid_search_splits_precomputed_distances():
    X = np.random.default_rng(8).normal(size=(60, 2)) + np.tile([[0], [20], [40]], (20, 1))
    points, matrix = (
        GridSearchCV(KCenter(metric=metric), {"n_clusters": [1, 2, 3]}, error_score="raise").fit(x)
        for metric, x in (("euclidean", X), ("precomputed", pairwise_distances(X)))
    )
    assert points.best_params_ == matrix.best_params_ == {"n_clusters": 3}
    assert points.best_estimator_.radius_ == pytest.approx(matrix.best_estimator_.radius_)
    assert matrix.best_estimator_.cluster_centers_ is None


@pytest.mark.parametrize(
    ("options", "X", "message"),
    [
        ({"n_clusters": 0}, [[0]], "n_clusters must be an integer of at least 1"),
        ({"n_clusters": 2}, [[0]], "n_samples=1 should be >= n_clusters=2"),
        ({"metric": "jaccard"}, [[0]], "metric must be one of .*'precomputed', not 'jaccard'"),
        ({"time_limit": "soon"}, [[0]], "time_limit must be 'auto', None or seconds"),
        ({"time_limit": -1}, [[0]], "time_limit must be a number of at least 0"),
        ({"gap": -1}, [[0]], "gap must be a number of at least 0"),
        ({"n_jobs": 0}, [[0]], "n_jobs must be None or an integer other than 0"),
        ({"metric": "precomputed"}, [[0, 1]], r"square X, but its shape is \(1, 2\)"),
        ({"metric": "haversine"}, [[0, 1, 2]], "takes 2 features"),
        ({"metric": "haversine"}, [[0, 0], [52, 13]], r"row 1 .* numpy.radians\(X\)"),
    ],
)
def test_bad_arguments_are_named(options, X, message):
    model = KCenter(**{"n_clusters": 1, **options})
    with pytest.raises(InputError, match=message):
        model.fit(X)
    with pytest.raises(NotFittedError):
        model.predict(X)


def test_sparse_input_is_refused_with_advice():
    with pytest.raises(TypeError, match="toarray"):
        KCenter(1).fit(sparse.eye_array(3).tocsr())


@pytest.mark.parametrize("n_jobs", [2, -1, -99])
def test_threads_reach_the_same_optimum(n_jobs):
    X = np.random.default_rng(9).random((200, 2))
    assert KCenter(5, n_jobs=n_jobs).fit(X).radius_ == KCenter(5).fit(X).radius_
