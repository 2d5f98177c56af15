"""The command that fits failure laws to a log."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from solver.cli import table_options as options
from solver.cli.console import AsJson, machine_index, print_json, print_table, warn
from solver.files.plan_file import load_plan, save_plan
from solver.files.reading.command_times import command_duration
from solver.model.data import InputError, reading, within
from solver.model.failure import FailureLaw
from solver.model.units import SYMBOL, TimeUnit, convert
from solver.plan.new import new_plan
from solver.reliability.fitting import law_title
from solver.reliability.habits import habit, median_life

if TYPE_CHECKING:
    from solver.files.failure_log.history import History


def fit(
    path: Annotated[
        Path, typer.Argument(metavar="LOG", help="Times between failures, or a row for each stop.", readable=False)
    ],
    output: options.Output = None,
    into: Annotated[
        Path | None,
        typer.Option(
            metavar="PLAN", help="Use this plan's unit and working hours; -o saves it with the result.", readable=False
        ),
    ] = None,
    sheet: options.SheetName = None,
    header_row: options.HeaderRow = None,
    columns: options.Columns = None,
    where: options.Where = None,
    unit: options.Unit = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    date_cells: options.DateCells = None,
    colon: options.Colon = None,
    encoding: options.Encoding = None,
    stray_quote: options.StrayQuote = None,
    least: Annotated[str, typer.Option(metavar="D", help="Leave out stops shorter than this, like 5min.")] = "0",
    until: Annotated[
        str | None, typer.Option(metavar="DATE", help="The log is complete up to this time, or `now`.")
    ] = None,
    wall_clock: Annotated[
        bool, typer.Option("--wall-clock", help="Count every hour, not the log's running hours or the plan's shifts.")
    ] = False,
    machine: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this machine of --into. By default each that the log names."),
    ] = None,
    law: Annotated[
        Literal["exponential", "weibull", "lognormal", "empirical"] | None,
        typer.Option(help="The law that -o saves. By default the suggested one."),
    ] = None,
    skip_bad: options.SkipBad = False,
    as_json: AsJson = False,
    stops: Annotated[
        Literal["breakdowns", "unplanned", "all"] | None,
        typer.Option(help="The rows that are failures. Unplanned ones include waiting and unspecified maintenance."),
    ] = None,
    accept_guesses: options.AcceptGuesses = False,
) -> None:
    """Fit failure laws to a machine's log, and suggest the likeliest that the log bears out."""
    from solver.files.failure_log.cell import Histories, read_histories
    from solver.files.failure_log.fields import VOCABULARY, guess_recipe
    from solver.files.failure_log.history import read_history, with_history
    from solver.files.failure_log.recipe import FIELDS, LogRecipe
    from solver.files.tables.memory import plans_recipe, with_recipe

    if output and not into:
        raise InputError("needs --into, the plan to put the result into", ("-o",))
    if machine is not None and not into:
        raise InputError("needs --into, the plan that has it; --where chooses rows of the log", ("--machine",))
    plan = load_plan(into) if into else None
    bare = options.unit_named(unit)

    def unit_for(recipe: LogRecipe) -> TimeUnit:
        """Plain times between failures stay as they are, and so do the repairs beside them."""
        timed = [recipe.columns[f] for f in ("time", "duration") if f in recipe.columns and "time" in recipe.columns]
        named = [unit for column in timed if (unit := table.units[column])]
        return plan.time_unit if plan else recipe.unit or (named[0] if named else "minutes")

    def with_flags(guess: LogRecipe) -> LogRecipe:
        guess = replace(guess, unit=bare or guess.unit)
        unit = unit_for(guess)
        return replace(
            options.with_notation(guess, decimal, date_order, date_cells, colon, stray_quote),
            filters=options.given_filters(table, where),
            skip_bad=skip_bad,
            least_seconds=convert(command_duration(least, unit, "--least"), unit, "seconds"),
            wall_clock=wall_clock,
            stops=stops or guess.stops,
            until=options.moment(until, "--until", date_order),
        )

    def read(recipe: LogRecipe) -> Histories:
        if plan:
            return read_histories(table, recipe, plan, selected)
        history = read_history(table, recipe, unit_for(recipe), in_own_unit=True)
        return Histories({0: history}, history.findings)

    with reading(path):
        table = options.table_in(options.open_sheets(path, encoding), VOCABULARY, ("time", "start"), sheet, header_row)
        given = options.given_columns(table, columns, FIELDS, {"start": "start_time", "end": "end_time"})
        selected = None if plan is None or machine is None else machine_index(plan, machine)
        earlier = plans_recipe(plan, table, LogRecipe) if plan and not given else None
        recipe, found = options.settled(with_flags(earlier or guess_recipe(table, given)), read, accept_guesses)
        histories, findings = found
        target = plan or new_plan(unit_for(recipe))
        result_unit = None if any(each.runs.in_own_unit for each in histories.values()) else target.time_unit
        options.report(table, recipe, findings)
        if selected is not None:
            if selected not in histories:
                raise InputError(f"the log gives no time between failures for {machine}", ("--machine",))
            histories = {selected: histories[selected]}
        whole_cell = len(target.machines) > 1 and selected is None
        for index, history in histories.items():
            with within(*[target.problem.names[index]] * whole_cell):
                chosen = _chosen(history, law)
                if plan and output:
                    plan = with_history(plan, history, chosen, on=index)
            for warning in history.warnings:
                warn(f"{target.problem.names[index]}: {warning}" if whole_cell else warning)
        if plan and output:
            save_plan(with_recipe(plan, table, recipe), output)
    by_name = {target.problem.names[index]: history for index, history in histories.items()}
    if as_json:
        facts = {name: _facts(history, result_unit) for name, history in by_name.items()}
        print_json({"machines": facts, "time_unit": result_unit} if whole_cell else next(iter(facts.values())))
        return
    for place, (name, history) in enumerate(by_name.items()):
        if whole_cell:
            print("\n" * bool(place) + name)
        _print(history, result_unit)


