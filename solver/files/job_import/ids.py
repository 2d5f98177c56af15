"""The id of each row, and the job of a plan that it means."""

import re

from solver.files.job_import.fields import ID_JOINT
from solver.files.tables.columns import ColumnReader
from solver.files.tables.recipe import some_of
from solver.plan.document import Plan

#: What a program adds to a whole number, once a blank cell has made its column one of fractions.
_NO_FRACTION = re.compile(rf"(?<=\d)[.,]00?(?={ID_JOINT}|$)")
#: What tells the jobs of one id apart.
_ADDITION = re.compile(r" \(.*\)$")


def read_ids(reader: ColumnReader, plan: Plan) -> list[str | None]:
    if "id" not in reader.recipe.columns:
        reader.findings.notes.append("No column holds ids, so each job is named after its row.")
        return [f"Row {number}" for number in reader.row_numbers]
    ids = reader.texts("id")
    for index, (number, cell) in enumerate(zip(reader.row_numbers, reader.cells("id"), strict=True)):
        if "id" in reader.lenient:
            ids[index] = ids[index] or f"Row {number}"
        elif cell == "":
            reader.fault(number, "id", "is empty, and a job needs an id")
    pairs = zip(ids, reader.texts("operation"), strict=True)
    return _as_in_plan(reader, [f"{a}{ID_JOINT}{b}" if a and b else a for a, b in pairs], plan)


def _as_in_plan(reader: ColumnReader, ids: list[str | None], plan: Plan) -> list[str | None]:
    """An id stays as it is written, but `701.0` is the plan's job `701`, and the other way round."""
    own, written = dict.fromkeys(_ADDITION.sub("", job) for job in plan.ids), dict.fromkeys(filter(None, ids))
    unlisted = {_NO_FRACTION.sub("", job): job for job in own if job not in written}
    new = (job for job in written if job not in own) if unlisted else ()
    same = {job: match for job in new if (match := unlisted.pop(_NO_FRACTION.sub("", job), None))}
    if same:
        pairs = some_of((f"{job} is {match}" for job, match in same.items()), 3)
        reader.findings.notes.append(f"Ids that differ only by a fraction of 0 are the same job: {pairs}.")
    return [job and same.get(job, job) for job in ids]
