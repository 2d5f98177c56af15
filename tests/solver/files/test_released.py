"""Plans that a release saved, with what its commands printed for them. The files never change."""

import json

import pytest

from solver import load_plan, save_plan
from solver.files.plan_file import plan_fields, plan_from_bytes
from solver.plan.floor.recording import last_recorded
from solver.plan.floor.taking_back import without_last_recorded
from tests.plans import ROOT, without_gains
from tests.solver.audit import assert_runnable

FOLDER = ROOT / "tests" / "released"
NAMES = sorted(f"{path.parent.name}/{path.stem}" for path in FOLDER.glob("*/*.matchup"))
#: A running job's risk now counts, and a recovery knows of a planned stop that resets the age.
CORRECTED = ["1/breakdowns", "1/overtime", "1/planned-stop", "1/start-from-now"]


def path_of(name):
    return FOLDER / f"{name}.matchup"


def stored(name):
    return json.loads(path_of(name).read_text("utf-8"))


def runs_of(name):
    return [json.loads(line) for line in (FOLDER / f"{name}.jsonl").read_text().splitlines()]


def is_routed(name):
    return any("step" in job for job in stored(name)["jobs"])


def has_overtime(name):
    fields = stored(name)
    return any(each.get("extra") for each in (fields.get("calendar") or {}, *fields.get("machines", ())))


def without(value, *keys):
    if isinstance(value, dict):
        return {key: without(item, *keys) for key, item in value.items() if key not in keys}
    return [without(item, *keys) for item in value] if isinstance(value, list) else value


def within(answer, right, **tolerance):
    """Later releases may add keys."""
    if isinstance(right, dict):
        return all(within(answer[key], value, **tolerance) for key, value in right.items())
    if isinstance(right, list):
        return len(answer) == len(right) and all(within(*pair, **tolerance) for pair in zip(answer, right, strict=True))
    return answer == (pytest.approx(right, **tolerance) if isinstance(right, float) else right)


def test_every_kind_of_plan_is_there():
    assert (len(NAMES), sum(map(is_routed, NAMES)), sum(len(runs_of(name)) for name in NAMES)) == (15, 2, 39)


