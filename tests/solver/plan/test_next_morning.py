"""The next morning, by the commands: what the export says, what goes into the history, and what time it is."""

import json
from datetime import UTC, datetime

import pytest

from solver import InputError, Plan, load_plan, save_plan, solve, with_result
from solver.engine.revisions import revisions
from solver.files import plan_file
from solver.model.history import History
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.editing import with_order, with_typed
from solver.plan.edits.timed_pins import delay_of_pin, with_time_pin
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.shortfalls import Shortfall, shortfalls
from solver.plan.history.promises import with_promise_recorded
from tests.plans import plan_of
from tests.solver.day import priced_options
from tests.solver.importing import INPUTS

MONDAY, TUESDAY, WEDNESDAY = (f"2027-01-0{day}T06:00" for day in (4, 5, 6))
SHIFTS = {day: [["06:00", "22:00"]] for day in ("mon", "tue", "wed", "thu", "fri")}


def stamp(text):
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def shop(*jobs, **fields):
    calendar = {"start": MONDAY, "time_zone": "UTC", "shifts": SHIFTS} | fields.pop("calendar", {})
    costs = {"completion": 0.01, "match_up": 1, "late": 1}
    jobs = [job if isinstance(job, dict) else {"id": "ABCDEF"[k], "duration": job} for k, job in enumerate(jobs)]
    return Plan(
        **{"machines": [{}], "calendar": calendar, "costs": costs, "jobs": jobs, "risk": {"failures": "all"}} | fields
    )


class Office:
    """One plan file, which every command reads and writes."""

    def __init__(self, matchup, folder):
        self.matchup, self.folder, self.path, self.said = matchup, folder, folder / "shop.matchup", ""

    @property
    def plan(self):
        return load_plan(self.path)

    def keep(self, plan):
        save_plan(plan, self.path)

    def run(self, *arguments, code=0):
        ended, self.printed, self.said = self.matchup(*arguments, "-o", self.path)
        assert ended == code, self.said
        return self.plan

    def table(self, rows):
        if "|" not in rows:
            return INPUTS / rows
        (path := self.folder / "export.csv").write_text(rows.replace("|", "\n"))
        return path

    def begin(self, rows, *flags):
        self.keep(shop())
        return self.run("import", self.table(rows), "--into", self.path, "--accept-guesses", *flags)

    def update(self, rows, *flags, now=TUESDAY, code=0):
        return self.run("import", self.table(rows), "--into", self.path, "--now", now, *flags, code=code)

    def advance(self, now, *flags, code=0):
        return self.run("advance", self.path, "--now", now, *flags, code=code)


@pytest.fixture
def office(matchup, tmp_path, monkeypatch):
    monkeypatch.setattr("solver.engine.replay.shown_replays", lambda problem: 64)
    return Office(matchup, tmp_path)


def finished(plan):
    return [record.job.id for record in plan.history.jobs]


def running(plan):
    return {row.id: row.length for row in plan.started}


def test_progress_is_taken_off_once(office):
    head = "Job,Quantity,Qty completed,Run time per piece (min),Setup (min)"
    office.begin(f"{head}|A,90,0,10,30|B,10,0,10,0")
    for now in ("2027-01-04T13:00", "2027-01-04T13:00", TUESDAY):
        plan = office.update(f"{head}|A,90,42,10,30|B,10,0,10,0", now=now)
        assert running(plan) == {"A": 480} and plan.timetable.end[0] == 480
    (record,) = office.update(f"{head}|A,90,90,10,30|B,10,0,10,0", now=WEDNESDAY).history.jobs
    assert (record.job.quantity, record.planned_length, record.start) == (90, 930 * 60, stamp(MONDAY))


@pytest.mark.parametrize(
    ("statuses", "expected"),
    [("Released,In progress", {"B"}), ("On hold,Open", set()), ("Not started,Open", set()), ("Open,Open", {"A"})],
)
def test_the_status_says_what_is_running_and_only_the_rest_is_guessed(office, statuses, expected):
    office.begin("Job,Minutes,Status|A,600,Open|B,600,Open")
    first, second = statuses.split(",")
    plan = office.update(f"Job,Minutes,Status|A,600,{first}|B,600,{second}", "--accept-guesses", now="2027-01-04T08:00")
    assert set(running(plan)) == expected


