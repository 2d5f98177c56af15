"""The import and failure log dialogs, on synthetic tables."""

import pytest
from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QApplication, QDialog, QFileDialog, QListWidget

from gui.dialogs.changeovers import ChangeoversDialog
from gui.dialogs.failure_log import FailureLogDialog
from gui.dialogs.import_changeovers import ChangeoverImportDialog
from gui.dialogs.import_jobs import ImportDialog
from solver.plan.edits.editing import with_values
from solver.plan.new import new_plan
from tests.solver.importing import INPUTS
from tests.solver.sheets import imported, write_xlsx


@pytest.fixture
def settled(qtbot):
    def settle(dialog):
        if not dialog.isVisible():
            qtbot.addWidget(dialog)
            dialog.show()
        qtbot.waitUntil(lambda: not dialog.busy, timeout=30_000)
        return dialog

    return settle


def accepted(dialog):
    dialog.ok.click()
    assert dialog.result() == QDialog.DialogCode.Accepted
    return dialog.result_edit(dialog.plan)


def shown(grid):
    model = grid.model()
    return [
        [model.index(row, column).data() for column in range(model.columnCount())] for row in range(model.rowCount())
    ]


def test_the_preview_is_what_is_imported_after_any_override(settled):
    dialog = settled(ImportDialog(new_plan(), "Job\tDuration\tOther\tDue\n<b>A\t5\t1,500\t03/04/2026"))
    assert not dialog.ok.isEnabled() and '"Due"' in dialog.banner.label.text()
    dialog.banner.buttons[1].click()
    dialog.mapping.columns["duration"].choose(2)
    settled(dialog).decimal.choose("comma")
    dialog.mapping.units["duration"].choose("hours")
    dialog.accept()
    assert dialog.isVisible(), "the preview is not yet that of the last choice"
    assert shown(settled(dialog).preview) == [["2", "<b>A", "1.5", "04/03/2026"]]
    assert dialog.mapping.readings["duration"].text() == "Read as hours, decimal comma"
    (job,) = accepted(dialog).jobs
    assert (job.id, job.duration, job.due, dialog.is_new_plan, dialog.floor) == (
        "<b>A",
        1.5,
        "2026-03-04",
        True,
        None,
    )


def test_choices_are_remembered_but_bad_rows_are_shown_again(settled):
    text = "Ref,Machine,Xy\nA,M1,5\nB,M2,6\nC,M1,0"
    dialog = settled(ImportDialog(new_plan(), text))
    dialog.mapping.columns["duration"].choose(2)
    dialog.unit.choose("minutes")
    dialog.filters[0].values.choose(frozenset(["M1"]))
    assert shown(settled(dialog).left_out) == [["4", "Xy", "is 0, and a job must take some time"]]
    dialog.banner.buttons[1].click()
    plan = accepted(settled(dialog))
    assert plan.ids == ("A",)

    again = settled(ImportDialog(plan, text + "\nD,M1,7"))
    assert [row[2] for row in shown(again.preview)] == ["D", "A"] and not again.ok.isEnabled()


@pytest.mark.parametrize(
    ("choice", "ids", "finished"), [(None, "BC", ["A"]), ("keep", "ABC", []), ("remove", "BC", [])]
)
def test_tomorrows_export(settled, choice, ids, finished):
    dialog = settled(ImportDialog(imported("id,minutes\nA,5\nB,6").plan, "id,minutes\nB,8\nC,9"))
    assert [row[1:] for row in shown(dialog.preview)] == [
        ["New", "C", "9"],
        ["Changed", "B", "6 → 8"],
        ["Missing", "A", "5"],
    ]
    if choice:
        dialog.missing.choose(choice)
    plan = accepted(settled(dialog))
    assert (plan.ids, [each.job.id for each in plan.history.jobs], dialog.is_new_plan) == (tuple(ids), finished, False)


def test_start_from_now_with_nothing_missing_or_a_new_plan(settled):
    plan = imported("id,minutes\nA,5").plan
    dialog = settled(ImportDialog(plan, "id,minutes\nA,5"))
    dialog.floor.time.setText("2")
    dialog.floor.time.textEdited.emit("2")
    assert accepted(dialog).jobs == plan.jobs and accepted(dialog).now == 2
    dialog = settled(ImportDialog(plan, "id,minutes\nZ,5"))
    dialog.target.choose("new")
    assert accepted(settled(dialog)).ids == ("Z",) and dialog.is_new_plan


