"""The text of HTML, as long texts hold it when they were pasted from mail."""

import re
from html.parser import HTMLParser

_TAGS = "a|b|body|br|div|em|font|h[1-6]|head|hr|html|i|img|li|o:p|ol|p|pre|span|strong|style|table|td|tr|u|ul"
# Only real tags count, so that "pressure <5 bar" and "<blade A>" stay as they are.
_MARKUP = re.compile(
    rf"</?(?:{_TAGS})(?:\s+[\w:-]+\s*=[^<>]*)?\s*/?>|<!--|&(?:nbsp|amp|lt|gt|quot|[aou]uml|szlig|#\d+);", re.I
)
_BREAKS = {"br", "p", "div", "li", "tr", "hr", "h1", "h2", "h3", "h4", "h5", "h6"}
_HIDDEN = {"style", "script", "title", "xml"}


class _Text(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._hidden = False

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._hidden |= tag in _HIDDEN
        self._gap(tag)

    def handle_endtag(self, tag: str) -> None:
        self._hidden &= tag not in _HIDDEN
        self._gap(tag)

    def _gap(self, tag: str) -> None:
        self.parts.append("\n" if tag in _BREAKS else " " if tag in ("td", "th") else "")

    def handle_data(self, data: str) -> None:
        if not self._hidden:
            self.parts.append(data)


def plain_text(text: str) -> str:
    """Text without markup comes back unchanged."""
    if ("<" not in text and "&" not in text) or not _MARKUP.search(text):
        return text
    parser = _Text()
    # Word's conditional sections are no HTML, and the parser gives up on them.
    parser.feed(re.sub(r"<!\[[^<>]{0,200}>?", "", text).replace("<![", ""))
    parser.close()
    lines = (" ".join(line.split()) for line in "".join(parser.parts).splitlines())
    return "\n".join(filter(None, lines))