def _chosen(history: "History", name: str | None) -> FailureLaw:
    if name and name not in history.laws:
        raise InputError(f"this log gives no {name} law, only {', '.join(history.laws)}", ("--law",))
    return history.laws[name or history.suggested]


def _parameters(law: FailureLaw) -> dict[str, Any]:
    return law.model_dump(exclude={"distribution"})


def _facts(history: "History", unit: TimeUnit | None) -> dict[str, Any]:
    assert history.fits
    fits, runs = history.fits, history.runs
    return {
        "best": fits.best,
        "fits": {name: _parameters(fit.law) | {"aic": fit.aic} for name, fit in fits.by_name.items()},
        "time_unit": unit,
        "failures": len(runs.failures),
        "still_running": len(runs.running),
        "mean_repair": history.mean_repair,
        "age": runs.age,
        "suggested": history.suggested,
        "log": history.life._asdict(),
        "laws": {
            name: {"mean": law.mean_life(), "median": median_life(law), "habit": habit(law)}
            | {"far_off": name in history.far_off}
            for name, law in history.laws.items()
        },
    }


def _print(history: "History", unit: TimeUnit | None) -> None:
    assert history.fits
    fits, runs, life = history.fits, history.runs, history.life

    def remarks(name: str) -> str:
        said = {"best": name == fits.best, "far off": name in history.far_off}
        said["suggested"] = name == history.suggested != fits.best
        return ", ".join(word for word, holds in said.items() if holds)

    rows: list[tuple[object, ...]] = []
    for name, fit in fits.by_name.items():
        parameters = ", ".join(f"{key} {value:.6g}" for key, value in _parameters(fit.law).items())
        rows.append((name, parameters, fit.law.mean_life(), median_life(fit.law), fit.aic, remarks(name)))
    rows.append(("the log", "", life.mean or "", life.median or "", "", remarks("empirical")))
    symbol = f" ({SYMBOL[unit]})" if unit else ""
    print_table(["Law", "Parameters", f"Mean{symbol}", f"Median{symbol}", "AIC", ""], rows)
    print(f"\nBy the {law_title(history.suggested)} law, the machine {habit(history.laws[history.suggested])}.")
    print(f"Times to failure: {len(runs.failures):,}. Still running: {len(runs.running):,}.")
    for label, value in (("Mean repair time", history.mean_repair), ("Age of the machine", runs.age)):
        if value is not None:
            print(f"{label}: {value:,.2f}{f' {unit}' * bool(unit)}.")
    if not unit:
        print("The log names no unit, so these times are in its own.")
