"""Between a plan's own fields and the flat form in which files and scripts write it.

In the flat form, the problem's fields stand beside the plan's.
"""

from collections.abc import Collection, Mapping
from typing import Any

from solver.model.data import InputError
from solver.model.problem import Problem

FORMAT = "matchup-plan"
LATEST_VERSION = 3

_OF_PROBLEM = {*Problem.model_fields, "machine", "breakdown"}


def parted(fields: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The plan's own fields, and those of its problem."""
    own = {name: value for name, value in fields.items() if name not in _OF_PROBLEM}
    if own.pop("format", FORMAT) != FORMAT:
        raise InputError(f'must be "{FORMAT}"', ("format",))
    if own.pop("version", 1) not in range(1, LATEST_VERSION + 1):
        raise InputError(f"must be a whole number from 1 to {LATEST_VERSION}", ("version",))
    return own, {name: value for name, value in fields.items() if name in _OF_PROBLEM}


def gathered(fields: Mapping[str, Any], known: Collection[str]) -> dict[str, Any]:
    own, of_problem = parted(fields)
    if unknown := [name for name in own if name not in known]:
        raise InputError("is not a known field", (str(unknown[0]),))
    if "problem" not in own:
        return own | {"problem": Problem.parse(of_problem)}
    return own | {"problem": Problem.parse(own["problem"]).replace(**of_problem)} if of_problem else own


def spread(dump: dict[str, Any]) -> dict[str, Any]:
    """The flat form of a dumped plan."""
    return dump.get("problem", {}) | {name: value for name, value in dump.items() if name != "problem"}
