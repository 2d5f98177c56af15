"""Running `import` on a table, and looking at what it made or asked."""

import json
import re
import shlex
from pathlib import Path
from typing import NamedTuple

import pytest

from solver.model.units import convert

INPUTS = Path(__file__).parents[1] / "inputs"


class Run(NamedTuple):
    code: int
    plan: dict
    said: str

    @property
    def jobs(self):
        assert self.code == 0, self.said
        return {job["id"]: job for job in self.plan["jobs"]}

    @property
    def minutes(self):
        """By job, its setup and its work together."""
        times = {name: job["duration"] + job.get("setup", 0) for name, job in self.jobs.items()}
        return {name: round(convert(time, self.plan["time_unit"], "minutes"), 6) for name, time in times.items()}

    @property
    def orders(self):
        assert self.code == 0, self.said
        return {order["id"]: order for order in self.plan.get("orders", ())}

    @property
    def machines(self):
        assert self.code == 0, self.said
        return {machine.get("name", ""): machine for machine in self.plan["machines"]}

    @property
    def routings(self):
        """By order, the step and the machines of each job."""
        found = {order: [] for order in self.orders}
        for job in self.jobs.values():
            found[job["order"]].append((job.get("step", 0), *job.get("machines", ())))
        return found

    @property
    def proposed(self):
        """The flags of each proposed answer."""
        assert self.code == 2 and not self.plan
        return re.findall(r"^  (--.*?)  \(.*: proposed\)$", self.said, re.MULTILINE)

    def of(self, field):
        return [job.get(field) for job in self.jobs.values()]


@pytest.fixture
def run(matchup, tmp_path):
    """`source` is the name of a file among the inputs, a path, or a table with `|` between its rows."""

    def run(source, flags="", into=None, to=None):
        path = source if isinstance(source, Path) else INPUTS / source
        if "|" in str(source):
            (path := tmp_path / "jobs.csv").write_text(source.replace("|", "\n"), "utf-8")
        files = [*(["--into", into] if into else []), *(["-o", to] if to else [])]
        code, out, err = matchup("import", path, "--json", *shlex.split(flags), *files)
        return Run(code, json.loads(out or "{}"), err)

    return run
