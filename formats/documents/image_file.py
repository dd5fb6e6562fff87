"""Lines from a picture, or from each page of a TIFF."""

import io

import numpy as np
from PIL import Image, ImageOps

from formats.documents import limits
from formats.documents.lines import Line
from formats.documents.scans import read_scan
from formats.errors import InputError

_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP")


def read_image(data: bytes, name: str, language: str | None) -> list[Line]:
    try:
        image = Image.open(io.BytesIO(data), formats=_FORMATS)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise InputError(f"{name} is over the limit of {limits.MAX_PIXELS:,} pixels. Scan it at 300 dpi.") from error
    with image:
        # The further frames of other formats are previews or animation.
        pages = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        limits.check(name, pages, limits.MAX_PAGES, "pages")
        for index in range(pages):
            image.seek(index)
            limits.check_pixels(name, *image.size)
        lines = []
        for index in range(pages):
            image.seek(index)
            lines += read_scan(_grey(image), name, index + 1, language)
        return lines


def _grey(image: Image.Image) -> Image.Image:
    across, down = (float(dots) for dots in image.info.get("dpi", (0, 0)))
    image = ImageOps.exif_transpose(image)
    if image.mode.startswith(("I", "F")):  # Pillow would clip 16 bits to 8, not scale them
        pixels = np.asarray(image, np.float32)
        image = Image.fromarray((pixels * (255 / max(1.0, float(pixels.max())))).clip(0, 255).astype(np.uint8))
    elif image.has_transparency_data:
        image = Image.alpha_composite(Image.new("RGBA", image.size, "white"), image.convert("RGBA"))
    image = image.convert("L")
    if down > 0 and 1.5 < across / down < 2.5:  # a fax, whose pixels are twice as tall as wide
        image = image.resize((image.width, round(image.height * across / down)))
    return image
