"""The commands `solve` and `generate`."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from solver.cli.console import (
    AsJson,
    MachineName,
    PlanPath,
    machine_index,
    opened,
    print_json,
    print_table,
    warn,
)
from solver.cli.entries import print_headline
from solver.cli.present import Now, now_of
from solver.engine.timetable import Lane
from solver.files.plan_file import plan_fields, save_plan
from solver.files.reading.command_times import command_moment
from solver.model.data import InputError, reading
from solver.plan.advice import cautions
from solver.plan.edits.isolating import with_machine_alone
from solver.plan.floor.move_limits import begun_by
from solver.plan.front import Front
from solver.plan.new import generate_plan
from solver.plan.solving import searching, stability_of, starting_before, why_not, with_result
from solver.search.result import Result
from solver.search.settings import Algorithm


def solve(
    path: PlanPath,
    algorithm: Annotated[Algorithm | None, typer.Option(help="By default the plan's own choice, or auto.")] = None,
    seconds: Annotated[float | None, typer.Option(help="Search for this long; start-up does not count.")] = None,
    evaluations: Annotated[int | None, typer.Option(help="Search this many schedules, repeatably.")] = None,
    seed: Annotated[int | None, typer.Option(help="By default the plan's own, or 0.")] = None,
    machine: MachineName = None,
    alone: Annotated[bool, typer.Option("--alone", help="Solve a copy of the plan with that machine alone.")] = False,
    most_moves: Annotated[
        int | None, typer.Option(metavar="N", min=0, help="Move at most so many jobs of the plan's schedule.")
    ] = None,
    firm_until: Annotated[
        str | None, typer.Option(metavar="T", help="Leave the jobs that start before this time as they are.")
    ] = None,
    now: Now = None,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Save the plan with the front and the recommended schedule."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the schedules that trade operating cost against expected recovery cost."""
    if seconds is not None and evaluations is not None:
        raise InputError("give --seconds or --evaluations, not both")
    plan = opened(path)
    with reading(path):
        chosen = algorithm or plan.search.algorithm
        if (refusal := why_not(plan, chosen)) and not alone:
            raise InputError(
                f"{refusal} Add --machine NAME --alone to solve a copy with that machine alone.", ("--algorithm",)
            )
        if alone:
            if output and output.exists() and output.samefile(path):
                raise InputError("would replace the whole plan by one machine; name another file", ("--output",))
            plan, machine = with_machine_alone(plan, machine_index(plan, machine)), None
        if machine is not None or chosen != "auto":
            index = machine_index(plan, machine)
            machine = machine and plan.problem.names[index]
        stability = stability_of(plan)._replace(new=())
        if most_moves is not None:
            stability = stability._replace(most_moves=min(most_moves, len(plan.jobs)))
        if firm_until is not None:
            until = command_moment(firm_until, plan.time_unit, plan.clock, "--firm-until")
            stability = stability._replace(firm=starting_before(plan.timetable, until))
        if begun := begun_by(plan, now_of(plan, now)):
            warn(f"{len(begun):,} of the issued jobs should have begun by now, and stay. `advance` starts from now.")
            stability = stability._replace(firm=begun.union(stability.firm))
        results = searching(
            plan,
            algorithm=algorithm,
            seconds=seconds,
            evaluations=evaluations,
            seed=seed,
            machine=machine,
            stability=stability,
        )
        for result in results:
            if sys.stderr.isatty():
                line = f"{result.seconds:.1f} s, least total {result.history[-1].least_total:,.2f}"
                print(f"\r{line if result.done < 1 else '':60}\r", end="", file=sys.stderr, flush=True)
    for message in (*cautions(plan), *result.warnings):
        warn(message)
    if result.far_worse:
        after = f"the best schedule found costs {result.costs[result.recommended].sum():,.0f} in all"
        warn(f"Warning: {after}, and the schedule that was in force costs {result.total_before:,.0f}.")
    if output:
        save_plan(with_result(plan, result), output)
    if as_json:
        print_json(_front_document(result))
        return
    rows = (
        (index + 1, cost, risk, cost + risk, "recommended" if index == result.recommended else "")
        for index, (cost, risk) in enumerate(result.costs.tolist())
    )
    recommended = plan.timed(Front.of(result).schedule(result.recommended))
    print_headline(recommended)
    print_table(["Schedule", "Operating cost", "Expected recovery cost", "Total", ""], rows)
    print()
    for lane in recommended.lanes:
        where = f" on {lane.name}" if len(plan.machines) > 1 else ""
        print(f"Recommended sequence{where}: {', '.join(_steps(lane)) or 'no jobs'}")
    print(f"{result.evaluations:,} schedules tried in {result.seconds:.1f} s.")


def _steps(lane: Lane) -> Iterator[str]:
    for job, buffer, service in zip(lane.ids, lane.buffer, lane.service, strict=True):
        yield from [f"(buffer of {buffer:.4g})"] * bool(buffer) + ["(service)"] * bool(service) + [job]


def _front_document(result: Result) -> dict[str, object]:
    found, front = Front.of(result), []
    for index, point in enumerate(found.points):
        schedule = found.schedule(index)
        costs = {"operating_cost": point.operating_cost, "expected_recovery_cost": point.expected_recovery_cost}
        error = {"standard_error": float(result.standard_errors[index])} if result.problem.counts_every_failure else {}
        amounts = {"resource": dict(zip(schedule.sequence, point.resource, strict=True))}
        front.append(costs | error | schedule.model_dump(mode="json") | amounts)
    return {
        "algorithm": result.algorithm,
        "front": front,
        "recommended": result.recommended,
        "evaluations": result.evaluations,
        "seconds": result.seconds,
        "ending": result.ending,
    }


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
