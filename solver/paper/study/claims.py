"""What section 5 of the paper claims, in our words, and how each claim is put to the test."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from solver.paper.study import paper
from solver.paper.study.entries import Entry
from solver.paper.study.results import Results, Scoring, cpu_seconds, least_total_after
from solver.paper.study.significance import FEWEST_INSTANCES, Anova, sign_of, trend_of
from solver.paper.study.table import Column, Table
from solver.paper.study.trial import Trial
from solver.paper.study.verdicts import Judgement, by_count, by_parts

Judge = Callable[[Results, Scoring], Judgement]
#: For each instance of a case, a figure that is above 0 where the claim is borne out.
Lead = Callable[[Results, int, Scoring], np.ndarray]


class Claim(NamedTuple):
    source: str
    text: str
    judge: Judge
    scored: bool = True  # whether the scoring makes a difference


def _full_size(results: Results, cases: Iterable[int]) -> bool:
    return results.instances >= paper.INSTANCES and set(cases) <= set(results.design.cases)


def _better(first: Entry, second: Entry, indicator: str) -> Lead:
    def lead(results: Results, case: int, scoring: Scoring) -> np.ndarray:
        one, other = results.quality((first, second), case, scoring, indicator)
        return other - one if indicator == "igd" else one - other

    return lead


def _less(first: Entry, second: Entry, figure: Callable[[Trial], float]) -> Lead:
    return lambda results, case, _: results.each(case, second, figure) - results.each(case, first, figure)


def _safer_than_lemma(results: Results, case: int, scoring: Scoring) -> np.ndarray:
    return results.each(case, "adk-sa-nsga2", lambda trial: trial.lemma[1] - trial.exact[:, 1].min())


def _in_cases(lead: Lead, cases: Iterable[int] = paper.JOBS) -> Judge:
    def judge(results: Results, scoring: Scoring) -> Judgement:
        signs = {case: sign_of(lead(results, case, scoring)) if case in results.design.cases else 0 for case in cases}
        return by_parts(signs, _full_size(results, cases))

    return judge


def _growing(lead: Lead) -> Judge:
    def judge(results: Results, scoring: Scoring) -> Judgement:
        cases = results.design.cases
        leads = np.concatenate([lead(results, case, scoring) for case in cases])
        sign = trend_of(np.repeat(cases, results.instances), leads)
        return by_parts({"as a trend": sign}, _full_size(results, paper.JOBS))

    return judge


def _ahead_throughout(leader: Entry, *rivals: Entry) -> Judge:
    def judge(results: Results, scoring: Scoring) -> Judgement:
        def sign(share: float) -> int:
            if paper.TYPICAL_CASE not in results.design.cases:
                return 0
            leads = (_less(leader, rival, partial(least_total_after, share=share)) for rival in rivals)
            return min(sign_of(lead(results, paper.TYPICAL_CASE, scoring)) for lead in leads)

        signs = {f"at {share:.0%}": sign(share) for share in (0.1, 0.25, 0.5, 1.0)}
        return by_parts(signs, _full_size(results, [paper.TYPICAL_CASE]))

    return judge


def _significant(indicator: str, cases: range, share: float, at_least: bool) -> Judge:
    def judge(results: Results, scoring: Scoring) -> Judgement:
        p_values = [
            Anova.of(*results.quality(pair, case, scoring, indicator)).p
            for pair in paper.QUALITY
            for case in cases
            if case in results.design.cases
        ]
        return by_count(p_values, len(paper.QUALITY) * len(cases), share, at_least, _full_size(results, cases))

    return judge


def _tuned(results: Results, scoring: Scoring) -> Judgement:
    if not results.tuning:
        return Judgement("not testable at this size", "the tuning was not run")
    chosen = results.distances((), scoring)
    signs = {
        f"for {parameter.replace(', ', ' and ')}": min(
            sign_of(results.distances(option.changes, scoring) - chosen)
            for option in options
            if results.design.tuning_run(1, option.changes).changes
        )
        for parameter, options in paper.TUNING.items()
    }
    return by_parts(signs, results.tuning >= paper.TUNING_RUNS)


_SURROGATE = _better("sa-nsga2", "nsga2", "igd")
_KNOWLEDGE = _better("adk-sa-nsga2", "sa-nsga2", "igd")

CLAIMS = (
    Claim("Table 1", "Each chosen value beats the others that were tried.", _tuned),
    Claim(
        "Figure 2",
        "Lemma 2 gives a first population with a lower mean operating cost.",
        _in_cases(_less("adk-sa-nsga2", "sa-nsga2", lambda trial: trial.first[:, 0].mean())),
        scored=False,
    ),
    Claim(
        "Figure 3",
        "In case 2, SA-NSGA-II leads NSGA-II all through the budget (by least total cost).",
        _ahead_throughout("sa-nsga2", "nsga2"),
        scored=False,
    ),
    Claim(
        "Figure 3",
        "In case 2, ADK/SA-NSGA-II leads the other three all through the budget (by least total cost).",
        _ahead_throughout("adk-sa-nsga2", "sa-nsga2", "nsga2", "moead"),
        scored=False,
    ),
    Claim(
        "Figure 4",
        "ADK/SA-NSGA-II finds schedules with less risk than the Lemma 1 schedule.",
        _in_cases(_safer_than_lemma),
        scored=False,
    ),
    Claim("Table 2", "SA-NSGA-II beats NSGA-II on IGD.", _in_cases(_SURROGATE)),
    Claim("Table 2", "SA-NSGA-II beats NSGA-II on HV.", _in_cases(_better("sa-nsga2", "nsga2", "coverage"))),
    Claim("Table 2", "SA-NSGA-II's lead on IGD grows with the number of jobs.", _growing(_SURROGATE)),
    Claim("Table 3", "NSGA-II beats MOEA/D on IGD up to 50 jobs.", _in_cases(_better("nsga2", "moead", "igd"), (1, 2))),
    Claim(
        "Table 3",
        "MOEA/D beats NSGA-II on IGD from 70 jobs on.",
        _in_cases(_better("moead", "nsga2", "igd"), range(3, 11)),
    ),
    Claim(
        "Table 4",
        "ADK/SA-NSGA-II beats MOEA/D on IGD. (The paper's own table has MOEA/D ahead in cases 6–9.)",
        _in_cases(_better("adk-sa-nsga2", "moead", "igd")),
    ),
    Claim("Table 5", "ADK/SA-NSGA-II beats SA-NSGA-II on IGD.", _in_cases(_KNOWLEDGE)),
    Claim(
        "Table 5", "ADK/SA-NSGA-II beats SA-NSGA-II on HV.", _in_cases(_better("adk-sa-nsga2", "sa-nsga2", "coverage"))
    ),
    Claim("Table 5", "ADK/SA-NSGA-II's lead on IGD grows with the number of jobs.", _growing(_KNOWLEDGE)),
    Claim("Table 6", "NSGA-II is faster than MOEA/D.", _in_cases(_less("nsga2", "moead", cpu_seconds)), scored=False),
    Claim(
        "Table 6",
        "ADK/SA-NSGA-II is faster than SA-NSGA-II.",
        _in_cases(_less("adk-sa-nsga2", "sa-nsga2", cpu_seconds)),
        scored=False,
    ),
    Claim(
        "Table 7",
        "Nearly all differences in IGD are significant (taken as 90% or more).",
        _significant("igd", range(1, 11), 0.9, at_least=True),
    ),
    Claim(
        "Table 8",
        "Up to 200 jobs, differences in HV are mostly not significant (taken as half or fewer).",
        _significant("hypervolume", range(1, 9), 0.5, at_least=False),
    ),
    Claim(
        "Table 8",
        "At 300 and 500 jobs, all differences in HV are significant.",
        _significant("hypervolume", range(9, 11), 1.0, at_least=True),
    ),
)


def claims_table(results: Results) -> Table:
    rows = []
    for claim in CLAIMS:
        if results.instances < FEWEST_INSTANCES:
            sampled = exact = Judgement("not testable at this size", f"needs {FEWEST_INSTANCES} instances")
        else:
            sampled = claim.judge(results, "sampled")
            exact = claim.judge(results, "exact") if claim.scored else sampled
        by_exact = "the same" if exact == sampled else f"{exact.verdict}: {exact.evidence}"
        rows.append((claim.source, claim.text, *sampled, by_exact if claim.scored else None))
    return Table(
        "claims",
        "The paper's claims",
        "Fronts are scored as in the paper, by sampled E(g); the last column scores the same fronts by exact E(g). "
        "The claims about Figures 2 to 4 use exact costs.",
        [Column(header) for header in ("Source", "Claim", "Verdict", "Evidence", "By exact E(g)")],
        rows,
    )
