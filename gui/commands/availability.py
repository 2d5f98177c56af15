"""Which actions make sense at the moment."""

from gui.actions import Actions
from gui.state.workspace import Workspace
from solver.plan.floor.issuing import floor_has_baseline, is_as_issued
from solver.plan.floor.move_limits import new_jobs
from solver.plan.floor.shortfalls import shortfalls
from solver.plan.servicing import service_to_drop


def update_actions(actions: Actions, workspace: Workspace) -> None:
    plan, incident = workspace.document.plan, workspace.incident
    searching, trying, jobs = workspace.optimiser.running, incident.facts is not None, bool(plan.jobs)
    index = plan.index_of.get(workspace.document.selection)
    job = None if index is None else plan.jobs[index]
    movable = job is not None and not trying and not searching and all(row.id != job.id for row in plan.started)
    in_line = movable and job is not None and not plan.timetable.lane_of(job.id).unlimited
    a = actions
    rules = (
        (jobs, [a.print, a.export_pdf, a.export_schedule, a.export_jobs, a.export_charts["gantt"]]),
        (jobs, [a.duplicate_jobs, a.delete_jobs, a.fill, a.play, a.zoom_in, a.zoom_out, a.zoom_all, a.compare]),
        (jobs and not searching, [a.breakdown, a.break_by_click, a.break_at_random, a.start_from_now]),
        (len(plan.jobs) > len(plan.started) and not searching, [a.optimise, a.compare_algorithms]),
        (searching or workspace.optimiser.replans.worker.busy, [a.stop]),
        (not searching and bool(new_jobs(plan)), [a.fit_in]),
        (jobs and not (searching or trying or is_as_issued(plan)), [a.issue]),
        (plan.issued, [a.withdraw]),
        (workspace.enquiry.option is not None and not searching, [a.take_promise]),
        (job is not None, [a.duplicate_order, a.delete_order]),
        (jobs, [a.zoom_days, a.zoom_week]),
        (jobs and not trying, [a.by_order]),
        (jobs, [a.find, a.only_trouble]),
        (bool(workspace.finder.found), [a.find_next, a.find_previous]),
        (any(each.family for each in plan.jobs), [a.by_family]),
        (plan.front is not None, [a.export_charts["front"], a.export_charts["convergence"]]),
        (in_line, [a.move_earlier, a.move_later, a.pin, a.buffer, a.service]),
        (movable, [a.move_above, a.move_below, a.pin_to_time]),
        (plan.source is not None and not searching, [a.refresh]),
        (bool(plan.history), [a.history]),
        (bool(shortfalls(plan)), [a.remake, a.ship_short]),
        (plan.machines[workspace.document.machine].crew is not None, [a.edit_crew]),
        (movable and workspace.selection.length_of("buffer") > 0, [a.remove_buffer]),
        (not trying and not searching and service_to_drop(plan) is not None, [a.drop_service]),
        (movable and job is not None and job.max_resource > 0, [a.speed_up]),
        (jobs and not trying and not searching, [a.operator_sheet, a.export_operator_sheet, a.route_card]),
        (trying, [a.discard_breakdown, a.record_breakdown]),
        (bool(plan.recorded) and not trying, [a.correct_breakdown, a.remove_breakdown]),
        (incident.option is not None or bool(plan.recorded), [a.change_sheet]),
        (incident.option is not None or floor_has_baseline(plan), [a.replay_recovery]),
        (not trying and bool(plan.recorded or plan.previous) and not is_as_issued(plan), [a.show_changes]),
    )
    for enabled, group in rules:
        for action in group:
            action.setEnabled(enabled)
    for action in (a.move_above, a.move_below, a.share_work, a.machine_hours):
        action.setVisible(len(plan.machines) > 1)
    a.service.setChecked(workspace.selection.length_of("service") > 0)
    a.pin.setChecked(bool(job and job.position))
