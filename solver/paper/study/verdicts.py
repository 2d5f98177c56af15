"""The rules by which tests become a verdict on a claim."""

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Literal, NamedTuple

from solver.paper.study import paper
from solver.paper.study.significance import FEWEST_INSTANCES, LEVEL

Verdict = Literal["reproduced", "not reproduced", "not testable at this size"]

RULES = f"""\
A claim has parts, most often one for each case. Each part is tested on the instances in pairs, by Wilcoxon's
signed-rank test (a trend by Spearman's), two-sided at {LEVEL} and with no correction for the number of tests. A part
then holds, is reversed, or is undecided.

- **Reproduced**: every part holds.
- **Not reproduced**: a part is reversed, or is still undecided in a study as large as the paper's
  ({paper.INSTANCES} instances; {paper.TUNING_RUNS} for the tuning).
- **Not testable at this size**: anything else, and every claim with fewer than {FEWEST_INSTANCES} instances.

The claims about the ANOVA count its significant results instead. More instances make more of them significant, so
a claim that enough are is *not reproduced* only at the paper's size, and a claim that few are is *reproduced* only
there."""


class Judgement(NamedTuple):
    verdict: Verdict
    evidence: str


def by_parts(signs: Mapping[int, int] | Mapping[str, int], full_size: bool) -> Judgement:
    """A part's sign is 1 if it holds, -1 if it is reversed and 0 if it is undecided. Numbered parts are cases."""
    found = set(signs.values())
    verdict: Verdict = "not reproduced" if full_size or -1 in found else "not testable at this size"
    evidence = (
        f"{word} {_listed([part for part, other in signs.items() if other == sign])}"
        for sign, word in ((1, "holds"), (-1, "reversed"), (0, "undecided"))
        if sign in found
    )
    return Judgement("reproduced" if found == {1} else verdict, "; ".join(evidence))


def by_count(p_values: Sequence[float], expected: int, share: float, at_least: bool, full_size: bool) -> Judgement:
    """For a claim that at least, or at most, that share of the `expected` results are significant."""
    significant = sum(p < LEVEL for p in p_values)
    evidence = f"{significant} of {len(p_values)} are significant"
    settled = significant >= share * expected if at_least else significant > share * expected
    if not settled and not full_size:
        return Judgement("not testable at this size", evidence)
    return Judgement("reproduced" if settled == at_least else "not reproduced", evidence)


def _listed(parts: Sequence[int | str]) -> str:
    cases = [part for part in parts if isinstance(part, int)]
    if not cases:
        return ", ".join(map(str, parts))
    runs = ([case for _, case in run] for _, run in groupby(enumerate(cases), lambda item: item[1] - item[0]))
    ranges = ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
    return f"in case{'s' if len(cases) > 1 else ''} {ranges}"
