"""What is recommended after a breakdown, overtime, and counted pieces."""

import json
from collections import deque

import numpy as np
import pytest
from hypothesis import given, settings

from solver import InputError, load_plan, save_plan
from solver.engine.moves import moved_jobs
from solver.plan.edits.arranging import with_job_moved
from solver.plan.edits.editing import with_values
from solver.plan.expectation import expectation
from solver.plan.floor.breakdowns import breakdown_in, moves_of, turning_late
from solver.plan.floor.options import RULES, ruled_option
from solver.plan.floor.overtime import replan_with_overtime
from solver.plan.floor.recommending import advising
from solver.plan.floor.recording import last_recorded, with_recorded
from solver.plan.floor.replanning import replan_option
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import CALENDAR, plan_of, random_cell, random_plan, routed_plan, seeds, with_version_2
from tests.solver.day import priced_options

LATENESS_ONLY = {"completion": 0, "match_up": 0, "late": 1, "overtime": 0.1}


def advice_on(plan, stop):
    return deque(advising(plan, stop, evaluations=800), maxlen=1).pop()


def slack_jobs_first(count):
    """Each urgent job is on time to the minute, and behind a short one that can wait."""
    jobs = [job for k in range(count) for job in ({"duration": 10}, {"duration": 50, "due": 60 * (k + 1) + 10})]
    return plan_of({"duration": 10, "position": 1}, *jobs, costs=LATENESS_ONLY)


def test_few_moves_come_first_and_more_are_offered_for_what_they_save():
    plan = slack_jobs_first(8)
    first, *_, last = advising(plan, breakdown_in(plan, 0, 60), evaluations=3000)
    assert first.recommended is None and "replan" in first.pending and not last.pending
    assert len(moves_of(last.options["replan"])) == 3 < len(moves_of(last.options["replan_more"])) <= 10
    # The urgent jobs are late by 60 each, less 10 for each short job before them that has gone.
    assert [last.total(way) for way in ("cheapest", "replan", "replan_more")] == pytest.approx([480, 270, 150])
    assert last.recommended == "replan_more" and "replan_freely" not in last.options


def test_the_plan_s_limit_bounds_the_advice():
    plan = with_values(slack_jobs_first(8), "search", most_moves=2)
    advice = advice_on(plan, breakdown_in(plan, 0, 60))
    assert advice.recommended == "replan" and advice.total("replan") == pytest.approx(330)


@pytest.mark.slow
@settings(max_examples=25)
@given(seeds)
def test_the_recommendation_is_the_least_in_all_and_keeps_the_plan_still(seed):
    rng = np.random.default_rng(seed)
    plan = random_cell(seed, own_hours=seed % 4 == 1) if seed % 2 else with_version_2(random_plan(seed, 9), seed)
    limit, period = int(rng.integers(4)), float(rng.choice([0, 90]))
    plan = with_values(plan, "search", most_moves=limit, firm_period=period)
    broken = max(plan.lanes, key=len)
    stop = breakdown_in(plan, at := 0.1 * broken.finish, 120, machine=broken.machine)
    advice = advice_on(plan, stop)
    until = plan.problem.hours.after(at, period) if period else 0
    totals = {}
    for way, option in advice.options.items():
        after = with_recorded(option).timetable
        assert last_recorded(with_recorded(option)).recovery.matched == option.recovery.matched
        assert len(moved_jobs(plan.timetable, after)) <= limit
        firm = [int((old.start < until - 1e-6).sum()) for old in plan.lanes]
        if all(old.ids[:n] == new.ids[:n] for old, new, n in zip(plan.lanes, after.lanes, firm, strict=True)):
            totals[way] = advice.total(way)
        else:
            assert way == "move"
    assert totals[advice.recommended] == pytest.approx(min(totals.values()), rel=1e-6, abs=1e-6)
    risks = {way: expectation(with_recorded(advice.options[way]).timetable).recovery_cost for way in RULES}
    for way in RULES if advice.risks else ():
        assert advice.risks[way] - advice.risks["none"] == pytest.approx(risks[way] - risks["none"], abs=1e-6)


def test_a_dearer_recovery_is_recommended_for_the_risk_that_it_removes():
    """The stop uses up the slack that would have taken C through the next failure."""
    jobs = [{"duration": 10, "position": 1}, {"duration": 400, "due": 480}]
    jobs += [{"duration": 20, "due": 500, "late_penalty": 1000}]
    law = {"breakdown": {"distribution": "exponential", "mean": 4000}, "risk": {"failures": "all"}}
    plan = plan_of(*jobs, machine={"repair_base": 60, "resumes": True}, costs=LATENESS_ONLY, **law)
    advice = advice_on(plan, breakdown_in(plan, 0, 60))
    kept, replanned = (advice.options[way] for way in ("cheapest", "replan"))
    assert advice.recommended == "replan" and (kept.recovery.cost, replanned.recovery.cost) == (0, 10)
    fails = 1 - np.exp(-430 / 4000)
    assert advice.risks["cheapest"] - advice.risks["replan"] == pytest.approx(1000 * fails, rel=0.15)


