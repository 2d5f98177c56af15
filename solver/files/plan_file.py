"""The plan file: JSON, in the newest version of the format."""

import json
import os
from collections import Counter, deque
from pathlib import Path
from typing import Any

from solver.files.disk import read_saved, write_atomically
from solver.files.migrations import migrated
from solver.files.tables.sheet import cleaned
from solver.model.data import InputError, reading
from solver.model.history import History, Period
from solver.plan.document import Plan
from solver.plan.file_schema import FORMAT, LATEST_VERSION

SUFFIX = ".matchup"
MAX_BYTES = 512 * 2**20
_TABLES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods")
_BLANK = b"\xef\xbb\xbf \t\r\n"

_FIRST = "format", "version", "name", "time_unit", "machines", "crews", "costs", "risk", "calendar", "orders", "jobs"


#: Hashes of the last texts that were opened or saved. A save need not parse these again to know that they open.
_sound: deque[int] = deque(maxlen=8)


def is_plan_file(path: Path) -> bool:
    """As against a table of jobs. What cannot be read counts as a plan, whose reader says why."""
    if path.suffix.lower() in (SUFFIX, ".json", ".bak"):
        return True
    try:
        with path.open("rb") as file:
            return file.read(64).lstrip(_BLANK).startswith(b"{")
    except OSError:
        return True


def load_plan(path: str | os.PathLike[str]) -> Plan:
    with reading(path):
        content = read_saved(file := Path(path), MAX_BYTES)
        if file.suffix.lower() in _TABLES and not content.lstrip(_BLANK).startswith(b"{"):
            raise InputError("is a table, not a plan; `matchup import` makes a plan from a job list")
        plan = plan_from_bytes(content)
    _sound.append(hash(content))
    return plan


def save_plan(plan: Plan, path: str | os.PathLike[str], *, backup: bool = True) -> None:
    """Atomic and durable. The file that it replaces is kept as `NAME.bak`, or `NAME.damaged` if it does not open."""
    content = plan_text(plan).encode()
    if len(content) > MAX_BYTES:
        cause = f"would be larger than the limit of {MAX_BYTES // 2**20} MB"
        raise InputError(cause, source=str(path))
    write_atomically(Path(path), content, backup=backup, is_sound=_opens)
    if backup:
        _sound.append(hash(content))


def _opens(content: bytes) -> bool:
    try:
        if hash(content) not in _sound:
            plan_from_bytes(content)
    except InputError:
        return False
    return True


def plan_from_bytes(content: bytes) -> Plan:
    if not content.strip(b"\0 \t\r\n"):
        raise InputError("is damaged: it holds only zero bytes" if b"\0" in content else "is empty")
    try:
        fields = json.loads(content, object_pairs_hook=_without_repeats)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"line {line}: is not UTF-8 text; save the file as UTF-8") from None
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(error.doc.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the file ends too soon" if cut_off else f"not valid JSON ({error.msg})"
        raise InputError(f"line {error.lineno}, column {error.colno}: {cause}") from None
    except RecursionError:
        raise InputError("is nested far deeper than the few levels that a plan has") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None

    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError('must be "matchup-plan"; this is not a Matchup plan', ("format",))
    if not isinstance(version := fields.get("version"), int | float) or isinstance(version, bool):
        raise InputError(f"must be a number from 1 to {LATEST_VERSION}", ("version",))
    if version > LATEST_VERSION:
        cause = f"is {version}, so a newer Matchup saved this plan; this one reads up to version {LATEST_VERSION}"
        raise InputError(cause, ("version",))
    if internal := sorted(fields.keys() & {"problem", "notices", *(("held", "past") if version < 3 else ())}):
        raise InputError("is not a known field", (internal[0],))
    return _with_families_spelt_alike(Plan.parse(migrated(fields)))


def _with_families_spelt_alike(plan: Plan) -> Plan:
    """A stray space, or an accent stored apart from its letter, must not make two families of one."""
    names = plan.problem.families
    spellings = Counter(map(cleaned, names))
    mended = {name: cleaned(name) for name in names if spellings[cleaned(name)] > 1}
    if not mended:
        return plan

    def spelt(name: str | None) -> str | None:
        return mended.get(name or "", name)

    machines = [
        dict(machine)
        | {
            "family": spelt(machine.family),
            "changeovers": [{"from": spelt(e.source), "to": spelt(e.to), "time": e.time} for e in machine.changeovers],
        }
        for machine in plan.machines
    ]
    return plan.replace(machines=machines, jobs=[job.replace(family=spelt(job.family)) for job in plan.jobs])


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
        where = f' of job "{fields["id"]}"' if "id" in fields else ""
        raise InputError(f'the field "{repeated:.60}"{where} is given twice')
    return fields


def plan_fields(plan: Plan) -> dict[str, Any]:
    """The plan as plain data. Fields at their defaults are left out, but for those that a reader looks for."""
    fields = plan.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    fields |= {"format": FORMAT, "version": LATEST_VERSION, "name": plan.name, "time_unit": plan.time_unit}
    for machine, written in zip(plan.machines, fields["machines"], strict=True):
        written |= {"breakdown": machine.breakdown.model_dump(mode="json")} if machine.breakdown else {}
    fields["risk"] = {"failures": plan.risk.failures} | fields.get("risk", {})
    if plan.calendar:
        fields["calendar"] = plan.calendar.model_dump(mode="json", exclude=None if plan.calendar.stops else {"stops"})
    if plan.schedule:
        fields["schedule"].setdefault("resource", {})
    fields["search"] = {"algorithm": plan.search.algorithm} | fields.get("search", {})
    return {name: fields[name] for name in _FIRST if name in fields} | fields


def plan_text(plan: Plan) -> str:
    """The history comes last. Its text is kept with each period, so only a new one has to be written out."""
    if not (history := plan.history):
        return _laid_out(plan_fields(plan)) + "\n"
    rest = _laid_out(plan_fields(plan.replace(history=History()))).removesuffix("\n}")
    return f'{rest},\n  "history": {history.worked_out(_history_text)}\n}}\n'


def _history_text(history: History) -> str:
    others = history.model_dump(mode="json", exclude={"periods"}, exclude_defaults=True)
    periods = ",\n      ".join(period.worked_out(_period_text) for period in history.periods)
    lines = [f'    "{name}": {_laid_out(rows, "    ")}' for name, rows in others.items()]
    return "{\n" + ",\n".join([*lines, f'    "periods": [\n      {periods}\n    ]']) + "\n  }"


def _period_text(period: Period) -> str:
    return _laid_out(period.model_dump(mode="json", exclude_defaults=True), "      ")


def _laid_out(value: Any, indent: str = "") -> str:
    """JSON with one job, or one row of any other table, to a line."""
    inner = indent + "  "
    if _is_table(value):
        return "[\n" + ",\n".join(inner + _laid_out(row, inner) for row in value) + f"\n{indent}]"
    if isinstance(value, dict) and (not indent or any(map(_is_table, value.values()))):
        lines = (f"{inner}{json.dumps(name)}: {_laid_out(item, inner)}" for name, item in value.items())
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    return json.dumps(value, ensure_ascii=False, allow_nan=False)


def _is_table(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)
