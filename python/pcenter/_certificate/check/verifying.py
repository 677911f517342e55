"""`verify`: recomputes a certificate's claims from the data."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ..._instance import Instance, as_instance
from ..certificate import Certificate
from ..data import data_of
from ..format.parse import loaded
from .claims import check_lower_bound, check_radius
from .outliers import check_partial_cover


@dataclass(frozen=True, kw_only=True)
class Proven:
    """What `verify` confirmed, and under which conditions.

    Attributes
    ----------
    p, fixed, forbidden, weights, backup, exempt_centers, quotas, demand, outliers
        The question that the certificate answers. Check that it is the one you asked. Sites are
        given by label, and `weights`, `backup` and `demand` are None or one number for each client.
        Demand matters only with outliers, and is None without.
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
    backup: list[int] | None = dataclasses.field(default=None, repr=False)
    exempt_centers: bool = False
    quotas: Sequence[tuple[list[Any], int]] = ()
    demand: list[float] | None = dataclasses.field(default=None, repr=False)
    outliers: float = 0.0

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
            fields[name] = _plain(fields[name])
        fields["quotas"] = [[_plain(sites), least] for sites, least in self.quotas]
        return {**fields, "radius": None if self.radius == math.inf else self.radius}


def _plain(labels: list[Any]) -> list[str | int]:
    return [label if isinstance(label, str | int) else str(label) for label in labels]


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
    with loaded(certificate, instance.shape) as claim:
        return check(instance, claim)


def check(instance: Instance, claim: Certificate) -> Proven:
    """`verify`, for a certificate that is loaded."""
    data = data_of(instance)
    check_radius(data, claim)
    if claim._refutation.bound > 0:
        check_bound = check_partial_cover if claim._outliers else check_lower_bound
        check_bound(data, claim, claim._refutation)
    return Proven(
        p=claim._p,
        radius=claim._radius,
        lower_bound=claim._refutation.bound,
        centers=instance._sites.at(claim._centers).tolist(),
        fixed=instance._sites.at(claim._fixed).tolist(),
        forbidden=instance._sites.at(claim._forbidden).tolist(),
        weights=None if claim._weights is None else claim._weights.tolist(),
        backup=None if claim._backup is None else claim._backup.tolist(),
        exempt_centers=claim._exempt_centers,
        quotas=[(instance._sites.at(sites).tolist(), least) for sites, least in claim._quotas],
        demand=None if claim._demand is None else claim._demand.tolist(),
        outliers=claim._outliers,
    )
