"""A plan is frozen, holds its problem, and keeps no time that its data no longer give."""

import copy
import csv
import json
import pickle
import threading

import numpy as np
import pytest

from solver import (
    Costs,
    InputError,
    Job,
    Machine,
    Plan,
    Schedule,
    generate_plan,
    load_plan,
    save_plan,
    solve,
    with_result,
)
from solver.model.problem import Problem
from solver.paper.walk import auto
from solver.plan.edits import editing
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import CALENDAR, CASES, plan_of, random_cell, random_plan
from tests.solver.day import recorded

LAW = {"distribution": "exponential", "mean": 100}


def lengthened(plan, job, duration):
    return [each.replace(duration=duration) if each.id == job else each for each in plan.jobs]


def test_a_plan_holds_its_problem_and_reads_as_it_always_did():
    machine = Machine(wear_rate=0, repair_base=1, repair_growth=0)
    fields = {"machine": machine, "costs": Costs(completion=1, match_up=1), "breakdown": LAW}
    plan = Plan(jobs=[Job(id="A", duration=5)], schedule=Schedule(sequence=["A"], resource={"A": 0}), **fields)
    assert not isinstance(plan, Problem) and plan.problem.jobs is plan.jobs
    assert (
        plan.machines[0].replace(breakdown=None),
        plan.version,
        plan.format,
        json.dumps(plan.schedule.resource),
    ) == (
        machine,
        3,
        "matchup-plan",
        '{"A": 0.0}',
    )
    assert plan.replace(machine=machine.replace(age=3)).machines[0].breakdown == plan.machines[0].breakdown
    assert plan.replace(breakdown=None).machines[0].breakdown is None and plan.replace(name="x").problem is plan.problem
    assert plan.model_dump()["jobs"][0]["id"] == "A"


@pytest.mark.parametrize("plan", [recorded(random_plan(3, 6, services=True), 20), random_cell(1, own_hours=True)])
def test_a_plan_can_be_copied_in_every_usual_way(plan):
    assert Plan(**plan.model_dump()) == Plan.model_validate_json(plan.model_dump_json()) == plan
    assert pickle.loads(pickle.dumps(plan)) == copy.deepcopy(plan) == plan and hash(plan) == hash(copy.copy(plan))


def test_a_plan_is_frozen_all_the_way_down():
    plan = editing.with_typed(recorded(random_plan(3, 6, services=True), 20), {"J0": ["name"]})
    plan = with_result(plan, solve(plan, evaluations=50))

    def walk(value):
        assert not isinstance(value, list | set)
        if isinstance(value, dict):
            for change in (lambda: value.__setitem__("A", 50), value.clear, lambda: value.update(A=1)):
                with pytest.raises(TypeError, match="replace"):
                    change()
        parts = value.values() if isinstance(value, dict) else ()
        fields = [getattr(value, name) for name in getattr(type(value), "model_fields", ())]
        return 1 + sum(map(walk, [*parts, *fields, *(value if isinstance(value, tuple) else ())]))

    assert walk(plan) > 300 and walk(plan.index_of)
    for array in (plan.timetable.shop.jobs, plan.timetable.end, plan.timetable.machine, plan.lanes[0].start):
        with pytest.raises(ValueError, match="read-only"):
            array[0] = array[1]


