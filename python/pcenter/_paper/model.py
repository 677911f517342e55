"""`formulate`: one of the paper's models, to measure, relax or write out."""

from __future__ import annotations

import math
import os
from pathlib import Path
from typing import Any

import numpy as np

from .. import _native
from .._base.errors import InputError
from .._base.files import PathLike, replacing
from .._base.types import Floats
from .._instance import as_instance
from . import limits, ranking
from .arguments import MINIMISES_RANK, bound_pair, center_count, formulation_name
from .program import Program

# HiGHS drops coefficients up to the first, and refuses them from the second on.
_SMALLEST, _LARGEST = 1e-9, 1e15
_WIDEST_SPAN = 1e9


class Model:
    """A MILP for one instance and p, from `formulate`."""

    __module__ = "pcenter"

    def __init__(
        self, name: str, ranked: _native.Ranked, p: int, levels: Floats, size: limits.Size
    ) -> None:
        levels.flags.writeable = False
        self._name = name
        self._ranked = ranked
        self._p = p
        self._levels = levels
        self._size = size

    @property
    def formulation(self) -> str:
        """Its name, such as ``"CP1"``."""
        return self._name

    @property
    def num_variables(self) -> int:
        """The number of columns."""
        return self._size.variables

    @property
    def num_constraints(self) -> int:
        """The number of rows. ``1 <= sum(y) <= p`` counts as two."""
        return self._size.constraints

    @property
    def num_nonzeros(self) -> int:
        """The number of coefficients in the rows."""
        return self._size.nonzeros

    @property
    def levels(self) -> Floats:
        """The distinct distances after clamping.

        The variables ``z_k`` and ``u_k`` and the value k of ``r`` refer to ``levels[k]``.
        """
        return self._levels

    def relaxation(self) -> float:
        """The optimum of the linear relaxation, as a distance.

        CP2's is a fractional rank, which is interpolated between the levels. P1 forbids trips
        above the upper bound, and gives infinity if that leaves its LP infeasible.

        Examples
        --------
        >>> round(formulate([[0, 4], [4, 0]], 1).relaxation(), 6)
        2.0
        """
        # HiGHS's tolerances are absolute, so a usual step between levels is scaled to 1.
        rises = self.levels - self.levels[0]
        unit = 1.0
        if rises[-1] > 0:
            steps = np.sort(np.diff(rises))
            unit = float(max(steps[(len(steps) - 1) // 2], rises[-1] / _WIDEST_SPAN))
        worth = rises / unit
        worth[worth <= _SMALLEST] = 0
        value = ranking.interruptibly(lambda control: self._program(worth, control).relax().value)
        if value == math.inf:
            return value
        if MINIMISES_RANK[self.formulation]:
            return ranking.interpolate(self.levels, value)
        return float(self.levels[0]) + unit * max(value, 0.0)

    def write(self, path: PathLike) -> None:
        """Write the model for another solver, whole or not at all.

        Parameters
        ----------
        path
            Its suffix gives the format: ``.mps`` or ``.lp``. In the names, such as ``y_7`` and
            ``x_3_7``, clients and sites go by position. A constant in the objective is written
            as one more variable, ``constant``, which is fixed.

        Examples
        --------
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "model.lp")
        ...     formulate([[0, 4], [4, 0]], 1).write(path)
        ...     "+4 z_1" in path.read_text()
        True
        """
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"path must be a file name, not {path!r}")
        if Path(path).suffix.lower() not in (".mps", ".lp"):
            raise InputError(f"cannot write {os.fspath(path)}: the name must end in .mps or .lp")
        self._check_range()

        with replacing(path) as scratch:

            def work(control: _native.Control) -> None:
                program = self._program(self.levels, control)
                highs, names = program.load(), program.native.names()
                control.check()
                highs.write(scratch, *names)

            ranking.interruptibly(work)

    def _check_range(self) -> None:
        wrong = self.levels[(self.levels >= _LARGEST) | (self.levels <= _SMALLEST)]
        if wrong.any() and not MINIMISES_RANK[self.formulation]:
            raise InputError(
                f"cannot write {self.formulation} with the distance {wrong.max():g}: solvers need "
                f"coefficients between {_SMALLEST:g} and {_LARGEST:g}; rescale the distances, "
                "give bounds, or use CP2, which holds only ranks"
            )

    def _program(self, worth: Floats, control: _native.Control) -> Program:
        return Program(self.formulation, self._ranked, self._p, worth, control)

    def __repr__(self) -> str:
        return (
            f"<Model {self.formulation}: {self.num_variables} variables, "
            f"{self.num_constraints} constraints>"
        )


def formulate(
    instance: Any,
    p: int | None = None,
    formulation: str = "CP1",
    *,
    bounds: tuple[float, float] | None = None,
) -> Model:
    """Build a model from Ales and Elloumi, without reductions.

    Parameters
    ----------
    instance
        An `Instance`, or a clients × sites matrix.
    p
        How many sites may open. It may be left out if the instance's file gave one.
    formulation
        P1, P2, P2', P3, P4, CP1 or CP2, in any case.
    bounds
        ``(lb, ub)``. Distances below lb rise to the first one from lb on. Those above ub, and
        missing routes, become one level above ub. The bounds are taken on trust.

    Raises
    ------
    InputError
        An argument is wrong, or the model is too large.

    Examples
    --------
    >>> formulate([[0, 4, 9], [4, 0, 5], [9, 5, 0]], 1, "CP2")
    <Model CP2: 4 variables, 9 constraints>
    """
    name, (lower, upper) = formulation_name(formulation), bound_pair(bounds)
    instance = as_instance(instance)
    count = center_count(instance, p)

    def work(control: _native.Control) -> Model:
        ranked = ranking.rank(instance, control, lower, upper)
        levels = ranking.distances(ranked, upper)
        if ranked.top and levels[-1] == levels[-2]:
            raise InputError(f"no number above the distance {levels[-1]:g} can stand for no route")
        size = Program(name, ranked, count, levels, control).size
        limits.check_model(name, size)
        return Model(name, ranked, count, levels, size)

    return ranking.interruptibly(work)
