"""Real servers on real databases. Everything here is started by the tests, and ended by its own process id."""

import itertools
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, suppress
from functools import cached_property
from pathlib import Path
from urllib.parse import quote

import httpx
import psycopg
import pytest

from serving.store import keys, projects
from serving.store.database import database_url
from serving.store.schema import open_database
from serving.store.settings import ProjectSettings

COMMAND = (sys.executable, "-P", "-m", "windlabel")
_numbers = itertools.count(1)


def _program(name):
    debian = sorted(map(str, Path("/usr/lib/postgresql").glob("*/bin")), reverse=True)
    if found := shutil.which(name, path=os.pathsep.join([os.environ.get("PATH", ""), *debian])):
        return found
    reason = f"PostgreSQL's {name} is missing. Install the package postgresql."
    return pytest.fail(reason) if os.environ.get("CI") else pytest.skip(reason)


class Postgres:
    def __init__(self, folder):
        self._control, self._folder = _program("pg_ctl"), folder
        # PostgreSQL refuses to run as root.
        self._user = {"user": "postgres", "group": "postgres"} if os.geteuid() == 0 else {}
        if self._user:
            shutil.chown(folder, **self._user)
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self._run(_program("initdb"), "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.running = False

    def _run(self, *command):
        done = subprocess.run(
            [*command, "-D", "data"], cwd=self._folder, capture_output=True, text=True, timeout=120, **self._user
        )
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        if not self.running:
            options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories= -c max_connections=200"
            self._run(self._control, "start", "-w", "-l", "log", "-o", options)
            self.running = True

    def stop(self, mode="fast"):
        """The mode `immediate` is a crash."""
        if self.running:
            self._run(self._control, "stop", "-w", "-m", mode)
            self.running = False

    def new_database(self):
        """The address of an empty database."""
        address, name = f"postgresql://postgres@127.0.0.1:{self.port}", f"test{next(_numbers)}"
        with psycopg.connect(f"{address}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{address}/{name}"


class Server:
    """`windlabel serve` in a folder of its own. Without `database`, it uses SQLite there."""

    def __init__(self, folder, database=None, arguments=(), env=None):
        self.folder, self.database, self.arguments = folder, database, arguments
        self.data, self._log = folder / "data", folder / "server.log"
        self.process = self.url = self.client = None
        self._env = {name: value for name, value in os.environ.items() if not name.startswith("WINDLABEL_")}
        self._env |= {name: value for name, value in os.environ.items() if name == "WINDLABEL_CACHE"} | (env or {})
        # A killed server cannot remove its temporary files.
        self._env["TMPDIR"] = str(folder)
        self._where = ["--data", str(self.data), *(["--database", database] if database else [])]

    def start(self):
        """Also after `stop` or `kill`, and then on another port."""
        out = self.folder / "server.out"
        with out.open("w") as stdout, self._log.open("a") as stderr:
            self.process = subprocess.Popen(
                [*COMMAND, "serve", "--port", "0", *self._where, *map(str, self.arguments)],
                cwd=self.folder,
                env=self._env,
                stdout=stdout,
                stderr=stderr,
                start_new_session=True,
            )
        deadline = time.monotonic() + 300
        while not (found := re.search(r"windlabel is at (\S+) \(", out.read_text())):
            if self.process.poll() is not None or time.monotonic() > deadline:
                self.kill()
                pytest.fail(f"The server did not start:\n{self.log}")
            time.sleep(0.05)
        self.url = found[1]
        self.client = httpx.Client(base_url=self.url, timeout=120, trust_env=False)
        return self

    def stop(self):
        """Asks it to finish, and returns its exit code."""
        self.process.terminate()
        try:
            return self.process.wait(60)
        finally:
            self.kill()

    def kill(self):
        """kill -9, for its workers too."""
        if self.process and self.process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self.process.pid, signal.SIGKILL)
            self.process.wait()

    def close(self):
        self.kill()
        if self.client:
            self.client.close()
        if "store" in vars(self):
            self.store.close()

    @property
    def log(self):
        return self._log.read_text(encoding="utf-8")

    def run(self, *arguments):
        """A command on this server's database, whether or not it succeeds."""
        command = [*COMMAND, *map(str, arguments), *self._where]
        done = subprocess.run(
            command, cwd=self.folder, env=self._env, capture_output=True, encoding="utf-8", timeout=600
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def cli(self, *arguments):
        """The output of a command that has to succeed."""
        done = self.run(*arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout

    @cached_property
    def store(self):
        """The server's `Database`, opened in this process."""
        return open_database(database_url(self.data, self.database))

    def new_project(self, **settings):
        """Nothing is audited unless asked for, so that routing does not depend on chance."""
        name, settings = f"p{next(_numbers)}", ProjectSettings(**{"audit_share": 0} | settings)
        with self.store.writing() as connection:
            projects.create(connection, name)
            projects.update(connection, name, settings=settings.model_dump())
        return Project(self, name)

    def new_key(self, project, role, name=""):
        """Closes the server to callers without a key, so it is not for the shared `server`."""
        with self.store.writing() as connection:
            return keys.create(connection, project, role, name)


class Project:
    """A project's routes. `request` returns any response; the others insist on success and return its JSON."""

    def __init__(self, server, name):
        self.server, self.name, self.path, self.headers = server, name, f"/v1/projects/{name}", {}

    def request(self, method, path, headers=None, **options):
        return self.server.client.request(method, self.path + path, headers=self.headers | (headers or {}), **options)

    def call(self, method, path, **options):
        response = self.request(method, path, **options)
        assert response.is_success, response.text
        return response.json() if response.content else None

    def get(self, path, **parameters):
        return self.call("GET", path, params=parameters)

    def post(self, path, body):
        return self.call("POST", path, json=body)

    def configure(self, **settings):
        return self.call("PATCH", "/settings", json=settings)

    def send(self, *reports):
        return self.post("/reports", {"reports": reports})["results"]

    def report(self, report_id):
        return self.get(f"/reports/{quote(report_id, safe='')}")

    def decide(self, report_id, **decision):
        return self.post(f"/reports/{quote(report_id, safe='')}/decisions", decision)

    def changes(self, after=""):
        """The feed, to its end."""
        found = []
        while (page := self.get("/changes", after=after))["changes"]:
            found, after = found + page["changes"], page["next"]
        return found


@pytest.fixture(scope="session")
def postgres():
    """Shared: a test that stops it has to start it again."""
    # Not under pytest's own folder, which the postgres user may not enter.
    with tempfile.TemporaryDirectory(prefix="windlabel-postgres-") as folder:
        instance = Postgres(Path(folder))
        instance.start()
        yield instance
        instance.stop("immediate")


@pytest.fixture(scope="session", params=["sqlite", "postgresql"])
def new_database(request):
    """Call it for the `database` of a new Server. A test that uses it runs on both kinds."""
    return request.getfixturevalue("postgres").new_database if request.param == "postgresql" else lambda: None


def _servers(tmp_path_factory):
    with ExitStack() as stack:

        def new(database=None, *arguments, env=None, start=True):
            server = Server(tmp_path_factory.mktemp("server"), database, arguments, env)
            stack.callback(server.close)
            return server.start() if start else server

        yield new


@pytest.fixture
def new_server(tmp_path_factory):
    """new_server(database=None, *options_of_serve, env=None, start=True) gives a Server that ends with the test."""
    yield from _servers(tmp_path_factory)


@pytest.fixture(scope="module")
def new_module_server(tmp_path_factory):
    """As `new_server`, for fixtures of a module."""
    yield from _servers(tmp_path_factory)


@pytest.fixture(scope="session")
def server(tmp_path_factory, new_database):
    """Shared, with the starter model and no keys."""
    server = Server(tmp_path_factory.mktemp("server"), new_database())
    yield server.start()
    server.close()


@pytest.fixture
def project(server):
    return server.new_project()


@pytest.fixture(scope="session")
def problem():
    """Checks that a response is RFC 9457 problem details with a status, and returns its message."""

    def check(response, status):
        assert response.status_code == status, response.text[:500]
        assert response.headers["content-type"] == "application/problem+json"
        body = response.json()
        assert (body["type"], body["status"]) == ("about:blank", status)
        assert body["title"]
        assert body["request_id"] == response.headers["x-request-id"]
        return body["detail"]

    return check
