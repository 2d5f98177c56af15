"""Tables of what the paper does not report."""

from collections.abc import Callable
from functools import partial

import numpy as np

from solver.paper.study import paper
from solver.paper.study.entries import TITLES, Entry
from solver.paper.study.paper_tables import CASE, versus
from solver.paper.study.results import SCORINGS, Results, Scoring, cpu_seconds, least_total, saving, understatement
from solver.paper.study.significance import Spread, sign_of
from solver.paper.study.table import Column, Table
from solver.paper.study.trial import Trial

_WITH_SVR: tuple[Entry, ...] = ("adk-sa-nsga2", "sa-nsga2")


def own_tables(results: Results) -> list[Table]:
    def mean(figure: Callable[[Trial], float]) -> Callable[[int], list[float]]:
        return lambda case: [results.each(case, entry, figure).mean() for entry in results.design.entries]

    by_entry = partial(_by_entry, results)
    return [
        *(
            by_entry(
                f"coverage-{scoring}",
                f"All entries together, by {scoring} E(g)",
                "Mean hypervolume as a share of the box around all entries' fronts; more is better.",
                ".3f",
                partial(coverage, results, scoring=scoring),
            )
            for scoring in SCORINGS
        ),
        by_entry(
            "saving",
            "Saving against the Lemma 1 schedule",
            "How much less the best schedule costs in all, f + exact E(g), as a share of the Lemma 1 schedule's E(g). "
            "Below 0, ignoring breakdowns would have been cheaper than anything that the entry found.",
            "+,.0%",
            mean(saving),
        ),
        by_entry(
            "understatement",
            "Exact E(g) over sampled E(g)",
            "Over the schedules of each front. Above 1, the scenarios make the front look safer than it is. "
            "Automatic never sees the scenarios, so its column shows sampling error alone.",
            ".2f",
            mean(understatement),
        ),
        by_entry("cpu-seconds", "CPU seconds of a run", "The mean, of the search alone.", ".2f", mean(cpu_seconds)),
        _ranking(results),
        _duels(
            results,
            "control",
            "The SVR against prescreening on operating cost alone",
            [("sa-nsga2", "f-nsga2"), ("adk-sa-nsga2", "adk-f-nsga2")],
        ),
        *(
            [_duels(results, "auto", "Automatic against the paper's algorithm", [("auto", "adk-sa-nsga2")])]
            if "auto" in results.design.entries
            else []
        ),
    ]


def coverage(results: Results, case: int, scoring: Scoring) -> list[float]:
    """The mean for each entry, with all of them measured together."""
    return results.quality(results.design.entries, case, scoring, "coverage").mean(axis=1).tolist()


def runs_table(results: Results) -> Table:
    """A row for each run, for a reader's own analysis."""
    design = results.design
    rows = [
        (
            run.case,
            paper.JOBS[run.case],
            run.instance,
            run.name,
            design.plan_seed(run.case, run.instance),
            design.search_seed(run.case, run.instance),
            trial.evaluations,
            len(trial.exact),
            *trial.exact.min(axis=0),
            trial.sampled[:, 1].min(),
            least_total(trial),
            *trial.lemma,
            trial.cpu_seconds,
        )
        for run, trial in results.trials.items()
    ]
    headers = (
        "case, jobs, instance, entry, plan seed, search seed, evaluations, schedules, least operating cost, "
        "least exact risk, least sampled risk, least total, lemma operating cost, lemma exact risk, cpu seconds"
    )
    return Table("runs", "Runs", "", [Column(header) for header in headers.split(", ")], rows)


def _by_entry(
    results: Results, name: str, title: str, note: str, style: str, figures: Callable[[int], list[float]]
) -> Table:
    columns = [*CASE, *(Column(TITLES[entry], style) for entry in results.design.entries)]
    return Table(name, title, note, columns, [(c, paper.JOBS[c], *figures(c)) for c in results.design.cases])


def mean_ranking(results: Results, case: int, entry: Entry) -> np.ndarray:
    """The fields of `Ranking`; not numbers if the runs were too short to prescreen."""
    rankings = np.concatenate([trial.rankings for trial in results.of(case, entry)])
    return rankings.mean(axis=0) if len(rankings) else np.full(rankings.shape[1], np.nan)


def _ranking(results: Results) -> Table:
    return Table(
        "svr-ranking",
        "How well the SVR ranks offspring",
        "Means over every fifth prescreened generation. The correlations are Spearman's, between the predicted E(g) "
        "and the real one. Agreement is the share of the chosen offspring that simulating all would have chosen too.",
        [
            *CASE,
            Column("Algorithm"),
            *(Column(f"Correlation, {scoring}", ".2f") for scoring in SCORINGS),
            *(Column(f"Agreement, {chooser}", ".0%") for chooser in ("SVR", "f alone", "chance")),
        ],
        [
            (case, paper.JOBS[case], TITLES[entry], *mean_ranking(results, case, entry))
            for entry in _WITH_SVR
            for case in results.design.cases
        ],
    )


def _duels(results: Results, name: str, title: str, pairs: list[paper.Pair]) -> Table:
    def cells(pair: paper.Pair, case: int, scoring: Scoring) -> tuple[Spread, Spread, str]:
        first, second = results.quality(pair, case, scoring, "igd")
        ahead = {1: TITLES[pair[0]], -1: TITLES[pair[1]], 0: "undecided"}[sign_of(second - first)]
        return Spread.of(first), Spread.of(second), ahead

    columns = [*CASE, Column("Pair")]
    for scoring in SCORINGS:
        columns += [Column(f"IGD of {side}, {scoring}", ".2f") for side in ("first", "second")]
        columns.append(Column(f"Ahead, {scoring}"))
    rows = [
        (case, paper.JOBS[case], versus(pair), *cells(pair, case, "sampled"), *cells(pair, case, "exact"))
        for pair in pairs
        for case in results.design.cases
    ]
    return Table(name, title, "Less IGD is better. Who is ahead is decided by the test of the claims.", columns, rows)
