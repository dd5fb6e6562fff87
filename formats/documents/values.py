"""From the text at a caption to a field's value. `Doubt` says why there is none."""

import re
from datetime import date
from decimal import Decimal

from formats.documents.words import plain

_MONTH_NAMES = """january jan januar janner janvier janv, february feb februar fevrier fevr fev,
    march mar marz maerz mrz mars, april apr avril avr, may mai, june jun juni juin, july jul juli juillet juil,
    august aug aout, september sep sept septembre,
    october oct oktober okt octobre, november nov novembre, december dec dezember dez decembre"""
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES.split(","), start=1) for name in names.split()}
_MONTH = "|".join(_MONTHS)
_DATE = re.compile(
    rf"""(?<![\w/-])(?:
      (?P<y1>\d{{4}})[-/.](?P<m1>\d\d?)[-/.](?P<d1>\d\d?)
    | (?P<d2>\d\d?)(?P<mark>[-/.])[ ]?(?P<m2>\d\d?)(?P=mark)[ ]?(?P<y2>\d{{4}}|\d\d)
    | (?P<d3>\d\d?)(?:st|nd|rd|th|er)?[-. ]*(?:of[ ])?(?P<m3>{_MONTH})[-., ]*(?P<y3>\d{{4}}|\d\d(?!:))
    | (?P<m4>{_MONTH})[. ]+(?P<d4>\d\d?)(?:st|nd|rd|th)?[, ]+(?P<y4>\d{{4}})
    )(?!\d)""",
    re.VERBOSE,
)
_NUMBER_WORDS = """one ein einem un, two zwei deux, three drei trois, four vier quatre, five funf cinq, six sechs"""
COUNTS = {name: count for count, names in enumerate(_NUMBER_WORDS.split(","), start=1) for name in names.split()}
_NOTHING = re.compile(r"[\W_]*|n/?a|none|nil|keine?|entfallt|neant|aucune?|ras|none used|no parts used")
_NUMBER = re.compile(r"-?\d+(?:[ '.,]\d{3}(?!\d))*(?:[.,]\d+)?")
_UNIT = r"(?:x|×|pcs?|ea|stk|stück|st|sets?|l|kg|m)\b\.?"
_QUANTITY = re.compile(
    rf"^[-•*·–]\s*|^\d+[.)]\s+|^\d+(?:[.,]\d+)? ?(?:{_UNIT}|×)\s+|\s*\(\s*(?:qty:? ?|[x×] ?)?\d+ ?(?:{_UNIT}|×)?\)$"
    rf"|\s+[x×] ?\d+$|\s*[-–,:]?\s+\d+ ?(?:x|×|pcs?|stk|stück)\.?$",
    re.IGNORECASE,
)
_MONEY = re.compile(r"[€$£]|\b(?:EUR|GBP|USD|CHF)\b")
_HOURS = re.compile(r"(?<![\d:.,])(\d+(?:[.,]\d+)?) ?(?:h|hrs?|hours?|std|stunden|heures?)\b", re.IGNORECASE)
_MEASURED = ("energy_produced", "operating_hours", "wind_speed", "distance", "time")


class Doubt(ValueError):
    pass


class OpenOrder(Doubt):
    """A date that may be day-first or month-first."""


def is_nothing(text: str) -> bool:
    return bool(_NOTHING.fullmatch(plain(text).strip(" .")))


def value_of(field: str, text: str, order: str | None) -> str:
    text = " ".join(text.split())
    if is_nothing(text):
        return ""
    if field in ("date", "next_date"):
        return iso_date(text, order)
    if field == "hours":
        # On an invoice, "Labour" is followed by its price.
        return "" if _MONEY.search(text) and not _HOURS.search(text) else f"{hours(text).normalize():f}"
    if field == "total":
        return f"{number(text):.2f}"
    if field == "technicians":
        return str(_count(text))
    if field == "materials":
        return "; ".join(_items(text))
    if field in ("turbine", "service_number", "contract_number"):
        return _identifier(text)
    if field in ("site", "customer", "turbine_type") and len(text.split()) > 12:
        raise Doubt(f'"{text[:40]}..." is too long for a name')
    if field in _MEASURED and not re.search(r"\d", text):
        raise Doubt(f'"{text[:40]}" has no number')
    return text.strip(" ,;|")


def has_date(text: str) -> bool:
    return bool(_DATE.search(plain(text)))


def begins_with_date(text: str) -> bool:
    return bool(_DATE.match(plain(text)))


