"""Metrics, request ids, the log, shutdown and settings."""

import json
import re
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from http.client import HTTPConnection
from pathlib import Path

import httpx
import pytest
from prometheus_client.parser import text_string_to_metric_families

BODY = {"reports": [{"id": "1", "text": "Converter control board exchanged"}, {"id": "2", "text": ""}]}
REPORTS = "/v1/projects/default/reports"


@pytest.fixture(scope="module")
def plain(new_module_server):
    return new_module_server()


def total(metrics, name, **labels):
    samples = (sample for family in text_string_to_metric_families(metrics) for sample in family.samples)
    return sum(sample.value for sample in samples if sample.name == name and labels.items() <= sample.labels.items())


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@contextmanager
def in_flight(url):
    """A request that a worker has admitted, and whose body it waits for. Yields what finishes it."""
    address, body = httpx.URL(url), json.dumps(BODY).encode()
    with closing(HTTPConnection(address.host, address.port, timeout=60)) as connection:
        headers = {"Content-Type": "application/json", "Content-Length": str(len(body)), "Expect": "100-continue"}
        connection.request("POST", REPORTS, headers=headers)
        assert connection.sock.recv(100).startswith(b"HTTP/1.1 100")

        def finish():
            connection.send(body)
            with connection.getresponse() as response:
                return response.status, json.load(response)

        yield finish


def test_metrics_add_up_over_two_workers(new_server):
    server = new_server(None, "--workers", 2, "--max-in-flight", 1)
    statuses = []

    def classify():
        response = server.client.post("/v1/classify", json=BODY, headers={"Connection": "close"})
        statuses.append(response.status_code)
        return response.status_code == 200

    # The worker that holds this request refuses all others, so a 200 comes from the second one.
    with in_flight(server.url) as finish:
        for _ in range(3):
            wait_until(classify)
        assert finish()[0] == 200
    for _ in range(6):
        metrics = server.client.get("/metrics", headers={"Connection": "close"}).text
        assert total(metrics, "windlabel_requests_total", route="/v1/classify", status="200") == 3
        assert total(metrics, "windlabel_requests_total", status="429") == statuses.count(429)
        assert total(metrics, "windlabel_requests_total", route="/v1/projects/{project}/reports") == 1
        assert total(metrics, "windlabel_request_seconds_count", route="/v1/classify") == len(statuses)
        assert total(metrics, "windlabel_reports_total", action="classified") == 6
        assert total(metrics, "windlabel_reports_total", action="stored") == 2
    assert server.stop() == 0
    assert not list(server.folder.glob("windlabel-metrics-*"))


def test_a_request_id_is_passed_on_to_the_answer_and_the_log(plain, problem):
    response = plain.client.get(f"{REPORTS}/none", headers={"X-Request-ID": "erp-4711"})
    problem(response, 404)
    assert response.headers["x-request-id"] == "erp-4711"
    (entry,) = [json.loads(line) for line in plain.log.splitlines() if "erp-4711" in line]
    assert (entry["request_id"], entry["method"], entry["status"]) == ("erp-4711", "GET", 404)


@pytest.mark.parametrize("given", [None, b"", b'two "words"', b"x" * 101, b"\xff"])
def test_a_request_without_a_usable_id_gets_its_own(plain, given):
    headers = {} if given is None else {"X-Request-ID": given}
    first, second = (plain.client.get("/healthz", headers=headers).headers["x-request-id"] for _ in range(2))
    assert first != second
    assert re.fullmatch("[0-9a-f]{16}", first)


def test_log_and_metrics_hold_nothing_of_a_report(plain):
    word = "Confidential"
    responses = [
        plain.client.post(REPORTS, json={"reports": [{"id": word, "text": word}]}),
        plain.client.post(REPORTS, json={"reports": [{"id": word, "text": [word]}]}),
        plain.client.get(f"{REPORTS}/{word}"),
        plain.client.get(REPORTS, params={"search": word}),
        plain.client.get(f"/{word}"),
    ]
    assert [response.status_code for response in responses] == [200, 422, 200, 200, 404]
    assert all(response.headers["x-request-id"] in plain.log for response in responses)
    assert word not in plain.log + plain.client.get("/metrics").text


def is_listening(url):
    address = httpx.URL(url)
    with socket.socket() as probe:
        return probe.connect_ex((address.host, address.port)) == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=["SIGTERM", "SIGINT"])
def test_shutdown_finishes_a_request_in_flight(new_server, number):
    server = new_server()
    with in_flight(server.url) as finish:
        server.process.send_signal(number)
        wait_until(lambda: not is_listening(server.url))
        status, answer = finish()
    assert (status, len(answer["results"])) == (200, 2)
    assert server.process.wait(60) == 0
    assert "Traceback" not in server.log
    with server.store.reading() as connection:
        assert connection.exec_driver_sql("SELECT count(*) FROM reports").scalar() == 2


def test_settings_come_from_the_environment(tmp_path, monkeypatch, bakery, problem):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    settings = {
        "MODEL": bakery.path,
        "DATA_DIR": tmp_path / "folder",
        "DATABASE": f"sqlite:///{tmp_path / 'own.db'}",
        "HOST": "localhost",
        "PORT": port,
        "WORKERS": 1,
        "MAX_IN_FLIGHT": 1,
    }
    for name, value in settings.items():
        monkeypatch.setenv(f"WINDLABEL_{name}", str(value))
    command, url = [sys.executable, "-P", "-m", "windlabel"], f"http://localhost:{port}"
    with subprocess.Popen([*command, "serve"], cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert url in process.stdout.readline()
            with in_flight(url) as finish:
                problem(httpx.post(f"{url}/v1/classify", json=BODY, trust_env=False), 429)
                assert finish()[1]["model"] == bakery.id
        finally:
            process.terminate()
    assert list(tmp_path.rglob("*.db")) == [tmp_path / "own.db"]

    monkeypatch.delenv("WINDLABEL_DATABASE")
    subprocess.run([*command, "projects", "list"], cwd=tmp_path, check=True)
    assert Path(settings["DATA_DIR"], "windlabel.db").is_file()

    monkeypatch.setenv("WINDLABEL_WORKERS", "0")
    refused = subprocess.run([*command, "serve"], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert "WINDLABEL_WORKERS" in refused.stderr
