"""Checks a certificate's two claims against the data.

The radius is recomputed from the centers. For the lower bound, say that a site *covers* a client
if it serves it at a cost below that bound. A plan below the bound satisfies a *row* for each client
and each quota: so many of these sites must open, besides the fixed ones. No p sites do, because:

1. whichever rows a usable site is in, enough kept sites are in too, so kept sites suffice
   (see coverage.py);
2. no kept site is in rows of two parts;
3. each part needs as many kept sites as it says (see tree.py), and together that is too many.

With outliers, the lower bound is left to outliers.py.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ..._base.errors import CertificateError, InputError
from ..._base.types import Floats, Positions
from ..._instance.own_sites import own_sites
from ..certificate import Certificate, Refutation
from ..data import Data, Mask, weigh
from .allowance import Allowance
from .coverage import Coverage
from .tree import check_part, columns_of


def _backup_and_own_sites(data: Data, claim: Certificate) -> tuple[Positions, Positions]:
    none = np.zeros(data.shape[0], np.int64)
    try:
        own = own_sites(data.instance) if claim._exempt_centers else none - 1
    except InputError as error:
        raise CertificateError(str(error)) from None
    return none if claim._backup is None else claim._backup, own


def weights_of(data: Data, claim: Certificate) -> Floats:
    return np.ones(data.shape[0]) if claim._weights is None else claim._weights


def check_radius(data: Data, claim: Certificate) -> None:
    centers = set(claim._centers.tolist())
    if not 1 <= len(centers) <= claim._p:
        raise CertificateError(f"it opens {len(centers)} centers, but p is {claim._p}")
    if not centers.issuperset(claim._fixed.tolist()):
        raise CertificateError("the centers leave out a fixed site")
    if not centers.isdisjoint(claim._forbidden.tolist()):
        raise CertificateError("the centers include a forbidden site")
    for number, (sites, least) in enumerate(claim._quotas):
        if len(centers.intersection(sites.tolist())) < least:
            if claim._radius == math.inf:
                return
            raise CertificateError(f"the centers miss quota {number}")

    backup, own = _backup_and_own_sites(data, claim)
    # Any rank beyond the last center is as far as the next, and each takes memory for all clients.
    ranks = np.where(np.isin(own, claim._centers), 0, backup.clip(max=len(centers)))
    weights = weights_of(data, claim)
    guess = claim._radius / float(weights.min()) if weights.all() else math.inf
    costs = weigh(data.nearest(claim._centers, ranks, guess), weights)
    radius = float(costs.max())
    if claim._outliers:
        radius = Allowance(claim._demand, claim._outliers).radius(costs)
    if radius != claim._radius:
        raise CertificateError(f"the centers' radius is {radius!r}, not {claim._radius!r}")


def rows_of(
    data: Data, claim: Certificate, names: Positions
) -> Iterator[tuple[Mask, int, int, int]]:
    """For each client or quota: the usable sites in its row, what the row needs, and a site that
    counts for more than 1 with its coefficient, or else -1 and 1."""
    num_clients, num_sites = data.shape
    backup, own = _backup_and_own_sites(data, claim)
    usable = np.ones(num_sites, bool)
    usable[claim._forbidden] = False
    clients = names[names < num_clients]
    covers = data.covering(clients, weights_of(data, claim)[clients], claim._refutation.bound)
    for name in names.tolist():
        site, coefficient = -1, 1
        if name >= num_clients:
            sites, needs = claim._quotas[name - num_clients]
            members = np.zeros(num_sites, bool)
            members[sites] = True
        else:
            members, needs = next(covers), 1 + int(backup[name])
            if backup[name] and own[name] >= 0 and usable[own[name]]:
                # Opening its own site is worth all of a client's backups.
                site = int(own[name])
                coefficient, members[site] = int(backup[name] + members[site]), True
        needs -= int(members[claim._fixed].sum())
        if site in claim._fixed:
            site, needs = -1, needs - (coefficient - 1)
        if needs < 1:
            what = f"client {name}" if name < num_clients else f"quota {name - num_clients}"
            raise CertificateError(f"a fixed site serves {what} below the bound")
        members &= usable
        members[claim._fixed] = False
        # No site need count for more than the row needs.
        coefficient = min(coefficient, needs)
        yield members, needs, site if coefficient > 1 else -1, coefficient


def free_sites(data: Data, claim: Certificate) -> int:
    """How many sites may open besides the fixed ones."""
    return min(claim._p, data.shape[1] - len(claim._forbidden)) - len(claim._fixed)


def check_lower_bound(data: Data, claim: Certificate, proof: Refutation) -> None:
    free = free_sites(data, claim)
    needed = sum(part.needs for part in proof.parts)
    if needed <= free:
        raise CertificateError(f"the proof shows a need for {needed} sites, but {free} may open")
    clients = np.concatenate([part.clients for part in proof.parts])
    if len(np.unique(clients)) < len(clients):
        raise CertificateError("a client is in two parts")

    coverage = Coverage(len(clients), data.shape[1], proof.sites)
    for row in rows_of(data, claim, clients):
        coverage.append(*row)
    coverage.check()

    taken, first = np.zeros(len(proof.sites), bool), 0
    for number, part in enumerate(proof.parts):
        own = coverage.rows[first : first + len(part.clients)]
        first += len(own)
        columns = columns_of(own)
        if taken[columns].any():
            raise CertificateError(f"part {number} shares a site with an earlier part")
        taken[columns] = True
        try:
            check_part(own, columns, part.needs - 1, part.steps)
        except CertificateError as error:
            raise CertificateError(f"part {number}: {error}") from None
