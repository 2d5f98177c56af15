"""The tuned numbers of `auto`, each with its reason. They were chosen on the plans in `benchmarks/`.

Temperatures are relative to what a typical bad move adds to the goal. Work is counted in rows visited,
which unlike time is the same on every computer. A pair is a range, drawn from with a uniform logarithm.
"""

from typing import NamedTuple

from solver.paper.walk.layout import OrderMove, SpeedMove

Range = tuple[float, float]


class MoveParameters(NamedTuple):
    #: Of the moves, those that go anywhere in the order; the others prefer places nearby.
    far_share: float = 0.1
    #: The same where a move looks for a partner of the right length, which is as likely to be far away as near.
    far_partner_share: float = 0.5
    #: A run that goes further misses its due dates.
    most_runs_passed: int = 4
    #: The chance that a job passes a run of its family on its way to another.
    further_run_share: float = 0.3
    #: A buffer under this share of a typical repair is not worth a row on paper.
    shortest_buffer: float = 0.02


#: How often each move is drawn, beside the others.
ORDER_WEIGHTS = {OrderMove.INSERT: 6, OrderMove.SWAP: 4, OrderMove.SHIFT_BLOCK: 1}
#: Where families form runs, most other moves to a far place add two changeovers.
ORDER_WEIGHTS_FOR_RUNS = {
    OrderMove.INSERT: 4,
    OrderMove.SWAP: 3,
    OrderMove.SHIFT_BLOCK: 1,
    OrderMove.SHIFT_RUN: 7,
    OrderMove.JOIN_RUN: 4,
    OrderMove.SWAP_BETWEEN_RUNS: 7,
}
SPEED_WEIGHTS = {
    SpeedMove.CHANGE_SPEED: 6,
    SpeedMove.TRANSFER_SPEED: 2,
    SpeedMove.MEET_DUE_TIME: 2,
    SpeedMove.FETCH_JOB: 2,
}
#: Where Lemma 2 holds, a job with a new speed belongs in a new place.
SPEED_WEIGHTS_BY_LEMMA = SPEED_WEIGHTS | {
    SpeedMove.FETCH_JOB: 3,
    SpeedMove.CHANGE_SPEED_AND_SORT: 5,
    SpeedMove.REPLACE_JOB: 4,
}


class BlockParameters(NamedTuple):
    """For the scan for two blocks to exchange."""

    #: Optimal orders with changeovers consist of runs of up to about this length, which must move whole.
    longest_block: int = 7
    #: In rows. A scan's work grows with its square.
    reach: int = 45
    #: Of the scans, those for blocks that lie apart: that breaks four links, where neighbours break three.
    apart_share: float = 0.5
    #: The setup time that an exchange may add is drawn for each scan, around this share of the mean changeover ...
    setup_allowance: float = 1.0
    #: ... and the first links that it makes may add this share of that.
    share_at_one_link: float = 0.6


class StretchParameters(NamedTuple):
    """For kicking and mending one stretch of rows at a time, where families form runs."""

    #: Of the walks, once the search has done so much work for each pair of jobs: until then whole walks gain faster.
    share: float = 0.8
    work_before: float = 400.0
    #: Long enough for ten runs or so, and short enough to be mended in a few milliseconds.
    rows: Range = (40.0, 110.0)
    #: So many rows after a stretch are timed with it, since they bear most of what it does.
    rows_after: int = 6
    #: Of the kicks, those that split a run, mostly a long one. Annealing joins runs readily, and seldom splits one.
    split_share: float = 0.6
    #: A run that goes further misses its due dates, and the mending only puts it back.
    most_runs_passed: int = 3
    #: Mending is short, and cool beside a whole walk: it must let single jobs follow the run, and not undo the kick.
    moves_for_a_row: float = 100.0
    heat: float = 0.4
    #: The temperature at which a mended stretch is kept though it is worse, beside the mending's: the next valley
    #: is often two kicks away.
    acceptance: float = 0.6


class Selection(NamedTuple):
    """The shares of a walker's walks that start from the recommended schedule, and from one drawn by its area."""

    recommended: float
    by_area: float


