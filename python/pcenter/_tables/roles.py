"""Which columns of a long table hold the clients, the sites and the distances, by their names."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.errors import InputError
from .._base.types import Floats
from .._instance.labels import list_labels
from .._instance.vocabulary import (
    is_client,
    is_demand,
    is_distance,
    is_end,
    is_id,
    is_key,
    is_site,
    is_start,
    squash,
)

Codes = NDArray[np.uint32]
# Words an option for the one who reads the message.
Setting = Callable[[str], str]


def find_column(names: Sequence[str], wanted: str) -> int:
    """The column of that name, or else the one that differs only in case and punctuation."""
    for fold in (str, squash):
        found = [column for column, name in enumerate(names) if fold(name) == fold(wanted)]
        if len(found) > 1:
            raise InputError(f"{len(found)} columns are named {wanted!r}; rename one")
        if found:
            return found[0]
    raise InputError(f"there is no column {wanted!r}; there are {list_labels(list(names), 12)}")


@dataclass(frozen=True)
class Roles:
    """Column positions. `basis` says how firmly clients are told from sites."""

    client: int
    site: int
    distance: int
    basis: str  # "name", "direction" (trips start at clients) or "none"


def choose_roles(
    names: Sequence[str],
    is_text: Sequence[bool],
    given: tuple[str | None, str | None, str | None],
    setting: Setting,
) -> Roles:
    """The client, site and distance columns: those `given` by name, and the rest if plain."""
    client, site, distance = (None if name is None else find_column(names, name) for name in given)
    taken = [column for column in (client, site, distance) if column is not None]
    if len(set(taken)) < len(taken):
        raise InputError("the client, the site and the distance need a column each")
    if len(names) < 3:
        raise InputError(
            "a long table needs columns for the client, the site and the distance, "
            f"but has only {list_labels(list(names))}"
        )

    client, site, basis = named_ids(names, is_text, client, site, distance)

    def free() -> list[int]:
        return [at for at, name in enumerate(names) if name and at not in (client, site, distance)]

    if distance is None:
        found = _narrowed(free(), lambda at: not is_text[at])
        found = _narrowed(found, lambda at: is_distance(names[at]))
        found = _narrowed(found, lambda at: not is_id(names[at]) or is_demand(names[at]))
        found = _narrowed(found, lambda at: not is_demand(names[at]))
        if len(found) != 1:
            raise InputError(
                f"the distances could be in {_either(names, found)}; "
                f"name the column with {setting('distance')}"
            )
        distance = found[0]

    lacking = [role for role, column in (("client", client), ("site", site)) if column is None]
    found = _narrowed(free(), lambda at: is_text[at] or not is_demand(names[at]), len(lacking))
    found = _narrowed(found, lambda at: is_start(names[at]) or is_end(names[at]), len(lacking))
    if len(lacking) == 2 and len(found) > 2:
        ends = [at for at in found if is_start(names[at]) or is_end(names[at]) or is_id(names[at])]
        found = ends if len(ends) == 2 else found
    found = _narrowed(found, lambda at: is_text[at], len(lacking))
    if lacking and len(found) != len(lacking):
        raise InputError(
            f"the {' and '.join(lacking)} ids could be in {_either(names, found)}; "
            f"say which with {' and '.join(map(setting, lacking))}"
        )
    client = found.pop(0) if client is None else client
    site = found.pop(0) if site is None else site
    return Roles(client, site, distance, basis)


def named_ids(
    names: Sequence[str],
    is_text: Sequence[bool],
    client: int | None,
    site: int | None,
    distance: int | None,
) -> tuple[int | None, int | None, str]:
    """The clients' and the sites' columns, as far as names tell, and the `Roles.basis` of that."""

    def only(test: Callable[[str], bool]) -> int | None:
        taken = (client, site, distance)
        found = [at for at, name in enumerate(names) if at not in taken and test(name)]
        found = [at for at in found if is_text[at] or not is_demand(names[at])]
        found = _narrowed(found, lambda at: is_key(names[at]))
        # Beside i and j, d is the distance and not the destination.
        found = _narrowed(found, lambda at: squash(names[at]) != "d")
        return found[0] if len(found) == 1 else None

    start, end = only(is_start), only(is_end)
    if client is None and site is None and start is not None and end is not None:
        forward = is_client(names[start]) + is_site(names[end])
        backward = is_site(names[start]) + is_client(names[end])
        basis = "direction" if forward == backward else "name"
        return (end, start, basis) if backward > forward else (start, end, basis)
    client = only(is_client) if client is None else client
    site = only(is_site) if site is None else site
    return client, site, "none" if client is None and site is None else "name"


def _narrowed(columns: list[int], test: Callable[[int], bool], least: int = 1) -> list[int]:
    passed = [column for column in columns if test(column)]
    return passed if len(passed) >= least else columns


def _either(names: Sequence[str], columns: list[int]) -> str:
    return f"any of {list_labels([names[at] for at in columns], 8)}" if columns else "no column"


def demand_column(names: Sequence[str], is_text: Sequence[bool], roles: Roles) -> int | None:
    """A column that can show which ids are the clients, if their names leave any doubt."""
    taken = (roles.client, roles.site, roles.distance)
    found = (at for at, name in enumerate(names) if is_demand(name) and not is_text[at])
    return None if roles.basis == "name" else next((at for at in found if at not in taken), None)


def are_swapped(
    names: Sequence[str],
    roles: Roles,
    codes: tuple[Codes, Codes],
    demand: Floats | None,
    setting: Setting,
) -> bool:
    """Whether the presumed sites are the clients. Demand belongs to clients, which can tell."""
    follows = [demand is not None and first_change(ids, demand) is None for ids in codes]
    if roles.basis == "none" and follows[0] != follows[1]:
        return follows[1]
    if roles.basis == "none" or follows == [False, True]:
        reason = "" if roles.basis == "none" else ", as demand goes with the second"
        raise InputError(
            f"either {names[roles.client]!r} or {names[roles.site]!r} could hold the clients"
            f"{reason}; say which with {setting('client')}"
        )
    return False


def first_change(codes: Codes, values: Floats) -> tuple[int, int] | None:
    """Two rows with one id and different values, if there are any."""
    some = np.empty(int(codes.max()) + 1)
    some[codes] = values
    expected = some[codes]
    differs = (expected != values) & ~(np.isnan(expected) & np.isnan(values))
    if not differs.any():
        return None
    rows = np.flatnonzero(codes == codes[differs.argmax()])
    texts = np.nan_to_num(values[rows], nan=-np.inf)
    return int(rows[0]), int(rows[(texts != texts[0]).argmax()])
