"""The schedules that a search has found, as a plan keeps them."""

from collections.abc import Sequence
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from solver.engine.timetable import Timetable
from solver.model.data import Amount, Computed, Data, InputError, Name
from solver.model.fingerprint import fingerprint_of
from solver.model.problem import MAX_JOBS, Problem
from solver.model.schedule import Schedule
from solver.search.result import Milestone, Result
from solver.search.settings import Algorithm


class FrontPoint(Data):
    operating_cost: Computed
    expected_recovery_cost: Computed
    order: tuple[int, ...]  # indices into the front's `ids`
    # Each of these is beside `order`. The last three are empty where they have nothing to say.
    resource: tuple[Amount, ...]
    buffer: tuple[Amount, ...] = ()
    serviced: tuple[bool, ...] = ()
    machine: tuple[int, ...] = ()  # indices into the front's `machines`

    @classmethod
    def of(cls, timetable: Timetable, cost: float, risk: float) -> Self:
        by_job = timetable.resource, timetable.buffer, timetable.service > 0, timetable.machine
        columns = [timetable.sequence, *(column[timetable.sequence] for column in by_job)]
        return cls.of_columns(timetable.problem, cost, risk, columns)

    @classmethod
    def of_columns(cls, problem: Problem, cost: float, risk: float, columns: Sequence[np.ndarray]) -> Self:
        order, resource, buffer, serviced, machine = columns
        return cls.parse(
            {
                "operating_cost": cost,
                "expected_recovery_cost": risk,
                "order": order.tolist(),
                "resource": resource.tolist(),
                "buffer": buffer.tolist() if buffer.any() else (),
                "serviced": serviced.tolist() if serviced.any() else (),
                "machine": machine.tolist() if len(problem.machines) > 1 else (),
            }
        )


class Front(Data):
    """By rising operating cost."""

    solved: str  # the fingerprint of the problem
    algorithm: Algorithm
    ids: Annotated[tuple[Name, ...], Field(max_length=MAX_JOBS)]
    machines: tuple[Name, ...] = ()
    points: Annotated[tuple[FrontPoint, ...], Field(min_length=1, max_length=1_000)]
    history: tuple[Milestone, ...] = ()

    @classmethod
    def of(cls, result: Result) -> Self:
        problem = result.problem
        schedules = zip(result.order, result.resource, result.buffer, result.serviced, result.machine, strict=True)
        points = (
            FrontPoint.of_columns(problem, cost, risk, columns)
            for (cost, risk), columns in zip(result.costs.tolist(), schedules, strict=True)
        )
        return cls(
            solved=problem.worked_out(fingerprint_of),
            algorithm=result.algorithm,
            ids=problem.ids,
            machines=problem.names if len(problem.machines) > 1 else (),
            points=tuple(points),
            history=result.history,
        )

    @property
    def costs(self) -> np.ndarray:
        return np.array([(point.operating_cost, point.expected_recovery_cost) for point in self.points])

    @property
    def recommended(self) -> int:
        return int(self.costs.sum(axis=1).argmin())

    def schedule(self, index: int) -> Schedule:
        point = self.points[index]
        sequence = [self.ids[job] for job in point.order]

        def by_job(values: tuple[float, ...]) -> dict[str, float]:
            return {job: value for job, value in zip(sequence, values, strict=False) if value}

        return Schedule(
            sequence=tuple(sequence),
            resource=by_job(point.resource),
            buffer=by_job(point.buffer),
            services=tuple(by_job(point.serviced)),
            machine={job: self.machines[machine] for job, machine in zip(sequence, point.machine, strict=False)},
        )

    @model_validator(mode="after")
    def _points_are_whole(self) -> Self:
        if not self.__dict__.get("_checked"):  # pydantic runs this again for every plan that holds the front
            everyone = set(range(len(self.ids)))
            for index, point in enumerate(self.points):
                optional = {len(part) for part in (point.buffer, point.serviced, point.machine) if part}
                lengths = {len(point.order), len(point.resource), *optional}
                if lengths != {len(everyone)} or set(point.order) != everyone:
                    raise InputError("must list every job once", ("points", index))
                if not set(point.machine) <= set(range(len(self.machines))):
                    raise InputError("names a machine that the front does not list", ("points", index, "machine"))
            self.__dict__["_checked"] = True
        return self
