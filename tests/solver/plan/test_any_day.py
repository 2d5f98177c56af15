"""Any day at all: edits, imports, searches, breakdowns, take-backs and promises in any order, on any kind of shop.

After each step the timetable must pass the audit, follow from the plan's present data, and be saved whole. Only a
start from now adds to the history, and only reopening takes from it.
"""

from contextlib import suppress

import numpy as np
import pytest

from solver import InputError, Job, solve, with_result
from solver.engine.moves import moved_jobs
from solver.files.plan_file import plan_from_bytes, plan_text
from solver.model.units import SYMBOL, convert
from solver.plan.edits import arranging, editing, machines
from solver.plan.edits.conversion import in_unit
from solver.plan.edits.timed_pins import with_time_pin
from solver.plan.expectation import expectation
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued, is_as_issued
from solver.plan.floor.new_orders import NewOrder
from solver.plan.floor.news import News, reports_as_told, reports_from
from solver.plan.floor.overtime import replan_with_overtime
from solver.plan.floor.promising import promises
from solver.plan.floor.quoting import with_promised
from solver.plan.floor.recording import with_recorded
from solver.plan.floor.replanning import replan_option
from solver.plan.floor.taking_back import without_last_recorded
from solver.plan.history.reopening import last_records, with_reopened
from solver.plan.solving import stability_of
from tests.plans import random_cell, random_plan, random_shop, with_version_2
from tests.solver import reference
from tests.solver.audit import assert_runnable
from tests.solver.day import priced_options
from tests.solver.sheets import imported

KINDS = {
    "plain": random_plan,
    "buffers": lambda seed: with_version_2(random_plan(seed, services=seed % 2), seed),
    "cell": lambda seed: random_cell(seed, own_hours=seed % 2),
    "routed": lambda seed: random_shop(seed, 4, setters=False),
    "setters": lambda seed: random_shop(seed, 4, setters=True),
}


def times_in_minutes(plan, started_only=False):
    rows, scale = plan.started if started_only else plan.timetable.stored(), convert(1, plan.time_unit, "minutes")
    return {(row.id, end): getattr(row, end) * scale for row in rows for end in ("start", "end")}


def places(plan):
    return {lane.name: sorted(lane.ids) if lane.unlimited else lane.ids for lane in plan.lanes if len(lane)}


def assert_same_times(plan, other):
    assert times_in_minutes(plan) == pytest.approx(times_in_minutes(other), abs=0.02)


