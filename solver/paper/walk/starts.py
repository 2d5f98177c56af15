"""The schedules that the walkers start from, besides Lemma 1's."""

import numpy as np

from solver.paper.lemmas import alternated, shortest_first
from solver.paper.open_jobs import OpenJobs
from solver.paper.population import Genes, stacked


def starting_schedules(jobs: OpenJobs) -> Genes:
    """The plan's own comes first."""
    records, count = jobs.single.jobs, len(jobs)
    listed = np.arange(count, dtype=np.int32)
    orders: list[np.ndarray] = [listed]
    if np.isfinite(records["due"]).any() or records["release"].any():
        orders += [np.lexsort((records["release"], records["due"])), np.lexsort((records["due"], records["release"]))]
        finish = records["duration"].sum()
        due = np.clip(records["due"], 0, finish)
        for periods in (2, 5, 12):  # each family together, within a period of due dates
            orders.append(np.lexsort((due, records["family"], (due / finish * periods).astype(int))))
    ratio = records["duration"] / np.maximum(records["completion_cost"] + records["late_cost"], 1e-100)
    orders += [np.argsort(ratio, kind="stable"), np.lexsort((ratio, records["family"]))]
    unhurried = Genes(np.array(orders, dtype=np.int32), np.zeros((len(orders), count)))
    by_lemma_2 = shortest_first(
        jobs.single, Genes(np.stack([listed, listed]), np.repeat([[0.0], [1.0]], count, axis=1))
    )
    return stacked(jobs.own_schedule(), jobs.pinned(stacked(alternated(jobs.single), by_lemma_2, unhurried)))
