"""A lane for each crew of setters, with the setups that it does."""

from typing import NamedTuple

import numpy as np

from gui.charts.gantt_scene import Scene, tiers_of


class CrewLane(NamedTuple):
    """Its arrays have an entry for each setup."""

    name: str
    size: int
    #: The scene's lane under which it is drawn: the last that it serves.
    under: int
    lanes: np.ndarray
    rows: np.ndarray
    start: np.ndarray
    end: np.ndarray
    tier: np.ndarray
    work: float


def crew_lanes(scene: Scene) -> list[CrewLane]:
    found = []
    for crew in scene.problem.crews:
        served = [
            (index, lane, np.flatnonzero(lane.times.setup_end > lane.times.start))
            for index, lane in enumerate(scene.lanes)
            if not lane.reference and scene.problem.machines[lane.machine].crew == crew.name
        ]
        if served:
            parts = [(np.full(len(k), at), k, lane.times.start[k], lane.times.setup_end[k]) for at, lane, k in served]
            lanes, rows, start, end = map(np.concatenate, zip(*parts, strict=True))
            work = sum(float(lane.dispatch.lane.setup.sum()) for _, lane, _ in served)
            found.append(
                CrewLane(crew.name, crew.size, served[-1][0], lanes, rows, start, end, tiers_of(start, end), work)
            )
    return found
