"""The columns of the tables that frames and files share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._extras import require
from .._result import Result
from .plan import Plan


def client_columns(plan: Plan) -> dict[str, Any]:
    scene = plan.scene
    columns = {
        "client": scene.clients.labels,
        "center": plan.result.assignment,
        "distance": plan.distances,
        "critical": plan.critical,
        "outlier": plan.outlier,
    }
    if scene.demand is not None:
        columns["demand"] = scene.demand
    if scene.weights is not None:
        columns["weight"] = scene.weights
    if scene.coordinates is not None:
        names = ("longitude", "latitude") if scene.coordinates.geographic else ("x", "y")
        columns.update(zip(names, scene.coordinates.clients.T, strict=True))
    return columns


def sweep_columns(results: Sequence[Result]) -> dict[str, Any]:
    def floats(name: str) -> Any:
        return np.array([getattr(result, name) for result in results], np.float64)

    return {
        "p": np.array([result.p for result in results], np.int64),
        "radius": floats("radius"),
        "lower_bound": floats("lower_bound"),
        "gap": floats("gap"),
        "status": [str(result.status) for result in results],
        "mean_distance": floats("mean_distance"),
        "centers": [list(result.centers) for result in results],
    }


def result_frame(result: Result) -> Any:
    return require("pandas", "to_frame").DataFrame(client_columns(Plan(result)))


def sweep_frame(results: Sequence[Result]) -> Any:
    return require("pandas", "to_frame").DataFrame(sweep_columns(results))
