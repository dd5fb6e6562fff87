"""A full disk, Ctrl-C, rivals and limits: each gives a message, and leaves what existed as it was."""

import errno
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import contextmanager, suppress

import pytest

import windlabel
from classifier.label_map import MAX_LEVELS, read_label_map, read_trees
from formats import limits, xlsx
from formats.atomic import replacing
from formats.errors import InputError
from formats.reading import read_table
from formats.writing import write_table
from kpis import cells
from serving import importing
from training import dataset
from training import starter as starters
from training import train as training

pytestmark = pytest.mark.skipif(os.name != "posix", reason="Uses process groups and resource limits.")

LABEL = ("label", "reports.csv", "--text", "text")
LEARN = ("reports.csv", "--text", "text", "--label", "component=code", "--label-map", "component=map.csv")
# Holds the command at a known point until the signal comes, so that no test has to guess a delay.
HOLD = """
import sys, time
def hold(*_, **__):
    print("held", file=sys.stderr, flush=True)
    while True:
        time.sleep(0.05)
"""
HOLD_AT_STEP = HOLD + "from training.progress import Terminal; Terminal.step = hold"


@pytest.fixture(autouse=True)
def _inputs(cli, starter, bakery_map, bakery_reports):
    rows = "".join(f"{text},{code}\n" for text, code in zip(*bakery_reports, strict=True))
    cli.write("reports.csv", "text,code\n" + rows)
    shutil.copy(bakery_map, cli.folder / "map.csv")


def after(cli, code):
    """The command line, once `code` has run in its process."""
    cli.command = (sys.executable, "-P", "-c", f"{code}\nfrom windlabel._cli import main\nmain()")
    return cli


def with_room(cli, size):
    """A limit on file size fails a write as a full disk does, and needs no root."""
    code = f"import resource, sys; resource.setrlimit(resource.RLIMIT_FSIZE, ({size}, {size}))"
    return after(cli, code + "; sys.dont_write_bytecode = True")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*") if path.suffix != ".lock"}


@contextmanager
def started(cli, *arguments):
    command = [*cli.command, *map(str, arguments)]
    with subprocess.Popen(command, cwd=cli.folder, stderr=subprocess.PIPE, text=True, start_new_session=True) as child:
        try:
            yield child
        finally:
            if child.poll() is None:
                with suppress(ProcessLookupError):
                    os.killpg(child.pid, signal.SIGKILL)


def interrupt(cli, *arguments):
    """Ctrl-C as a terminal sends it, to the whole group, once the command is held."""
    before = contents(cli.folder)
    with started(cli, *arguments) as child:
        assert "held\n" in iter(child.stderr.readline, "")
        os.killpg(child.pid, signal.SIGINT)
        said = child.stderr.read()
        assert child.wait(120) == 130
    assert said.replace("held", "").strip() == "Stopped. What existed before is unchanged."
    assert contents(cli.folder) == before


@pytest.mark.parametrize("out", ["old.csv", "old.xlsx", "new/folder/labels.jsonl"])
def test_a_full_disk_while_labelling(cli, out):
    cli.write("old.csv", "earlier")
    cli.write("old.xlsx", "earlier")
    message = with_room(cli, 2000).fails(*LABEL, "--out", out)
    assert f"Cannot write {out}" in message
    assert "another disk" in message


def test_a_full_disk_while_training(cli):
    assert "Cannot write model" in with_room(cli, 2000).fails("train", *LEARN, "--out", "model")


def test_a_full_disk_while_storing(cli):
    store = ("import", "reports", "--text", "text", "--data", "data")
    cli(*store, "reports.csv")
    cli.write("more.csv", "text\n" + "".join(f"Pitch motor {number} replaced\n" for number in range(1000)))
    plain = cli.command
    done = with_room(cli, 100_000).run(*store, "more.csv")
    assert done.returncode == 1
    assert "has space" in done.stderr
    cli.command = plain
    assert "Wrote 72 reports" in cli("backup", "--data", "data", "--out", "copy.db").stdout


def test_an_unforeseen_refusal_of_the_system_is_a_message(cli):
    code = f"def refuse(*_): raise OSError({errno.ENOSPC}, 'No space left', 'scratch')\n"
    code += "import formats.reading; formats.reading.read_tables = refuse"
    assert "Cannot use scratch: No space left" in after(cli, code).fails(*LABEL, "--out", "out.csv")


def test_ctrl_c_during_the_first_imports(cli):
    code = HOLD + "sys.addaudithook(lambda event, what: event == 'import' and what[0] == 'typer' and hold())"
    interrupt(after(cli, code), "--help")


@pytest.mark.parametrize(
    "command",
    [(*LABEL, "--out", "old.xlsx"), ("train", *LEARN, "--out", "new/model"), ("evaluate", *LEARN, "--out", "scores")],
    ids=lambda command: command[0],
)
def test_ctrl_c_in_the_middle(cli, command):
    cli.write("old.xlsx", "earlier")
    interrupt(after(cli, HOLD_AT_STEP), *command)


def test_ctrl_c_while_training_in_several_processes(cli):
    code = """
import joblib, training.linear
from training.train import _QuietWorkers as Workers
joblib.cpu_count, training.linear._WORTH_WORKERS = lambda: 2, 0
submit = Workers.submit
def submit_and_hold(*arguments, **options):
    Workers.submit = submit
    submit(*arguments, **options).result()
    hold()
Workers.submit = submit_and_hold
"""
    interrupt(after(cli, HOLD + code), "train", *LEARN, "--out", "model")


