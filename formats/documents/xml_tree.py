"""Parse XML that comes from outside."""

import re
from xml.etree.ElementTree import Element

from defusedxml import DefusedXmlException, ElementTree

from formats.decoding import unicode_encoding
from formats.documents import limits
from formats.errors import InputError

_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,100}encoding\s*=\s*["']([\w.-]+)""")


def parse(data: bytes, name: str) -> Element:
    # Decoded here, as expat knows few encodings.
    declared = _DECLARED.match(data)
    encoding = unicode_encoding(data[:8192]) or (declared[1].decode() if declared else "utf-8")
    if declared and encoding.lower() == "utf-16":  # .NET declares this for what is then saved as UTF-8
        encoding = "utf-8"
    try:
        root: Element = ElementTree.fromstring(data.decode(encoding).lstrip("\ufeff \t\r\n"))
    except DefusedXmlException as error:
        raise InputError(f"{name} declares XML entities, which are not expanded. Export it without them.") from error
    except (LookupError, UnicodeError) as error:
        raise InputError(f"{name} cannot be read as {encoding}. Export it again as UTF-8.") from error
    except ElementTree.ParseError as error:
        raise InputError(f"{name} holds damaged XML ({error}). Export it again.") from error
    level = [root]
    for _ in range(limits.MAX_DEPTH):
        level = [child for element in level for child in element]
    if level:
        raise InputError(f"{name} nests XML deeper than the limit of {limits.MAX_DEPTH}. Save it as a PDF.")
    return root


def local(tag: str) -> str:
    return tag.rpartition("}")[2]