def order_of_dates(text: str) -> str | None:
    """What a document's own dates, or else its language, tell."""
    text = plain(text)
    dates = [match for match in _DATE.finditer(text) if match["mark"] in ("/", "-")]
    day_first, month_first = (
        any(int(match[one]) > 12 >= int(match[other]) for match in dates) for one, other in (("d2", "m2"), ("m2", "d2"))
    )
    if day_first != month_first:
        return "day-first" if day_first else "month-first"
    # The captions and not the prose, as a form can be filled in in another language.
    foreign = r"\b(?:\w*datum|kunde|techniker|auftrag\w*|eolien\w*|travaux|techniciens?|facture|heures)\b"
    return "day-first" if not day_first and len(set(re.findall(foreign, text))) > 1 else None


def iso_date(text: str, order: str | None) -> str:
    if not (match := _DATE.search(plain(text))):
        raise Doubt(f'"{text[:40]}" is no date')
    parts = {name[0]: value for name, value in match.groupdict().items() if value and name != "mark"}
    day, month, year = int(parts["d"]), _MONTHS.get(parts["m"]) or int(parts["m"]), int(parts["y"])
    if match["mark"] in ("/", "-") and day != month and day <= 12:
        if month <= 12 and order is None:
            raise OpenOrder(f'"{match[0]}" may be day-first or month-first (add --date-order)')
        if month > 12 or order == "month-first":
            day, month = month, day
    if len(parts["y"]) == 2:
        year += 2000 if year < 70 else 1900
    try:
        if 1980 <= year < 2070:
            return date(year, month, day).isoformat()
    except ValueError:
        pass
    raise Doubt(f'"{match[0]}" is an impossible date')


def number(text: str, thousands: bool = True) -> Decimal:
    found = list(_NUMBER.finditer(text))
    # A letter among the digits is a misread digit.
    if len(found) != 1 or re.search(r"\d[.,]?[OoIlSB](?![a-z])|\b[OoIlSB][.,]?\d", text):
        raise Doubt(f'"{text[:40]}" is not one number')
    *groups, last = re.split(r"[ '.,]", found[0][0])
    if not groups or (len(last) == 3 and thousands):
        return Decimal("".join([*groups, last]))
    return Decimal(f"{''.join(groups)}.{last}")


def hours(text: str) -> Decimal:
    text = re.sub(r"\s*\(.*\)", "", text.rpartition("=")[2]).strip()
    if clock := re.fullmatch(r"(\d+) ?(?::|h|hrs?|hours?|std\.?) ?([0-5]\d) ?(?:h|hrs?|min\w*|std)?\.?", text, re.I):
        return round(int(clock[1]) + Decimal(clock[2]) / 60, 2)
    if _MONEY.search(text) and (priced := _HOURS.match(text)):  # "6.5 h at 80 EUR"
        text = priced[0]
    value = number(text, thousands=False)
    if re.search(r"\d ?min", text, re.I):
        value = round(value / 60, 2)
    if not 0 <= value <= 1000 or _MONEY.search(text) or re.search(r"\b(?:days?|tage?|jours?)\b", text, re.I):
        raise Doubt(f'"{text[:40]}" is no likely number of hours')
    return value


def _count(text: str) -> int:
    if (stated := re.match(r"(\d\d?)(?![\d.,:)])\b", text)) or (stated := re.search(r"\((\d\d?)\)$", text)):
        return int(stated[1])
    if count := COUNTS.get(plain(text.split()[0])):
        return count
    text = re.sub(r"\(.*?\)", "", text)
    names = [name.strip() for name in re.split(r";|/|&|\+| and | und | et " + ("" if ";" in text else "|,"), text)]
    if len(names) == 1:
        names = text.split(",") if not re.fullmatch(r"\S+, \w\.", text) else names
    names = [name for name in names if name.strip() and not re.fullmatch(r"(?:\w\.){1,2}", name)]
    if not names or not all(len(name.split()) <= 4 and re.search(r"[^\W\d]{2}|[A-Z]-?\d", name) for name in names):
        raise Doubt(f'"{text[:40]}" is neither a number nor names')
    return len(names)


def _items(text: str) -> list[str]:
    names = text.split(";") if ";" in text else re.split(r", (?![^()]*\))", text)
    names = [_QUANTITY.sub("", _QUANTITY.sub("", name.strip(" .,"))) for name in names]
    return [name for name in names if not is_nothing(name)]


def _identifier(text: str) -> str:
    text = text.lstrip("#-– ")
    if match := re.match(r"(?:[A-Za-z]{1,4}[ -] ?)?\S*\d\S*(?: \d+\b(?![./-]))*", text):
        if re.search(r"\dO|O\d", match[0]) and not re.match(r"[WSPJ]O\d+$", match[0]):
            raise Doubt(f'"{match[0]}" may have a letter O for a zero')
        return match[0].rstrip(".,;:)")
    if len(text.split()) > 3 or not (re.search(r"\d", text) or text.isupper()):
        raise Doubt(f'"{text[:40]}" is no identifier')
    return text
