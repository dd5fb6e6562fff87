"""What callers and operators may rely on everywhere: errors, logs, the docs and the schema."""

import json
import re
import subprocess
import sys

from serving.store import projects


def test_unknown_places_and_methods_are_problem_details(server, problem):
    problem(server.client.get("/nowhere"), 404)
    problem(server.client.put("/v1/classify"), 405)
    assert "windlabel projects create" in problem(server.client.get("/v1/projects/absent/reports"), 404)


def test_a_422_says_plainly_what_to_correct(project, problem):
    number = "should be a string, or a whole number from 0 with up to 30 digits"
    for report, message in (
        ({"text": ""}, ".id is missing"),
        ({"id": 1.5, "text": ""}, f".id {number}"),
        (
            {"id": "a\tb", "text": ""},
            ".id should not be empty, or hold control characters such as tabs and line breaks",
        ),
        ({"id": 1, "text": 5}, ".text should be a string"),
        ({"id": 1, "text": "", "turbine": True}, f".turbine {number}"),
        (
            {"id": 1, "text": "", "date": "5.3.2024"},
            ".date should be an ISO 8601 date, such as 2024-03-05 or 2024-03-05T14:30:00",
        ),
        ("text", " should be a JSON object"),
    ):
        response = project.request("POST", "/reports", json={"reports": [report]})
        assert problem(response, 422) == f"Nothing was done: reports[0]{message}."
    assert "limit should be less than or equal to 5000" in problem(project.request("GET", "/changes?limit=5001"), 422)


def test_the_log_has_request_ids_and_no_report_text(server, project):
    secret, headers = "Zebulon", {"X-Request-ID": f"trace-{project.name}"}
    report = {"id": secret, "text": f"{secret} fell", "turbine": secret}
    responses = [
        project.request("POST", "/reports", headers, json={"reports": [report]}),
        project.request("POST", "/reports", headers, json={"reports": [report | {"date": secret}]}),
        project.request("POST", f"/reports/{secret}/decisions", headers, json={"component": secret}),
        project.request("GET", f"/reports?search={secret}", headers),
        project.request("GET", f"/{secret}", headers),
    ]
    assert {response.headers["x-request-id"] for response in responses} == {headers["X-Request-ID"]}
    lines = [json.loads(line) for line in server.log.splitlines() if f'"{headers["X-Request-ID"]}"' in line]
    assert [line["status"] for line in lines] == [200, 422, 422, 200, 404]
    assert secret not in server.log + server.client.get("/metrics").text


def test_the_docs_load_nothing_from_other_hosts(server):
    page = server.client.get("/docs").text
    assert not re.search(r"https?://|[\"']//", page)
    addresses = re.findall(r"(?:src|href)=\"([^\"]+)", page)
    assert len(addresses) >= 2
    assert {server.client.get(address).status_code for address in addresses} == {200}


def test_the_examples_of_the_docs_work(server, project):
    schema = server.client.get("/openapi.json").json()
    for path in ("/reports", "/reports/{id}/decisions", "/sap", "/maximo"):
        operation = schema["paths"]["/v1/projects/{project}" + path]["post"]
        body = operation["requestBody"]["content"]["application/json"]["schema"]
        body = schema["components"]["schemas"][body["$ref"].rpartition("/")[2]] if "$ref" in body else body
        project.post(path.replace("{id}", "WO/0042"), body["examples"][0])
    assert [change["id"] for change in project.changes()] == ["WO/0042", "WO/0042", "000010000123", "WF01/1042"]


def test_schemathesis_finds_no_crash_and_no_breach_of_the_schema(server, project, tmp_path):
    project.send({"id": "WO/0042", "text": "Yaw motor replaced"})
    (tmp_path / "schemathesis.toml").write_text(f'[parameters]\n"path.project" = "{project.name}"\n')
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    options = f"--checks {checks} --phases examples,fuzzing --max-examples 10 --seed 5 --generation-database none"
    options += " --suppress-health-check all --no-shrink --no-color --request-timeout 120"
    # Training would take minutes.
    options += " --exclude-path-regex /trainings$"
    done = subprocess.run(
        [sys.executable, "-m", "schemathesis.cli", "run", f"{server.url}/openapi.json", *options.split()],
        cwd=tmp_path,
        capture_output=True,
        encoding="utf-8",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-8000:] + done.stderr
    # The run reached this project's data, and did not only collect 404s.
    with server.store.reading() as connection:
        assert projects.get(connection, project.name).last_change > 3
