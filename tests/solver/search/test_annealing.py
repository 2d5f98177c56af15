"""The search's state, which is retimed a move at a time, against timing everything anew."""

import numpy as np
import pytest
from hypothesis import given, settings

from solver.engine.building import timed
from solver.engine.replay import tally_of
from solver.engine.timing import Rules
from solver.reliability.draws import Draws
from solver.search import chain as chains
from solver.search.chain import Chain, Leg
from solver.search.moves import Move, applicable
from solver.search.state import PLAN, Goal, choices_in, scope_of
from solver.search.stretches import divide, join
from solver.search.task import Stability, Task
from tests.plans import plan_of, random_cell, random_shop, routed_plan, seeds
from tests.solver.audit import assert_runnable

HOT = 300.0


def walked(plan, seed, moves=1500, temperature=HOT, scenarios=0, stability=None, only=None):
    """The chain after one round, the timetable that it has come to, and the round's outcome."""
    task = Task(plan.timetable, stability or Stability())
    scope = scope_of(task)
    applies = applicable(task, scope) if only is None else np.arange(len(Move)) == only
    chain = Chain(task, scope, scenarios + 1, applies, np.random.default_rng(seed))
    chain.load(task.choices)
    goal = Goal(Rules(0.0, Draws(0, max(1, scenarios))), scenarios, 1.0, plan.risk.buffers, plan.problem.can_fail)
    outcome = chain.advance(Leg(goal, moves, 2**60, temperature, 0.0))
    return chain, timed(task.outset, choices_in(task, chain.state.sequence, chain.state.placements)), outcome


def cost_in(state, row):
    return state.job_costs[row].sum() + state.order_costs[row].sum()


@pytest.mark.slow
@settings(max_examples=120)
@given(seeds)
def test_the_state_equals_a_whole_pass_after_thousands_of_moves(seed):
    plan = random_shop(seed) if seed % 4 else random_cell(seed, 12, own_hours=seed % 8 == 0)
    chain, timetable, _ = walked(plan, seed)
    size = len(plan.jobs)
    for field in ("start", "end"):
        assert chain.state.runs[field][PLAN, :size] == pytest.approx(timetable.runs[field][:size], abs=1e-6)
    worn = np.flatnonzero(timetable.shop.machines["wear_rate"][timetable.machine])  # elsewhere no time depends on age
    assert chain.state.runs["age_after"][PLAN, worn] == pytest.approx(timetable.runs["age_after"][worn], abs=1e-6)
    assert cost_in(chain.state, PLAN) + chain.state.completions.sum() == pytest.approx(timetable.operating_cost)
    assert_runnable(plan, timetable)


@settings(max_examples=60)
@given(seeds)
def test_the_gain_of_a_round_is_what_its_best_schedule_saves(seed):
    plan = random_shop(seed)
    chain, _, outcome = walked(plan, seed, temperature=5.0)
    best = timed(chain.task.outset, chain.choices)
    assert outcome.gain >= 0 and outcome.tried == 1500
    assert plan.operating_cost - best.operating_cost == pytest.approx(outcome.gain, abs=1e-6)


@settings(max_examples=60)
@given(seeds)
def test_each_scenario_is_a_replay_of_the_schedule(seed):
    """Without wear, since with it the search leaves tiny shifts until the next round."""
    plan, seen = random_shop(seed, wear=False), []
    plan = plan.replace(
        jobs=[job.replace(max_resource=0) for job in plan.jobs], schedule=plan.schedule.replace(resource={})
    )
    with pytest.MonkeyPatch.context() as patch:
        native = chains.native
        patch.setattr(
            chains, "native", lambda kernel: lambda *given: seen.append(given[2].rules) or native(kernel)(*given)
        )
        chain, timetable, _ = walked(plan, seed, moves=400, scenarios=8)
    ends = tally_of(timetable, seen[0], range(8), with_ends=8).ends[:, -len(plan.jobs) :]
    typical = chain.scope.length
    assert chain.state.runs["end"][1:, : len(plan.jobs)] == pytest.approx(ends, abs=0.05 * typical)


