"""Everything that pcenter raises or warns."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeVar

_Error = TypeVar("_Error", bound="PCenterError")
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Argument(NamedTuple):
    """A keyword in a message, with its value if that matters. The command line shows its flag."""

    name: str
    value: object = None

    @property
    def choices(self) -> tuple[object, ...]:
        return self.value if isinstance(self.value, tuple) else (self.value,)

    def __str__(self) -> str:
        if isinstance(self.value, str | tuple):
            return f"{self.name}=" + " or ".join(f'"{choice}"' for choice in self.choices)
        if isinstance(self.value, float):
            return f"{self.name} = {self.value:g}"
        return self.name if self.value is None else f"{self.name} = {self.value}"


class PCenterError(Exception):
    """The base of pcenter's errors."""

    __module__ = "pcenter"
    _parts: Sequence[object] = ()


def worded(kind: type[_Error], *parts: object, **attributes: Any) -> _Error:
    """An error that keeps the parts of its message, so that a caller can word them anew."""
    error = kind("".join(map(str, parts)), **attributes)
    error._parts = parts
    return error


def bad_argument(name: str, *fault: object) -> InputError:
    """The message is the argument's name, and then the `fault`."""
    return worded(InputError, Argument(name), *fault)


class InputError(PCenterError, ValueError):
    """An argument or a file is wrong. The message names the cause and the place."""

    __module__ = "pcenter"


class InfeasibleError(PCenterError):
    """No choice of p sites reaches every client.

    Attributes
    ----------
    clients
        The labels of the clients that reach no usable site at all, if there are any.
    """

    __module__ = "pcenter"

    def __init__(self, message: str, clients: Sequence[Any] = ()) -> None:
        super().__init__(message)
        self.clients = list(clients)


class CertificateError(PCenterError):
    """A certificate does not prove its claim. The message says why."""

    __module__ = "pcenter"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended the run. ``except Exception`` does not swallow it.

    Attributes
    ----------
    result
        The best so far, of the type that the interrupted function returns.
    """

    __module__ = "pcenter"

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


class PCenterWarning(UserWarning):
    """The input is usable, but probably not what was meant."""

    __module__ = "pcenter"


def warn(message: str) -> None:
    """Warn at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back is not None and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, PCenterWarning, stacklevel=level)
