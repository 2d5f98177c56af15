"""What the window shows, it reads."""

from datetime import datetime

import pytest
from PySide6.QtCore import QLocale

from gui.formats import Formats, conventions, date_entry, money, number, parse_date, parse_number, with_decimal_point
from solver import InputError
from tests.plans import CALENDAR, plan_of

LOCALES = sorted(
    {
        locale.name(): locale
        for locale in QLocale.matchingLocales(
            QLocale.Language.AnyLanguage, QLocale.Script.AnyScript, QLocale.Country.AnyCountry
        )
        if locale.name() != "tok_001"  # Toki Pona groups digits in twos, which reads as two numbers
    }.items()
)


@pytest.fixture
def formats():
    return Formats(plan_of(1, calendar=CALENDAR))


def unread(pairs):
    """The locales in which a text does not give its value."""
    faults, seen = {}, set()
    assert len(LOCALES) > 100
    for name, locale in LOCALES:
        QLocale.setDefault(locale)
        own = list(pairs())
        if (kind := (repr(conventions()), locale.groupSeparator(), *(text for _, text, _ in own))) in seen:
            continue  # as for the hundred countries that write English alike
        seen.add(kind)
        for read, text, value in own:
            try:
                got = read(text)
            except InputError as error:
                got = error
            if got != value:
                faults[name] = (text, got)
    return faults


@pytest.mark.slow
def test_dates_read_back_in_every_locale(formats):
    # The plan starts in March, so by December the year before is nearer, and only the weekday tells.
    days = [f"2026-{month:02}-{month + 2:02}" for month in range(1, 13)] + ["2026-12-29T14:30", "2031-03-04T08:05"]
    assert not unread(
        lambda: [(formats.parse_due, show(day), day) for day in days for show in (formats.due, date_entry)]
    )


def test_numbers_and_durations_read_back_in_every_locale(formats):
    def pairs():
        yield from ((parse_number, number(value, 12), value) for value in (1.234, -1234.5, 1e-7))
        yield from ((parse_number, money(value), value) for value in (1234, -1234567, 12.25, 1.5e16))
        yield from ((formats.parse_due, formats.duration(value), value) for value in (0.5, 5, 60, 90, 60 * 1234))
        yield formats.parse_duration, formats.amount(1234.5), 1234.5

    assert not unread(pairs)


@pytest.mark.parametrize(
    ("locale", "text", "value"),
    [("de_DE", "27 March 2026", "2026-03-27"), ("en_US", "March 27th, 2026 2 pm", "2026-03-27T14:00"),
     ("en_GB", "03/04/2026", "2026-04-03"), ("en_US", "03/04/2026", "2026-03-04"),
     ("en_US", "27/03/2026", "2026-03-27"), ("de_DE", "2.4.", "2026-04-02"), ("de_DE", "2.4. 9:30", "2026-04-02T09:30"),
     ("pl_PL", "2 kwietnia", "2026-04-02"), ("en_GB", "29 Dec", "2025-12-29"), ("en_GB", "Tue 29 Dec", "2026-12-29"),
     ("en_GB", "29 Feb", "2028-02-29"), ("en_GB", "2026-10-25 02:30+01:00", "2026-10-25T02:30+01:00"),
     ("en_GB", "1:30", 90), ("en_GB", "1 d 02:00", 1560), ("de_DE", "1.234.567", 1234567), ("de_DE", "2.4", 2.4)],
)  # fmt: skip
def test_a_typed_due_date(formats, locale, text, value):
    QLocale.setDefault(QLocale(locale))
    assert formats.parse_due(text) == value


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Wed 29 Dec", "2025-12-29 is a Monday"), ("31 Feb", "not a date"), ("31-02-26", "not a date"),
     ("27 March 25:00", "not a date"), ("31.2.", "'31.2.' is not a date"), ("soon", "not a date like 27/03/2026")],
)  # fmt: skip
def test_a_bad_due_date_says_why(formats, text, cause):
    with pytest.raises(InputError, match=cause):
        formats.parse_due(text)


def test_the_thin_calls():
    assert parse_date("90", datetime(2026, 3, 27)) is None
    assert with_decimal_point("1,234 h 1,5 min") == "1234 h 1.5 min"
