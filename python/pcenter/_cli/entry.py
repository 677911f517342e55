"""Runs one command, and turns whatever goes wrong into a line and an exit code."""

from __future__ import annotations

import os
import warnings
from collections.abc import Sequence

from .._base.errors import (
    CertificateError,
    InfeasibleError,
    InputError,
    PCenterError,
    PCenterWarning,
)
from .._base.extras import MissingExtraError
from .commands import COMMANDS, Exit
from .console import Console
from .parser import UsageError, build_parser, with_flags


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit code."""
    console = Console()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", PCenterWarning)
            warnings.showwarning = lambda message, *_, **__: console.warn(str(message))
            return int(_run(argv, console))
    except KeyboardInterrupt:
        console.error("stopped by Ctrl-C", "interrupted")
        return int(Exit.INTERRUPTED)
    except Exception as error:
        if os.environ.get("PCENTER_TRACEBACK"):
            raise
        return int(_explain(error, console))


def _run(argv: Sequence[str] | None, console: Console) -> int:
    try:
        arguments = build_parser().parse_args(argv)
    except SystemExit:
        console.print("", end="")
        return Exit.SOLVED
    console.quiet = arguments.quiet
    return COMMANDS[arguments.command](arguments, console)


def _explain(error: Exception, console: Console) -> Exit:
    if isinstance(error, InfeasibleError):
        console.error(with_flags(error), "infeasible")
        return Exit.REFUTED
    if isinstance(error, CertificateError):
        console.error(str(error), "rejected")
        return Exit.REFUTED
    if isinstance(error, InputError | MissingExtraError | UsageError):
        console.error(with_flags(error))
        return Exit.BAD_INPUT
    if isinstance(error, MemoryError):
        console.error("there is not enough memory for this instance")
    elif isinstance(error, PCenterError):
        console.error(str(error))
    else:
        console.error(f"{type(error).__name__}: {error}", "internal error")
        console.note("This is a bug in pcenter. PCENTER_TRACEBACK=1 shows where it happens.")
    return Exit.NO_ANSWER
