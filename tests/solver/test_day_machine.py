"""Any day at all: edits, imports, breakdowns, take-backs, changes of unit and undo, in any order."""

import json

import numpy as np
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from solver import InputError, Job, solve, with_result
from solver.files.plan_file import plan_from_bytes, plan_text
from solver.model.expectation import expectation
from solver.model.units import SYMBOL, convert
from solver.plan.edits import arranging, editing
from solver.plan.edits.conversion import in_unit
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in, with_recorded, without_last_recorded
from solver.plan.floor.options import priced_options
from solver.plan.floor.overtime import Overtime, replan_with_overtime
from solver.plan.floor.replanning import replan_option
from solver.plan.moving import reordered
from tests.plans import random_cell, random_plan, with_version_2
from tests.solver import reference
from tests.solver.sheets import imported

picks, shares = st.integers(0, 20), st.floats(0, 0.999)
KINDS = {
    "plain": lambda seed, jobs: random_plan(seed, jobs),
    "calendar": lambda seed, jobs: random_plan(seed, jobs, services=True),
    "buffers": lambda seed, jobs: with_version_2(random_plan(seed, jobs, services=seed % 2), seed),
    "cell": lambda seed, jobs: random_cell(seed, jobs),
    "own hours": lambda seed, jobs: random_cell(seed, jobs, own_hours=True),
}


def past_in_minutes(plan):
    scale, rows = convert(1, plan.time_unit, "minutes"), [(p.machine, r) for p in plan.problem.pasts for r in p.started]
    return {(row.id, machine, end): getattr(row, end) * scale for machine, row in rows for end in ("start", "end")}


