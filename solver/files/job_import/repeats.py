"""Rows that share an id: further operations of an order, other machines for a job, or the same work again."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from solver.files.job_import.fields import Entry, JobRecipe, Repeats
from solver.files.tables.cells import LONGEST_TEXT
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, counted, row_list

#: What rows of the same work agree in. One for each component, booking or delivery may differ in anything else.
_OF_THE_WORK = ("machine", "machines", "duration", "lead_days", "order", "step")
WAYS = {
    way: Option(label, f"--repeats {way}", {"repeats": way})
    for way, label in (
        ("once", "One job, listed again"),
        ("each", "A job for each row"),
        ("sum", "One job, times added"),
        ("any", "One job, for any of the machines"),
    )
}


def grouped(entries: Iterable[Entry], field: str) -> dict[Any, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.values.get(field)].append(entry)
    return groups


def id_on(job: str, station: str) -> str:
    """Of an order's work at one of several stations."""
    return f"{job} ({station})"


def _kinds(group: Iterable[Entry], field: str) -> int:
    return len({entry.values.get(field) for entry in group})


def without_repeats(
    reader: ColumnReader,
    entries: list[Entry],
    recipe: JobRecipe,
    known_ids: Collection[str],
    continued: Collection[int],
) -> list[Entry]:
    """The `continued` rows have no id but that of the order above."""
    findings, repeats = reader.findings, recipe.repeats
    if kept := sorted(set(continued).intersection(reader.row_numbers)):
        findings.notes.append(f"A blank id continues the order above: {row_list(kept)}.")
    if repeats == "any" and "machine" not in recipe.columns:
        findings.ask("columns", "A job for any of its rows' machines needs the column that names the machine.")
    groups = grouped(entries, "id").values()
    entries = sorted((entry for group in groups for entry in _apart(group, recipe, known_ids)), key=lambda e: e.row)
    by_id = grouped(entries, "id")
    if not (repeated := {job: group for job, group in by_id.items() if len(group) > 1}):
        return entries
    further = set(continued)
    if not repeats and (recipe.steps == "rows" or all(e.row in further for g in repeated.values() for e in g[1:])):
        is_work = recipe.steps != "rows" or any(_difference(group, _OF_THE_WORK) for group in repeated.values())
        repeats = "each" if is_work else None
    repeats = repeats or _proposed(reader, repeated)
    how_many = counted(len(repeated), "id")
    if repeats == "each":
        findings.notes.append(f"The rows of {how_many} are numbered, so that each is a job.")
        return _numbered(entries, repeated, as_steps=recipe.steps == "rows")
    how = {"sum": "with their durations added up", "once": "where they agree", "any": "for any of their machines"}
    findings.notes.append(f"The rows of {how_many} make one job each, {how[repeats]}.")
    if any(_kinds(group, "setup") > 1 for group in repeated.values()):
        findings.notes.append("A job whose rows have several setup times gets the longest.")
    if any(_kinds(group, "due") > 1 for group in repeated.values()):
        findings.notes.append("A job whose rows have several due dates is due on the earliest.")
    return [job for group in by_id.values() if (job := _merged(reader, group, repeats))]


def _apart(group: list[Entry], recipe: JobRecipe, known_ids: Collection[str]) -> list[Entry]:
    """Tell an order's different operations apart by name or machine. The last one left keeps the id that it had."""
    job, is_step = group[0].values["id"], bool(group[0].values.get("order"))
    on_several = _kinds(group, "machine") > 1 and recipe.repeats != "any"
    if is_step:  # the same operation on two machines may be a choice between them
        on_several &= _kinds(group, "name") > 1 or recipe.repeats in ("each", "sum")
    is_spread = on_several or _kinds(group, "process") > 1
    is_spread |= not is_step and recipe.steps in ("rows", "none") and job not in known_ids and recipe.repeats != "any"

    by_machine = on_several and _kinds(group, "machine") > _kinds(group, "process")

    def apart(entry: Entry) -> Entry:
        process, machines = entry.values.get("process"), entry.values.get("machine") or ()
        ids = [*[f"{job}-{process}"] * bool(process), *(id_on(job, machine) for machine in machines)]
        ids = [each for each in ids if each in known_ids] or (ids[::-1] if by_machine else ids) * is_spread
        return entry.changed(id=ids[0], order=entry.values.get("order") or job) if ids else entry

    return [apart(entry) for entry in group]


