"""The tuned numbers of the search, each with its reason. They were chosen on the plans in `benchmarks/`.

Work is counted in runs timed, which unlike time is the same on every computer.
"""

from typing import NamedTuple


class MoveParameters(NamedTuple):
    #: Optimal sequences with changeovers consist of blocks of up to about this length, which must move whole.
    longest_block: int = 7
    #: In places. Further off, a block seldom finds one that suits its due dates.
    reach: int = 40
    #: Among the places that may be allowed, the best is not always chosen, or a hot walk would not wander.
    chance_in_a_choice: float = 0.7
    #: On a critical path: the most jobs that one passes, the share of the moves in which its other steps go along,
    #: and the share that go to another machine.
    most_passed: int = 6
    along_share: float = 0.7
    leaving_share: float = 0.2
    #: A run that goes further misses its due dates.
    most_runs_passed: int = 5
    #: A buffer under this share of a typical delay is not worth a row on paper.
    shortest_buffer: float = 0.02


class Worths(NamedTuple):
    """How many times as often some moves are drawn as what they stir up would have it."""

    #: Among routings these aim at a late order, where the others mostly stir what does not matter.
    critical_path: float
    order: float
    #: Of those that go by the pressures, which say the most of one machine without risk.
    blocks: float


#: By whether a plan has routings, and whether it is searched on scenarios.
WORTHS = {
    (False, False): Worths(1, 1, 2.5),
    (False, True): Worths(1, 1, 0.7),
    (True, False): Worths(15, 5, 1),
    (True, True): Worths(2.5, 2, 0.5),
}


class ScreenParameters(NamedTuple):
    """For turning a move away before it has been followed to the end in all scenarios."""

    #: Most moves are so bad that two scenarios tell.
    first_scenarios: int = 2
    #: In standard errors. Losing a good move is cheap, and timing a bad one to the end is not.
    errors: float = 0.8
    #: In temperatures: what the first scenarios may be off by even if they agree.
    doubt: float = 2.0
    #: They may also miss the few failures that a move is good against. It may save up to this share of its exposure.
    most_saved: float = 0.3
    #: With wear, any move shifts all later jobs a little. Among scenarios, a shift by less than this share of a job is
    #: not followed up before the next round.
    tolerance: float = 0.003
    #: Pressures go stale slowly, so they are found anew only after so many times the work that this takes.
    work_between_weighings: int = 3


class Heat(NamedTuple):
    #: The first and the last temperature of a cycle, as shares of the total for each order.
    first: float
    last: float
    #: A cycle with a share of the work for full heat gets this power of that share of the heat.
    exponent: float


class CoolingParameters(NamedTuple):
    #: Scenarios that are drawn anew for each round stir the search too, so it needs less heat with them.
    without_scenarios: Heat = Heat(0.6, 0.12, 1.3)
    with_scenarios: Heat = Heat(0.15, 0.01, 0.7)
    #: Where few orders are late, or all are, that total says too little of what a move changes. It counts as no fewer
    #: delays by one job than the first number at the start, and as no more than the second.
    delays: tuple[float, float] = (1.5, 2.5)
    #: For each pair of jobs. A shorter cycle could not mend what full heat undoes, so it gets less.
    work_for_full_heat: float = 200.0
    #: For each pair of jobs. Beyond this, several cycles gain more than one long one. Scenarios make a move dearer.
    longest_cycle: float = 2_000.0
    longer_with_scenarios: float = 30.0
    #: Of a cycle: its end is cooled to nothing, so that it ends at the bottom of its valley.
    quench: float = 0.06
    #: A cycle ends on one scenario for so much work for each pair of jobs, within these counts. It begins on a share of
    #: them, since the differences that matter are then large, but on no fewer than the square root of the jobs.
    work_for_a_scenario: float = 25.0
    scenarios: tuple[int, int] = (16, 512)
    first_scenarios: float = 0.25
    #: A large plan gets less heat, so the scenarios must stir it less too. It ends on one for so many jobs, as far as
    #: its work would time each of them so many times.
    jobs_for_a_scenario: float = 16.0
    least_passes: float = 200.0
    #: A chain's scenarios hold about so many runs at most, which with its log is 70 MB.
    most_runs: float = 200_000
    #: In judgings' worth. It shrinks as a cycle goes on, since a hot chain is seldom the best.
    work_between_judgings: float = 30.0
    #: After each cycle, this share of it goes to short, cool walks for the rest of the front, with these λ.
    front_share: float = 0.05
    risk_weights: tuple[float, ...] = (0.0, 3.0, 0.4, 8.0)
    front_heat: float = 0.1
    #: Where there is no risk, short walks with these shares of the heat and of the work look around the best instead.
    reheats: tuple[float, ...] = (0.5, 0.3, 0.5, 0.1)
    reheat_share: float = 0.12
    #: Chains share a schedule where that leaves each so many jobs. The ends of their stretches shift by up to half of
    #: this share of one.
    jobs_in_a_stretch: int = 160
    stretch_play: float = 1.0


class StopParameters(NamedTuple):
    """For a search without a limit."""

    #: The paper's walker has settled when the last half of its run gained less than this share of the front's area
    #: and of the risk, after a generation for each job or else so many.
    least_gain: float = 3e-3
    least_generations: int = 40
    #: The cycles of a shop's search begin with so much work, and grow by this factor. It has settled when so many of
    #: them gained less than this share of the total: first for a shop with no risk, and then for one with scenarios.
    first_cycle: float = 2_000_000
    cycle_growth: float = 4.0
    idle_cycles: tuple[int, int] = (2, 1)
    least_cycle_gain: tuple[float, float] = (0.001, 0.01)
    #: Someone is waiting. It is cut off after the first time, or up to the second for thousands of jobs.
    most_seconds: tuple[float, float] = (14.0, 25.0)


MOVES, SCREEN, COOLING, STOP = MoveParameters(), ScreenParameters(), CoolingParameters(), StopParameters()

#: For each chain, between two looks at the clock; about 20 ms.
WORK_IN_A_ROUND = 400_000

#: For comparing a schedule with the others of the front.
JUDGING_WORK = 150_000
