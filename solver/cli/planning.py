"""The commands `solve`, `evaluate` and `generate`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import AsJson, PlanPath, job_entries, print_jobs, print_json, print_table, warn
from solver.files.plan_file import load_plan, plan_fields, save_plan
from solver.model.data import InputError, reading
from solver.model.risk import first_failure_risk
from solver.plan.advice import cautions
from solver.plan.new import generate_plan
from solver.plan.solving import searching, with_result
from solver.search.result import Result
from solver.search.settings import Algorithm


def solve(
    path: PlanPath,
    algorithm: Annotated[Algorithm | None, typer.Option(help="By default the plan's own choice, or auto.")] = None,
    seconds: Annotated[float | None, typer.Option(help="Search for this long; start-up does not count.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="Search this many schedules, repeatably.")] = None,
    seed: Annotated[int | None, typer.Option(help="By default the plan's own, or 0.")] = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save the plan with the front and the recommended schedule."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the schedules that trade operating cost against expected recovery cost."""
    if seconds is not None and evaluations is not None:
        raise InputError("give --seconds or --evaluations, not both")
    plan = load_plan(path)
    with reading(path):
        for result in searching(plan, algorithm=algorithm, seconds=seconds, evaluations=evaluations, seed=seed):
            if sys.stderr.isatty():
                line = f"{result.seconds:.1f} s, least total {result.history[-1].least_total:,.2f}"
                print(f"\r{line if result.done < 1 else '':60}\r", end="", file=sys.stderr, flush=True)
    for message in (*cautions(plan), *result.warnings):
        warn(message)
    if output:
        save_plan(with_result(plan, result), output)
    if as_json:
        print_json(_front_document(result))
        return
    rows = (
        (index + 1, cost, risk, cost + risk, "recommended" if index == result.recommended else "")
        for index, (cost, risk) in enumerate(result.costs.tolist())
    )
    print_table(["Schedule", "Operating cost", "Expected recovery cost", "Total", ""], rows)
    print(f"\nRecommended order: {', '.join(plan.ids[job] for job in result.order[result.recommended])}")
    print(f"{result.evaluations:,} schedules tried in {result.seconds:.1f} s.")


def _front_document(result: Result) -> dict[str, object]:
    front = []
    for (cost, risk), order, resource in zip(result.costs.tolist(), result.order, result.resource, strict=True):
        sequence = [result.problem.ids[job] for job in order.tolist()]
        amounts = dict(zip(sequence, resource.tolist(), strict=True))
        front.append(
            {
                "operating_cost": cost,
                "expected_recovery_cost": risk,
                "sequence": sequence,
                "resource": amounts,
            }
        )
    return {
        "algorithm": result.algorithm,
        "front": front,
        "recommended": result.recommended,
        "evaluations": result.evaluations,
        "seconds": result.seconds,
    }


def evaluate(path: PlanPath, as_json: AsJson = False) -> None:
    """Time and price the plan's schedule, exactly, for the first failure."""
    plan = load_plan(path)
    if not plan.schedule:
        warn("The plan has no schedule, so the jobs run as listed, at normal speed.")
    for message in cautions(plan):
        warn(message)
    cost, risk = plan.timetable.operating_cost, first_failure_risk(plan.timetable)
    entries = zip(job_entries(plan.timetable), risk.on_time.tolist(), strict=True)
    jobs = [job | {"on_time_probability": chance} for job, chance in entries]
    if as_json:
        print_json({"operating_cost": cost, "expected_recovery_cost": risk.expected_recovery_cost, "jobs": jobs})
        return
    print_jobs(jobs)
    print(f"\nOperating cost: {cost:,.2f}")
    print(f"Expected recovery cost, for the first failure only: {risk.expected_recovery_cost:,.2f}")


def generate(
    jobs: Annotated[int, typer.Option(help="How many jobs.")],
    output: Annotated[Path, typer.Option("--output", "-o", help="The plan file to write.")],
    seed: int = 0,
    wear_rate: Annotated[float, typer.Option(help="The paper's is 0.01; long plans need less.")] = 0.01,
    as_json: AsJson = False,
) -> None:
    """Make a random plan as in section 5.1 of the paper."""
    plan = generate_plan(jobs, seed, wear_rate)
    save_plan(plan, output)
    if as_json:
        print_json(plan_fields(plan))
    else:
        print(f"Wrote {jobs:,} jobs to {output}.")
