"""A template: one contractor's own captions, in a small TOML file."""

import difflib
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from formats.documents.words import plain, words
from formats.errors import InputError

FIELDS = (
    *("site", "customer", "turbine", "turbine_type", "service_number", "date", "description", "materials"),
    *("technicians", "hours", "energy_produced", "operating_hours", "reason", "wind_speed", "time", "open_tasks"),
    *("comments", "next_date", "status", "distance", "vehicle", "contract_number", "total"),
)
DATE_ORDERS = ("day-first", "month-first")


@dataclass(frozen=True)
class Rule:
    field: str
    captions: tuple[str, ...]
    position: str | None = None
    pattern: re.Pattern[str] | None = None


@dataclass(frozen=True)
class Template:
    rules: tuple[Rule, ...] = ()
    recognise: tuple[str, ...] = ()
    date_order: str | None = None

    def fits(self, text: str) -> bool:
        text = " ".join(plain(text).split())
        return not self.recognise or any(" ".join(plain(phrase).split()) in text for phrase in self.recognise)


def read_template(path: Path) -> Template:
    try:
        data = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"The template {path} cannot be read: {error.strerror}. Check its name.") from None
    except ValueError as error:
        raise InputError(f"{path} is no TOML file in UTF-8: {error}. Write it as in docs/documents.md.") from None
    problems = _unknown(data, ("format", "recognise", "ignore", "date_order", "fields"), "")
    if data.get("format") != 1:
        problems.append("format: this version reads format 1. Begin the file with format = 1.")
    if data.get("date_order") not in (None, *DATE_ORDERS):
        problems.append('date_order: write "day-first" or "month-first".')
    rules = [Rule("other", _phrases(data.get("ignore", []), "ignore", problems))]
    recognise = _phrases(data.get("recognise", []), "recognise", problems)
    fields = data.get("fields", {})
    if not isinstance(fields, dict):
        problems.append("fields: give each field a section, such as [fields.turbine].")
        fields = {}
    problems += _unknown(fields, FIELDS, "fields.")
    for field, entry in fields.items():
        if isinstance(entry, dict):
            rules.append(_rule(field, entry, problems))
        else:
            problems.append(f'fields.{field}: write a section [fields.{field}] with captions = ["..."].')
    if problems:
        raise InputError.listing(f"The template {path} cannot be used", problems)
    return Template(tuple(rules), recognise, data.get("date_order"))


def _rule(field: str, entry: dict[str, Any], problems: list[str]) -> Rule:
    key = f"fields.{field}"
    problems += _unknown(entry, ("captions", "position", "pattern"), f"{key}.")
    if entry.get("position") not in (None, "beside", "below"):
        problems.append(f'{key}.position: write "beside" or "below", or leave it out.')
    if not entry.get("captions") and not entry.get("pattern"):
        problems.append(f'{key}: add captions = ["..."], a pattern, or both.')
    pattern = None
    try:
        pattern = re.compile(entry["pattern"]) if "pattern" in entry else None
    except (re.error, TypeError) as error:
        problems.append(f"{key}.pattern: {error}. Write a regular expression in single quotes, such as 'T\\d+'.")
    return Rule(field, _phrases(entry.get("captions", []), f"{key}.captions", problems), entry.get("position"), pattern)


def _phrases(value: object, key: str, problems: list[str]) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    if all(isinstance(item, str) and words(item) for item in items):
        return tuple(map(str, items))
    problems.append(f'{key}: write a list of words in quotes, such as ["Unit", "Unit no."].')
    return ()


def _unknown(data: dict[str, Any], known: tuple[str, ...], prefix: str) -> list[str]:
    return [
        f"{prefix}{key} is unknown. Write {' or '.join(difflib.get_close_matches(key, known, n=1) or known)}."
        for key in data
        if key not in known
    ]
