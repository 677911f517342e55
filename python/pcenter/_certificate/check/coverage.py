"""Which sites are in which rows, and why the kept sites can stand in for all others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..._base.errors import CertificateError
from ..._base.types import Positions
from ..data import Mask
from .tree import Row


class Coverage:
    def __init__(self, num_rows: int, num_sites: int, kept: Positions) -> None:
        self.kept = kept
        self.rows: list[Row] = []
        """Over the kept sites, each by its place among them."""
        self._bits = np.zeros((num_rows // 8 + 1, num_sites), np.uint8)

    def append(self, members: Mask, needs: int = 1, site: int = -1, coefficient: int = 1) -> None:
        """A row, in which one `site` may count for more than 1."""
        byte, bit = divmod(len(self.rows), 8)
        self._bits[byte] |= members.view(np.uint8) << np.uint8(bit)
        entries = np.flatnonzero(members[self.kept])
        if site >= 0:
            if site not in self.kept:
                raise CertificateError(f"site {site} would exempt a client, but is not kept")
            entries = entries.repeat(np.where(self.kept[entries] == site, coefficient, 1))
        self.rows.append((entries, needs))

    def members(self, row: int) -> Mask:
        return np.asarray(self._bits[row // 8] & np.uint8(1 << row % 8) > 0)

    def check(self) -> None:
        for _ in self.substitutes():
            pass

    def substitutes(self) -> Iterator[tuple[list[int], list[int], list[int]]]:
        """Sites that are not kept and share all their rows; those rows; and as many kept sites that
        are in all of them as any of them needs.

        In a plan that opens such a site, one of the kept ones is closed and can take its place, or
        they satisfy its rows alone.
        """
        masks, kept = [], self.kept.tolist()
        for columns, _ in self.rows:
            mask = np.zeros(len(kept), bool)
            mask[columns] = True
            masks.append(int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little"))
        dropped = np.delete(np.arange(self._bits.shape[1]), self.kept)
        twins: dict[bytes, list[int]] = {}
        for pattern, site in zip(map(bytes, self._bits.T[dropped]), dropped.tolist(), strict=True):
            twins.setdefault(pattern, []).append(site)
        for pattern, sites in twins.items():
            bits = np.unpackbits(np.frombuffer(pattern, np.uint8), bitorder="little")
            rows, in_all, needs = np.flatnonzero(bits).tolist(), -1, 0
            for row in rows:
                in_all &= masks[row]
                needs = max(needs, self.rows[row][1])
            if in_all.bit_count() < needs:
                who = (
                    "no kept site covers" if needs == 1 else f"fewer than {needs} kept sites cover"
                )
                raise CertificateError(f"{who} all the clients that site {sites[-1]} covers")
            chosen = []
            for _ in range(needs):
                column = in_all.bit_length() - 1
                in_all ^= 1 << column
                chosen.append(kept[column])
            yield sites, rows, chosen
