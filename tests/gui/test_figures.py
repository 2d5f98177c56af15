"""The key figures, the offers beside them, and how lateness and costs are written."""

import pytest
from PySide6.QtCore import QLocale

from gui.formats import cost
from gui.tables.standing import Standing
from solver import save_plan
from tests.gui.desk import pdf_pages
from tests.plans import CALENDAR, plan_of


def failing(mean, **fields):
    jobs = [{"duration": 100, "due": due, "family": family} for due, family in ((1000, "x"), (225, "y"), (250, "y"))]
    law = {"distribution": "exponential", "mean": mean}
    machine = {"resumes": True, "changeover": 10} | fields.pop("machine", {})
    return plan_of(*jobs, machine=machine, costs={"match_up": 0, "late": 1}, breakdown=law, **fields)


def figures(desk):
    cells = desk.window.results.figures.cells
    shown = [place for line, place in sorted(cells) if line == 0 and place and not cells[0, place].isHidden()]
    return {cells[0, place].text().replace("\n", " "): cells[1, place].text() for place in shown}


def offered(desk):
    return {line.take.text(): line for line in desk.window.results.offers.lines.values() if line.isVisible()}


def test_the_figures_lead_with_the_orders_and_costs_carry_the_currency(desk):
    desk.start(failing(210, currency="<b>"))
    shown = figures(desk)
    assert list(shown) == [
        "Orders late",
        "Expected late",
        "Setups",
        "Finish",
        "Total",
    ]
    desk.window.resize(2400, 720)
    desk.bot.waitUntil(lambda: len(figures(desk)) == 7)
    shown = figures(desk)
    # C is late as planned, and B survives one failure of the one that it expects: 1 + (1 − 2/e) of 3.
    assert list(shown.values())[:5] == ["1 of 3", "about 1", "10 min", "310 min", "<b>680"]
    assert desk.workspace.analysis.current.in_force.expected_late == pytest.approx(1.26, abs=0.04)
    desk.window.planning.break_at(50)
    desk.settle()
    assert desk.window.breakdown.cards["cheapest"].cost.text() == "<b>10.00"
    list(desk.window.output.report().write_pdf(path := desk.folder / "plan.pdf"))
    assert "lateness <b>10.00" in pdf_pages(path)[0]


@pytest.mark.parametrize(
    "locale, currency, amount, text",
    [
        ("en_GB", "", 2300, "2,300"),
        ("en_US", "$", -12.5, "-$12.50"),
        ("en_GB", "CHF", 2300, "CHF\xa02,300"),
        ("de_DE", "€", 2300, "2.300\xa0€"),
        ("de_DE", "%1", -2300, "-2.300\xa0%1"),
    ],
)
def test_the_locale_places_the_currency(locale, currency, amount, text):
    QLocale.setDefault(QLocale(locale))
    assert cost(amount, currency) == text


def test_each_order_shows_its_safe_end(desk):
    desk.start(failing(210))
    # Nine times in ten, A meets at most one failure of 10 minutes.
    assert desk.listed("end", "safe_end")[0] == ("100.0", "110.0")
    assert "Safe end 110 min" in desk.gantt.tip_at(desk.bar("A").center())
    list(desk.window.output.report().write_pdf(path := desk.folder / "plan.pdf"))
    assert "1 A 0.0 100.0 1,000.0 100% 110.0" in pdf_pages(path)[0]


@pytest.mark.parametrize(
    "duration, due, status",
    [
        (970, "2026-03-30", "1 day late"),  # ten working minutes, on Tuesday
        (490, "2026-03-27", "3 days late"),  # over a weekend
        (490, "2026-03-27T15:00", "3 days late"),  # by the calendar, whatever the time of day
        (970, "2026-03-30T15:30", "1 day late"),
        (970, 960, "1 day late"),
        (960, "2026-03-30T15:30", "30 min late"),  # on the day itself
        (960, "2026-03-30", "yes"),
    ],
)
def test_lateness_is_counted_as_a_customer_would(duration, due, status):
    assert Standing(plan_of({"duration": duration, "due": due}, calendar=CALENDAR).timetable).status(0) == status


def test_an_order_that_ends_at_midnight_ends_on_the_day_before():
    plan = plan_of({"duration": 2880, "due": "2026-03-02"}, calendar={"start": "2026-03-02T00:00"})
    assert Standing(plan.timetable).status(0) == "1 day late"


def test_one_click_counts_every_failure_and_one_allows_buffers(desk):
    desk.start(first := failing(210))
    assert "counts only the first" in desk.window.results.outlook.text()
    switch, buffers = offered(desk).values()
    assert "guesses 100 for a late order, 12.00 for a machine hour and repairs that vary" in switch.words.text()
    assert "but finish no order sooner. This guesses 50.00 for an hour off plan" in buffers.words.text()
    desk.click(switch.take)
    desk.settle()
    assert desk.plan.risk.failures == "all" and list(offered(desk)) == ["Allow buffers"]
    assert "first" not in desk.window.results.outlook.text()
    desk.click(buffers.take)
    desk.settle()
    assert desk.plan.risk.buffers and desk.plan.costs.match_up == 50 / 60 and not offered(desk)
    for _ in range(2):
        desk.actions.undo.trigger()
    assert desk.plan == first


def test_nothing_is_offered_without_cause_or_after_a_no(desk):
    desk.start(plan_of(30))
    assert not offered(desk)
    desk.start(failing(2000))
    assert list(offered(desk)) == ["Allow buffers"]
    desk.click(offered(desk)["Allow buffers"].dismiss)
    desk.type_cell("A", "duration", "90")
    desk.settle()
    desk.window.reveal(desk.window.results)
    assert not offered(desk)


@pytest.mark.parametrize("failures", ["first", "all"])
def test_a_plan_that_cannot_be_replayed_is_shown_and_printed_without_chances(desk, matchup, failures):
    desk.start(plan := failing(2, machine={"resumes": False}, risk={"failures": failures}))
    assert "interrupted 1,000 times" in desk.window.results.outlook.text()
    assert figures(desk)["Orders late"] == "1 of 3" and ("Total" in figures(desk)) == (failures == "first")
    save_plan(plan, path := desk.folder / "plan.matchup")
    assert matchup("export", path, "-o", desk.folder / "plan.pdf")[0] == 0
    page = " ".join(pdf_pages(desk.folder / "plan.pdf")[0].split())
    assert (
        "There are no chances of being on time" in page
        and "2 B 100.0 210.0 225.0 yes" in page
        and "Safe end" not in page
    )
