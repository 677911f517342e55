"""The tuning numbers of executors and checkpoints."""


class SharingParameters:
    """For a proof on an executor."""

    shortest_task: float = 1e8
    longest_task: float = 2e9
    """This much is lost with a worker."""
    task_share: float = 1 / 20
    """Between those, a task gets this share of each worker's work on the tree so far."""
    spare_tasks: int = 2
    """Tasks wait in the executor, so that a worker need not wait for one: this many,"""
    spare_share: float = 0.5
    """or this share of the workers."""
    silent_seconds: float = 20
    """Without an answer for so long, the proof goes on at home until one comes."""
    tolerated_failures: int = 3
    """The executor is given up after this many more failures in a row than it has workers."""


class SavingParameters:
    """For checkpoints."""

    share: float = 1 / 20
    """Saves lie this share of the run's time apart, and take no more than this share of it."""
    least_seconds: float = 1
    most_seconds: float = 60


SHARING = SharingParameters()
SAVING = SavingParameters()
