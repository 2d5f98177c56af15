"""What a study measures, and how it judges."""

import csv
import re

import numpy as np
import pytest
from scipy import stats

from solver import generate_plan, solve
from solver.paper import surrogate
from solver.paper.study import paper
from solver.paper.study.audit import ranking
from solver.paper.study.claims import claims_table
from solver.paper.study.design import Design, Run, perform
from solver.paper.study.folder import Folder
from solver.paper.study.report import write_report
from solver.paper.study.results import Results
from solver.paper.study.significance import Anova, Spread, sign_of, trend_of
from solver.paper.study.table import Column, Table
from solver.paper.study.trial import Trial, run_trial
from solver.paper.study.verdicts import by_count, by_parts
from solver.search.settings import SearchSettings

SMALL = SearchSettings(population=10, generations=30, train_set_scale=2)


@pytest.fixture(autouse=True)
def small_grid(monkeypatch):
    monkeypatch.setattr(surrogate, "_GRID", np.array([1.0]))


def test_the_full_study_has_the_papers_four_thousand_runs_and_goes_instance_by_instance():
    runs = list(Design().runs(instances=100, tuning=0))
    assert sum(run.entry in ("adk-sa-nsga2", "sa-nsga2", "nsga2", "moead") for run in runs) == 4_000
    assert [run.instance for run in runs] == sorted(run.instance for run in runs)
    assert {run.case for run in runs if run.instance == 1} == set(range(1, 11))


def test_tuning_shares_the_run_that_changes_nothing():
    # Table 1 has 38 options, and one in each of its 9 groups is the value in use.
    design = Design()
    assert len(design.tuning_runs(1)) == 38 - 9 + 1
    assert len(list(design.runs(instances=1, tuning=1))) == 70 + 29


@pytest.mark.parametrize("algorithm", ["adk-sa-nsga2", "sa-nsga2", "nsga2", "moead"])
def test_watching_and_auditing_leave_a_search_as_it_is(algorithm):
    plan = generate_plan(10).replace(search=SMALL)
    trial, result = run_trial(plan, algorithm, SMALL), solve(plan, algorithm=algorithm)
    assert set(map(tuple, result.costs)) <= set(map(tuple, trial.exact))
    assert trial.evaluations == result.evaluations == trial.curve[-1, 0] == 150
    assert trial.curve[0].tolist()[:2] == [10, result.first_costs[:, 0].min()]
    assert len(trial.rankings) == (5 if "sa-" in algorithm else 0)
    # The sampled costs are those that the search saw, so they are a front, and differ from the exact in risk alone.
    assert (np.diff(trial.sampled, axis=0) * (1, -1) > 0).all()
    assert trial.sampled[:, 0] == pytest.approx(trial.exact[:, 0])
    assert trial.sampled[:, 1] != pytest.approx(trial.exact[:, 1])
    assert trial.lemma[0] <= trial.exact[:, 0].min()


@pytest.mark.parametrize(("control", "twin"), [("f-nsga2", "sa-nsga2"), ("adk-f-nsga2", "adk-sa-nsga2")])
def test_a_control_parts_from_its_twin_only_when_prescreening_begins(control, twin):
    one, other = (run_trial(generate_plan(10), entry, SMALL) for entry in (control, twin))
    assert np.array_equal(one.curve[:, 0], other.curve[:, 0])
    assert np.array_equal(one.curve[:2], other.curve[:2])
    assert not np.array_equal(one.exact, other.exact)


@pytest.mark.slow
def test_auto_repeats_on_a_fixed_number_of_evaluations():
    design = Design(auto_evaluations=5_000)
    one, again = (perform(design, Run(1, 1, "auto")) for _ in range(2))
    assert one.evaluations == 5_000
    assert np.array_equal(one.sampled, again.sampled)


def test_ranking_by_hand():
    # The first and the last dominate the others. By operating cost alone, the first two would be chosen.
    sampled = np.array([[1.0, 5], [2, 6], [3, 7], [4, 1]])
    risk = sampled[:, 1]
    assert ranking(sampled, -risk, guess=risk, quota=2) == pytest.approx((1, -1, 1, 0.5, 0.5))
    assert ranking(sampled, risk, guess=np.ones(4), quota=2) == pytest.approx((0, 0, 0.5, 0.5, 0.5))


def test_anova_of_two_groups_is_the_square_of_students_t():
    one, other = np.array([1.0, 2, 3, 5]), np.array([4.0, 6, 7, 9])
    t, p = stats.ttest_ind(one, other)
    assert Anova.of(one, other) == pytest.approx((t**2, p))
    assert np.isnan(Anova.of(one[:1], other[:1])).all()
    assert Anova.of(np.zeros(3), np.ones(3)) == (np.inf, 0)


def test_a_sign_needs_six_instances_that_agree():
    lead = np.arange(1.0, 7)
    assert [sign_of(d) for d in (lead, -lead, lead[:5], lead - 3.2, 0 * lead)] == [1, -1, 0, 0, 0]
    assert [trend_of(lead, values) for values in (lead, -lead, 0 * lead)] == [1, -1, 0]


