"""The speed-ups that recover from a breakdown at the least cost.

For each last job k this is a linear program, but the programs are nested, so one pass solves all.
The least cost of ending job k earlier by y is convex and piecewise linear in y: a list of offers,
each so much time at so much a unit, taken cheapest first. Going on to job k + 1 stretches every
offer by the wear it avoids, adds that job's own offer, and makes time cheaper by the job's late
cost for as long as it would be late. None of these changes the order of the offers.
"""

from typing import NamedTuple

import numpy as np

from solver.model.shop import slack
from solver.model.timetable import Timetable


class _Offers(NamedTuple):
    """By rising price."""

    time: np.ndarray
    price: np.ndarray
    job: np.ndarray
    resource: np.ndarray  # what the whole offer takes

    def stretched(self, factor: float) -> "_Offers":
        return self._replace(time=self.time * factor, price=self.price / factor)

    def including(self, time: float, price: float, job: int, resource: float) -> "_Offers":
        at = np.searchsorted(self.price, price)
        values = (time, price, job, resource)
        return _Offers(*(np.concatenate((c[:at], [v], c[at:])) for c, v in zip(self, values, strict=True)))

    def taken(self, time: float) -> np.ndarray:
        """The share of each offer that goes into saving `time`."""
        return np.clip((time - (np.cumsum(self.time) - self.time)) / self.time, 0, 1)

    def discounted(self, time: float, discount: float) -> "_Offers":
        """With the first `time` cheaper; an offer that straddles that point is split."""
        shares = self.taken(time)
        pieces = np.column_stack((shares, 1 - shares)).ravel()
        prices = np.column_stack((self.price - discount, self.price)).ravel()
        kept = np.flatnonzero(pieces > 1e-13)
        of, pieces = kept // 2, pieces[kept]
        return _Offers(self.time[of] * pieces, prices[kept], self.job[of], self.resource[of] * pieces)


def cheapest_resource(timetable: Timetable, first: int, repair_end: float, good_share: float) -> np.ndarray:
    """The resource for each job of the shop, for a recovery that starts with row `first`."""
    shop, rows = timetable.shop, timetable.rows
    offers = _Offers(np.empty(0), np.empty(0), np.empty(0, dtype=int), np.empty(0))
    best_cost, best = np.inf, (offers, 0.0)
    end, late_cost = repair_end, 0.0  # with nothing sped up
    for k in range(first, len(rows)):
        row, job = rows[k], timetable.jobs[k]
        if shop.match_up * row["end"] >= best_cost:
            break
        left = row["left"] * (1 - good_share if k == first else 1)
        rate, spare = left * job["compression_rate"], job["max_resource"] - row["resource"]
        wear = shop.wear_rate * (end - repair_end)
        end += left * (row["setup"] + job["duration"]) - rate * row["resource"] + wear
        offers = offers.stretched(1 + shop.wear_rate)
        if rate * spare > 0:
            offers = offers.including(rate * spare, job["resource_cost"] / rate, row["job"], spare)
        if job["late_cost"] > 0 and (late := end - max(job["due"], row["end"])) > 0:
            late_cost += job["late_cost"] * late
            offers = offers.discounted(late, job["late_cost"])

        needed = end - rows[k + 1]["start"] if k + 1 < len(rows) else 0.0
        if needed > offers.time.sum() + slack(end):
            continue
        # Time pays for itself while it saves more lateness, or time off plan, than it costs.
        behind = end - row["end"]
        worthwhile = min(behind, offers.time[offers.price < shop.match_up].sum())
        saved = max(needed, worthwhile, offers.time[offers.price < 0].sum())
        spent = offers.taken(saved) @ (offers.time * offers.price)
        cost = late_cost + spent + shop.match_up * (row["end"] + max(0.0, behind - saved))
        if cost < best_cost:
            best_cost, best = cost, (offers, saved)

    offers, saved = best
    resource = np.zeros(len(shop.jobs))
    resource[rows["job"]] = rows["resource"]
    np.add.at(resource, offers.job, offers.taken(saved) * offers.resource)
    return np.minimum(resource, shop.jobs["max_resource"])
