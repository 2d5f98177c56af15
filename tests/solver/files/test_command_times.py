import pytest

from solver import InputError
from solver.files.reading.command_times import command_due, command_moment
from solver.files.reading.durations import parse_duration
from tests.plans import CALENDAR, plan_of


def time_of(text, calendar=CALENDAR):
    """The working time that a text stands for, and whether it is a date."""
    plan = plan_of(1, calendar=calendar)
    arguments = text, "minutes", plan.clock, "--at"
    worked = plan.problem.hours.worked(command_moment(*arguments))
    return pytest.approx(worked), isinstance(command_due(*arguments), str)


@pytest.mark.parametrize(
    "text",
    ["2026-03-27T10:15", "2026-03-27 10:15:00", "2026-03-27T1015", "2026-03-27T09:15Z", "27 March 2026 10:15",
     "27.03.2026 10:15", "3/27/2026 10:15 am", "Fri 27 Mar 10:15"],
)  # fmt: skip
def test_a_date(text):
    assert time_of(text) == (135, True)


@pytest.mark.parametrize(
    ("text", "time"), [("1:30", 90), ("10:15", 615), ("1.500", 1.5), ("1,5 h", 90), ("20260327", 20260327)]
)
def test_a_duration(text, time):
    assert time_of(text) == (time, False)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("03/04/2026 10:15", "day or the month first"), ("1,500", "decimal comma"), ("2026-02-31", "not a date"),
     ("soon", "not a duration")],
)  # fmt: skip
def test_what_is_in_doubt_is_refused(text, cause):
    with pytest.raises(InputError, match=f"--at: .*{cause}"):
        time_of(text)


def test_a_date_needs_a_calendar():
    with pytest.raises(InputError, match="needs a calendar"):
        time_of("27 March 2026", None)


def test_the_start_of_an_import_is_read_as_its_dates_are(matchup, tmp_path):
    (table := tmp_path / "jobs.csv").write_text("id,minutes,due\nA,5,2026-04-07\n")
    for flags in (["3 April 2026 08:00"], ["04/03/2026 08:00", "--date-order", "mdy"]):
        assert '"start": "2026-04-03T08:00"' in matchup("import", table, "--json", "--start", *flags)[1]


@pytest.mark.parametrize("text", ["90", "1:30", "1.5 h", "1h30", "1 h 30 min", "5400 s", "01:30:00"])
def test_durations_as_people_type_them(text):
    assert parse_duration(text, "minutes") == 90


@pytest.mark.parametrize("text", ["", "soon", "1:75", "5 apples", "1 2", "nan"])
def test_what_is_no_duration(text):
    with pytest.raises(InputError, match="not a duration"):
        parse_duration(text, "minutes")
