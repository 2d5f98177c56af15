"""Rows that share an id."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from typing import Any

from solver.files.job_import.fields import Entry, JobRecipe, Repeats
from solver.files.tables.cells import LONGEST_TEXT
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import Option, counted, row_list, some_of

#: A row for each component names the component, and may leave the setup to the first. A row for each delivery has
#: its own date, and may have its own quantity.
_MAY_DIFFER = ("name", "setup", "due", "quantity", "details")
_WAYS = {"each": "A job for each row", "once": "One job, if the rows agree", "sum": "One job, durations added"}
_BY_MACHINE = ("machine", "duration", "durations", "max_resource")


def id_on(job: str, machine: str) -> str:
    """Of an order's work on one of several machines."""
    return f"{job} ({machine})"


def without_repeats(
    reader: ColumnReader, entries: list[Entry], recipe: JobRecipe, known_ids: Collection[str], continued: list[int]
) -> list[Entry]:
    """The `continued` rows have no id but that of the order above."""
    findings, repeats = reader.findings, recipe.repeats or _usual_way(reader, entries, continued)
    if kept := sorted(set(continued).intersection(reader.row_numbers)):
        findings.notes.append(f"A blank id continues the order above: {row_list(kept)}.")
    if "machine" in recipe.columns:
        entries = _apart_by_machine(reader, entries, repeats, known_ids)
    elif repeats == "any":
        findings.ask("columns", "A job for any of its rows' machines needs the column that names the machine.")
    groups = _by_id(entries)
    repeated = {job: group for job, group in groups.items() if len(group) > 1}
    if not repeated:
        return entries
    how_many = counted(len(repeated), "id")
    dated = any(len({entry.values.get("due") for entry in group}) > 1 for group in repeated.values())
    if repeats is None:
        examples = some_of(
            (f"{job:.30} in {row_list([e.row for e in group[:4]])}" for job, group in repeated.items()), 1
        )
        agree = all(_difference(group, _MAY_DIFFER) is None for group in repeated.values())
        how_they = "differ" if not agree else "agree but for the due date, as split deliveries do" if dated else "agree"
        findings.ask("repeats", f"Several rows share an id, and they {how_they}: {examples}.")
        return entries
    if repeats == "once" and "id" in reader.lenient and any(_difference(g, _MAY_DIFFER) for g in repeated.values()):
        repeats = "each"
        options = (Option(_WAYS[way], f"--repeats {way}", {"repeats": way}) for way in ("each", "sum"))
        findings.check(f'Rows that share a value of "{reader.header("id")}" differ. Each is read as a job.', *options)
    if repeats == "each":
        findings.notes.append(f"The rows of {how_many} are numbered, so that each is a job.")
        return _numbered(entries, repeated)
    how = {"sum": "with their durations added up", "once": "where they agree", "any": "for any of their machines"}
    findings.notes.append(f"The rows of {how_many} make one job each, {how[repeats]}.")
    findings.notes += ["A job whose rows have several due dates is due on the earliest."] * dated
    return [job for group in groups.values() if (job := _merged(reader, group, repeats))]


def _usual_way(reader: ColumnReader, entries: list[Entry], continued: list[int]) -> Repeats | None:
    """A job for each row, where no id is written twice or the column may not be that of the ids."""
    if not continued and "id" not in reader.lenient:
        return None
    further = set(continued)
    written = [entry.values["id"] for entry in entries if entry.row not in further]
    if len(set(written)) == len(written):
        return "each"
    if "id" not in reader.lenient:
        return None
    options = (Option(label, f"--repeats {way}", {"repeats": way}) for way, label in _WAYS.items())
    reader.findings.check(f'Several rows share a value of "{reader.header("id")}". Each is read as a job.', *options)
    return "each"


