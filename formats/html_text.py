"""The text of HTML, as long texts hold it when they were pasted from mail."""

import html
import re

_TAGS = "a|b|body|br|div|em|font|h[1-6]|head|hr|html|i|img|li|o:p|ol|p|pre|span|strong|style|table|td|tr|u|ul"
# Only real tags count, so that "pressure <5 bar" and "<blade A>" stay as they are.
_MARKUP = re.compile(
    rf"</?(?:{_TAGS})(?:\s++[\w:-]++\s*+=[^<>]*+)?\s*+/?>|<!--|&(?:nbsp|amp|lt|gt|quot|[aou]uml|szlig|#\d+);", re.I
)
_BREAKS = {"br", "p", "div", "li", "tr", "hr", "h1", "h2", "h3", "h4", "h5", "h6"}
_HIDDEN = {"style", "script", "title", "xml"}
# Not html.parser: it gives up on Word's conditional sections, and some versions take quadratic time on unclosed tags.
_TOKEN = re.compile(
    r"""<!--.*?(?:-->|\Z)|<[!?][^<>]*+>|<(/?)([a-z][\w:-]*+)(?:=\s*+"[^"<]*+"|=\s*+'[^'<]*+'|[^<>])*+>""", re.I | re.S
)
# No character has such a number, and Python refuses to read very long ones.
_ENDLESS_REFERENCE = re.compile(r"&#\d{12,};?")


def plain_text(text: str) -> str:
    """Text without markup comes back unchanged."""
    if ("<" not in text and "&" not in text) or not _MARKUP.search(text):
        return text
    parts, start, hidden = [], 0, None
    for token in _TOKEN.finditer(text):
        if not hidden:
            parts.append(_unescaped(text[start : token.start()]))
        start, closes, tag = token.end(), token[1], (token[2] or "").lower()
        if hidden:
            hidden = None if closes and tag == hidden else hidden
        elif tag in _HIDDEN and not closes and not token[0].endswith("/>"):
            hidden = tag
        parts.append("\n" if tag in _BREAKS else " " if tag in ("td", "th") else "")
    if not hidden:
        parts.append(_unescaped(text[start:]))
    lines = (" ".join(line.split()) for line in "".join(parts).splitlines())
    return "\n".join(filter(None, lines))


def _unescaped(text: str) -> str:
    return html.unescape(_ENDLESS_REFERENCE.sub("\ufffd", text))