def test_a_short_list_is_asked_about_and_the_others_stay(office):
    before = office.begin("Job,Minutes|A,60|B,60|C,60|D,60")
    assert office.update("Job,Minutes|B,60|Rush,5", code=2) == before
    assert "lacks 3 of the plan's 4 open orders" in office.said
    assert office.update("Job,Minutes|B,60|Rush,5", "--accept-guesses").ids == ("A", "B", "C", "D", "Rush")
    assert office.update("Job,Minutes|B,60|Rush,5", "--missing", "finished").ids == ("B", "Rush")


def test_an_update_starts_today_and_finishes_what_is_closed(office):
    office.begin("Job,Minutes,Status|A,60,Open|B,60,Open|C,60,Open")
    plan = office.update("Job,Minutes,Status|A,60,Open|B,60,Open|C,60,Open")
    assert (plan.calendar.start, plan.ids, plan.timetable.start[0]) == (TUESDAY, ("A", "B", "C"), 0)
    plan = office.update("Job,Minutes,Status|A,60,Closed|B,60,Cancelled|C,60,Open", "--missing", "keep")
    assert (plan.ids, finished(plan)) == (("C",), ["A"])
    plan = office.update("Job,Minutes,Status|A,60,Closed|C,60,Closed", now=WEDNESDAY)
    assert (plan.ids, finished(plan)) == ((), ["A", "C"])


@pytest.mark.parametrize("head", ["Job,Minutes,Due|A,60", "Order,Op,Minutes,Due|A,10,60"])
@pytest.mark.parametrize(("answer", "due"), [("replace", "2027-01-07"), ("keep", "2027-01-20")])
def test_a_typed_due_date_stands_until_the_export_changes(office, head, answer, due):
    plan = office.begin(f"{head},2027-01-15")
    office.keep(with_typed(with_order(plan, "A", due="2027-01-20"), {plan.ids[0]: ["due"]}, plan))

    def due_after(listed, *flags, code=0):
        return office.update(f"{head},{listed}", *flags, code=code).problem.routing.orders[0].due

    assert due_after("2027-01-15") == due_after("2027-01-07", code=2) == "2027-01-20"
    assert "2027-01-20 against 2027-01-07" in office.said
    assert due_after("2027-01-07", "--typed", answer) == due_after("2027-01-07") == due


@pytest.mark.parametrize(
    ("monday", "tuesday", "flags", "first"),
    [
        ("Name,Minutes|Nut,10|Bolt,20|Pin,30", "Name,Minutes|Bolt,20|Pin,30", ["--column", "id="], "Row 2"),
        (
            "No.,Name,Minutes|1,Nut,10|2,Bolt,20|3,Pin,30",
            "No.,Name,Minutes|1,Bolt,20|2,Pin,30",
            ["--column", "id=No."],
            "1",
        ),
        ("Job,Minutes|A,10|A,20|A,30", "Job,Minutes|A,20|A,30", ["--repeats", "each"], "A (1)"),
        ("Job,Minutes|A,10|A,20|A,30", "Job,Minutes|A,20|A,30", ["--steps", "rows"], "A (1)"),
    ],
)
def test_rows_numbered_by_place_keep_their_work(office, monday, tuesday, flags, first):
    before = office.begin(monday, *flags)
    plan = office.update(tuesday, *flags)
    assert (plan.jobs, finished(plan)) == (before.jobs[1:], [first])
    head, _, last = tuesday.split("|")
    plan = office.update(f"{head}|{last.replace('2,Pin', '1,Pin')}", *flags)
    assert plan.jobs == before.jobs[2:]


def test_a_new_row_takes_no_finished_row_s_id(office):
    office.begin("Name,Minutes|Nut,10|Bolt,20", "--column", "id=")
    plan = office.update("Name,Minutes|Bolt,20|Cap,10", "--column", "id=")
    assert [(job.id, job.name) for job in plan.jobs] == [("Row 3", "Bolt"), ("Row 1", "Cap")]


def test_last_night_s_overtime_is_not_planned_again(office):
    office.keep(shop(1130, 60, calendar={"extra": [["2027-01-04T22:00", "2027-01-05T00:50"]]}))
    plan = office.advance(TUESDAY)
    assert (plan.calendar.start, plan.timetable.start.tolist(), plan.timetable.parts.overtime) == (TUESDAY, [0], 0)


