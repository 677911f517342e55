"""Points without a position: empty coordinates, and the (0, 0) of a failed geocode."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._base.types import Floats
from ..._instance.labels import counted, list_labels
from ..._instance.points import look_like_degrees
from ..options import setting
from ..table import Table


def warn_of_skipped(table: Table, lost: NDArray[np.bool_], labels: Sequence[str] | None) -> None:
    rows = np.flatnonzero(lost).tolist()
    which = list_labels([labels[at] for at in rows]) if labels else _numbered(table, rows)
    table.content.warn(f"left out {counted(len(rows), _noun(table))} without a position: {which}")


def _noun(table: Table) -> str:
    return "feature" if table.content.layer else "row"


def _numbered(table: Table, rows: Sequence[int]) -> str:
    shown = table.place(*rows[:5]).removeprefix(f"{table.content.name}, ")
    return shown + (f" and {len(rows) - 5:,} more" if len(rows) > 5 else "")


def rows_to_skip(
    table: Table, places: list[int], rows: Floats, on_globe: bool, skip: bool | None
) -> NDArray[np.bool_] | None:
    """The rows to leave out, if any. Without `skip`, a gap is an error and (0, 0) a doubt."""
    lost = np.zeros(len(rows), bool)
    if not np.isfinite(rows).all():
        lost = np.asarray(~np.isfinite(rows).all(axis=1))
        if lost.all():
            raise table.content.error(f"no {_noun(table)} has a position")
        if not skip:
            row, axis = np.argwhere(~np.isfinite(rows))[0]
            count = counted(int(lost.sum()), _noun(table))
            advice = f"to leave out {count} without a position, set {setting('skip_missing', True)}"
            if table.content.layer:
                raise table.content.error(f"feature {row + 1} has no position; {advice}")
            raise table.error(
                row, places[axis % len(places)], f"{{}} is not a coordinate; {advice}"
            )
    if skip is not False and (failed := _failed_geocodes(rows, lost, on_globe)) is not None:
        if skip:
            return lost | failed
        table.content.warn(
            f"(0, 0), on {_numbered(table, np.flatnonzero(failed).tolist())}, is far from all "
            f"else, as a failed geocode is; set {setting('skip_missing', True)} to leave it out, "
            f"or {setting('skip_missing', False)}"
        )
    return lost if lost.any() else None


def without_failed_geocodes(rows: Floats, on_globe: bool) -> Floats:
    """With NaN throughout each row that has no position."""
    lost = np.asarray(~np.isfinite(rows).all(axis=1))
    failed = _failed_geocodes(rows, lost, on_globe)
    return np.where((lost if failed is None else lost | failed)[:, None], np.nan, rows)


def _failed_geocodes(
    rows: Floats, lost: NDArray[np.bool_], on_globe: bool
) -> NDArray[np.bool_] | None:
    """The rows at exactly (0, 0), if no other comes near."""
    if rows.shape[1] not in (2, 3) or not (zero := (rows[:, 0] == 0) & (rows[:, 1] == 0)).any():
        return None
    others = rows[~zero & ~lost, :2]
    if len(others) < 2:
        return None
    nearest, spread = np.abs(others).max(axis=1).min(), np.ptp(others, axis=0).max()
    if on_globe:
        # The nearest land is over four degrees away, and only examples have whole degrees.
        is_far = nearest > 4 and (nearest > spread or (others % 1 != 0).any())
    else:
        is_far = len(others) > 2 and (nearest > 10 * spread or look_like_degrees(others))
    return np.asarray(zero) if is_far else None
