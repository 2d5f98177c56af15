"""Editing the machines of a cell."""

import pytest

from solver import InputError, Plan
from solver.files.plan_file import plan_from_bytes, plan_text
from solver.files.reading.machine_names import names_text, parse_names, parse_times, times_text
from solver.model.problem import MAX_MACHINES
from solver.plan.edits import machines
from solver.plan.edits.editing import with_values
from solver.plan.edits.isolating import with_machine_alone
from solver.plan.floor.advancing import FloorReport, started_from_now
from solver.plan.front import Front, FrontPoint
from solver.plan.new import is_guess, new_plan
from tests.plans import CALENDAR, ROOT, plan_of, routed_plan, weekdays

RELEASED = ROOT / "tests" / "released" / "1"


def cell_of(*jobs, names=("Mill", "Saw"), **fields):
    """Each job is its duration, the machines that can run it, and perhaps other fields."""
    return Plan(
        machines=[{"name": name, "wear_rate": 0, "repair_base": 10, "repair_growth": 0} for name in names],
        costs={"completion": 1, "match_up": 10},
        jobs=[
            {"id": chr(65 + index), "duration": duration, "machines": on and on.split(), **dict(*more)}
            for index, (duration, on, *more) in enumerate(jobs)
        ],
        **fields,
    )


def lanes(plan):
    return {timetable.name: "".join(timetable.ids) for timetable in plan.lanes}


def test_a_new_machine_takes_no_job_and_a_copy_can_do_what_its_original_can():
    assert lanes(machines.with_machine_added(plan_of(10, 20))) == {"Machine 1": "AB", "Machine 2": ""}
    plan = machines.with_machine_copied(cell_of((10, "Mill", {"durations": {"Mill": 8}}), (20, "Saw")), 0)
    assert lanes(plan) == {"Mill": "A", "Saw": "B", "Mill 2": ""}
    assert [job.machines for job in plan.jobs] == [("Mill", "Mill 2"), ("Saw",)]
    assert plan.jobs[0].durations == {"Mill": 8, "Mill 2": 8}


@pytest.mark.parametrize("name", ["breakdowns", "front", "overtime", "start-from-now"])
def test_a_rename_reaches_everything_and_changes_no_time(name):
    plan = plan_from_bytes((RELEASED / f"{name}.matchup").read_bytes())
    renamed = machines.with_machine_renamed(plan, 0, "Mill")
    assert renamed.front_is_current == plan.front_is_current and len(renamed.held) == len(plan.held)
    cell = machines.with_machine_renamed(machines.with_machine_added(renamed), 0, "Lathe")
    assert plan_from_bytes(plan_text(cell).encode()) == cell
    assert cell.timetable.stored() == (rows := tuple(row.replace(machine="Lathe") for row in plan.timetable.stored()))
    assert (cell.reference is None) == (plan.reference is None)
    assert cell.now == pytest.approx(plan.now)
    assert machines.without_machine(cell, 1).timetable.stored() == rows


def test_a_rename_keeps_the_front_of_a_cell_and_the_old_name_for_tables():
    plan = cell_of((10, "Mill", {"durations": {"Mill": 8}}))
    point = FrontPoint(operating_cost=8, expected_recovery_cost=0, order=(0,), resource=(0,), machine=(0,))
    front = Front(solved=plan.fingerprint, algorithm="auto", ids=("A",), machines=("Mill", "Saw"), points=(point,))
    plan = machines.with_machine_renamed(plan.replace(front=front), 0, " Big  mill ")
    assert plan.front_is_current and plan.front.schedule(0).machine == {"A": "Big mill"}
    assert plan.jobs[0].durations == {"Big mill": 8}
    assert [machines.machine_named(plan, text) for text in ("MILL", "saw.", "Drill")] == ["Big mill", "Saw", None]


def test_the_jobs_of_a_removed_machine_go_last_on_the_others():
    plan = cell_of((10, "Mill Saw", {"position": 1}), (20, "Saw", {"position": 1}), (5, "Mill"))
    assert lanes(plan) == {"Mill": "AC", "Saw": "B"}
    assert lanes(machines.without_machine(plan, 0, with_its_jobs=True)) == {"Saw": "BA"}


