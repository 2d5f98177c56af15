"""Breakdowns that are recorded, replans, overtime and the scheduler's own edits."""

import json

import pytest

from solver import InputError, Job, load_plan, save_plan, solve, with_result
from solver.engine.figures import changed_jobs, delays
from solver.engine.moves import moved_jobs
from solver.plan.edits import arranging, editing
from solver.plan.edits.conversion import in_unit
from solver.plan.floor.advancing import FloorReport, as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in, turning_late, when
from solver.plan.floor.options import RULES, ruled_option, same_outcome
from solver.plan.floor.overtime import overtime_option
from solver.plan.floor.recording import last_recorded, with_recorded
from solver.plan.floor.replanning import replan_option
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import CALENDAR, CASES, local, plan_of, random_plan, routed_plan
from tests.solver.audit import assert_runnable
from tests.solver.day import recorded


def test_shares_compound_and_age_counts_from_the_last_repair():
    plan = recorded(plan_of(100, 50, machine={"resumes": True, "repair_growth": 0.5}), 20)
    assert (plan.lanes[0].start[0], plan.lanes[0].end[0]) == (40, 120)  # a repair of 10 + 10, and 80 left
    plan = recorded(plan, 80)  # at age 40, with half of those 80 done
    assert (plan.lanes[0].start[0], plan.lanes[0].end[0], plan.lanes[0].left[0]) == (110, 150, 0.4)
    assert last_recorded(plan).recovery.baseline.lanes[0].end.tolist() == [120, 170]


def test_a_replan_leaves_the_past_and_drops_a_pin_on_a_used_place():
    plan = recorded(plan_of(10, 50, 40, 30, {"duration": 60, "position": 5}), 15)
    plan = arranging.with_pin(arranging.with_pin(plan, "E", 3), "D", 1)
    result = solve(plan, evaluations=3000)
    assert [plan.ids[job] for job in result.order[0]] == list("ABEDC")
    assert result.warnings == ('The pin of job "D" is dropped: place 1 is already used.',)
    assert with_result(plan, result).lanes[0].start.tolist() == [0, 25, 75, 135, 165]


def test_a_shop_without_speed_ups_gets_one_rule_and_a_replan_that_saves_the_order():
    plan = plan_of(60, 60, {"duration": 30, "due": 150}, costs={"completion": 0, "match_up": 0, "late": 2})
    options = [ruled_option(plan, breakdown_in(plan, 0, repair=40), rule) for rule in RULES]
    assert all(same_outcome(options[0], option) for option in options)
    assert options[0].recovery.cost == 80
    replanned = replan_option(options[0], evaluations=1500).recovery
    assert (replanned.cost, replanned.matched, replanned.adjusted.late.any()) == (0, False, False)
    assert len(moved_jobs(plan.timetable, replanned.adjusted)) == 1


def overtime_for(*dues, repair, most_hours=4, **calendar):
    jobs = [{"duration": 240, "due": due} for due in dues]
    plan = plan_of(*jobs, calendar=CALENDAR | calendar, costs={"match_up": 0, "late": 1, "overtime": 2})
    return plan, overtime_option([ruled_option(plan, breakdown_in(plan, 0, repair), "cheapest")], most_hours)


def test_overtime_is_the_fewest_hours_that_save_the_orders():
    # The third job would end at 13:30 on Monday, an hour after it is due.
    plan, option = overtime_for(None, None, "2026-03-30T12:30", repair=90)
    assert option.overtime == (("2026-03-27T16:00", "2026-03-27T17:00"),)
    assert (option.recovery.cost, option.recovery.parts.overtime) == (120, 120)
    after = with_recorded(option)
    assert f"{local(after, after.timetable.finish):%a %H:%M}" == "Mon 12:30"
    assert without_last_recorded(after).calendar == plan.calendar


