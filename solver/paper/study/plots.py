"""The report's figures."""

import io
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import EngFormatter

from solver.paper.selection import non_dominated
from solver.paper.study import paper
from solver.paper.study.entries import PUBLISHED, TITLES, Entry
from solver.paper.study.own_tables import coverage, mean_ranking
from solver.paper.study.paper_tables import versus
from solver.paper.study.results import SCORINGS, Results

#: Okabe and Ito's hues, each with its own marker, as in the window.
_STYLES: dict[Entry, dict[str, Any]] = {
    "adk-sa-nsga2": {"color": "#0072b2", "marker": "o"},
    "sa-nsga2": {"color": "#d55e00", "marker": "s"},
    "nsga2": {"color": "#009e73", "marker": "^"},
    "moead": {"color": "#cc79a7", "marker": "D"},
    "auto": {"color": "#e69f00", "marker": "P"},
    "adk-f-nsga2": {"color": "#56b4e9", "marker": "v", "linestyle": ":"},
    "f-nsga2": {"color": "#777777", "marker": "X", "linestyle": ":"},
}
_COST, _RISK = "Operating cost f", "Exact E(g)"


class Plot(NamedTuple):
    name: str  # of its file
    caption: str
    png: bytes


def paper_plots(results: Results) -> list[Plot]:
    # Always the first instance: a "typical" one picked by eye would flatter someone.
    case = paper.TYPICAL_CASE if paper.TYPICAL_CASE in results.design.cases else results.design.cases[0]
    where = f"on the first instance of case {case}"
    return [
        _plot("figure-2-first-populations", f"Figure 2: first populations {where}", _first_populations(results, case)),
        _plot("figure-3-convergence", f"Figure 3: convergence {where}", _convergence(results, case)),
        _plot("figure-4-fronts", f"Figure 4: fronts {where}", _fronts(results, case)),
        _plot("igd", "Tables 2 to 5: mean IGD by sampled E(g), ours and the paper's", _igd(results)),
    ]


def own_plots(results: Results) -> list[Plot]:
    return [
        _plot("coverage", "Hypervolume of all entries together", _coverage(results)),
        _plot("svr-ranking", "How often prescreening chooses the right offspring", _agreement(results)),
    ]


def _first_populations(results: Results, case: int) -> Figure:
    figure, (axes,) = _panels(1, 1)
    labels: dict[Entry, str] = {"nsga2": "NSGA-II, SA-NSGA-II and MOEA/D", "adk-sa-nsga2": TITLES["adk-sa-nsga2"]}
    for entry, label in labels.items():
        axes.plot(*results.of(case, entry)[0].first.T, linestyle="", markersize=4, label=label, **_STYLES[entry])
    _cost_axes(axes, _COST, _RISK)
    return figure


def _convergence(results: Results, case: int) -> Figure:
    figure, panels = _panels(1, 3)
    for column, (axes, label) in enumerate(zip(panels, ("f", "exact E(g)", "total"), strict=True), start=1):
        for entry in PUBLISHED:
            curve = results.of(case, entry)[0].curve
            axes.plot(*curve[:, [0, column]].T, markevery=0.15, markersize=4, label=TITLES[entry], **_STYLES[entry])
        _cost_axes(axes, "Schedules simulated", f"Least {label}")
    return figure


def _fronts(results: Results, case: int) -> Figure:
    figure, panels = _panels(1, 2, sharex=True, sharey=True)
    for axes, scoring in zip(panels, SCORINGS, strict=True):
        for entry in results.design.entries:
            if entry in (*PUBLISHED, "auto"):
                costs = getattr(results.of(case, entry)[0], scoring)
                front = costs[non_dominated(costs)]
                axes.plot(*front.T, markersize=3.5, linewidth=0.7, label=TITLES[entry], **_STYLES[entry])
        lemma = results.of(case, "nsga2")[0].lemma
        axes.plot(*lemma, "*", color="black", markersize=11, label="Lemma 1 (exact)")
        _cost_axes(axes, _COST, f"{scoring.capitalize()} E(g)")
    return figure


def _igd(results: Results) -> Figure:
    figure, panels = _panels(2, 2, sharey=True)
    cases = results.design.cases
    for axes, (pair, printed) in zip(panels, paper.QUALITY.items(), strict=True):
        for side, entry in enumerate(pair):
            ours = [results.quality(pair, case, "sampled", "igd")[side].mean() for case in cases]
            theirs = [printed[case - 1][side][0] for case in cases]
            title, style = TITLES[entry], _STYLES[entry]
            axes.plot(cases, ours, label=title, markersize=5, **style)
            axes.plot(cases, theirs, label=f"{title}, paper", ls="--", lw=1, mfc="white", ms=5, **style)
        _size_axes(axes, results, versus(pair), "IGD")
    return figure


def _coverage(results: Results) -> Figure:
    figure, panels = _panels(1, 2, sharey=True)
    cases = results.design.cases
    for axes, scoring in zip(panels, SCORINGS, strict=True):
        means = np.array([coverage(results, case, scoring) for case in cases])
        for entry, values in zip(results.design.entries, means.T, strict=True):
            axes.plot(cases, values, label=TITLES[entry], markersize=5, **_STYLES[entry])
        _size_axes(axes, results, f"By {scoring} E(g)", "Share of the box")
    return figure


def _agreement(results: Results) -> Figure:
    figure, panels = _panels(1, 2, sharey=True)
    cases = results.design.cases
    for axes, entry in zip(panels, PUBLISHED[:2], strict=True):
        *_, by_svr, by_cost, by_chance = np.transpose([mean_ranking(results, case, entry) for case in cases])
        axes.plot(cases, by_svr, label="By f and the SVR", **_STYLES["adk-sa-nsga2"])
        axes.plot(cases, by_cost, label="By f alone", **_STYLES["f-nsga2"])
        axes.plot(cases, by_chance, label="By chance", color="black", linewidth=0.8)
        _size_axes(axes, results, TITLES[entry], "Agreement with simulating all")
    return figure


def _panels(rows: int, columns: int, **shared: Any) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(7 if columns == 1 else 10, 0.8 + 3.2 * rows), layout="constrained")
    panels = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for axes in panels:
        axes.grid(color="#e4e8ec")
        axes.spines[["top", "right"]].set_visible(False)
    return figure, panels


def _cost_axes(axes: Axes, across: str, up: str) -> None:
    axes.set(xlabel=across, ylabel=up)
    axes.locator_params(nbins=6)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(EngFormatter(sep=""))


def _size_axes(axes: Axes, results: Results, title: str, up: str) -> None:
    axes.set(xlabel="Jobs", ylabel=up)
    axes.set_title(title, fontsize=11)
    axes.set_xticks(results.design.cases, [str(paper.JOBS[case]) for case in results.design.cases])


def _plot(name: str, caption: str, figure: Figure) -> Plot:
    """With one legend for all its panels."""
    lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
    columns = len(lines) if len(lines) <= 6 else 4
    figure.legend(lines.values(), lines, loc="outside lower center", ncols=columns, frameon=False)
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=110)
    return Plot(name, caption, content.getvalue())
