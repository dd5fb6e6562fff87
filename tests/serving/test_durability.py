"""What was acknowledged is there exactly once: after a crash, an outage, a migration or a restore."""

import itertools
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import httpx
import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from classifier.model import Classifier
from formats.errors import InputError
from serving.store import backup, projects, tables
from serving.store.database import database_url
from serving.store.intake import Incoming, take_in
from serving.store.schema import open_database
from training.starter import starter_folder

REPORTS, BATCH = "/v1/projects/default/reports", 5
# Past this many batches, writers leave the cores to whatever the test waits for.
FLAT_OUT = 30
TEXT = "Yaw motor replaced"


def send(client, batch):
    return client.post(REPORTS, json={"reports": [{"id": name, "text": f"{TEXT} {name}"} for name in ids([batch])]})


def ids(batches):
    return sorted(f"{batch}/{row}" for batch in batches for row in range(BATCH))


class Writers:
    """A thread for each server given, which sends one new batch after another."""

    def __init__(self, *servers):
        self.acknowledged, self.refused, self.unanswered = [], {}, []
        self._numbers, self._done, self._pool = itertools.count(), threading.Event(), ThreadPoolExecutor(len(servers))
        self._threads = [self._pool.submit(self._write, server.url) for server in servers]

    def _write(self, url):
        with httpx.Client(base_url=url, timeout=60, trust_env=False) as client:
            while not self._done.is_set():
                try:
                    status = send(client, batch := next(self._numbers)).status_code
                except httpx.TransportError:
                    return self.unanswered.append(batch)
                if status == 200:
                    self.acknowledged.append(batch)
                else:
                    self.refused[batch] = status
                if status != 200 or len(self.acknowledged) > FLAT_OUT:
                    time.sleep(0.05)

    def wait_for(self, batches):
        wanted, deadline = len(self.acknowledged) + batches, time.monotonic() + 60
        while len(self.acknowledged) < wanted:
            assert time.monotonic() < deadline, (self.refused, self.unanswered)
            time.sleep(0.01)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._done.set()
        self._pool.shutdown()
        for thread in self._threads:
            thread.result()


def contents(database):
    with database.reading(snapshot=True) as connection:
        return {
            table.name: sorted(map(tuple, connection.execute(table.select())), key=repr)
            for table in tables.metadata.sorted_tables
        }


def whole_batches(database):
    """The stored batches. Each has to be whole and there once, with one change a report and no gap in the feed."""
    with database.reading(snapshot=True) as connection:
        reports = connection.execute(tables.reports.select()).all()
        changes = connection.execute(tables.changes.select().order_by(tables.changes.c.number)).all()
        last_change = projects.get(connection, "default").last_change
    batches = {int(report.id.partition("/")[0]) for report in reports}
    assert sorted(report.id for report in reports) == ids(batches)
    assert all(report.text == f"{TEXT} {report.id}" for report in reports)
    assert sorted(change.result["id"] for change in changes) == ids(batches)
    assert [change.number for change in changes] == list(range(1, last_change + 1))
    return batches


def check_resending(server, writers):
    assert whole_batches(server.store) >= set(writers.acknowledged)
    sent = [*writers.acknowledged, *writers.refused, *writers.unanswered]
    assert {send(server.client, batch).status_code for batch in sent} == {200}
    assert whole_batches(server.store) == set(sent)


def test_kill_9_during_writes_loses_and_doubles_nothing(new_server, new_database):
    server = new_server(new_database())
    with Writers(*[server] * 4) as writers:
        writers.wait_for(20)
        server.kill()
    assert not writers.refused
    server.client.close()
    check_resending(server.start(), writers)


def test_two_replicas_outlast_a_crash_of_postgresql(new_server, postgres, problem):
    database = postgres.new_database()
    replicas = [new_server(database), new_server(database)]
    with Writers(*replicas * 2) as writers:
        writers.wait_for(15)
        try:
            postgres.stop("immediate")
            for replica in replicas:
                problem(refusal := send(replica.client, -1), 503)
                assert refusal.headers["retry-after"]
                problem(replica.client.get("/readyz"), 503)
                assert replica.client.get("/healthz").status_code == 200
        finally:
            postgres.start()
        writers.wait_for(15)
    assert set(writers.refused.values()) == {503}
    assert not writers.unanswered
    check_resending(replicas[0], writers)
    for replica in replicas:
        assert replica.client.get("/readyz").status_code == 200
        feed, page = [], {"next": ""}
        while (page := replica.client.get(f"/v1/projects/default/changes?after={page['next']}").json())["changes"]:
            feed += page["changes"]
        assert sorted(change["id"] for change in feed) == ids([*writers.acknowledged, *writers.refused])
        assert not list(replica.data.glob("*.db"))


@pytest.fixture
def opened(tmp_path):
    """opened(database=None) gives a new database in this process."""
    numbers = itertools.count()
    with ExitStack() as stack:
        yield lambda database=None: stack.enter_context(
            closing(open_database(database_url(tmp_path / f"data{next(numbers)}", database)))
        )


# Imports take far longer than a migration, so the processes wait for one another after them.
OPEN_ON_CUE = """
import pathlib, sys
from serving.store.database import database_url
from serving.store.schema import open_database
print(flush=True)
sys.stdin.read()
open_database(database_url(pathlib.Path(sys.argv[1]), sys.argv[2]))
"""