def test_overtime_spreads_over_shifts_and_gives_up_on_what_it_cannot_save():
    _, option = overtime_for("2026-03-27T12:00", None, None, None, "2026-03-31T12:00", repair=180, most_hours=2)
    assert option.overtime == (("2026-03-27T16:00", "2026-03-27T18:00"), ("2026-03-30T16:00", "2026-03-30T17:00"))
    assert turning_late(option) == [option.recovery.baseline.lanes[0].ids[0]]


def test_no_overtime_if_it_saves_nothing_or_the_shop_is_closed():
    assert overtime_for(None, "2026-04-30", repair=90)[1] is None
    closed = [["2026-03-27T16:00", "2026-03-29"]]
    assert overtime_for(None, None, "2026-03-30T12:30", repair=90, closed=closed)[1] is None


def test_starting_from_now_with_a_calendar():
    jobs = [
        {"duration": 300, "family": "a"},
        {"duration": 300, "family": "b"},
        {"duration": 60, "due": 900, "position": 3},
    ]
    plan = plan_of(*jobs, calendar=CALENDAR, machine={"age": 100, "resumes": True})
    monday = plan.clock.time_named("2026-03-30T09:00")
    assert as_planned(plan, monday) == FloorReport(monday, ("A",), {"B": 60}, assumed={"A"})
    fresh = started_from_now(plan, FloorReport(monday, ["A"], {"B": 120}))
    assert (fresh.calendar.start, fresh.machines[0].age, fresh.machines[0].family) == ("2026-03-30T09:00", 580, "b")
    assert (fresh.lanes[0].ids, fresh.lanes[0].end.tolist()) == (("B", "C"), [120, 180])
    assert (fresh.jobs[1].due, fresh.jobs[1].position) == ("2026-03-30T15:00", 2)
    assert delays(fresh.reference, fresh.timetable).max() == 60


def test_starting_from_now_without_a_calendar_keeps_the_origin():
    plan = recorded(plan_of(30, 30, {"duration": 30, "due": 100}), 10)
    fresh = started_from_now(plan, FloorReport(70, ["A"]))
    assert (fresh.lanes[0].start.tolist(), fresh.machines[0].age, fresh.recorded) == ([70, 100], 30, ())
    assert fresh.jobs[1].due == 100


def test_edits_keep_the_schedule_usable():
    fast = {"duration": 10, "compression_rate": 1, "max_resource": 5}
    plan = plan_of(fast, 20, 30, schedule={"sequence": ["C", "A", "B"], "resource": {"A": 5}})
    jobs = [Job(id="New", duration=1), plan.jobs[0].replace(id="Z", max_resource=2), plan.jobs[2]]
    schedule = editing.with_jobs(plan, jobs, {"A": "Z"}).schedule
    assert (schedule.sequence, schedule.resource) == (("C", "Z", "New"), {"Z": 2})


def test_a_move_goes_around_pinned_jobs():
    plan = arranging.with_pin(plan_of(1, 2, 3, 4), "B", 2)
    assert arranging.with_job_moved(plan, "D", 0).lanes[0].ids == tuple("DBAC")
    assert arranging.with_job_moved(plan, "B", 3).jobs[1].position == 4
    with pytest.raises(InputError, match='"B" is pinned to place 2'):
        arranging.with_job_moved(plan, "D", 1)
    with pytest.raises(InputError, match='job "B" is already pinned to place 2'):
        arranging.with_pin(plan, "C", 2)


def test_a_started_job_cannot_be_moved_or_deleted():
    plan = recorded(plan_of(10, 10, 10), 15)
    for refused in (lambda: arranging.with_job_moved(plan, "B", 2), lambda: editing.without_jobs(plan, ["A"])):
        with pytest.raises(InputError, match="already started"):
            refused()
    assert arranging.with_job_moved(plan, "C", 0).lanes[0].ids == tuple("ABC")


