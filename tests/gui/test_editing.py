import pytest
from PySide6.QtCore import QItemSelection, QItemSelectionModel, QLocale, Qt
from PySide6.QtWidgets import QApplication, QLabel

from gui.formats import Formats, number, parse_number
from gui.tables.job_columns import COLUMN, COLUMNS, retyped
from solver import InputError, load_plan
from solver.model.calendar import SHIFT_PRESETS
from tests.plans import CALENDAR, EXAMPLES, plan_of

FAST = {"duration": 60, "compression_rate": 0.5, "max_resource": 40, "resource_cost": 3}


def select(desk, first, last):
    desk.table.setFocus()
    desk.table.setCurrentIndex(desk.table.cell(*first))
    block = QItemSelection(desk.table.cell(*first), desk.table.cell(*last))
    desk.table.selectionModel().select(block, QItemSelectionModel.SelectionFlag.ClearAndSelect)


def paste(desk, text):
    QApplication.clipboard().setText(text)
    desk.press("Ctrl+V")


@pytest.mark.parametrize(
    "key, text, message",
    [
        ("duration", "soon", "'soon' is not a duration"),
        ("duration", "-5", "Must be at least 0"),
        ("duration", "0", "Must be more than 0"),
        ("duration", "15", "A job of 15 min cannot be shortened by 20 min"),
        ("saved", "100%", "A job of 1 h cannot be shortened by 1 h"),
        ("price", "inf", "is not a number"),
        ("id", "B", 'Another job is already called "B"'),
        ("id", "", "Must not be empty"),
        ("due", "27/03/2026", "A date needs working hours"),
        ("position", "2", 'Job "B" is already pinned to place 2'),
    ],
)
def test_a_wrong_value_is_explained_beside_its_cell(desk, key, text, message):
    desk.start(plan := plan_of(FAST, {"duration": 5, "position": 2, "due": 9}))
    desk.type_cell("A", key, text)
    assert desk.plan is plan and message in desk.table.bubble.text() and desk.table.bubble.isVisible()


def test_a_wrong_value_is_explained_beside_its_field(desk):
    desk.start(plan := plan_of(5, breakdown={"distribution": "empirical", "times": [50]}))
    age = desk.field("age")
    desk.type(age.entry, "2 h")
    assert desk.plan is plan and age.entry.text() == "2 h"
    assert age.hint.text() == "By its failure law the machine cannot reach an age of 120. Still using 0."
    desk.type(age.entry, "0:30")
    assert (desk.plan.machines[0].age, age.entry.text(), age.hint.property("role")) == (30, "30", "hint")
    desk.press("Ctrl+Z")
    assert desk.plan is plan and age.entry.text() == "0"


def test_speed_ups_in_a_schedulers_terms(desk):
    desk.start(plan_of(FAST))
    assert [desk.table.cell("A", key).data() for key in ("saved", "price")] == ["20", "6"]
    desk.type_cell("A", "saved", "25%")
    desk.type_cell("A", "price", "10")
    assert (desk.plan.jobs[0].max_resource, desk.plan.jobs[0].resource_cost) == (30, 5)


def test_sort_duplicate_and_delete(desk):
    desk.start(plan_of(*({"id": f"J{n}", "duration": n % 4 + 1} for n in (10, 9, 2))))
    desk.table.sortByColumn(0, Qt.SortOrder.AscendingOrder)
    assert desk.table.jobs.ids == ["J2", "J9", "J10"] and not desk.document.modified
    desk.type_cell("J2", "id", "Z")
    assert desk.table.jobs.ids == ["Z", "J9", "J10"]
    select(desk, ("J9", "id"), ("J10", "id"))
    desk.press("Ctrl+D")
    assert [(job.id, job.duration) for job in desk.plan.jobs[3:]] == [("J11", 2), ("J12", 3)]
    select(desk, ("Z", "id"), ("J9", "duration"))
    desk.press("Del")
    assert desk.plan.ids == ("J10", "J11", "J12")


def test_copy_and_paste_as_a_spreadsheet_does(desk):
    desk.start(plan_of({"id": "=A1", "duration": 1 / 3}, FAST))
    select(desk, ("=A1", "id"), ("B", "price"))
    desk.press("Ctrl+C")
    copied = QApplication.clipboard().text()
    assert copied == "'=A1\t0.333333333333\t\t\t\nB\t60\t\t20\t6\n"
    desk.press("Ctrl+V")
    assert not desk.document.modified

    select(desk, ("B", "id"), ("B", "id"))
    paste(desk, 'B\t1:30\r\n"C ""2"""\t2 h\r\nD\t7,5\r\n')
    assert [(job.id, job.duration) for job in desk.plan.jobs[1:]] == [("B", 90), ('C "2"', 120), ("D", 7.5)]
    select(desk, ("B", "saved"), ("D", "saved"))
    paste(desk, "10%\r\n")
    assert [job.most_saved for job in desk.plan.jobs[1:]] == [9, 12, 0.75]
    assert desk.document.history.count() == 2

    before = desk.plan
    select(desk, ("B", "duration"), ("B", "duration"))
    paste(desk, "x\n50\n-1\n")
    assert desk.plan is before
    assert [line[:16] for line in desk.table.bubble.text().splitlines()[:2]] == ["B, Duration (min", "D, Duration (min"]


def test_the_table_shows_the_columns_in_use_and_offers_the_rest(desk):
    desk.start(plan_of({"duration": 5, "family": "steel"}))
    assert desk.table.shown_keys == ["id", "duration", "due", "family"]
    desk.window.jobs.columns.aboutToShow.emit()
    next(action for action in desk.window.jobs.columns.actions() if action.text() == "Weight").trigger()
    assert desk.table.shown_keys[-1] == "weight"


