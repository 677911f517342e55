"""Writes the model and the proof, both or neither."""

from __future__ import annotations

import os
from contextlib import ExitStack
from typing import Any

from ..._base.errors import InputError
from ..._base.files import PathLike, replacing
from ..._instance import Instance, as_instance
from ..certificate import Certificate
from ..data import data_of
from ..format.parse import loaded
from .cover import refute_cover
from .model import Model
from .outliers import refute_partial_cover
from .syntax import Proof


def file_names(stem: PathLike) -> list[str]:
    if not isinstance(stem, str | os.PathLike) or not os.path.basename(stem):
        raise InputError(f"cannot write {stem!r}: name the files, without their suffixes")
    return [os.fspath(stem) + suffix for suffix in (".opb", ".pbp")]


def write_veripb(instance: Instance, claim: Certificate, stem: PathLike) -> None:
    with ExitStack() as stack:
        # Neither file takes its name until both are written and closed.
        scratches = [stack.enter_context(replacing(name)) for name in file_names(stem)]
        opb, pbp = (
            stack.enter_context(scratch.open("w", encoding="ascii", newline="\n"))
            for scratch in scratches
        )
        model, proof = Model(opb, data_of(instance), claim), Proof(pbp)
        if claim._refutation.bound == 0:
            contradiction = model.write_impossible_row()
            proof.begin(model.size)
        elif claim._outliers:
            contradiction = refute_partial_cover(model, proof, claim)
        else:
            contradiction = refute_cover(model, proof, claim._refutation)
        proof.conclude(contradiction)


def translate(instance: Any, certificate: Certificate, stem: PathLike) -> None:
    """`write_veripb`, for a certificate that is not yet loaded."""
    instance = as_instance(instance)
    with loaded(certificate, instance.shape) as claim:
        write_veripb(instance, claim, stem)
