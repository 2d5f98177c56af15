"""When can we promise it?"""

import pytest

from gui.charts.gantt_scene import ENDANGERED, NORMAL, OFFERED
from tests.plans import CALENDAR, plan_of


def tight(**fields):
    return plan_of(
        {"duration": 50, "due": 55}, {"duration": 50, "due": 200}, 50, costs={"completion": 0, "late": 1}, **fields
    )


def offered(desk):
    table = desk.window.promise.table
    return [[table.item(line, place).text() for place in (0, 2, 3, 4)] for line in range(table.rowCount())]


def test_dates_are_shown_without_touching_the_plan_and_one_click_takes_one(desk):
    desk.start(plan := tight())
    panel = desk.enquire(duration="20", id="Rush")
    assert offered(desk) == [["20.0 min", "first", "15.00", "A"], ["70.0 min", "after A", "0", "no order"]]
    assert (panel.headline.text(), desk.plan, desk.document.modified) == ("Promise 70.0 min", plan, False)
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
    assert panel.headline.text() == "Promise 20.0 min" and "in time" in panel.words.text()
    desk.window.right.setCurrentWidget(desk.window.results)
    assert desk.gantt.scene.lanes[0].ids == tuple("ABC")


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        ({"duration": "soon"}, "Takes (min): "),
        ({"duration": "0"}, "Takes (min): "),
        ({"duration": "5", "id": "A"}, 'Job: another job is already called "A"'),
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
