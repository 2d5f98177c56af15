"""How far the floor's sheets reach, and the papers for setters, outside work and an order. It starts on a Friday."""

import re
from datetime import date

import pytest
from PySide6.QtPrintSupport import QPrintDialog
from PySide6.QtWidgets import QToolBar

from gui.commands.printer import Choices
from gui.tables.horizon import last_day
from gui.views.headless import write_pdf
from solver import save_plan
from solver.model.calendar import SHIFT_PRESETS
from solver.plan.floor.advancing import as_planned, started_from_now
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, plan_of, routed_plan

HOUR, DAY = 60, 24 * 60


def shop():
    routings = {
        "A": [("Saw", 60), ("Mill", 60, {"setup": 30, "name": "Rough"}), ("Plater", 16 * HOUR), ("Saw", 30)],
        "B": [("Lathe", 120, {"setup": 120}), ("Mill", 20 * HOUR, {"setup": 45})],
        "C": [("Mill", 10, {"setup": 15})],
    }
    machines = {"Plater": {"unlimited": True}} | {name: {"setters": "Setters"} for name in ("Mill", "Lathe")}
    flange = {"name": "Flange", "quantity": 40, "due": "2026-04-02", "details": {"Customer": "Acme", "Part": "77-120"}}
    return routed_plan(
        routings, machines, orders={"A": flange}, crews=[{"name": "Setters", "size": 2}], calendar=CALENDAR
    )


@pytest.fixture
def printed(tmp_path):
    """The pages, each as one line."""

    def of(plan, sheet="operator", machine=None, **more):
        write_pdf(plan, path := tmp_path / "sheet.pdf", machine, sheet, **more)
        return [" ".join(page.split()) for page in pdf_pages(path)]

    return of


@pytest.mark.parametrize(
    "shifts, since, last",
    [
        ("One shift", 0, date(2026, 3, 30)),
        ("One shift", 3 * HOUR, date(2026, 3, 30)),
        ("One shift", 7 * HOUR, date(2026, 3, 31)),
        ("One shift", DAY, date(2026, 3, 31)),
        ("Two shifts", 7 * HOUR, date(2026, 3, 31)),
        ("Three shifts", 15 * HOUR, date(2026, 3, 31)),
        ("Round the clock", 0, date(2026, 3, 28)),
    ],
)
def test_two_days_are_working_days_and_one_that_is_mostly_over_is_not_among_them(shifts, since, last):
    assert last_day(plan_of(60, calendar=CALENDAR | {"shifts": SHIFT_PRESETS[shifts]}), 2, since) == last


def test_a_sheet_covers_two_days_and_says_what_comes_next(printed):
    plan = plan_of(*({"id": f"J{n}", "duration": 4 * HOUR} for n in range(9)), calendar=CALENDAR)
    (page,) = printed(plan)
    listed, _, after = page.partition("After this sheet: ")
    assert re.findall(r"J\d", listed) == ["J0", "J1", "J2", "J3"] and "Good Scrap Initials" in listed
    assert after.startswith("5 operations, beginning with J4 on Tue 31 Mar 08:00.")
    assert "J8" in " ".join(printed(plan, days=None))


def test_a_row_says_where_the_parts_come_from_and_go_to(printed):
    (saw,), (mill,) = (printed(shop(), machine=name) for name in ("Saw", "Mill"))
    assert "Stores Mill Fri 09:00" in saw
    assert all(
        text in mill for text in ("A-2 Acme Rough 77-120 Flange 40 30 min 1 h", "Saw Fri 09:00 Plater Fri 10:30")
    )
    assert "Lathe Fri 12:00 Shipping" in mill


def test_a_step_that_has_gone_into_the_history_is_still_where_the_parts_come_from(printed):
    plan = shop()
    plan = started_from_now(plan, [as_planned(plan, HOUR, machine) for machine in range(4)])
    assert "A-1" not in plan.ids and "Saw done Plater" in printed(plan, machine="Mill")[0]
    assert re.search(r"1 A-1 Saw done 2 Rough", printed(plan, "route", orders=["A"])[0])


def test_everyone_gets_a_sheet_and_a_supplier_gets_none(printed):
    titles = [re.match(r".*?(sheet|list|collect)", page)[0] for page in printed(shop())]
    operators = [f"{name}: operator's sheet" for name in ("Lathe", "Saw", "Mill")]  # as the work flows
    assert titles == [*operators, "Setters: setup list", "Outside work: send and collect"]