def _proposed(reader: ColumnReader, repeated: dict[str, list[Entry]]) -> Repeats:
    groups = repeated.values()
    on_several = any(_kinds(group, "machine") > 1 for group in groups)
    agree = not any(_difference(group, _OF_THE_WORK) for group in groups)
    way: Repeats = "any" if on_several else "once" if agree else "each"
    job, group = next(iter(repeated.items()))
    how = {"any": "name different machines", "once": "agree in their work", "each": "differ in their work"}[way]
    others = [each for each in ("each", "sum", "once") if each != way and (agree or each != "once")]
    reader.findings.check(
        f"Several rows share an id, such as {job:.30} in {row_list([entry.row for entry in group])}, and they {how}. "
        "What are they?",
        *(WAYS[each] for each in (way, *others)),
    )
    return way


def _difference(group: list[Entry], fields: Iterable[str]) -> tuple[Entry, str] | None:
    pairs = ((entry, field) for field in fields for entry in group[1:])
    return next(((entry, f) for entry, f in pairs if entry.values.get(f) != group[0].values.get(f)), None)


def _merged(reader: ColumnReader, group: list[Entry], repeats: Repeats) -> Entry | None:
    first = group[0]
    if len(group) == 1:
        return first
    same = [f for f in _OF_THE_WORK if f != "machine" and (f != "duration" or repeats == "once")]
    if repeats != "sum" and (difference := _difference(group, same)):
        other, field = difference
        cause = f'job "{first.values["id"]:.60}" differs here between rows {first.row} and {other.row}'
        for entry in group:
            reader.fault(entry.row, field, cause)
        return None
    given = {field: [v for e in group if (v := e.values.get(field)) is not None] for field in first.values}
    values = {field: found[0] if found else None for field, found in given.items()}
    if repeats == "sum":
        values["duration"] = sum(given["duration"]) if given["duration"] else None
        if "shorten_by" in reader.recipe.columns:
            values["max_resource"] = sum(given["max_resource"])
        if len({type(value) for value in given.get("release", ())}) == 1:
            values["release"] = max(given["release"])
    elif _kinds(group, "machine") > 1:
        times = {name: entry.values["duration"] for entry in group for name in entry.values["machine"]}
        values |= {"machine": tuple(times), "durations": times if len(set(times.values())) > 1 else None}
    return Entry(first.row, values | _of_all_rows(given, repeats))


def by_time(due: float | str) -> float | str:
    """A sort key, by which a day comes after all its hours."""
    return f"{due}T24" if isinstance(due, str) else due


def _of_all_rows(given: dict[str, list[Any]], repeats: Repeats) -> dict[str, Any]:
    """One quantity on every row is the order's, and different ones are its parts."""
    values = {field: max(given[field]) for field in ("setup", "late_cost") if given.get(field)}
    if len({type(due) for due in given.get("due", ())}) == 1:
        values["due"] = min(given["due"], key=by_time)
    for field in ("quantity", "ordered"):
        if counts := given.get(field):
            is_split = len(set(counts)) > 1 or (repeats == "sum" and len(set(given.get("due", ()))) > 1)
            values[field] = sum(counts) if is_split and repeats != "any" else counts[0]
    if rows := given.get("details"):
        values["details"] = {
            name: ", ".join(dict.fromkeys(row[name] for row in rows if row[name]))[:LONGEST_TEXT] for name in rows[0]
        }
    return values


def _numbered(entries: list[Entry], repeated: Collection[str], *, as_steps: bool) -> list[Entry]:
    taken, counts, numbered = {entry.values["id"] for entry in entries}, Counter[str](), []
    for entry in entries:
        job = name = entry.values["id"]
        while job in repeated and name in taken:
            counts[job] += 1
            name = f"{job} ({counts[job]})"
        taken.add(name)
        is_step = as_steps and job in repeated and not entry.values.get("order")
        numbered.append(entry.changed(id=name, order=job) if is_step else entry.changed(id=name))
    return numbered
