"""Version 1 had one machine, so it had one of what version 2 has a list of."""

from typing import Any


def to_version_2(fields: dict[str, Any]) -> dict[str, Any]:
    """Version 2 also allowed the forms of version 1 for a plan of one machine, so `as_lists` is for both."""
    return as_lists(fields) | {"version": 2}


def as_lists(fields: dict[str, Any]) -> dict[str, Any]:
    progress, previous = fields.get("progress") or [], fields.get("previous") or []
    if isinstance(previous, list) and previous and isinstance(previous[0], dict) and "now" not in previous[0]:
        previous = [{"now": 0, "timetable": previous}]
    return fields | {"progress": [progress] if isinstance(progress, dict) else progress, "previous": previous}
