"""Giving a plan work centres: so many machines each, with their shifts and setters, or a supplier."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count, islice
from typing import Any, NamedTuple

from solver.model.calendar import SHIFT_PRESETS
from solver.model.crew import Crew
from solver.model.data import InputError
from solver.model.machine import Machine
from solver.model.problem import MAX_MACHINES
from solver.model.text import machine_key
from solver.plan.document import Plan
from solver.plan.edits.editing import with_own_hours
from solver.plan.edits.machines import with_machine_renamed, with_machines_added

#: A supplier's days are weekdays, whatever hours the shop keeps.
SUPPLIERS_SHIFTS = "One shift"
#: What the shop's own machine is called where only its suppliers have names.
IN_HOUSE = "In house"

#: By name, the fields of each machine to make.
_Made = dict[str, dict[str, Any]]


class Station(NamedTuple):
    """A new machine or work centre."""

    outside: bool = False
    centre: str = ""  # that a machine belongs to


@dataclass(frozen=True)
class Centre:
    """What the scheduler says of a work centre. What is None stays as it is."""

    count: int | None = None  # of its machines
    shifts: str | None = None  # the name of a preset
    outside: bool | None = None
    setters: bool = False


def by_name_or_centre(plan: Plan) -> defaultdict[str, list[Machine]]:
    """The machines that a job means by each name."""
    found = defaultdict(list)
    for machine in plan.machines:
        for name in {machine.name, machine.centre}:
            found[name].append(machine)
    return found


def with_centres(
    plan: Plan, new: Mapping[str, Station], centres: Mapping[str, Centre], setters: int, votes: Counter[str]
) -> Plan:
    """With the `new` stations, and with what `centres` says of them or of the plan's own.

    A machine without a name becomes the station with the most `votes`, and keeps its figures. A plan that has no
    crew gets one of so many `setters`, if a centre needs them.
    """
    names = (*new, *(station.centre for station in new.values()), *(machine.centre for machine in plan.machines))
    spelt = {machine_key(name): name for name in names if name}
    said = {spelt[key]: centre for name, centre in centres.items() if (key := machine_key(name)) in spelt}
    made = _to_make(plan, new, said)
    return _with_settings(_with_named(plan, made, votes), made, said, setters) if made or said else plan


def _to_make(plan: Plan, new: Mapping[str, Station], said: Mapping[str, Centre]) -> _Made:
    groups = {station.centre for name, station in new.items() if station.centre != name}
    made: _Made = {}
    for name, station in new.items():
        centre = said.get(station.centre or name, Centre())
        if name in groups:
            continue
        if station.outside if centre.outside is None else centre.outside:
            shifts = SHIFT_PRESETS[SUPPLIERS_SHIFTS]
            made[name] = {"unlimited": True, "shifts": shifts, "time_cost": 0.0, "work_centre": station.centre}
        elif (centre.count or 1) > 1 and not station.centre:
            made |= {each: {"work_centre": name} for each in _free_names(plan, name, 1, centre.count or 1, new)}
        else:
            made[name] = {"work_centre": station.centre * (station.centre != name)}
    known = by_name_or_centre(plan)
    for name, centre in said.items():
        have = [machine.unlimited for machine in known[name]]
        have += [own.get("unlimited", False) for each, own in made.items() if name in (each, own["work_centre"])]
        if centre.count and centre.count < len(have):
            raise InputError(f"{name} already has {len(have)} machines, and this removes none")
        if not (any(have) if centre.outside is None else centre.outside):
            lacking = _free_names(plan, name, len(have) + 1, (centre.count or 0) - len(have), [*new, *made])
            made |= {each: {"work_centre": name} for each in lacking}
    return made


def _free_names(plan: Plan, stem: str, first: int, how_many: int, taken: Iterable[str]) -> list[str]:
    keys = set(map(machine_key, (*plan.problem.names, *taken)))
    names = (name for number in count(first) if machine_key(name := f"{stem} {number}") not in keys)
    return list(islice(names, max(0, min(how_many, MAX_MACHINES + 1))))


def _with_named(plan: Plan, made: _Made, votes: Counter[str]) -> Plan:
    names = list(made)
    if names and not plan.machines[0].name:
        inside = [name for name in names if not (plan.jobs and made[name].get("unlimited"))]
        own = max(inside, key=lambda name: votes[name] + votes[made[name]["work_centre"]], default=IN_HOUSE)
        plan, names = with_machine_renamed(plan, 0, own), [name for name in names if name != own]
    if names and len(plan.machines) == 1 and plan.jobs:  # what it has so far is that one machine's work
        plan = plan.replace(jobs=[job.replace(machines=job.machines or plan.problem.names) for job in plan.jobs])
    return with_machines_added(plan, names) if names else plan


def _with_settings(plan: Plan, made: _Made, said: Mapping[str, Centre], setters: int) -> Plan:
    crews, machines = plan.crews, []
    if any(centre.setters for centre in said.values()) and not crews:
        crews = (Crew(name="Setters", size=setters),)
    for index, machine in enumerate(plan.machines):
        machine = machine.replace(**made.get(machine.name, {}))
        centre = said.get(machine.centre, Centre())
        changes: dict[str, Any] = {} if centre.outside is None else {"unlimited": centre.outside}
        if centre.shifts:
            if centre.shifts not in SHIFT_PRESETS:
                raise InputError(f"the shifts of {machine.centre} must be one of {', '.join(SHIFT_PRESETS)}")
            changes["shifts"] = SHIFT_PRESETS[centre.shifts]
            if machine.name not in made:  # which refuses to change hours that have passed
                plan = with_own_hours(plan, index, shifts=changes["shifts"])
        if centre.setters and not machine.setters:
            changes["setters"] = crews[0].name
        machines.append(machine.replace(**changes))
    is_beyond_the_paper = crews or any(machine.unlimited for machine in machines)
    risk = plan.risk.replace(failures="all") if is_beyond_the_paper else plan.risk
    return plan.replace(machines=machines, crews=crews, risk=risk)
