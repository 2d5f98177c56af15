"""One log for all the machines of a plan."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

from solver.files.failure_log.history import History, read_history, settle_faults
from solver.files.failure_log.machines import Logged, filters_for, logged_machines, plans_name
from solver.files.failure_log.recipe import LogRecipe
from solver.files.tables.layout import Table
from solver.files.tables.recipe import Check, Filter, Findings, Option, counted, kept_rows, some_of
from solver.plan.document import Plan


class Histories(NamedTuple):
    by_machine: dict[int, History]  # those that a law could be fitted to
    findings: Findings


def read_histories(table: Table, recipe: LogRecipe, plan: Plan, selected: int | None = None) -> Histories:
    """Each machine from its own rows, in its own hours. Rows that name none of them are the `selected` one's."""
    several = len(plan.machines) > 1
    rows_of, others = _spellings(table, recipe, plan) if several else ({}, [])
    if rows_of:
        return _of_each(table, recipe, plan, rows_of, others)
    if several and table.rows and (selected is None or len(others) > 1):
        findings, names = Findings(), some_of(plan.problem.names)
        named = f"The log names {some_of(others)}" if others else "The log names no machine"
        findings.ask("machine", f"{named}, and the plan has {names}. Only one machine's rows can be used.")
        return Histories({}, findings)
    history = read_history(table, recipe, plan.time_unit, plan.problem.clocks[selected or 0])
    if several:
        history.findings.notes.append(f"The log is taken to be that of {plan.problem.names[selected or 0]}.")
    return Histories({selected or 0: history} if history.fits else {}, history.findings)


def _spellings(table: Table, recipe: LogRecipe, plan: Plan) -> tuple[dict[int, set[Logged]], list[str]]:
    """How the rows that are kept name each machine of the plan, and the other names in them."""
    if "machine" not in recipe.columns:
        return {}, []
    found, others = defaultdict(set), []
    for logged in dict.fromkeys(logged_machines(table, recipe, kept_rows(table, recipe.filters))):
        if name := plans_name(plan, logged):
            found[plan.problem.machine_index(name)].add(logged)
        else:
            others += [str(logged)] if logged.name else []
    return dict(sorted(found.items())), others


def _of_each(
    table: Table, recipe: LogRecipe, plan: Plan, rows_of: dict[int, set[Logged]], others: list[str]
) -> Histories:
    findings, fitted, said_of = Findings(), {}, defaultdict(list)
    doubts: dict[tuple[str, ...], list[tuple[str, Check]]] = defaultdict(list)
    for machine, spellings in rows_of.items():
        own = replace(recipe, filters=(*recipe.filters, *filters_for(recipe, spellings)))
        history = read_history(table, own, plan.time_unit, plan.problem.clocks[machine], one_machine=True)
        findings.readings |= history.findings.readings
        findings.set_aside += history.findings.set_aside
        findings.faults += history.findings.faults
        for setting, text, options in history.findings.questions:
            is_new = all(setting != other.setting for other in findings.questions)
            if is_new and (options or setting not in ("nothing", "skip_bad")):
                findings.ask(setting, text, *options)
        for note in history.findings.notes:
            said_of[note].append(plan.problem.names[machine])
        for check in history.findings.checks:
            doubts[tuple(option.flag for option in check.options)].append((plan.problem.names[machine], check))
        _check_lines(table, recipe, spellings, findings)
        if history.fits:
            fitted[machine] = history
    findings.set_aside = list(dict.fromkeys(findings.set_aside))
    settle_faults(findings, recipe, len(kept_rows(table, recipe.filters)) - len(findings.set_aside))
    for (name, check), *alike in doubts.values():  # one answer settles the same doubt for all machines
        differing = [other for other, like in alike if like.text != check.text]
        text = check.text if alike and not differing else f"{name}: {check.text}"
        findings.check(text + f" Likewise for {some_of(differing)}." * bool(differing), *check.options)
    findings.notes += [note if len(of) == len(rows_of) else f"{some_of(of)}: {note}" for note, of in said_of.items()]
    if unnamed := sum(table.column(recipe.columns["machine"])[row] == "" for row in kept_rows(table, recipe.filters)):
        findings.notes.append(f"Not used, since they name no machine: {counted(unnamed, 'row')}.")
    if others:
        findings.notes.append(f"The plan has no such machine, so the rows of {some_of(others)} are not used.")
    if findings.questions:
        return Histories({}, findings)
    if not fitted:
        findings.ask("nothing", "A time between failures takes two stops of one machine, and no machine has them.")
    elif rest := [name for machine, name in enumerate(plan.problem.names) if machine not in fitted]:
        findings.notes.append(f"The log gives no time between failures for {some_of(rest)}, so nothing changes there.")
    return Histories(fitted, findings)


def _check_lines(table: Table, recipe: LogRecipe, spellings: set[Logged], findings: Findings) -> None:
    """The plan has one machine of this name, and the log one on each of several lines."""
    if len(lines := {logged.key[1]: logged.line for logged in sorted(spellings) if logged.line}) < 2:
        return
    column = recipe.columns["line"]
    options = [
        Option(
            f"Only {line:.30}",
            f'--where "{table.headers[column]}={line}"',
            {"filters": (*recipe.filters, Filter(column, frozenset([line])))},
        )
        for line in list(lines.values())[:3]
    ]
    findings.check(
        f"The log has a {min(spellings).name} on each of {some_of(lines.values())}, and the plan has one. "
        "It gets a law for all of them together.",
        Option("All together"),
        *options,
    )