def test_several_values_can_be_kept(settled):
    def untick_the_first():
        picker = QApplication.activeModalWidget()
        picker.findChild(QListWidget).item(0).setCheckState(Qt.CheckState.Unchecked)
        picker.accept()

    dialog = settled(ImportDialog(new_plan(), "id,minutes,machine\nA,5,M1\nB,5,M2\nC,5,M3"))
    QTimer.singleShot(0, untick_the_first)
    dialog.filters[0].values.activated.emit(dialog.filters[0].values.findText("Several…"))
    assert accepted(settled(dialog)).ids == ("B", "C")


def test_an_empty_plan_keeps_its_machine(settled):
    dialog = settled(ImportDialog(with_values(new_plan(), "machine", wear_rate=0.01), "id,minutes\nA,5"))
    assert accepted(dialog).machines[0].wear_rate == 0.01 and not dialog.is_new_plan


def test_sheet_and_header_row(settled, tmp_path):
    def second_sheet(book):
        book.create_sheet("Next week").append(["Z", 9])
        book["Next week"].append(["Y", 8])

    dialog = settled(
        ImportDialog(new_plan(), write_xlsx(tmp_path / "w.xlsx", [["id", "minutes"], ["A", 5]], adjust=second_sheet))
    )
    dialog.sheet.setFocus()
    dialog.sheet.setCurrentIndex(1)
    dialog.sheet.activated.emit(1)
    assert [row[1] for row in shown(settled(dialog).preview)] == ["Z", "Y"]
    dialog.header_row.setValue(1)
    settled(dialog).mapping.columns["duration"].choose(1)
    press(settled(dialog), "Minutes")
    assert accepted(settled(dialog)).ids == ("Y",)


def test_a_file_that_cannot_be_read_and_closing_early(settled, qtbot, tmp_path):
    dialog = settled(ImportDialog(new_plan(), tmp_path / "gone.csv"))
    assert "gone.csv: cannot be read" in dialog.banner.label.text() and not dialog.ok.isEnabled()
    qtbot.addWidget(early := ImportDialog(new_plan(), "id,minutes\n" + "A,5\n" * 50_000))
    qtbot.keyClick(early, Qt.Key.Key_Escape)
    assert not early.busy and not early.result_edit(early.plan).jobs


@pytest.mark.parametrize(
    ("kind", "text"), [(ImportDialog, "id,minutes\nA,5"), (FailureLogDialog, "time (h),repair (h)\n5,1\n7,2")]
)
def test_tab_goes_all_the_way_round(settled, kind, text):
    dialog, visited = settled(kind(imported("id,minutes\nB,5").plan, text)), []
    if kind is ImportDialog:
        dialog.change_button.click()
    for _ in range(160):
        dialog.focusNextChild()
        visited.append(dialog.focusWidget())
    buttons = [button for button in dialog.buttons.buttons() if button.isVisible()]
    assert {dialog.header_row, dialog.unit, dialog.tabs.tabBar(), *buttons} <= set(visited[80:])


def test_typed_times(settled, qtbot):
    dialog = settled(FailureLogDialog(new_plan("hours"), None))
    assert not dialog.ok.isEnabled()
    qtbot.keyClicks(dialog.typed, "10, 20, 30+")
    qtbot.waitUntil(dialog.ok.isEnabled, timeout=30_000)
    assert (
        "Too few records" in dialog.banner.label.text() and len(dialog.result_view.chart.plotItem.listDataItems()) == 5
    )
    dialog.result_view.law.choose("exponential")
    assert accepted(dialog).machines[0].breakdown.mean == 30


def test_a_doubt_about_a_log_waits_for_its_answer(settled):
    rows = [
        f"2020-03-0{day} 08:00,{10 * day},{reason}" for day, reason in enumerate(["Jam", "Service", "Jam", "Jam"], 1)
    ]
    dialog = settled(FailureLogDialog(new_plan(), "\n".join(["Start,Downtime (min),Reason", *rows])))
    dialog.result_view.law.choose("exponential")
    assert dialog.banner.isVisible() and dialog.banner.label.text().startswith("Check") and not dialog.ok.isEnabled()
    dialog.banner.buttons[1].click()
    assert settled(dialog).stops.value == "breakdowns" and "Too few records" in dialog.banner.label.text()
    assert accepted(dialog).machines[0].repair_times == (10, 30, 40)


