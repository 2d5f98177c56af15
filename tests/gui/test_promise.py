"""When can we promise it?"""

import pytest

from gui.charts.gantt_scene import ENDANGERED, NORMAL, OFFERED
from tests.plans import CALENDAR, plan_of, routed_plan


def tight(**fields):
    return plan_of(
        {"duration": 50, "due": 55}, {"duration": 50, "due": 200}, 50, costs={"completion": 0, "late": 1}, **fields
    )


def offered(desk):
    table = desk.window.promise.table
    return [[table.item(line, place).text() for place in (0, 2, 4, 5)] for line in range(table.rowCount())]


def test_dates_are_shown_without_touching_the_plan_and_one_click_takes_one(desk):
    desk.start(plan := tight())
    panel = desk.enquire(duration="20", id="Rush", moves="0")
    assert offered(desk) == [
        ["20 min", "first", "15.00", "A (20 min later)"],
        ["70 min", "after A", "0", "no order"],
    ]
    assert (panel.headline.text(), desk.plan, desk.document.modified) == ("Promise 70 min", plan, False)
    assert desk.gantt.scene.lanes[0].tone.tolist() == [NORMAL, OFFERED, NORMAL, NORMAL] and not desk.gantt.editable
    panel.table.setCurrentCell(0, 0)
    assert "endangers 1 order: A" in panel.words.text() and desk.gantt.scene.lanes[0].ids[0] == "Rush"
    desk.click(panel.take)
    assert (desk.plan.lanes[0].ids, desk.plan.jobs[-1].due) == (("Rush", "A", "B", "C"), 20)
    assert desk.document.selection == "Rush" and not panel.entries["duration"].text() and desk.gantt.editable
    desk.actions.undo.trigger()
    assert desk.plan == plan


def test_an_order_that_is_only_put_at_risk_is_marked(desk):
    desk.start(plan_of({"duration": 50, "due": 100}, breakdown={"distribution": "exponential", "mean": 100}))
    desk.enquire(duration="45").table.setCurrentCell(0, 0)
    assert desk.gantt.scene.lanes[0].tone.tolist() == [OFFERED, ENDANGERED]


def test_the_answer_follows_the_plan_and_leaves_the_chart_with_its_tab(desk):
    desk.start(tight())
    panel = desk.enquire(duration="20", due="60")
    assert "later than wanted" in panel.words.text()
    desk.type_cell("A", "duration", "30")
    assert not desk.actions.take_promise.isEnabled()
    desk.bot.waitUntil(desk.actions.take_promise.isEnabled)
    assert panel.headline.text() == "Promise 20 min" and "in time" in panel.words.text()
    desk.window.reveal(desk.window.results)
    assert desk.gantt.scene.lanes[0].ids == tuple("ABC")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"duration": "soon"}, "Takes (min): "),
        ({"like": "Z"}, 'Like order or part: "Z" is no order'),
        ({"duration": "5", "moves": "few"}, "May move: must be a whole number"),
        ({"duration": "0"}, "Takes (min): "),
        ({"duration": "5", "id": "A"}, 'Order: another job or order is already called "A"'),
        ({"duration": "5", "due": "27/03/2026"}, "Wanted by: a date needs working hours"),
    ],
)
def test_a_wrong_field_is_named(desk, cells, words):
    desk.start(tight())
    panel = desk.enquire(**cells)
    assert panel.words.text().startswith(words) and not panel.take.isEnabled() and not panel.table.isVisible()


def test_a_promise_counts_from_the_real_time(desk):
    desk.set_time("2026-03-27T09:10")
    desk.start(plan_of(50, 50, 50, calendar=CALENDAR))
    panel = desk.enquire(duration="20")
    assert panel.headline.text() == "Promise Fri 27 Mar 10:00" and not panel.caution.isVisible()
    desk.set_time("2026-04-27T09:10")
    assert "lies in the past" in desk.enquire(duration="25").caution.text()
    assert panel.headline.text() == "Promise Mon 27 Apr 10:00"


def test_a_routing_is_typed_step_by_step_or_taken_from_a_part(desk):
    order = {"due": 205, "quantity": 10, "details": {"Customer": "<b>Acme", "Part": "77-120"}}
    desk.start(
        routed_plan({"A": [("Saw", 100), ("Mill", 100)]}, costs={"completion": 0, "late": 1}, orders={"A": order})
    )
    panel = desk.enquire(duration="20", machines="saw", id="N", customer="Birch")
    desk.click(panel.fields.add)
    assert desk.enquire(**{"duration 2": "30"}).words.text().startswith("Step 2, Can run on: say which machine")
    desk.enquire(**{"machines 2": "Mill"})
    assert panel.headline.text() == "Promise 230 min"
    panel.table.setCurrentCell(0, 0)
    assert "endangers 1 order: A (<b>Acme, 20 min later)" in panel.words.text()
    desk.click(panel.take)
    assert [lane.ids for lane in desk.plan.lanes] == [("N-10", "A-1"), ("N-20", "A-2")]
    assert (desk.plan.orders[-1].due, desk.plan.orders[-1].customer, panel.fields.steps) == (50, "Birch", 1)
    desk.click(desk.enquire(like="77-120", quantity="5").take)
    assert [job.duration for job in desk.plan.jobs[4:]] == [50, 50] and len(desk.plan.history.promises) == 2
