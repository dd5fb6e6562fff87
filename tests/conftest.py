import csv
import os
import subprocess
import sys
from pathlib import Path

import pytest

import windlabel

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"
# A tree that has nothing to do with RDS-PP, so that the starter model cannot help with it.
BAKERY_MAP = """\
code,parent,name,terms
HEAT,,Heating,
OVEN,HEAT,Oven,29012345|E-42
PROOF,HEAT,Proofer,alarm 156
DOUGH,,Dough handling,
MIXER,DOUGH,Mixer,4711
SLICER,,Slicer,guillotine
"""
BAKERY_PARTS = {
    "OVEN": ["oven burner", "oven door", "oven stone"],
    "PROOF": ["proofer humidifier", "proofer rack", "proofer steam"],
    "MIXER": ["mixer hook", "mixer bowl", "mixer whisk"],
    "SLICER": ["slicer knife", "slicer guard", "slicer tray"],
}


class Cli:
    """Runs the command line as a user does, in a folder of its own."""

    command = (sys.executable, "-P", "-m", "windlabel")

    def __init__(self, folder):
        self.folder = folder

    def run(self, *arguments):
        done = subprocess.run(
            [*self.command, *map(str, arguments)], cwd=self.folder, capture_output=True, encoding="utf-8", timeout=600
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def __call__(self, *arguments):
        """The finished process, which has to have succeeded."""
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done

    def fails(self, *arguments):
        """The message of a run that has to fail and leave the folder as it was."""
        before = self._contents()
        done = self.run(*arguments)
        assert done.returncode != 0, done.stdout
        assert self._contents() == before
        return done.stderr

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def rows(self, name, separator=","):
        with (self.folder / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file, delimiter=separator))

    def _contents(self):
        return {path: path.is_file() and path.read_bytes() for path in self.folder.rglob("*")}


@pytest.fixture
def cli(tmp_path):
    return Cli(tmp_path)


@pytest.fixture(scope="session")
def examples():
    return EXAMPLES


@pytest.fixture(scope="session")
def labelled():
    """The shipped labelled reports, as dictionaries."""
    return Cli(EXAMPLES).rows("labelled-reports.csv")


@pytest.fixture(scope="session")
def real_data():
    """The folder with bench/ and samples/, which are not ours to ship."""
    folder = os.environ.get("WINDLABEL_DATA")
    if folder and Path(folder, "bench").is_dir():
        return Path(folder).resolve()
    reason = "Set WINDLABEL_DATA to the folder that holds bench/ and samples/."
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


@pytest.fixture(scope="session")
def starter():
    return windlabel.load()


@pytest.fixture(scope="session")
def bakery_map(tmp_path_factory):
    path = tmp_path_factory.mktemp("map") / "bakery.csv"
    path.write_text(BAKERY_MAP, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def bakery_reports():
    """Texts and their codes."""
    faults = ["broken", "noisy", "stuck", "dirty", "loose", "worn"]
    rows = [(f"{part} {fault}", code) for code, parts in BAKERY_PARTS.items() for part in parts for fault in faults]
    return tuple(zip(*rows, strict=True))


@pytest.fixture(scope="session")
def bakery(tmp_path_factory, bakery_map, bakery_reports):
    """A model trained on a user's own tree."""
    out = tmp_path_factory.mktemp("bakery") / "model"
    return windlabel.train(*bakery_reports, out=out, label_maps={"component": bakery_map})