def test_the_setters_list_runs_by_time_and_gives_nobody_two_setups_at_once(printed):
    (page,) = printed(shop(), "setter")
    assert re.findall(r"(\d\d:\d\d) (\d) (\w+) (\w-\d)", page) == [
        ("08:00", "1", "Lathe", "B-1"),
        ("09:00", "2", "Mill", "A-2"),
        ("12:00", "2", "Mill", "B-2"),
    ]
    assert "3 setups, 3.2 h in all" in page and "After this list: 1 setup." in page


def test_outside_work_is_sent_and_collected_and_what_is_away_stays_listed(printed):
    (page,) = printed(plan := shop(), "outside")
    assert "10:30 Send Plater A-3" in page and "Mill Fri 10:30 Tue 31 Mar" in page and "Collect" not in page
    assert "10:30 Collect Plater A-3" in printed(plan, "outside", days=3)[0]
    plan = started_from_now(plan, [as_planned(plan, 3 * HOUR, machine) for machine in range(4)])
    (page,) = printed(plan, "outside")
    assert "Still away" in page and "Tue 31 Mar 10:30 Collect" in page and "Send" not in page


def test_a_route_card_has_every_step_and_its_order(matchup, tmp_path):
    save_plan(shop(), path := tmp_path / "shop.matchup")
    pdf = tmp_path / "card.pdf"
    assert matchup("export", path, "-o", pdf, "--order", "A")[0] == 0
    (page,) = (" ".join(each.split()) for each in pdf_pages(pdf))
    assert re.findall(r"\w-\d\b", page) == ["A-1", "A-2", "A-3", "A-4"]
    assert all(text in page for text in ("Route card: A", "Acme", "77-120 Flange", "Thu 2 Apr", "Good Scrap Initials"))
    assert matchup("export", path, "-o", pdf, "--sheet", "route")[0] == 0 and len(pdf_pages(pdf)) == 3
    code, _, error = matchup("export", path, "-o", pdf, "--order", "Z")
    assert code == 2 and '--order: "Z" is not among the open orders' in error


def test_a_list_that_would_be_empty_is_refused(matchup, tmp_path):
    save_plan(plan_of(10), path := tmp_path / "plan.matchup")
    code, _, error = matchup("export", path, "-o", tmp_path / "a.pdf", "--sheet", "outside")
    assert code == 2 and "there is no outside work to list" in error


def test_the_preview_chooses_what_is_printed_and_a_route_card_issues_nothing(desk, monkeypatch):
    monkeypatch.setattr("gui.commands.printer._SYSTEM_DIALOG", ())
    path = desk.folder / "printed.pdf"
    monkeypatch.setattr(QPrintDialog, "exec", lambda dialog: dialog.printer().setOutputFileName(str(path)) or 1)

    def printing(action, **chosen):
        def use(preview):
            for name, text in chosen.items():
                desk.choose(getattr(preview.findChild(Choices), name), text)
            preview.findChild(QToolBar).actions()[-1].trigger()

        desk.with_dialogs(action.trigger, use)
        return " ".join(" ".join(pdf_pages(path)).split())

    desk.start(shop())
    desk.document.select("B-2")
    assert printing(desk.actions.route_card).startswith("Route card: B") and not desk.plan.issued
    text = printing(desk.actions.operator_sheet, whose="Setters", days="The whole plan")
    assert text.startswith("Setters: setup list") and "4 setups" in text and desk.plan.issued


def test_the_printed_schedule_goes_order_by_order_with_trouble_first(printed):
    plan = shop()
    orders = [order.replace(due="2026-03-27") if order.id == "B" else order for order in plan.orders]
    text = " ".join(printed(plan.replace(orders=orders), "planner"))
    table, _, steps = text.partition("The steps of each order")
    assert "1 of 2 orders on time, 1 late" in table and "7 operations of 3 orders" in table
    assert re.search(r"B Fri 27 Mar Wed 1 Apr 5 days late .* A Acme Flange Thu 2 Apr", table)
    assert re.findall(r"\w-\d\b", steps) == ["B-1", "B-2", "A-1", "A-2", "A-3", "A-4", "C-1"]


def test_paper_puts_no_price_on_a_plan_whose_costs_are_guesses(printed):
    assert "Operating cost" in printed(shop(), "planner")[0]
    assert "cost" not in " ".join(printed(shop().replace(guessed=["late"]), "planner"))
