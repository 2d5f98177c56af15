"""What the colour of a Gantt's bars says: the risk of each order, or its family."""

from collections.abc import Iterator

import numpy as np

from gui.charts.gantt_canvas import Look
from gui.charts.gantt_scene import AT_RISK, ENDANGERED, LATE, MOVED, NORMAL, OFFERED, UNLIKELY, DrawnLane, Scene
from gui.theme import Colours

_TONE_NAMES = {
    NORMAL: "Work",
    MOVED: "Changed",
    OFFERED: "The new order",
    ENDANGERED: "Endangered by it",
    AT_RISK: "At risk",
    UNLIKELY: "Likely late",
    LATE: "Late",
}


def _tone_fills(colours: Colours) -> dict[int, str]:
    return {
        NORMAL: colours.job,
        MOVED: colours.moved,
        OFFERED: colours.offered,
        ENDANGERED: colours.unlikely,
        AT_RISK: colours.at_risk,
        UNLIKELY: colours.unlikely,
        LATE: colours.late,
    }


def _families(scene: Scene) -> list[str]:
    """In a fixed order, so that a family keeps its colour in every lane and every schedule."""
    return sorted({job.family for job in scene.problem.jobs if job.family})


def bar_fills(scene: Scene, lane: DrawnLane, colours: Colours) -> Iterator[tuple[str, np.ndarray]]:
    """Each colour, and for each row whether it has it."""
    if not scene.by_family:
        fills = _tone_fills(colours)
        yield from ((fills[tone], lane.tone == tone) for tone in set(lane.tone.tolist()))
        return
    index = {family: place % len(colours.families) for place, family in enumerate(_families(scene))}
    hues = np.array([index.get(lane.dispatch.job(row).family or "", -1) for row in range(len(lane.ids))])
    yield colours.no_family, hues < 0
    yield from ((colour, hues == hue) for hue, colour in enumerate(colours.families))


def top_strips(scene: Scene, lane: DrawnLane, colours: Colours) -> Iterator[tuple[str, np.ndarray]]:
    """A late job has one, for paper without colours. Where the colours are the families', so has one at risk."""
    yield colours.bad, lane.tone == LATE
    if scene.by_family:
        yield colours.risk_strip, np.isin(lane.tone, (AT_RISK, UNLIKELY))


def bar_looks(scene: Scene, colours: Colours) -> Iterator[Look]:
    """For the legend."""
    tones = set(np.unique(np.concatenate([lane.tone for lane in scene.lanes])).tolist())
    if not scene.by_family:
        fills = _tone_fills(colours)
        yield from (Look(name, fills[tone]) for tone, name in _TONE_NAMES.items() if tone in tones)
        return
    families = _families(scene)
    yield from (Look(f"{family:.16}", colour) for family, colour in zip(families, colours.families, strict=False))
    if (more := len(families) - len(colours.families)) > 0:
        yield Look(f"and {more} more, in the same colours", colours.ground)
    if any(not job.family for job in scene.problem.jobs):
        yield Look("No family", colours.no_family)
    if tones & {AT_RISK, UNLIKELY}:
        yield Look(_TONE_NAMES[AT_RISK], colours.risk_strip)
    if LATE in tones:
        yield Look(_TONE_NAMES[LATE], colours.bad)
