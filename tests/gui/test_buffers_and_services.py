"""Buffers and services: by hand, in the lists, in the animation and in words."""

import pytest
from PySide6.QtWidgets import QApplication

from tests.gui.desk import pdf_pages
from tests.plans import plan_of

SERVICE = {"service": {"duration": 20, "cost": 5}}
WEARS_OUT = {"distribution": "weibull", "shape": 4, "scale": 250}
EVERY_FAILURE = {"failures": "all", "buffers": True}


def shop(buffer=(), services=(), machine=SERVICE, **fields):
    """Four jobs of 100 minutes."""
    schedule = {"sequence": list("ABCD"), "buffer": dict(buffer), "services": list(services)}
    return plan_of(100, 100, 100, 100, machine=machine, schedule=schedule, **fields)


def legend(desk):
    return [look.name for *_, look in desk.gantt.layout_now().legend.entries]


def test_adding_and_removing_by_keyboard_are_one_step_each(desk):
    desk.start(first := shop())
    assert legend(desk) == ["Work"]
    desk.click(desk.gantt, desk.bar("B").center())
    desk.with_dialogs(lambda: desk.press("Ctrl+R"), lambda dialog: desk.type(dialog.entry, "0.5 h"))
    desk.gantt.setFocus()
    desk.press("Ctrl+Shift+R")
    assert desk.listed("place", "id", "start", "end")[1:4] == [
        ("", "Buffer 30 min", "100.0", "130.0"),
        ("", "Service 20 min", "130.0", "150.0"),
        ("2", "B", "150.0", "250.0"),
    ]
    assert legend(desk) == ["Work", "Buffer", "Service"] and desk.actions.service.isChecked()
    assert "Buffer of 30 min before B" in desk.gantt.tip_at(desk.bar("B", "buffer").center())
    assert "Service of 20 min before B" in desk.gantt.tip_at(desk.bar("B", "service").center())

    desk.press("Delete")  # never the job
    for _ in range(2):
        desk.press("Left")
        desk.press("Delete")
    assert desk.plan.timetable.finish == 400 and desk.document.history.count() == 4
    for _ in range(4):
        desk.press("Ctrl+Z")
    assert desk.plan == first


def test_a_wrong_buffer_and_a_service_without_a_duration_change_nothing(desk):
    desk.start(first := shop(machine={}))
    desk.document.select("B")

    def negative(dialog):
        desk.type(dialog.entry, "15", enter=False)
        assert desk.plan.timetable.finish == 415
        desk.type(dialog.entry, "-3")
        assert "cannot be negative" in dialog.fault.text()
        dialog.reject()

    desk.with_dialogs(desk.actions.buffer.trigger, negative)
    desk.actions.service.trigger()
    assert "how long a service takes" in desk.window.status.currentMessage() and not desk.actions.service.isChecked()
    assert desk.plan is first and not desk.document.modified


def test_a_dragged_buffer_leaves_those_that_it_passes(desk):
    desk.start(shop({"B": 30, "C": 10}))
    desk.drag(desk.gantt, desk.bar("B", "buffer").center(), desk.point(0, 235), desk.point(0, 345))
    assert desk.plan.schedule.buffer == {"C": 10, "D": 30} and desk.document.history.count() == 1
    assert desk.gantt.picked[:2] == ("D", "buffer")
    desk.press("Ctrl+Up")
    assert desk.plan.schedule.buffer == {"C": 40}


def test_a_buffer_is_resized_at_its_end(desk):
    desk.start(shop({"B": 30}))
    desk.drag(desk.gantt, desk.point(0, 130), desk.point(0, 60), desk.point(0, 175))
    assert desk.plan.schedule.buffer == {"B": 75} and desk.document.history.count() == 1
    desk.drag(desk.gantt, desk.point(0, 175), desk.point(0, 20))
    assert not desk.plan.schedule.buffer and desk.plan.lanes[0].ids == tuple("ABCD")


def test_a_service_is_dragged_in_the_gantt_and_in_the_list_but_not_onto_another(desk):
    desk.start(shop(services="BC"))
    desk.drag(desk.gantt, desk.bar("B", "service").center(), desk.bar("C", "service").center())
    assert "already has a service" in desk.window.status.currentMessage() and not desk.document.modified
    desk.drag(desk.gantt, desk.bar("B", "service").center(), desk.point(0, 345))
    assert desk.plan.schedule.services == ("C", "D")

    desk.window.reveal(desk.window.schedule)
    table = desk.window.schedule.table
    desk.drag(
        desk.window.schedule.table.viewport(),
        *(table.visualRect(table.model().index(k, 1)).center() for k in (2, 1, 0)),
    )
    assert desk.plan.schedule.services == ("A", "D") and desk.document.history.count() == 2
    desk.press("Delete")
    assert desk.plan.schedule.services == ("D",)


