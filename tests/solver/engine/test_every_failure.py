"""One machine with setups, penalties, machine time, buffers, services and all failures."""

import json
import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from scipy import stats

from solver import InputError
from solver.engine import replay as replaying
from solver.engine.replay import replay
from solver.plan.edits import arranging
from solver.plan.expectation import expectation
from solver.plan.floor.taking_back import without_last_recorded
from solver.plan.new import allowing_buffers, counting_every_failure, new_plan
from tests.plans import CASES, plan_of, random_plan, random_shop, seeds, with_version_2
from tests.solver.day import recorded, recovery
from tests.solver.paper import reference
from tests.solver.reference import operating_cost

ALL = {"failures": "all"}


@given(seeds)
def test_timetable_and_operating_cost(seed):
    plan = with_version_2(random_plan(seed), seed)
    times = np.array([(run.start, run.end, run.setup) for run in reference.timetable(plan)])
    assert np.column_stack([plan.lanes[0].start, plan.lanes[0].end, plan.lanes[0].setup]) == pytest.approx(times)
    assert plan.operating_cost == pytest.approx(operating_cost(plan))


@pytest.mark.slow
@settings(max_examples=200)
@given(seeds)
def test_the_three_recoveries(seed):
    plan, rng = with_version_2(random_plan(seed), seed), np.random.default_rng(seed)
    row = int(rng.integers(len(plan.jobs)))
    at, repair = rng.uniform(plan.lanes[0].start[row], plan.lanes[0].end[row]), rng.uniform(0, 120)
    found = {rule: recovery(plan, at, rule, repair=repair) for rule in ("none", "full", "cheapest")}
    stop, machine = found["none"].breakdown, plan.machines[0]
    for rule in ("none", "full"):
        runs, cost, matched = reference.recovered(
            plan, machine, reference.timetable(plan), row, at, repair, rule == "full"
        )
        assert found[rule].adjusted.lanes[0].end.tolist() == pytest.approx([run.end for run in runs])
        assert found[rule].cost == pytest.approx(cost + plan.costs.match_up * (matched - at))
        assert found["cheapest"].cost <= found[rule].cost * (1 + 1e-9)
    exact = not (plan.timetable.shop.orders["late_penalty"].any() or (machine.wear_rate and plan.schedule.services))
    if exact:
        right = reference.cheapest_cost(plan, row, at, stop.repair_end, stop.good_share)
        assert found["cheapest"].cost == pytest.approx(right, rel=1e-6, abs=1e-6)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_replays_of_every_failure(seed):
    plan, full = with_version_2(random_plan(seed, laws=range(3)), seed, "all"), seed % 2 == 0
    assume(plan.machines[0].breakdown.survival(150) > 0.2)
    costs, ends = reference.replays(plan, full, 1500, np.random.default_rng(seed))
    result = replay(plan.timetable, 50_000, rule="full" if full else "none")
    error = result.standard_error * math.sqrt(1 + 50_000 / len(costs))
    assert result.recovery_cost == pytest.approx(costs.mean(), abs=4.5 * error + 1e-9)
    safe_ends = result.job_safe_end[plan.lanes[0].jobs]
    by_safe_end = (ends <= safe_ends + 1e-6).mean(axis=0), (ends < safe_ends - 1e-6).mean(axis=0)
    assert by_safe_end[0].min() > 0.865 and by_safe_end[1].max() < 0.935


