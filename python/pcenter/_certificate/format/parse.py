"""From an untrusted object, JSON value or file to a `Certificate` whose fields are well formed."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from ..._base.errors import CertificateError, InputError
from ..._base.types import Floats, Positions
from ..certificate import FORMAT, VERSION, Certificate, Part, Partial, Refutation, Steps
from .reader import read_document
from .steps import LARGEST_INTEGER, HeldSteps, SpooledSteps, integers, parse_step

_MOST_BACKUP = 1000


@contextmanager
def loaded(certificate: Any, shape: tuple[int, int]) -> Iterator[Certificate]:
    """A certificate for data of this shape. Its steps can be read until the block ends."""
    if isinstance(certificate, Certificate):
        yield _of_shape(parse(certificate._document(HeldSteps)), shape)
    elif isinstance(certificate, str | os.PathLike):
        with read_document(certificate) as document:
            yield _of_shape(parse(document), shape)
    elif isinstance(certificate, dict):
        yield _of_shape(parse(certificate), shape)
    else:
        hint = "; solve with certificate=True" if certificate is None else ""
        kind = type(certificate).__name__
        raise InputError(f"certificate must be a Certificate, a dict or a path, not {kind}{hint}")


def _of_shape(claim: Certificate, shape: tuple[int, int]) -> Certificate:
    if claim._shape != shape:
        raise CertificateError(
            f"the certificate is for {claim._shape[0]} clients × {claim._shape[1]} sites, "
            f"but the data has {shape[0]} × {shape[1]}"
        )
    return claim


def parse(document: Any) -> Certificate:
    """Check the types and ranges in an untrusted JSON value. The logic is the checker's job."""
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise CertificateError("this is not a pcenter certificate")
    if (version := _count(document, "version")) > VERSION:
        raise CertificateError(
            f"the certificate has format version {version}, "
            f"but this release reads up to version {VERSION}; upgrade pcenter"
        )
    shape = integers(_field(document, "shape", list), "shape").tolist()
    if len(shape) != 2:
        raise CertificateError("shape must hold the numbers of clients and of sites")
    num_clients, num_sites = shape

    def sites(name: str) -> Positions:
        return _positions(document, name, num_sites)

    conditions = _conditions(document, num_clients, num_sites) if version > 1 else {}
    parts = [
        Part(
            _positions(part, "clients", num_clients + len(conditions.get("_quotas", ()))),
            _count(part, "needs"),
            _steps(part, version),
            _partial(part, num_clients) if conditions.get("_outliers") else None,
        )
        for part in _field(document, "parts", list)
    ]
    if (p := _field(document, "p", int)) < 1:
        raise CertificateError("p must be at least 1")
    weights = _for_each_client(document, "weights", num_clients)
    radius = _field(document, "radius", int, float, type(None))
    bound = _number(_field(document, "lower_bound", int, float), "lower_bound")
    return Certificate(
        _shape=(num_clients, num_sites),
        _p=p,
        _centers=sites("centers"),
        _radius=math.inf if radius is None else _number(radius, "radius"),
        _fixed=sites("fixed"),
        _forbidden=sites("forbidden"),
        _weights=weights,
        _refutation=Refutation(bound, sites("sites"), parts),
        **conditions,
    )


def _conditions(document: Any, num_clients: int, num_sites: int) -> dict[str, Any]:
    """Those that version 2 adds, as fields of a `Certificate`."""
    backup = _field(document, "backup", list, type(None))
    if backup is not None:
        backup = integers(backup, "backup")
        if len(backup) != num_clients or backup.max(initial=0) > _MOST_BACKUP:
            raise CertificateError(
                f"backup must hold a number up to {_MOST_BACKUP} for each client"
            )
    quotas = []
    for quota in _field(document, "quotas", list):
        sites, least = _positions(quota, "sites", num_sites), _field(quota, "least", int)
        if not 0 <= least <= len(sites):
            raise CertificateError("least must lie between 0 and the number of the quota's sites")
        quotas.append((sites, least))
    outliers = _number(document.get("outliers", 0), "outliers")
    demand = _for_each_client(document, "demand", num_clients) if outliers else None
    if outliers and (backup is not None or any(least for _, least in quotas)):
        raise CertificateError("outliers cannot be certified together with backup or quotas")
    return {
        "_demand": demand,
        "_outliers": outliers,
        "_backup": backup,
        "_exempt_centers": _field(document, "exempt_centers", bool),
        "_quotas": tuple(quotas),
    }


def _steps(part: Any, version: int) -> Steps:
    steps = _field(part, "steps", list, HeldSteps, SpooledSteps)
    if isinstance(steps, list):
        return [parse_step(step, version) for step in steps]
    checked: Steps = steps.in_version(version)
    return checked


def _partial(part: Any, num_clients: int) -> Partial:
    sizes = integers(_field(part, "sizes", list), "sizes")
    clients = _positions(part, "clients", num_clients)
    if not sizes.all() or sizes.sum() != len(clients):
        raise CertificateError(
            "sizes must be positive, and sum to the number of the part's clients"
        )
    prices = _field(part, "prices", list, type(None))
    if prices is not None and (len(prices) != len(sizes) or len(part["steps"])):
        raise CertificateError("prices must hold one number for each row, and come without steps")
    return Partial(
        sizes,
        _positions(part, "stranded", num_clients),
        int(integers([_field(part, "rate", int)], "rate")[0]),
        None if prices is None else integers(prices, "prices"),
    )


def _for_each_client(document: Any, name: str, num_clients: int) -> Floats | None:
    values = _field(document, name, list, type(None))
    if values is not None and len(values) != num_clients:
        raise CertificateError(f"{name} must hold one number for each client")
    return None if values is None else np.array([_number(value, name) for value in values])


def _field(document: Any, name: str, *types: type) -> Any:
    if not isinstance(document, dict) or name not in document:
        raise CertificateError(f"the field {name!r} is missing")
    if type(document[name]) not in types:
        raise CertificateError(f"the field {name!r} has the wrong type")
    return document[name]


def _count(document: Any, name: str) -> int:
    count: int = _field(document, name, int)
    if not 1 <= count <= LARGEST_INTEGER:
        raise CertificateError(f"{name} must lie between 1 and {LARGEST_INTEGER}")
    return count


def _number(value: Any, name: str) -> float:
    if type(value) not in (int, float) or not 0 <= value <= 1.7976931348623157e308:
        raise CertificateError(f"{name} must be finite and not negative")
    return float(value)


def _positions(document: Any, name: str, size: int) -> Positions:
    positions = integers(_field(document, name, list), name)
    if len(np.unique(positions)) < len(positions) or (positions >= size).any():
        raise CertificateError(f"{name} must be distinct positions below {size}")
    return positions
