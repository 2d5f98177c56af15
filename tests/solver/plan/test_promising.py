"""Promising a new order: its routing, its dates, whom they harm, and the command."""

import json

import numpy as np
import pytest

from solver import InputError, Job, load_plan, save_plan
from solver.engine.moves import moved_jobs
from solver.engine.replay import replay
from solver.plan.edits import editing
from solver.plan.edits.conversion import in_unit
from solver.plan.floor.new_orders import NewOrder, Step, order_like, order_of_steps
from solver.plan.floor.promising import promises
from solver.plan.floor.quoting import promised_due, quotes, with_promised
from solver.plan.history.promises import with_promise_recorded
from tests.plans import CALENDAR, SHOPS, best_known_book, cell_of, plan_of, routed_plan
from tests.solver.plan.test_stability import after_a_breakdown

LATE_ONLY = {"completion": 0, "match_up": 0, "late": 1}


def asked(plan, job, now=None):
    return promises(plan, NewOrder((job,)), now, most_moves=0)


def quoted(plan, job, now):
    return quotes(plan, asked(plan, job, now))


def plated(**fields):
    steps = [("Saw", 40, {"setup": 10, "wait": 5}), ("Plating", 100), ("Mill", 60, {"setup": 20})]
    order = {"quantity": 20, "due": 240, "details": {"Part": "77-120", "Customer": "Acme"}}
    return routed_plan({"A": steps}, {"Plating": {"unlimited": True}}, LATE_ONLY, {"A": order}, **fields)


def test_the_date_to_promise_harms_nobody_and_an_earlier_one_names_whom():
    plan = plan_of({"duration": 50, "due": 55}, {"duration": 50, "due": 200}, 50, costs={"completion": 0, "late": 1})
    found = asked(plan, job := Job(id="Rush", duration=20))
    assert [(each.after, each.safe_end, each.added_cost, each.harmed) for each in found.options] == [
        (None, 20, 15, ("A",)),
        ("A", 70, 0, ()),
    ]
    taken = with_promised(plan, found, found.options[found.recommended])
    assert (taken.lanes[0].ids, taken.typed["Rush"]) == (("A", "Rush", "B", "C"), ("id",))
    with pytest.raises(InputError, match="already a job"):
        asked(taken, job)


def test_an_order_whose_promise_is_already_broken_is_not_put_back_again():
    plan = plan_of(30, {"duration": 50, "due": 60}, costs=LATE_ONLY | {"late": 0.001})
    found = asked(with_promise_recorded(plan, "B", made=0, date=60, chance=0.9), Job(id="Rush", duration=20))
    assert [(each.after, each.harmed) for each in found.options] == [(None, ("B",)), ("B", ())]
    assert found.recommended == 1


def test_a_promise_leaves_started_firm_and_pinned_jobs_and_tries_each_machine():
    plan = cell_of(50, {"duration": 50, "position": 2}, 30, 300, on="1122")
    job = Job(id="Rush", duration=20)
    assert asked(plan, job).options[0][:3] == (1, 0, None)
    assert asked(editing.with_values(plan, "search", firm_period=10), job).options[0][:3] == (1, 1, "C")
    assert asked(plan, job.replace(machines=["M1"])).options[0][:3] == (0, 2, "B")


@pytest.mark.slow
@pytest.mark.parametrize("book", ["steady-50", "cell-3x60"])
def test_a_promise_holds_in_further_replays(book):
    plan, job = (
        after_a_breakdown(best_known_book(book)),
        Job(id="Rush", duration=120, family="A", due=3000, late_cost=1),
    )
    found = asked(plan, job)
    assert not found.options[found.recommended].harmed and len(found.options) > 1
    assert [each.safe_end for each in found.options] == sorted(each.safe_end for each in found.options)
    before = replay(plan.timetable, 100_000)
    for option in (found.options[0], found.options[found.recommended]):
        taken = with_promised(plan, found, option)
        after, row = replay(taken.timetable, 100_000), taken.problem.routing.index_of["Rush"]
        assert option.end == pytest.approx(taken.lanes[option.machine].end[option.place])
        assert option.safe_end == pytest.approx(after.safe_end[row], rel=0.01)
        added = taken.operating_cost + after.recovery_cost - plan.operating_cost - before.recovery_cost
        assert option.added_cost == pytest.approx(added, rel=0.03, abs=5)
        drops = before.on_time - np.delete(after.on_time, row)
        assert (drops > 0.06).sum() <= len(option.harmed) <= (drops > 0.04).sum()