BUSY = started_from_now(cell_of((10, "Mill Saw"), (20, "Saw")), FloorReport(5, (), {"A": 5}))
FULL = cell_of(names=[f"M{index}" for index in range(MAX_MACHINES)])


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda: machines.without_machine(BUSY, 0), 'Mill has started job "A"'),
        (lambda: machines.without_machine(cell_of((10, "Mill")), 0), 'Only Mill can run job "A"'),
        (lambda: machines.without_machine(plan_of(10), 0), "at least one machine"),
        (lambda: machines.with_machine_renamed(BUSY, 0, "saw"), 'already called "Saw"'),
        (lambda: machines.with_machine_renamed(BUSY, 0, " "), "needs a name"),
        (lambda: machines.with_machine_added(FULL), "at most 100 machines"),
        (lambda: machines.with_work_shared(BUSY, ["Mill", "Drill"]), '"Drill" is not among the machines'),
        (lambda: machines.with_work_shared(BUSY, ["Mill"]), "at least two"),
    ],
)
def test_refusals(edit, message):
    with pytest.raises(InputError, match=message):
        edit()


def test_sharing_work_widens_the_jobs_of_those_machines_and_moves_none():
    plan = cell_of((10, "Mill"), (20, "Mill"), (5, "Drill"), (5, None), names=("Mill", "Saw", "Drill"))
    shared = machines.with_work_shared(plan, ["Saw", "Mill"])
    assert [job.machines for job in shared.jobs] == [("Mill", "Saw"), ("Mill", "Saw"), ("Drill",), None]
    assert lanes(shared) == lanes(plan) and shared.alike == (("Mill", "Saw"),)
    one = machines.with_work_shared(plan, ["Saw", "Mill"], ["B"])
    assert [job.machines for job in one.jobs[:2]] == [("Mill",), ("Mill", "Saw")] and not one.alike


def test_a_guess_stands_on_the_machines_where_it_has_not_been_replaced():
    plan = with_values(machines.with_machine_added(new_plan()), "machine", 0, repair_base=30)
    assert [is_guess(plan, "repair_base", on) for on in (0, 1)] == [False, True]
    assert "repair_base" not in with_values(plan, "machine", 1, repair_base=40).guessed


def test_lists_of_machines_read_back():
    names = ("Mill 3", 'Saw; 12"', "Press, big", "A=B")
    assert parse_names(names_text(names)) == names
    assert parse_names("Mill 3, Saw|Drill;") == ("Mill 3", "Saw", "Drill")
    times = dict.fromkeys(names, 1.5)
    assert parse_times(times_text(times, str), float) == times
    with pytest.raises(InputError, match="like Mill 4 = 55"):
        parse_times("Mill 3", float)


def test_a_machine_alone_has_its_jobs_released_and_due_as_their_routings_demand():
    steps = [("Saw", 30, {"wait": 10}), ("Mill", 60, {"wait": 20}), ("Pack", 40, {"wait": 5})]
    alone = with_machine_alone(routed_plan({"A": steps}, orders={"A": {"due": 500, "weight": 2}}), 1)
    assert [(job.id, job.release, job.due, job.weight) for job in alone.jobs] == [("A-2", 40, 500 - 5 - 40 - 20, 2)]
    assert (alone.problem.names, alone.orders, alone.timetable.end.tolist()) == (("Mill",), (), [100])


def test_a_machine_alone_keeps_the_times_that_it_has_outside_the_plan_s_hours():
    late_shift = {"shifts": weekdays("14:00", "22:00")}
    machines = {"Saw": late_shift, "Mill": late_shift}
    plan = routed_plan({"A": [("Saw", 180), ("Mill", 60)]}, machines, calendar=CALENDAR)
    assert with_machine_alone(plan, 1).timetable.start[0] == plan.timetable.start[1] == 9 * 60
