"""Between a plan's own fields and the flat form in which files and scripts write it.

In the flat form the problem's fields stand beside the plan's, the past and the held rows are one
`progress`, and what a cell has a list of, a plan of one machine has one of.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import Any

from solver.model.data import Data, InputError
from solver.model.machine import Machine
from solver.model.past import ScheduledJob
from solver.model.problem import Problem
from solver.plan.records import Progress

FORMAT = "matchup-plan"
LATEST_VERSION = 2

_OF_PROBLEM = {*Problem.model_fields, "machine", "breakdown"}
_OWN_HOURS = ("shifts", "closed", "extra", "stops")
_PROGRESS_2 = {"machine": None, "services": None, "calendar": None, "timetable": {"buffer": None, "service": None}}
#: What version 1 has no room for. None marks a new field, and a mapping an old one that may hold new ones.
_NEW_IN_VERSION_2: dict[str, Any] = {
    **dict.fromkeys(["machines", "risk", "recipes", "currency", "issued", "alike", "former_names"]),
    "machine": dict.fromkeys(
        ["name", "repair_spread", "same_family_setup", "time_cost", "service", "speed", *_OWN_HOURS]
    ),
    "costs": {"late_penalty": None},
    "search": dict.fromkeys(["most_moves", "firm_period"]),
    "jobs": dict.fromkeys(["setup", "late_penalty", "machines", "durations", "order", "step", "quantity", "details"]),
    "schedule": dict.fromkeys(["buffer", "services", "machine"]),
    "front": {"machines": None, "points": dict.fromkeys(["buffer", "serviced", "machine"])},
    "progress": _PROGRESS_2,
    "previous": dict.fromkeys(["timetable", "buffer", "service"]),
    "recorded": dict.fromkeys(["penalty_cost", "machine_time_cost", "service_cost", "others", "good_pieces"])
    | {"before": _PROGRESS_2},
}
_GUESSED_IN_VERSION_2 = {"late_penalty", "time_cost", "repair_spread"}


class _OneMachine(Data):
    progress: Progress | None = None
    previous: tuple[ScheduledJob, ...] = ()


class _Cell(Data):
    progress: tuple[Progress, ...] = ()


def parted(fields: Mapping[str, Any], names: Sequence[str] = ()) -> tuple[dict[str, Any], dict[str, Any]]:
    """The plan's own fields, and those of its problem. `names` are the machines that it has so far."""
    own = {name: value for name, value in fields.items() if name not in _OF_PROBLEM}
    of_problem = {name: value for name, value in fields.items() if name in _OF_PROBLEM}
    if own.pop("format", FORMAT) != FORMAT:
        raise InputError(f'must be "{FORMAT}"', ("format",))
    if own.pop("version", 1) not in range(1, LATEST_VERSION + 1):
        raise InputError(f"must be a whole number from 1 to {LATEST_VERSION}", ("version",))
    if "progress" in own:
        given = {"progress": own.pop("progress")}
        one = not isinstance(given["progress"], list | tuple)
        progresses = list(filter(None, [_OneMachine.parse(given).progress])) if one else _Cell.parse(given).progress
        of_problem["pasts"] = [each.past for each in progresses]
        own["held"] = {each.machine: each.ahead for each in progresses}
    if _is_rows(own.get("previous")):
        own["previous"] = [{"now": 0, "timetable": _OneMachine.parse({"previous": own["previous"]}).previous}]
    if len(names) == 1 and names[0] and isinstance(machine := of_problem.get("machine"), Machine) and not machine.name:
        of_problem["machine"] = machine.replace(name=names[0])
    return own, of_problem


def _is_rows(value: object) -> bool:
    first = value[0] if isinstance(value, list | tuple) and value else None
    return isinstance(first, ScheduledJob) or (isinstance(first, Mapping) and "now" not in first)


def gathered(fields: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    own, of_problem = parted(fields)
    if unknown := [name for name in own if name not in known]:
        raise InputError("is not a known field", (str(unknown[0]),))
    if "problem" not in own:
        return own | {"problem": Problem.parse(of_problem)}
    return own | {"problem": Problem.parse(own["problem"]).replace(**of_problem)} if of_problem else own


def spread(dump: dict[str, Any], progresses: list[dict[str, Any]]) -> dict[str, Any]:
    """The flat form of a dumped plan."""
    if "problem" not in dump:
        return dump
    problem = {name: value for name, value in dump["problem"].items() if name != "pasts"}
    own = {name: value for name, value in dump.items() if name not in ("problem", "held")}
    progress: object = progresses or None
    if len(problem["machines"]) == 1:
        machine = dict(problem.pop("machines")[0])
        problem |= {"machine": machine, "breakdown": machine.pop("breakdown", None)}
        progress = progresses[0] if progresses else None
        previous: Any = own.get("previous", ())
        if len(previous) == 1 and not (previous[0].get("machine") or previous[0].get("calendar")):
            own["previous"] = previous[0].get("timetable", ())
    return problem | {"progress": progress} | own


def version_for(fields: Mapping[str, Any]) -> int:
    """For the flat form, without the fields that are at their defaults."""
    return 2 if _uses(fields, _NEW_IN_VERSION_2) or _GUESSED_IN_VERSION_2 & set(fields.get("guessed", ())) else 1


def _uses(value: Any, news: Mapping[str, Any]) -> bool:
    if isinstance(value, list | tuple):
        return any(_uses(item, news) for item in value)
    present = news.keys() & value.keys() if isinstance(value, Mapping) else ()
    return any(news[name] is None or _uses(value[name], news[name]) for name in present)
