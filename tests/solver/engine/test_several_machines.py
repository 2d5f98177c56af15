"""Several machines: their times, their own hours, and moving work off the one that breaks."""

import json

import numpy as np
import pytest
from hypothesis import given, settings

from solver import load_plan, save_plan
from solver.engine.replay import replay
from solver.plan.edits import arranging
from solver.plan.expectation import expectation
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import CASES, OFFICE_HOURS, cell_of, random_cell, random_plan, seeds, with_version_2, without_gains
from tests.solver import reference
from tests.solver.day import priced_options

TWO_SHIFTS = {"start": "2026-03-30T06:00", "shifts": {day: [["06:00", "22:00"]] for day in OFFICE_HOURS}}
MORNINGS = {day: [["06:00", "14:00"]] for day in OFFICE_HOURS}


@given(seeds)
def test_times_and_costs_are_those_of_each_machine(seed):
    plan = random_cell(seed)
    runs = reference.timetable(plan)
    assert plan.timetable.end.tolist() == pytest.approx([runs[job].end for job in plan.ids])
    assert plan.operating_cost == pytest.approx(reference.operating_cost(plan))


@pytest.mark.parametrize("failures", ["first", "all"])
def test_a_cell_of_one_machine_gives_that_machine_s_figures(matchup, tmp_path, failures):
    plan = with_version_2(random_plan(5, 9), 5, failures)
    save_plan(plan, tmp_path / "one.json")
    fields = json.loads((tmp_path / "one.json").read_text())
    machine = fields.pop("machines")[0]
    (tmp_path / "one.json").write_text(json.dumps(fields | {"breakdown": machine.pop("breakdown"), "machine": machine}))
    fields["machines"] = [machine | {"name": "Mill", "breakdown": plan.machines[0].breakdown.model_dump()}]
    fields["schedule"]["machine"] = dict.fromkeys(plan.ids, "Mill")
    (tmp_path / "cell.json").write_text(json.dumps(fields))
    for command in (["evaluate"], ["replay"], ["breakdown", "--at", 100, "-o", tmp_path / "after.json"]):
        one, cell = (matchup(command[0], tmp_path / name, *command[1:], "--json") for name in ("one.json", "cell.json"))
        assert one[:2] == cell[:2] and one[0] == 0
    assert without_last_recorded(load_plan(tmp_path / "after.json")).lanes[0].ids == plan.lanes[0].ids


def test_a_machine_that_works_mornings(matchup, tmp_path):
    job = {"duration": 10, "due": 12, "late_cost": 1}
    plan = cell_of(job, first={"shifts": MORNINGS, "time_cost": 100}, time_unit="hours", calendar=TWO_SHIFTS)
    save_plan(plan, tmp_path / "cell.json")
    answer = json.loads(matchup("evaluate", tmp_path / "cell.json", "--json")[1])
    assert (answer["jobs"][0]["end"], answer["jobs"][0]["end_clock"]) == (18, "2026-03-31T08:00:00")
    assert answer["operating_cost"] == 100 * 10 + 6  # its time counts while it works, and lateness all along
    flags = ("--machine", "M1", "--at", 7, "--repair", 2, "--good-share", 0.5, "--json")
    answer = json.loads(matchup("breakdown", tmp_path / "cell.json", *flags)[1])
    assert (answer["repair_end"], answer["jobs"][0]["end"], answer["recovery_cost"]) == (17, 22, 100 * 4 + 4)


def test_the_plan_s_time_stands_still_in_a_machine_s_overtime():
    plan = cell_of(
        17, 2, first={"extra": [["2026-03-30T22:00", "2026-03-31T00:00"]]}, time_unit="hours", calendar=TWO_SHIFTS
    )
    assert plan.timetable.end.tolist() == [17, 25]
    assert plan.problem.hours.worked(plan.timetable.end).tolist() == [16, 17]


@pytest.mark.slow
@settings(max_examples=12)
@given(seeds)
def test_with_own_hours_replays_of_one_failure_converge_on_the_closed_form(seed):
    """A replay does not count a delayed service as time off plan before its job's planned start, so there is none."""
    plan = without_gains(random_cell(seed, 12, own_hours=True))
    plan = plan.replace(schedule=plan.schedule.replace(services=()))
    exact, replayed = expectation(plan.timetable), replay(plan.timetable, 200_000, most_failures=1, safe_ends=False)
    assert exact.recovery_cost == pytest.approx(replayed.recovery_cost, abs=4.5 * replayed.standard_error)
    assert exact.on_time == pytest.approx(replayed.on_time, abs=0.006)


def test_the_urgent_job_moves_next_door():
    urgent = {"duration": 30, "due": 100, "late_cost": 1}
    plan = cell_of(50, urgent, 20, {"duration": 40, "machines": ["M2"]}, on="1112")
    options = priced_options(plan, breakdown_in(plan, 10, 200))
    after = with_recorded(options["move"])
    assert (options["cheapest"].recovery.cost, options["move"].recovery.cost) == (190, 0)
    assert [timetable.ids for timetable in after.lanes] == [("A", "C"), ("D", "B")]
    assert without_last_recorded(after).schedule.machine == plan.schedule.machine