def test_several_processes_migrate_at_once(tmp_path, new_database):
    data, database = tmp_path / "data", new_database()
    command = [sys.executable, "-P", "-c", OPEN_ON_CUE, data, database or ""]
    with ExitStack() as stack:
        processes = [
            stack.enter_context(subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE))
            for _ in range(3)
        ]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            process.stdin.close()
        assert [process.wait(120) for process in processes] == [0, 0, 0]
    with closing(open_database(database_url(data, database))) as store, store.reading() as connection:
        assert projects.names(connection) == ["default"]


def test_the_migrations_make_the_declared_tables(opened, new_database):
    with opened(new_database()).reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []
        # Alembic compares neither primary keys nor the conditions of indexes.
        found = sa.inspect(connection)
        for table in tables.metadata.sorted_tables:
            assert found.get_pk_constraint(table.name)["constrained_columns"] == table.primary_key.columns.keys()
        where = f"{connection.dialect.name}_where"
        partial = {index["name"] for index in found.get_indexes("reports") if where in index.get("dialect_options", {})}
        assert partial == {index.name for index in tables.reports.indexes if index.dialect_kwargs[where] is not None}


def test_a_newer_database_is_refused_untouched(new_server, new_database):
    server = new_server(new_database(), start=False)
    with server.store.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
        # What a migration would put back.
        connection.execute(tables.projects.delete())

    def state():
        rows = contents(server.store)
        with server.store.reading() as connection:
            version = connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()
        server.store.close()
        return rows, version, {path: path.read_bytes() for path in server.data.glob("*.db")}

    before = state()
    done = server.run("serve", "--port", "0")
    assert done.returncode != 0
    assert "newer release" in done.stderr
    assert state() == before


def test_a_backup_during_writes_is_one_state_and_restores_to_both_kinds(new_server, new_database, postgres, opened):
    server = new_server(new_database())
    with server.store.writing() as connection:
        piece = {"project": "default", "name": "model", "piece": 0, "content": bytes(range(256))}
        connection.execute(tables.blobs.insert(), piece)
    file = server.folder / "backup.db"
    with Writers(server, server) as writers:
        writers.wait_for(5)
        earlier = set(writers.acknowledged)
        server.cli("backup", "--out", file)
        writers.wait_for(5)
    assert not writers.refused
    assert not writers.unanswered

    backup.restore(file, on_sqlite := opened())
    on_postgres = new_server(postgres.new_database(), start=False)
    on_postgres.cli("restore", file)
    restored = whole_batches(on_sqlite)
    assert earlier <= restored < set(writers.acknowledged)
    source, copy = contents(server.store), contents(on_sqlite)
    assert contents(on_postgres.store) == copy
    assert copy["blobs"] == source["blobs"]
    assert set(map(repr, copy["reports"])) < set(map(repr, source["reports"]))


@pytest.fixture(scope="module")
def model():
    return Classifier(starter_folder())


@pytest.fixture
def file(tmp_path, opened, model):
    """A backup with one batch."""
    store(source := opened(), 0, model)
    backup.back_up(source, path := tmp_path / "backup.db")
    return path


def store(database, batch, model):
    reports = [Incoming(name, f"{TEXT} {name}") for name in ids([batch])]
    take_in(database, "default", reports, lambda _: model)


def test_a_restored_database_takes_new_reports(file, opened, new_database, model):
    target = opened(new_database())
    assert backup.restore(file, target) == BATCH
    store(target, 1, model)
    assert whole_batches(target) == {0, 1}


@pytest.mark.parametrize("use", ["reports", "project", "settings"])
def test_restore_refuses_a_used_database(file, opened, new_database, model, use):
    target = opened(new_database())
    if use == "reports":
        store(target, 1, model)
    with target.writing() as connection:
        if use == "project":
            projects.create(connection, "other")
        elif use == "settings":
            projects.update(connection, "default", settings={"audit_share": 0.5})
    before = contents(target)
    with pytest.raises(InputError, match="is in use"):
        backup.restore(file, target)
    assert contents(target) == before


DAMAGES = {
    "empty": lambda content: b"",
    "a table": lambda content: b"id,text\n1,Yaw motor replaced\n",
    "cut short": lambda content: content[: len(content) // 2],
    "a lost page": lambda content: content[:8192] + bytes(4096) + content[12288:],
    "a changed letter": lambda content: content.replace(b"replaced", b"replacee", 1),
    "a changed header": lambda content: content[:47] + b"\xff" + content[48:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_restore_refuses_a_damaged_file(file, opened, damage):
    file.write_bytes(DAMAGES[damage](file.read_bytes()))
    before = contents(target := opened())
    with pytest.raises(InputError, match="is damaged"):
        backup.restore(file, target)
    assert contents(target) == before


def test_a_backup_that_was_looked_into_still_restores(file, opened):
    with closing(sqlite3.connect(file)) as connection:
        assert connection.execute("SELECT count(*) FROM reports").fetchone() == (BATCH,)
    assert backup.restore(file, opened()) == BATCH


def test_a_backup_overwrites_nothing(file, opened):
    before = file.read_bytes()
    with pytest.raises(InputError, match="already exists"):
        backup.back_up(opened(), file)
    assert file.read_bytes() == before


def test_a_backup_of_the_wrong_place_fails(new_server, new_database):
    server = new_server(new_database(), start=False)
    assert "holds no" in server.run("backup", "--out", "backup.db").stderr
    assert not list(server.folder.rglob("*.db"))
