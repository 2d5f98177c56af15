"""What kind of problem a search has before it. That decides its walkers, and so the kernels that it needs."""

import math
from typing import NamedTuple

from solver.model.failure import Empirical
from solver.paper.walk.idle_moves import idle_rules_of
from solver.paper.walk.moves import has_late_costs, has_setups
from solver.paper.open_jobs import OpenJobs
from solver.paper.walk.parameters import QUICK


class Traits(NamedTuple):
    fails: bool
    replays: bool  # every failure counts
    cell: bool
    setups: bool
    limited: bool  # only so many jobs may move
    services: bool
    listed_ages: bool  # the failure law is a list of them
    quick: bool  # no service, planned buffer, stop, hours of its own or extreme wear: the quick price holds
    linear: bool  # no due time, wait or renewal: a delay costs in proportion to its length
    lemma_2_holds: bool  # so where no failure reaches, there are no local optima to escape


def traits_of(jobs: OpenJobs) -> Traits:
    single, cell = jobs.single, len(jobs.machines) > 1
    idle = [idle_rules_of(machine) for machine in jobs.machines]
    waits = (single.jobs["release"] > single.ready.time).any() or idle[0].buffers or jobs.slot_of["buffer"].any()
    services = any(rules.services for rules in idle)
    linear = not (
        cell or has_late_costs(single) or waits or services or len(single.stops) or len(single.hours) or single.time_cost
    )
    mild_wear = len(jobs) * math.log1p(single.wear_rate) < math.log(QUICK.most_growth)
    return Traits(
        fails=jobs.can_fail,
        replays=jobs.can_fail and jobs.problem.counts_every_failure,
        cell=cell,
        setups=any(has_setups(machine.single) for machine in jobs.machines),
        limited=jobs.stability.most_moves is not None,
        services=services,
        listed_ages=isinstance(jobs.machines[0].law, Empirical),
        quick=mild_wear and not (single.service_time or idle[0].buffers or len(single.stops) or len(single.hours)),
        linear=linear,
        lemma_2_holds=linear and not has_setups(single) and not single.jobs["setup"].any(),
    )
