"""The tuned numbers of `auto`, each with its reason. They were chosen on the plans in `benchmarks/`.

Temperatures are relative to what a typical bad move adds to the goal. Work is counted in rows visited,
which unlike time is the same on every computer. A pair is a range, drawn from with a uniform logarithm.
"""

from typing import NamedTuple

Range = tuple[float, float]


class MoveParameters(NamedTuple):
    #: Optimal orders with changeovers consist of runs of about this length, which must move whole.
    longest_block: int = 13
    #: Of those moves, the ones in which a block passes its neighbours: that breaks three links, and a trade four.
    passing_share: float = 0.7
    #: So many places are looked through for a cheap changeover. Looking is cheap, and a trial is not.
    longest_scan: int = 20
    #: The setup time that such a move may add is drawn anew each time, around this share of the mean changeover.
    setup_allowance: float = 0.25
    #: Of the moves, those that go anywhere in the order; the others prefer places nearby.
    far_share: float = 0.1
    #: A buffer under this share of a typical repair is not worth a row on paper.
    shortest_buffer: float = 0.02


class Style(NamedTuple):
    """Of a walker on the closed form."""

    long: bool
    lengths: Range = (0.0, 0.0)  # of long walks, as shares of the moves so far
    final_temperature: float = 0.002  # as a share of the first
    from_recommended: float = 0.0  # the share of walks that start from the recommended schedule
    by_area: float = 0.0  # and from one drawn by the area that it covers


class ExactParameters(NamedTuple):
    """For annealing on the closed form."""

    #: Short, cool walks polish the front. Long ones are hot enough to reach another valley.
    styles_by_lemma: tuple[Style, Style] = (
        Style(True, (0.04, 0.3), 0.004, 0.3, 0.4),
        Style(False, (0.0, 0.0), 0.004, 0.15, 0.15),
    )
    #: With due dates or changeovers the whole front keeps improving, and a walk that is too long ends far behind it.
    styles_otherwise: tuple[Style, Style] = (
        Style(True, (0.01, 0.12), 0.002, 0.3),
        Style(False, (0.0, 0.0), 0.002, 0.15),
    )
    #: Of the other walks, those that draw a λ and start from its best schedule; the rest start anywhere.
    by_weight_share: float = 0.35
    short_temperatures: Range = (0.001, 0.03)
    long_temperatures: Range = (0.03, 0.5)
    short_moves: Range = (1_200.0, 4_000.0)
    least_long_moves: int = 4_000
    #: The λ of a walk; the second range pushes the safe end of the front, which often holds most of its area.
    risk_weights: Range = (0.03, 30.0)
    safest_risk_weights: Range = (8.0, 60.0)
    #: λ drifts by about this much in its logarithm, which carries a walk along the front.
    weight_drift: float = 0.15
    #: The statistics that guide the moves go stale slowly, and cost several full pricings.
    accepts_between_refreshes: int = 100
    #: No single move is expected to save more than this share of the risk that it can affect ...
    most_saved: float = 0.3
    #: ... but one move in so many is not held to that.
    unscreened_period: int = 16
    #: Of the moves, where buffers or services may be planned.
    idle_share: float = 0.2


class EstimatedParameters(NamedTuple):
    """For annealing on tables of delays, and on replays."""

    #: Of a walk, as shares of the work so far: a search that may be stopped at any moment needs ever longer walks.
    lengths: Range = (0.15, 0.6)
    least_work_for_a_job: int = 20_000
    #: A cool walk polishes its parent, and a hot one forgets it.
    temperatures: Range = (0.03, 0.6)
    final_temperature: float = 0.004
    #: Replays add noise of their own, so tuning needs less heat.
    tuning_temperatures: Range = (0.01, 0.06)
    final_tuning_temperature: float = 0.003
    #: Of a walk's work: where there are buffers or services to plan, and where the table is only rough.
    idle_tuning_share: float = 0.8
    rough_tuning_share: float = 0.4
    #: The table follows the schedule so many times in a walk, each time from so many rows of replays.
    tables: int = 4
    table_rows: int = 100_000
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


class StopParameters(NamedTuple):
    """For a search without a limit."""

    #: It has settled when its last half gained less than this share of the front's area, and of the risk at stake.
    least_gain: float = 1e-3
    #: Where the risk is no measure, this share of the total stands in for it.
    share_of_total: float = 0.25
    #: Due dates and changeovers make a search lie still for long and then improve, so those get more generations.
    generations_for_a_job: tuple[int, int] = (1, 3)
    least_generations: tuple[int, int] = (40, 150)
    #: Someone is waiting. It is cut off after the first time, or up to the second for thousands of jobs.
    most_seconds: Range = (9.0, 25.0)


MOVES, EXACT, ESTIMATED, STOP = MoveParameters(), ExactParameters(), EstimatedParameters(), StopParameters()
#: For each walker; about 8 ms.
WORK_IN_A_GENERATION = 1_500_000