def test_one_name_on_two_lines_starts_on_one_of_them(settled):
    rows = [f"L{day % 2},Press,2020-03-0{day} 08:00,{day}" for day in range(1, 6)]
    dialog = settled(FailureLogDialog(new_plan(), "\n".join(["Line,Machine,Start,Downtime (min)", *rows])))
    assert [row.filter.values for row in dialog.filters] == [{"Press"}, {"L1"}]
    assert accepted(dialog).machines[0].repair_times == (1, 3, 5)


def test_a_report_by_shift_can_be_added_up(settled):
    dialog = settled(FailureLogDialog(new_plan(), INPUTS / "shift-report-not-a-log.csv"))
    for button in (0, 0):
        assert not dialog.ok.isEnabled()
        dialog.banner.buttons[button].click()
        settled(dialog)
    assert accepted(dialog).machines[0].breakdown.mean == 465 + 380


def test_a_log_of_stops(settled):
    rows = [f"Mill,2020-03-{day:02} 08:00,{length}" for day, length in ((2, 60), (3, 2), (5, 120), (9, 30))]
    dialog = settled(
        FailureLogDialog(new_plan(), "\n".join(["Machine,Start,Duration (min)", *rows, "Lathe,2020-03-04 08:00,9"]))
    )
    dialog.least.setValue(5)
    settled(dialog).result_view.law.choose("empirical")
    plan = accepted(dialog)
    assert (plan.machines[0].breakdown.times, plan.machines[0].repair_times, plan.machines[0].age) == (
        (71 * 60, 94 * 60),
        (60, 120, 30),
        0,
    )


def press(dialog, label):
    (button,) = (button for button in dialog.banner.buttons if button.text() == label)
    button.click()


def test_a_check_holds_the_import_until_it_is_answered(settled):
    text = "Job,Qty,Cycle time,Status\nA,100,0:45,O\nB,200,1:30,C"
    dialog = settled(ImportDialog(new_plan(), text))
    assert not dialog.ok.isEnabled() and dialog.banner.label.text().startswith("Check (1 of 2)")
    for answer in ("C is finished", "Minutes and seconds"):
        assert not settled(dialog).ok.isEnabled()
        press(dialog, answer)
    plan = accepted(settled(dialog))
    assert [(job.id, job.duration) for job in plan.jobs] == [("A", 75)]
    assert settled(ImportDialog(plan, text)).ok.isEnabled(), "the plan keeps the answers"


def test_a_weak_guess_is_asked_once(settled):
    text = "Job,Qty,Setup (h),Run time (h)\nA,500,0.5,4"
    press(dialog := settled(ImportDialog(new_plan(), text)), "For the whole job")
    plan = accepted(settled(dialog))
    assert [(job.setup, job.duration, plan.time_unit) for job in plan.jobs] == [(0.5, 4, "hours")]
    assert accepted(settled(ImportDialog(plan, text))).jobs == plan.jobs


def test_priorities_and_carried_columns(settled):
    text = "Job,Clerk,Priority,Minutes\nA,K1,1,30\nB,K2,2,20"
    dialog = settled(ImportDialog(new_plan(), text))
    dialog.carried.list.actions()[1].trigger()
    settled(dialog).priorities.fields["1"].setText("many")
    dialog.ok.click()
    assert dialog.isVisible() and dialog.priorities.fault.isVisible()
    dialog.priorities.fields["1"].setText("120")
    dialog.priorities.fields["1"].editingFinished.emit()
    assert shown(settled(dialog).preview)[0] == ["2", "A", "30", "2", "K1"]
    plan = accepted(dialog)
    again = accepted(settled(ImportDialog(plan, text + "\nC,K3,1,10")))
    assert [(job.late_cost, job.details["Clerk"]) for job in again.jobs] == [(2, "K1"), (None, "K2"), (2, "K3")]


