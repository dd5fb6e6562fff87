"""Prepare a scanned page for OCR: even paper, level lines, and no speckle or ruled lines."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageFilter, ImageOps
from scipy import ndimage

from formats.documents.placing import Border

Pixels = NDArray[np.uint8]
Mask = NDArray[np.bool_]

_INK = 165  # darker than this, once the paper is white
_LONGEST_SIDE = 3600  # A4 at 300 dpi; more only makes Tesseract slower
_LETTER_HEIGHT = 22  # pixels; smaller letters lose their accents and commas
_MOST_SKEW = 10  # degrees


class Page(NamedTuple):
    image: Image.Image
    borders: list[Border]


def straighten(image: Image.Image) -> tuple[Image.Image, float] | None:
    """The page with level lines, though perhaps upside down, and the height of its letters. None if it is blank."""
    if max(image.size) > _LONGEST_SIDE:
        image = ImageOps.contain(image, (_LONGEST_SIDE, _LONGEST_SIDE), Image.Resampling.LANCZOS)
    pixels = _whiten(image)
    labels, _ = ndimage.label(pixels < _INK, np.ones((3, 3)))
    boxes = np.array([(y.start, y.stop, x.start, x.stop) for y, x in ndimage.find_objects(labels)]).reshape(-1, 4)
    heights, widths = boxes[:, 1] - boxes[:, 0], boxes[:, 3] - boxes[:, 2]
    sides = np.maximum(heights, widths)
    letters = (sides >= 6) & (np.minimum(heights, widths) >= 2) & (sides < max(60, max(image.size) / 20))
    if letters.sum() < 3:
        return None
    ys, xs = np.nonzero(np.append(False, letters)[labels])
    sideways = _runs_downwards(boxes[letters])
    height = float(np.median((widths if sideways else heights)[letters]))
    # Dots and accents are as small as specks, but stand next to a letter.
    marks = np.append(False, sides > height / 3)[labels]
    reach = (round(height * 1.2) | 1, round(height * 3) | 1)  # French sets a space before a colon
    near = ndimage.maximum_filter(marks, size=reach[::-1] if sideways else reach)
    areas = np.bincount(labels.ravel())
    specks = (areas <= height**2 / 100) | (np.bincount(labels[near], minlength=len(areas)) == 0)
    specks[0] = False
    pixels[~near | specks[labels]] = 255
    angle = 90 - _skew(ys, xs) if sideways else _skew(xs, ys)
    level = Image.fromarray(pixels)
    if (zoom := min(3, _LETTER_HEIGHT / height, _LONGEST_SIDE / max(level.size))) > 1.15:
        level, height = ImageOps.scale(level, zoom), height * zoom
    return level.rotate(angle, Image.Resampling.BICUBIC, expand=True, fillcolor=255), height


def remove_rules(image: Image.Image, letter_height: float) -> Page:
    """Tesseract reads ruled lines as letters, or skips the words within them."""
    pixels = np.array(image)
    ink = pixels < 200
    solid = _runs(_runs(ink, letter_height * 0.7, 0), letter_height * 4, 1)  # a dark band may hold white text
    ink &= ~ndimage.maximum_filter(solid, size=round(letter_height * 2)) if solid.any() else ink
    level = _runs(ink, letter_height * 5, 1)
    upright = _runs(ink, letter_height * 1.8, 0)
    labels, _ = ndimage.label(upright)
    borders = []
    for label, (y, x) in enumerate(ndimage.find_objects(labels), start=1):
        # The stem of a heading's letter is as tall as a table's row, but ends on no ruled line.
        ruled = level[max(0, y.start - 3) : y.stop + 3, max(0, x.start - 3) : x.stop + 3].any()
        if ruled or y.stop - y.start > letter_height * 5:
            borders.append(Border((x.start + x.stop) / 2, y.start, y.stop))
        else:
            upright[y, x] &= labels[y, x] != label
    pixels[ndimage.maximum_filter(level | upright, size=5)] = 255
    return Page(Image.fromarray(pixels), borders)


def _whiten(image: Image.Image) -> Pixels:
    """Divide by the paper's own shade, which shadows make uneven, and stretch faint ink to black."""
    paper = image.reduce(max(1, min(16, *image.size))).filter(ImageFilter.MaxFilter(7))
    shade = np.asarray(paper.resize(image.size, Image.Resampling.BILINEAR), np.float32)
    pixels = np.asarray(image.filter(ImageFilter.GaussianBlur(0.5)), np.float32) / np.maximum(shade, 60)
    dark = pixels[pixels < 0.8]
    black = min(0.55, float(np.percentile(dark, 10))) if dark.size else 0.0
    return np.asarray(((pixels - black) * (255 / (0.95 - black))).clip(0, 255), np.uint8)


def _runs_downwards(boxes: NDArray[np.int64]) -> bool:
    """Whether the page is on its side. A letter's nearest neighbour is mostly on its own line."""
    ys, xs = boxes[:, :2].mean(axis=1), boxes[:, 2:].mean(axis=1)
    votes = 0
    for index in range(0, len(boxes), 1 + len(boxes) // 200):
        down, across = np.abs(ys - ys[index]), np.abs(xs - xs[index])
        nearest = np.argpartition(down**2 + across**2, 1)[1]
        votes += 1 if down[nearest] > across[nearest] else -1
    return votes > 0


def _skew(along: NDArray[np.intp], across: NDArray[np.intp]) -> float:
    """The angle in degrees at which the ink falls into the sharpest rows."""
    step = 1 + len(along) // 40_000
    along, across = along[::step], across[::step]

    def sharpness(degrees: float) -> float:
        rows = across - along * np.tan(np.radians(degrees))
        return float((np.bincount((rows - rows.min()).astype(np.intp)) ** 2).sum())

    rough = max((half / 2 for half in range(-2 * _MOST_SKEW, 2 * _MOST_SKEW + 1)), key=sharpness)
    return max((rough + fine / 20 for fine in sorted(range(-8, 9), key=abs)), key=sharpness)


def _runs(mask: Mask, length: float, axis: int) -> Mask:
    """The ink that lies in unbroken runs of this length."""
    size = int(length) | 1
    cores = ndimage.minimum_filter1d(mask, size, axis, mode="constant")
    return np.asarray(ndimage.maximum_filter1d(cores, size, axis), np.bool_)
