"""Numbers separated by white space, as OR-Library, TSPLIB, DIMACS and TNTP write them."""

from __future__ import annotations

import itertools
import re

import numpy as np

from ..._base.errors import InputError
from ..._base.types import Floats, Positions
from ..._instance.labels import counted
from ..._tables.content import Content

_WORD = re.compile(rb"\S+")
# A node on no edge takes no room in the file, so only a header could promise very many.
_MOST_LONE_NODES = 1000


class Words:
    """The numbers in a stretch of a file. An error names the line of the one at fault."""

    def __init__(self, content: Content, start: int = 0, end: int | None = None) -> None:
        self._content, self._start = content, start
        self._text = content.data[start:end]
        words = self._text.split()
        try:
            self.values: Floats = np.fromiter(map(float, words), np.float64, len(words))
        except ValueError:
            self.values = np.fromiter(map(number_or_nan, words), np.float64, len(words))
        for at in np.flatnonzero(~np.isfinite(self.values))[:1]:
            raise self.error(at, f"{words[at][:40].decode(errors='replace')!r} is not a number")

    def error(self, at: int | np.integer, message: str) -> InputError:
        word = next(itertools.islice(_WORD.finditer(self._text), int(at), None), None)
        offset = len(self._text.rstrip()) if word is None else word.start()
        return self._content.error(message, self._content.line_at(self._start + offset))

    def check_rows(self, width: int, meaning: str) -> None:
        """Every line must hold `width` numbers, lest one slip shift all that follow."""
        blank = np.frombuffer(b" " + self._text, np.uint8) <= ord(" ")
        starts = np.flatnonzero(blank[:-1] & ~blank[1:])
        breaks = np.flatnonzero(np.frombuffer(self._text, np.uint8) == ord("\n"))
        counts = np.bincount(np.searchsorted(breaks, starts))
        for line in np.flatnonzero((counts != 0) & (counts != width))[:1]:
            message = f"expected {width} numbers ({meaning}), found {counts[line]}"
            raise self.error(counts[:line].sum(), message)

    def nodes(self, places: slice, least: int, most: int) -> Positions:
        values = self.values[places]
        wrong = (values < least) | (values > most) | (values != np.floor(values))
        for at in np.arange(len(self.values))[places][wrong][:1]:
            message = f"{self.values[at]:.15g} is not a node number from {least} to {most}"
            raise self.error(at, message)
        return values.astype(np.int64)

    def lengths(self, places: slice) -> Floats:
        values = self.values[places]
        for at in np.arange(len(self.values))[places][(values < 0) | (values >= 2**53)][:1]:
            fault = "negative" if self.values[at] < 0 else "too large to hold exactly"
            raise self.error(at, f"the distance {self.values[at]:.15g} is {fault}")
        return values


def check_node_count(content: Content, nodes: int, edges: int, line: int) -> None:
    if not 0 < nodes <= 2 * edges + _MOST_LONE_NODES:
        raise content.error(f"{counted(edges, 'edge')} cannot join {counted(nodes, 'node')}", line)


def number_or_nan(word: bytes | str) -> float:
    try:
        return float(word)
    except ValueError:
        return np.nan