@pytest.mark.parametrize(
    ("name", "command", "output"),
    [
        pytest.param(name, run["command"], run["output"], id=" ".join([name, *run["command"]]))
        for name in NAMES
        for run in runs_of(name)
        if not is_routed(name) and run["command"][0] != "replay"
    ],
)
def test_a_command_prints_what_it_printed(matchup, name, command, output):
    """But for what the model now has otherwise: the figures from replays, and the price of overtime."""
    answer = json.loads(matchup(command[0], path_of(name), *command[1:], "--json")[1])
    if name in CORRECTED or "standard_error" in output:
        output = without(output, "expected_recovery_cost", "standard_error", "on_time_probability")
    if has_overtime(name):
        output = without(output, "operating_cost")
        if "recovery_cost" in answer:
            answer["recovery_cost"] -= answer["cost_parts"]["overtime"]
            answer["cost_parts"]["overtime"] = 0
    assert within(answer, output, rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("name", [*NAMES, "version-1"])
def test_a_plan_opens_whole(name, tmp_path):
    plan, old = load_plan(path_of(name)), stored(name)
    save_plan(plan, tmp_path / "again.matchup")
    assert load_plan(tmp_path / "again.matchup") == plan.replace(notices=())
    new = json.loads(json.dumps(plan.model_dump(mode="json", by_alias=True)))
    assert plan_fields(plan)["version"] == 3
    machines = old.get("machines") or [old["machine"] | {"breakdown": old.get("breakdown")}]
    assert within(new["machines"], machines)
    of_orders = ("order", "due", "weight", "late_cost", "late_penalty") if is_routed(name) else ()
    assert within(new["jobs"], without(old["jobs"], *of_orders))
    kept = [
        "name",
        "time_unit",
        "costs",
        "calendar",
        "search",
        "front",
        "issued",
        "typed",
        "recipes",
        "currency",
        "alike",
        "former_names",
    ]
    assert within(new, {field: old[field] for field in kept if field in old})
    assert is_routed(name) or within(new["schedule"], old.get("schedule"))
    facts = without(old.get("recorded", []), "before", "others", "at", "repair_end", "match_up_at")
    assert within(new["recorded"], facts)
    assert_runnable(plan)


@pytest.mark.parametrize("name", [name for name in NAMES if stored(name).get("recorded")])
def test_every_recorded_breakdown_can_be_shown_and_taken_back(name):
    plan = load_plan(path_of(name))
    for _ in stored(name)["recorded"]:
        baseline = last_recorded(plan).recovery.baseline
        plan = without_last_recorded(plan)
        assert_runnable(plan)
        assert is_routed(name) or plan.timetable.end == pytest.approx(baseline.end)
    assert not plan.recorded


@pytest.mark.slow
@pytest.mark.parametrize("name", CORRECTED)
def test_a_corrected_risk_is_that_of_replays_with_one_failure(matchup, name, tmp_path):
    save_plan(without_gains(load_plan(path_of(name))), path := tmp_path / "plan.matchup")
    flags = ("--replays", 400_000, "--max-failures", 1, "--json")
    exact, replayed = json.loads(matchup("evaluate", path, "--json")[1]), json.loads(matchup("replay", path, *flags)[1])
    error = 4 * replayed["standard_error"]
    assert exact["expected_recovery_cost"] == pytest.approx(replayed["mean_recovery_cost"], abs=error)
    chances = [[job["on_time_probability"] for job in each["jobs"]] for each in (exact, replayed)]
    assert chances[0] == pytest.approx(chances[1], abs=0.004)


@pytest.mark.parametrize("name", [name for name in NAMES if stored(name).get("front")])
def test_a_front_stays_and_is_out_of_date(name):
    plan = load_plan(path_of(name))
    assert len(plan.front.points) == len(stored(name)["front"]["points"]) and not plan.front_is_current


def test_work_that_had_started_stays_where_it_was_though_it_breaks_a_routing(matchup):
    plan, (run,) = load_plan(path_of(name := "2/routed-under-way")), runs_of(name)
    answer = json.loads(matchup("evaluate", path_of(name), "--json")[1])
    started = {row.id for row in plan.started}
    old, new = (
        {job["id"]: job["end_clock"] for job in each["jobs"] if job["id"] in started}
        for each in (run["output"], answer)
    )
    assert old == new and len(started) > 1


def version_2(*jobs, **fields):
    machines = [{"name": name, "wear_rate": 0, "repair_base": 0, "repair_growth": 0} for name in ("Saw", "Mill")]
    plan = {"format": "matchup-plan", "version": 2, "machines": machines, "costs": {"completion": 1, "match_up": 0}}
    listed = [{"id": chr(65 + index), "duration": 10} | job for index, job in enumerate(jobs)]
    return plan_from_bytes(json.dumps(plan | {"jobs": listed} | fields).encode())


def test_an_order_takes_its_fields_from_its_last_step_that_has_them():
    steps = [{"step": 20, "due": 50, "weight": 3}, {"step": 10, "due": 20, "late_cost": 4}, {"step": 30}]
    plan = version_2(*({"order": "7"} | step for step in steps), {"order": "7", "due": 5})
    assert [(order.id, order.due, order.weight, order.late_cost) for order in plan.orders] == [("7", 50, 3, 4)]
    assert [job.details for job in plan.jobs] == [{}, {"Due": "20"}, {}, {"Order": "7"}]
    assert (plan.problem.routing.follows, plan.problem.order_of("D").due) == (((1,), (), (0,), ()), 5)


def test_sequences_that_cannot_be_run_are_mended_and_the_user_is_told_once(tmp_path):
    jobs = [{"order": order, "step": step} for order in "78" for step in (1, 2)]
    machine = {"A": "Saw", "B": "Mill", "C": "Mill", "D": "Saw"}
    plan = version_2(*jobs, risk={"failures": "all"}, schedule={"sequence": list("DBAC"), "machine": machine})
    assert plan.notices == ("Its schedule could not be run in the order of its routings, so 1 job was moved.",)
    assert_runnable(plan)
    save_plan(plan, tmp_path / "plan.matchup")
    assert load_plan(tmp_path / "plan.matchup").notices == ()
    plan = version_2(*jobs, risk={"failures": "all"}, schedule={"sequence": list("BCAD"), "machine": machine})
    assert (plan.notices, [lane.ids for lane in plan.lanes]) == ((), [("A", "D"), ("B", "C")])


@pytest.mark.parametrize(
    ("routed", "fields", "risk", "notices"),
    [
        (False, {}, ("first", 0), 0),
        (False, {"risk": {"failures": "all"}}, ("all", 0), 0),
        (True, {}, ("all", 0), 1),
        (True, {"risk": {"failures": "first"}}, ("all", 0), 1),
        (False, {"guessed": ["late"]}, ("all", 0.3), 1),
        (False, {"recipes": {"a": "b"}}, ("all", 0.3), 1),
        (False, {"guessed": ["late"], "risk": {"failures": "first"}}, ("first", 0), 0),
    ],
)
def test_the_risk_of_an_older_plan(routed, fields, risk, notices):
    plan = version_2(*({"order": "7", "step": step} if routed else {} for step in (1, 2)), **fields)
    assert ((plan.risk.failures, plan.risk.scatter), len(plan.notices)) == (risk, notices)
