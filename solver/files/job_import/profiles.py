"""Profiles: what one system's export looks like and means, as data."""

import json
import re
from collections.abc import Iterable
from dataclasses import fields
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from solver.files.disk import read_bytes, write_atomically
from solver.files.job_import.fields import FIELDS, TIMED, WORK, JobRecipe, Repeats, Steps
from solver.files.reading.dates import DateOrder
from solver.files.reading.numbers import DecimalMark
from solver.files.tables.headers import RESOURCES, words_of
from solver.files.tables.layout import Table
from solver.model.data import Amount, Data, FrozenDict, FrozenMap, InputError, Name, Text, reading
from solver.model.units import TimeUnit
from solver.plan.edits.centres import Centre

_MOST_BYTES = 2**20
#: SAP ends a header with the name of the field that holds its unit, as in `Setup time (RSTZE)`.
_TECHNICAL_NAME = re.compile(r" ?\(=?[A-Z]{4,5}\d*\)$|(?<= )\([A-Z]{3}\d\d\)$")


class Profile(Data):
    """Headers match whatever their case, accents and punctuation."""

    name: Name
    source: Text = ""
    #: A table is this system's if it has all the headers of one of these lists.
    recognise: tuple[tuple[Name, ...], ...] = ()
    #: What may stand before any header, such as the name of a database table.
    prefixes: tuple[Name, ...] = ()
    #: By field, its headers, the best first. Of the fields that give the work, the first that the table has is read.
    columns: FrozenMap[str, tuple[Name, ...]]
    #: Headers that mean something else here than they usually do.
    ignore: tuple[Name, ...] = ()
    #: Whether the table must have all these columns, and is read by no others.
    complete: bool = False
    details: tuple[Name, ...] = ()
    unit: TimeUnit | None = None
    units: FrozenMap[str, TimeUnit] = Field(default_factory=FrozenDict)
    decimal: DecimalMark | None = None
    date_order: DateOrder | None = None
    minutes_seconds: bool | None = None
    repeats: Repeats | None = None
    steps: Steps | None = None
    states: FrozenMap[str, Literal["open", "closed"]] = Field(default_factory=FrozenDict)
    priorities: FrozenMap[str, Amount] = Field(default_factory=FrozenDict)
    continues: bool | None = None
    blank_times: bool | None = None
    hidden_rows: bool | None = None
    shared_times: bool | None = None
    centres: FrozenMap[str, Centre] = Field(default_factory=FrozenDict)
    setters: int = 1

    def found(self, table: Table, headers: Iterable[str]) -> list[int]:
        """The columns that have these headers, in their order."""
        places: dict[str, int] = {}
        for column in reversed(table.used):
            header = _TECHNICAL_NAME.sub("", table.headers[column])
            places |= {_key(header.removeprefix(prefix)): column for prefix in ("", *self.prefixes)}
        places |= {_key(table.headers[column]): column for column in table.used}
        exact = {header: column for column, header in enumerate(table.headers)}
        found = (exact.get(header, places.get(_key(header))) for header in headers)
        return [column for column in found if column is not None]

    def columns_in(self, table: Table) -> dict[str, int]:
        found = {field: columns[0] for field, names in self.columns.items() if (columns := self.found(table, names))}
        lacking = [names[0] for field, names in self.columns.items() if field not in found and names]
        if lacking and (self.complete or not found):
            raise InputError(f'has no column "{lacking[0]}", which the profile "{self.name}" reads')
        surplus = [] if self.complete else [field for field in found if field in WORK][1:]
        return {field: column for field, column in found.items() if field not in surplus}

    def settings(self) -> dict[str, Any]:
        return {"profile": self.name} | {name: getattr(self, name) for name in _SETTINGS}

    @field_validator("columns", "units")
    @classmethod
    def _known_fields(cls, by_field: dict[str, object], info: Any) -> dict[str, object]:
        for field in by_field:
            if field not in (FIELDS if info.field_name == "columns" else TIMED):
                raise InputError("is not a field that can stand here", (field,))
        return by_field


#: What a profile hands to a recipe as it is.
_SETTINGS = Profile.model_fields.keys() & {each.name for each in fields(JobRecipe)} - {"columns", "details", "units"}


def _key(header: str) -> str:
    return "".join(words_of(header))


@cache
def known_profiles() -> dict[str, Profile]:
    """Those that come with Matchup, by the names of their files."""
    return {path.stem: load_profile(path) for path in sorted(RESOURCES.glob("profiles/*.json"))}


def recognised(table: Table) -> Profile | None:
    for profile in known_profiles().values():
        if any(len(profile.found(table, headers)) == len(headers) for headers in profile.recognise):
            return profile
    return None


def load_profile(path: Path) -> Profile:
    with reading(path):
        content = read_bytes(path, _MOST_BYTES)
        try:
            written = json.loads(content)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not a profile, since it is not JSON: {error}") from None
        return Profile.parse(written)


def save_profile(table: Table, recipe: JobRecipe, path: Path) -> None:
    """All choices but the filters, which are true of one plan only."""
    profile = Profile(
        name=path.stem,
        complete=True,
        columns={field: (table.headers[column],) for field, column in recipe.columns.items()},
        details=tuple(table.headers[column] for column in recipe.details),
        units=recipe.units,
        **{name: getattr(recipe, name) for name in _SETTINGS},
    )
    write_atomically(path, (profile.model_dump_json(indent=2, exclude_defaults=True) + "\n").encode())