def test_a_service_that_is_nearly_over_ends(office):
    machine = {"service": {"duration": 90}, "wear_rate": 0.1}
    office.keep(shop(60, 60, machines=[machine], schedule={"sequence": ["A", "B"], "services": ["B"]}))
    for now, start in (("08:20", 10), ("08:25", 5)):
        plan = office.advance(f"2027-01-04T{now}")
        assert (plan.timetable.start.tolist(), plan.timetable.length.tolist()) == ([start], [60])


def test_solve_leaves_what_an_issued_plan_has_started(office, monkeypatch):
    office.keep(as_issued(shop(900, 800, 700, 600, 500, 400)))
    monkeypatch.setattr("solver.cli.present.wall_time", lambda: stamp("2027-01-06T17:00"))
    assert office.run("solve", office.path, "--evaluations", 600).lanes[0].ids == tuple("ABCDFE")
    office.keep(as_issued(shop(900, 800, 700)))
    assert office.run("solve", office.path, "--evaluations", 600, "--now", "10").lanes[0].ids == tuple("ACB")


def test_now_is_the_real_clock_but_never_before_the_plan_s_own(office, monkeypatch):
    office.keep(shop(600, 600))
    for real, start in (("2027-01-01T09:00", MONDAY), ("2027-01-04T09:00:40", "2027-01-04T09:00")):
        monkeypatch.setattr("solver.cli.present.wall_time", lambda real=real: stamp(real))
        assert office.run("advance", office.path).calendar.start == start
    office.advance(MONDAY, code=2)
    assert "--now: cannot be before" in office.said


def test_advance_takes_what_it_is_told_and_assumes_the_rest(office):
    office.keep(shop(60, 60, 60, 60, 60))
    plan = office.advance("2027-01-04T10:30", "--done", "B=90", "--left", "C=20", "--json")
    assert (running(plan), plan.ids) == ({"C": 20}, ("C", "D", "E"))
    assert [job["end"] for job in json.loads(office.printed)["jobs"]] == [20, 80, 140]
    told = [(r.job.id, r.length / 60, r.finish_reported, r.length_reported) for r in plan.history.jobs]
    assert told == [("A", 60, False, False), ("B", 90, True, True)]
    assert [record.end for record in plan.history.jobs] == [stamp("2027-01-04T07:00"), stamp("2027-01-04T08:30")]


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--done", "Z"], '--done: "Z" is not among the open jobs'),
        (["--left", "A"], "needs the time that it has left"),
        (["--left", "A=0"], "must be more than 0"),
        (["--left", "A=5", "--done", "A"], "both done and running"),
        (["--left", "A=5", "--left", "B=5"], "one job at a time"),
        (["--reopen", "B"], "not among the finished"),
        (["--remake", "B"], "not short of any pieces"),
    ],
)
def test_advance_refuses_what_cannot_be(office, flags, cause):
    office.keep(shop(60, 60))
    office.advance("30", *flags, code=2)
    assert cause in office.said


def test_the_history_has_orders_breakdowns_and_promises_and_gives_work_back(office):
    steps = [{"id": f"W-{step}", "order": "W", "step": step, "duration": 120} for step in (1, 2)]
    plan = shop(*steps, 2000, orders=[{"id": "W", "due": "2027-01-04T11:00"}])
    plan = with_promise_recorded(as_issued(plan), "W", made=0, date=360, chance=0.9)
    office.keep(with_recorded(priced_options(plan, breakdown_in(plan, 60, 180, 0.5))["none"]))
    history = office.advance(TUESDAY).history
    (order,), (stop,), (first, second) = history.orders, history.breakdowns, history.jobs
    times = ("11:00", "12:00", "13:00", "07:00", "10:00", "06:00", "08:00", "11:00")
    found = (
        order.due,
        order.promised,
        order.end,
        stop.at,
        stop.repair_end,
        first.start,
        second.planned_start,
        second.start,
    )
    assert found == tuple(stamp(f"2027-01-04T{time}") for time in times)
    assert (order.late, stop.job, stop.delayed, stop.age, history.promises[0].chance) == (
        True,
        "W-1",
        ("W", "C"),
        3600,
        0.9,
    )

    office.keep(in_unit(office.plan, "hours"))
    assert office.plan.history == history
    plan = office.advance(TUESDAY, "--reopen", "W-2")
    assert (plan.jobs[-1].duration, plan.orders[0].due) == (2, "2027-01-04T11:00")
    assert (finished(plan), list(plan.history.orders)) == (["W-1"], [])


