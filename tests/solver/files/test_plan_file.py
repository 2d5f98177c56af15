import errno
import json
import os
import random
import stat
from pathlib import Path

import pytest

from solver import InputError, __version__, load_plan, save_plan
from solver.files import plan_file
from solver.files.disk import backup_of
from solver.model.problem import MAX_JOBS
from solver.paper.first_failure import first_failure_risk
from solver.plan.advice import cautions
from solver.plan.edits.editing import with_jobs, with_values
from solver.plan.new import new_plan
from tests.plans import CASES, EXAMPLES, plan_of

GOOD = (CASES / "by-hand.json").read_text()
EVERY_FIELD = Path(__file__).parents[2] / "released" / "version-1.matchup"


def changed(old, new):
    text = json.dumps(json.loads(GOOD))
    assert old in text
    return text.replace(old, new, 1)


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "is empty"),
        ("\0" * 500, "holds only zero bytes"),
        (GOOD[:200], "the file ends too soon"),
        ("{,}", "line 1, column 2: not valid JSON"),
        ("[1]", "format: must be"),
        ("[" * 100_000, "nested"),
        (changed('"version": 1', '"version": 4'), "version: is 4, so a newer Matchup"),
        (changed('"version": 1', '"version": true'), "version: must be a number from 1 to 3"),
        (changed('"duration": 20', '"duraton": 20'), 'jobs[1].duraton (job "B"): is not a known field'),
        (changed('"duration": 20', '"duration": 0'), 'jobs[1].duration (job "B"): must be more than 0, not 0'),
        (changed('"duration": 20', '"duration": NaN'), "must be a finite number"),
        (changed('"duration": 20', '"duration": 1e999'), "must be a finite number"),
        (changed('"duration": 20', '"duration": ' + "9" * 5000), "too many digits"),
        (changed('"duration": 20', '"duration": true'), "must be a number"),
        (changed('"duration": 20', '"duration": 20, "duration": 2'), '"duration" of job "B" is given twice'),
        (changed('"duration": 20', '"duration": 10'), 'max_resource (job "B"): would shorten the job by 10'),
        (changed('"duration": 20', '"duration": 20, "due": "soon"'), 'due (job "B"): must be a number or a date'),
        (changed('"duration": 20', '"duration": 20, "due": NaN'), 'jobs[1].due (job "B"): must be a finite'),
        (changed('"duration": 20', '"duration": 20, "release": -1'), 'jobs[1].release (job "B"): must be at least 0'),
        (changed('"duration": 20', '"duration": 20, "due": "2026-01-01"'), "a date needs a calendar"),
        (changed('"duration": 20', '"duration": 20, "position": 4'), "there is no place 4 among 3 jobs"),
        (changed('"compression_rate": 0.5', '"compression_rate": 0'), "must be more than 0 when the job can take"),
        (changed('"id": "B"', '"id": "A"'), 'jobs[1].id (job "A"): another job has the same id'),
        (changed('"id": "B"', '"id": "\\ud800"'), "is not valid text"),
        (changed('"mean": 30', '"mean": -1'), "breakdown.mean: must be more than 0"),
        (changed('"exponential"', '"gamma"'), "breakdown: has the distribution 'gamma'"),
        (changed('"wear_rate": 0.1', '"wear_rate": 0.1, "age": 30000'), "machine.age: by its failure law"),
        (changed('"completion": 1, ', ""), "costs.completion: is missing"),
        (changed('["A", "B", "C"]', '["A", "B"]'), 'schedule.sequence: job "C" is missing'),
        (changed('["A", "B", "C"]', '["A", "B", "B"]'), 'schedule.sequence[2]: "B" is listed twice'),
        (changed('{"A": 2}', '{"A": 5}'), "schedule.resource.A: is 5, but the job's max_resource is 4"),
    ],
    ids=lambda value: value[-30:].replace("\0", "0"),
)
def test_a_bad_plan_gets_one_message_with_file_place_and_cause(matchup, tmp_path, text, message):
    (path := tmp_path / "bad.matchup").write_text(text)
    code, out, err = matchup("evaluate", path, "--json")
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert err.startswith(f"matchup: {path}: ") and message in err


