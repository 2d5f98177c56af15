"""What more capacity would save."""

import json
from collections import deque

import pytest
from hypothesis import given, settings, strategies

from solver import Plan, load_plan, save_plan
from solver.engine.replay import replay
from solver.model.calendar import SHIFT_PRESETS, WEEKDAYS, Calendar
from solver.plan.floor import what_if
from solver.plan.floor.what_if import what_would_help
from solver.plan.floor.what_if_changes import Change, further_shifts
from tests.plans import CALENDAR, SHOPS, plan_of, random_shop, routed_plan, seeds, weekdays
from tests.solver.audit import assert_runnable

COSTS = {"completion": 0, "match_up": 0, "late": 0, "late_penalty": 1000, "overtime": 0.5}


@pytest.fixture(autouse=True, scope="module")
def few_replays():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(what_if, "_REPLAYS", (128, 512))
        yield


def answer_for(plan, now=None, evaluations=300):
    return deque(what_would_help(plan, now, evaluations=evaluations), maxlen=1).pop()


def by_change(answer):
    return {(each.change.kind, each.change.name): each for each in answer.benefits}


def mill_is_short(**fields):
    """From a Friday, the mill has time for two of the three orders that are due on Monday."""
    routings = {order: [("Saw", 10), ("Mill", 400)] for order in "ABC"}
    orders = {order: {"due": "2026-03-30", "details": {"Customer": "Acme"}} for order in "ABC"}
    return routed_plan(routings, **{"costs": COSTS, "orders": orders, "calendar": CALENDAR} | fields)


def test_each_change_at_the_bottleneck_rescues_the_order_and_overtime_is_net_of_its_cost():
    answer = answer_for(plan := mill_is_short())
    found = by_change(answer)
    assert answer.plan is plan and (answer.baseline.total, answer.is_rough, answer.done) == (1000, False, 1)
    figures = {key: (each.saving, each.cost) for key, each in found.items() if each.helps}
    assert figures == {
        ("shift", "Mill"): (1000, None),
        ("machine", "Mill"): (1000, None),
        ("overtime", "Mill"): (760, 240),
    }
    assert [each.saving for each in answer.benefits] == sorted((each.saving for each in answer.benefits), reverse=True)
    overtime, shift, machine = (found[kind, "Mill"].taken() for kind in ("overtime", "shift", "machine"))
    assert overtime.machines[1].extra == (("2026-03-28T08:00", "2026-03-28T16:00"),)
    assert shift.machines[1].shifts["mon"] == (("08:00", "16:00"), ("16:00", "00:00"))
    assert machine.problem.names == ("Saw", "Mill", "Mill 2") and len(machine.lanes[2])
    assert not any(each.timetable.late.any() for each in (overtime, shift, machine))


def test_what_a_replan_alone_would_save_is_not_put_down_to_a_change():
    jobs = [400, 400, {"duration": 60, "due": "2026-03-27T10:00"}]
    answer = answer_for(plan_of(*jobs, costs=COSTS | {"overtime": 0}, calendar=CALENDAR))
    assert (answer.in_force.total, answer.baseline.total) == (1000, 0)
    assert len(answer.benefits) == 3 and all(each.is_noise and not each.rescued for each in answer.benefits)


def test_every_search_of_a_round_gets_the_same_time_and_the_baseline_too(monkeypatch):
    given = []
    monkeypatch.setattr(what_if, "best_choices", lambda task, *rest: given.append(rest[-1]) or task.choices)
    answers = list(what_would_help(mill_is_short(), seconds=30))
    changes = len(answers[-1].benefits)
    first, second = given[1 : changes + 3], given[changes + 3 :]
    assert len(set(first)) == len(set(second)) == 1 and len(second) == changes + 3
    assert sum(given) == pytest.approx(30) and sum(given[:4]) < 3
    assert len(answers[0].benefits) == 1 and answers[0].is_rough


def test_setters_that_hold_orders_up_get_a_colleague_and_a_shift():
    routings = {order: [(f"Mill {order}", 30, {"setup": 400})] for order in "AB"}
    machines = {f"Mill {order}": {"setters": "Setters", "shifts": weekdays("08:00", "23:00")} for order in "AB"}
    orders, crews = {order: {"due": "2026-03-27"} for order in "AB"}, [{"name": "Setters", "size": 1}]
    answer = answer_for(routed_plan(routings, machines, COSTS, orders, crews=crews, calendar=CALENDAR))
    helping = {each.change.key: each for each in answer.benefits if each.helps}
    assert helping.keys() == {("setter", "Setters", True), ("shift", "Setters", True)}
    assert helping["setter", "Setters", True].taken().crews[0].size == 2
    assert all(len(each.rescued) == 1 for each in helping.values())


def test_added_hours_do_not_reach_into_the_past_and_started_work_stays():
    plan = mill_is_short()
    answer = answer_for(plan, plan.clock.time_named("2026-03-30T09:00"))
    found = by_change(answer)
    assert ("overtime", "Mill") not in found and answer.plan.calendar.start == "2026-03-30T09:00"
    taken = found["shift", "Mill"].taken()
    assert {row.id: row.end for row in taken.started} == {"B-2": 270} and taken.timetable.finish == 670
    assert [record.job.id for record in taken.history.jobs if record.machine == "Mill"] == ["A-2"]


