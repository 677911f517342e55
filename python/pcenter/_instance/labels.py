"""The names of clients or sites, and the way back from a name to its position."""

from __future__ import annotations

import copy
import numbers
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from .._base.errors import InputError, bad_argument, worded
from .._base.types import Floats, Labels, Positions
from .columns import as_numpy


class Axis:
    """The labels of the clients or of the sites. Without labels, they are the positions."""

    names: Labels | None = None
    """Text to show beside each label, which may repeat or be empty."""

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

    @property
    def is_numbered(self) -> bool:
        """Whether the labels are only the positions."""
        given = self._given
        return given is None or (
            given.dtype.kind == "i" and np.array_equal(given, range(self.size))
        )

    def named(self, names: Labels | None) -> Axis:
        other = copy.copy(self)
        other.names = names
        return other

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
            import difflib  # It is slow to import.

            close = difflib.get_close_matches(str(label).casefold(), names, n=1, cutoff=0)
            hint = f"; the closest is {names[close[0]]!r}"
        raise bad_argument(argument, f": there is no {self.noun} {label!r}{hint}")

    def select(self, argument: str, chosen: Any) -> Positions:
        """The sorted positions of a collection of labels, or of a boolean mask."""
        if chosen is None or (type(chosen) is tuple and not chosen):
            return np.empty(0, np.int64)
        if isinstance(chosen, str | bytes) or not np.iterable(chosen):
            chosen = [chosen]
        # A tuple can be one label, as the nodes of a grid are.
        if type(chosen) is tuple and self._given is not None and self.find(chosen) is not None:
            chosen = [chosen]
        keys = _keys(chosen)
        items = list(chosen.values() if isinstance(chosen, Mapping) else chosen)
        if items and all(isinstance(item, bool | np.bool_) for item in items):
            if len(items) != self.size:
                raise bad_argument(
                    argument, f" is a mask of {len(items)} values for {self.size} {self.noun}s"
                )
            if keys is None:
                return np.flatnonzero(items)
            return np.sort(self._match(argument, keys)[np.array(items)])
        if isinstance(chosen, Mapping):
            items = list(chosen)
        positions = np.sort(np.array([self.locate(argument, item) for item in items], np.int64))
        repeats = self.at(positions[1:][positions[1:] == positions[:-1]]).tolist()
        if repeats:
            raise bad_argument(
                argument,
                f" lists {self.noun} {repeats[0]!r} more than once "
                "(it takes labels; a mask must be boolean)",
            )
        return positions

    def amounts(self, argument: str, given: Any, most: float, as_printed: bool = False) -> Floats:
        """A number from 0 to `most` for each label, from an array, a mapping or a Series.

        With `as_printed`, a short float stands for the decimal that it prints as.
        """
        keys = _keys(given)
        if isinstance(given, Mapping):
            values = np.fromiter(given.values(), object, len(given))
        elif isinstance(given, list | tuple) and not set(map(type, given)) <= {int, float}:
            values = np.fromiter(given, object, len(given))
        elif np.ma.is_masked(given):
            values = np.where(np.ma.getmaskarray(given), np.array(None), given)
        else:
            values = as_numpy(given)
        if values.ndim != 1:
            raise bad_argument(
                argument,
                f" must be one number for each {self.noun}: a 1-D array in order, "
                "or a mapping or Series by label",
            )
        if keys is not None:
            values = values[np.argsort(self._match(argument, keys))]
        if len(values) != self.size:
            raise bad_argument(argument, f" has {len(values)} values for {self.size} {self.noun}s")
        if as_printed and values.dtype.kind == "f" and values.itemsize < 8:
            values = values.astype(str).astype(np.float64)
        if values.dtype.kind in "biuf":
            amounts: Floats = values.astype(np.float64) + 0.0
        else:
            amounts = np.array([_as_float(value, most, as_printed) for value in values.tolist()])
            amounts += 0.0
        wrong = np.flatnonzero(~((amounts >= 0) & (amounts <= most)))[:1]
        if len(wrong):
            raise bad_argument(
                argument,
                f" of {self.noun} {self.at(wrong).tolist()[0]!r} must be a number "
                f"from 0 to {most:g}, not {values[wrong].tolist()[0]!r}",
            )
        amounts.flags.writeable = False
        return amounts

    def _match(self, argument: str, keys: list[Any]) -> Positions:
        """The position of each key, provided that every label is there once."""
        try:
            positions = np.array([self.locate(argument, key) for key in keys], np.int64)
        except InputError as error:
            hint = "it is matched by label; pass an array to go by order"
            raise worded(InputError, *error._parts, f" ({hint})") from None
        counts = np.bincount(positions, minlength=self.size)
        for wrong, fault in ((counts > 1, "more than one value"), (counts == 0, "no value")):
            if wrong.any():
                labels = list_labels(self.at(np.flatnonzero(wrong)).tolist())
                raise bad_argument(argument, f" has {fault} for {self.noun} {labels}")
        return positions

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in self.__dict__.items() if name != "_position"}


def _keys(values: Any) -> list[Any] | None:
    """The labels of a mapping or a Series, which is never matched by row order."""
    if isinstance(values, Mapping):
        return list(values)
    index = getattr(values, "index", None)
    return None if index is None or callable(index) else list(index)


def _as_float(value: Any, most: float, as_printed: bool) -> float:
    if isinstance(value, np.floating):
        value = float(str(value) if as_printed else value)
    number = isinstance(value, numbers.Real | Decimal)
    return float(value) if number and value == value and abs(value) <= most else np.nan


def _label_array(noun: str, labels: Iterable[Any]) -> Labels:
    """Integers as int64, and anything else as Python objects, so that no label changes type."""
    if isinstance(labels, str | bytes) or not np.iterable(labels):
        raise InputError(f"{noun}s must be a sequence of labels, not {labels!r}")
    if isinstance(labels, np.ndarray) and labels.ndim == 1 and labels.dtype.kind == "i":
        return labels.astype(np.int64)
    # An Arrow array yields scalars of its own, which equal no Python value.
    labels = labels.to_pylist() if hasattr(labels, "to_pylist") else labels
    names = [name.item() if isinstance(name, np.generic) else name for name in labels]
    if all(type(name) is int and abs(name) < 2**63 for name in names):
        return np.array(names, np.int64)
    return np.fromiter(names, object, len(names))


def list_labels(labels: list[Any], most: int = 5) -> str:
    """A few labels for a message."""
    shown = ", ".join(map(repr, labels[:most]))
    return shown if len(labels) <= most else f"{shown} and {len(labels) - most} more"


def key(label: Any) -> str:
    """An id as text. An accent counts the same whether it is one character or two."""
    return unicodedata.normalize("NFC", str(label))


def spelling_hint(wanted: Sequence[str], present: Sequence[str]) -> str:
    """Spreadsheets drop leading zeros and add ".0", which makes another id."""

    def loose(label: str) -> str:
        return re.sub(r"^0+|(?<=\d)\.0+$", "", label.casefold())

    spellings = {loose(label): label for label in present}
    for label in wanted:
        if (other := spellings.get(loose(label), label)) != label:
            return f"; ids are text, so {label!r} is not {other!r}"
    return ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
