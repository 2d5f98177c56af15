"""Any day at all, on which machines also come, go, change their names and share their work."""

from hypothesis import settings
from hypothesis.stateful import precondition, rule

from solver.plan.edits import machines
from tests.solver import test_day_machine as day
from tests.solver.sheets import imported
from tests.solver.test_day_machine import picks


class ChangingCell(day.Day):
    def machine(self, pick):
        return pick % len(self.plan.machines)

    @precondition(lambda self: len(self.plan.machines) < 5)
    @rule(pick=picks)
    def add_or_copy(self, pick):
        plan = self.plan
        larger = (
            machines.with_machine_copied(plan, self.machine(pick)) if pick % 2 else machines.with_machine_added(plan)
        )
        assert [each.stored() for each in larger.timetables] == [*(each.stored() for each in plan.timetables), ()]
        self.step_to(larger)

    @rule(pick=picks)
    def rename(self, pick):
        self.added += 1
        renamed = machines.with_machine_renamed(self.plan, self.machine(pick), f"Renamed {self.added}")
        assert [each.stored() for each in renamed.timetables] == [each.stored() for each in self.plan.timetables]
        self.step_to(renamed)

    @precondition(lambda self: self.plan.problem.is_cell)
    @rule(pick=picks)
    def remove(self, pick):
        plan, index = self.plan, self.machine(pick)
        busy = plan.problem.past_of(index).started or any(r.machine == plan.problem.names[index] for r in plan.recorded)
        if not (busy or machines.jobs_only_for(plan, index)):
            self.step_to(machines.without_machine(plan, index))
            assert (self.plan.ids, self.plan.started) == (plan.ids, plan.started)

    @precondition(lambda self: self.plan.problem.is_cell)
    @rule(pick=picks)
    def share(self, pick):
        names = self.plan.problem.names
        shared = machines.with_work_shared(self.plan, [names[self.machine(pick)], names[self.machine(pick + 1)]])
        assert [each.stored() for each in shared.timetables] == [each.stored() for each in self.plan.timetables]
        self.step_to(shared)

    @precondition(lambda self: self.plan.problem.is_cell)
    @rule(pick=picks, to=picks)
    def list_jobs_on_a_machine(self, pick, to):
        self.added += 1
        job, name, new = self.job(pick), self.plan.problem.names[self.machine(to)], f"N{self.added}"
        table = f"Job,Machine,Duration\n{job.id},{name},{job.duration!r}\n{new},{name},{job.duration!r}"
        outcome = imported(table, self.plan)
        assert outcome.plan, outcome.findings.questions
        self.edit(lambda _: outcome.plan)
        assert self.plan.timetable_of(new).name == name


TestChangingCell = ChangingCell.TestCase
TestChangingCell.settings = settings(max_examples=30, stateful_step_count=14, deadline=None)
