"""Quotas from `--keep K --of A,B` and from columns of groups, under the names a user knows."""

from __future__ import annotations

import contextlib
from argparse import Namespace
from collections.abc import Iterator
from typing import Any

from .._base.errors import Argument, InfeasibleError, InputError
from .._model.checks import QuotaName, UnmetQuota
from .._read import Reading, load_groups
from .._report import text
from . import values


def check_options(arguments: Namespace) -> None:
    """Options that go in pairs are matched in the order given."""
    keep, of, columns, counts = (
        len(getattr(arguments, name) or ()) for name in ("keep", "of", "quotas", "per_group")
    )
    if keep != of:
        raise InputError("--keep and --of go in pairs, as in --keep 2 --of A,B,C")
    if counts not in (0, columns):
        raise InputError("--quotas and --per-group go in pairs, as in --quotas ward --per-group 2")


class Quotas:
    def __init__(self, arguments: Namespace, reading: Reading) -> None:
        self.pairs: list[tuple[list[Any], int]] = []
        """For the keyword `quotas`."""
        self.names: list[str] = []
        """For tables. A quota without a name is shown by its sites."""
        self._mentions: list[str] = []
        self._option = "--quotas" if arguments.quotas else "--keep"
        self._largest_need = 0, ""
        for least, typed in zip(arguments.keep or (), arguments.of or (), strict=True):
            sites = values.labels("--of", [typed], reading.instance._sites)
            self._add(sites, least, "", f"--keep {least} --of {text.printable(typed, 60)}")
        columns = arguments.quotas or ()
        for spec, count in zip(columns, arguments.per_group or [1] * len(columns), strict=True):
            self._add_groups(reading, spec, count)

    def _add(self, sites: list[Any], least: int, name: str, mention: str) -> None:
        self.pairs.append((sites, least))
        self.names.append(name)
        self._mentions.append(mention)

    def _add_groups(self, reading: Reading, spec: str, count: float | str) -> None:
        with values.blamed("--quotas"):
            groups = load_groups(reading, spec)
        with values.blamed("--per-group"):
            is_one = not isinstance(count, str)
            counts = dict.fromkeys(groups.members, count) if is_one else groups.values(str(count))
        total = 0
        for name, sites in groups.members.items():
            least, mention = float(counts[name]), f"{groups.title} {name!r}"
            if not (least >= 0 and least.is_integer()):
                whose = "" if is_one else f" of {mention}"
                raise InputError(f"--per-group{whose} must be 0, 1, 2 or so on, not {least:g}")
            self._add(sites, int(least), f"{groups.title} {name}", f"--quotas: {mention}")
            total += int(least)
        self._largest_need = max(self._largest_need, (total, spec))

    @contextlib.contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """The library knows a quota only by its position."""
        try:
            yield
        except (InputError, InfeasibleError) as error:
            parts = [self._named(part) for part in error._parts]
            # The groups of one column share no site, so their quotas add up.
            need, spec = self._largest_need
            given = dict(part for part in parts if isinstance(part, Argument))
            if isinstance(p := given.get("p"), int) and p < need:
                parts.append(f"; --quotas {spec} alone takes {need} sites")
            error._parts = parts
            raise

    def _named(self, part: object) -> object:
        if isinstance(part, UnmetQuota):
            sites = "1 site" if part.least == 1 else f"{part.least} sites"
            asked = f"{self._mentions[part.number]} asks for {sites}"
            return f"{asked}, but {'--centers ' * (part.among == 'centers')}{part.shortfall}"
        if isinstance(part, QuotaName):
            return self._mentions[part.number]
        return self._option if part == Argument("quotas") else part
