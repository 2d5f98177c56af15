"""The plan file: JSON, version 1."""

import json
import os
from collections import Counter
from pathlib import Path
from typing import Any

from solver.files.disk import read_bytes, write_atomically
from solver.files.tables.sheet import cleaned
from solver.model.data import InputError, reading
from solver.plan.document import FORMAT_VERSION, Plan

SUFFIX = ".matchup"
MAX_BYTES = 64 * 2**20

_ALWAYS_WRITTEN = ("format", "version", "name", "time_unit", "machine", "breakdown", "costs")


def is_plan_file(path: Path) -> bool:
    """As against a table of jobs. What cannot be read counts as a plan, whose reader says why."""
    if path.suffix.lower() in (SUFFIX, ".json", ".bak"):
        return True
    try:
        with path.open("rb") as file:
            return file.read(64).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")
    except OSError:
        return True


def load_plan(path: str | os.PathLike[str]) -> Plan:
    with reading(path):
        return plan_from_bytes(read_bytes(Path(path), MAX_BYTES))


def save_plan(plan: Plan, path: str | os.PathLike[str], *, backup: bool = True) -> None:
    """Atomic and durable. The file that it replaces is kept with `.bak` added to its name."""
    content = plan_text(plan).encode()
    if len(content) > MAX_BYTES:
        cause = f"would be larger than the limit of {MAX_BYTES // 2**20} MB; Start from now clears old breakdowns"
        raise InputError(cause, source=str(path))
    write_atomically(Path(path), content, backup=backup)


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
        raise InputError("is nested far deeper than the six levels that a plan has") from None
    except InputError:
        raise
    except ValueError:
        raise InputError("holds a number with too many digits") from None

    if not isinstance(fields, dict) or fields.get("format") != "matchup-plan":
        raise InputError('must be "matchup-plan"; this is not a Matchup plan', ("format",))
    if not isinstance(version := fields.get("version"), int | float) or isinstance(version, bool):
        raise InputError(f"must be the number {FORMAT_VERSION}", ("version",))
    if version > FORMAT_VERSION:
        cause = f"is {version}, so a newer Matchup saved this plan; this one reads version {FORMAT_VERSION}"
        raise InputError(cause, ("version",))
    return _with_families_spelt_alike(Plan.parse(fields))


def _with_families_spelt_alike(plan: Plan) -> Plan:
    """A stray space, or an accent stored apart from its letter, must not make two families of one."""
    machine = plan.machine
    listed = (name for entry in machine.changeovers for name in (entry.source, entry.to))
    names = set(filter(None, [machine.family, *listed, *(job.family for job in plan.jobs)]))
    spellings = Counter(map(cleaned, names))
    mended = {name: cleaned(name) for name in names if spellings[cleaned(name)] > 1}
    if not mended:
        return plan

    def spelt(name: str | None) -> str | None:
        return mended.get(name or "", name)

    changeovers = [{"from": spelt(e.source), "to": spelt(e.to), "time": e.time} for e in machine.changeovers]
    return plan.replace(
        machine=dict(machine) | {"family": spelt(machine.family), "changeovers": changeovers},
        jobs=[job.replace(family=spelt(job.family)) for job in plan.jobs],
    )


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        repeated = Counter(name for name, _ in pairs).most_common(1)[0][0]
        where = f' of job "{fields["id"]}"' if "id" in fields else ""
        raise InputError(f'the field "{repeated:.60}"{where} is given twice')
    return fields


def plan_fields(plan: Plan) -> dict[str, Any]:
    """The plan as plain data. Fields at their defaults are left out, but for those that a reader looks for."""
    fields = plan.model_dump(mode="json", by_alias=True, include=set(_ALWAYS_WRITTEN))
    if not plan.machine.repair_times:
        del fields["machine"]["repair_times"]
    rest = plan.model_dump(mode="json", by_alias=True, exclude=set(_ALWAYS_WRITTEN), exclude_defaults=True)
    if plan.calendar:
        rest["calendar"] = plan.calendar.model_dump(mode="json", exclude=None if plan.calendar.stops else {"stops"})
    if plan.schedule:
        rest["schedule"] = plan.schedule.model_dump(mode="json")
    rest["search"] = {"algorithm": plan.search.algorithm} | rest.get("search", {})
    return {name: fields[name] for name in _ALWAYS_WRITTEN} | rest


def plan_text(plan: Plan) -> str:
    return _laid_out(plan_fields(plan)) + "\n"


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