def _by_id(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    groups = defaultdict(list)
    for entry in entries:
        groups[entry.values["id"]].append(entry)
    return groups


def _apart_by_machine(
    reader: ColumnReader, entries: list[Entry], repeats: Repeats | None, known_ids: Collection[str]
) -> list[Entry]:
    """An order's rows on different machines are different jobs. The last one left keeps the id that it had."""
    spread = {job for job, group in _by_id(entries).items() if len({e.values["machine"] for e in group}) > 1}
    spread = set() if repeats in (None, "any") else spread
    if spread:
        reader.findings.notes.append(f"Listed on several machines, with a job on each: {counted(len(spread), 'id')}.")

    def apart(entry: Entry) -> Entry:
        job, machines = entry.values["id"], entry.values["machine"]
        if machines and (job in spread or id_on(job, machines[0]) in known_ids):
            return Entry(entry.row, entry.values | {"id": id_on(job, machines[0])})
        return entry

    return [apart(entry) for entry in entries]


def _difference(group: list[Entry], ignored: Collection[str]) -> tuple[Entry, str] | None:
    first = group[0].values
    others = ((entry, field) for entry in group[1:] for field in first if field not in ignored)
    return next(((entry, field) for entry, field in others if entry.values.get(field) != first[field]), None)


def _merged(reader: ColumnReader, group: list[Entry], repeats: Repeats) -> Entry | None:
    first = group[0]
    if len(group) == 1:
        return first
    ignored = {*_MAY_DIFFER, *_BY_MACHINE * (repeats == "any"), *reader.lenient}
    ignored |= {"late_cost"} if "late_cost" not in reader.recipe.columns else set()  # of each row's priority
    if repeats != "sum" and (difference := _difference(group, ignored)):
        other, field = difference
        cause = f'job "{first.values["id"]:.60}" differs here between rows {first.row} and {other.row}'
        for entry in group:
            reader.fault(entry.row, field, cause)
        return None
    given = {field: [v for e in group if (v := e.values.get(field)) is not None] for field in first.values}
    values = dict(first.values)
    if repeats == "sum":
        values = {field: found[0] if found else None for field, found in given.items()}
        values["duration"] = sum(given["duration"])
        if "shorten_by" in reader.recipe.columns:
            values["max_resource"] = sum(given["max_resource"])
        if len({type(value) for value in given.get("release", ())}) == 1:
            values["release"] = max(given["release"])
    elif repeats == "any":
        times = {name: entry.values["duration"] for entry in group for name in entry.values.get("machine", ())}
        values |= {"machine": tuple(times), "durations": times if len(set(times.values())) > 1 else None}
    return Entry(first.row, values | _of_all_rows(given, repeats))


def _of_all_rows(given: dict[str, list[Any]], repeats: Repeats) -> dict[str, Any]:
    """One quantity on every row is the order's, and different ones are its parts."""
    values = {field: max(given[field]) for field in ("setup", "late_cost") if given.get(field)}
    if len({type(due) for due in given.get("due", ())}) == 1:
        values["due"] = min(given["due"], key=lambda due: f"{due}T24" if isinstance(due, str) else due)
    if counts := given.get("quantity"):
        is_split = len(set(counts)) > 1 or (repeats == "sum" and len(set(given.get("due", ()))) > 1)
        values["quantity"] = sum(counts) if is_split and repeats != "any" else counts[0]
    if rows := given.get("details"):
        values["details"] = {
            name: ", ".join(dict.fromkeys(row[name] for row in rows if row[name]))[:LONGEST_TEXT] for name in rows[0]
        }
    return values


def _numbered(entries: list[Entry], repeated: dict[str, list[Entry]]) -> list[Entry]:
    taken = {entry.values["id"] for entry in entries}
    counts: dict[str, int] = defaultdict(int)
    numbered = []
    for entry in entries:
        job = name = entry.values["id"]
        while job in repeated and name in taken:
            counts[job] += 1
            name = f"{job} ({counts[job]})"
        taken.add(name)
        numbered.append(Entry(entry.row, entry.values | {"id": name}))
    return numbered