def test_ctrl_c_while_the_starter_is_built(cli, monkeypatch):
    (cli.folder / "cache").mkdir()
    monkeypatch.setenv("WINDLABEL_CACHE", str(cli.folder / "cache"))
    # Held at the builder's first use of its draft folder.
    builder = HOLD + "import training.starter_texts as text; text.Composer = hold\n"
    code = f"from training import starter; starter._BUILDER = {builder!r} + starter._BUILDER"
    interrupt(after(cli, code), *LABEL, "--out", "out.csv")


@pytest.mark.parametrize("command", [(*LABEL, "--out", "out.csv"), ("serve", "--port", "0")], ids=["label", "serve"])
def test_a_model_that_was_cut_short(cli, bakery, command):
    model = shutil.copytree(bakery.path, cli.folder / "model")
    os.truncate(model / "component" / "linear.onnx", 100)
    done = cli.run(*command, "--model", "model")
    assert done.returncode == 1
    assert "linear.onnx is missing, cut short or changed" in done.stderr


def test_of_two_trainings_to_one_place_the_first_to_finish_stays(tmp_path, monkeypatch, bakery_map, bakery_reports):
    out, write_card, first = tmp_path / "models" / "model", training.write_card, {}

    def train(seed):
        return windlabel.train(*bakery_reports, out=out, label_maps={"component": bakery_map}, seed=seed)

    def overtaken(*arguments):
        monkeypatch.setattr(training, "write_card", write_card)
        train(seed=1)
        first.update(contents(out))
        write_card(*arguments)

    monkeypatch.setattr(training, "write_card", overtaken)
    with pytest.raises(InputError, match="never overwritten"):
        train(seed=2)
    assert contents(out) == first
    assert list(out.parent.iterdir()) == [out]


def test_a_failure_removes_only_the_folders_that_it_made(tmp_path):
    (tmp_path / "empty").mkdir()
    with pytest.raises(KeyboardInterrupt), replacing(tmp_path / "empty" / "a" / "b" / "file"):
        raise KeyboardInterrupt
    assert not any((tmp_path / "empty").iterdir())


def test_a_home_that_cannot_be_written(tmp_path, monkeypatch):
    # Under a file, because permissions do not stop root.
    blocked = tmp_path / "reports.csv"
    monkeypatch.setenv("HOME", str(blocked))
    for name in ("WINDLABEL_CACHE", "XDG_CACHE_HOME"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    assert starters._cache().parent == tmp_path
    monkeypatch.setattr(tempfile, "tempdir", str(blocked))
    with pytest.raises(InputError, match="Set WINDLABEL_CACHE"):
        starters.starter_folder()


READERS = {
    dataset: lambda table: dataset.read_dataset([table], ["text"], {"component": "code"}, read_trees({})),
    importing: lambda table: importing.reports_of(table, importing.Columns(text=["text"]), "file"),
    cells: lambda table: cells.Cells(table, cells.Notation(None, None)),
}


@pytest.mark.parametrize("module", READERS, ids=lambda module: module.__name__)
def test_the_limits_on_rows(cli, monkeypatch, module):
    def read(rows):
        cli.write("rows.csv", "text,code\n" + "Gearbox replaced,MDK\n" * rows)
        READERS[module](read_table(cli.folder / "rows.csv"))

    monkeypatch.setattr(module, "MAX_ROWS", 20)
    read(20)
    for rows in (21, 5000):
        with pytest.raises(InputError, match="limit of 20 "):
            read(rows)


TABLES = {
    "json": lambda rows: json.dumps([{"id": "1", "text": "Gearbox replaced"}] * rows),
    "html": lambda rows: "<html><table><tr><th>id<th>text" + "<tr><td>1<td>Gearbox replaced" * rows + "</table></html>",
    "xml": lambda rows: "<all>" + "<row><id>1</id><text>Gearbox replaced</text></row>" * rows + "</all>",
}


@pytest.mark.parametrize(
    ("form", "limit"),
    [("json", "MAX_TEXT_BYTES"), ("html", "MAX_TEXT_BYTES"), ("html", "MAX_CELLS"), ("xml", "MAX_CELLS")],
)
def test_the_limits_on_tables_held_in_memory(tmp_path, monkeypatch, form, limit):
    path = tmp_path / f"table.{form}"
    size = path.write_text(TABLES[form](20))
    monkeypatch.setattr(limits, limit, 42 if limit == "MAX_CELLS" else size)
    assert len(list(read_table(path))) == 20
    path.write_text(TABLES[form](2000))
    with pytest.raises(InputError, match=r"limit.*Split it"):
        list(read_table(path))


def test_the_limit_on_columns_of_a_workbook(tmp_path):
    names = [f"c{number}" for number in range(xlsx.MAX_COLUMNS)]
    with write_table(tmp_path / "wide.xlsx", names):
        pass
    with pytest.raises(InputError, match="Excel holds 16,384"), write_table(tmp_path / "wide.xlsx", names * 2):
        pass


def test_the_limit_on_levels_of_a_label_map(cli):
    def read(levels):
        rows = "".join(f"C{level},C{level - 1},\n" for level in range(1, levels))
        cli.write("deep.csv", "code,parent,name\nC0,,Top\n" + rows)
        return read_label_map(cli.folder / "deep.csv")

    assert f"C{MAX_LEVELS - 1}" in read(MAX_LEVELS)
    for levels in (MAX_LEVELS + 1, 3000):
        with pytest.raises(InputError, match="limit of 20 levels"):
            read(levels)
