import re

import pytest

from serving.store.keys import ROLES

OPEN = {"/healthz", "/readyz", "/metrics"}
BODY = {"reports": [{"id": "1", "text": "Yaw motor replaced"}]}


def bearer(key):
    return {"Authorization": f"Bearer {key}"}


def operations(server, project):
    """The method, an address and the declared roles of every route that is not meant to be open."""
    found = [
        (method.upper(), re.sub(r"{\w+}", "1", path.replace("{project}", project)), operation.get("x-roles", []))
        for path, methods in server.client.get("/openapi.json").json()["paths"].items()
        for method, operation in methods.items()
        if path not in OPEN
    ]
    assert len(found) >= 14
    return found


@pytest.fixture(scope="module")
def locked(new_module_server, new_database):
    server = new_module_server(new_database(), start=False)
    server.own, server.other = server.new_project().name, server.new_project().name
    server.keys = {role: server.new_key(server.own, role, f"Our {role}") for role in ROLES}
    server.other_key = server.new_key(server.other, "admin")
    return server.start()


def test_every_route_needs_a_key_with_its_role_and_project(locked, problem):
    admin = locked.keys["admin"]
    for method, path, roles in operations(locked, locked.own):

        def call(headers, method=method, path=path):
            # No valid body, so that nothing is changed, and the key is seen to be checked first.
            return locked.client.request(method, path, headers=headers, content=b"{" if method != "GET" else None)

        for headers in ({}, bearer(admin[:-1] + "x"), {"Authorization": f"Basic {admin}"}):
            problem(response := call(headers), 401)
            assert response.headers["www-authenticate"] == "Bearer"
        for role, key in locked.keys.items():
            status = call(bearer(key)).status_code
            assert status not in (401, 403, 500) if role in [*roles, "admin"] else status == 403, (method, path, role)
        if path.startswith("/v1/projects/"):
            assert locked.other in problem(call(bearer(locked.other_key)), 403)
    assert [locked.client.get(path).status_code for path in OPEN] == [200] * len(OPEN)


def test_the_roles_are_those_that_the_docs_promise(locked):
    roles = {(method, path.removeprefix("/v1/projects/p")): roles for method, path, roles in operations(locked, "p")}
    assert roles["POST", "/reports"] == roles["POST", "/sap"] == roles["POST", "/maximo"] == ["client"]
    assert roles["POST", "/reports/1/decisions"] == ["labeller"]
    assert roles["DELETE", "/reports/1"] == roles["PATCH", "/settings"] == roles["PUT", "/label-maps/1"] == []


def test_a_key_does_not_learn_which_projects_exist(locked, problem):
    answers = [
        problem(locked.client.get(f"/v1/projects/{name}/reports", headers=bearer(locked.other_key)), 403)
        for name in (locked.own, "absent")
    ]
    assert answers[0] == answers[1]


def test_a_decision_is_recorded_under_the_keys_name(locked):
    path = f"/v1/projects/{locked.own}/reports"
    report = {"id": "named", "text": "Yaw motor replaced"}
    locked.client.post(path, json={"reports": [report]}, headers=bearer(locked.keys["client"]))
    headers = bearer(locked.keys["labeller"]) | {"Host": "windlabel.example", "X-Forwarded-For": "192.0.2.1"}
    result = locked.client.post(f"{path}/named/decisions", json={"component": "MDK"}, headers=headers).json()
    assert (result["decided_by"], result["component"]["source"]) == ("Our labeller", "person:Our labeller")


def test_the_first_key_closes_a_running_server_and_revoking_it_does_not_open_it(new_server, new_database):
    server = new_server(new_database())

    def status(headers=None):
        return server.client.post("/v1/classify", json=BODY, headers=headers).status_code

    assert status() == 200
    key = server.cli("keys", "create", "--role", "client").strip()
    assert (status(), status(bearer(key))) == (401, 200)
    with server.store.reading() as connection:
        stored = str(connection.exec_driver_sql("SELECT * FROM keys").all())
    _, key_id, secret = key.split("_")
    assert key_id in stored
    assert secret not in stored + server.log
    server.cli("keys", "revoke", key_id)
    assert (status(), status(bearer(key))) == (401, 401)


def test_without_keys_no_route_answers_another_site(server, project, problem):
    strangers = (
        {"Host": "rebound.example"},
        {"Host": "localhost.rebound.example"},
        {"Host": "["},
        {"Origin": "https://other.example"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
        {"X-Forwarded-For": "192.0.2.1"},
    )
    for method, path, _ in operations(server, project.name):
        for headers in strangers:
            problem(server.client.request(method, path, headers=headers), 403)
    for headers in ({"Origin": server.url}, {"Host": "localhost:8000"}, {"Host": "[::1]:8000"}):
        assert project.request("GET", "/reports", headers=headers).status_code == 200


def test_without_keys_it_refuses_to_listen_beyond_its_machine(new_server, new_database):
    done = new_server(new_database(), start=False).run("serve", "--host", "0.0.0.0", "--port", "0")
    assert done.returncode != 0
    assert "windlabel keys create" in done.stderr


@pytest.mark.parametrize("media_type", [None, "text/plain", "application/x-www-form-urlencoded"])
def test_json_under_another_type_is_read_unless_a_browser_sent_it(server, project, problem, media_type):
    def send(headers):
        headers |= {"Content-Type": media_type} if media_type else {}
        return project.request("POST", "/reports", headers, content='{"reports": [{"id": "1", "text": "a=b"}]}')

    problem(send({"Origin": "https://other.example"}), 403)
    assert "Content-Type" in problem(send({"Sec-Fetch-Site": "cross-site"}), 422)
    assert project.changes() == []
    assert send({}).status_code == 200
    assert project.report("1")["text"] == "a=b"
