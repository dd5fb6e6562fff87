"""Runs the manual. A block marked `sh` or `python` is a quick one that has to work; one marked `text` is only shown."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
# These install, or run until they are stopped.
NOT_QUICK = re.compile(r"^(make |windlabel serve).*$", re.MULTILINE)


def blocks(page):
    found = re.findall(r"^```(sh|python)\n(.*?)^```", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(kind, quick) for kind, code in found if (quick := NOT_QUICK.sub("", code).strip())]


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_the_commands_work_as_written(page, tmp_path):
    if "examples/documents" in str(blocks(page)) and not shutil.which("tesseract"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("The program tesseract is missing.")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for kind, code in blocks(page):
        command = ["bash", "-euc", code] if kind == "sh" else [sys.executable, "-c", code]
        done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, f"{code}\n{done.stderr}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, _, anchor in re.findall(r"\]\((?!http)([^)#]*)(#?)([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def test_the_readme_shows_what_the_starter_really_says(starter):
    rows = re.findall(
        r"^\| ([^|]+) \| `([^`]+)`[^|]*\| ([^|]+) \| (\w+) \| (yes|no)",
        PAGES[0].read_text(encoding="utf-8"),
        re.MULTILINE,
    )
    assert len(rows) == 3
    for (_, *shown), result in zip(rows, starter.classify([row[0] for row in rows]), strict=True):
        assert shown == [
            result.component.code,
            result.measure.name,
            str(result.failure).lower(),
            "yes" if result.needs_review else "no",
        ]
