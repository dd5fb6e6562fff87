import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent


@pytest.fixture(scope="module")
def facts():
    recorded = set((HERE / "surface.txt").read_text(encoding="utf-8").splitlines())
    return recorded, runpy.run_path(HERE / "surface.py")["surface"]()


def test_nothing_public_is_removed_or_changed(facts):
    recorded, present = facts
    assert sorted(recorded - present) == []


def test_what_is_added_is_recorded(facts):
    """So that a new required argument or field is seen in review. Record it with: python tests/promises/surface.py"""
    recorded, present = facts
    assert sorted(present - recorded) == []
