"""`verify`: recomputes a certificate's claims from the data.

The radius is recomputed from the centers. For the lower bound, say that a site *covers* a client
if it serves it at a cost below that bound. Then no p sites cover everyone, because:

1. the parts' clients are not covered by a fixed site;
2. whatever a usable site covers of them, some kept site covers too, so kept sites suffice;
3. no kept site covers clients of two parts;
4. each part needs as many kept sites as it says (see tree.py), and together that is too many.
"""

from __future__ import annotations

import dataclasses
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._errors import CertificateError, InputError
from .._instance import Instance, as_instance
from .._types import Floats, Positions
from . import data
from .certificate import Certificate, Refutation, parse, read_document
from .tree import check_part

_BLOCK_CELLS = 1 << 22


@dataclass(frozen=True, kw_only=True)
class Proven:
    """What `verify` confirmed, and under which conditions.

    Attributes
    ----------
    p, fixed, forbidden, weights
        The question that the certificate answers. Check that it is the one you asked. Sites are
        given by label, and `weights` is None or one number for each client.
    centers, radius
        These sites, at most p, reach this radius.
    lower_bound
        No p sites reach a smaller one.
    """

    p: int
    radius: float
    lower_bound: float
    centers: list[Any]
    fixed: list[Any]
    forbidden: list[Any]
    weights: list[float] | None = dataclasses.field(repr=False)

    @property
    def optimal(self) -> bool:
        """Whether the centers are proven to be a best choice."""
        return self.radius == self.lower_bound

    @property
    def weighted(self) -> bool:
        """Whether the radius and the bound are of weight × distance."""
        return self.weights is not None

    def to_dict(self) -> dict[str, Any]:
        """The attributes as strict JSON values."""
        fields = {"optimal": self.optimal, "weighted": self.weighted, **vars(self)}
        for name in ("centers", "fixed", "forbidden"):
            fields[name] = [x if isinstance(x, str | int) else str(x) for x in fields[name]]
        return {**fields, "radius": None if self.radius == math.inf else self.radius}


def verify(instance: Any, certificate: Any) -> Proven:
    """Check a certificate against the data, without trusting it or the solver.

    Parameters
    ----------
    instance
        An `Instance` or a matrix, as for `solve`.
    certificate
        ``Result.certificate``, its ``to_dict()``, or the path of its file.

    Raises
    ------
    CertificateError
        The certificate does not prove its claims for this data. The message says why.

    Examples
    --------
    >>> import pcenter
    >>> D = [[0, 4, 9], [4, 0, 5], [9, 5, 0]]
    >>> proven = verify(D, pcenter.solve(D, 2, certificate=True).certificate)
    >>> proven.optimal, proven.radius
    (True, 4.0)
    """
    instance = as_instance(instance)
    claim = _load(certificate)
    if claim._shape != instance.shape:
        raise CertificateError(
            f"the certificate is for {claim._shape[0]} clients × {claim._shape[1]} sites, "
            f"but the data has {instance.shape[0]} × {instance.shape[1]}"
        )
    _check_radius(instance, claim)
    if claim._refutation.bound > 0:
        _check_lower_bound(instance, claim, claim._refutation)
    return Proven(
        p=claim._p,
        radius=claim._radius,
        lower_bound=claim._refutation.bound,
        centers=instance._sites.at(claim._centers).tolist(),
        fixed=instance._sites.at(claim._fixed).tolist(),
        forbidden=instance._sites.at(claim._forbidden).tolist(),
        weights=None if claim._weights is None else claim._weights.tolist(),
    )


def _load(certificate: Any) -> Certificate:
    if isinstance(certificate, Certificate):
        return parse(certificate.to_dict())
    if isinstance(certificate, str | os.PathLike):
        return parse(read_document(certificate))
    if isinstance(certificate, dict):
        return parse(certificate)
    hint = "; solve with certificate=True" if certificate is None else ""
    kind = type(certificate).__name__
    raise InputError(f"certificate must be a Certificate, a dict or a path, not {kind}{hint}")


