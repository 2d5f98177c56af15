"""What kind of problem the walker has before it."""

from typing import NamedTuple

from solver.paper.open_jobs import OpenJobs
from solver.paper.single_machine import has_late_costs
from solver.paper.walk.idle_moves import idle_rules_of
from solver.paper.walk.moves import has_setups


class Traits(NamedTuple):
    linear: bool  # no due time, wait or renewal: a delay costs in proportion to its length
    lemma_2_holds: bool  # so where no failure reaches, there are no local optima to escape


def traits_of(jobs: OpenJobs) -> Traits:
    single, idle = jobs.single, idle_rules_of(jobs)
    waits = (single.jobs["release"] > single.ready.time).any() or idle.buffers or jobs.slot_of["buffer"].any()
    bends = len(single.stops) or len(single.hours) or single.time_cost
    linear = not (has_late_costs(single) or waits or idle.services or bends)
    return Traits(linear, linear and not has_setups(single) and not single.jobs["setup"].any())
