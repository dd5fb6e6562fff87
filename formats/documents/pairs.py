"""The text that belongs to each caption: beside it, below it, or in the paragraphs that follow."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, pairwise, takewhile

from formats.documents.captions import Piece
from formats.documents.letters import CLOSING
from formats.documents.pages import Finding, Row
from formats.documents.words import Text, joined, plain

LONG = ("description", "open_tasks", "comments", "materials")
_WRAPPING = ("technicians", "reason")
_SMALL_PRINT = re.compile(
    r"Pay(?:ment|able)\b|Please (?:pay|remit|transfer|do not hesitate)|(?:We t|T)hank you|Zahlbar|Vielen Dank"
    r"|Bitte (?:überweisen|zahlen)|Wir (?:danken|bedanken)|Für Rückfragen|Paiement|Règlement|Merci\b"
    r"|Nous vous remercions"
)
_SLACK = 0.02  # of a page's width


def find_pairs(rows: Sequence[Row]) -> Iterator[Finding]:
    for at, row in enumerate(rows):
        if row.taken:
            continue
        below = next(_after(rows, at), None)
        heads = below is not None and _is_head(row, below)
        if heads and below:  # "Wind farm North" under "Site" is a value
            below.pieces = _without_loose(below)
        for index, piece in enumerate(row.pieces):
            if not (caption := piece.caption) or caption.field in ("other", "unknown"):
                continue
            later = row.pieces[index + 1 :]
            beside = [] if heads or caption.position == "below" else list(takewhile(lambda p: not p.caption, later))
            if below and not beside:  # "Client A Ltd" under "Customer"
                below.pieces = _without_loose(below, caption.field)
            right = later[len(beside)].left if later[len(beside) :] else 2.0
            left = piece.left if index else -1.0
            if caption.field in LONG and not row.margin:
                text = _block(rows, at, piece, beside, left, right)
            elif beside:
                text = _wrapped(rows, at, caption.field, beside[0], right)
            elif below and caption.position != "beside" and (under := _under(row, piece, below)):
                text = _wrapped(rows, rows.index(below, at), caption.field, under, right)
            else:
                continue
            if piece.unit and re.fullmatch(r"[\d., ]+", text.text) and caption.field not in ("total", "technicians"):
                text = replace(text, text=f"{text.text} {piece.unit}")
            # A caption alone may be the document's title, and one without a colon the start of a sentence.
            title = not beside and not piece.colon and len(row.pieces) == 1 and caption.field not in LONG
            if title and caption.field == "service_number" and not re.fullmatch(r"(?:\S{1,4} )?\S*\d\S*", text.text):
                continue
            if piece.loose and caption.field in ("site", "customer") and caption.rank:
                text = _with_kind(piece, text)
            unsure = bool(caption.rank) and (piece.loose or title)
            yield Finding(caption.field, text, 2 * caption.rank + unsure, quiet=unsure or caption.rank > 1)


def _with_kind(piece: Piece, text: Text) -> Text:
    """Without a colon, "Windpark Nord" is a name as a whole, and so is "Betreiber 4", as "4" alone is none."""
    whole = re.match(r"wind ?park|parc", piece.text.text, re.I) or re.match(
        r"(?:[A-Z]|[IVX]+|\d{1,3})(?![\w.&'-])", text.text
    )
    return joined([piece.text, text]) if whole else text


def _after(rows: Sequence[Row], at: int) -> Iterator[Row]:
    return takewhile(lambda row: not row.taken, (row for row in islice(rows, at + 1, None) if not row.margin))


def _without_loose(row: Row, field: str | None = None) -> list[Piece]:
    pieces: list[Piece] = []
    for piece in row.pieces:
        if pieces and pieces[-1].loose and (caption := pieces[-1].caption) and field in (None, caption.field):
            last = pieces.pop()
            piece = Piece(joined([last.text, piece.text]), last.left, piece.right)
        pieces.append(piece)
    return pieces


def _is_head(row: Row, below: Row) -> bool:
    """A line of captions over a line of values, though some of the captions may be unknown."""
    known = [bool(piece.caption) for piece in row.pieces]
    if any(piece.loose or (not piece.caption and re.search(r"\d", piece.text.text)) for piece in row.pieces):
        return False
    if any(piece.caption and not piece.loose for piece in below.pieces):
        return False
    if all(known):
        return len(known) > 1 or not any(piece.caption for piece in below.pieces) or len(below.line.cells) == 1
    crowded = any(one and other for one, other in pairwise(known)) or (known[-1] and sum(known) > 1)
    return crowded and not any(piece.colon for piece in row.pieces) and len(below.line.cells) >= len(known) - 1


def _under(row: Row, caption: Piece, below: Row) -> Piece | None:
    if below.line.gap > 2.5:
        return None
    for index, piece in enumerate(below.pieces):
        nearest = min(row.pieces, key=lambda head: distance(head, piece))
        if nearest is caption and distance(caption, piece) < 0.08:
            owned = index > 0 and below.pieces[index - 1].caption
            return None if piece.caption or owned else piece
    return None


def distance(one: Piece, other: Piece) -> float:
    """Small for two that are in one column, whether that is set left, right or centred."""
    left, right = one.left - other.left, one.right - other.right
    apart = max(one.left - other.right, other.left - one.right, 0)
    return min(abs(left), abs(right) + 0.01, abs(left + right) / 2 + 0.01) / 4 + apart


def _wrapped(rows: Sequence[Row], at: int, field: str, first: Piece, right: float) -> Text:
    """A short value, with the lines that carry it on."""
    text = first.text
    for row in islice(_after(rows, at), 8):
        pieces = _without_loose(row, field)
        inside = [piece for piece in pieces if piece.left < right - _SLACK and piece.right > first.left]
        if row.line.gap > 0.7 or len(inside) != 1 or inside[0].caption or abs(inside[0].left - first.left) > _SLACK:
            break
        if (
            any(piece.left < inside[0].left for piece in row.pieces)
            and first is rows[at].pieces[min(1, len(rows[at].pieces) - 1)]
        ):
            break
        more = inside[0].text
        legal_form = field == "customer" and re.match(r"(?:&|(?:GmbH|Co|KG|Ltd|Limited|SAS|SARL|AG)\b)", more.text)
        if field not in _WRAPPING and not legal_form and not text.text.endswith(("&", "-")):
            break
        listed = field == "technicians" and "," not in text.text
        text = joined([text, more], "; " if listed else " ")
    return text


def _block(rows: Sequence[Row], at: int, caption: Piece, beside: list[Piece], left: float, right: float) -> Text:
    assert caption.caption
    listed = caption.caption.field == "materials"
    lines = [_line(beside, listed)] if beside else []
    page, usual_gap = rows[at].line.page, None
    for row in _after(rows, at) if not (beside and caption.caption.position == "beside") else ():
        inside = [piece for piece in row.pieces if left - _SLACK <= piece.left < right - _SLACK]
        turned, page, gap = row.line.page != page, row.line.page, row.line.gap
        if not inside or _SMALL_PRINT.match(row.text) or (not turned and gap > (2.5 if lines else 4)):
            break
        if CLOSING.match(plain(row.text)):
            break
        first = inside[0]
        spaced = not turned and gap > (usual_gap or 0) + 0.5
        finished = bool(lines) and lines[-1].text.endswith((".", "!", "?"))
        if first.caption and _ends(first, inside, row, spaced, bool(lines), finished):
            break
        outdented = bool(beside) and beside[0].left > caption.right + _SLACK and first.left < caption.right - _SLACK
        if beside and len(inside) > 1 and first.left < beside[0].left - _SLACK and not listed:
            break  # the next side cell, though its caption is unknown
        heading = len(row.text.split()) <= 4 and not re.search(r"[.\d]|^[-•*]", row.text)
        if lines and not first.caption and (outdented or (spaced and (heading or len(inside) > 1) and not listed)):
            break
        if listed and lines and spaced and usual_gap is not None:
            break
        if lines and not turned and usual_gap is None:
            usual_gap = min(gap, 1.0 if listed else 0.6)
        lines.append(_line(inside, listed))
        row.taken = len(inside) == len(row.pieces)
    if listed:
        running = any(re.search(r"[,;] ", line.text) for line in lines[:1]) and not re.match(r"[-•*·]", lines[0].text)
        return joined(lines, " " if running else "; ")
    text = joined(lines, "\n")
    return replace(text, text=re.sub(r"(?<=[a-zäöüß])-\n(?!und |oder |and )(?=[a-zäöü])|(?<=\w-)\n", "", text.text))


def _line(pieces: list[Piece], listed: bool) -> Text:
    if listed and len(pieces) > 1:  # a table with no head
        return max((piece.text for piece in pieces), key=lambda text: sum(map(str.isalpha, text.text)))
    return joined(piece.text for piece in pieces)


def _ends(first: Piece, inside: list[Piece], row: Row, spaced: bool, begun: bool, finished: bool) -> bool:
    """Whether a caption ends a long text, or is only some of its words."""
    assert first.caption
    if first.caption.field == "unknown":  # "Cause: worn brushes"
        return begun and (spaced or len(row.line.cells) > 1 or any(piece.caption for piece in inside[1:]))
    if first.loose:  # "Turbine T07 restarted."
        short = len(row.text.split()) <= 5 and not row.text.endswith(".")
        return len(row.line.cells) > 1 or (begun and short and (spaced or finished))
    # The last word of a sentence can be left alone on its line.
    return first.colon or len(inside) > 1 or not (first.text.text[0].islower() or first.text.text.endswith("."))
