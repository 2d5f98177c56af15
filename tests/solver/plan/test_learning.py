"""The command `learn`, from a history and from time tickets."""

import json

import numpy as np
import pytest

from solver import load_plan, save_plan
from solver.plan.edits.editing import with_values
from solver.plan.edits.machines import with_machine_renamed
from solver.plan.floor.advancing import started_from_now
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.news import reports_as_told
from solver.plan.history.learning import lesson_from, tickets_in_history, with_lesson
from tests.plans import routed_plan
from tests.solver.day import recorded


def advanced(plan, now, done=(), left=()):
    return started_from_now(plan, reports_as_told(plan, now, dict(done), dict(left)))


def shop(orders=1, **machines):
    routings = {f"O{k}": [("Mill", 100), ("Plating", 50)] for k in range(orders)}
    return routed_plan(routings, {"Mill": {"resumes": True}, "Plating": {"unlimited": True}, "Saw": {}} | machines)


def learnt(plan):
    return with_lesson(plan, lesson_from(plan))


@pytest.fixture
def learn(matchup, tmp_path):
    def run(plan, rows=None, *flags, code=0):
        save_plan(plan, path := tmp_path / "shop.matchup")
        (table := tmp_path / "tickets.csv").write_text((rows or "").replace("|", "\n"))
        ended, printed, run.said = matchup("learn", path, *[table] * bool(rows), *flags, "--json", "-o", path)
        assert ended == code, run.said
        run.plan = load_plan(path)
        return json.loads(printed)["machines"] if printed else None

    return run


def test_the_history_teaches_machines_and_suppliers_apart(learn):
    took = {f"O{k}-1": 130 + k % 2 * 20 for k in range(40)} | {f"O{k}-2": 100 for k in range(40)}
    found = learn(advanced(shop(40), 10_000, took))
    assert [found[name]["jobs"] for name in ("Mill", "Plating", "Saw")] == [40, 40, 0]
    assert [found[name]["overrun"] for name in ("Mill", "Plating", "Saw")] == pytest.approx([1.4, 2, 1.37], abs=0.02)
    assert found["Mill"]["scatter"] == pytest.approx(0.075, abs=0.01)
    for machine in learn.plan.machines:
        saved = machine.overrun, learn.plan.problem.scatter_of(machine)
        assert saved == (found[machine.name]["overrun"], found[machine.name]["scatter"])
    assert learnt(learn.plan) == learn.plan


def test_assumed_unfinished_and_interrupted_jobs_teach_nothing(learn):
    plan = recorded(shop(4), 150, "none", repair=30)
    plan = advanced(plan, 400, {"O1-1": 140, "O2-1": None}, {"O3-1": 500})
    assert len(list(plan.history.jobs)) > 3 and not tickets_in_history(plan)
    plan = advanced(shop(4), 1000)
    assert learn(plan)["Mill"] == {"overrun": 1, "scatter": 0, "jobs": 0, "left_out": []}
    assert learn.plan == plan and "No finished job" in learn.said


def test_an_overrun_in_the_plan_is_not_taken_for_part_of_the_estimate():
    before = with_values(shop(), "machine", 0, overrun=1.5)
    since_the_issue = with_values(as_issued(shop()), "machine", 0, overrun=1.5)
    for plan in (before, since_the_issue):
        (ticket,) = tickets_in_history(advanced(with_machine_renamed(plan, 0, "Mill 1"), 1000, {"O0-1": 150}))
        assert ticket.actual / ticket.estimated == pytest.approx(1.5)


def broken(lives, repair=60, **mill):
    plan, at = routed_plan({f"O{k}": [("Mill", 100)] for k in range(40)}, {"Mill": {"resumes": True} | mill}), 0
    for life in lives:
        plan, at = recorded(plan, at + life, "none", repair=repair), at + life + repair
    return advanced(plan, at + 4000 - sum(lives))


def test_breakdowns_give_a_law_and_a_repair_time():
    plan = learnt(with_machine_renamed(broken([850, 1320, 410, 905]), 0, "Mill 1"))
    assert plan.machines[0].breakdown.model_dump() == {"distribution": "exponential", "mean": pytest.approx(1000)}
    assert plan.machines[0].repair_base == pytest.approx(60)


def test_a_given_law_is_weighed_against_them_once():
    law = {"distribution": "weibull", "shape": 2.0, "scale": 9000.0}
    given = broken([850, 1320, 410], breakdown=law, repair_base=120)
    plan, mean = learnt(given), given.machines[0].law.mean_life()
    assert plan.machines[0].law.shape == 2 and plan.machines[0].repair_base == pytest.approx(90)
    assert plan.machines[0].law.mean_life() == pytest.approx((4000 + 3 * mean) / 6)
    assert learnt(plan) == plan


