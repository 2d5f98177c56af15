"""What the screen's Gantt shows beyond the schedule: the real time, the firm period, and an order on offer."""

from dataclasses import replace

import numpy as np

from gui.charts.gantt_scene import ENDANGERED, LATE, MOVED, OFFERED, DrawnLane, Flag, Scene, scene_of
from gui.formats import Formats
from gui.views.schedule import view_of
from solver.plan.assessment import Assessment
from solver.plan.document import Plan
from solver.plan.floor.move_limits import firm_until
from solver.plan.floor.promising import Promise, Promises
from solver.plan.floor.quoting import with_promised

#: A breakdown within this share of the chart from now says the time well enough.
_NEAR = 0.005


def with_present(scene: Scene, plan: Plan, now: float | None) -> Scene:
    """`now` is the real time, on the plan's clock."""
    flags = list(scene.flags)
    if now is not None:
        x, span = scene.scale.x(now), scene.right - scene.left
        if x <= scene.right:
            flags = [flag for flag in flags if flag.kind != "start"]
            stops = [scene.scale.x(flag.time) for flag in flags if flag.kind == "breakdown"]
            flags += [] if any(abs(stop - x) <= _NEAR * span for stop in stops) else [Flag(now, "Now", "now")]
    if plan.search.firm_period:
        until = firm_until(plan, now)
        flags.append(Flag(until, f"Firm until {Formats(plan).moment(until)}", "firm"))
    return replace(scene, flags=tuple(flags))


def scene_on_offer(plan: Plan, found: Promises, option: Promise, assessment: Assessment | None) -> Scene:
    """The plan as it would be with the order. The others have the risks that they had, unless it harms them."""
    scene = view_of(with_promised(plan, found, option), assessment=assessment, changes=False).scene
    assert scene

    def marked(lane: DrawnLane) -> DrawnLane:
        offered, moved = lane.dispatch.lane.jobs >= len(plan.jobs), np.isin(lane.ids, option.moved)
        orders = [plan.problem.routing.index_of[order] for order in option.harmed]
        harmed = np.isin(lane.dispatch.orders, orders) & (lane.tone != LATE)
        return replace(lane, tone=np.select([offered, harmed, moved], [OFFERED, ENDANGERED, MOVED], lane.tone))

    safe_end = Flag(option.safe_end, f"{found.new.order.id:.30}: safe end", "promise")
    return scene_of(*map(marked, scene.lanes), flags=[*scene.flags, safe_end])