@pytest.mark.slow
def test_the_limits(tmp_path, monkeypatch):
    jobs = [{"id": index, "duration": 1} for index in range(MAX_JOBS + 1)]
    assert len(plan_of(*jobs[:-1]).jobs) == 10_000
    with pytest.raises(InputError, match="at most 10,000 jobs"):
        plan_of(*jobs)
    with pytest.raises(InputError, match=r"machines\[0\]\.wear_rate: .* would overflow"):
        plan_of(*jobs[:2000], machine={"wear_rate": 0.5})
    with (path := tmp_path / "huge.matchup").open("wb") as file:
        file.truncate(plan_file.MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 512 MB"):
        load_plan(path)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_plan_saved_by_notepad(tmp_path, encoding):
    (path := tmp_path / "plan.json").write_text(GOOD.replace("by-hand", "Gehäuse Ø20"), encoding, newline="\r\n")
    assert load_plan(path).name == "Gehäuse Ø20"


@pytest.mark.slow
def test_mutated_plans_are_refused_clearly_or_work():
    rng, accepted = random.Random(0), 0
    values = [
        None,
        True,
        -1,
        0,
        1,
        0.5,
        1e15,
        1e-320,
        "",
        "A",
        "2026-03-27",
        "0001-01-01",
        "9999-12-31T23:59",
        [],
        {},
        [[]],
    ]
    for _ in range(1500):
        fields = node = json.loads(EVERY_FIELD.read_text())
        while True:
            key = rng.choice(list(node)) if isinstance(node, dict) else rng.randrange(len(node))
            if not (isinstance(node[key], dict | list) and node[key]) or rng.random() < 0.1:
                break
            node = node[key]
        if rng.random() < 0.15:
            del node[key]
        else:
            node[key] = rng.choice(values)
        try:
            plan = plan_file.plan_from_bytes(json.dumps(fields).encode())
        except InputError as error:
            assert error.place and error.cause
            continue
        accepted += 1
        assert plan.timetable.operating_cost + first_failure_risk(plan.timetable)[0] < float("inf")
        assert plan_file.plan_from_bytes(plan_file.plan_text(plan).encode()) == plan.replace(notices=())
    assert 100 < accepted < 1400


def test_saving_keeps_a_backup_and_a_link(tmp_path):
    real, link = tmp_path / "real.matchup", tmp_path / "link.matchup"
    save_plan(plan_of(1), real)
    link.symlink_to(real)
    save_plan(plan_of(2), link)
    assert link.is_symlink() and (load_plan(real), load_plan(backup_of(real))) == (plan_of(2), plan_of(1))


@pytest.mark.parametrize("failing_call", range(4))
def test_a_failure_in_mid_save_leaves_a_whole_file(tmp_path, monkeypatch, failing_call):
    save_plan(plan_of(1), path := tmp_path / "plan.matchup")
    calls = iter(range(9))

    def full_disk(real):
        def call(*arguments):
            if next(calls) == failing_call:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(*arguments)

        return call

    monkeypatch.setattr(Path, "replace", full_disk(Path.replace))
    sync = full_disk(os.fsync)
    monkeypatch.setattr(os, "fsync", lambda file: stat.S_ISDIR(os.fstat(file).st_mode) or sync(file))
    with pytest.raises(InputError, match="cannot be written: no space left"):
        save_plan(plan_of(2), path)
    assert load_plan(path) == plan_of(1)
    assert not list(tmp_path.glob(".*"))


def test_a_read_only_file_and_a_missing_folder(tmp_path):
    save_plan(plan_of(1), path := tmp_path / "plan.matchup")
    path.chmod(0o444)
    with pytest.raises(InputError, match="read-only"):
        save_plan(plan_of(2), path)
    with pytest.raises(InputError, match="cannot be written: no such file"):
        save_plan(plan_of(2), tmp_path / "missing" / "plan.matchup")


def test_the_examples():
    assert load_plan(EXAMPLES / "paper-50.matchup").search.algorithm == "adk-sa-nsga2"
    assert cautions(load_plan(EXAMPLES / "small-shop.matchup")) == []


def test_a_new_plan_prices_time_off_plan_once_a_job_can_be_sped_up():
    plan = new_plan("hours")
    assert (plan.machines[0].repair_base, plan.machines[0].resumes, plan.machines[0].breakdown) == (2, True, None)
    assert (plan.costs.completion, plan.costs.late, plan.costs.match_up) == (0.1, 20, 0)
    jobs = plan_of({"duration": 2, "compression_rate": 1, "max_resource": 1}).jobs
    assert with_jobs(plan, jobs).costs.match_up == 50
    assert with_jobs(with_values(plan, "costs", match_up=0), jobs).costs.match_up == 0


def test_cautions():
    plan = plan_of({"duration": 1, "due": 5, "family": "steel"}, {"duration": 1, "family": "Steel."})
    assert [text[:24] for text in cautions(plan)] == ["Orders have due dates, b", '"steel" and "Steel." cou']


def test_a_job_list_given_for_a_plan_is_sent_to_import(matchup, tmp_path):
    (path := tmp_path / "orders.csv").write_text("Job,Duration\nA,5\n")
    code, _, said = matchup("solve", path)
    assert code == 2 and "matchup import" in said


def test_the_version_is_told(matchup):
    assert matchup("--version")[:2] == (0, f"Matchup {__version__}\n")
