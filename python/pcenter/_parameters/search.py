"""The tuning numbers of the engine and its variants."""


class Parameters:
    """Work is counted in steps of about a nanosecond. A subproblem's *unit* is the work of a few
    passes over it, and *effort* multiplies what a pass spends."""

    # The passes over one subproblem.
    first_search: float = 5
    """Units of search before the bound is tried. Most covers are found at once."""
    search: float = 20
    """Units of search after the bound has failed."""
    bound: float = 60
    """Units for the LP bound."""
    least_proof_share: float = 0.1
    """The prover's work, as a multiple of the search's, when a proof looks out of reach."""
    most_proof_share: float = 8.1
    """The same when a proof looks certain."""
    effort_growth: float = 1.5
    """Each exact pass gets this much more effort than the last."""
    most_effort: float = 1e9
    """A variant may cut its turns short, and then there are thousands of passes."""
    effort_decay: float = 3
    """A better solution divides the effort by this, since the next question may be easy."""

    # The schedule. Activities share the work in proportion to their weights.
    primal_weight: float = 1
    gaining_primal_weight: float = 3
    """Also while its last question is as likely as not to be refuted."""
    heuristic_weight: float = 1
    gaining_heuristic_weight: float = 5
    heuristic_lead: float = 3e8
    """A heuristic that is ready at the start gets this times its weight before the first round."""
    lp_weight: float = 0.15
    gaining_lp_weight: float = 1.5
    first_bound_weight: float = 10
    """For the LP while the bound is 0,"""
    first_bound_tries: int = 12
    """until it has missed this often."""
    idle_lp_turns: int = 6
    """After this many misses in a row the LP has half its weight, and branching starts."""
    branching_weight: float = 0.6
    foreseen_branching_weight: float = 8
    """For branching once trees have forecasts, unless the last question's has promise."""
    hopeless_weight: float = 0.05
    """For branching, when even its smallest stride has no promise."""
    usual_gap: float = 0.06
    """The LP's weights are for this gap, and are in proportion to it,"""
    widest_gap: float = 0.18
    """up to this one."""
    least_urgency: float = 0.15
    """What is left of the LP's and branching's weights when a proof looks certain."""
    least_gain: float = 0.03
    """An activity gains when it closes this share of the gap."""
    patience: float = 2.5
    """It counts as gaining until its work is this many times that at its last gain,"""
    trial_work: float = 1e8
    """and this much more."""
    turn_work: int = 50_000
    """What steering a turn from Python takes."""
    longest_slice: int = 500_000_000
    """A longer turn is cut into slices, between which a run is saved and reports on its tree."""
    large_tree: float = 3e8
    """A tree that has taken this much is worth reporting on, and sharing with an executor."""
    stride_growth: float = 1.5
    """After a success, in the dual and the local search."""

    proof_horizon: float = 30
    """A proof looks certain if it is forecast to take no more than this times the work so far,"""
    least_horizon: float = 5e8
    """counting this much besides,"""
    steps_per_second: float = 8.5e8
    """and if at this speed on each thread it ends within the time limit,"""
    least_budget_left: float = 0.2
    """of which this share always counts as left, since the machine may be faster."""

    # The primal search.
    finest_stride: float = 0.003
    """After a miss this close to the radius, only the question just below it is left."""
    geometric_ratio: float = 1e4
    """Bounds that differ by more than this factor are bisected at their geometric mean."""
    upper_bound_rounds: int = 200
    """The most rounds for the upper bound of Ales and Elloumi's methods."""
    upper_bound_search: float = 200
    """Units of search in each of them."""

    # The dual search. Its strides are shares of the gap.
    dual_delay: float = 2e8
    """Runs with less work than this are over before anyone would ask for their bound."""
    first_bound_delay: float = 2e7
    """The same while the bound is 0."""
    dual_turn: float = 300
    """Units for one turn."""
    dual_turn_share: float = 1 / 25
    """In a long run a turn is this share of all work so far."""
    first_dual_stride: float = 0.4
    first_branching_stride: float = 0.15
    least_dual_stride: float = 0.04
    most_dual_stride: float = 0.5
    promise_to_finish: float = 0.4
    """With less promise than this, a smaller radius is tried rather than the tree finished."""
    bound_horizon: float = 3
    bound_share: float = 0.85
    """The same if the tree is forecast to take more than this share of so many times the work so
    far, or of the time left."""
    aimed_share: float = 0.27
    """The next radius is one whose tree should take this share of that."""
    tree_exponent: float = 6.5
    """A tree grows as the radius to the power of this times p: in the plane, the centers needed
    go with the radius to the power -2, and each that the LP falls short is a factor of about 30."""
    telling_tree: float = 1000
    """A tree that ended within so many units tells little about larger ones."""
    most_foreseen_stride: float = 0.8
    least_retreat: float = 0.8
    """A tree that is given up shortens the stride by at least this factor."""
    closed_gap: float = 1e-4
    """Within this gap a question is as hard as the last one, and tells a user nothing."""

    # The plain cover.
    row_unit: float = 50
    """Steps that a row adds to the unit, where an entry adds one."""
    build_unit: float = 1 / 40
    """The share of the work of building a question that counts toward its unit."""
    all_clients_after: float = 3
    """With all clients as witnesses no cover is found in vain, and the LP bound is at its best.
    That pays after this many times the likely size of their matrix, times its rows' length."""
    all_clients_delay: float = 6
    """A factor on that while the local search does the same job on a smaller matrix."""
    longest_row: float = 60
    """Dominance seldom leaves longer rows than this."""
    most_clients_per_center: float = 160
    """With more, the matrix of all clients never pays."""
    salvage_after: float = 3e7
    """A failed search of this much work has missed so few that its centers are worth a check."""
    new_witness_ratio: float = 1.2
    """An LP bound that failed is tried again once the witnesses have grown by this factor."""
    near_lp_gap: float = 4.5
    """Cuts and branching can close an LP gap of this many centers,"""
    gap_share: float = 0.05
    """and this share of the centers besides,"""
    multicover_gap_share: float = 0.015
    """or this share with backup or quotas."""
    near_root_gap: float = 3.5
    """Branching seldom gains more centers than this over the root's bound."""
    promise_of_near: float = 0.5
    """The promise of a question within those gaps, until its tree can be judged."""
    promise_of_stalled: float = 0.03
    """The same when none of the tree is closed."""
    promise_per_progress: float = 20
    """A tree that is a twentieth closed is very likely to be finished."""
    kept_columns: float = 0.1
    """With at most this share of the sites for columns, a slow question's search goes on with them
    when rows are added,"""
    kept_search: float = 30
    """for this many passes."""
    scattered_share: float = 0.25
    """A question whose largest part has less than this share of it goes straight to the prover,"""
    least_scattered_unit: float = 1e5
    """unless it is so small that looking for parts would cost more than it saves."""
    highs_after: float = 600
    """Units of search before `prover="highs"` starts a MILP, which cannot be paused."""
    too_large_after: float = 18_000
    """The same for a question that is too large for the native prover."""
    pivot_work: float = 60
    """Steps that a pivot in HiGHS takes for each row and column of its model."""
    solve_work: float = 1e6
    """Steps that any call of HiGHS takes besides."""

    # Its witnesses for the LP bound.
    first_dual_witnesses: int = 10
    """For each center, drawn from the primal search's."""
    dual_witness_intake: float = 0.3
    """The share by which each LP adds to them."""
    dual_witness_turnover: float = 0.75
    """Those dropped for each one added. With fewer the LP grows slow; with more it cycles."""
    sample_per_witness: float = 20
    """The most clients that are checked against the fractional cover."""
    sample_growth: float = 1.4
    """Their number grows by this while checking them is cheaper than the LP."""
    sorting_work: int = 100
    """Steps for each of them, besides its distances."""
    idle_dual: float = 0.1
    """A witness whose recent duals sum to more is never dropped."""
    least_fraction: float = 1e-3
    """A site that is open less than this is ignored."""

    # Its local search.
    slow_question: float = 1e7
    """The local search starts once a question takes this much work to build,"""
    local_sites: float = 80
    """if there are this many sites to a center. Otherwise a pool would hold most of them."""
    local_after_witnesses: int = 200
    """With fewer witnesses, the whole question is easy to search."""
    pool_question: float = 100
    """A pool takes a few passes over all clients, so it pays only beside whole questions of this
    many steps for each client."""
    relocation_clients: float = 500
    """With this many clients to a center, they behave like a continuum."""
    least_relocation_gain: float = 0.02
    """Relocation is repeated while it gains this share of the radius,"""
    many_centers: int = 300
    """or anything at all from this many centers on: a search would need many rounds."""
    most_local_stride: float = 0.04
    least_local_stride: float = 0.002
    stride_after_relocation: float = 0.005
    local_search: float = 50
    """Passes of search over a pool's matrix."""
    local_witnesses: float = 80
    """With more witnesses than this to a center, the slack ones are dropped,"""
    kept_witnesses: float = 0.6
    """down to this share of that."""

    # Outliers.
    few_pairs: int = 1 << 21
    """Up to this many pairs of a client and a site, every client is a witness."""
    ungrouped_pairs: int = 1 << 30
    """Beyond this many pairs of a witness and a site, one bit each, witnesses go in groups."""
    most_pairs: int = 1 << 31
    """Groups are refined up to this size, which memory allows."""
    most_reduced_witnesses: int = 4000
    """With more, few sites are dominated, and finding them costs more than it saves."""
    sampled_pairs: int = 1 << 27
    """The most pairs of a client and a site in the heuristic's sample."""
    spare_witnesses: int = 16
    """Random missed clients that join the worst ones, besides two for each center."""
    marginal_witnesses: float = 0.15
    """A candidate that fails adds at least this share of the clients that it was found for."""
    scattered_allowances: float = 3
    """The first bound comes from random clients with this many times the allowance,"""
    scattered_per_center: int = 10
    """and this many more for each center."""
    sample: int = 1000
    """Clients in the heuristic's sample,"""
    sample_per_center: int = 20
    """and this many more for each center."""
    least_interest: float = 0.003
    """How likely the nearest client is to be drawn, against one at the radius."""
    first_sample_stride: float = 0.2
    """The share of the radius by which the heuristic first aims lower."""
    least_sample_stride: float = 0.01
    focus_cycle: int = 6
    """Each failure draws the sample more from the farthest clients, in cycles of this length."""
    rest_ratio: float = 1.6
    """After a cycle, the heuristic rests until the run's work has grown by this factor."""
    sample_search: float = 100
    """Units of search on a sample."""
    most_partial_unit: float = 4e6
    """Annealing touches little of a large question, so its unit has a limit."""
    most_lp_unit: float = 1e6
    """The same for the LP bound, which gains more from new witnesses than from a long ascent."""
    witness_lives: int = 3
    """A witness of the LP bound is dropped after this many LPs without a price."""
    partial_intake: float = 0.5
    """Each LP adds to them this share of those with a price."""
    least_lack: float = 0.02
    """A client whose fractional cover is this close to 1 is not worth adding."""
    most_widenings: int = 5
    """An LP that new witnesses could help is repeated at most this often in a row."""
    partial_lp_share: float = 1 / 25
    """In a long run an LP may take this share of all work so far."""
    near_partial_gap: float = 1.2
    """Cuts and branching can close an LP gap of this many centers."""
    searched_columns: int = 100
    """After an LP, search goes on with this many columns for each center,"""
    load_noise: float = 0.03
    """those with the highest loads after this much noise."""
    milp_work: float = 5e7
    """With `prover="highs"`, the steps that an attempt is counted as."""
    milp_nodes: int = 300
    """Nodes of HiGHS in a first exact attempt."""
    attempt_growth: int = 4
    """HiGHS cannot be resumed, so each attempt gets this much more than the last."""

    # Ties, sweeps and `min_centers`.
    radius_share: float = 0.8
    """Of a time limit, when a tie-break follows."""
    tie_first_pairs: int = 1 << 23
    """Pairs that local search looks at before there is a bound, which finds better choices."""
    tie_turn_pairs: int = 1 << 25
    """Pairs that it looks at between two turns of a bound that has no tree."""
    tie_search_pairs: int = 1 << 28
    """Pairs that it looks at in the end, with outliers or without a tree."""
    tie_stored_pairs: int = 12_000_000
    """The most pairs to store. Each takes 12 bytes, and as much again for each node under way."""
    tie_first_turn: float = 1e8
    """Steps for the bound's first turn. Each later one gets as many as all before it."""
    tie_work: float = 1e10
    """Steps for the bound when there is no time limit."""
    tie_least_gain: float = 0.02
    """The bound has stalled when two turns in a row each close less than this share of the gap."""
    tie_nodes: int = 2000
    """Nodes of HiGHS for the least mean."""
    first_count_share: float = 1 / 16
    """Of a time limit, for one count, until counts on both sides of the hard ones are settled."""
    most_points_side_by_side: int = 200_000
    """A sweep solves several p at once up to this size. Each takes memory."""
    inherited_witnesses: int = 6
    """For each center, handed to another p. More enlarge each question by more than they save."""

    # `KCenter` without a time limit of its own.
    brief_work: float = 2e9
    """Two to ten seconds on one core."""
    brief_seconds: float = 20
    """Work is only looked at between turns, and a turn on a large problem can be long."""


PARAMETERS = Parameters()
