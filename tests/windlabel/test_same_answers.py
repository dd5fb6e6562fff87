import json
import re
import subprocess
from dataclasses import asdict

import httpx
import pytest


@pytest.fixture
def service(cli, starter):
    """The address of a real `windlabel serve`. The starter is built by now."""
    command = [*cli.command, "serve", "--port", "0"]
    with subprocess.Popen(command, cwd=cli.folder, stdout=subprocess.PIPE, text=True) as process:
        try:
            found = (re.search(r"windlabel is at (http://127\.0\.0\.1:\d+)", line) for line in process.stdout)
            address = next(filter(None, found), None)
            assert address, "The service ended without naming its address."
            yield address[1]
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()


def test_the_command_line_python_and_http_agree(cli, starter, service, examples):
    reports = [{"id": row["id"], "text": row["text"]} for row in cli.rows(examples / "reports.csv")]
    results = starter.classify([report["text"] for report in reports], ids=[report["id"] for report in reports])
    assert {result.needs_review for result in results} == {True, False}
    assert any(result.also for result in results)

    response = httpx.post(f"{service}/v1/classify", json={"reports": reports}, timeout=60, trust_env=False)
    assert response.json() == {"model": starter.id, "results": [asdict(result) for result in results]}

    cli("label", examples / "reports.csv", "--text", "text", "--out", "out.jsonl")
    rows = [json.loads(line) for line in (cli.folder / "out.jsonl").read_text(encoding="utf-8").splitlines()]
    columns = results.to_frame().columns
    assert [[row[column] for column in columns] for row in rows] == [result.cells() for result in results]
