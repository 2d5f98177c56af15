"""What is allowed in a plan, but is probably not what its scheduler means."""

import unicodedata

import numpy as np

from solver.engine.tabulating import shop_of
from solver.plan.document import Plan


def cautions(plan: Plan) -> list[str]:
    shop = shop_of(plan.problem)
    jobs, orders = shop.jobs, shop.orders
    found = []
    if np.isfinite(orders["due"]).any() and not (orders["late_cost"].any() or orders["late_penalty"].any()):
        found.append("Orders have due dates, but lateness costs nothing, so the search will ignore them.")
    if plan.problem.can_fail and len(jobs) and not plan.costs.match_up and jobs["max_resource"].any():
        found.append("Time off plan costs nothing, so catching up after a breakdown is hardly worth a speed-up.")
    if plan.problem.can_fail and plan.risk.buffers and not plan.costs.match_up:
        found.append("Time off plan costs nothing, so a buffer cannot pay for itself.")
    spellings: dict[str, str] = {}
    for family in plan.problem.families:
        first = spellings.setdefault(unicodedata.normalize("NFKC", family).casefold().strip(" ."), family)
        if first != family and len(found) < 5:
            found.append(f'"{first}" and "{family}" count as different families. If they are one, spell them alike.')
    return found
