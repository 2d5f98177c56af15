import pytest

from solver.plan.edits.arranging import with_service
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.options import ruled_option
from solver.plan.floor.recording import with_recorded
from solver.plan.servicing import age_costs_time, doubts, service_to_drop
from solver.reliability.habits import failure_pattern, habit
from tests.plans import plan_of

WEIBULL = {"distribution": "weibull", "shape": 2, "scale": 100}


def machine_of(law, **fields):
    return plan_of(10, machine=fields, breakdown=law).machines[0]


@pytest.mark.parametrize(
    "law, pattern",
    [
        (None, "never"),
        ({"distribution": "exponential", "mean": 9}, "at random"),
        (WEIBULL | {"shape": 1}, "at random"),
        (WEIBULL | {"shape": 0.95}, "at random"),
        (WEIBULL | {"shape": 1.1}, "at random"),
        (WEIBULL | {"shape": 0.7}, "soon after repairs"),
        (WEIBULL, "with age"),
        ({"distribution": "lognormal", "mu": 3, "sigma": 0.4}, "with age"),
        ({"distribution": "lognormal", "mu": 1.6, "sigma": 2.4}, "soon after repairs"),
        ({"distribution": "empirical", "times": [90, 100, 120]}, "with age"),
        ({"distribution": "empirical", "times": [1, 2, 5, 6, 400]}, "soon after repairs"),
    ],
)
def test_how_a_machine_fails(law, pattern):
    assert failure_pattern(law := machine_of(law).breakdown) == pattern
    assert not law or ("at random" in habit(law)) == (pattern == "at random")


def test_age_costs_time_through_wear_or_through_repairs_that_grow():
    assert age_costs_time(machine_of(None, wear_rate=0.1)) and age_costs_time(machine_of(WEIBULL, repair_growth=0.1))
    assert not age_costs_time(machine_of(None, repair_growth=0.1))
    assert not age_costs_time(machine_of(WEIBULL, repair_growth=0.1, repair_times=[5]))


def test_a_gain_is_doubted_for_a_short_log_and_for_an_empirical_law():
    assert doubts(machine_of(WEIBULL)) == doubts(machine_of(WEIBULL, repair_times=[5] * 10)) == []
    assert doubts(machine_of(WEIBULL, repair_times=[5] * 9)) == ["short log"]
    assert doubts(machine_of({"distribution": "empirical", "times": [9, 12]})) == ["short log", "empirical law"]


@pytest.mark.parametrize("at, job", [(50, "B"), (110, "C"), (230, None)])
def test_the_service_to_drop_is_the_first_that_had_not_begun(at, job):
    schedule = {"sequence": list("ABC"), "services": list("BC")}
    plan = plan_of(100, 100, 100, machine={"service": {"duration": 20}}, schedule=schedule)
    assert service_to_drop(plan) is None
    plan = with_recorded(ruled_option(plan, breakdown_in(plan, at), "none"))
    assert service_to_drop(plan) == job
    assert not job or service_to_drop(with_service(plan, job, False)) is None