@pytest.mark.parametrize(
    "make, message",
    [
        (lambda: Job(id="A", duration=-1), "duration: must be at least 0, not -1"),
        (lambda: Job(id="A", duration=0), "duration: must be more than 0, not 0"),
        (lambda: Costs(completion=1), "match_up: is missing"),
        (lambda: Schedule(sequence=[""]), r"sequence\[0\]: must not be empty"),
        (
            lambda: Plan(jobs=[], costs={"completion": 1, "match_up": 1}, machine={"age": -1}),
            "machine.age: must be at least 0",
        ),
        (lambda: plan_of(1).replace(job=[]), "job: is not a known field"),
    ],
)
def test_a_constructor_raises_input_error(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_repair_past_the_end_of_time_is_refused(matchup, tmp_path):
    code, _, err = matchup("breakdown", CASES / "by-hand.json", "--at", 5, "--repair", 1e15, "-o", tmp_path / "x.json")
    assert code == 2 and "repair time: is too long" in err and not list(tmp_path.iterdir())


def test_a_job_that_was_lengthened_while_it_ran_keeps_that_when_the_breakdown_is_taken_back():
    first = recorded(plan_of(60, 60, 60), 30)  # A runs from 40 to 100, and B to 160
    second = recorded(first, 130)
    back = without_last_recorded(editing.with_jobs(second, lengthened(second, "B", 600)))
    assert (back.lanes[0].end.tolist(), back.operating_cost) == ([100, 700, 760], 1560)


def test_an_edit_by_a_script_or_in_the_file_retimes_too(tmp_path):
    plan = recorded(plan_of(*[100] * 6, machine={"wear_rate": 0.1}), 250, repair=1)
    assert plan.lanes[0].end[-1] < 900 and len(plan.held) == 3
    edited = plan.replace(jobs=lengthened(plan, "E", 100.5))
    save_plan(plan, path := tmp_path / "day.matchup")
    path.write_text(path.read_text().replace('"E", "duration": 100.0', '"E", "duration": 100.5'))
    assert load_plan(path) == edited and edited.timetable.end[3] == plan.timetable.end[3]
    assert edited.lanes[0].end[4] - edited.lanes[0].start[4] == pytest.approx(100.5 + 0.1 * edited.lanes[0].age[4])


def test_a_job_waits_no_longer_for_a_release_that_has_gone():
    plan = recorded(plan_of(50, {"duration": 10, "release": 500}), 10)
    assert plan.replace(jobs=[job.replace(release=0.0) for job in plan.jobs]).lanes[0].start[1] == 70


def old_times(matchup, plan, folder):
    save_plan(plan, folder / "plan.matchup")
    assert matchup("export", folder / "plan.matchup", "-o", folder / "out.csv")[0] == 0
    with (folder / "out.csv").open(encoding="utf-8-sig") as file:
        return {row["Job"]: (row["Old start"], row["Old end"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("starts_from_now", [False, True])
def test_old_times_stay_when_a_stop_is_added_and_new_orders_get_none(matchup, tmp_path, starts_from_now):
    plan = recorded(plan_of(*[100] * 6, calendar=CALENDAR), 50)
    plan = started_from_now(plan, FloorReport(70, [], {"A": 90})) if starts_from_now else plan
    before = old_times(matchup, plan, tmp_path)
    stop = {"start": "2026-03-27T11:00", "end": "2026-03-27T14:00"}  # B and C were to end inside it
    plan = editing.with_calendar(plan, plan.calendar.replace(stops=[stop]))
    plan = editing.without_jobs(plan, ["F"])
    plan = editing.with_jobs(plan, [*plan.jobs, Job(id="F", duration=5), Job(id="G", duration=5)])
    assert old_times(matchup, plan, tmp_path) == before | {"F": ("", ""), "G": ("", "")}


def test_a_running_job_s_risk_counts():
    plan = plan_of({"duration": 100, "due": 105}, breakdown=LAW, machine={"resumes": True})
    result = solve(
        started_from_now(
            editing.with_jobs(plan, [*plan.jobs, Job(id="B", duration=1e-6)]), FloorReport(44, [], {"A": 56})
        ),
        evaluations=50,
    )
    chance = 1 - np.exp(-0.56)  # and then the rest of the job, and the repair, are off plan
    assert result.costs[0, 1] == pytest.approx(10 * (chance * (56 + 10) - (100 - (56 + 100) * np.exp(-0.56))), rel=1e-5)


def test_the_fingerprint_is_canonical():
    jobs = [{"duration": 5, "family": "a"}, {"duration": 7, "due": 9}]
    pairs = [{"from": "a", "to": "b", "time": 1}, {"from": "b", "to": "a", "time": 2}]
    plan = plan_of(*jobs, machine={"changeovers": pairs}, breakdown=LAW)
    spelt_out = plan.replace(
        jobs=[job.replace(name="x", late_penalty=None, weight=1) for job in plan.jobs[::-1]],
        machine=plan.machines[0].replace(changeovers=pairs[::-1], time_cost=0),
    )
    # A change to this value makes every saved front stale, and needs a migration.
    assert plan.fingerprint == spelt_out.fingerprint == "3:525090e89729fc2b234a80f624244eeb"
    for change in ({"risk": {"buffers": True}}, {"costs": plan.costs.replace(late_penalty=1)}, {"breakdown": None}):
        assert plan.replace(**change).fingerprint != plan.fingerprint


@pytest.mark.slow
@pytest.mark.parametrize("jobs, due, assigned", [(400, None, True), (400, 50.0, False), (5001, None, False)])
def test_lemma_1_is_solved_exactly_only_where_that_is_quick(monkeypatch, jobs, due, assigned):
    plan, sizes = generate_plan(jobs, wear_rate=0.0001), []
    plan = plan.replace(jobs=[job.replace(due=due, late_cost=1) for job in plan.jobs])
    solve(generate_plan(2), evaluations=1)
    monkeypatch.setattr(auto, "cheapest_schedule", lambda one: sizes.append(len(one.jobs)) or auto.alternated(one))
    threads = threading.active_count()
    solve(plan, evaluations=30)
    assert sizes == [jobs] * assigned and threading.active_count() <= threads + 1


def test_a_published_algorithm_that_ends_far_worse_is_applied_with_a_warning(matchup, tmp_path):
    plan = generate_plan(60)
    save_plan(good := with_result(plan, solve(plan, evaluations=20_000)), path := tmp_path / "plan.matchup")
    code, _, err = matchup("solve", path, "--algorithm", "nsga2", "--evaluations", 100, "-o", path)
    assert code == 0 and "Warning: the best schedule found costs" in err
    assert load_plan(path).operating_cost > good.operating_cost
    assert "Warning" not in matchup("solve", path, "--evaluations", 100)[2]


def test_a_plan_counts_every_failure_unless_it_says_otherwise():
    plan = Plan(machine={}, costs={"completion": 1, "match_up": 1}, jobs=[])
    assert (plan.risk.failures, plan.machines[0].repair_base) == ("all", 0)
