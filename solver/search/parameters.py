"""The tuned numbers of the search, each with its reason. They were chosen on the plans in `benchmarks/`.

Work is counted in runs timed, which unlike time is the same on every computer.
"""

from typing import NamedTuple


class MoveParameters(NamedTuple):
    #: Optimal sequences with changeovers consist of blocks of up to about this length, which must move whole.
    longest_block: int = 7
    #: In places. Further than this, a search for a place with a short setup finds only ones that are too late.
    reach: int = 40
    #: A buffer under this share of a typical delay is not worth a row on paper.
    shortest_buffer: float = 0.02


class ScreenParameters(NamedTuple):
    """For turning a move away before all scenarios have been timed."""

    #: In standard errors. Losing a good move is cheap, and timing a bad one to the end is not.
    errors: float = 0.8
    #: In temperatures: what the first scenarios may be off by even if they agree, and what the plan alone may be.
    doubt: float = 2.0
    plan_doubt: float = 30.0


class CoolingParameters(NamedTuple):
    #: The first and the last temperature of a cycle, as shares of the cost for each order.
    hottest: float = 0.25
    coldest: float = 0.006
    #: For each pair of jobs. A shorter cycle could not mend what full heat undoes, so it gets less.
    work_for_full_heat: float = 1_000.0
    heat_exponent: float = 0.7
    #: For each pair of jobs and each scenario. Beyond this, several cycles gain more than one long one.
    longest_cycle: float = 2_000.0
    #: Of a cycle: its end is cooled to nothing, so that it ends at the bottom of its valley.
    quench: float = 0.05
    #: The scenarios at the start and at the end of a cycle, as the differences that matter get smaller.
    scenarios: tuple[int, int] = (16, 64)
    #: After each cycle, this share of it goes to short, cool walks for the rest of the front, with these λ.
    front_share: float = 0.06
    risk_weights: tuple[float, ...] = (0.0, 3.0, 0.4, 8.0)
    front_heat: float = 0.1


class StopParameters(NamedTuple):
    """For a search without a limit."""

    #: It has settled when its last half gained less than this share of the front's area, and of the risk at stake.
    least_gain: float = 3e-3
    #: Where the risk is no measure, this share of the total stands in for it.
    share_of_total: float = 0.25
    #: Due dates and changeovers make a search lie still for long and then improve, so those get more generations.
    generations_for_a_job: tuple[int, int] = (1, 3)
    least_generations: tuple[int, int] = (40, 150)
    #: The search of a shop has settled when so many cycles together gained less than this share of the total.
    idle_cycles: int = 2
    least_cycle_gain: float = 2e-3
    #: Someone is waiting. It is cut off after the first time, or up to the second for thousands of jobs.
    most_seconds: tuple[float, float] = (9.0, 25.0)


MOVES, SCREEN, COOLING, STOP = MoveParameters(), ScreenParameters(), CoolingParameters(), StopParameters()

#: For each chain, between two looks at the clock; about 15 ms.
WORK_IN_A_ROUND = 500_000
