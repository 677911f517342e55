"""Work is counted in steps of about a nanosecond, so that runs repeat on any machine."""


class Work:
    """What things take, in steps."""

    per_second: float = 8.5e8
    """Steps that one thread does in a second, for planning within a time limit."""
    turn: int = 50_000
    """Steering one turn from Python."""
    row: float = 50
    """A row of a question, where an entry takes one step."""
    sorted_client: int = 100
    """Each client that NumPy sorts."""
    pivot: float = 60
    """A pivot in HiGHS, for each row and column of its model."""
    highs_call: float = 1e6
    """Any call of HiGHS, besides its pivots."""


def steps(work: float) -> int:
    """Work as the native code takes it."""
    return int(min(work, 1e15))