class Day(RuleBasedStateMachine):
    @initialize(
        kind=st.sampled_from(list(KINDS)), seed=st.integers(0, 10_000), jobs=st.integers(2, 9), stops=st.integers(0, 2)
    )
    def begin(self, kind, seed, jobs, stops):
        self.plan, self.earlier, self.added = KINDS[kind](seed, jobs), [], 0
        for stop in range(stops):  # most of what can go wrong needs a past
            self.break_down(seed + stop, when=seed % 7 / 20, repair=5.0 + seed % 90, choice=seed // 7 + stop)

    def job(self, pick):
        return self.plan.jobs[pick % len(self.plan.jobs)]

    def minutes(self, amount):
        return convert(amount, "minutes", self.plan.time_unit)

    def edit(self, change):
        """An edit may be refused, and it never touches the past."""
        try:
            edited = change(self.plan)
        except InputError:
            return
        assert past_in_minutes(edited) == pytest.approx(past_in_minutes(self.plan), rel=1e-12)
        self.step_to(edited)

    def step_to(self, plan):
        self.earlier.append(self.plan)
        self.plan = plan

    @rule(
        pick=picks,
        field=st.sampled_from(["duration", "release", "family", "setup", "max_resource", "due"]),
        share=shares,
    )
    def retype(self, pick, field, share):
        job = self.job(pick)
        values = {
            "duration": job.most_saved + self.minutes(1 + 200 * share),
            "family": "abc"[int(3 * share)],
            "max_resource": job.max_resource * share,
            "setup": self.minutes(30 * share),
        }
        changed = job.replace(**{field: values.get(field, self.minutes(600 * share))})
        self.edit(lambda plan: editing.with_jobs(plan, [changed if each is job else each for each in plan.jobs]))

    @rule(pick=picks, share=shares)
    def import_an_export(self, pick, share):
        self.added += 1
        job, symbol = self.job(pick), SYMBOL[self.plan.time_unit]
        duration = job.most_saved + self.minutes(1 + 200 * share)
        table = f"Job,Duration ({symbol})\n{job.id},{duration:.9f}\nN{self.added},{self.minutes(30):.9f}\n"
        self.edit(lambda plan: imported(table, plan).plan)
        assert self.plan.jobs[self.plan.index_of[job.id]].duration == pytest.approx(duration)

    @rule(pick=picks, renames=st.booleans())
    def rename_or_delete(self, pick, renames):
        self.added += 1
        job, new = self.job(pick), f"R{self.added}"
        if renames:
            jobs = [each.replace(id=new) if each is job else each for each in self.plan.jobs]
            renamed = editing.with_jobs(self.plan, jobs, {job.id: new})
            assert [each.end.tolist() for each in renamed.timetables] == [t.end.tolist() for t in self.plan.timetables]
            self.step_to(renamed)
        elif len(self.plan.jobs) > 1:
            self.edit(lambda plan: editing.without_jobs(plan, [job.id]))

    @rule(pick=picks, to=picks, what=st.sampled_from(["place", "resource", "buffer", "service", "pin"]), share=shares)
    def arrange(self, pick, to, what, share):
        job = self.job(pick)
        edits = {
            "place": lambda plan: arranging.with_job_moved(plan, job.id, to % 5, to % len(plan.machines)),
            "resource": lambda plan: arranging.with_resource(plan, job.id, job.max_resource * share),
            "buffer": lambda plan: arranging.with_buffer(plan, job.id, self.minutes(60 * share)),
            "service": lambda plan: arranging.with_service(plan, job.id, share < 0.6),
            "pin": lambda plan: arranging.with_pin(plan, job.id, plan.timetable_of(job.id).ids.index(job.id) + 1),
        }
        self.edit(edits[what])

    @rule(pick=picks, field=st.sampled_from(["wear_rate", "changeover", "speed", "service"]), share=shares)
    def change_a_machine(self, pick, field, share):
        service = {"duration": self.minutes(40 * share)} if share > 0.2 else None
        value = {"wear_rate": 0.05 * share, "changeover": self.minutes(30 * share), "speed": 0.5 + share}.get(
            field, service
        )
        self.edit(lambda plan: editing.with_values(plan, "machine", pick % len(plan.machines), **{field: value}))

    @rule(unit=st.sampled_from(["minutes", "hours", "seconds"]))
    def change_the_unit(self, unit):
        before, factor = self.plan, convert(1, self.plan.time_unit, unit)
        self.edit(lambda plan: in_unit(plan, unit))
        for old, new in zip(before.timetables, self.plan.timetables, strict=True):
            assert new.end == pytest.approx(old.end * factor, rel=1e-6)

    @rule(pick=picks, when=shares, repair=st.floats(0, 300), choice=picks)
    def break_down(self, pick, when, repair, choice):
        plan, machine = self.plan, pick % len(self.plan.machines)
        before = plan.timetables[machine]
        earliest = max(before.past.now, before.past.repair_end or 0)
        if earliest >= before.finish - self.minutes(0.01):
            return
        stop = breakdown_in(
            plan, earliest + 0.6 * when * (before.finish - earliest), self.minutes(repair), machine=machine
        )
        options = priced_options(plan, stop)
        costs = {name: option.recovery.cost for name, option in options.items()}
        assert costs.get("move", -np.inf) <= costs["cheapest"] <= min(costs["none"], costs["full"]) * (1 + 1e-8) + 1e-8
        listed = [*list(options.values())[::-1], None]
        option = listed[choice % len(listed)] or replan_option(options["cheapest"], evaluations=600)
        if choice % 3 == 1:
            option = reordered(options["cheapest"], 3) or option
        if option.choice == "replan" and choice % 2:
            option = replan_with_overtime(option, Overtime()) or option
        self.step_to(after := with_recorded(option))
        for _, new in option.changed:  # what was priced is what is in force
            assert after.timetables[new.machine].end == pytest.approx(new.end, abs=self.minutes(0.02))
        assert after.timetables[machine].end[: stop.row].tolist() == before.end[: stop.row].tolist()
        for old, back in zip(plan.timetables, without_last_recorded(after).timetables, strict=True):
            assert (back.ids, back.end) == (old.ids, pytest.approx(old.end, abs=self.minutes(0.02)))

    @precondition(lambda self: self.plan.recorded)
    @rule()
    def take_back(self):
        started = {row.id for row in self.plan.started}
        self.step_to(without_last_recorded(self.plan))
        assert {row.id for row in self.plan.started} <= started

    @precondition(lambda self: len(self.plan.started) < len(self.plan.jobs))
    @rule()
    def optimise(self):
        result = solve(self.plan, evaluations=600)
        self.edit(lambda plan: with_result(plan, result))
        right = self.plan.operating_cost, expectation(self.plan.timetables).recovery_cost
        assert result.costs[result.recommended] == pytest.approx(right, rel=1e-6, abs=1e-6)

    @rule(share=shares)
    def start_from_now(self, share):
        plan = self.plan
        last = max(plan.problem.plan_time(each.machine, each.finish) for each in plan.timetables)
        now = self.minutes(
            np.ceil(convert(plan.now + 0.3 * share * max(0, last - plan.now), plan.time_unit, "minutes"))
        )
        reports = [as_planned(plan, now, machine)._replace(age=0.0) for machine in range(len(plan.machines))]
        fresh = started_from_now(plan, reports)
        self.step_to(fresh if fresh.jobs else editing.with_jobs(fresh, [Job(id="Last", duration=self.minutes(9))]))

    @precondition(lambda self: self.earlier)
    @rule()
    def undo(self):
        self.plan = self.earlier.pop()

    @invariant()
    def every_open_job_s_time_follows_from_its_present_data(self):
        plan, error = self.plan, self.minutes(0.02)
        assert sorted(job for timetable in plan.timetables for job in timetable.ids) == sorted(plan.ids)
        overtime = (
            sum(end - start for r in plan.recorded for start, end in map(plan.calendar.span, r.overtime))
            if plan.calendar
            else 0
        )
        spare = convert(overtime, "seconds", plan.time_unit) + error
        for machine, timetable in zip(plan.machines, plan.timetables, strict=True):
            mounted, free = machine.family, max(timetable.past.now, timetable.past.repair_end or 0)
            for k, row in enumerate(timetable.stored()):
                job = plan.jobs[plan.index_of[row.id]]
                assert job.runs_on(machine.name)
                if k >= timetable.started:
                    duration, rate = reference.speeds_of(machine, job)
                    resource = plan.schedule.resource.get(job.id, 0)
                    fresh = reference.setup_of(machine, mounted, job) + duration - rate * resource
                    # A job that has kept its planned times allows for the wear of that plan.
                    most_wear = machine.wear_rate * (machine.age + self.minutes(70) + row.start)
                    assert -error <= row.end - row.start - fresh <= most_wear + spare
                    assert row.start >= max(free + row.buffer + row.service, timetable.jobs["release"][k]) - error
                    assert row.service == pytest.approx(
                        machine.service.duration if job.id in plan.schedule.services else 0
                    )
                    assert row.buffer == pytest.approx(plan.schedule.buffer.get(job.id, 0))
                mounted, free = job.family or mounted, max(free, row.end)

    @invariant()
    def the_plan_is_saved_whole(self):
        text = plan_text(self.plan)
        opened = plan_from_bytes(text.encode())
        assert opened == self.plan and opened.fingerprint == self.plan.fingerprint
        assert json.loads(text)["version"] == self.plan.version


TestDay = Day.TestCase
TestDay.settings = settings(max_examples=120, stateful_step_count=14)
