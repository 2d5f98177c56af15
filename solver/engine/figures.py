"""The figures by which a scheduler judges a timetable, alone or against another."""

from typing import NamedTuple

import numpy as np

from solver.engine.shop import NONE
from solver.engine.timetable import Timetable


class KeyFigures(NamedTuple):
    operating_cost: float
    orders_late: int
    orders_overdue: int  # due before the plan began, so that no schedule could save them
    setup_time: float
    finish: float  # on the clock
    orders_due: int  # those that have a due time, without the overdue ones


def key_figures(timetable: Timetable) -> KeyFigures:
    overdue = overdue_orders(timetable)
    return KeyFigures(
        operating_cost=timetable.operating_cost,
        orders_late=int((timetable.late & ~overdue).sum()),
        orders_overdue=int(overdue.sum()),
        setup_time=float(timetable.setup.sum()),
        finish=timetable.finish,
        orders_due=int((np.isfinite(timetable.shop.orders["due"]) & ~overdue).sum()),
    )


def overdue_orders(timetable: Timetable) -> np.ndarray:
    return timetable.shop.orders["due"] <= 0


def changed_jobs(old: Timetable, new: Timetable) -> np.ndarray:
    """By job, whether it has another machine, start, end or resource than in an older timetable, or was not in that."""
    pairs = (old.start, new.start), (old.end, new.end), (old.resource, new.resource)
    same = np.all([np.isclose(before, after, rtol=1e-9, atol=1e-7) for before, after in pairs], axis=0)
    return ~same | (old.machine != new.machine)


def delays(old: Timetable, new: Timetable) -> np.ndarray:
    """By job, how much later it ends on the clock; 0 for one that the older timetable lacks."""
    return np.where(old.machine == NONE, 0.0, new.end - old.end)


def differ(old: Timetable, new: Timetable) -> bool:
    return bool(changed_jobs(old, new).any())


def turning_late(old: Timetable, new: Timetable) -> list[str]:
    """The orders that were on time and no longer are, by their ends."""
    late = np.flatnonzero(new.late & ~old.late)
    return [new.problem.routing.orders[order].id for order in late[np.argsort(new.order_end[late], kind="stable")]]
