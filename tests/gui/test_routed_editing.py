"""Orders and routings in the job table, and setters, work centres and scatter in the machine's tab."""

import pytest
from PySide6.QtWidgets import QApplication

from gui.tables.job_edits import CellErrors, with_cells, with_copies
from tests.plans import CALENDAR, plan_of, routed_plan

ROUTINGS = {"A": [("Saw", 30), ("Mill", 60)], "B": [("Saw", 20), ("Mill", 40)]}
FLANGES = {"due": 100, "name": "Flange", "quantity": 40, "details": {"Customer": "Acme"}}


def shop(**fields):
    return routed_plan(ROUTINGS, orders={"A": FLANGES}, **fields)


def cells(desk, job, *keys):
    return [desk.table.cell(job, key).data() for key in keys]


def starts(plan):
    return dict(zip(plan.ids, plan.timetable.start.tolist(), strict=True))


def test_a_job_shows_its_orders_fields_and_an_edit_of_them_goes_to_the_order(desk):
    desk.start(shop())
    assert {"order", "step", "due", "quantity", "order_name", "detail:Customer"} <= set(desk.table.shown_keys)
    assert cells(desk, "A-2", "order", "step", "due", "quantity", "detail:Customer") == ["A", "2", "100", "40", "Acme"]
    typed = {"due": "80", "weight": "3", "late_cost": "120", "late_penalty": "50", "quantity": "45"}
    for key, text in typed.items():
        desk.window.jobs.show_column(key, True)
        desk.type_cell("A-2", key, text)
    order = desk.plan.orders[0]
    assert (order.due, order.weight, order.late_cost, order.late_penalty, order.quantity) == (80, 3, 2, 50, 45)
    assert cells(desk, "A-1", *typed) == list(typed.values()) and desk.plan.jobs == shop().jobs
    assert "due" in desk.plan.typed["A-1"] and desk.listed("id", "status")[0] == ("A-1", "10 min late")
    desk.table.selectAll()
    desk.table.copy()
    steps = desk.document.history.count()
    desk.table.paste()
    assert "Acme" in QApplication.clipboard().text() and desk.document.history.count() == steps


def test_step_wait_and_after_change_the_routing(desk):
    desk.start(shop())
    for key in ("wait", "after"):
        desk.window.jobs.show_column(key, True)
    desk.type_cell("A-1", "wait", "1 h")
    assert starts(desk.plan)["A-2"] == 90
    desk.type_cell("B-1", "after", "A")
    assert starts(desk.plan)["B-1"] == 150
    desk.type_cell("B-1", "step", "3")
    assert (starts(desk.plan)["B-2"], starts(desk.plan)["B-1"]) == (150, 190)


@pytest.mark.parametrize(
    "edits, words",
    [
        ({"A-1": {"after": "B"}, "B-1": {"after": "A"}}, "makes a circle: order"),
        ({"A-1": {"after": "Z"}}, '"Z" is not among the orders'),
        ({"A-1": {"due": "5"}, "A-2": {"due": "6"}}, 'another row gives order "A" a different value'),
        ({"A-1": {"weight": "-1"}}, "must be at least 0"),
        ({"A-1": {"wait": "-1"}}, "must be at least 0"),
    ],
)
def test_a_routing_that_cannot_be_is_refused_at_its_cell(edits, words):
    with pytest.raises(CellErrors, match=words) as refusal:
        with_cells(shop(), edits)
    ((job, key, _),) = refusal.value.cells
    assert key in edits[job]


def test_no_due_date_is_lost_when_a_job_joins_or_leaves_an_order():
    plan = plan_of({"duration": 10, "due": 50}, {"duration": 20, "weight": 2}, {"duration": 5, "after": ["A"]}, risk={})
    joined = with_cells(plan, {"A": {"order": "7", "step": "2"}, "B": {"order": "7", "step": "1"}})
    assert [(order.id, order.due, order.weight) for order in joined.orders] == [("7", 50, 2)]
    assert joined.lanes[0].ids == tuple("BAC") and joined.jobs[2].after == ("7",)
    renamed = with_cells(joined, {job: {"order": "8"} for job in "AB"})
    assert [(order.id, order.due) for order in renamed.orders] == [("8", 50)] and renamed.jobs[2].after == ("8",)
    alone = with_cells(renamed, {"A": {"order": ""}})
    assert (alone.jobs[0].due, alone.jobs[0].step, alone.orders[0].due) == (50, 0, 50)


