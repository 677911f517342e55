"""What a certificate holds, and its file. docs/certificates.md describes the format."""

from __future__ import annotations

import json
import math
import os
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from numpy.typing import NDArray

from .._base.files import PathLike, replacing
from .._base.types import Floats, Positions, Quota

FORMAT = "pcenter-certificate"
VERSION = 2
"""The newest. A certificate is written in the oldest version that can hold it."""

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Step(NamedTuple):
    kind: str
    names: NDArray[Any]
    """Rows, or for ``site`` a column."""
    duals: NDArray[Any] | None = None
    columns: NDArray[Any] | None = None
    """Those whose coefficients a ``cut`` rounds down."""


class Steps(Protocol):
    """A list, or steps too many for memory, which are read anew each time."""

    def __iter__(self) -> Iterator[Step]: ...
    def __len__(self) -> int: ...


class Partial(NamedTuple):
    """What a part has besides, if demand may be left out."""

    sizes: Positions
    """Each row is a group of so many of the part's clients."""
    stranded: Positions
    """Clients that no usable site covers."""
    rate: int
    """What the allowance is worth."""
    prices: NDArray[Any] | None
    """One for each row. They take the place of steps."""


class Part(NamedTuple):
    clients: Positions
    """Quota q stands among them as the number of clients plus q."""
    needs: int
    steps: Steps
    partial: Partial | None = None


class Refutation(NamedTuple):
    """Why p sites cannot serve some clients at a cost below `bound`."""

    bound: float
    sites: Positions
    parts: list[Part]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Certificate:
    """A proof of a result's radius and lower bound, for `pcenter.verify` to check.

    Its claims are only claims until then: read them from what `verify` returns.
    """

    _shape: tuple[int, int]
    _p: int
    _centers: Positions
    _radius: float
    _fixed: Positions
    _forbidden: Positions
    _weights: Floats | None
    _refutation: Refutation
    _backup: Positions | None = None
    _exempt_centers: bool = False
    _quotas: tuple[Quota, ...] = ()
    _demand: Floats | None = None
    _outliers: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        """The content of the file, as JSON values. `pcenter.verify` takes this too."""
        return self._document(lambda steps: [_step_to_list(step) for step in steps])

    def _document(self, convert: Callable[[Steps], object]) -> dict[str, Any]:
        """JSON values, but for the steps of each part, which are what `convert` makes of them."""
        bound, sites, parts = self._refutation
        conditions = {
            "backup": None if self._backup is None else self._backup.tolist(),
            "exempt_centers": self._exempt_centers,
            "quotas": [{"sites": sites.tolist(), "least": least} for sites, least in self._quotas],
            "demand": None if self._demand is None else self._demand.tolist(),
            "outliers": self._outliers,
        }
        is_plain = not any(conditions.values())
        return {
            "format": FORMAT,
            "version": 1 if is_plain else VERSION,
            "shape": list(self._shape),
            "p": self._p,
            "fixed": self._fixed.tolist(),
            "forbidden": self._forbidden.tolist(),
            "weights": None if self._weights is None else self._weights.tolist(),
            **({} if is_plain else conditions),
            "centers": self._centers.tolist(),
            "radius": None if self._radius == math.inf else self._radius,
            "lower_bound": bound,
            "sites": sites.tolist(),
            "parts": [_part_to_dict(part, convert(part.steps)) for part in parts],
        }

    def write(self, path: PathLike) -> None:
        """Write gzipped JSON, whole or not at all. A name ending in ``.json`` gets plain JSON."""
        pieces = map(str.encode, _text(self._document(lambda steps: steps)))
        with replacing(path) as scratch, scratch.open("wb") as file:
            if os.fspath(path).lower().endswith(".json"):
                file.writelines(pieces)
            else:
                gzip = zlib.compressobj(level=3, wbits=31)
                file.writelines(map(gzip.compress, pieces))
                file.write(gzip.flush())

    def write_veripb(self, instance: Any, stem: PathLike) -> None:
        """Write the lower bound as a model and a proof that the checker VeriPB reads.

        The model says that p sites reach a smaller radius, and the proof refutes it. Both are
        written whole or not at all. The proof is translated, not checked.

        Parameters
        ----------
        instance
            The data, as for `verify`.
        stem
            The files are named ``stem + ".opb"`` and ``stem + ".pbp"``.
        """
        from .veripb.files import translate

        translate(instance, self, stem)

    def __repr__(self) -> str:
        bound = self._refutation.bound
        return f"<Certificate: p={self._p}, radius {self._radius}, lower bound {bound}>"


def _part_to_dict(part: Part, steps: object) -> dict[str, Any]:
    fields: dict[str, Any] = {"clients": part.clients.tolist(), "needs": part.needs}
    if part.partial is not None:
        sizes, stranded, rate, prices = part.partial
        fields.update(sizes=sizes.tolist(), stranded=stranded.tolist(), rate=rate)
        fields["prices"] = None if prices is None else prices.tolist()
    return {**fields, "steps": steps}


def _step_to_list(step: Step) -> list[Any]:
    return [step.kind, *(numbers.tolist() for numbers in step[1:] if numbers is not None)]


def _text(document: dict[str, Any]) -> Iterator[str]:
    """Its JSON, a step at a time. The parts are the last field, and so are the steps of each."""
    yield _encode({**document, "parts": []}).removesuffix("]}")
    for number, part in enumerate(document["parts"]):
        yield ("," if number else "") + _encode({**part, "steps": []}).removesuffix("]}")
        for count, step in enumerate(part["steps"]):
            yield ("," if count else "") + _encode(_step_to_list(step))
        yield "]}"
    yield "]}"
