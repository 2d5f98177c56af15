"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, opened, print_json, print_table, warn
from solver.cli.entries import Entry
from solver.files.reading.command_times import command_due
from solver.model.data import InputError, reading
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.history.review import FinishedOrder, Review, Tally, periods_of, review_of
from solver.plan.history.stamps import stamp_of, time_of


def report(
    context: typer.Context,
    path: PlanPath,
    start: Annotated[str | None, typer.Option("--from", metavar="T", help="By default the history's start.")] = None,
    until: Annotated[str | None, typer.Option(metavar="T", help="A bare date counts in full.")] = None,
    output: Annotated[Path | None, typer.Option("--output", "-o", help="A .pdf or .xlsx file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Review finished work: orders on time, why the others were late, promises kept, and stops and setups."""
    if output and output.suffix.lower() not in (".pdf", ".xlsx"):
        raise InputError("must end in .pdf or .xlsx", source=str(output))
    plan = opened(path)
    with reading(path):
        first, last = _stamp(plan, start, "--from"), _stamp(plan, until, "--until")
        if first is not None and last is not None and last < first:
            raise InputError("is before --from", ("--until",))
        review = review_of(plan, first, last)
        if output and output.suffix.lower() == ".pdf":
            context.obj(plan, output, review=review)
        elif output:
            from solver.files.export.review import export_review

            export_review(review, output, plan.name or path.stem)
    if len(periods_of(plan)) < len(plan.history.periods):
        warn(f"Work that was finished while the plan had {'no' if plan.clock else 'a'} calendar is left out.")
    if not review.orders:
        warn("No order was finished in that period. `advance` and `import --into` put finished work into the history.")
    if output:
        warn(f"Wrote {output}.")
    if as_json:
        print_json(_document(review))
    else:
        _print(review)


def _stamp(plan: Plan, text: str | None, flag: str) -> float | None:
    if text is None:
        return None
    time, ending = command_due(text, plan.time_unit, plan.clock, flag), flag == "--until"
    if isinstance(time, str) and plan.calendar:
        return plan.calendar.local(time, day_ends=ending).timestamp()
    return stamp_of(plan.problem, plan.problem.hours.moment(float(time), ending=ending))


def _times(plan: Plan, **stamps: float | None) -> Entry:
    """Each as a working time from the plan's start and, with a calendar, as a local date and time."""
    entry: Entry = {}
    for name, stamp in stamps.items():
        entry[name] = None if stamp is None else float(plan.problem.hours.worked(time_of(plan.problem, stamp)))
        dated = plan.clock.local(stamp).replace(tzinfo=None) if plan.clock and stamp is not None else None
        entry[f"{name}_clock"] = dated and dated.isoformat()
    return entry


def _order(plan: Plan, order: FinishedOrder) -> Entry:
    record, cause = order.record, order.cause
    return {
        "id": record.order.id,
        **_times(plan, due=record.due, promised=record.promised, end=record.end),
        "late": record.late,
        "reason": cause and cause.sentence,
        "cause": cause and cause.kind,
        "stated_chance": order.chance,
        "assumed": order.assumed,
    }


def _counts(tally: Tally) -> Entry:
    promises = {"promises_kept": tally.kept, "promises_made": tally.promised, "stated_chance": tally.stated_chance}
    return {"finished": tally.finished, "late_orders": tally.late, "on_time_share": tally.on_time_share, **promises}


def _document(review: Review) -> Entry:
    plan = review.plan
    machines = [
        {"name": each.name, "jobs": each.jobs, "stops": each.stops}
        | {name: convert(getattr(each, name), "seconds", plan.time_unit) for name in ("running", "setup", "stopped")}
        for each in review.machines
    ]
    return {
        "orders": [_order(plan, each) for each in review.orders],
        **_counts(review.tally),
        "overdue_orders": review.overdue,
        "machines": machines,
        "weeks": [_times(plan, start=week.start) | _counts(week.tally) for week in review.weeks],
    }


def _print(review: Review) -> None:
    plan, tally = review.plan, review.tally

    def when(stamp: float | None) -> str:
        if stamp is None:
            return ""
        return f"{plan.clock.minute(stamp):%Y-%m-%d %H:%M}" if plan.clock else f"{time_of(plan.problem, stamp):g}"

    print(f"Orders finished: {tally.finished:,}. Late: {tally.late:,}. Open and overdue: {review.overdue:,}.")
    if tally.promised:
        print(f"Promises kept: {tally.kept:,} of {tally.promised:,}, at a stated chance of {tally.stated_chance:.0%}.")
    orders = [
        (record.order.id, *map(when, (record.due, record.promised, record.end)), cause.sentence if cause else "")
        for record, _, _, cause in review.orders
    ]
    machines = [(m.name, m.jobs, m.running / 3600, m.setup / 3600, m.stops, m.stopped / 3600) for m in review.machines]
    weeks = [(when(start), each.finished, each.late, each.promised, each.kept) for start, _, each in review.weeks]
    for headers, rows in (
        (["Order", "Due", "Promised", "Ended", "Why it was late"], orders),
        (["Machine", "Jobs", "Running hours", "Setup hours", "Stops", "Stopped hours"], machines),
        (["Week from", "Orders", "Late", "Promises", "Kept"], weeks),
    ):
        if rows:
            print()
            print_table(headers, rows)