def test_a_column_that_closes_its_first_order_tomorrow_is_read(settled):
    plan = accepted(settled(ImportDialog(new_plan(), "Job,Minutes,Closed\nA,30,no\nB,20,no")))
    dialog = settled(ImportDialog(plan, "Job,Minutes,Closed\nA,30,yes\nB,20,no"))
    assert [each.job.id for each in accepted(dialog).history.jobs] == ["A"]


def test_too_many_rows_are_offered_filters(settled):
    text = "Job,Hall,Minutes" + "".join(f"\nJ{index},H{index % 100},20" for index in range(11_000))
    dialog = settled(ImportDialog(new_plan(), text))
    assert dialog.summary.text() == "11,000 rows" and not dialog.ok.isEnabled()
    press(dialog, "Choose by Hall")
    dialog.filters[0].values.hidePopup()
    dialog.filters[0].values.choose(frozenset(["H7"]))
    assert len(accepted(settled(dialog)).jobs) == 110


@pytest.fixture
def changeovers_accepted(settled, monkeypatch):
    def answer_and_accept(dialog):
        press(settled(dialog), "Minutes")
        settled(dialog).ok.click()
        return dialog.result()

    monkeypatch.setattr(ChangeoverImportDialog, "exec", answer_and_accept)


def test_changeovers_are_pasted_with_or_without_their_families(qtbot, changeovers_accepted):
    plan = imported("Job,Duration,Family\nA,20,a\nB,20,b").plan
    qtbot.addWidget(dialog := ChangeoversDialog(plan))
    for text in ("-\t10\n1 h\t-\n", "\ta\tc\na\t0\t15\nc\t25\t0\n"):
        QApplication.clipboard().setText(text)
        dialog.paste_button.click()
    times = {(entry.source, entry.to): entry.time for entry in dialog.edit()(plan).machines[0].changeovers}
    assert times == {("a", "b"): 10, ("b", "a"): 60, ("a", "c"): 15, ("c", "a"): 25}
    QApplication.clipboard().setText("1\t2\t3\t4")
    dialog.paste_button.click()
    assert "more times" in dialog.fault.text()


def test_a_matrix_that_is_opened_as_jobs_can_be_imported_as_changeovers(settled, changeovers_accepted):
    plan = imported("Job,Duration,Family\nA,20,a\nB,20,b").plan
    dialog = settled(ImportDialog(plan, "From/To,a,b\na,0,10\nb,25,0"))
    press(dialog, "Import them as changeovers")
    result = dialog.result_edit(plan)
    assert ([entry.time for entry in result.machines[0].changeovers], result.jobs) == ([10, 25], plan.jobs)


MONDAY = INPUTS / "shop-monday.csv"


def test_the_consequences_come_first_and_the_columns_behind_change(settled):
    dialog = settled(ImportDialog(new_plan(), MONDAY))
    assert dialog.overview.isVisible() and dialog.ok.isEnabled() and not dialog.mapping.isVisible()
    assert dialog.overview.headline.text() == "50 orders, 216 operations, 461 hours of work, and 8 operations outside"
    loads = {row[0]: row[1:] for row in shown(dialog.overview.loads)}
    assert len(loads) == 8 and loads["HEAT-OUT"][-1] == "outside" and loads["SAW"][:2] == ["1", "29"]
    lines = [line.strip() for (line,) in shown(dialog.overview.samples)]
    assert sum(line.startswith("WO-") for line in lines) == 3 and "Kessler Pumps" in lines[0]
    assert lines[1] == "10  Saw blanks, SAW, 15 min + 15 min setup"
    assert any(line.endswith("HEAT-OUT, 3 working days outside") for line in lines)
    dialog.change_button.click()
    assert dialog.mapping.isVisible()


