"""The tuning numbers for capacities."""


class CapacityParameters:
    """A *pair* is a client and a site within reach."""

    pair_unit: float = 20
    """Steps that a pair adds to a question's unit."""
    most_pairs: float = 1e6
    """With more pairs than this, a question has only the heuristic and the plain cover,"""
    work_per_pair: float = 5000
    """until the run has done this much work for each pair,"""
    pairs_in_memory: float = 5e7
    """and up to this many."""
    sampled_clients: int = 64
    """The number of pairs is estimated from these."""
    large_unit: float = 3e5
    """The unit of a question with too many."""
    initial_work: float = 1e9
    """For the assignment to the sites of `initial`."""
    kept_questions: int = 4
    """Those whose search, bound and MILP can be resumed."""
    patterns_per_client: float = 20
    """A site with more patterns for each client in its reach gets assignment variables."""
    longest_search: float = 4e7
    """The most steps in one turn of the search, so that HiGHS's answer is soon heard,"""
    least_search: float = 20
    """or this many units, if that is more."""
    first_restart: float = 1500
    """Units of search before it starts afresh."""
    restart_growth: float = 1.15
    """Each start gets this much more than the last."""
    ask_work: int = 300_000
    """What a turn on a question takes, however little there is left to do."""
    longest_proof: float = 1.5e8
    """The most steps in one turn of the provers."""
    plain_share: float = 0.25
    """The plain cover's work, as a share of the Lagrangian's."""
    hall_share: float = 0.05
    """The Lagrangian's share where the search can refute as well: with large, fixed clusters."""
    tree_trial: float = 500
    """Units for the tree before HiGHS gets any,"""
    work_before_milp: float = 500
    """and the run's work by then, as a multiple of the pairs to the power 1.5."""
    least_tree_share: float = 0.1
    """The tree's share of the provers' work while none of it is closed."""
    share_per_progress: float = 20
    most_tree_share: float = 0.8
    root_call_work: float = 4000
    """Steps that HiGHS takes between two callbacks for each nonzero, at its root,"""
    tree_call_work: float = 300
    """and in its tree."""

    # The coarse search.
    large_cluster: float = 50
    """With more clients to a center, it runs beside the search on whole questions."""
    groups_per_center: tuple[int, ...] = (12, 40, 120)
    """Its levels."""
    pool_per_center: int = 12
    """Sites from everywhere, and as many again from near the centers,"""
    central_share: float = 0.1
    """which is at this share of the clients."""
    first_stride: float = 0.08
    """The share of the radius by which the first level aims lower."""
    next_stride: float = 0.02
    """The same for each later level."""
    stride_decay: float = 3
    """A miss divides it by this."""
    least_stride: float = 0.004
    """Below this, the next level takes over."""
    floor_ratio: float = 1.4
    """It aims at most this far above the plain radius, or above one that it has missed."""
    plain_ratio: float = 1.08
    """From the plain cover's centers, it aims at most this far above their radius."""
    coarse_search: float = 100
    """Units of search in a step, times the number of times that it has been through its levels."""
    longest_coarse_search: float = 2e8
    """The most steps that those units come to."""
    least_polish_gain: float = 0.003
    """Recentering and shortening trips are repeated while they gain this share of the radius."""
    promise: float = 0.5
    """The promise of a question whose MILP has not taken long yet,"""
    stalled_promise: float = 0.2
    """and afterwards."""
    stalled_share: float = 0.25
    """It has taken long once it has had this share of the run's work."""


CAPACITY = CapacityParameters()
