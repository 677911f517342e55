"""What the variants' searches for witnesses have in common."""


class SeparationTuning:
    """For variants that choose witnesses by an LP's solution."""

    least_fraction: float = 1e-3
    """A site that is open less than this is ignored."""
    sample_per_witness: float = 20
    """The most clients, for each witness, that are checked against the LP's solution."""
    spare_witnesses: int = 16
    """Clients that join the witnesses in a round, however few those are."""
