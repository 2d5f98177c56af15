"""The speed-ups that recover from a breakdown at the least cost, with penalties left out.

For each last job k this is a linear program, but the programs are nested, so one pass solves all.
The least cost of ending job k earlier by y is convex and piecewise linear in y: a list of offers,
each so much time at so much a unit, taken cheapest first. Going on to job k + 1 stretches every
offer by the wear it avoids, adds that job's own offer, and makes time cheaper by the job's late
cost for as long as it would be late. None of these changes the order of the offers, and none makes
one dearer, so an offer whose price has fallen below 0 is taken for good.
"""

from typing import NamedTuple

import numpy as np

from solver.engine.hours import slack
from solver.paper.catching_up import deadline, rerun
from solver.paper.single_machine import MachineState, SingleMachine
from solver.paper.timing import state_following, worn_length

OFFER = np.dtype([("time", "f8"), ("price", "f8"), ("job", "i8"), ("resource", "f8")])
#: Prices and costs that differ by less than this share count as equal.
_TIE = 1e-11


class Scratch(NamedTuple):
    offers: np.ndarray  # of OFFER, by falling price
    amounts: np.ndarray  # by job


class _Book(NamedTuple):
    """What holds for all offers, so that a change to all of them is one step.

    An offer's true time is `stretch` times its own, and its true price is (its own − `discount`) / `stretch`.
    """

    size: int
    total: float  # of their own times
    stretch: float
    discount: float


def cheapest_speed_ups(single: SingleMachine, rows: np.ndarray, repair_end: float) -> np.ndarray:
    """The resource of each of the machine's jobs, where the first of these rows goes on after a repair."""
    scratch = Scratch(np.zeros(2 * len(single.jobs) + 2, OFFER), np.zeros(len(single.jobs)))
    last, needs_any, taken = _best_last_row(single, rows, repair_end, scratch, len(rows) - 1)
    if needs_any and not taken:
        _best_last_row(single, rows, repair_end, scratch, last)
    scratch.amounts[rows["job"][(last + 1) * needs_any :]] = 0.0
    return np.minimum(scratch.amounts, single.jobs["max_resource"])


def _best_last_row(
    single: SingleMachine, rows: np.ndarray, repair_end: float, scratch: Scratch, limit: int
) -> tuple[int, bool, bool]:
    """The best row to catch up with, up to `limit`; whether that takes a speed-up; and whether `amounts` has it."""
    offers, amounts = scratch
    book, state, wears = _Book(0, 0.0, 1.0, 0.0), MachineState(repair_end, 0.0, 0, repair_end), True
    sure, sped_up = 0.0, False  # the cost of lateness, and of the offers taken for good
    best, best_cost, best_saved, needs_any = 0, np.inf, 0.0, False
    for k in range(limit + 1):
        row = rows[k]
        job = single.jobs[row["job"]]
        run = rerun(single, state, row, row["resource"])
        state, wears = state_following(run, 0), wears and not (run.renewed and k > 0)
        if wears:  # past a service, the wear that a speed-up avoids is neglected
            book = _Book(book.size, book.total, worn_length(single, book.stretch, book.stretch), book.discount)
        amounts[row["job"]] = row["resource"]
        rate, spare = row["left"] * job["compression_rate"], job["max_resource"] - row["resource"]
        if rate * spare > 0:
            book = _offered(offers, book, row["job"], spare, rate, job["resource_cost"])
        late = run.end - max(job["own_due"], row["end"])
        if late > 0 and job["late_cost"] > 0:
            book, time, gain = _discounted(scratch, book, late, job["late_cost"])
            sure, sped_up = sure + job["late_cost"] * late - gain, sped_up or time > 0
            state = MachineState(state.time - time, state.age - time * wears, 0, state.last_start)

        is_last = k == len(rows) - 1
        needed = 0.0 if is_last else state.time - deadline(rows, k)
        least = sure + single.match_up * (row["end"] - repair_end)
        if least >= best_cost:
            break
        if needed <= book.total * book.stretch:
            # Without the slack, so that the job ends on the dot.
            needed = needed + slack(state.time - needed) if needed > 0 else 0.0
            worth, behind = single.match_up + single.time_cost * is_last, state.time - row["end"]
            saved, spent = _bought(offers, book, needed, behind, worth)
            cost = least + spent + worth * max(0.0, behind - saved)
            if cost < best_cost * (1 - _TIE):
                best, best_cost, best_saved, needs_any = k, cost, saved, sped_up or saved > 0
            if needed == 0:
                break
    if best == k:
        _take(scratch, book, best_saved)
    return best, needs_any, best == k


def _offered(offers: np.ndarray, book: _Book, job: int, resource: float, rate: float, cost: float) -> _Book:
    time, price = rate * resource / book.stretch, cost / rate * book.stretch + book.discount
    at = book.size
    while at > 0 and offers[at - 1]["price"] < price:
        offers[at] = offers[at - 1]
        at -= 1
    offer = offers[at]
    offer["time"], offer["price"], offer["job"], offer["resource"] = time, price, job, resource
    return _Book(book.size + 1, book.total + time, book.stretch, book.discount)


def _discounted(scratch: Scratch, book: _Book, late: float, late_cost: float) -> tuple[_Book, float, float]:
    """Make the first `late` of time cheaper, and take what then pays. Returns also the time taken, and its gain."""
    offers, amounts = scratch
    size, total, stretch, discount = book
    time, cut = late / stretch, late_cost * stretch
    if time >= total:
        discount += cut
    else:
        at = size - 1
        while at > 0 and offers[at]["time"] <= time:
            time -= offers[at]["time"]
            offers[at]["price"] -= cut
            at -= 1
        share = min(1.0, time / offers[at]["time"])
        if share > 1e-13:  # the offer that straddles the due time is split
            for k in range(size, at, -1):
                offers[k] = offers[k - 1]
            rest, first, size = offers[at], offers[at + 1], size + 1
            first["time"], first["resource"] = share * rest["time"], share * rest["resource"]
            rest["time"], rest["resource"] = rest["time"] - first["time"], rest["resource"] - first["resource"]
            first["price"] -= cut
    taken = gain = 0.0
    while size > 0 and offers[size - 1]["price"] - discount < -_TIE * (discount + cut):
        size -= 1
        offer = offers[size]
        amounts[offer["job"]] += offer["resource"]
        taken, gain = taken + offer["time"], gain + offer["time"] * (discount - offer["price"])
    return _Book(size, total - taken if size else 0.0, stretch, discount), taken * stretch, gain


def _bought(offers: np.ndarray, book: _Book, needed: float, behind: float, worth: float) -> tuple[float, float]:
    """The time to save, and its cost: what is `needed`, and up to `behind` while a unit costs less than it is worth."""
    saved = spent = 0.0
    for at in range(book.size - 1, -1, -1):
        price = (offers[at]["price"] - book.discount) / book.stretch
        wanted = (max(needed, behind) if price < worth * (1 - _TIE) else needed) - saved
        if wanted <= 0:
            break
        time = min(wanted, offers[at]["time"] * book.stretch)
        saved, spent = saved + time, spent + time * price
    return saved, spent


def _take(scratch: Scratch, book: _Book, saved: float) -> None:
    time = saved / book.stretch
    for at in range(book.size - 1, -1, -1):
        offer = scratch.offers[at]
        if time <= 0:
            break
        if offer["time"] > 0:
            scratch.amounts[offer["job"]] += offer["resource"] * min(1.0, time / offer["time"])
        time -= offer["time"]