def test_the_interrupted_job_moves_with_a_new_setup_and_its_good_share():
    job = {"duration": 90, "setup": 10, "due": 120, "late_cost": 1}
    plan = cell_of(job, 60, first={"resumes": True}, on="12")
    after = with_recorded(priced_options(plan, breakdown_in(plan, 50, 500))["move"])
    host = after.lanes[1]
    assert (host.ids, host.start[1], host.end[1], host.setup[1]) == (("B", "A"), 60, 60 + 10 + 45, 10)


def test_no_move_takes_a_pinned_job_from_its_place():
    urgent = {"duration": 30, "due": 100, "late_cost": 1}
    plan = cell_of(50, urgent, {"duration": 20, "position": 3})
    move = priced_options(plan, breakdown_in(plan, 10, 200))["move"]
    assert move.changed_machines == [0] and move.recovery.cost == 190


def test_two_machines_can_be_down_at_once():
    plan = cell_of(100, 100, 100, on="122")
    plan = with_recorded(priced_options(plan, breakdown_in(plan, 10, 200))["none"])
    plan = with_recorded(priced_options(plan, breakdown_in(plan, 20, 50, machine=1))["none"])
    assert [timetable.start.tolist() for timetable in plan.lanes] == [[210], [70, 170]]


def test_overtime_is_for_the_broken_machine_alone():
    job = {"duration": 16, "due": "2026-03-31T07:00", "late_cost": 100, "machines": ["M1"]}
    plan = cell_of(job, 20, on="12", first={"resumes": True}, time_unit="hours", calendar=TWO_SHIFTS)
    after = with_recorded(priced_options(plan, breakdown_in(plan, 1, 3))["overtime"])
    assert [machine.extra for machine in after.machines] == [(("2026-03-30T22:00", "2026-03-31T00:00"),), ()]
    assert (after.calendar, after.timetable.late[0], after.lanes[1].finish) == (plan.calendar, False, 28)
    assert without_last_recorded(after).machines == plan.machines


def test_a_job_is_dragged_only_to_a_machine_that_can_run_it():
    plan = cell_of({"duration": 10, "durations": {"M2": 4}}, {"duration": 10, "machines": ["M1"]})
    assert arranging.with_job_moved(plan, "A", 0, machine=1).lanes[1].end.tolist() == [4]
    with pytest.raises(ValueError, match='M2 cannot run job "B"'):
        arranging.with_job_moved(plan, "B", 0, machine=1)


def test_without_a_schedule_each_job_goes_where_it_would_end_first():
    plan = cell_of(10, 10, 10, second={"speed": 2}).replace(schedule=None)
    assert np.concatenate([timetable.end for timetable in plan.lanes]).tolist() == [10, 5, 10]


@pytest.mark.parametrize(
    "change, message",
    [
        (lambda plan: plan["jobs"][0].update(machines=[]), 'jobs[0].machines (job "W1001"): is empty, so no machine'),
        (lambda plan: plan["jobs"][0].update(machines=["M9"]), 'machines (job "W1001"): "M9" is not among'),
        (lambda plan: plan["jobs"][0].update(durations={"M9": 1}), 'durations (job "W1001"): "M9" is not among'),
        (
            lambda plan: plan["machines"][1].update(name="M1"),
            'machines[1].name: another machine is already called "M1"',
        ),
        (lambda plan: plan["machines"][1].pop("name"), "machines[1].name: is missing"),
        (lambda plan: plan["schedule"]["machine"].update(W1003="M1"), 'schedule.machine.W1003: "M1" is not among the'),
        (lambda plan: plan["schedule"]["machine"].update(W1001="M9"), 'schedule.machine.W1001: "M9" is not among the'),
        (lambda plan: plan["machines"][0].update(shifts=MORNINGS), "machines[0]: has hours of its own, which need a"),
        (lambda plan: plan.update(machines=[plan["machines"][0]] * 101), "machines: must have at most 100 entries"),
        (lambda plan: plan.update(machine=plan["machines"][0]), "machine: cannot stand beside machines"),
    ],
)
def test_a_bad_cell_names_the_field(matchup, tmp_path, change, message):
    plan = json.loads((CASES / "v2-machines.json").read_text())
    change(plan)
    (path := tmp_path / "bad.json").write_text(json.dumps(plan))
    code, out, err = matchup("evaluate", path)
    assert (code, out) == (2, "") and message in err


@pytest.mark.parametrize("command", [["breakdown", "--at", 5], ["solve", "--algorithm", "nsga2"]])
def test_a_command_that_needs_a_machine_lists_them(matchup, command):
    for named, cause in (((), "name one of the machines"), (("--machine", "M9"), '"M9" is not among the machines')):
        code, _, err = matchup(command[0], CASES / "v2-machines.json", *command[1:], *named)
        assert code == 2 and f"--machine: {cause}: M1, M2, M3" in err