class ParentParameters(NamedTuple):
    #: Of the other walks, those that draw a λ and start from its best schedule; the rest start anywhere.
    by_weight_share: float = 0.35
    #: The λ of a walk; the second range pushes the safe end of the front, which often holds most of its area.
    risk_weights: Range = (0.03, 30.0)
    safest_risk_weights: Range = (8.0, 60.0)


class Style(NamedTuple):
    """Of a walker on the closed form."""

    parents: Selection
    long: bool
    lengths: Range = (0.0, 0.0)  # of long walks, as shares of the moves so far
    final_temperature: float = 0.002  # as a share of the first


class ExactParameters(NamedTuple):
    """For annealing on the closed form."""

    #: Short, cool walks polish the front. Long ones are hot enough to reach another valley.
    styles_by_lemma: tuple[Style, Style] = (
        Style(Selection(0.3, 0.4), long=True, lengths=(0.04, 0.3), final_temperature=0.004),
        Style(Selection(0.15, 0.15), long=False, final_temperature=0.004),
    )
    #: With due dates or changeovers a walk that is too long ends far behind the front. Other walkers seek the least
    #: total there, so the long walks go where the area is.
    styles_otherwise: tuple[Style, Style] = (
        Style(Selection(0.0, 0.5), long=True, lengths=(0.01, 0.12)),
        Style(Selection(0.3, 0.15), long=False),
    )
    #: Beside quick walkers that cannot see where in a job its failures fall, these must seek the least total too.
    styles_for_listed_ages: tuple[Style, Style] = (
        Style(Selection(0.5, 0.3), long=True, lengths=(0.02, 0.2)),
        Style(Selection(0.3, 0.15), long=False),
    )
    short_temperatures: Range = (0.001, 0.03)
    long_temperatures: Range = (0.02, 0.4)
    short_moves: Range = (1_200.0, 4_000.0)
    least_long_moves: int = 4_000
    #: λ drifts by about this much in its logarithm, which carries a walk along the front.
    weight_drift: float = 0.15
    #: The statistics that guide the moves go stale slowly, and cost several full pricings.
    accepts_between_refreshes: int = 100
    #: For each other move, so many go to jobs that a recovery could still speed up, which decide the risk.
    spare_moves: float = 0.6
    #: No single move is expected to save more than this share of the risk that it can affect ...
    most_saved: float = 0.3
    #: ... but one move in so many is not held to that.
    unscreened_period: int = 16
    #: For an order that a table has found: the first and last temperature, and the moves for each unit of its work.
    polishing_temperatures: tuple[float, float] = (0.012, 0.0005)
    polishing_moves_for_work: float = 0.002
    #: With fewer, the speeds have not settled, and a better order loses to its parent.
    least_polishing_moves_for_a_job: int = 400
    #: Of the moves, where buffers or services may be planned.
    idle_share: float = 0.2


class ScreenParameters(NamedTuple):
    """For the estimate of the risk that turns moves away before the closed form prices them."""

    #: In rows. A shorter move is cheap to price exactly from end to end.
    long_move: int = 8
    #: The rows between its ends count as shifted if they moved by no more rows than a block is long.
    most_offset: int = 6
    #: Of the failures before a move, so many are priced where it affects more than twice as many.
    sampled_rows: int = 8
    #: Of the chance that the machine lasts until the move's first effect. Later failures hardly count, and are not
    #: priced exactly, or not sampled.
    unlikely_share: float = 0.01
    unsampled_share: float = 1e-3
    #: A recovery may get so many rows further than it did before the move.
    further_rows: int = 6
    #: What a sample and a slope may be off by, as shares of the change that they give. Less turns good moves away.
    sampling_error: float = 0.2
    slope_error: float = 0.3
    #: An estimate that prices more than this share of the rows exactly saves nothing.
    most_exact_share: float = 0.75