def test_an_export_overrules_a_finish_that_was_only_assumed(office):
    office.begin("Job,Minutes|A,60|B,6000")
    assert finished(office.advance(TUESDAY)) == ["A"]
    plan = office.update("Job,Minutes|A,60|B,6000", now=WEDNESDAY)
    assert (set(plan.ids), finished(plan)) == ({"A", "B"}, [])


def test_a_history_is_shared_by_edits_and_written_out_once(monkeypatch):
    plan = started_from_now(plan := shop(60, 60, 600), as_planned(plan, 200))
    text, bare = plan_file.plan_text(plan), plan.replace(history=History())
    edited = with_order(plan, "C", weight=2.0)
    assert edited.history is plan.history and plan.fingerprint == bare.fingerprint
    assert json.loads(text) == plan_file.plan_fields(plan)
    monkeypatch.setattr(History, "model_dump", None)
    assert plan_file.plan_text(edited).endswith(text[text.index('"history"') :])


def test_scrap_carries_on_and_can_be_made_again(office):
    head = "Order,Op,Work centre,Quantity,Qty completed,Qty scrapped,Run time per piece (min),Setup (min)"
    office.begin(f"{head}|W,10,Saw,20,0,0,1,5|W,20,Mill,20,0,0,2,5|W,30,Pack,20,0,0,3,5")
    plan = office.update(f"{head}|W,10,Saw,20,16,4,1,5|W,20,Mill,20,0,0,2,5|W,30,Pack,20,0,0,3,5")
    assert [(job.quantity, job.duration) for job in plan.jobs] == [(16, 32), (16, 48)]
    assert shortfalls(plan) == [Shortfall("W", 4, 20)] and "4 of 20 pieces short" in office.said
    # The first row has left the export, and the second has made all that reached it.
    plan = office.update(f"{head}|W,20,Mill,20,15,1,2,5|W,30,Pack,20,0,0,3,5", now=WEDNESDAY)
    assert [(job.id, job.quantity, job.duration) for job in plan.jobs] == [("W-30", 15, 45)]
    plan = office.advance(WEDNESDAY, "--remake", "W")
    remade = [(job.id, job.quantity, job.duration, job.setup) for job in plan.jobs[1:]]
    assert remade == [("W-R1-10", 5, 5, 5), ("W-R1-20", 5, 10, 5), ("W-R1-30", 5, 15, 5)] and not shortfalls(plan)
    plan = office.update(f"{head}|W,30,Pack,15,0,0,3,5", now=WEDNESDAY)  # which the ERP has now lowered itself
    assert (len(plan.jobs), plan.jobs[0].quantity, shortfalls(plan)) == (4, 15, [])


def test_a_new_routed_plan_runs_by_due_time_and_a_plain_list_as_listed(office):
    plan = office.begin("Order,Op,Minutes,Due|A,10,60,2027-01-09|A,20,60,2027-01-09|B,10,60,2027-01-05")
    assert plan.lanes[0].ids == ("B-10", "A-10", "A-20")
    assert office.begin("Job,Minutes|B,60|A,30").schedule is None


def test_a_slide_is_news_only_in_the_next_two_shifts():
    issued = as_issued(shop(900, 60, 900, 60, 900, 60))
    slid = with_order(issued, "A", duration=1000.0)
    assert revisions(slid.reference, slid.timetable) == {"B": ("shift",), "D": ("shift",)}


@pytest.mark.parametrize("risk", [{"failures": "first"}, {"scatter": 0.3}])
def test_a_search_keeps_a_pinned_time_though_that_costs_more(risk):
    plan = with_time_pin(plan_of(120, 90, 60, 30, risk=risk), "A", 120)
    assert with_result(plan, solve(plan, evaluations=500)).timetable.start[0] == 120


def test_a_job_pinned_to_a_time_stays_there():
    plan = with_time_pin(shop(60, 60, 60, 60), "D", 90)
    assert (plan.lanes[0].ids, plan.timetable.start[3], delay_of_pin(plan, "D")) == (tuple("ADBC"), 90, 0)
    later = started_from_now(plan, as_planned(plan, 70))
    assert later.clock.text(later.clock.instant(later.timetable.start[-1])) == "2027-01-04T07:30"
    assert with_time_pin(plan, "D", None).timetable.start[3] == 60
    assert delay_of_pin(with_order(plan, "A", duration=120.0), "D") == 30
    with pytest.raises(InputError, match="has passed"):
        with_time_pin(later, "D", -5)