def urgent_behind(**fields):
    return plan_of({"duration": 100, "quantity": 10}, {"duration": 20, "due": 130}, 30, costs=LATENESS_ONLY, **fields)


def test_a_job_that_starts_over_waits_for_an_urgent_one():
    advice = advice_on(plan := urgent_behind(), breakdown_in(plan, 50, 40))
    assert (advice.recommended, advice.total("cheapest"), advice.total("replan")) == ("replan", 80, 0)
    after = with_recorded(advice.options["replan"])
    assert (after.lanes[0].ids[0], after.timetable.end[1], after.timetable.finish, after.started) == ("B", 110, 240, ())
    assert len(moves_of(advice.options["replan"])) == 1
    assert without_last_recorded(after).lanes[0].end.tolist() == [100, 120, 150]


@pytest.mark.parametrize(
    ("fields", "facts"),
    [({"machine": {"resumes": True}}, {}), ({}, {"good_pieces": 1}), ({"search": {"firm_period": 5}}, {})],
)
def test_a_job_that_is_partly_done_or_firm_does_not_wait(fields, facts):
    advice = advice_on(plan := urgent_behind(**fields), breakdown_in(plan, 50, 40, **facts))
    assert {option.recovery.adjusted.lanes[0].ids[0] for option in advice.options.values()} == {"A"}


def test_the_command_s_replan_counts_time_off_plan(matchup, tmp_path):
    """A search would put the short jobs first to save a little, and so take all of them off plan."""
    jobs = [10, {"duration": 50, "release": 40}, {"duration": 20, "release": 40}, {"duration": 5, "release": 40}]
    save_plan(plan_of(*jobs, costs={"completion": 0.01, "match_up": 1}), path := tmp_path / "plan.json")
    told = json.loads(
        matchup("breakdown", path, "--at", 0, "--repair", 5, "--recovery", "replan", "--evaluations", 800, "--json")[1]
    )
    assert (told["moved"], told["recovery_cost"]) == ([], 15)


def overtime(due, repair, jobs=3, repaired=None, **calendar):
    plan = plan_of(
        *[240] * (jobs - 1), {"duration": 240, "due": due}, calendar=CALENDAR | calendar, costs=LATENESS_ONLY
    )
    return priced_options(plan, breakdown_in(plan, 0, repair, repaired=repaired)).get("overtime")


def test_a_day_off_is_used_once_the_evenings_are_not_enough():
    friday = ("2026-03-27T16:00", "2026-03-27T20:00")
    assert overtime("2026-03-30T12:00", 240).overtime == (friday,)
    option = overtime("2026-03-30T12:00", 330)
    assert option.overtime == (friday, ("2026-03-28T08:00", "2026-03-28T09:30")) and not turning_late(option)
    assert overtime("2026-03-30T12:00", 248).overtime == (friday, ("2026-03-28T08:00", "2026-03-28T09:00"))
    assert overtime("2026-03-30T12:00", 330, closed=[["2026-03-28", "2026-03-29"]]) is None


def test_overtime_waits_for_a_repair_that_ends_on_a_day_off():
    repaired = plan_of(1, calendar=CALENDAR).clock.time_named("2026-03-28T11:00")
    option = overtime("2026-03-30T11:00", 480, jobs=1, repaired=repaired)
    assert option.overtime == (("2026-03-28T11:00", "2026-03-28T12:00"),) and not turning_late(option)


def test_no_overtime_is_bought_for_an_order_due_in_three_weeks():
    assert overtime("2026-04-16T16:00", 60, jobs=30) is None
    assert overtime("2026-04-02T16:00", 60, jobs=10).overtime_length == 60


def test_overtime_makes_up_what_a_replan_cannot():
    jobs = [{"duration": 240, "position": 1}, 240, {"duration": 240, "due": "2026-03-30T12:00"}, 240]
    plan = plan_of(*jobs, calendar=CALENDAR, costs=LATENESS_ONLY)
    stop, allowed = breakdown_in(plan, 0, 300), 1
    assert "overtime" not in priced_options(plan, stop, allowed)
    option = replan_with_overtime(
        replan_option(ruled_option(plan, stop, "cheapest"), evaluations=800, most_moves=3), allowed
    )
    assert option.overtime == (("2026-03-27T16:00", "2026-03-27T17:00"),) and len(moves_of(option)) == 1
    assert option.recovery.cost == pytest.approx(6) and not (after := with_recorded(option)).timetable.lateness.any()
    assert without_last_recorded(after).lanes[0].end == pytest.approx(plan.lanes[0].end)
    assert deque(advising(plan, stop, allowed, evaluations=800), maxlen=1).pop().recommended == "replan_overtime"


