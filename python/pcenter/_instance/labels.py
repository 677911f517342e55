"""The names of clients or sites, and the way back from a name to its position."""

from __future__ import annotations

import difflib
import numbers
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from .._errors import InputError
from .._types import Labels, Positions


class Axis:
    """The labels of the clients or of the sites. Without labels, they are the positions."""

    def __init__(self, noun: str, size: int, labels: Iterable[Any] | None = None) -> None:
        self.noun = noun
        self.size = size
        self._given = None if labels is None else _label_array(noun, labels)
        if self._given is not None:
            self._check(self._given)

    def _check(self, labels: Labels) -> None:
        if len(labels) != self.size:
            raise InputError(f"{self.noun}s has {len(labels)} labels for {self.size} {self.noun}s")
        if labels.dtype.kind == "i" and (labels[1:] > labels[:-1]).all():
            return
        try:
            unique = len(self._position) == self.size
        except TypeError as error:
            raise InputError(f"{self.noun} labels must be hashable: {error}") from None
        if not unique:
            names = labels.tolist()
            repeat = next(name for at, name in enumerate(names) if self._position[name] != at)
            raise InputError(f"the {self.noun} label {repeat!r} appears more than once")

    @property
    def labels(self) -> Labels:
        labels = np.arange(self.size) if self._given is None else self._given.view()
        labels.flags.writeable = False
        return labels

    def at(self, positions: Positions) -> Labels:
        return positions.copy() if self._given is None else self._given[positions]

    @cached_property
    def _position(self) -> dict[Any, int]:
        return dict(zip(self.labels.tolist(), range(self.size), strict=True))

    def find(self, label: Any) -> int | None:
        if isinstance(label, bool | np.bool_):
            return None
        if self._given is None:
            known = isinstance(label, numbers.Integral) and 0 <= int(label) < self.size
            return int(label) if known else None
        try:
            return self._position.get(label)
        except TypeError:
            return None

    def locate(self, argument: str, label: Any) -> int:
        """The position of `label`, or an error that offers the closest match."""
        position = self.find(label)
        if position is not None:
            return position
        label = label.item() if isinstance(label, np.generic) else label
        hint = f"; the {self.noun}s are numbered 0 to {self.size - 1}"
        if self._given is not None:
            names = {str(name).casefold(): name for name in self._given[:100_000].tolist()}
            close = difflib.get_close_matches(str(label).casefold(), names, n=1, cutoff=0)
            hint = f"; the closest is {names[close[0]]!r}"
        raise InputError(f"{argument}: there is no {self.noun} {label!r}{hint}")

    def select(self, argument: str, chosen: Any) -> Positions:
        """The sorted positions of a collection of labels, or of a boolean mask."""
        if chosen is None:
            return np.empty(0, np.int64)
        if isinstance(chosen, str | bytes) or not np.iterable(chosen):
            chosen = [chosen]
        items = list(chosen)
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            if len(items) != self.size:
                raise InputError(
                    f"{argument} is a mask of {len(items)} values for {self.size} {self.noun}s"
                )
            index = getattr(chosen, "index", None)
            if self._given is None or index is None or callable(index):
                return np.flatnonzero(items)
            # A Series is matched by label, never by row order.
            items = [label for label, flag in zip(index, items, strict=True) if flag]
        positions = np.sort(np.array([self.locate(argument, item) for item in items], np.int64))
        repeats = self.at(positions[1:][positions[1:] == positions[:-1]]).tolist()
        if repeats:
            raise InputError(
                f"{argument} lists {self.noun} {repeats[0]!r} more than once "
                "(it takes labels; a mask must be boolean)"
            )
        return positions

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_position"}


def _label_array(noun: str, labels: Iterable[Any]) -> Labels:
    """Integers as int64, and anything else as Python objects, so that no label changes type."""
    if isinstance(labels, str | bytes) or not np.iterable(labels):
        raise InputError(f"{noun}s must be a sequence of labels, not {labels!r}")
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind == "i":
        return labels.astype(np.int64)
    names = [name.item() if isinstance(name, np.generic) else name for name in labels]
    if all(type(name) is int and abs(name) < 2**63 for name in names):
        return np.array(names, np.int64)
    return np.fromiter(names, object, len(names))


def list_labels(labels: list[Any], most: int = 5) -> str:
    """A few labels for a message."""
    shown = ", ".join(map(repr, labels[:most]))
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most} more"