def _weigh(distances: Floats, weights: Floats | float) -> Floats:
    """No route stays no route, even under a weight of zero."""
    with np.errstate(invalid="ignore", over="ignore"):
        return np.where(distances == math.inf, math.inf, distances * weights)


def _check_radius(instance: Instance, claim: Certificate) -> None:
    centers = set(claim._centers.tolist())
    if not 1 <= len(centers) <= claim._p:
        raise CertificateError(f"it opens {len(centers)} centers, but p is {claim._p}")
    if not centers.issuperset(claim._fixed.tolist()):
        raise CertificateError("the centers leave out a fixed site")
    if not centers.isdisjoint(claim._forbidden.tolist()):
        raise CertificateError("the centers include a forbidden site")
    nearest = np.full(instance.shape[0], math.inf)
    for site in sorted(centers):
        np.minimum(nearest, data.column(instance, site), out=nearest)
    radius = float(_weigh(nearest, 1.0 if claim._weights is None else claim._weights).max())
    if radius != claim._radius:
        raise CertificateError(f"the centers' radius is {radius!r}, not {claim._radius!r}")


def _costs(instance: Instance, claim: Certificate, clients: Positions) -> Iterator[Floats]:
    """Each client's cost for every site."""
    step = max(1, _BLOCK_CELLS // instance.shape[1])
    for first in range(0, len(clients), step):
        block = clients[first : first + step]
        for client, row in zip(block, data.rows(instance, block), strict=True):
            yield row if claim._weights is None else _weigh(row, claim._weights[client])


def _check_lower_bound(instance: Instance, claim: Certificate, proof: Refutation) -> None:
    free = min(claim._p, instance.shape[1] - len(claim._forbidden)) - len(claim._fixed)
    needed = sum(part.needs for part in proof.parts)
    if needed <= free:
        raise CertificateError(f"the proof shows a need for {needed} sites, but {free} may open")
    clients = np.concatenate([part.clients for part in proof.parts])
    if len(np.unique(clients)) < len(clients):
        raise CertificateError("a client is in two parts")

    usable = np.ones(instance.shape[1], bool)
    usable[claim._forbidden] = False
    # For each site, a bitset of the clients that it covers; for each client, its kept sites.
    covered = np.zeros((len(clients) // 8 + 1, instance.shape[1]), np.uint8)
    rows: list[Positions] = []
    for row, costs in enumerate(_costs(instance, claim, clients)):
        covers = (costs < proof.bound) & usable
        if covers[claim._fixed].any():
            raise CertificateError(f"a fixed site serves client {clients[row]} below the bound")
        covered[row // 8] |= covers.view(np.uint8) << np.uint8(row % 8)
        rows.append(np.flatnonzero(covers[proof.sites]))
    _check_kept_sites(covered, rows, len(proof.sites))

    taken, first = np.zeros(len(proof.sites), bool), 0
    for number, part in enumerate(proof.parts):
        own = rows[first : first + len(part.clients)]
        first += len(own)
        columns = np.unique(np.concatenate([*own, clients[:0]]))
        if taken[columns].any():
            raise CertificateError(f"part {number} shares a site with an earlier part")
        taken[columns] = True
        try:
            check_part(own, columns, part.needs - 1, part.steps)
        except CertificateError as error:
            raise CertificateError(f"part {number}: {error}") from None


def _check_kept_sites(covered: Any, rows: list[Positions], num_kept: int) -> None:
    masks = []
    for columns in rows:
        mask = np.zeros(num_kept, bool)
        mask[columns] = True
        masks.append(int.from_bytes(np.packbits(mask).tobytes(), "big"))
    patterns = {clients.tobytes(): site for site, clients in enumerate(covered.T.copy())}
    for site in patterns.values():
        substitutes = -1
        for row in np.flatnonzero(np.unpackbits(covered[:, site], bitorder="little")).tolist():
            substitutes &= masks[row]
        if substitutes == 0:
            raise CertificateError(f"no kept site covers all the clients that site {site} covers")