class QuickParameters(NamedTuple):
    """For annealing on the quick price."""

    #: Above this temperature runs of jobs still move. Below it only single jobs and speeds do.
    freezing: float = 0.012
    #: Of the moves above and below it, those that change speeds. They are not screened, so they are dear.
    warm_speed_share: float = 0.06
    cool_speed_share: float = 0.3
    #: The screen allows for this share of the risk that a wait can affect. Without it, few useful waits are found.
    saved_by_waiting: float = 0.45
    #: And on average for this share of a row's risk from each row. More lets through moves that only cost time.
    margin: float = 0.1
    #: Of a walk's work. With more, a better order loses to its parent, whose speeds have settled.
    warm_share: float = 0.75
    #: The last temperature of the cool phase, as a share of its first.
    final_share: float = 0.05
    #: For each pair of jobs. A shorter walk could not mend what full heat undoes, so it gets less.
    work_for_full_heat: float = 1_000.0
    heat_exponent: float = 0.7  # of its share of that work
    #: With wear, every move shifts all later rows a little. They are not priced while that is worth less than this
    #: share of the temperature, and is under this share of a row's length.
    tolerance: float = 0.5
    longest_tolerance: float = 0.05
    #: Where wear multiplies times by more than this over the plan, single precision loses the first jobs.
    most_growth: float = 1e4
    #: Up to so many jobs the quick price's error is the largest one left, so an exact walker joins in.
    most_jobs_polished: int = 50


class QuickStyle(NamedTuple):
    """Of a walker on the quick price."""

    parents: Selection
    share: float  # of a generation's work
    lengths: Range  # of its walks, as shares of its work so far
    least_work_for_a_job: int
    temperatures: Range
    recombines: bool = False


#: The least total is the hardest to find, and the one that is recommended. These walks forget most of their parent.
_FOCUSED = QuickStyle(Selection(1.0, 0.0), 3.0, (0.05, 0.1), 50_000, (0.04, 0.08), recombines=True)
#: These find other orders for the rest of the front ...
_EXPLORING = QuickStyle(Selection(0.0, 0.5), 0.9, (0.02, 0.15), 20_000, (0.015, 0.1))
#: ... these settle the speeds, mostly of the recommended schedule ...
_POLISHING = QuickStyle(Selection(0.8, 0.1), 0.7, (0.05, 0.25), 10_000, (0.002, 0.015))
#: ... and these fill the gaps of the front.
_FILLING = QuickStyle(Selection(0.0, 0.3), 0.4, (0.002, 0.01), 3_000, (0.001, 0.01))
QUICK_STYLES = _FOCUSED, _FOCUSED, _EXPLORING, _POLISHING, _FILLING
#: Where failures come at listed ages, it matters when in a job they fall. Exact walkers then do most of the work.
QUICK_STYLES_FOR_LISTED_AGES = _FOCUSED._replace(share=1.0), _EXPLORING


class CrossoverParameters(NamedTuple):
    """For the walkers that recombine."""

    #: With fewer jobs the least total is soon found, so their share of the work shrinks, and the front gets the rest.
    jobs_for_full_share: int = 100
    least_share: float = 0.3
    #: For each pair of jobs. Walks soon grow to this length; beyond it, many parents gain more than a few better ones.
    parent_work_for_a_pair: float = 3_500.0
    #: With more members, the poor ones take too many of the turns.
    pool_size: int = 3
    #: After each walk. Each is the best of so many cuts.
    children: int = 5
    cuts: int = 16
    #: From each parent, as a share of the distance between them. Or else the best cut is one that changes nothing.
    least_distance: float = 0.25
    #: The jobs that fit neither parent end up near the joint. The other rows keep their settled speeds.
    mended_rows: int = 40
    #: Mending gets this share of a walk's work, and is just warm enough for single jobs to change runs.
    work_share: float = 0.1
    heat: float = 0.02
    warm_share: float = 0.6