def test_the_front_is_out_of_date_only_if_the_problem_changed():
    plan = random_plan(1, 6)
    plan = with_result(plan, solve(plan, evaluations=500))
    renamed = editing.with_jobs(plan.replace(name="x"), [job.replace(name="y") for job in reversed(plan.jobs)])
    assert renamed.front_is_current and in_unit(plan, "hours").front_is_current
    assert not editing.with_values(plan, "costs", match_up=99).front_is_current
    assert not recorded(plan, 1).front_is_current


@pytest.mark.parametrize(
    "flags, message",
    [
        (["--at", 4], "breakdown time: 4 is before the last recorded breakdown, 5"),
        (["--at", 7], "the machine is still being repaired then, until 10"),
        (["--at", 500], "500 is not before the plan's end, 61.68"),
        (["--at", 20, "--repair", -1], "repair time: must be a time of 0 or more"),
        (["--at", -1], "breakdown time: must be a time from the plan's start on"),
        (["--at", "nan"], "--at: 'nan' is not a duration"),
        (["--at", "2026-03-27T08:00"], "--at: a date needs a calendar"),
        (["--at", 20, "--good-share", 1.5], "work still good: must be at least 0%"),
        (["--at", 20, "--recovery", "overtime"], "overtime needs a calendar"),
    ],
)
def test_a_bad_breakdown_is_explained_and_changes_nothing(matchup, tmp_path, flags, message):
    path = tmp_path / "day.matchup"
    assert matchup("breakdown", CASES / "by-hand.json", "--at", 5, "-o", path)[0] == 0
    before = path.read_bytes()
    code, out, err = matchup("breakdown", path, *flags, "-o", path)
    assert (code, out, path.read_bytes()) == (2, "", before)
    assert message in err and str(path) in err


def test_messages_round_to_the_minute_as_the_window_does():
    plan = plan_of(600, calendar=CALENDAR)
    assert [when(plan, time) for time in (61.4, 61.75)] == ["2026-03-27 09:01", "2026-03-27 09:02"]


def test_a_breakdown_by_the_clock(matchup, tmp_path):
    save_plan(plan_of(600, calendar=CALENDAR), path := tmp_path / "day.matchup")
    flags = ("--at", "2026-03-27T15:00", "--repair", "2026-03-30T09:00", "--good-share", 0.5, "-o", path, "--json")
    answer = json.loads(matchup("breakdown", path, *flags)[1])
    assert (answer["repair_end"], answer["jobs"][0]["end_clock"]) == (540, "2026-03-30T14:00:00")
    assert load_plan(path).recorded[0].job == "A"


def test_a_breakdown_respects_the_time_that_the_floor_says_is_left():
    plan = started_from_now(plan_of(100, 10, machine={"resumes": True}), FloorReport(50, [], {"A": 300}))
    assert recorded(plan, 60, "none", repair=30).lanes[0].end[0] == pytest.approx(380)


def test_a_repair_that_ended_early():
    plan = recorded(plan_of(100, 10), 50, repair=600)
    assert started_from_now(plan, FloorReport(200, [], {"A": 30})).lanes[0].end.tolist() == [680, 690]
    assert started_from_now(plan, FloorReport(200, [], {"A": 30}, repair_left=0)).lanes[0].end.tolist() == [230, 240]


def test_a_running_job_may_be_edited():
    fast = {"duration": 100, "compression_rate": 1, "max_resource": 60}
    plan = recorded(plan_of(fast, 10, 10), 50, "full")
    plan = editing.with_jobs(plan, [plan.jobs[0].replace(max_resource=10, duration=50), *plan.jobs[1:]])
    assert with_result(plan, solve(plan, evaluations=100)).lanes[0].end[0] == 100
    assert_runnable(recorded(plan, 70))


def test_taking_a_breakdown_back_keeps_later_edits():
    fast = {"duration": 100, "compression_rate": 1, "max_resource": 60}
    plan = recorded(plan_of(fast, fast, fast, fast), 10, "full")
    plan = without_last_recorded(arranging.with_resource(arranging.with_job_moved(plan, "D", 1), "C", 5))
    assert (plan.schedule.sequence, plan.schedule.resource, bool(plan.past)) == (tuple("ADBC"), {"C": 5}, False)


