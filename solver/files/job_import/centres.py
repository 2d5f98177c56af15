"""The machines, work centres and suppliers that a job list names, and which of them the plan lacks."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from statistics import fmean
from typing import Any

from solver.files.job_import.fields import Entry, JobRecipe
from solver.files.job_import.status import is_ticked
from solver.files.reading.machine_names import parse_names, parse_times
from solver.files.reading.typed import Conventions, typed_duration
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, row_list, some_of
from solver.files.tables.sheet import Cell, cell_text
from solver.model.problem import MAX_MACHINES
from solver.model.text import machine_key
from solver.model.units import convert
from solver.plan.document import Plan
from solver.plan.edits.centres import IN_HOUSE, Station, by_name_or_centre
from solver.plan.edits.machines import machine_named


class Names:
    """Gives each spelling the name that the plan has for that machine or work centre, or else the table's first."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self._centres = {machine_key(machine.centre): machine.centre for machine in plan.machines}
        self._known: dict[str, str | None] = {}
        self._new: dict[str, str] = {}

    def known(self, text: str) -> str | None:
        if text not in self._known:
            self._known[text] = self._centres.get(machine_key(text)) or machine_named(self.plan, text)
        return self._known[text]

    def of(self, text: str) -> str:
        return self.known(text) or self._new.setdefault(machine_key(text), " ".join(text.split()))


def machine_columns(
    reader: ColumnReader, plan: Plan, has_work: Sequence[bool]
) -> tuple[dict[str, list[Any]], dict[str, Station]]:
    """`machine` holds where each row is listed, and `lead_days` is None unless that is outside."""
    mapped, names = reader.recipe.columns, Names(plan)
    columns: dict[str, list[Any]] = {}

    def several(cell: Cell) -> tuple[str, ...]:
        text = cell_text(cell)
        plain = re.sub(r"['\"]", "", text[1:-1]) if text[0] + text[-1] in ("[]", "{}") else text
        return (text,) if names.known(text) else parse_names(plain)

    def duration(text: str) -> float:
        unit = reader.unit_of("durations")
        return convert(typed_duration(text, unit, Conventions(reader.recipe.decimal)), unit, plan.time_unit)

    if "machines" in mapped:
        lists = reader.read("machines", several, blank=lambda cell: cell == "", unquote=False)
        columns["machines"] = [tuple(dict.fromkeys(map(names.of, each))) if each else None for each in lists]
    if "durations" in mapped:
        own = reader.read("durations", lambda cell: parse_times(cell_text(cell), duration))
        columns["durations"] = [each and {names.of(name): time for name, time in each.items()} for each in own]
    machines, centres = (reader.read(field, cell_text, unquote=False) for field in ("machine", "centre"))
    listed = [text and names.of(text) for text in (a or b for a, b in zip(machines, centres, strict=True))]
    pairs = zip(machines, centres, strict=True)
    stations = {names.of(machine): Station(centre=names.of(centre)) for machine, centre in pairs if machine and centre}
    lists = columns.get("machines", [None] * len(listed))
    days = _days_outside(reader, has_work, [bool(name or each) for name, each in zip(listed, lists, strict=True)])
    inside = {name for name, lead, work in zip(listed, days, has_work, strict=True) if lead is None and work}
    for index, (name, lead, supplier) in enumerate(zip(listed, days, reader.texts("supplier"), strict=True)):
        if lead is not None and not lists[index]:
            is_own = name and name not in inside
            listed[index] = name if is_own else names.of(supplier or (f"{name} (outside)" if name else "Outside"))
        for each in lists[index] or [listed[index]] if lead is not None else ():
            stations[each or ""] = Station(outside=True)
    if any(station.outside for station in stations.values()):
        columns["lead_days"] = days
        shops = [machine.name for machine in plan.machines if not machine.unlimited]
        if not mapped.keys() & {"machine", "centre", "machines"} and len(shops) == 1:
            listed = [name or shops[0] or IN_HOUSE for name in listed]
    if any(listed) or "machine" in mapped:
        columns["machine"] = [(name,) if name else () for name in listed]
        if blank := [
            row for row, name, each in zip(reader.row_numbers, listed, lists, strict=True) if not name and not each
        ]:
            reader.findings.notes.append(f"No machine is named in {row_list(blank)}; a new job there can run on any.")
    return columns, stations


def _days_outside(reader: ColumnReader, has_work: Sequence[bool], is_placed: Sequence[bool]) -> list[float | None]:
    """A supplier or a lead time on most rows of the shop's own work is that of the material or of the whole order."""
    leads, suppliers = reader.numbers("lead_days"), reader.texts("supplier")
    ticks = reader.read("outside", lambda cell: is_ticked(cell_text(cell)))
    if re.search("inside|intern", reader.header("outside"), re.IGNORECASE):
        ticks = [tick is False for tick in ticks]

    def is_telling(values: Sequence[object]) -> bool:
        return 2 * sum(bool(value) for value, work in zip(values, has_work, strict=True) if work) <= sum(has_work)

    by_lead, by_supplier = is_telling(leads), is_telling(suppliers)
    found: list[float | None] = []
    for lead, supplier, tick, work, placed in zip(leads, suppliers, ticks, has_work, is_placed, strict=True):
        is_sent = supplier and by_supplier and (lead or not work or not placed)
        found.append((lead or 0.0) if tick or is_sent or (lead and by_lead) else None)
    return found


def named_in(entry: Entry) -> Iterable[str]:
    return (name for field in ("machine", "machines", "durations") for name in entry.values.get(field) or ())


def new_stations(
    reader: ColumnReader, recipe: JobRecipe, plan: Plan, entries: Sequence[Entry], shown: Mapping[str, Station]
) -> dict[str, Station]:
    """Those that the plan lacks, in the order in which work reaches them."""
    last_steps, places = defaultdict[str, float](float), defaultdict(list)
    for _, values in entries:
        last_steps[values.get("order", "")] = max(last_steps[values.get("order", "")], values.get("step") or 0)
    for entry in entries:
        for name in named_in(entry):
            places[name].append((entry.values.get("step") or 0) / (last_steps[entry.values.get("order", "")] or 1))
    known = by_name_or_centre(plan)
    new = sorted((name for name in places if name not in known), key=lambda n: (fmean(places[n]), _natural(n)))
    have = [machine.name for machine in plan.machines if machine.name]
    if len(have) + len(new) > MAX_MACHINES:
        cause = f"A plan may have at most {MAX_MACHINES} machines, and these rows make {len(have) + len(new):,}."
        reader.findings.ask("filters", cause)
    elif have and new and len(new) == len(places) and not recipe.machines:
        others = {field: column for field, column in recipe.columns.items() if field not in ("machine", "centre")}
        reader.findings.check(
            f"The table names {some_of(new, 4)}, but the plan has only {some_of(have, 4)}. Are they further machines?",
            Option("Add them to the plan", "--machines", {"machines": True}),
            Option("Use the plan's machines", "--column machine=", {"columns": others}),
        )
    return {name: shown.get(name, Station()) for name in new}


def _natural(name: str) -> list[str]:
    return [part.zfill(24) if part.isdigit() else part for part in re.split(r"(\d+)", name.casefold())]
