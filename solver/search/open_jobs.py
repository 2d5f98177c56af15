"""The part of a problem that a search may change: the jobs that have not started."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver.model.kernel import kernel
from solver.model.shop import Shop, serviced
from solver.model.timetable import Timetable, state_following
from solver.search.population import Genes


@dataclass(frozen=True, eq=False)
class OpenJobs:
    in_force: Timetable

    @cached_property
    def past(self) -> Timetable:
        problem = self.in_force.problem
        return Timetable(problem, self.in_force.shop, self.in_force.rows[: len(problem.started)])

    @cached_property
    def jobs(self) -> np.ndarray:
        """The index in the problem of each open job."""
        return np.sort(self.in_force.rows["job"][len(self.past) :])

    @cached_property
    def shop(self) -> Shop:
        """A shop of the open jobs alone, which starts when the machine is free."""
        whole, ready = self.in_force.shop, state_following(self.past)
        if serviced(whole, ready.last_start, ready.time):
            ready = ready._replace(age=0.0, last_start=ready.time)
        return whole._replace(jobs=whole.jobs[self.jobs], ready=ready)

    @cached_property
    def pins(self) -> np.ndarray:
        """The job that each position must hold, or -1."""
        pins = np.full(len(self), -1)
        for job, index in enumerate(self.jobs.tolist()):
            if (place := self.in_force.problem.jobs[index].position or 0) > len(self.past):
                pins[place - len(self.past) - 1] = job
        return pins

    @property
    def warnings(self) -> tuple[str, ...]:
        return tuple(
            f'The pin of job "{job.id}" is dropped: place {job.position} is already used.'
            for job in (self.in_force.problem.jobs[index] for index in self.jobs)
            if job.position and job.position <= len(self.past)
        )

    def __len__(self) -> int:
        return len(self.jobs)

    def own_schedule(self) -> Genes:
        rows = self.in_force.rows[len(self.past) :]
        return self.genes(np.searchsorted(self.jobs, rows["job"]), rows["resource"])

    def genes(self, order: np.ndarray, resource: np.ndarray) -> Genes:
        """One schedule, with the pins put right. `resource` is by position."""
        most = self.shop.jobs["max_resource"][order]
        share = np.divide(resource, most, out=np.zeros(len(order)), where=most > 0).clip(0, 1)
        return self.pinned(Genes(order.astype(np.int32)[None], share[None]))

    def pinned(self, genes: Genes) -> Genes:
        """With each pinned job in its place, and the others around them in their order."""
        held = self.pins >= 0
        if not held.any():
            return genes
        position = np.argsort(genes.order, axis=1)
        source = np.empty_like(position)
        source[:, held] = position[:, self.pins[held]]
        source[:, ~held] = np.nonzero(~np.isin(genes.order, self.pins))[1].reshape(len(position), -1)
        return Genes(*(np.take_along_axis(part, source, axis=1) for part in genes))

    def whole(self, genes: Genes) -> tuple[np.ndarray, np.ndarray]:
        """For each schedule, the order of all the problem's jobs and the resource at each position."""
        resource = genes.share * self.shop.jobs["max_resource"][genes.order]
        past = np.broadcast_to(self.past.rows, (len(resource), len(self.past)))
        return np.hstack([past["job"], self.jobs[genes.order]]), np.hstack([past["resource"], resource])


@kernel
def load(shop: Shop, order: np.ndarray, share: np.ndarray, rows: np.ndarray) -> None:
    """Put one schedule's genes into rows."""
    for k in range(len(rows)):
        rows[k]["job"] = order[k]
        rows[k]["resource"] = share[k] * shop.jobs[order[k]]["max_resource"]
