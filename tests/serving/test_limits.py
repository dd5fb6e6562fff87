import json
import socket
from contextlib import ExitStack, contextmanager

import pytest

MB = 2**20
JSON = {"Content-Type": "application/json"}
EMPTY = b'{"reports": []}'


@pytest.fixture(params=["classify", "store"])
def post(request, server, project):
    path = "/v1/classify" if request.param == "classify" else f"{project.path}/reports"

    def post(body):
        # json.dumps escapes lone surrogates, which httpx would refuse to encode.
        return server.client.post(path, content=json.dumps(body) if isinstance(body, dict) else body, headers=JSON)

    return post


def test_the_length_of_a_text_counts_characters(post, problem):
    assert post({"reports": [{"id": "1", "text": "öl " * 16_666 + "ab"}]}).status_code == 200
    response = post({"reports": [{"id": "1", "text": "öl " * 16_667}]})
    assert problem(response, 422) == "Nothing was done: reports[0].text should have at most 50,000 characters."


def test_the_number_of_reports(post, problem):
    reports = [{"id": number, "text": ""} for number in range(5001)]
    assert len(post({"reports": reports[:5000]}).json()["results"]) == 5000
    assert "at most 5,000" in problem(post({"reports": reports}), 422)


def test_the_length_of_an_id(post, problem):
    assert post({"reports": [{"id": "风" * 256, "text": ""}]}).json()["results"][0]["id"] == "风" * 256
    assert "at most 256" in problem(post({"reports": [{"id": "x" * 257, "text": ""}]}), 422)


@pytest.mark.parametrize("sent", [bytes, lambda body: iter([body])], ids=["declared", "chunked"])
def test_the_size_of_a_request(post, problem, sent):
    assert post(sent(EMPTY.ljust(20 * MB))).status_code == 200
    assert "20 MB" in problem(post(sent(EMPTY.ljust(20 * MB + 1))), 413)


def test_nesting(post, problem):
    def nested(levels, inner=""):
        return post(f'{{"reports": [], "more": {"[" * (levels - 1)}{inner}{"]" * (levels - 1)}}}')

    assert nested(32, "1").status_code == 200
    for levels in (33, 100_000):
        assert "32 levels" in problem(nested(levels), 422)


def test_bodies_that_are_no_json(post, problem):
    for body in (b"{", b'{"a": "\xff"}', b'{"a": "\0"}', b'{"a": NaN}', b'{"a": 1e999}', b"[" + b"9" * 5000 + b"]"):
        assert "no valid JSON" in problem(post(body), 422)
    assert problem(post(b""), 422) == "Nothing was done: the body is missing."
    assert post(b"\xef\xbb\xbf" + EMPTY).status_code == 200


def test_nul_and_lone_surrogates_are_replaced(server, project, problem):
    def post(path, body):
        return server.client.post(path, content=json.dumps(body), headers=JSON)

    bad, mended = "a\0b\ud800c\U0001f4a8", "a\ufffdb\ufffdc\U0001f4a8"
    body = {"reports": [{"id": "1", "text": bad, "turbine": bad, "metadata": {bad: [bad]}}, {"id": bad, "text": ""}]}
    for path in ("/v1/classify", f"{project.path}/reports", f"{project.path}/reports"):
        assert [result["id"] for result in post(path, body).json()["results"]] == ["1", mended]
    assert post(f"{project.path}/reports/1/decisions", {"component": "MDK", "comment": bad}).status_code == 200
    report = project.report("1")
    assert (report["text"], report["turbine"], report["metadata"]) == (mended, mended, {mended: [mended]})
    assert [event["comment"] for event in report["history"]] == [None, mended]
    problem(post(f"{project.path}/reports/1/decisions", {"component": bad}), 422)
    for address, status in (("/reports/a%00", 422), ("/reports?search=%00", 422), ("/reports/%ED%A0%80", 404)):
        problem(project.request("GET", address), status)


@contextmanager
def held(server, framing):
    """A request that is in flight, since the server has asked for its body and is waiting for it."""
    with socket.create_connection((server.client.base_url.host, server.client.base_url.port), 60) as connection:
        head = f"POST /v1/classify HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\n{framing}\r\n\r\n"
        connection.sendall(head.encode())
        assert connection.recv(100).startswith(b"HTTP/1.1 100")
        yield connection


def test_work_in_flight_is_bounded_by_count_and_by_bytes(new_server, new_database, problem):
    server = new_server(new_database(), "--max-in-flight", 5)

    def post(body):
        return server.client.post("/v1/classify", content=body, headers=JSON)

    with ExitStack() as stack:
        for _ in range(4):
            stack.enter_context(held(server, f"Content-Length: {20 * MB}"))
        assert post(EMPTY).status_code == 200
        refused = [post(EMPTY.ljust(MB)), post(iter([EMPTY.ljust(MB)]))]
        with held(server, f"Content-Length: {len(EMPTY)}") as last:
            refused.append(post(EMPTY))
            assert server.client.get("/healthz").status_code == 200
            last.sendall(EMPTY)
            assert last.recv(100).startswith(b"HTTP/1.1 200")
        assert post(iter([EMPTY])).status_code == 200
    for response in refused:
        problem(response, 429)
        assert int(response.headers["retry-after"]) > 0
