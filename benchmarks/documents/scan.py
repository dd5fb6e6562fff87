"""Render a document as an office scanner would: skewed, blurred, noisy, compressed and sometimes turned."""

import io
from random import Random

import numpy as np
import pypdfium2
from PIL import Image, ImageFilter

from benchmarks.documents.page import Document
from benchmarks.documents.pdf import render_pdf

DPI = 200


def page_images(document: Document, dpi: int = DPI) -> list[Image.Image]:
    with pypdfium2.PdfDocument(render_pdf(document)) as pdf:
        return [page.render(scale=dpi / 72, grayscale=True).to_pil().convert("L") for page in pdf]


def degrade(image: Image.Image, random: Random) -> Image.Image:
    image = image.rotate(random.uniform(-2.5, 2.5), Image.Resampling.BICUBIC, fillcolor=255)
    image = image.filter(ImageFilter.GaussianBlur(random.uniform(0.4, 0.9)))
    noise = np.random.default_rng(random.getrandbits(32))
    ink, paper = random.uniform(10, 50), random.uniform(220, 250)
    pixels = ink + np.asarray(image) * ((paper - ink) / 255)
    pixels += noise.normal(0, random.uniform(4, 12), pixels.shape)
    pixels[noise.random(pixels.shape) < 0.0003] = ink
    return Image.fromarray(pixels.clip(0, 255).astype(np.uint8))


def render_scan(document: Document, random: Random) -> bytes:
    """A PDF of JPEG pages, with no text in it."""
    turn = random.choice([90, 180, 270]) if random.random() < 0.2 else 0
    first, *others = (degrade(image, random).rotate(turn, expand=True) for image in page_images(document))
    file = io.BytesIO()
    first.save(file, "PDF", save_all=True, append_images=others, resolution=DPI, quality=random.randint(45, 75))
    return file.getvalue()
