"""How much a document may hold. Each limit is checked before the work that it guards."""

from formats.errors import InputError

MAX_FILE_BYTES = 100_000_000
MAX_UNPACKED_BYTES = 200_000_000  # everything in a Word file, pictures included
MAX_TEXT_BYTES = 10_000_000  # plain text, XML, or the XML of a Word file
MAX_PAGES = 100
MAX_PIXELS = 50_000_000  # a page; A4 at 600 dpi has 35 million
MAX_PAGE_CHARACTERS = 100_000
MAX_LINES = 20_000
MAX_DEPTH = 100  # XML elements within each other
OCR_SECONDS = 120  # one run of Tesseract


def check(name: str, amount: int, limit: int, unit: str, remedy: str = "Split it into one file a report.") -> None:
    if amount > limit:
        raise InputError(f"{name} has {amount:,} {unit}, and the limit is {limit:,}. {remedy}")


def check_pixels(name: str, width: int, height: int) -> None:
    check(name, width * height, MAX_PIXELS, "pixels on a page", "Scan it again at 300 dpi.")