@pytest.mark.parametrize("way", ["cheapest", "overtime"])
def test_a_recovery_is_back_on_plan_only_until_the_rest_is_changed(way):
    later = {"duration": 60, "release": "2026-03-31T08:00"}
    plan = plan_of({"duration": 480, "due": "2026-03-28"}, later, later, calendar=CALENDAR, costs=LATENESS_ONLY)
    plan = with_recorded(priced_options(plan, breakdown_in(plan, 0, 60))[way])
    assert last_recorded(plan).recovery.matched
    assert not last_recorded(with_job_moved(plan, "C", 1)).recovery.matched


def counted(plan, at, pieces):
    return with_recorded(ruled_option(plan, breakdown_in(plan, at, 10, good_pieces=pieces), "cheapest"))


@pytest.mark.parametrize("resumes", [False, True])
@pytest.mark.parametrize("at, pieces, setup, run", [(70, 10, 0, 75), (30, 0, 0, 100), (20, 0, 30, 100), (20, 4, 0, 90)])
def test_good_pieces_keep_a_finished_setup(resumes, at, pieces, setup, run):
    plan = counted(plan_of({"duration": 100, "setup": 30, "quantity": 40}, 5, machine={"resumes": resumes}), at, pieces)
    assert (plan.lanes[0].setup[0], plan.lanes[0].end[0]) == (setup, at + 10 + setup + run)
    assert plan.lanes[0].start[1] == max(130, plan.lanes[0].end[0])


def test_pieces_count_over_the_whole_job_at_a_second_breakdown():
    plan = counted(counted(plan_of({"duration": 100, "setup": 30, "quantity": 40}), 70, 20), 100, 8)
    assert (plan.lanes[0].start[0], plan.lanes[0].end[0]) == (110, 190)


@pytest.mark.parametrize(
    "job, at, pieces, cause",
    [({}, 60, 1, "no quantity"), ({"quantity": 4}, 60, 4, "less than the 4"), ({"quantity": 4}, 5, 1, "no job is run")],
)
def test_pieces_that_cannot_be(job, at, pieces, cause):
    with pytest.raises(InputError, match=cause):
        counted(plan_of({"duration": 100, "release": 50} | job), at, pieces)


def test_the_command_counts_pieces_and_recommends(matchup, tmp_path):
    plan = slack_jobs_first(3)
    save_plan(plan.replace(jobs=[plan.jobs[0].replace(quantity=10), *plan.jobs[1:]]), path := tmp_path / "plan.json")
    flags = "--at", 5, "--repair", 15, "--good-pieces", 5, "--recovery", "best", "--most-moves", 1, "--evaluations", 800
    assert "recommended" in matchup("breakdown", path, *flags)[1]
    told = json.loads(matchup("breakdown", path, *flags, "--json", "-o", path)[1])
    (best,) = (choice for choice in told["choices"] if choice["recommended"])
    assert (best["recovery"], best["moved"], best["total"]) == ("replan", ["B"], told["recovery_cost"])
    assert told["recovery_cost"] == pytest.approx(15)
    assert (after := load_plan(path)).recorded[0].good_pieces == 5 and after.search.most_moves is None


def test_no_replan_starts_an_interrupted_job_anew_before_its_reopened_step():
    plan = routed_plan({"A": [("Mill", 50), ("Mill", 60)]}, orders={"A": {"due": 10}}, costs={"late": 1})
    row = {"id": "A-2", "machine": "Mill", "start": 0, "end": 60, "length": 60}
    plan = plan.replace(past={"now": 30, "started": [row]})
    base = ruled_option(plan, breakdown_in(plan, 40, 20, good_share=0), "cheapest")
    replanned = replan_option(base, evaluations=200).recovery.adjusted
    assert replanned.has_started.tolist() == [False, True] and replanned.end.tolist() == [170, 120]


@pytest.mark.parametrize("seed", range(4))
def test_a_replan_moves_no_more_jobs_than_its_saving_takes(seed):
    plan = with_values(slack_jobs_first(8), "search", seed=seed)
    base = ruled_option(plan, breakdown_in(plan, 0, 60), "cheapest")
    replan = replan_option(base, evaluations=4000, most_moves=10)
    assert (replan.recovery.cost, len(moves_of(replan))) == (150, 6)
