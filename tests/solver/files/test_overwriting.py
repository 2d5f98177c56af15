import pytest

from solver import InputError, save_plan
from solver.files.overwriting import require_replaceable
from solver.plan.floor.advancing import as_planned, started_from_now
from solver.plan.floor.breakdowns import breakdown_in
from solver.plan.floor.issuing import as_issued
from solver.plan.floor.options import ruled_option
from solver.plan.floor.recording import with_recorded
from tests.plans import plan_of


@pytest.mark.parametrize(
    "use, cause",
    [
        (as_issued, "is issued"),
        (lambda plan: with_recorded(ruled_option(plan, breakdown_in(plan, 5), "none")), "has recorded breakdowns"),
        (lambda plan: started_from_now(plan, as_planned(plan, 10)), "has a history"),
        (lambda plan: started_from_now(plan, as_planned(plan, 15)).replace(history={}), "has started work"),
        (lambda plan: started_from_now(plan, as_planned(plan, 10)).replace(history={}), "carried forward"),
    ],
)
def test_a_plan_in_use_is_not_replaced(tmp_path, use, cause):
    save_plan(use(plan_of(10, 20)), path := tmp_path / "plan.matchup")
    with pytest.raises(InputError, match=cause) as refusal:
        require_replaceable(path)
    assert refusal.value.source == str(path) and "--force" in str(refusal.value) and "--into" in str(refusal.value)


def test_only_a_file_with_nothing_to_lose_may_be_replaced(tmp_path):
    require_replaceable(path := tmp_path / "plan.matchup")
    path.touch()
    require_replaceable(path)
    save_plan(plan_of(10, 20), path)
    require_replaceable(path)
    path.write_text('{"format": "matchup-plan", "version": 999}')
    with pytest.raises(InputError, match=r"a newer Matchup.*--force"):
        require_replaceable(path)
