"""Writing a study's tables, plots and report into its folder."""

from collections import Counter
from pathlib import Path
from typing import get_args

from solver.paper.published import simulation_budget
from solver.paper.study import paper
from solver.paper.study.claims import claims_table
from solver.paper.study.folder import Folder
from solver.paper.study.own_tables import own_tables, runs_table
from solver.paper.study.paper_tables import paper_tables
from solver.paper.study.plots import Plot, own_plots, paper_plots
from solver.paper.study.results import Results
from solver.paper.study.table import Table
from solver.paper.study.verdicts import RULES, Verdict
from solver.search.settings import SearchSettings

REPORT = "report.md"


def write_report(folder: Folder, results: Results) -> Table:
    """Returns the verdicts on the paper's claims. It needs at least one whole instance."""
    claims = claims_table(results)
    theirs: list[Table | Plot] = [*paper_plots(results), *paper_tables(results)]
    ours: list[Table | Plot] = [*own_plots(results), *own_tables(results)]
    for item in (claims, runs_table(results), *theirs, *ours):
        folder.write(_file(item), item.csv() if isinstance(item, Table) else item.png)
    parts = [
        "# The paper's comparison, repeated",
        *_introduction(results),
        f"## {claims.title}",
        f"{_tally(claims)} {claims.note}",
        claims.markdown(),
        "### The rules",
        RULES,
        "## Beside the paper's figures",
        "*Sampled* scores a front by the mean over its run's scenarios, as the paper does; *exact* by the true E(g). "
        "The paper gives neither its instances nor its hypervolume's corner, so only the order within a pair compares.",
        *map(_section, theirs),
        "## Beyond the paper",
        "F-NSGA-II and ADK/F-NSGA-II are controls: SA-NSGA-II and ADK/SA-NSGA-II with no SVR, which simulate the "
        "offspring with the least operating cost.",
        *map(_section, ours),
    ]
    folder.write(REPORT, ("\n\n".join(parts) + "\n").encode())
    return claims


def _introduction(results: Results) -> list[str]:
    design = results.design
    sizes = ", ".join(str(paper.JOBS[case]) for case in design.cases)
    seconds = sum(trial.cpu_seconds for trial in results.trials.values())
    paragraphs = [
        f"Section 5 of Wang et al. (2015), on plans of {sizes} jobs. Instances of each size: {results.instances} "
        f"(the paper has {paper.INSTANCES}), from seed {design.seed}. The {len(results.trials):,} runs searched for "
        f"{seconds:,.0f} CPU seconds.",
        f"Each published algorithm and control simulates {simulation_budget(design.search):,} schedules on "
        f"{design.search.scenarios} scenarios.",
    ]
    if design.auto_evaluations:
        paragraphs[-1] += (
            f" **Automatic's budget is of another kind**: it tries {design.auto_evaluations:,} moves, and prices risk "
            "exactly. Its figures show what Matchup's own search gives, not who wins on equal terms; the table of "
            "CPU seconds shows what each costs."
        )
    if design.search != SearchSettings():
        paragraphs.append(
            f"**These are not the paper's settings** (population {design.population}, {design.generations} "
            "generations), so the verdicts say little about the paper."
        )
    return paragraphs


def _tally(claims: Table) -> str:
    verdicts = Counter(row[2] for row in claims.rows)
    return f"Of {len(claims.rows)} claims: " + ", ".join(f"{verdicts[v]} {v}" for v in get_args(Verdict)) + "."


def _file(item: Table | Plot) -> Path:
    return Path("tables", f"{item.name}.csv") if isinstance(item, Table) else Path("plots", f"{item.name}.png")


def _section(item: Table | Plot) -> str:
    if isinstance(item, Table):
        return f"### {item.title}\n\n{item.note}\n\n{item.markdown()}"
    return f"### {item.caption}\n\n![{item.caption}]({_file(item).as_posix()})"
