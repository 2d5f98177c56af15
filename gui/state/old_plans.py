"""A plan of version 1 stays one. Its file has no room for how its tables were read, so the settings keep that."""

import hashlib
import json
import os
from contextlib import suppress
from pathlib import Path

from PySide6.QtCore import QSettings

from gui.state.settings import stored
from solver.files.plan_file import save_plan
from solver.plan.document import Plan


def save_in_its_version(plan: Plan, path: Path) -> None:
    apart = plan.recipes and not plan.currency and plan.is_of_version_1
    save_plan(plan.replace(recipes={}) if apart else plan, path)
    if apart:
        QSettings().setValue(_key(path), json.dumps(plan.recipes))
    else:
        QSettings().remove(_key(path))


def with_kept_recipes(plan: Plan, path: Path) -> Plan:
    with suppress(ValueError):  # none are stored, or not by this version
        if not plan.recipes:
            return plan.replace(recipes=json.loads(stored(_key(path), "")))
    return plan


def _key(path: Path) -> str:
    return f"recipes/{hashlib.sha256(os.fsencode(path.absolute())).hexdigest()[:20]}"