def test_the_promise_command(matchup, tmp_path):
    save_plan(
        plan_of({"duration": 400, "due": 410}, calendar=CALENDAR, costs={"late": 1}), path := tmp_path / "plan.matchup"
    )
    answer = json.loads(
        matchup("promise", path, "--duration", "1:30", "--due", "2026-03-30", "--now", 0, "-o", path, "--json")[1]
    )
    best = answer["options"][answer["recommended"]]
    assert (best["after"], best["safe_end"], best["safe_end_clock"], best["harmed"]) == (
        "A",
        490,
        "2026-03-30T08:10:00",
        [],
    )
    assert load_plan(path).jobs[1] == Job(id="New", duration=90, due="2026-03-30")
    assert "recommended" in matchup("promise", path, "--duration", 5)[1]
    assert (
        matchup("promise", path, "--duration", 0)[0] == matchup("promise", path, "--duration", 5, "--id", "A")[0] == 2
    )


def test_a_promise_puts_nothing_into_the_past_even_on_an_idle_machine():
    plan, job = cell_of(100, 100, 100, 10, on="1112", calendar=CALENDAR), Job(id="Rush", duration=20)
    assert quoted(plan, job, None).options[0].end == 20
    found = quoted(plan, job, 150)
    assert found.options[0][:4] == (1, 1, "D", 170)
    taken = with_promised(plan, found, found.options[0])
    assert (taken.lanes[1].end[1], taken.jobs[-1].due) == (170, "2026-03-27T11:00")


def test_a_date_that_endangers_an_order_is_listed_only_if_it_is_earlier():
    def places(first):
        plan = plan_of({"duration": first, "due": first}, costs={"completion": 0, "late": 1}, calendar=CALENDAR)
        return [option.place for option in quoted(plan, Job(id="Rush", duration=190), None).options]

    assert (places(60), places(20)) == ([0, 1], [1])  # 11:10 and 11:30 are both promised for 12:00


@pytest.mark.parametrize(
    ("duration", "fields", "due"),
    [
        (12.341, {}, 12.4),
        (1230, {}, 1230),
        (30.5, {"calendar": CALENDAR}, "2026-03-27T08:31"),
        (480, {"calendar": CALENDAR}, "2026-03-27T16:00"),
        (481, {"calendar": CALENDAR | {"time_zone": "Asia/Kolkata"}}, "2026-03-30T09:00"),
    ],
)
def test_a_promised_time_is_rounded_up(duration, fields, due):
    plan = plan_of(**fields)
    assert promised_due(plan, quoted(plan, Job(id="Rush", duration=duration), None).options[0]) == due


@pytest.mark.parametrize("like", ["A", "77-120"])
def test_another_quantity_scales_run_times_alone(like):
    new = order_like(plated(), "N", like, 30)
    assert [(job.duration, job.setup, job.wait) for job in new.jobs] == [(60, 10, 5), (100, None, 0), (90, 20, 0)]
    assert (new.order.quantity, new.order.due, dict(new.order.details)) == (30, None, {"Part": "77-120"})


@pytest.mark.parametrize("done", [1, 3])
def test_steps_that_are_in_the_history_belong_to_the_routing(done):
    plan = plated()
    times = dict.fromkeys(["planned_start", "planned_end", "planned_length", "estimate", "handed_over"], 0)
    times["time_unit"] = "hours"
    records = [times | {"job": job, "start": 0, "end": 0, "length": 0} for job in in_unit(plan, "hours").jobs[:done]]
    orders = [{"order": plan.orders[0], "end": 0}] * (done == 3)
    history = {"periods": [{"start": 0, "end": 0, "jobs": records, "orders": orders}]}
    later = editing.with_jobs(plan, plan.jobs[done:]).replace(history=history)
    times = [(job.duration, job.setup or 0, job.wait) for job in order_like(later, "N", "77-120").jobs]
    assert np.allclose(times, [(40, 10, 5), (100, 0, 0), (60, 20, 0)])


def test_with_one_job_and_no_moves_the_earliest_harmless_place_is_found_on_a_long_plan():
    jobs = [{"id": f"J{k}", "duration": 10, "due": 10 * (k + 1) + 20 * (k > 236)} for k in range(600)]
    found = asked(plan_of(*jobs, costs=LATE_ONLY), Job(id="Rush", duration=20))
    assert found.options[found.recommended].after == "J236"


def test_a_job_with_slack_is_moved_to_make_room():
    """Wherever the order goes before B, B is late, unless A, which can wait, goes behind both."""
    plan = plan_of({"duration": 100, "due": 500}, {"duration": 50, "due": 150}, costs=LATE_ONLY)
    for moves, date in ((0, 190), (None, 40)):
        found = promises(plan, NewOrder((Job(id="Rush", duration=40),)), most_moves=moves, evaluations=4000)
        best = found.options[found.recommended]
        assert (best.safe_end, best.harmed, len(best.moved)) == (date, (), int(moves is None))
    assert with_promised(plan, found, best).lanes[0].ids == ("Rush", "B", "A")