class Day:
    def __init__(self, plan, seed):
        self.plan, self.rng, self.named = plan, np.random.default_rng(seed), 0

    def pick(self, things):
        return things[self.rng.integers(len(things))]

    def minutes(self, most, least=0):
        return convert(float(self.rng.uniform(least, most)), "minutes", self.plan.time_unit)

    def name(self):
        self.named += 1
        return f"N{self.named}"

    def edit(self, change, may_refuse=False):
        """No edit touches the past."""
        with suppress(*[InputError] * may_refuse):
            edited = change(self.plan)
            assert times_in_minutes(edited, True) == pytest.approx(times_in_minutes(self.plan, True), rel=1e-12)
            self.plan = edited

    @property
    def is_pinned(self):
        return any(job.position for job in self.plan.jobs)

    def replace_job(self, job, **changes):
        jobs = [each.replace(**changes) if each is job else each for each in self.plan.jobs]
        self.edit(lambda plan: editing.with_jobs(plan, jobs), may_refuse=self.is_pinned or "after" in changes)

    def retype(self):
        job = self.pick(self.plan.jobs)
        values = {
            "duration": job.most_saved + self.minutes(200, 1),
            "family": self.pick("abc"),
            "max_resource": job.max_resource * self.rng.random(),
            "setup": self.minutes(30),
            **{field: self.minutes(600) for field in ("release", "wait", "pinned_at")},
        }
        self.replace_job(job, **dict([self.pick(list(values.items()))]))

    def reroute(self):
        job, order = self.pick(self.plan.jobs), self.pick(self.plan.problem.routing.orders).id
        if (kind := self.rng.integers(4)) == 0:
            self.replace_job(job, step=float(self.rng.integers(4) * 10))
        elif kind == 1:
            self.replace_job(job, after=[order])
        elif kind == 2:
            plan, self.plan = self.plan, editing.with_order(self.plan, order, due=self.minutes(900), id=self.name())
            assert self.plan.timetable.end.tolist() == plan.timetable.end.tolist()
        else:
            step = Job(id=self.name(), order=job.order or self.name(), step=job.step - 5, duration=self.minutes(60))
            self.edit(lambda plan: editing.with_jobs(plan, [*plan.jobs, step]), may_refuse=self.is_pinned)

    def import_an_export(self):
        job, plan = self.pick(self.plan.jobs), self.plan
        if not plan.orders and not self.is_pinned:
            duration, new = job.most_saved + self.minutes(200, 1), self.name()
            table = f"Job,Duration ({SYMBOL[plan.time_unit]})\n{job.id},{duration:.9f}\n{new},{duration:.9f}\n"
            self.edit(lambda plan: imported(table, plan).plan)
            assert self.plan.jobs[self.plan.index_of[job.id]].duration == pytest.approx(duration)

    def rename_or_delete(self):
        plan, job, new = self.plan, self.pick(self.plan.jobs), self.name()
        if self.rng.random() < 0.5:
            jobs = [each.replace(id=new) if each is job else each for each in plan.jobs]
            self.plan = editing.with_jobs(plan, jobs, {job.id: new})
            assert self.plan.timetable.end.tolist() == plan.timetable.end.tolist()
        elif len(plan.jobs) > 1 and not plan.timetable.has_started[plan.index_of[job.id]]:
            self.edit(lambda plan: editing.without_jobs(plan, [job.id]))

    def drag(self):
        """Without pins, a job that has not started can go to any machine that can run it."""
        plan, job = self.plan, self.pick(self.plan.jobs)
        machine = self.pick([number for number, each in enumerate(plan.machines) if each.runs(job)])
        refusable = self.is_pinned or bool(plan.timetable.has_started[index := plan.index_of[job.id]])
        self.edit(lambda plan: arranging.with_job_moved(plan, job.id, self.rng.integers(6), machine), refusable)
        if not refusable:
            routing = plan.problem.routing
            along = {plan.ids[each] for each in (index, *routing.upstream(index), *routing.downstream(index))}
            assert self.plan.timetable.machine[index] == machine
            assert moved_jobs(plan.timetable, self.plan.timetable, uncounted=along) == set()

    def arrange(self):
        job, step = self.pick(self.plan.jobs), self.pick([-1, 1])
        edits = [
            lambda plan: arranging.with_job_stepped(plan, job.id, step),
            lambda plan: arranging.with_job_stepped_across(plan, job.id, step),
            lambda plan: arranging.with_resource(plan, job.id, job.max_resource * self.rng.random()),
            lambda plan: arranging.with_buffer(plan, job.id, self.minutes(60)),
            lambda plan: arranging.with_service(plan, job.id, step > 0),
            lambda plan: arranging.with_pin(plan, job.id, plan.timetable.lane_of(job.id).ids.index(job.id) + 1),
            lambda plan: arranging.with_pin(plan, job.id, int(self.rng.integers(1, 4))),
        ]
        self.edit(self.pick(edits), may_refuse=True)

    def change_a_machine(self):
        values = {
            "wear_rate": 0.05 * self.rng.random(),
            "changeover": self.minutes(30),
            "speed": 0.5 + self.rng.random(),
            "overrun": 0.5 + self.rng.random(),
            "service": self.pick([None, {"duration": self.minutes(40, 5)}]),
        }
        machine, change = self.rng.integers(len(self.plan.machines)), dict([self.pick(list(values.items()))])
        self.edit(lambda plan: editing.with_values(plan, "machine", machine, **change))

    def change_the_machines(self):
        plan, index = self.plan, int(self.rng.integers(len(self.plan.machines)))
        name, others = plan.problem.names[index], plan.problem.names[:index] + plan.problem.names[index + 1 :]
        edits = [
            machines.with_machine_added,
            lambda plan: machines.with_machine_copied(plan, index),
            lambda plan: machines.with_machine_renamed(plan, index, self.name()),
            *[lambda plan: machines.with_work_shared(plan, [name, self.pick(others)])] * bool(others),
        ]
        self.edit(self.pick(edits))
        assert_same_times(self.plan, plan)

    def remove_a_machine(self):
        plan, index = self.plan, int(self.rng.integers(len(self.plan.machines)))
        busy = plan.lanes[index].started or any(each.machine == plan.lanes[index].name for each in plan.recorded)
        if len(plan.machines) > 1 and not (busy or machines.jobs_only_for(plan, index)):
            self.edit(lambda plan: machines.without_machine(plan, index))
            assert self.plan.ids == plan.ids

    def change_the_unit(self):
        plan = self.plan
        self.edit(lambda plan: in_unit(plan, self.pick(["minutes", "hours", "seconds"])))
        assert_same_times(self.plan, plan)
        assert self.plan.operating_cost == pytest.approx(plan.operating_cost)

    def issue(self):
        self.edit(as_issued)
        assert is_as_issued(self.plan)

    def break_down(self):
        plan, lane = self.plan, self.pick([lane for lane in self.plan.lanes if not lane.unlimited] or [None])
        earliest = max(plan.now, (lane and lane.repair_end) or 0)
        if lane is None or earliest >= lane.finish - self.minutes(0.01, 0.01):
            return
        first, last = lane.hours.worked([earliest, lane.finish])
        at = max(earliest, float(lane.hours.moment(first + self.rng.uniform(0, 0.6) * (last - first), ending=True)))
        if at >= lane.finish:
            return
        stop = breakdown_in(plan, at, self.minutes(300), self.pick([None, None, 0.5]), lane.machine)
        options = priced_options(plan, stop)
        costs = {name: option.recovery.cost for name, option in options.items()}
        assert costs.get("move", -np.inf) <= costs["cheapest"] <= min(costs["none"], costs["full"]) * (1 + 1e-8) + 1e-8
        options["replan"] = replan_option(options["cheapest"], evaluations=600, most_moves=self.pick([None, 2]))
        options["both"] = replan_with_overtime(options["replan"])
        outcomes = []
        for option in filter(None, options.values()):
            after, ended = with_recorded(option), plan.timetable.end <= at
            assert option.recovery.cost >= -1e-6
            assert after.timetable.end == pytest.approx(option.recovery.adjusted.end, abs=self.minutes(0.02, 0.02))
            assert after.timetable.end[ended].tolist() == plan.timetable.end[ended].tolist()
            assert_runnable(after)
            back = without_last_recorded(after)
            assert places(back) == places(plan) and back.machines == plan.machines
            assert_same_times(back, plan)
            outcomes.append(after)
        self.plan = self.pick(outcomes)

    def take_back(self):
        if self.plan.recorded:
            started, self.plan = {row.id for row in self.plan.started}, without_last_recorded(self.plan)
            assert {row.id for row in self.plan.started} <= started

    def optimise(self):
        if len(self.plan.started) == len(self.plan.jobs):
            return
        limits = {"most_moves": self.pick([None, None, 0, 2]), "firm_period": self.pick([0.0, self.minutes(200)])}
        plan = self.plan = editing.with_values(self.plan, "search", **limits)
        result, stability = solve(plan, evaluations=600), stability_of(plan)
        self.edit(lambda plan: with_result(plan, result))
        right = self.plan.operating_cost, expectation(self.plan.timetable).recovery_cost
        assert result.costs[result.recommended] == pytest.approx(right, rel=1e-6, abs=1e-6)
        moved = moved_jobs(plan.timetable, self.plan.timetable, stability.new)
        assert limits["most_moves"] is None or len(moved) <= limits["most_moves"]
        for old, new in zip(plan.lanes, self.plan.lanes, strict=True):
            pinned = {(place, job) for place, job in enumerate(old.ids, 1) if plan.jobs[old.jobs[place - 1]].position}
            kept = {(place, job) for place, job in pinned if plan.jobs[plan.index_of[job]].position == place}
            kept |= {(place, job) for place, job in enumerate(old.ids, 1) if job in stability.firm}
            assert old.unlimited or kept <= set(enumerate(new.ids, 1))

    def start_from_now(self):
        plan = self.plan
        now = plan.now + 0.3 * self.rng.random() * max(0, plan.timetable.finish - plan.now)
        now = convert(float(np.ceil(convert(now, plan.time_unit, "minutes"))), "minutes", plan.time_unit)
        job, planned = self.pick(plan.ids), [as_planned(plan, now, machine) for machine in range(len(plan.machines))]
        stages = {each: self.pick(["running", "begun", "waiting"]) for each in plan.ids if self.rng.random() < 0.3}
        reports = self.pick(
            [
                planned,
                reports_as_told(plan, now, {job: self.minutes(90, 1)}, {}),
                reports_as_told(plan, now, {}, {job: self.minutes(90, 1)}),
                reports_from(plan, now, News([each for report in planned for each in report.done], stages, stages)),
            ]
        )
        fresh = started_from_now(plan, [report._replace(age=0.0) for report in reports])
        self.check_that_nothing_is_lost(fresh)
        self.plan = fresh if fresh.jobs else editing.with_jobs(fresh, [Job(id="Last", duration=self.minutes(9, 1))])

    def check_that_nothing_is_lost(self, fresh):
        plan, (old, new) = self.plan, (self.plan.history, fresh.history)
        assert new.periods[: len(old.periods)] == old.periods and new.promises == old.promises
        jobs, orders = list(new.jobs)[len(list(old.jobs)) :], list(new.orders)[len(list(old.orders)) :]
        assert sorted([*fresh.ids, *(each.job.id for each in jobs)]) == sorted(plan.ids)
        left = [*fresh.problem.routing.index_of, *(each.order.id for each in orders)]
        assert sorted(left) == sorted(plan.problem.routing.index_of)
        assert len(list(new.breakdowns)) == len(list(old.breakdowns)) + len(plan.recorded)
        assert all(each.handed_over <= each.start <= each.end <= new.periods[-1].end for each in jobs)
        assert {row.id for row in fresh.started} <= {each.job.id for each in new.under_way} <= set(fresh.ids)

    def reopen(self):
        if finished := [each.job.id for each in self.plan.history.jobs if each.job.id not in self.plan.index_of]:
            before, job = self.plan, self.pick(finished)
            self.edit(lambda plan: with_reopened(plan, last_records(plan.history, {job})[-1:]), self.is_pinned)
            assert len(self.plan.jobs) - len(before.jobs) == len([*before.history.jobs]) - len(
                [*self.plan.history.jobs]
            )
            assert self.is_pinned or job in self.plan.index_of

    def pin_to_a_time(self):
        plan, job, time = self.plan, self.pick(self.plan.ids), self.plan.now + self.minutes(600)
        refusable = self.is_pinned or bool(plan.timetable.has_started[plan.index_of[job]])
        self.edit(lambda plan: with_time_pin(plan, job, time), refusable)
        assert refusable or self.plan.timetable.start[plan.index_of[job]] >= time - self.minutes(0.02, 0.02)

    def promise(self):
        plan, job = self.plan, Job(id=self.name(), duration=self.minutes(90, 1))
        found = promises(plan, NewOrder((job,)), evaluations=200)
        option = self.pick(found.options)
        self.edit(lambda plan: with_promised(plan, found, option))
        assert self.plan.timetable.order_end[-1] == pytest.approx(option.end)
        assert moved_jobs(plan.timetable, self.plan.timetable) == set(option.moved) and len(option.moved) <= 3

    def check_that_times_follow_from_the_data(self):
        plan, error = self.plan, self.minutes(0.02, 0.02)
        assert_runnable(plan)
        schedule = arranging.in_force(plan)
        for machine, lane in zip(plan.machines, plan.lanes, strict=True):
            mounted = machine.family
            for place, job in enumerate(plan.jobs[index] for index in lane.jobs):
                if place >= lane.started:
                    work = reference.work_of(machine, job, schedule.resource.get(job.id, 0))
                    # A job that has kept its planned times allows for the wear of that plan.
                    most_wear = machine.wear_rate * (machine.age + self.minutes(200, 200) + lane.start[place])
                    wear = lane.length[place] - work - reference.setup_of(machine, mounted, job)
                    assert -error <= wear <= most_wear + error
                    serviced = plan.schedule and job.id in plan.schedule.services
                    assert lane.service[place] == pytest.approx(machine.service.duration if serviced else 0)
                mounted = job.family or mounted

    def check_that_it_is_saved_whole(self):
        opened = plan_from_bytes(plan_text(self.plan).encode())
        assert opened == self.plan and opened.fingerprint == self.plan.fingerprint
        assert opened.timetable.stored() == self.plan.timetable.stored()


