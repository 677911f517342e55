"""The text of constraints, and of the rules of VeriPB's proof format 3.0.

Constraints go by number: the model's from 1, and then each that a rule adds.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import IO


def site_names(sites: Iterable[int]) -> list[str]:
    return [f"x{site}" for site in sites]


def terms(variables: Sequence[str], prefix: str = "1 ") -> str:
    """Their sum, each after a `prefix` such as ``1 ~``."""
    return prefix + f" {prefix}".join(variables) if variables else ""


def at_least(count: int, variables: Sequence[str]) -> str:
    return f"{terms(variables)} >= {count}"


def at_most(count: int, variables: Sequence[str]) -> str:
    return f"{terms(variables, '-1 ')} >= {-count}"


def total(addends: Iterable[int | str]) -> str:
    """Their sum in reverse Polish notation. Each addition takes time for both of its sides, so
    they are added in pairs, then pairs of pairs, and so on."""
    words = [
        f"{addend}{' +' * ((count & -count).bit_length() - 1)}"
        for count, addend in enumerate(addends, 1)
    ]
    return " ".join(words) + " +" * (len(words).bit_count() - 1)


def combination(multiples: Iterable[tuple[int | str, int]]) -> str:
    """The sum of these constraints, each times its factor, for `Proof.derive`."""
    return total(
        constraint if factor == 1 else f"{constraint} {factor} *"
        for constraint, factor in multiples
        if factor
    )


class Proof:
    """Each rule returns the number of the constraint that it adds."""

    def __init__(self, file: IO[str]) -> None:
        self._write, self.last = file.write, 0

    def begin(self, size: int) -> None:
        self._write(f"pseudo-Boolean proof version 3.0\nf {size};\n")
        self.last = size

    def conclude(self, contradiction: int) -> None:
        self._write(f"output NONE;\nconclusion UNSAT : {contradiction};\n")
        self._write("end pseudo-Boolean proof;\n")

    def _add(self, line: str) -> int:
        self._write(line + "\n")
        self.last += 1
        return self.last

    def derive(self, polish: str) -> int:
        """By cutting planes. The empty sum is ``0 >= 0``."""
        return self._add(f"pol {polish};" if polish else "rup >= 0;")

    def weaken(self, constraint: str, stronger: int) -> int:
        return self._add(f"ia {constraint} : {stronger};")

    def propagate(self, constraint: str, reasons: Iterable[int]) -> int:
        """By unit propagation from its negation and the `reasons`."""
        return self._add(f"rup {constraint} : ~ {' '.join(map(str, reasons))};")

    def assume_not(self, constraint: str) -> int:
        """Adds the negation. `end` takes a contradiction, and then adds the constraint."""
        return self._add(f"pbc {constraint} : subproof")

    def repair(self, constraint: str, zeros: Sequence[str] = (), ones: Sequence[str] = ()) -> int:
        """Claims that a solution which breaks the constraint stays one, and keeps it, if these
        variables are set. Adds the negation, from which to derive what VeriPB would not see alone.
        `end` adds the constraint."""
        witness = [f"{name} 0" for name in zeros] + [f"{name} 1" for name in ones]
        return self._add(f"red {constraint} : {' '.join(witness)} : subproof")

    def end(self, contradiction: int | None = None) -> int:
        """What was derived since the subproof began is forgotten."""
        return self._add("qed;" if contradiction is None else f"qed : {contradiction};")

    def forget(self, constraints: Iterable[int]) -> None:
        self._write(f"del id {' '.join(map(str, constraints))};\n")

    def forget_between(self, first: int, last: int) -> None:
        self._write(f"del range {first} {last + 1};\n")