def test_a_job_that_is_an_order_by_itself_can_be_given_a_second_step():
    plan = with_cells(
        plan_of({"duration": 10, "due": 50}), {}, [{"id": "Pack", "order": "A", "step": "1", "due": "70"}]
    )
    assert [job.order for job in plan.jobs] == ["A", "A"] and plan.orders[0].due == 70


def test_a_copy_of_all_its_jobs_is_a_new_order():
    copied = with_copies(shop(), ["A-1", "A-2", "B-2"])
    assert [(job.id, job.order) for job in copied.jobs[4:]] == [("A 2-1", "A 2"), ("A 2-2", "A 2"), ("B-3", "B")]
    assert copied.orders[2] == copied.orders[0].replace(id="A 2")


def test_a_crew_is_made_shared_edited_and_removed(desk):
    desk.start(routed_plan({name: [(name, 30, {"setup": 20})] for name in ("Saw", "Mill")}, calendar=CALENDAR))
    page = desk.window.shop.content()
    desk.window.reveal(page)
    page.centres.table.rows["Saw"].setters.click()
    desk.document.select_machine(1)
    desk.choose(page.machine.crew, "Setters")
    assert list(starts(desk.plan).values()) == [0, 20] and "For 2 machines" in page.hours.crew_hint.text()

    def edit(dialog):
        desk.type(dialog.name, "<b>Days", enter=False)
        dialog.size_box.setValue(2)
        dialog.own_shifts.click()
        for entry in dialog.days.values():
            entry.setText("18-20")
        dialog.accept()
        assert "never work at the same time" in dialog.fault.text()
        dialog.days["fri"].setText("9-12")
        dialog.accept()

    desk.with_dialogs(page.hours.edit_crew.click, edit)
    assert list(starts(desk.plan).values()) == [60, 60] and {m.setters for m in desk.plan.machines} == {"<b>Days"}
    page.hours.remove_crew.click()
    assert list(starts(desk.plan).values()) == [0, 0] and not desk.plan.crews


def test_overrun_scatter_and_unlimited_are_set_even_under_the_papers_risk(desk):
    desk.start(plan_of(10, 20))
    page = desk.window.shop.content()
    desk.type(desk.field("scatter").entry, "30")
    assert (desk.plan.risk.scatter, desk.plan.risk.failures) == (0.3, "all")
    assert "eight take from 39 min to 1 h 24 min" in desk.field("scatter").hint.text()
    desk.type(desk.field("overrun").entry, "1.5")
    desk.type(desk.field("own_scatter").entry, "10%")
    assert desk.plan.machines[0].scatter == 0.1 and desk.plan.timetable.finish == 45
    page.centres.table.all_rows[0].outside.click()
    assert desk.plan.timetable.finish == 30
    assert not any(
        each.isVisible() for each in (desk.field("wear_rate").entry, page.machine.wear, page.machine.failures)
    )


def test_a_work_centre_is_joined_named_and_left(desk):
    mills = {name: {"work_centre": "Mills"} for name in ("Mill", "Saw")}
    desk.start(shop(machines=mills))
    desk.type_cell("A-1", "machines", "mills")
    assert desk.plan.jobs[0].machines == ("Mills",) and desk.plan.timetable.lane_of("A-1").name == "Saw"
    desk.document.select_machine(0)
    desk.type(desk.field("work_centre").entry, "")
    assert desk.plan.timetable.lane_of("A-1").name == "Mill"
    desk.document.select_machine(1)
    desk.type(desk.field("work_centre").entry, "Milling")
    assert desk.plan.jobs[0].machines == ("Milling",)