def test_the_table_of_work_centres(settled, qtbot):
    dialog = settled(ImportDialog(new_plan(), MONDAY))
    dialog.shifts.choose("Two shifts")
    settled(dialog).start.selectAll()
    qtbot.keyClicks(dialog.start, "soon")
    dialog.ok.click()
    assert dialog.isVisible() and dialog.start_fault.isVisible()
    dialog.start.selectAll()
    qtbot.keyClicks(dialog.start, "2027-01-04 06:00")
    dialog.start.editingFinished.emit()
    settled(dialog).next.click()
    rows = dialog.centres.table.rows
    assert dialog.centres.isVisible() and dialog.ok.isDefault() and rows["HEAT-OUT"].outside.isChecked()
    alone = int(rows["TURNMILL"].text(6).rstrip("%"))
    rows["TURNMILL"].count.setValue(2)
    rows["TURNMILL"].setters.click()
    rows["SAW"].shifts.textActivated.emit("One shift")
    rows["QC-PACK"].outside.click()
    settled(dialog).centres.setters.setValue(3)
    assert int(settled(dialog).centres.table.rows["TURNMILL"].text(6).rstrip("%")) == pytest.approx(alone / 2, abs=1)
    plan = accepted(dialog)
    machines = {machine.name: machine for machine in plan.machines}
    assert [(m.name, m.setters) for m in plan.machines if m.centre == "TURNMILL"] == [
        ("TURNMILL 1", "Setters"),
        ("TURNMILL 2", "Setters"),
    ]
    assert (plan.crews[0].size, plan.calendar.start, len(plan.orders)) == (3, "2027-01-04T06:00", 50)
    assert machines["SAW"].shifts["mon"] == (("08:00", "16:00"),) and machines["QC-PACK"].unlimited

    tuesday = settled(ImportDialog(plan, INPUTS / "shop-tuesday.csv"))
    assert sum(int(row[2]) for row in shown(tuesday.overview.loads)) == 190
    assert not tuesday.next.isVisible() and accepted(tuesday).problem.names == plan.problem.names
    assert len(list(accepted(tuesday).history.jobs)) == 32


def test_a_new_plan_has_working_hours_and_its_unit_is_asked_for(settled):
    dialog = settled(ImportDialog(new_plan(), text := "Job\tDuration\nA\t2.5"))
    assert "2.5 hours of work" in dialog.banner.label.text() and not dialog.ok.isEnabled()
    press(dialog, "Hours")
    plan = accepted(settled(dialog))
    assert plan.calendar and plan.time_unit == "hours" and not dialog.next.isVisible()
    assert (
        settled(ImportDialog(plan, text)).ok.isEnabled() and not settled(ImportDialog(new_plan(), text)).ok.isEnabled()
    )


def test_a_missing_duration_is_chosen_by_a_button(settled):
    dialog = settled(ImportDialog(new_plan(), INPUTS / "rate-as-duration-pt.csv"))
    press(dialog, "Capacidade Alocada")
    assert settled(dialog).overview.headline.text() == "4 jobs, 68.75 hours of work" and dialog.ok.isEnabled()
    assert "SAP" in dialog.overview.origin.text()


def test_routings_from_another_file_are_found_again_tomorrow(settled, tmp_path, monkeypatch):
    (orders := tmp_path / "orders.csv").write_text("Order,Xy,Qty\n7,a,10")
    (routings := tmp_path / "routings.csv").write_text("Op,Part,Minutes per piece\n10,a,1\n20,a,2")
    monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(routings), ""))
    press(dialog := settled(ImportDialog(new_plan(), orders)), "The times are in another file…")
    assert "has no routing" in shown(settled(dialog).left_out)[0][2]
    dialog.source_choices.links[0].choose(1)
    settled(dialog).source_choices.links[1].choose(1)
    plan = accepted(settled(dialog))
    assert [(job.id, job.duration) for job in plan.jobs] == [("7-10", 10), ("7-20", 20)]
    assert accepted(settled(ImportDialog(plan, orders))).jobs == plan.jobs


def test_a_mapping_is_saved_as_a_profile_and_used_elsewhere(settled, tmp_path, monkeypatch):
    for name in ("getOpenFileName", "getSaveFileName"):
        monkeypatch.setattr(QFileDialog, name, lambda *_: (str(tmp_path / "ours.json"), ""))
    press(dialog := settled(ImportDialog(new_plan(), "Ref,Xy\nA,2")), "Xy")
    press(settled(dialog), "Hours")
    settled(dialog).source_choices.save.click()
    other = settled(ImportDialog(new_plan(), "Xy,Ref\n3,B"))
    other.source_choices.profile.choose("ask")
    plan = accepted(settled(other))
    assert (plan.ids, plan.jobs[0].duration, plan.time_unit) == (("B",), 3, "hours")
