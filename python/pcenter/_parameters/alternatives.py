"""The tuning numbers of `alternatives`. Work is in steps, and a *solve* is the work that the best
radius took."""


class AlternativesParameters:
    radius_share: float = 0.6
    """Of a time limit, for the best radius. It also gets what the rest leaves over."""
    diversity_share: float = 0.5
    """Of the time that is then left, for unlike plans. Essential sites get the remainder."""
    least_solve: float = 1e6
    most_solve: float = 5e9
    """A solve counts as at least and at most this much."""

    # Swaps on the whole cover matrix.
    pair_work: float = 10
    """To list a pair of a client and a site within the limit. That may take a solve,"""
    few_pairs: float = 1e6
    """but so many are always listed,"""
    most_pairs: float = 3e7
    """and never more."""
    sampled_clients: int = 64
    """To estimate the pairs."""
    patience: float = 0.1
    """Solves without a gain, after which the swaps end."""
    site_patience: float = 0.04
    """Likewise for the swaps that seek a plan without one site,"""
    later_patience: float = 0.005
    """and for those from each plan that the engine then finds."""
    patience_per_swap: float = 200
    """None is more than this for each pair of a center and a site,"""
    patience_share: float = 0.05
    """or this share of a time limit, divided among the plans or the sites."""
    most_revisited: int = 20
    """Up to so many plans are each sought again, now unlike all the others,"""
    revisits: int = 10
    """at most so often,"""
    revisit_work: float = 0.4
    """and while that has taken fewer solves than this."""

    # Questions to the engine.
    attempt: float = 0.5
    """Solves for a question that may stay open,"""
    attempts: float = 4
    """and for all those that lead to one plan,"""
    least_attempts: float = 3e7
    """or this much work."""
    first_proof: float = 0.1
    """Solves for the first try at each site that may be essential."""
    proof_growth: float = 8
    """Under a time limit, an open proof is tried again with so many times the work."""

    # Twins.
    twin_share: float = 1 / 8
    """At first a center has this share of the sites per center for twins,"""
    twin_decay: int = 3
    """and so many times fewer whenever no plan is found without them,"""
    fewest_twins: int = 3
    """down to this many."""
    twin_cells: float = 3e7
    """Twins are sought if that reads at most so many distances, or as many as a solve has steps."""

    # The answer.
    selection_work: float = 2e5
    """Centers compared in the search for the most unlike plans of the pool."""
    late_results: int = 10
    """So many plans are returned even when time is up."""
    compared_clients: int = 256
    """Two plans' trips are compared on a sample of this size."""


ALTERNATIVES = AlternativesParameters()
