"""k-center clustering as a scikit-learn estimator. It needs the extra ``cluster``."""

from __future__ import annotations

import numbers
import time
import warnings
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._base import arguments
from ._base.errors import InputError, PCenterWarning
from ._base.extras import MissingExtraError, require
from ._base.types import Floats, Positions
from ._cluster import METRICS, Metric, packing_bound, solve_briefly
from ._instance import Instance
from ._planning.evaluation import evaluate
from ._planning.solving import solve
from ._result import Result

__all__ = ["KCenter"]

_base, _validation, _exceptions = (
    require(f"sklearn.{name}", "pcenter.cluster")
    for name in ("base", "utils.validation", "exceptions")
)
if not hasattr(_validation, "validate_data"):
    raise MissingExtraError(
        "pcenter.cluster needs scikit-learn 1.6 or later: pip install --upgrade scikit-learn"
    )


class KCenter(
    _base.ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc, name-defined]
    _base.TransformerMixin,  # type: ignore[misc, name-defined]
    _base.ClusterMixin,  # type: ignore[misc, name-defined]
    _base.BaseEstimator,  # type: ignore[misc, name-defined]
):
    """Choose samples as centers, so that the farthest sample is as near to one as can be.

    It also has scikit-learn's ``fit_predict``, ``fit_transform``, ``get_feature_names_out`` and
    ``set_output``.

    Parameters
    ----------
    n_clusters
        How many centers to choose.
    metric
        ``"euclidean"`` (or ``"l2"``), ``"manhattan"`` (``"cityblock"``, ``"l1"``), ``"chebyshev"``,
        ``"cosine"``, ``"haversine"`` for latitude and longitude in radians, or ``"precomputed"``.
    time_limit
        ``"auto"`` ends the search after a fixed amount of work, a few seconds' worth, so that it
        repeats. A number is wall-clock seconds, and None searches until the optimum is proven.
    gap
        Stop once ``(radius_ - lower_bound_) / radius_`` is at most this.
    random_state
        An integer, a ``numpy.random.RandomState`` or None. With an integer and one thread, a fit
        repeats unless the clock ends it.
    n_jobs
        The number of threads. None is 1, -1 is all cores, -2 all but one.

    Attributes
    ----------
    center_indices_
        The rows of X that are centers, ascending.
    cluster_centers_
        Those rows themselves, or None with ``"precomputed"``.
    labels_
        Each sample's nearest center, as a position among the centers.
    radius_
        The largest distance from a sample to its nearest center.
    lower_bound_
        No `n_clusters` samples have a smaller radius.
    status_
        ``"optimal"`` if that is proven, and else ``"time_limit"`` or ``"gap_limit"``.
    n_features_in_, feature_names_in_
        The number of columns of X, and their names if it had any.

    Examples
    --------
    >>> model = KCenter(n_clusters=2).fit([[0, 0], [0, 1], [0, 2], [9, 0], [9, 3], [9, 4], [9, 6]])
    >>> model.status_, model.radius_, model.lower_bound_
    ('optimal', 3.0, 3.0)
    >>> model.predict([[1, 1], [8, 8]]).tolist()
    [0, 1]
    """

    def __init__(
        self,
        n_clusters: int = 8,
        *,
        metric: str = "euclidean",
        time_limit: float | str | None = "auto",
        gap: float = 0.0,
        random_state: Any = None,
        n_jobs: int | None = None,
    ) -> None:
        self.n_clusters = n_clusters
        self.metric = metric
        self.time_limit = time_limit
        self.gap = gap
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: Any, y: Any = None) -> KCenter:
        """Choose the centers, and return the estimator.

        Parameters
        ----------
        X
            A dense array or a frame, with a row for each sample. With ``"precomputed"`` it is
            square, and ``X[i, j]`` is the distance from sample i to sample j as its center.
        y
            Ignored.
        """
        began = time.perf_counter()
        count = arguments.whole_number("n_clusters", self.n_clusters, 1)
        metric, X = self._metric(), self._validated(X, reset=True)
        is_precomputed = self.metric == "precomputed"
        if is_precomputed and X.shape[0] != X.shape[1]:
            raise InputError(f"metric='precomputed' needs a square X, but its shape is {X.shape}")
        if len(X) < count:
            raise InputError(f"n_samples={len(X)} should be >= n_clusters={count}")
        if self.metric == "cosine":
            _warn_of_zero_vectors(X)

        result = self._solve(metric.instance(X), count, began)
        centers, bound = np.array(result.center_indices), result.lower_bound
        if metric.is_norm and bound < result.radius / 2:
            apart = X[np.append(centers, result.distances.argmax())]
            bound = max(bound, packing_bound(metric.instance(apart), self._threads()))

        self.center_indices_ = centers
        kind = np.float32 if X.dtype == np.float32 else np.float64
        self.cluster_centers_ = None if is_precomputed else X[centers].astype(kind)
        self.labels_ = np.searchsorted(centers, result.assignment)
        self.radius_ = float(metric.convert(result.radius))
        self.lower_bound_ = float(metric.convert(bound))
        self.status_ = result.status.value
        self._n_features_out = count
        if (distinct := len(np.unique(self.labels_))) < count:
            warnings.warn(
                f"only {distinct} of the {count} clusters have samples; "
                "X may have fewer distinct rows than n_clusters",
                _exceptions.ConvergenceWarning,
                stacklevel=2,
            )
        return self

    def predict(self, X: Any) -> Positions:
        """Each sample's nearest center, as a position among the centers. The first wins a tie.

        With ``"precomputed"``, X has the distances to all the samples that `fit` saw.
        """
        return np.array(self._nearest(X).assignment)

    def transform(self, X: Any) -> Floats:
        """The distance from each sample to each center, as 64-bit floats."""
        instance = self._to_centers(X)
        distances: Floats = self._metric().convert(instance.to_matrix())
        return distances

    def score(self, X: Any, y: Any = None) -> float:
        """Minus the largest distance from a sample of X to its nearest center."""
        radius = self._nearest(X).radius
        return -float(self._metric().convert(radius))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.pairwise = tags.input_tags.positive_only = self.metric == "precomputed"
        return tags

    def _metric(self) -> Metric:
        return METRICS[arguments.one_of("metric", self.metric, list(METRICS))]

    def _threads(self) -> int:
        jobs = 1 if self.n_jobs is None else self.n_jobs
        if isinstance(jobs, bool) or not isinstance(jobs, numbers.Integral) or jobs == 0:
            raise InputError(f"n_jobs must be None or an integer other than 0, not {jobs!r}")
        return int(jobs) if jobs > 0 else max(arguments.thread_count(None) + 1 + int(jobs), 1)

    def _validated(self, X: Any, reset: bool) -> NDArray[Any]:
        # The solver reads 16-bit floats in place, and checks them far faster than NumPy adds them.
        is_half = self._metric().is_norm and getattr(X, "dtype", None) == np.float16
        kinds = [np.float16] if is_half else [np.float64, np.float32]
        rows: NDArray[Any] = _validation.validate_data(
            self, X, reset=reset, dtype=kinds, ensure_all_finite=not is_half
        )
        if self.metric == "precomputed":
            _validation.check_non_negative(rows, "KCenter with metric='precomputed'")
        return rows

    def _solve(self, instance: Instance, count: int, began: float) -> Result:
        gap, threads = arguments.non_negative("gap", self.gap), self._threads()
        if self.metric == "cosine" and gap < 1:
            # The solver's gap is that of the chords: 1 - sqrt(1 - gap).
            gap /= 1 + (1 - gap) ** 0.5
        seed = int(_validation.check_random_state(self.random_state).randint(2**31 - 1))
        if not isinstance(limit := self.time_limit, str):
            if (limit := arguments.seconds(limit)) is not None:
                # Checking and indexing X count too, but must leave time for a start.
                limit = max(limit - (time.perf_counter() - began), limit / 2)
            return solve(instance, count, time_limit=limit, gap=gap, threads=threads, seed=seed)
        if limit != "auto":
            raise InputError(f"time_limit must be 'auto', None or seconds, not {limit!r}")
        return solve_briefly(instance, count, gap, threads, seed)

    def _to_centers(self, X: Any) -> Instance:
        _validation.check_is_fitted(self, "center_indices_")
        X = self._validated(X, reset=False)
        if self.metric == "precomputed":
            X = X[:, self.center_indices_]
        return self._metric().instance(X, self.cluster_centers_)

    def _nearest(self, X: Any) -> Result:
        instance = self._to_centers(X)
        return evaluate(instance, np.ones(instance.shape[1], bool), threads=self._threads())


def _warn_of_zero_vectors(X: NDArray[Any]) -> None:
    if len(zeros := np.flatnonzero(~X.any(axis=1))):
        warnings.warn(
            f"X has rows of zeros ({len(zeros)}, from row {zeros[0]}), which have no direction. "
            "They count as one point, at a cosine distance of 1 from all others",
            PCenterWarning,
            stacklevel=3,
        )
