"""What the commands say of a plan with routings, and what they refuse."""

import json

import pytest

from solver import load_plan, save_plan
from tests.plans import CALENDAR, CASES, routed_plan

ROUTINGS = {"A": [("Saw", 30), ("Mill", 60)], "B": [("Saw", 20), ("Mill", 300)]}


@pytest.fixture
def path(tmp_path):
    orders = {"A": {"due": 400}, "B": {"due": 360}}
    plan = routed_plan(ROUTINGS, costs={"late": 1}, orders=orders, calendar=CALENDAR, risk={"scatter": 0.1})
    save_plan(plan.replace(schedule=plan.timetable.schedule), tmp_path / "shop.matchup")
    return tmp_path / "shop.matchup"


def answer(matchup, *words):
    return json.loads(matchup(*words, "--json")[1])


def test_each_command_lists_the_orders(matchup, path):
    stop = answer(matchup, "breakdown", path, "--machine", "Saw", "--at", 5, "--repair", 10)
    evaluated, replayed = answer(matchup, "evaluate", path), answer(matchup, "replay", path)
    ends = {"id", "end", "end_clock", "late", "days_late"}
    chances = ends | {"on_time_probability", "reason"}
    keys = [set(each["orders"][1]) for each in (stop, evaluated, replayed)]
    assert keys == [ends, chances, chances | {"safe_end", "safe_end_clock"}]
    late = evaluated["orders"][1]
    assert (late["end"], late["end_clock"], late["late"]) == (390, "2026-03-27T14:30:00", True)
    assert [order["reason"] for order in evaluated["orders"]] == [None, "It waits 40 minutes for Mill."]
    by_order = {order["id"]: order["on_time_probability"] for order in replayed["orders"]}
    assert [job["on_time_probability"] for job in replayed["jobs"]] == [by_order[order] for order in "ABAB"]
    assert replayed["expected_late_orders"] == pytest.approx(2 - sum(by_order.values()))
    assert "What holds it up" in matchup("evaluate", path)[1]


def test_a_published_algorithm_says_why_it_cannot_run_and_runs_on_a_machine_alone(matchup, path):
    flags = "--algorithm", "nsga2", "--machine", "Mill", "--evaluations", 200
    code, _, err = matchup("solve", path, *flags)
    assert code == 2 and "jobs wait for steps on other machines" in err and "--alone" in err
    before = path.read_bytes()
    assert matchup("solve", path, *flags, "--alone", "-o", path)[0] == 2 and path.read_bytes() == before
    copy = path.with_name("mill.matchup")
    assert matchup("solve", path, *flags, "--alone", "-o", copy)[0] == 0
    alone = load_plan(copy)
    assert (alone.problem.names, alone.ids, alone.front.algorithm) == (("Mill",), ("A-2", "B-2"), "nsga2")


def test_setters_too_keep_a_published_algorithm_out(matchup, tmp_path):
    crews = [{"name": "Setters", "size": 1}]
    save_plan(routed_plan({"A": [("Saw", 5)]}, {"Saw": {"setters": "Setters"}}, crews=crews), tmp_path / "p.matchup")
    code, _, err = matchup("solve", tmp_path / "p.matchup", "--algorithm", "moead")
    assert code == 2 and "wait for their setters" in err


@pytest.mark.slow
def test_the_recommended_schedule_of_a_routed_shop_is_saved_and_priced_alike(matchup, tmp_path):
    found = answer(matchup, "solve", CASES / "v3-setters.json", "--evaluations", 2000, "-o", tmp_path / "p.matchup")
    best, saved = found["front"][found["recommended"]], answer(matchup, "evaluate", tmp_path / "p.matchup")
    for key in ("operating_cost", "expected_recovery_cost"):
        assert saved[key] == pytest.approx(best[key])


def with_jobs(**changes):
    def change(fields):
        for job in fields["jobs"]:
            job |= changes.get(job["id"].replace("-", ""), {})

    return change


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (with_jobs(A1={"after": ["B"]}, B2={"after": ["A"]}), 'makes a circle: order "A" waits for "B" waits for "A"'),
        (with_jobs(A1={"after": ["A"]}), 'makes a circle: order "A" waits for "A"'),
        (with_jobs(A2={"machines": ["Saw"], "position": 1}), '(job "A-2"): the pin to place 1 on Saw forces a circle'),
        (with_jobs(A1={"order": "Z"}), 'jobs[0].order (job "A-1"): "Z" is not among the orders'),
        (with_jobs(A1={"after": ["Z"]}), 'jobs[0].after (job "A-1"): "Z" is not among the orders'),
        (with_jobs(B1={"due": 5}), 'jobs[2].due (job "B-1"): belongs to the order "B"'),
        (with_jobs(B1={"late_penalty": 5}), 'jobs[2].late_penalty (job "B-1"): belongs to the order "B"'),
        (lambda plan: plan["machines"][1].update(setters="Z"), 'machines[1].setters: "Z" is not among the crews'),
        (lambda plan: plan["orders"].append({"id": "A"}), 'orders[2].id: another order has the id "A"'),
        (lambda plan: plan["risk"].update(failures="first"), "does not allow for orders of several jobs"),
        (
            lambda plan: plan.update(schedule={"sequence": ["A-2", "A-1", "B-1", "B-2"]}),
            'schedule.sequence[0]: "A-2" is listed before "A-1", which it follows',
        ),
    ],
)
def test_a_bad_routing_is_named(matchup, path, change, message):
    fields = json.loads(path.read_text()) | {"schedule": None}
    change(fields)
    path.write_text(json.dumps(fields))
    code, out, err = matchup("evaluate", path)
    assert (code, out, err.count("\n")) == (2, "", 1) and message in err and str(path) in err