def test_working_hours_from_a_preset_and_undo_of_everything(desk):
    desk.start(first := plan_of({"duration": 1200, "family": "a"}, {"duration": 60, "family": "b"}))

    def hours(dialog):
        dialog.zone.setCurrentText("Nowhere")
        dialog.accept()
        assert dialog.fault.text().startswith("Time zone: 'Nowhere' is not a known")
        dialog.zone.setCurrentText("Europe/Berlin")
        desk.bot.keyClick(dialog.preset, Qt.Key.Key_Down)
        desk.type(dialog.days["sat"], "6-12, 11-14")
        assert dialog.fault.text().startswith("Shifts, Saturday: the shift 11:00–14:00 overlaps")
        dialog.closed.add_button.click()
        desk.type(dialog.days["sat"], "")

    def changeovers(dialog):
        assert not dialog.times.setData(dialog.times.index(0, 1), "-3") and "From a to b" in dialog.fault.text()
        dialog.times.setData(dialog.times.index(0, 1), "0:25")
        dialog.accept()

    desk.with_dialogs(desk.actions.working_hours.trigger, hours)
    desk.with_dialogs(desk.actions.planned_stop.trigger, lambda dialog: dialog.accept())
    desk.with_dialogs(desk.actions.changeovers.trigger, changeovers)
    calendar = desk.plan.calendar
    assert calendar.shifts == SHIFT_PRESETS["Two shifts"] and len(calendar.closed) == len(calendar.stops) == 1
    assert desk.plan.lanes[0].setup.tolist() == [0, 25]
    desk.type_cell("B", "due", "31/12/2099 14:00")
    desk.field("name")
    desk.bot.keyClick(desk.window.shop.content().costs.unit, Qt.Key.Key_Down)
    last = desk.plan
    assert (last.time_unit, last.jobs[0].duration, last.jobs[1].due) == ("hours", 20, "2099-12-31T14:00")

    for _ in range(20):
        desk.press("Ctrl+Z")
    assert desk.plan == first and not desk.document.modified
    for _ in range(20):
        desk.press("Ctrl+Y")
    assert desk.plan == last


@pytest.mark.parametrize("index", range(1, 5))
def test_each_failure_law_can_be_chosen_and_is_plotted(desk, index):
    desk.start(plan_of(60))
    panel = desk.window.shop.content().machine
    desk.field("repair_base")
    panel.law.setCurrentIndex(index)
    panel.law.activated.emit(index)
    assert desk.plan.machines[0].breakdown.mean_life() == pytest.approx(2400, rel=0.15)
    failed = panel.curve.plotItem.listDataItems()[0].yData
    assert (failed[0], failed[-1] > 95) == (0, True)


def test_every_parameter_of_the_paper_can_be_set(desk):
    desk.start(plan_of(5))
    panel = desk.window.search
    assert not desk.field("population", panel).entry.isVisible()
    desk.click(panel.advanced)
    assert set(panel.rows) == set(type(desk.plan.search).model_fields) - {"algorithm"}
    desk.type(panel.rows["simulate_ratio"].entry, "0.3")
    desk.type(panel.rows["population"].entry, "50.5")
    assert desk.plan.search.simulate_ratio == 0.3 and "whole number" in panel.rows["population"].hint.text()


@pytest.mark.parametrize(
    "locale", ["en_US", "en_GB", "de_DE", "fr_FR", "de_CH", "sv_SE", "ko_KR", "hu_HU", "ar_EG", "C"]
)
def test_what_a_cell_shows_for_editing_reads_back_in_any_locale(locale):
    QLocale.setDefault(QLocale(locale))
    plan = load_plan(EXAMPLES / "small-shop.matchup")
    formats, blank = Formats(plan), plan_of(1e6, calendar=CALENDAR).jobs[0]
    assert len(plan.jobs) == 24
    for job in plan.jobs:
        cells = {column.key: column.entry(job, formats) for column in COLUMNS}
        assert retyped(blank.replace(details=job.details), cells, formats) == job
    assert [parse_number(number(value, 12)) for value in (1234.5, 1.234, 1e-7, 123456789)] == [
        1234.5,
        1.234,
        1e-7,
        123456789,
    ]
    with pytest.raises(InputError, match="not a date"):
        COLUMN["due"].read("2026-02-31", {}, formats)


@pytest.mark.parametrize(
    "locale, text, value",
    [("en_GB", "1,234", 1234), ("de_DE", "1,234", 1.234), ("de_DE", "1.234,5", 1234.5), ("de_DE", "1.5", 1.5)],
)
def test_a_typed_number_is_read_as_the_locale_has_it(locale, text, value):
    QLocale.setDefault(QLocale(locale))
    assert parse_number(text) == value


def test_markup_in_a_name_stays_text(desk):
    desk.start(plan_of({"id": "<b>A</b>", "duration": 5, "due": 6}, name="<img src=x>"))
    desk.window.planning.break_at(1)
    desk.settle()
    showing = [each for each in desk.window.findChildren(QLabel) if "<b>" in each.text()]
    assert showing and all(each.textFormat() == Qt.TextFormat.PlainText for each in showing)
    desk.window.reveal(desk.window.schedule)
    assert "&lt;b&gt;A" in desk.window.schedule.rows.index(0, 1).data(Qt.ItemDataRole.ToolTipRole)