STEPS = [
    *[Day.break_down, Day.drag, Day.arrange] * 3,
    *[Day.retype, Day.reroute, Day.take_back] * 2,
    *[Day.import_an_export, Day.rename_or_delete, Day.change_a_machine, Day.change_the_machines],
    *[Day.remove_a_machine, Day.change_the_unit, Day.issue, Day.optimise, Day.start_from_now, Day.promise],
    *[Day.start_from_now, Day.reopen, Day.pin_to_a_time],
]


@pytest.fixture(autouse=True)
def few_replays(monkeypatch):
    """These tests are about what holds for any number of them."""
    monkeypatch.setattr("solver.plan.floor.promising._MOST_REPLAYS", 64)
    monkeypatch.setattr("solver.engine.replay.shown_replays", lambda problem: 256)
    monkeypatch.setattr("solver.engine.replay._MOST_DOUBLINGS", 0)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "seed",
    [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= 1)) for seed in range(8)],
)
def test_any_day(kind, seed):
    day = Day(KINDS[kind](seed), seed)
    for step in [Day.break_down] * (seed % 3) + [day.pick(STEPS) for _ in range(14)]:
        print(step.__name__)
        periods = day.plan.history.periods
        step(day)
        assert step in (Day.start_from_now, Day.reopen) or day.plan.history.periods == periods
        day.check_that_times_follow_from_the_data()
        day.check_that_it_is_saved_whole()
