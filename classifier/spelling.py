"""The syntax of RDS-PP and ZEUS codes, and the ways in which people and spreadsheets write them."""

import re

_TURBINE = re.compile(r"^[=\s]*(?:G\s*\d{2,3}(?!\d)[\s.=]*)?")
_RDS_PP = re.compile(r"([A-Z]{3}|Y)(?:(\d\d)((?:-?[A-Z]{1,2}\d{2,3})*))?")
_SEGMENT = re.compile(r"[A-Z]{1,2}\d{2,3}")
_ROTOR_PART = re.compile(r"MDA[_-]?(PITCH|ROTOR)")
_ZEUS = re.compile(r"0?2(?:[-.–/ ]\d\d?){2,}")
_DATE = re.compile(r"(\d{1,4})[-./](\d\d?)[-./](\d{1,4})(?:[ T]0?0:00(?::00)?)?")


def standard_lineage(written: str) -> tuple[str, ...]:
    """A well-formed code and the ancestors that its syntax gives, deepest first, without G. Otherwise empty.

    `=G001 mse10kf001` gives MSE10 KF001, MSE10, MSE.
    """
    text = written.strip().upper()
    if _ZEUS.fullmatch(text):
        groups = [group.zfill(2) for group in re.findall(r"\d+", text)]
        return tuple("-".join(groups[:n]) for n in range(len(groups), 2, -1))
    compact = re.sub(r"[\s.]", "", _TURBINE.sub("", text))
    if compact == "G" or (not compact and "G" in text):
        return ("G",)
    if part := _ROTOR_PART.fullmatch(compact):
        return (f"MDA_{part[1].lower()}", "MDA")
    if not (match := _RDS_PP.fullmatch(compact)):
        return ()
    codes = [match[1]]
    if match[2]:
        codes.append(match[1] + match[2])
        for segment in _SEGMENT.findall(match[3]):
            codes.append(f"{codes[-1]} {segment}")
    return tuple(reversed(codes))


def is_date_of(written: str, code: str) -> bool:
    """Whether a spreadsheet could have made this date from a ZEUS code: 02-08-01 becomes 02.08.2001 or 2001-02-08."""
    date = _DATE.fullmatch(written.strip())
    if not date or 4 not in (len(date[1]), len(date[3])) or not re.fullmatch(r"02-\d\d-\d\d", code):
        return False
    return sorted(int(part) % 100 for part in date.groups()) == sorted(int(group) for group in code.split("-"))
