"""Fitting failure laws, and reading logs. The logs written here are synthetic."""

import json
import random
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from solver.files.failure_log.fields import VOCABULARY, guess_recipe
from solver.files.failure_log.history import read_history, with_history
from solver.files.failure_log.typed import as_table
from solver.files.plan_file import load_plan, save_plan
from solver.files.tables.recipe import Filter
from solver.model.calendar import SHIFT_PRESETS
from solver.model.data import InputError
from solver.model.failure import Empirical, Exponential, Lognormal, Weibull
from solver.plan.new import new_plan
from solver.reliability.fitting import fit_laws, share_failed
from solver.reliability.habits import habit, median_life
from tests.solver.sheets import table_in

STOPS = """Workstation,From Time,To Time,Stop Reason
Mill,2026-03-04 10:00:00,2026-03-04 11:00:00,Fault
Mill,2026-03-02 13:50:00,2026-03-02 13:59:59,Fault
Mill,2026-03-02 14:00:00,2026-03-02 14:10:00,Fault
Lathe,2026-03-03 09:00:00,2026-03-03 10:00:00,Fault
Mill,2026-03-03 09:00:00,2026-03-03 09:00:03,Fault
Mill,2026-03-04 10:30:00,2026-03-04 12:00:00,Fault
Mill,2026-03-05 08:00:00,2026-03-05 12:00:00,Service
Mill,2026-03-06 15:00:00,2026-03-09 09:00:00,Fault
"""
#: Hours between failures of a machine that mostly stops again the same day, and otherwise runs for weeks.
CLUSTERED = [0.3, 0.5, 0.7, 1, 1.2, 1.5, 2, 2.5, 3, 4, 6, 9, 15, 30, 60, 110, 180, 290, 420, 600]
BREAKDOWNS = {
    "filters": (Filter(0, frozenset(["Mill"])), Filter(3, frozenset(["Service"]), exclude=True)),
    "least_seconds": 15 * 60,
}
PLAN = new_plan("hours").replace(
    calendar={"start": "2026-03-10T08:00", "time_zone": "Europe/Berlin", "shifts": SHIFT_PRESETS["One shift"]}
)


def history_in(text, clock=None, **choices):
    table = table_in(text, VOCABULARY)
    return read_history(table, replace(guess_recipe(table), **choices), "hours", clock)


@pytest.mark.parametrize(
    ("name", "law", "published"),
    [
        ("lieblein_zelen_bearings", "weibull", {"shape": 2.10206, "scale": 81.88}),
        ("nelson_genfan", "weibull", {"shape": 1.0584, "scale": 26296.8}),
        ("locomotive_controls", "lognormal", {"mu": 5.1169, "sigma": 0.7055}),
    ],
)
def test_published_fits(matchup, public_data, name, law, published):
    code, out, _ = matchup("fit", public_data / "lifetimes" / f"{name}.csv", "--json")
    result = json.loads(out)
    assert code == 0 and {key: result["fits"][law][key] for key in published} == pytest.approx(published, rel=1e-4)
    assert result["best"] == min(result["fits"], key=lambda name: result["fits"][name]["aic"])