@pytest.mark.parametrize("jobs", [(), (50,)])
def test_an_empty_or_ended_plan_promises_from_now(jobs):
    found = asked(plan := plan_of(*jobs, calendar=CALENDAR), Job(id="Rush", duration=30), 3 * 1440)
    (option,) = found.options
    taken = with_promised(plan, found, option)
    assert taken.timetable.end[-1] == option.safe_end == 3 * 1440 + 30
    (record,) = taken.history.promises
    assert (record.order, record.chance) == ("Rush", 0.9)
    assert record.date == plan.clock.instant(plan.clock.time_named(taken.jobs[-1].due)) >= record.made + 1800


def test_an_order_of_one_job_never_goes_to_a_supplier_unasked():
    plan = cell_of(50, second={"unlimited": True, "repair_base": 0}, risk={"failures": "all"})
    assert order_of_steps(plan, "N", [Step(None, 10)]).jobs[0].machines == ("M1",)


@pytest.mark.slow
@pytest.mark.parametrize("shop", ["easy-50", "setters-50"])
def test_a_routing_keeps_its_promise_and_leaves_the_past_alone(shop):
    best_known = json.loads((SHOPS / f"{shop}.best.json").read_text())["schedule"]
    plan, now = load_plan(SHOPS / f"{shop}.json").replace(schedule=best_known), 1500
    found = promises(plan, order_like(plan, "N", plan.orders[3].id), now, evaluations=8000)
    best, old = found.options[found.recommended], plan.timetable
    assert not best.harmed and len(found.options) > 1
    begun = np.flatnonzero(old.start < now)
    for option in found.options:
        new = with_promised(plan, found, option).timetable
        assert moved_jobs(old, new) == set(option.moved) and len(option.moved) <= 3
        assert np.array_equal(np.flatnonzero(new.start < now), begun) and len(begun)
        assert new.order_end[-1] == pytest.approx(option.end)
    before, after = (replay(each, 20_000, 5) for each in (old, with_promised(plan, found, best).timetable))
    assert after.on_time[-1] > 0.89 and (before.on_time - after.on_time[:-1]).max() < 0.06


def test_the_command_promises_a_routing_and_names_the_customers_harmed(matchup, tmp_path):
    save_plan(plated(calendar=CALENDAR), path := tmp_path / "plan.matchup")
    flags = "--step", "saw=30", "--step", "Mill=1:00", "--now", 0, "--most-moves", 0, "--evaluations", 2000
    answer = json.loads(matchup("promise", path, *flags, "-o", tmp_path / "new.matchup", "--json")[1])
    first, best = answer["options"][0], answer["options"][answer["recommended"]]
    assert first["harms"] == [{"order": "A", "customer": "Acme", "delay": 30, "days": 0}]
    assert [(job["id"], job["machine"]) for job in best["jobs"]] == [("New-10", "Saw"), ("New-20", "Mill")]
    assert (best["safe_end_clock"], best["harmed"], best["moved"]) == ("2026-03-27T10:20:00", [], [])
    assert load_plan(tmp_path / "new.matchup").orders[-1].due == best["promised"] == "2026-03-27T11:00"


def test_the_command_counts_from_the_real_time(matchup, tmp_path, monkeypatch):
    save_plan(plan := plated(calendar=CALENDAR), path := tmp_path / "plan.matchup")
    monkeypatch.setattr(
        "solver.cli.present.wall_time", lambda: plan.clock.instant(plan.clock.time_named("2026-04-14T09:00"))
    )
    (option,) = json.loads(matchup("promise", path, "--like", "A", "--quantity", 10, "--json")[1])["options"]
    assert option["safe_end_clock"] == "2026-04-14T12:05:00"


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "one of --like"),
        (("--duration", 5), "--machine: say which machine"),
        (("--duration", 5, "--machine", "Lathe"), '--machine: "Lathe" is not among'),
        (("--step", "Saw"), "--step: 'Saw' is not MACHINES=DURATION"),
        (("--like", "B"), '--like: "B" is no order'),
        (("--like", "A", "--quantity", 0), "--quantity: must be more than 0"),
        (("--duration", 5, "--quantity", 3), "--quantity: goes only with --like"),
    ],
)
def test_the_command_names_the_flag_at_fault(matchup, tmp_path, flags, words):
    save_plan(plated(), path := tmp_path / "plan.matchup")
    code, _, error = matchup("promise", path, *flags)
    assert code == 2 and words in error
