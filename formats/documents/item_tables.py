"""Tables of items and of hours inside a document."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal

from formats.documents.captions import Captions, Piece
from formats.documents.pages import Finding, Row
from formats.documents.pairs import distance
from formats.documents.values import Doubt, hours
from formats.documents.words import Text, joined, part, plain

Record = dict[str, Text]

_LABOUR = re.compile(
    r"\b(?:labou?r|(?:working|work|man|technician|service)[ -](?:hours?|time)|technicians?"
    r"|arbeits(?:zeit|stunde|lohn)\w*|\w*techniker\w*|monteur\w*|main.d.oeuvre|heures|techniciens?)\b"
)
_CHARGE = re.compile(
    r"\b(?:travel\w*|mileage|call.?out|shipping|freight|delivery|surcharge|discount|accommodation|hire|anfahrt\w*"
    r"|fahrt\w*|fahrzeit|reise\w*|\w*pauschale|versand\w*|fracht|zuschlag|rabatt|deplacements?|trajet|forfait|frais)\b"
)
_SUM = re.compile(r"(?:sub.?total|total|sum|summe|gesamt\w*|zwischensumme|netto\w*|sous.total|vat|mwst|ust|tva)\b")
_CARRIED = re.compile(r"(?:carried|brought) forward|ubertrag|a reporter")
_TABLE_RANK = 5  # after any caption that states the value


def find_tables(rows: Sequence[Row], captions: Captions) -> Iterator[Finding]:
    items: list[Record] = []
    times: list[Record] = []
    for at, row in enumerate(rows):
        if row.taken or len(row.line.cells) < 2 or any(piece.colon for piece in row.pieces):
            continue
        heads = [(captions.head(piece.text.text), piece) for piece in _cells(row)]
        roles = {role for role, _ in heads}
        if any(re.search(r"\d", piece.text.text) for _, piece in heads):
            continue
        # A form's line of captions, such as "Turbine  Technicians  Hours", is no table.
        if any(piece.caption and piece.caption.field in ("site", "customer", "turbine_type") for piece in row.pieces):
            continue
        if "item" in roles and roles & {"quantity", "price", "code"}:
            items += _records(rows, at, heads, "item")
        elif "person" in roles and ("hours" in roles or len(heads) > 2) and _names_follow(rows, at, heads):
            times += _records(rows, at, heads, "person")
    yield from _from_items(items)
    yield from _from_times(times)


def _cells(row: Row) -> list[Piece]:
    return [Piece(part(cell), cell.left, cell.right) for cell in row.line.cells if cell.text.strip("| ")]


def _record(row: Row, heads: list[tuple[str | None, Piece]]) -> Record:
    cells, record = _cells(row), Record()
    for index, cell in enumerate(cells):
        role = (heads[index] if len(cells) == len(heads) else min(heads, key=lambda head: distance(head[1], cell)))[0]
        # Of "Item" and "Description", the one with more letters names the thing.
        letters = [sum(map(str.isalpha, text.text)) for text in (cell.text, record.get(role or "", Text("")))]
        if role and (role not in record or role == "hours" or letters[0] > letters[1]):
            record[role] = cell.text
    return record


def _names_follow(rows: Sequence[Row], at: int, heads: list[tuple[str | None, Piece]]) -> bool:
    if at + 1 == len(rows) or any(piece.caption and not piece.loose for piece in rows[at + 1].pieces):
        return False
    name = _record(rows[at + 1], heads).get("person", Text("")).text
    return bool(re.match(r"[^\W\d]", name)) and not re.search(r"[,;&] ?\w\S* \w| and | und | et ", name)


def _records(rows: Sequence[Row], at: int, heads: list[tuple[str | None, Piece]], key: str) -> list[Record]:
    records: list[Record] = []
    rows[at].taken, page = True, rows[at].line.page
    for row in rows[at + 1 :]:
        if row.margin or _CARRIED.search(plain(row.text)):
            continue
        turned, page = row.line.page != page, row.line.page
        if row.text == rows[at].text:
            row.taken = True
            continue
        record, first = _record(row, heads), row.pieces[0]
        if _SUM.match(plain(row.text)):
            if key == "person" and "hours" in record and re.search(r"\d", record["hours"].text):
                records.append({"sum": record["hours"]})
                row.taken = True
            break
        single = len(row.line.cells) == 1
        captioned = first.caption and not first.loose and (single or first.colon or len(row.line.cells) < len(heads))
        if captioned or (not turned and row.line.gap > 3) or key not in record:
            break
        if single or not re.search(r"\d", row.text):
            aligned = any(role == key and distance(head, _cells(row)[0]) < 0.01 for role, head in heads)
            if not single or not records or not aligned or row.line.gap > 0.6:
                break
            records[-1][key] = joined([records[-1][key], record[key]])
        else:
            records.append(record)
        row.taken = True
    return records


def _from_items(items: list[Record]) -> Iterator[Finding]:
    names, spent = [], []
    for item in items:
        name, amount = plain(item["item"].text), joined(item[role] for role in ("quantity", "unit") if role in item)
        if _CHARGE.search(name):
            continue
        if _LABOUR.search(name) or re.search(r"(?<![a-z])(?:h|hrs?|hours?|std|stunden|heures?)\b", plain(amount.text)):
            if not re.search(r"[a-gi-z]", re.sub(r"hrs?|hours?|std|stunden|heures?", "", plain(amount.text))):
                spent.append(item.get("hours", amount))
            if crew := re.search(r"(\d+) (?:x )?(?:service ?)?(?:techni|monteur|engineer)", name):
                yield Finding("technicians", Text(crew[1], item["item"].confidence), _TABLE_RANK)
        else:
            names.append(Text(item["item"].text.replace(";", ","), item["item"].confidence))
    if names:
        text = joined(names, "; ")
        yield Finding("materials", Text(text.text + ";", text.confidence), 1)
    yield from _sum([text for text in spent if text.text], _TABLE_RANK + 1)


def _from_times(times: list[Record]) -> Iterator[Finding]:
    people = [record for record in times if "person" in record]
    if people:
        yield Finding("technicians", Text(str(len({plain(record["person"].text) for record in people}))), _TABLE_RANK)
    if stated := [record["sum"] for record in times if "sum" in record]:
        yield Finding("hours", stated[-1], _TABLE_RANK)
    elif any("hours" in record for record in people):
        yield from _sum([record.get("hours", Text("")) for record in people], _TABLE_RANK)
    for record in people[:1]:
        if "date" in record:
            yield Finding("date", record["date"], _TABLE_RANK, quiet=True)


def _sum(texts: list[Text], rank: int) -> Iterator[Finding]:
    if texts:
        try:
            total = sum((hours(text.text) for text in texts), Decimal())
            yield Finding("hours", Text(str(total), joined(texts).confidence), rank)
        except Doubt as doubt:
            yield Finding("hours", Text(""), rank, f"in the table, {doubt}")