def test_harmless_edits_leave_the_times_in_force():
    first = recorded(plan_of(*[100] * 9, machine={"wear_rate": 0.1}, calendar=CALENDAR), 250)
    far_closure = first.calendar.replace(closed=[["2026-12-24", "2026-12-26"]])
    assert editing.with_calendar(first, far_closure).timetable.finish == first.timetable.finish
    second = editing.with_values(
        in_unit(recorded(first, first.problem.hours.moment(700)), "hours"), "costs", match_up=1
    )
    assert without_last_recorded(second).lanes[0].end * 60 == pytest.approx(first.lanes[0].end)


def test_overtime_can_follow_the_shift_that_has_just_ended():
    plan = plan_of(400, 200, calendar=CALENDAR)
    for evening in (recorded(plan, 480, repair=0, good_share=0.4), started_from_now(plan, as_planned(plan, 480))):
        longer = editing.with_calendar(
            evening, evening.calendar.replace(extra=[["2026-03-27T17:00", "2026-03-27T20:00"]])
        )
        assert f"{local(longer, longer.timetable.finish):%a %H:%M}" == "Fri 19:00"


def test_a_pin_holds_when_one_job_leaves_and_another_comes():
    plan = arranging.with_pin(plan_of(1, 2, 3, 4), "B", 3)
    assert editing.with_jobs(plan, [*plan.jobs[1:], Job(id="E", duration=1)]).lanes[0].ids[2] == "B"


def test_a_job_steps_over_pins_and_stops_at_the_past():
    plan = recorded(arranging.with_pin(plan_of(10, 10, 10, 10), "C", 3), 5)
    assert arranging.with_job_stepped(plan, "D", -1).lanes[0].ids == tuple("ADCB")
    assert arranging.with_job_stepped(plan, "B", -1) is plan is arranging.with_job_stepped(plan, "D", 1)


def test_an_order_that_comes_with_the_start_from_now_has_no_old_times():
    plan = plan_of(10, 10)
    imported = editing.with_jobs(plan, [*plan.jobs, Job(id="New", duration=5)])
    assert started_from_now(imported, FloorReport(10, ["A"]), known=plan).reference.lanes[0].ids == ("B",)


@pytest.mark.parametrize("seed", range(20))
def test_a_recovery_leaves_alone_what_has_ended_and_what_comes_after_the_match_up(seed):
    plan = random_plan(seed, 9, services=seed % 3 == 0)
    before, at = plan.timetable, float(plan.problem.hours.moment(0.3 * plan.timetable.length.sum()))
    for rule in RULES:
        recovery = ruled_option(plan, breakdown_in(plan, at), rule).recovery
        untouched = (before.start >= recovery.match_up_at) & recovery.matched | (before.end <= at)
        assert not changed_jobs(before, recovery.adjusted)[untouched].any()


def test_a_step_of_no_length_that_has_just_passed_is_done():
    plan = routed_plan({"A": [("Saw", 10), ("Bench", 0), ("Mill", 10)], "B": [("Drill", 50)]})
    plan = recorded(plan, 10, repair=5, machine=3)
    assert started_from_now(plan, as_planned(plan, 10, machine=1)).ids == ("A-3", "B-1")


@pytest.mark.slow
@pytest.mark.parametrize("recovery", ["replan", "move", "best"])
def test_a_counted_search_after_a_breakdown_repeats(matchup, recovery):
    flags = "--machine", "Lathe 2", "--at", "2027-03-02T12:26", "--recovery", recovery, "--evaluations", 300, "--json"
    one, again = (matchup("breakdown", CASES / "v3-setters.json", *flags) for _ in range(2))
    assert one == again and one[0] == 0