@pytest.mark.parametrize("move", Move)
def test_every_move_changes_some_schedule_and_leaves_it_runnable(move):
    changed = 0
    for seed in range(12):
        plan = random_shop(seed, orders=6)
        task = Task(plan.timetable, Stability())
        if applicable(task, scope_of(task))[move]:
            _, timetable, _ = walked(plan, seed, moves=200, only=move)
            assert_runnable(plan, timetable)
            changed += timetable.operating_cost != plan.operating_cost
    assert changed


def test_only_moves_that_can_change_something_are_drawn():
    def moves_for(plan):
        task = Task(plan.timetable, Stability())
        return {Move(move) for move in np.flatnonzero(applicable(task, scope_of(task)))}

    always = {Move.INSERT, Move.SWAP, Move.SHIFT_BLOCK, Move.SWAP_BLOCKS}
    assert moves_for(plan_of(5, 6)) == always
    routed = moves_for(routed_plan({"A": [("Saw", 5), ("Mill", 6)]}))
    assert routed == {*always, Move.CLEAR_CRITICAL_PATH, Move.SHIFT_ORDER}


@settings(max_examples=40)
@given(seeds)
def test_firm_jobs_and_all_that_they_wait_for_stay_as_they_are(seed):
    plan = random_shop(seed, orders=6, setters=False)
    firm = [plan.ids[job] for job in plan.timetable.sequence[:5]]
    chain, timetable, _ = walked(plan, seed, stability=Stability(firm=firm))
    fixed = chain.task.is_fixed
    assert fixed.sum() >= 5
    assert timetable.start[fixed] == pytest.approx(plan.timetable.start[fixed])
    assert (timetable.machine[fixed] == plan.timetable.machine[fixed]).all()


def test_a_running_job_whose_earlier_step_stands_behind_it_ends_the_critical_path():
    plan = routed_plan({"A": [("Mill", 50), ("Mill", 60)]}, orders={"A": {"due": 10}}, costs={"late": 1})
    row = {"id": "A-2", "machine": "Mill", "start": 0, "end": 60, "length": 60}
    plan = plan.replace(past={"now": 30, "started": [row]})
    _, timetable, outcome = walked(plan, 0, moves=50, only=Move.CLEAR_CRITICAL_PATH)
    assert outcome.tried == 50 and timetable.start.tolist() == [60, 0]


@pytest.mark.slow
@settings(max_examples=40)
@given(seeds)
def test_stretches_that_are_changed_apart_join_into_a_schedule_with_all_their_changes(seed):
    plan, rng = random_shop(seed, orders=12), np.random.default_rng(seed)
    task = Task(plan.timetable, Stability())
    scope = scope_of(task)
    team = [Chain(task, scope, 1, applicable(task, scope), each) for each in rng.spawn(3)]
    for chain in team:
        chain.load(task.choices)
    owners, apart = divide(team, scope, rng), []
    for chain in team:
        chain.advance(Leg(Goal(Rules(), 0, 1.0, plan.risk.buffers, False), 300, 2**60, HOT, 0.0))
        apart.append(timed(task.outset, choices_in(task, chain.state.sequence, chain.state.placements)))
    join(team, owners)
    joined = timed(task.outset, choices_in(task, team[2].state.sequence, team[2].state.placements))
    assert_runnable(plan, joined)
    assert set(owners) == {0, 1, 2} and any(joined.sequence != plan.timetable.sequence)
    for number, own in enumerate(apart):
        for ours, theirs in zip(joined.lanes, own.lanes, strict=True):
            mine = [lane.jobs[owners[lane.jobs] == number].tolist() for lane in (ours, theirs)]
            assert mine[0] == mine[1] or (ours.unlimited and set(mine[0]) == set(mine[1]))


@pytest.mark.parametrize("move", [Move.SHIFT_BLOCK, Move.SWAP_BLOCKS])
def test_moves_of_blocks_alone_bring_jobs_into_due_date_order(move):
    """Only in that order is no job late, and a cold walk never goes uphill."""
    jobs = [{"id": f"J{k}", "duration": 10, "due": 10 * k, "late_cost": 1} for k in (7, 2, 3, 4, 5, 6, 1, 8)]
    plan = plan_of(1).replace(jobs=jobs, costs={"completion": 0, "match_up": 0})
    plan = plan.replace(machines=[plan.machines[0].replace(wear_rate=0)])
    _, timetable, outcome = walked(plan, 0, moves=500, temperature=1e-9, only=move)
    assert timetable.operating_cost == 0 and outcome.gain == pytest.approx(60)
