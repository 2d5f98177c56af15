"""The tuned numbers of the paper's walker, each with its reason. They were chosen on the plans in `benchmarks/`.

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


#: How often each move is drawn, beside the others.
ORDER_WEIGHTS = {OrderMove.INSERT: 6, OrderMove.SWAP: 4, OrderMove.SHIFT_BLOCK: 1}
#: By Lemma 2, a job with a new speed belongs in a new place.
SPEED_WEIGHTS = {
    SpeedMove.CHANGE_SPEED: 6,
    SpeedMove.TRANSFER_SPEED: 2,
    SpeedMove.FETCH_JOB: 3,
    SpeedMove.CHANGE_SPEED_AND_SORT: 5,
    SpeedMove.REPLACE_JOB: 4,
}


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
    styles: tuple[Style, Style] = (
        Style(Selection(0.3, 0.4), long=True, lengths=(0.04, 0.3), final_temperature=0.004),
        Style(Selection(0.15, 0.15), long=False, final_temperature=0.004),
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


MOVES, PARENTS, EXACT, SCREEN = MoveParameters(), ParentParameters(), ExactParameters(), ScreenParameters()

#: For each walker; about 8 ms.
WORK_IN_A_GENERATION = 1_500_000
