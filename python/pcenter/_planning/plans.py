"""`Alternatives`: what `alternatives` returns."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, overload

from .._instance.labels import list_labels
from .._result import Result, Status, to_json
from .._stats import Stats


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Alternatives(Sequence[Result]):
    """A `Result` for each plan, the best first. Frozen and picklable.

    Attributes
    ----------
    status
        ``"optimal"`` only when the best radius is proven, no site is unsettled, and there are as
        many plans as were asked for or provably no more. Else ``"time_limit"`` or
        ``"interrupted"``.
    requested, within
        The arguments `count` and `within`.
    radius_limit
        ``1 + within`` times the first plan's radius. No plan here exceeds it.
    essential, essential_indices
        The labels and the positions of the sites that every plan within the limit is proven to
        open, in site order. Fixed sites are among them.
    unsettled, unsettled_indices
        Likewise the sites that may or may not be essential, because the run was cut short.
    exhaustive
        True if fewer plans exist within the limit than were asked for, and provably these are all.
    stats
        Times and work counters of the whole call.
    """

    _results: tuple[Result, ...]
    status: Status
    requested: int
    within: float
    radius_limit: float
    essential: list[Any]
    essential_indices: list[int]
    unsettled: list[Any]
    unsettled_indices: list[int]
    exhaustive: bool
    stats: Stats

    @overload
    def __getitem__(self, index: int) -> Result: ...
    @overload
    def __getitem__(self, index: slice) -> tuple[Result, ...]: ...
    def __getitem__(self, index: int | slice) -> Result | tuple[Result, ...]:
        return self._results[index]

    def __len__(self) -> int:
        return len(self._results)

    def to_dict(self) -> dict[str, Any]:
        """The attributes as strict JSON values, and ``"results"``: `Result.to_dict` of each."""
        fields = {name: value for name, value in vars(self).items() if name != "_results"}
        return {name: to_json(value) for name, value in (fields | {"results": [*self]}).items()}

    def to_frame(self) -> Any:
        """A pandas frame with one row for each plan."""
        from .._report.files.tables import alternatives_frame

        return alternatives_frame(self)

    def _repr_html_(self) -> str:
        from .._report.html.notebook import alternatives_html

        return alternatives_html(self)

    def __repr__(self) -> str:
        head = f"status={self.status.value!r}, radius_limit={self.radius_limit!r}, "
        head += f"essential=[{list_labels(self.essential, 12)}]"
        if self.unsettled:
            head += f", unsettled=[{list_labels(self.unsettled, 12)}]"
        if self.exhaustive:
            head += ", exhaustive=True"
        lines = [f"  radius={r.radius!r}, centers=[{list_labels(r.centers, 12)}]\n" for r in self]
        return f"Alternatives({head},\n{''.join(lines)})"