@pytest.mark.parametrize(
    ("signs", "full_size", "verdict", "evidence"),
    [
        ({1: 1, 2: 1}, False, "reproduced", "holds in cases 1–2"),
        ({1: 1, 2: -1, 3: 1, 4: 1}, False, "not reproduced", "holds in cases 1, 3–4; reversed in case 2"),
        ({1: 1, 2: 0}, False, "not testable at this size", "holds in case 1; undecided in case 2"),
        ({1: 1, 2: 0}, True, "not reproduced", "holds in case 1; undecided in case 2"),
    ],
)
def test_verdict_by_parts(signs, full_size, verdict, evidence):
    assert by_parts(signs, full_size) == (verdict, evidence)


@pytest.mark.parametrize(
    ("significant", "at_least", "small", "full"),
    [
        (3, True, "reproduced", "reproduced"),
        (1, True, "not testable at this size", "not reproduced"),
        (3, False, "not reproduced", "not reproduced"),
        (1, False, "not testable at this size", "reproduced"),
    ],
)
def test_verdict_by_count(significant, at_least, small, full):
    p_values = [0.01] * significant + [0.5] * (4 - significant)
    assert [by_count(p_values, 4, 0.5, at_least, size).verdict for size in (False, True)] == [small, full]


def made_up_study(path, order):
    """Six instances in which each entry of `order` is ahead of the next in every way, and more so on larger plans."""
    folder, rng = Folder(path, Design(auto_evaluations=0)), np.random.default_rng(0)
    for run in folder.design.runs(instances=6, tuning=0):
        place = order.index(run.entry) if run.entry in order else len(order)
        front = np.array([[100.0, 200], [200, 100]]) + place * run.case + rng.random() / 10
        curve = np.array([[10, *front.min(axis=0), front[0].sum()]])
        folder.store(run, Trial(front, front, front, np.array([90.0, 900]), curve, np.empty((0, 5)), 10, 1.0 + place))
    return Results(folder)


@pytest.mark.slow
def test_claims_point_the_right_way(tmp_path):
    order = ["adk-sa-nsga2", "sa-nsga2", "nsga2", "moead"]
    forward, backward = (
        [row[2] for row in claims_table(made_up_study(tmp_path / name, entries)).rows if row[0] < "Table 7"][1:]
        for name, entries in (("forward", order), ("backward", order[::-1]))
    )
    # Forward, only MOEA/D's lead over NSGA-II is false. Backward, only that and the claim about Lemma 1 are true.
    lemma, moead = 3, 8
    assert forward == ["not reproduced" if index == moead else "reproduced" for index in range(15)]
    assert backward == ["reproduced" if index in (lemma, moead) else "not reproduced" for index in range(15)]


def test_the_tuning_claim_names_the_parameter_that_a_better_value_was_found_for(tmp_path):
    folder = Folder(tmp_path, Design(cases=(1,), auto_evaluations=0))
    for run in folder.design.runs(instances=6, tuning=6):
        risk = 1 if run.changes == (("ratio", 0.8),) else 3 if run.changes else 2
        front, curve = np.array([[100.0, risk * run.instance]]), np.ones((1, 4))
        folder.store(run, Trial(front, front, front, np.array([100.0, 50]), curve, np.empty((0, 5)), 1, 1.0))
    source, _, verdict, evidence, _ = claims_table(Results(folder)).rows[0]
    assert (source, verdict) == ("Table 1", "not reproduced")
    assert evidence.endswith("; reversed for Ratio")


def test_a_table_is_rounded_for_reading_and_whole_in_csv():
    columns = [Column("Name"), Column("HV, exact", ".1e"), Column("Test", ".1f"), Column("Paper", ".1f")]
    table = Table("t", "", "", columns, [("a", Spread(1234.5, np.nan), Anova(2.25, 1e-5), None)])
    assert table.markdown().splitlines()[2] == "| a | 1.2e3 | 2.2 (<0.001) | – |"
    assert table.csv() == b"name,hv_exact_mean,hv_exact_deviation,test_f,test_p,paper\na,1234.5,,2.25,1e-05,\n"


@pytest.mark.slow
def test_the_report_has_every_table_of_the_paper_and_only_whole_instances(tmp_path):
    folder = Folder(tmp_path, Design(cases=(1, 2), population=6, generations=4, auto_evaluations=0))
    for run in [*folder.design.runs(instances=2, tuning=1), Run(1, 3, "nsga2")]:
        folder.store(run, perform(folder.design, run))
    results = Results(folder)
    write_report(folder, results)

    assert (results.instances, results.tuning) == (2, 1)
    report = (tmp_path / "report.md").read_text(encoding="utf-8")
    assert re.findall(r"### Table (\d)", report) == list("12345678")
    assert "not the paper's settings" in report
    assert all((tmp_path / plot).read_bytes()[1:4] == b"PNG" for plot in re.findall(r"\]\((.+)\)", report))

    def rows(name):
        return list(csv.DictReader((tmp_path / "tables" / name).read_text(encoding="utf-8").splitlines()))

    assert {row["instance"] for row in rows("runs.csv")} == {"1", "2"}
    assert len(rows("table-1-tuning.csv")) == sum(map(len, paper.TUNING.values()))
    assert {row["verdict"] for row in rows("claims.csv")} == {"not testable at this size"}
    row = rows("table-4-adk-sa-nsga2-moead.csv")[3]
    assert (row["jobs"], row["algorithm"], row["igd_paper_mean"]) == ("50", "MOEA/D", "0.36")
    assert float(row["igd_exact_mean"]) == results.quality(("adk-sa-nsga2", "moead"), 2, "exact", "igd")[1].mean()