def test_no_overtime_is_tried_on_a_closed_day_and_a_shift_keeps_the_plan_s_overtime():
    calendar = CALENDAR | {
        "closed": [["2026-03-28", "2026-03-28"]],
        "extra": [["2026-04-04T08:00", "2026-04-04T12:00"]],
    }
    found = by_change(answer_for(mill_is_short(calendar=calendar)))
    assert found["overtime", "Mill"].change.overtime == (("2026-03-29T08:00", "2026-03-29T16:00"),)
    assert found["shift", "Mill"].taken().machines[1].extra == (("2026-04-04T08:00", "2026-04-04T12:00"),)


def test_without_a_calendar_only_a_machine_can_be_added():
    (benefit,) = answer_for(
        plan_of(100, {"duration": 100, "due": 100}, {"duration": 100, "due": 100}, costs=COSTS)
    ).benefits
    assert (benefit.change.kind, benefit.saving, len(benefit.taken().machines)) == ("machine", 1000, 2)


@pytest.mark.parametrize(
    ("week", "monday"),
    [
        (SHIFT_PRESETS["Two shifts"], ("22:00", "06:00")),
        ({"mon": (("22:00", "06:00"),)}, ("14:00", "22:00")),
        ({"mon": (("05:00", "23:00"),), "tue": (("04:00", "12:00"),)}, ("23:00", "04:00")),
        (SHIFT_PRESETS["Three shifts"], None),
        (SHIFT_PRESETS["Round the clock"], None),
    ],
)
def test_a_further_shift_goes_where_there_is_room(week, monday):
    assert further_shifts(week).get("mon") == (monday and (monday,))


@given(strategies.dictionaries(strategies.sampled_from(WEEKDAYS), strategies.tuples(*[strategies.integers(0, 23)] * 2)))
def test_further_shifts_overlap_none(hours):
    week = {day: ((f"{start:02}:00", f"{end:02}:00"),) for day, (start, end) in hours.items()}
    try:
        week = Calendar(start="2026-03-27", shifts=week).shifts
    except ValueError:
        return
    added = further_shifts(week)
    longer = Calendar(start="2026-03-27", shifts={day: own + added.get(day, ()) for day, own in week.items()})
    assert sum(map(len, longer.shifts.values())) == len(week) + len(added)


@pytest.mark.slow
@settings(max_examples=4)
@given(seeds)
def test_a_change_that_is_taken_can_be_run_and_saved_and_keeps_its_figures(seed):
    plan = random_shop(seed, 4)
    for benefit in answer_for(plan, (seed % 2) * plan.timetable.finish / 4, evaluations=60).benefits:
        taken = benefit.taken()
        assert_runnable(taken)
        assert Plan.parse(taken.model_dump()) == taken
        assert taken.operating_cost == pytest.approx(benefit.prospect.timetable.operating_cost)


@pytest.mark.slow
def test_a_saving_holds_on_fresh_draws_and_no_change_at_all_is_noise(monkeypatch):
    shop = load_plan(SHOPS / "setters-50.json")
    plan = shop.replace(schedule=json.loads((SHOPS / "setters-50.best.json").read_text())["schedule"])
    usual = what_if.changes_to_try

    def crew_shift_and_nothing(plan, *figures):
        shift = next(each for each in usual(plan, *figures) if each[0].key == ("shift", "Setters", True))
        return [shift, [Change("shift", "Nothing", plan)]]

    monkeypatch.setattr(what_if, "changes_to_try", crew_shift_and_nothing)
    answer = answer_for(plan)
    shift, nothing = answer.benefits
    assert nothing.is_noise and shift.helps and len(shift.rescued) > 3
    timetables = answer.baseline.timetable, shift.taken().timetable
    before, after = (each.operating_cost + replay(each, 4000, 7).recovery_cost for each in timetables)
    assert before - after == pytest.approx(shift.saving, abs=shift.noise + 0.05 * shift.saving)


def test_the_command(matchup, tmp_path):
    save_plan(plan := mill_is_short(), path := tmp_path / "shop.json")
    flags = "whatif", path, "--now", "2026-03-27T08:00", "--evaluations", 300
    options = json.loads(matchup(*flags, "--json")[1])["options"]
    told = [[each[key] for key in ("change", "machine", "cost", "saving", "late_orders")] for each in options]
    assert told[:3] == [
        ["shift", "Mill", None, 1000, 0],
        ["machine", "Mill", None, 1000, 0],
        ["overtime", "Mill", 240, 760, 0],
    ]
    _, table, _ = matchup(*flags, "-o", taken := tmp_path / "taken.json")
    assert "Overtime for Mill on 2026-03-28" in table
    assert load_plan(path) == plan and not load_plan(taken).timetable.late.any()

    code, out, said = matchup("whatif", path, "--now", "2026-04-27T08:00", "--json")
    assert (code, json.loads(out)["options"]) == (0, []) and "no work is left" in said
    for wrong in (["--seconds", 0], ["--seconds", "nan"], ["--now", "2026-03-01T08:00"]):
        code, _, said = matchup("whatif", path, *wrong)
        assert code == 2 and wrong[0] in said