def test_the_context_menu_removes_the_buffer_under_the_pointer(desk):
    desk.start(shop({"C": 30}))
    desk.gantt.menu_wanted.emit(desk.gantt.pos(), desk.gantt._spot(desk.bar("C", "buffer").center()))
    menu = QApplication.activePopupWidget()
    next(action for action in menu.actions() if action.text() == "&Remove the buffer").trigger()
    menu.close()
    assert not desk.plan.schedule.buffer


def test_the_animation_uses_a_buffer_up_and_moves_a_service_with_its_job(desk):
    desk.start(shop({"C": 50}, "B", SERVICE | {"repair_base": 40, "resumes": True}))
    desk.window.planning.break_at(50)
    desk.settle()
    frames = []
    for time in (0, 1080, 1650, 3600):  # the repair grows from 540 to 1,620 ms
        desk.window.timeline.animation.setCurrentTime(time)
        times = desk.gantt.scene.lanes[1].times
        service, buffer = times.service_end - times.service_start, times.buffer_end - times.buffer_start
        frames.append((times.start[1], service[1], buffer[2], times.start[2]))
    assert frames == [pytest.approx((120 + delay, 20, 50 - delay, 270)) for delay in (0, 20, 40, 40)]
    assert "Uses up 40 min of buffer" in desk.window.breakdown.outcome.text()

    list(desk.window.output.report(change_sheet=True).write_pdf(path := desk.folder / "sheet.pdf"))
    assert all(row in pdf_pages(path)[0] for row in ("140.0 Service 160.0", "260.0 Spare time 270.0"))


def test_after_a_breakdown_only_the_next_service_is_offered_to_be_dropped(desk):
    desk.start(shop(services="BD", breakdown=WEARS_OUT, risk=EVERY_FAILURE))
    panel = desk.window.breakdown
    desk.window.planning.break_at(90)
    desk.settle()
    assert not panel.service_offer.isVisible()
    desk.click(desk.window.breakdown.cards["cheapest"])
    desk.actions.record_breakdown.trigger()
    desk.settle()
    assert "before B, may not be needed. Dropping it " in panel.service_words.text()
    desk.click(panel.drop_service)
    assert desk.plan.schedule.services == ("D",) and not panel.service_offer.isVisible()
    desk.actions.undo.trigger()
    assert panel.service_offer.isVisible()


def test_screen_and_paper_say_what_they_buy(desk):
    desk.start(shop({"D": 15}, "BCD", breakdown=WEARS_OUT, risk=EVERY_FAILURE, currency="€"))
    assessment, said = desk.workspace.analysis.current, desk.window.results.bought.text()
    saving = assessment.without_services.total - assessment.in_force.total
    # A new machine fails within one job with a chance of 1 − exp(−0.4⁴), or 2.5%.
    assert f"% fewer breakdowns, saving €{saving:,.0f}.\n1 buffer of 15 min: expected recovery of €" in said
    assert said.startswith("3 services: 9") and "cannot help" not in said and "rests on" not in said
    list(desk.window.output.report().write_pdf(path := desk.folder / "plan.pdf"))
    page = " ".join(pdf_pages(path)[0].split())
    assert " ".join(said.split()) in page and "Buffer 15 min 340.0 355.0 Service 20 min 355.0 375.0 4 D" in page


@pytest.mark.parametrize(
    "law, machine, words",
    [
        (
            {"distribution": "exponential", "mean": 300},
            {},
            "cannot help: the machine does not wear, and fails at random",
        ),
        (WEARS_OUT | {"shape": 0.6}, {}, "cannot help: the machine does not wear, and fails soon after repairs"),
        (WEARS_OUT | {"shape": 1}, {"wear_rate": 0.1}, "saves time but prevents no failure"),
        (WEARS_OUT, {"repair_times": [5, 10, 30]}, "rests on a log of only 3 failures"),
        (
            {"distribution": "empirical", "times": list(range(200, 320, 10))},
            {},
            "rests on the logged times as they are",
        ),
        (None, {"wear_rate": 0.5}, "1 service against wear, saving"),
    ],
)
def test_a_doubtful_service_is_called_so(desk, law, machine, words):
    desk.start(shop(services="C", machine=SERVICE | machine, breakdown=law, risk=EVERY_FAILURE))
    assert words in desk.window.results.bought.text()