@pytest.mark.parametrize("scale", [1e-3, 1, 1e7])
def test_likelihoods_are_scipys_and_at_their_maximum(scale):
    times = scale * np.random.default_rng(0).weibull(2.5, 300)
    failed, running = times[times < scale], np.full(np.sum(times >= scale), scale)
    fits = fit_laws(failed, running)
    families = {
        "exponential": lambda mean: stats.expon(scale=mean),
        "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
        "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    }
    for name, fit in fits.by_name.items():
        best = fit.law.model_dump(exclude={"distribution"})
        laws = [families[name](**p) for p in (best, *(best | {k: best[k] * f} for k in best for f in (0.99, 1.01)))]
        at_best, *nearby = (law.logpdf(failed).sum() + law.logsf(running).sum() for law in laws)
        assert fit.aic == pytest.approx(2 * len(best) - 2 * at_best) and at_best > max(nearby)
    assert fits.best == "weibull" and not fits.warnings


def test_few_or_equal_records():
    assert "Too few records" in fit_laws([3, 5, 9]).warnings[0]
    assert list(fit_laws([4, 4]).by_name) == ["exponential"]
    with pytest.raises(InputError, match="at least one"):
        fit_laws([], [5])


def test_the_share_failed_allows_for_running_records():
    # One of four fails at 1. One leaves at 2, so the failure at 3 is one of two: 1 - 3/4 * 1/2.
    assert share_failed([1, 3], [2, 4])[1].tolist() == [0.25, 0.625]


def test_stops_are_sorted_and_joined_before_they_are_filtered_by_length():
    runs = history_in(STOPS, **BREAKDOWNS).runs
    # Monday 14:10 to Wednesday 10:00, and Wednesday 12:00 to Friday 15:00.
    assert runs.failures == pytest.approx([43 + 5 / 6, 51])
    assert runs.repairs == pytest.approx([1 / 3, 2, 66])


def test_with_a_calendar_only_working_time_counts():
    history = history_in(STOPS, PLAN.clock, **BREAKDOWNS)
    assert history.runs.failures == pytest.approx([11 + 5 / 6, 19])
    plan = with_history(PLAN, history, history.fits.by_name["exponential"].law)
    assert plan.machines[0].repair_times == pytest.approx([1 / 3, 2, 2])
    assert (plan.machines[0].repair_base, plan.machines[0].age) == pytest.approx((13 / 9, 7))
    assert not {"breakdown", "repair_base"} & set(plan.guessed)
    assert history_in(STOPS, PLAN.clock, wall_clock=True, **BREAKDOWNS).runs.failures[1] == 51


def test_an_old_log_gives_an_age_only_if_it_is_said_to_be_complete():
    old = STOPS.replace("2026", "2015")
    assert history_in(old, **BREAKDOWNS).runs.age is None
    runs = history_in(old, until="2015-03-10T09:00", **BREAKDOWNS).runs
    assert (runs.age, runs.running) == (24, [24])


def test_a_law_that_the_age_rules_out_is_refused():
    with pytest.raises(InputError, match="cannot reach its age"):
        with_history(PLAN, history_in(STOPS, PLAN.clock, **BREAKDOWNS), Empirical(times=(1.0,)))


@pytest.mark.parametrize(
    ("text", "failures", "repairs"),
    [
        ("Malfunct. start;Start Malfn (T);Breakdown dur.\n02.03.2026;08:00:00;1,50\n03.03.2026;09:30:00;2,00",
         [24], [1.5, 2]),
        ("Date,Start time,End time\n2026-03-02,23:00,01:00\n2026-03-03,11:00,11:30", [10], [2, 0.5]),
        ("Date,Downtime (h)\n2026-03-02,1\n2026-03-02,2\n2026-03-04,1", [45], [3, 1]),
        ("datetime,failure\n2026-03-02 06:00,a\n2026-03-03 06:00,b", [24], []),
        ("start,end\n2026-03-02 06:00,\n2026-03-03 06:00,2026-03-03 07:00\n2026-03-03 12:00,", [5], [1]),
        ("2026-03-02T06:00Z,2026-03-02T07:00Z\n2026-03-02T12:00+02:00,2026-03-02T12:30+02:00", [3], [1, 0.5]),
        ("Date,Time between failures (min),Repair time (min)\n2026-03-02,120,30", [2], [0.5]),
        ("hours,censored\n5,0\n7,1", [5], []),
        ("Failure No,TBF (hrs)\n1,5\n2,7\n3,4", [5, 7, 4], []),
        ("Machine,From,To\nMill,46083.25,46083.5\nMILL,46084,46084.125", [12], [6, 3]),
        ("timestamp\n1772431200\n1772434800", [1], []),
        ("time\n40000\n50000", [40000, 50000], []),
        ("5\n7", [5, 7], []),
        (as_table("120 min, 3,5, 9+"), [2, 3.5], []),
    ],
)  # fmt: skip
def test_kinds_of_log(text, failures, repairs):
    history = history_in(text)
    assert history.fits and (history.runs.failures, history.runs.repairs) == (failures, repairs)


def test_several_machines_are_never_taken_for_one():
    history = history_in(STOPS + "Lathe,2026-03-03 15:00:00,2026-03-03 16:00:00,Fault")
    assert 5 in history.runs.failures and history.runs.age is None
    assert any("2 machines" in note for note in history.findings.notes)


def test_bad_records_are_listed():
    assert history_in("time,failed\n5,1\n0,1\n-2,0\n7,maybe\n0,0").findings.bad_rows == {3, 4, 5}
    assert "ends before" in history_in("start,end\n2026-03-02 06:00,2026-03-02 05:00").findings.faults[0].cause


def test_fuzzed_logs():
    rng = random.Random(3)
    for _ in range(200):
        text = list(rng.choice((STOPS, "time,failed,repair\n5,1,2\n70,0,\n9,1,1\n12,1,3")))
        for _ in range(rng.randint(1, 6)):
            text[rng.randrange(len(text))] = rng.choice(("", "0", "9", "-", ",", "e9", ":", "\n", "1e300"))
        history = history_in("".join(text), rng.choice((None, PLAN.clock)), skip_bad=True)
        assert (
            all(np.isfinite(fit.aic) for fit in history.fits.by_name.values())
            if history.fits
            else history.findings.questions
        )


def test_the_command_updates_a_plan(matchup, tmp_path):
    (log := tmp_path / "stops.csv").write_text(STOPS)
    save_plan(PLAN, plan := tmp_path / "plan.matchup")
    flags = ["--where", "Workstation=Mill", "--where", "Stop Reason!=Service", "--least", "15min"]
    code, out, err = matchup("fit", log, *flags, "--into", plan, "-o", plan)
    assert code == 0 and "Age of the machine: 7.00 hours" in out and "Too few records" in err
    assert load_plan(plan).machines[0].breakdown is not None


@pytest.mark.parametrize(
    ("law", "words"),
    [
        (Exponential(mean=10), "at random"),
        (Weibull(shape=1.05, scale=10), "at random"),
        (Weibull(shape=0.5, scale=10), "soon after a repair"),
        (Weibull(shape=2.5, scale=10), "wears out"),
        (Lognormal(mu=2, sigma=0.3), "typical age"),
        (Lognormal(mu=2, sigma=2.5), "soon after a repair"),
    ],
)
def test_a_law_is_described_by_what_it_does(law, words):
    assert words in habit(law) and law.survival(median_life(law)) == pytest.approx(0.5)


def test_a_law_that_is_far_off_the_log_is_not_suggested(matchup, tmp_path):
    (log := tmp_path / "log.csv").write_text("time (h)\n" + "\n".join(map(str, CLUSTERED)))
    save_plan(new_plan("hours"), path := tmp_path / "plan.matchup")
    _, out, err = matchup("fit", log, "--into", path, "-o", path, "--json")
    result = json.loads(out)
    assert result["log"] == pytest.approx({"mean": np.mean(CLUSTERED), "median": np.median(CLUSTERED)})
    assert result["best"] == "lognormal" and result["laws"]["lognormal"]["mean"] > 1.5 * result["log"]["mean"]
    assert (
        result["suggested"] == load_plan(path).machines[0].breakdown.distribution == "weibull"
        and "far off the log" in err
    )
    assert "often fails again soon after a repair" in matchup("fit", log)[1]


@pytest.mark.parametrize("name", ["lieblein_zelen_bearings", "nelson_genfan", "locomotive_controls"])
def test_unfinished_runs_do_not_make_a_good_fit_look_far_off(matchup, public_data, name):
    result = json.loads(matchup("fit", public_data / "lifetimes" / f"{name}.csv", "--json")[1])
    assert result["suggested"] == result["best"]
