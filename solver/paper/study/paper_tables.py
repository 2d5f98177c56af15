"""The paper's Tables 1 to 8, with our figures beside its own."""

import math

from solver.paper.study import paper
from solver.paper.study.entries import TITLES
from solver.paper.study.results import SCORINGS, Results, cpu_seconds
from solver.paper.study.significance import Anova, Spread
from solver.paper.study.table import Column, Table

CASE = (Column("Case", "d"), Column("Jobs", "d"))


def paper_tables(results: Results) -> list[Table]:
    tables = [_tuning(results)] if results.tuning else []
    tables += [_quality(results, number, pair) for number, pair in enumerate(paper.QUALITY, start=2)]
    return [*tables, _run_time(results), _anova(results, 7, "igd", "IGD"), _anova(results, 8, "hypervolume", "HV")]


def versus(pair: paper.Pair) -> str:
    return " against ".join(TITLES[entry] for entry in pair)


def _option_text(changes: paper.Changes) -> str:
    return ", ".join(f"{value:g}{'/n' if field.endswith('fraction') else ''}" for field, value in changes)


def _tuning(results: Results) -> Table:
    rows = [
        (
            parameter,
            _option_text(option.changes),
            "" if results.design.tuning_run(1, option.changes).changes else "yes",
            option.distance,
            *(Spread.of(results.distances(option.changes, scoring)) for scoring in SCORINGS),
        )
        for parameter, options in paper.TUNING.items()
        for option in options
    ]
    distances = (Column(f"Distance, {source}", ",.0f") for source in ("paper", *SCORINGS))
    return Table(
        "table-1-tuning",
        "Table 1: tuning ADK/SA-NSGA-II",
        f"The distance from the ideal point to the front, over {results.tuning} instances of case {paper.TUNING_CASE}; "
        "less is better. One parameter moves at a time. Distances depend on the instances, so compare their order.",
        [Column("Parameter"), Column("Value"), Column("In use"), *distances],
        rows,
    )


def _quality(results: Results, number: int, pair: paper.Pair) -> Table:
    rows = []
    for case in results.design.cases:
        for side, entry in enumerate(pair):
            printed = paper.QUALITY[pair][case - 1][side]
            cells = []
            for indicator, theirs in (("igd", printed[:2]), ("hypervolume", printed[2:])):
                ours = (Spread.of(results.quality(pair, case, scoring, indicator)[side]) for scoring in SCORINGS)
                cells += [Spread(*theirs), *ours]
            rows.append((case, paper.JOBS[case], TITLES[entry], *cells))
    figures = (
        Column(f"{indicator}, {source}", style)
        for indicator, style in (("IGD", ".2f"), ("HV", ".2e"))
        for source in ("paper", *SCORINGS)
    )
    return Table(
        f"table-{number}-{'-'.join(pair)}",
        f"Table {number}: {versus(pair)}",
        "Mean ± standard deviation. Less IGD is better, and more HV.",
        [*CASE, Column("Algorithm"), *figures],
        rows,
    )


def _run_time(results: Results) -> Table:
    rows = []
    for case in results.design.cases:
        for pair, printed in paper.RELATIVE_TIME.items():
            first, second = (results.each(case, entry, cpu_seconds).mean() for entry in pair)
            relative = first / second - 1 if second else math.nan
            rows.append((case, paper.JOBS[case], versus(pair), printed[case - 1], relative, first, second))
    figures = ("RTI, paper", "RTI, ours", "CPU seconds, first", "CPU seconds, second")
    return Table(
        "table-6-run-time",
        "Table 6: relative run time",
        "RTI is (first − second) / second, so below 0 the first is faster. A simulation is cheap here: MOEA/D's "
        "time goes to breeding one child at a time, and that of the surrogate variants to training the SVR.",
        [*CASE, Column("Pair"), *(Column(header, ".2f") for header in figures)],
        rows,
    )


def _anova(results: Results, number: int, indicator: str, short: str) -> Table:
    rows = [
        (
            case,
            paper.JOBS[case],
            versus(pair),
            Anova(*paper.ANOVA[indicator][case - 1][index]),
            *(Anova.of(*results.quality(pair, case, scoring, indicator)) for scoring in SCORINGS),
        )
        for index, pair in enumerate(paper.QUALITY)
        for case in results.design.cases
    ]
    return Table(
        f"table-{number}-anova-{indicator}",
        f"Table {number}: ANOVA of {short}",
        f"F, with p in brackets. F grows with the number of instances: the paper has {paper.INSTANCES}, "
        f"and this study {results.instances}.",
        [*CASE, Column("Pair"), *(Column(source.capitalize(), ",.2f") for source in ("paper", *SCORINGS))],
        rows,
    )