class EstimatedParameters(NamedTuple):
    """For annealing on tables of delays, and on replays."""

    #: Of a walk, as shares of the work so far: a search that may be stopped at any moment needs ever longer walks.
    lengths: Range = (0.05, 0.25)
    least_work_for_a_job: int = 20_000
    #: A cool walk polishes its parent, and a hot one forgets it.
    temperatures: Range = (0.05, 0.3)
    final_temperature: float = 0.03
    #: What a job costs counts towards that scale as at least this share of a typical bad move.
    least_job_cost: float = 0.01
    #: Where some moves add very little, the end is cooler: this share of what they add.
    final_share_of_small: float = 0.15
    #: For each pair of jobs on a machine. A shorter walk could not mend what full heat undoes, so it gets less.
    work_for_full_heat: float = 500.0
    heat_exponent: float = 0.7  # of its share of that work
    #: The last share of a walk is cooled to nothing, so that it ends at the bottom of its valley.
    quench: float = 0.04
    #: Of the sequencing, the scans for blocks: where each job is a family of its own, and where families form runs.
    block_shares: tuple[float, float] = (0.9, 0.1)
    #: Replays add noise of their own, so tuning needs less heat.
    tuning_temperatures: Range = (0.01, 0.06)
    final_tuning_temperature: float = 0.003
    #: Of a walk's work: where there are buffers or services to plan, and where the table is only rough.
    idle_tuning_share: float = 0.8
    rough_tuning_share: float = 0.4
    #: The table follows the schedule so many times in a walk, each time from so many rows of replays.
    tables: int = 4
    table_rows: int = 100_000
    #: A job that runs sooner also meets shorter delays, so it may gain this many times what the table's slope says.
    table_slack: float = 1.3
    #: Of the tuning moves. It is low, since the table turns most of the others away without a replay.
    idle_share: float = 0.05
    #: A move that the table finds dearer than allowed by this much, relative as a temperature is, is not replayed.
    margin: float = 0.05
    first_replays: int = 8
    #: Before a move is accepted: a few replays may all miss the failure that it invites.
    least_replays: int = 64
    #: At the start and the end of a walk, as the differences that matter get smaller.
    most_replays: Range = (128.0, 1024.0)
    #: In standard errors. Losing a good move is cheap, and taking a bad one is not.
    errors_to_reject: float = 1.0
    errors_to_accept: float = 2.0
    #: The λ of the walks that fill the front, and their share of a full walker's work.
    risk_weights: Range = (0.1, 8.0)
    front_share: float = 0.25


class BreedingParameters(NamedTuple):
    """For the memetic search. Its work is for each pair of jobs."""

    #: Where each job is a family of its own, and where families form runs. With more jobs, long walks gain more than a
    #: pool of short ones in the time that a user waits.
    most_jobs: tuple[int, int] = (75, 150)
    #: Ordinary walks come first, so that there is soon a good schedule to show, and a scale for the heat.
    work_before: float = 400.0
    #: Of the work after that. Where few jobs are late, the ordinary walks still find the best orders.
    share: float = 0.75
    #: With fewer members, the pool is soon all alike.
    pool_size: int = 10
    #: A parent starts from a random order. A child is just warm enough to mend its joints, and keeps its chains.
    parent_work: float = 140.0
    child_work: float = 70.0
    parent_temperatures: Range = (0.15, 0.25)
    child_temperatures: Range = (0.05, 0.1)
    #: Of the rows, drawn evenly: those that a child keeps in their places. With more or fewer it is nearly a parent.
    kept_shares: tuple[float, float] = (0.2, 0.6)
    #: Schedules are nearly the same if no more than this share of the jobs have another job after them.
    near_share: float = 0.14
    #: A pool has stalled after so many children without a new best.
    patience: int = 60
    #: Of the work, from pool to pool. Where a pool stalls soon, its anneals were too short to get anywhere new.
    growth: float = 1.6


class StopParameters(NamedTuple):
    """For a search without a limit."""

    #: It has settled when its last half gained less than this share of the front's area, and of the risk at stake.
    least_gain: float = 3e-3
    #: Where the risk is no measure, this share of the total stands in for it.
    share_of_total: float = 0.25
    #: Due dates and changeovers make a search lie still for long and then improve, so those get more generations.
    generations_for_a_job: tuple[int, int] = (1, 3)
    least_generations: tuple[int, int] = (40, 150)
    #: Someone is waiting. It is cut off after the first time, or up to the second for thousands of jobs.
    most_seconds: Range = (9.0, 25.0)


SCREEN = ScreenParameters()
MOVES, BLOCKS, STRETCHES = MoveParameters(), BlockParameters(), StretchParameters()
PARENTS, QUICK, CROSSOVER = ParentParameters(), QuickParameters(), CrossoverParameters()
EXACT, ESTIMATED, BREEDING = ExactParameters(), EstimatedParameters(), BreedingParameters()
STOP = StopParameters()
#: For each walker; about 8 ms.
WORK_IN_A_GENERATION = 1_500_000
