"""The paper's two lemmas: exact for its model, and good starting points for any other."""

import numpy as np

from solver.paper.population import Genes
from solver.paper.single_machine import SingleMachine


def shortest_first(single: SingleMachine, genes: Genes) -> Genes:
    """Lemma 2: with the resource fixed, the operating cost is least in rising order of p̄ − b·u."""
    jobs = single.jobs
    saved = (jobs["compression_rate"] * jobs["most_planned"])[genes.order] * genes.share
    source = np.argsort(jobs["duration"][genes.order] - saved, axis=1, kind="stable")
    return Genes(*(np.take_along_axis(part, source, axis=1) for part in genes))


def cheapest_schedule(single: SingleMachine) -> Genes:
    """Lemma 1: the least operating cost is an assignment of jobs to positions."""
    start = alternated(single)
    jobs = single.jobs
    if not jobs["most_planned"].any():
        return start
    from scipy.optimize import linear_sum_assignment

    # Column prices from the nearly optimal start leave the answer as it is, and the solver a
    # small fraction of its work.
    weights = position_weights(single)
    order = start.order[0]
    times = jobs["duration"][order] - start.share[0] * (jobs["compression_rate"] * jobs["most_planned"])[order]
    prices = np.append(0, np.cumsum((times[1:] + times[:-1]) / 2 * np.diff(weights)))
    matrix = np.empty((len(jobs), len(jobs)))
    for row, job in zip(matrix, jobs, strict=True):
        gain = np.minimum(0, job["resource_cost"] - weights * job["compression_rate"])
        row[:] = weights * job["duration"] + gain * job["most_planned"] - prices
    return _with_best_resource(single, np.argsort(linear_sum_assignment(matrix)[1]))


def alternated(single: SingleMachine) -> Genes:
    """Nearly Lemma 1's schedule, at once: its choice of resource and Lemma 2 by turns, until nothing moves."""
    genes = _with_best_resource(single, np.argsort(single.jobs["duration"], kind="stable"))
    for _ in range(100):
        order = shortest_first(single, genes).order
        if np.array_equal(order, genes.order):
            break
        genes = _with_best_resource(single, order[0])
    return genes


def position_weights(single: SingleMachine) -> np.ndarray:
    """Wᵣ: what a unit of time at each position adds to the operating cost, through all later jobs and their wear."""
    return (
        single.jobs["completion_cost"].mean() * np.cumsum((1 + single.wear_rate) ** np.arange(len(single.jobs)))[::-1]
    )


def _with_best_resource(single: SingleMachine, order: np.ndarray) -> Genes:
    jobs = single.jobs[order]
    pays = jobs["resource_cost"] < position_weights(single) * jobs["compression_rate"]
    return Genes(order.astype(np.int32)[None], pays.astype(float)[None])