@settings(max_examples=20)
@given(seeds)
def test_replays_of_one_failure_are_priced_as_actual_breakdowns_are(seed):
    """In the paper's model no job gains by starting before its planned time, so the two are the same."""
    plan = random_plan(seed, 8, plain=True)
    half = (plan.lanes[0].end[0] - plan.lanes[0].start[0]) / 2
    law = {"distribution": "empirical", "times": [plan.machines[0].age + half]}
    plan, at = plan.replace(breakdown=law, risk=ALL), plan.lanes[0].start[0] + half
    for rule in ("none", "full"):
        result = replay(plan.timetable, 200, most_failures=1, rule=rule)
        assert result.recovery_cost == pytest.approx(recovery(plan, at, rule).cost, rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_on_average_cheapest_costs_no_more_than_the_better_of_the_other_rules(seed):
    plan = random_shop(seed, 5) if seed % 2 else with_version_2(random_plan(seed, 8, laws=range(3)), seed, "all")
    cheapest, *others = (replay(plan.timetable, 10_000, rule=rule) for rule in ("cheapest", "none", "full"))
    assert cheapest.recovery_cost <= min(each.recovery_cost for each in others) + cheapest.standard_error


def test_of_equal_recoveries_cheapest_takes_the_least_resource():
    free = {"duration": 50, "compression_rate": 1, "max_resource": 20}
    found = recovery(plan_of(free, free, costs={"match_up": 0}), 0, "cheapest", repair=5)
    assert found.adjusted.resource.tolist() == pytest.approx([0, 0])


def test_a_recovery_uses_up_a_buffer_and_takes_a_service_along():
    schedule = {"sequence": list("ABCD"), "buffer": {"B": 15, "D": 40}, "services": ["C"]}
    plan = plan_of(*[50] * 4, machine={"service": {"duration": 20}, "resumes": True}, schedule=schedule)
    assert plan.lanes[0].start.tolist() == [0, 65, 135, 225]
    after = recorded(plan, 10, "none", repair=30)  # A ends at 80, B at 130, the service at 150 and C at 200
    assert (after.lanes[0].start.tolist(), after.lanes[0].services) == ([40, 80, 150, 225], [(130, 150)])
    assert (after.schedule.buffer, after.recorded[0].match_up_at) == ({"D": 25}, 200)
    assert without_last_recorded(after).schedule == plan.schedule


@pytest.mark.parametrize(
    "at, repair, start, services",
    [
        (52, 8, 80, [(60, 80)]),  # over before the service
        (52, 13, 85, [(65, 85)]),
        (70, 5, 80, [(60, 80)]),  # the service has begun, so it counts as done
        (70, 25, 95, [(60, 80)]),
        (90, 5, 95, [(60, 80)]),
    ],
)
def test_a_breakdown_in_a_buffer_or_a_service(at, repair, start, services):
    schedule = {"sequence": list("AB"), "buffer": {"B": 10}, "services": ["B"]}
    plan = plan_of(50, 50, machine={"service": {"duration": 20, "cost": 7}}, costs={"completion": 0}, schedule=schedule)
    after = recorded(plan, at, "none", repair=repair)
    assert (after.lanes[0].start[1], after.lanes[0].services, after.operating_cost) == (start, services, 7)
    assert arranging.with_schedule(after, after.schedule).lanes[0].start[1] == start
    assert without_last_recorded(after) == plan


def test_time_off_plan_is_paid_once():
    # Failures at 60 and 130, and the job ends at 170 and then at 180 in place of 160.
    plan = plan_of(160, machine={"resumes": True}, breakdown={"distribution": "empirical", "times": [60]})
    assert replay(plan.timetable, 10).recovery_cost == pytest.approx(10 * 120)
    assert replay(plan.replace(risk=ALL).timetable, 10).recovery_cost == pytest.approx(10 * 120)


def test_the_safe_end_and_the_spread_of_repairs():
    law = {"distribution": "empirical", "times": [60]}
    result = replay(plan_of(100, machine={"resumes": True, "repair_spread": 0.6}, breakdown=law).timetable, 200_000)
    right = 100 + 10 * math.exp(0.6 * stats.norm.ppf(0.9) - 0.18)
    assert (result.finish, result.safe_end[0]) == pytest.approx((110, right), rel=1e-3)


def test_a_service_shifts_no_draw():
    """An exponential law has no memory, so with the same draws a service changes no failure."""
    machine = {"resumes": True, "service": {"duration": 5}}
    plan = plan_of(*[100] * 5, machine=machine, breakdown={"distribution": "exponential", "mean": 200}, risk=ALL)
    serviced = arranging.with_service(arranging.with_service(plan, "B", True), "D", True)
    assert replay(serviced.timetable, 2000).failures == replay(plan.timetable, 2000).failures


@pytest.mark.slow
@pytest.mark.parametrize("mean", [300, 100_000])
def test_the_figure_shown_is_sure_enough_even_where_failures_are_rare(mean):
    law, costs = {"distribution": "exponential", "mean": mean}, {"completion": 0.0001}
    plan = plan_of(*[100] * 5, costs=costs, breakdown=law, risk=ALL)
    shown, further = expectation(plan.timetable), replay(plan.timetable, 1_000_000, seed=5)
    assert 0 < shown.standard_error < 0.01 * (plan.operating_cost + shown.recovery_cost)
    assert abs(shown.recovery_cost - further.recovery_cost) < 3 * math.hypot(shown[1], further.standard_error)


def test_replays_do_not_depend_on_the_cores(monkeypatch):
    plan, results = with_version_2(random_plan(4, 30), 4, "all"), set()
    for cores in (1, 3):
        monkeypatch.setattr(replaying, "cores", lambda cores=cores: cores)
        result = replay(plan.timetable, 30_000)
        results.add((result.recovery_cost, *result.safe_end))
    assert len(results) == 1


def test_what_a_new_plan_and_the_switch_guess():
    hours = new_plan("hours")
    assert (hours.costs.late_penalty, hours.machines[0].time_cost, hours.machines[0].repair_spread) == (100, 12, 0.6)
    assert (hours.risk.failures, hours.risk.buffers, hours.costs.match_up) == ("all", False, 0)
    assert (allowing_buffers(hours).costs.match_up, allowing_buffers(plan_of(1)).costs.match_up) == (50, 10)
    switched = counting_every_failure(plan_of(1, machine={"time_cost": 3}))
    assert (switched.machines[0].time_cost, switched.guessed) == (3, ("late_penalty", "repair_spread"))


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda plan: plan["machine"]["service"].pop("duration"), "machine.service.duration: is missing"),
        (lambda plan: plan["machine"]["service"].update(duration=0), "machine.service.duration: must be more than 0"),
        (lambda plan: plan["machine"].pop("service"), 'schedule.services[0]: plans a service before "J4", but'),
        (lambda plan: plan["schedule"]["services"].append("X"), 'schedule.services[3]: "X" is not among the jobs'),
        (lambda plan: plan["schedule"]["buffer"].update(X=1), "schedule.buffer.X: is not among the jobs"),
        (lambda plan: plan["schedule"]["buffer"].update(J1=-1), "schedule.buffer.J1: must be at least 0"),
        (lambda plan: plan["machine"].update(same_family_setup=2), "machine.same_family_setup: must be at most 1"),
        (lambda plan: plan["risk"].update(failures="some"), "risk.failures: must be 'first' or 'all'"),
        (
            lambda plan: plan.update(breakdown={"distribution": "exponential", "mean": 1}),
            'breakdown: job "J1" was interrupted 1,000 times',
        ),
    ],
)
@pytest.mark.parametrize("command", [["evaluate"], ["replay"], ["solve", "--evaluations", 100]])
def test_bad_input_names_the_field(matchup, tmp_path, command, change, message):
    plan = json.loads((CASES / "v2-services.json").read_text())
    change(plan)
    (path := tmp_path / "bad.json").write_text(json.dumps(plan))
    code, out, err = matchup(command[0], path, *command[1:])
    assert (code, out) == (2, "") and message in err


def test_the_commands_show_the_same_figure(matchup, tmp_path):
    path = tmp_path / "solved.matchup"
    answer = json.loads(matchup("solve", CASES / "v2-services.json", "--evaluations", 20_000, "-o", path, "--json")[1])
    best, saved = answer["front"][answer["recommended"]], json.loads(matchup("evaluate", path, "--json")[1])
    for key in ("operating_cost", "expected_recovery_cost", "standard_error"):
        assert saved[key] == pytest.approx(best[key], rel=1e-9)
    assert {job["id"]: job["buffer"] for job in saved["jobs"] if "buffer" in job} == best["buffer"]
    assert [job["id"] for job in saved["jobs"] if job.get("service")] == best["services"]
    replayed = json.loads(matchup("replay", path, "--json")[1])
    assert replayed["expected_late_jobs"] == pytest.approx(sum(1 - j["on_time_probability"] for j in replayed["jobs"]))
    assert all(job["safe_end"] >= job["end"] - 1e-9 for job in replayed["jobs"][-1:])


def test_a_service_needs_a_machine_that_has_one():
    with pytest.raises(InputError, match="how long a service takes"):
        arranging.with_service(plan_of(1), "A", True)
