"""The figures of the manual's worked example are those that the commands give."""

import json

import pytest

from tests.plans import ROOT

PLAN = {
    "format": "matchup-plan",
    "version": 3,
    "time_unit": "hours",
    "costs": {"completion": 0.5, "match_up": 50, "late": 20, "late_penalty": 100},
    "machines": [{"name": name, "time_cost": 12, "resumes": True} for name in ("Saw", "Mill")],
    "orders": [{"id": "4100", "due": 8}],
    "jobs": [
        {"id": "4100-10", "order": "4100", "step": 10, "duration": 2, "machines": ["Saw"]},
        {"id": "4100-20", "order": "4100", "step": 20, "duration": 4, "machines": ["Mill"]},
        {"id": "4101", "duration": 3, "due": 4, "machines": ["Mill"]},
    ],
}
BEST, OTHER = ["4101", "4100-10", "4100-20"], ["4100-10", "4100-20", "4101"]


@pytest.mark.parametrize(
    ("sequence", "command", "field", "shown"),
    [
        (BEST, ["evaluate"], "operating_cost", "113"),
        (OTHER, ["evaluate"], "operating_cost", "339.50"),
        (BEST, ["breakdown", "--machine", "Mill", "--at", "1", "--repair", "2"], "recovery_cost", "664"),
    ],
)
def test_the_manual_shows_what_the_command_gives(matchup, tmp_path, sequence, command, field, shown):
    (path := tmp_path / "plan.json").write_text(json.dumps(PLAN | {"schedule": {"sequence": sequence}}))
    code, out, err = matchup(*command, path, "--json")
    assert code == 0, err
    assert json.loads(out)[field] == pytest.approx(float(shown))
    assert f"**{shown}**" in (ROOT / "docs" / "estimating.md").read_text("utf-8")
