"""The model in OPB format: what every plan with a radius below the bound satisfies.

It comes from the data and the question. The certificate's proof only chooses which clients have a
row. docs/certificates.md lists the constraints.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import IO

import numpy as np

from ..._base.types import Positions
from ..certificate import Certificate
from ..check.allowance import Allowance
from ..check.claims import free_sites, rows_of
from ..data import Data, Mask
from .syntax import at_most, site_names, terms

BUDGET = 1
"""The number of the first constraint. The rows follow it."""


def outlier_name(client: int) -> str:
    return f"out{client}"


class Model:
    def __init__(self, file: IO[str], data: Data, claim: Certificate) -> None:
        self._file, self._data, self._claim = file, data, claim
        self.size = 0
        self.free = free_sites(data, claim)
        self.usable = np.ones(data.shape[1], bool)
        self.usable[claim._forbidden] = self.usable[claim._fixed] = False
        self._names = np.array(site_names(range(data.shape[1])), object)
        file.write(
            f"* Can p = {claim._p} sites reach a radius below {claim._refutation.bound!r}?\n"
            "* xJ: site J opens. Fixed and forbidden sites have no variable. All count from 0.\n"
        )
        if claim._outliers:
            file.write(f"* outI: client I is left out. Their demand may be {claim._outliers!r}.\n")
        self._add("budget", at_most(self.free, self.names(self.usable)))

    def names(self, sites: Mask | Positions | list[int]) -> list[str]:
        names: list[str] = self._names[sites].tolist()
        return names

    def _add(self, label: str, constraint: str) -> int:
        self._file.write(f"@{label} {constraint} ;\n")
        self.size += 1
        return self.size

    def write_impossible_row(self) -> int:
        """No site serves a client at a cost below 0."""
        return self._add("client0", ">= 1")

    def write_rows(self, names: Positions) -> Iterator[tuple[Mask, int, int, int]]:
        """Writes each of `rows_of` as it hands it on."""
        num_clients = self._data.shape[0]
        for name, row in zip(names.tolist(), rows_of(self._data, self._claim, names), strict=True):
            members, needs, site, coefficient = row
            sites = np.flatnonzero(members)
            left = terms(self.names(sites[sites != site]))
            if site >= 0:
                left += f" {coefficient} {self._names[site]}"
            if self._claim._outliers:
                left += f" 1 {outlier_name(name)}"
            label = f"client{name}" if name < num_clients else f"quota{name - num_clients}"
            self._add(label, f"{left.lstrip()} >= {needs}")
            yield row

    def write_allowance(self, clients: Positions) -> tuple[int, list[int], int]:
        """Returns its number, and the clients' demands and the limit in its unit."""
        allowance = Allowance(self._claim._demand, self._claim._outliers)
        demands = [allowance.units(client) for client in clients[:, None]]
        unit = math.gcd(allowance.limit, *demands)
        demands, limit = [demand // unit for demand in demands], allowance.limit // unit
        left = " ".join(
            f"-{demand} {outlier_name(client)}"
            for client, demand in zip(clients.tolist(), demands, strict=True)
            if demand
        )
        return self._add("outliers", f"{left} >= {-limit}"), demands, limit
