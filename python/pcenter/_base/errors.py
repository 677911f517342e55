"""Everything that pcenter raises or warns."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any


class PCenterError(Exception):
    """The base of pcenter's errors."""

    __module__ = "pcenter"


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