def test_enough_breakdowns_show_that_a_machine_wears_out():
    law = learnt(broken(np.random.default_rng(0).uniform(280, 360, 12).tolist())).machines[0].law
    assert law.mean_life() == pytest.approx(4000 / 12) and law.survival(200) > 0.99


@pytest.mark.parametrize("lives", [[], [850, 1320]])
def test_a_shop_that_has_recorded_hardly_a_breakdown_keeps_its_laws(lives):
    plan = broken(lives, breakdown={"distribution": "exponential", "mean": 500})
    assert learnt(plan) == plan


@pytest.mark.parametrize(
    "rows",
    [
        "job,machine,estimated,actual|A,Mill,2,3|B,Mill,4,6",
        "Job,Work centre,Estimated hours,Actual hours|A,mill,2,1|B,Mill,4,6|A,Mill,2,2",
        "Job;Machine;Est. Hrs;Actual (min)|A;Mill;2,0;60|A;Mill;;120|B;Mill;4;360",
        "Order,Op,Machine,Planned time,Actual time,Actual start|7,10,Mill,2:00,3:00,2027-01-04|7,20,Mill,4:00,6:00,",
        "Auftrag;Maschine;Sollzeit;Istzeit|A;Mill;2;3|B;Mill;4;6",
        "Job,Machine,Est setup hrs,Est run hrs,Act setup hrs,Act run hrs|A,Mill,1,1,2,1|B,Mill,0,4,,6",
        "Job,Machine,Estimated hours,Hours,Actual qty|A,Mill,2,3,50|B,Mill,4,6,50",
        "Job,Machine,Estimate,Actual,Status|A,Mill,2,1,Running|A,Mill,2,2,Done|B,Mill,4,6,Closed|C,Mill,9,1,Open",
        "job,machine,estimated,actual|A,Mill,2,3|B,Mill,4,6|C,Mill,3,|D,Mill,,3|E,Laser,1,9|O0-1,Mill,9,5",
    ],
)
def test_tickets_as_shops_have_them(learn, rows):
    plain = learn(shop(), "machine,estimated,actual|Mill,10,15|Mill,10,15")
    assert learn(shop(), rows) == plain and plain["Mill"]["jobs"] == 2 and 1.2 < plain["Mill"]["overrun"] < 1.5


def test_a_centres_tickets_teach_each_of_its_machines_and_no_other_loses_its_figures(learn):
    plan = shop(Mill={"work_centre": "Milling"}, Other={"work_centre": "Milling"}, Saw={"overrun": 0.9})
    found = learn(plan, "machine,estimated,actual" + "|Milling,2,3" * 30 + "|Milling,2,26")
    assert found["Mill"] == found["Other"] and found["Mill"]["overrun"] == pytest.approx(1.5, abs=0.01)
    assert found["Mill"]["left_out"] == ["row 32"] and "forgotten clock-out: row 32" in learn.said
    assert (found["Saw"]["overrun"], found["Plating"]["overrun"]) == (0.9, 1)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("job,machine,estimated|A,Mill,2", "Which column holds the actual time?"),
        ("job,estimated,actual|A,2,3", "Which column holds the machine?"),
        ("job,machine,estimated,actual|A,Mill,2,3|B,Mill,2,-3", 'row 3, column "actual": must not be negative'),
        ("job,machine,estimated,actual|A,Mill,2,3|B,Mill,soon,3|C,Mill,1,1", 'row 3, column "estimated"'),
        ("job,machine,estimated,actual hours|A,Mill,120,3", 'In which unit are the plain numbers in "estimated"?'),
        ("job,machine,estimated,actual|A,Mill,2,150", "took 75 times its estimate"),
        ("job,machine,estimated,actual|A,Laser,2,3", "no machine or work centre called Laser"),
    ],
)
def test_a_table_that_cannot_be_read_changes_nothing(learn, rows, message):
    learn(shop(), rows, code=2)
    assert message in learn.said and "tickets.csv" in learn.said and learn.plan == shop()


def test_a_skipped_row_takes_the_rest_of_its_job_along(learn):
    rows = "job,machine,estimated,actual|A,Mill,2,1|A,Mill,2,?x|B,Mill,4,6|C,Mill,4,6|D,Mill,4,6"
    assert learn(shop(), rows, "--skip-bad")["Mill"]["jobs"] == 3
