"""Plans of older versions, brought up to the newest by plain steps from dict to dict."""

from typing import Any

from solver.files.migrations.to_version_2 import to_version_2
from solver.files.migrations.to_version_3 import to_version_3

_STEPS = {1: to_version_2, 2: to_version_3}


def migrated(fields: dict[str, Any]) -> dict[str, Any]:
    """The fields of the newest version. What the user must be told of the change is among them, as `notices`."""
    while step := _STEPS.get(fields["version"]):
        fields = step(fields)
    return fields
