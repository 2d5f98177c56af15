"""A review as a workbook, with a sheet for each of its parts."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TypeVar

from solver.files.export.writing import Column, Value, write_workbook
from solver.model.units import SECONDS, SYMBOL
from solver.plan.history.causes import TITLES
from solver.plan.history.review import FinishedOrder, Review
from solver.plan.history.stamps import time_of

Row = TypeVar("Row")
_HOUR = 3600


def export_review(review: Review, path: Path, title: str) -> None:
    plan, clock = review.plan, review.plan.clock
    unit = "" if clock else f" ({SYMBOL[plan.time_unit]})"

    def when(stamp: float | None) -> datetime | float | None:
        if stamp is None:
            return None
        return clock.local(stamp).replace(tzinfo=None) if clock else stamp / SECONDS[plan.time_unit]

    def days_late(order: FinishedOrder) -> int | None:
        due, end = order.record.due, order.record.end
        return clock.days_late(time_of(plan.problem, due), time_of(plan.problem, end)) if clock and due else None

    tallies = {
        "Orders finished": lambda each: each.tally.finished,
        "Late": lambda each: each.tally.late,
        "Share on time": lambda each: each.tally.on_time_share,
        "Promises made": lambda each: each.tally.promised,
        "Promises kept": lambda each: each.tally.kept,
        "Stated chance": lambda each: each.tally.stated_chance,
    }
    period = {f"From{unit}": lambda each: when(each.start), f"Until{unit}": lambda each: when(each.end), **tallies}
    sheets = {
        "Summary": _columns([review], period | {"Open and overdue": lambda each: each.overdue}),
        "Orders": _columns(review.orders, {
            "Order": lambda each: each.record.order.id,
            "Name": lambda each: each.record.order.name,
            "Customer": lambda each: each.record.order.customer,
            f"Due{unit}": lambda each: when(each.record.due),
            f"Ended{unit}": lambda each: when(each.record.end),
            "End known from": lambda each: "the plan" if each.assumed else "a report",
            "Late": lambda each: None if each.record.due is None else "yes" if each.record.late else "no",
            **({"Days late": days_late} if clock else {}),
            f"Promised{unit}": lambda each: when(each.record.promised),
            "Stated chance": lambda each: each.chance,
            "Promise kept": lambda each: None if each.chance is None else "yes" if each.kept else "no",
            "Main cause": lambda each: each.cause and TITLES[each.cause.kind],
            "Reason": lambda each: each.cause and each.cause.sentence,
        }),
        "Machines": _columns(review.machines, {
            "Machine": lambda each: each.name,
            "Operations": lambda each: each.jobs,
            "Running hours": lambda each: each.running / _HOUR,
            "Setup hours": lambda each: each.setup / _HOUR,
            "Stops": lambda each: each.stops,
            "Stopped hours": lambda each: each.stopped / _HOUR,
        }),
        "Weeks": _columns(review.weeks, period),
    }  # fmt: skip
    write_workbook(path, sheets, f"{title}: review")


def _columns(rows: Sequence[Row], cells: dict[str, Callable[[Row], Value]]) -> list[Column]:
    def format_of(header: str) -> str:
        return "0.0" if header.endswith("hours") else "0%" if header.endswith(("on time", "chance")) else "General"

    return [Column(header, [cell(row) for row in rows], format_of(header)) for header, cell in cells.items()]
