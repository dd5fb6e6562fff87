import csv
import io
import json
from urllib.parse import quote

import openpyxl
import pytest

CONVERTER, YAW, UNKNOWN = "Converter control board exchanged", "Yaw motor replaced", "xyzzy"


def ids(results):
    return [result["id"] for result in results]


def test_a_stored_report_has_the_answer_of_classify_and_names_its_model(server, project):
    classified = server.client.post("/v1/classify", json={"reports": [{"id": "1", "text": CONVERTER}]}).json()
    project.send({"id": "1", "text": CONVERTER, "turbine": 7, "date": "20240305", "metadata": {"hours": [1.5]}})
    report = project.report("1")
    assert report["component"]["code"] == "MSE10 KF001"
    for field in ("component", "maintenance_type", "measure"):
        assert report[field] == classified["results"][0][field] | {"source": f"model:{classified['model']}"}
    assert (report["turbine"], report["date"], report["metadata"]) == ("7", "2024-03-05", {"hours": [1.5]})
    assert (report["source"], report["needs_review"], report["failure"]) == ("model", False, True)


def test_sending_again_changes_nothing(project):
    first = project.send({"id": "1", "text": YAW, "turbine": "T1"})
    before = project.report("1")
    assert project.send({"id": "1", "text": YAW, "turbine": "T2"}, {"id": 1, "text": YAW}) == first * 2
    assert project.report("1") == before
    assert project.changes() == first


def test_a_changed_text_is_a_revision(project):
    project.send({"id": "1", "text": YAW, "turbine": "T1"})
    (revised,) = project.send({"id": "1", "text": CONVERTER})
    assert (revised["revision"], revised["component"]["code"], revised["turbine"]) == (2, "MSE10 KF001", "T1")
    history = project.report("1")["history"]
    assert [(event["event"], event["earlier_text"]) for event in history] == [("stored", None), ("revised", YAW)]
    assert history[0]["result"]["component"]["code"] == "MDL10"


def test_a_decision_outlives_a_revision_and_is_flagged(project, problem):
    project.send({"id": "1", "text": YAW})
    decided = project.decide("1", component="mdk", comment="It was the gearbox")
    assert (decided["component"]["code"], decided["component"]["source"]) == ("MDK", "person:local")
    assert decided["measure"]["source"] == f"model:{decided['model']}"
    assert project.send({"id": "1", "text": YAW}) == [decided]

    (revised,) = project.send({"id": "1", "text": CONVERTER})
    assert revised["component"] == decided["component"]
    assert (revised["source"], revised["decision_outdated"], revised["needs_review"]) == ("person", True, True)
    problem(project.request("POST", "/reports/1/decisions", json={"component": "MDL", "revision": 1}), 409)
    settled = project.decide("1", component="MSE", revision=2)
    assert (settled["component"]["code"], settled["decision_outdated"], settled["needs_review"]) == (
        "MSE",
        False,
        False,
    )
    assert [event["comment"] for event in project.report("1")["history"]] == [None, "It was the gearbox", None, None]


def test_a_refused_decision_leaves_no_trace(project, problem):
    stored = project.send({"id": "1", "text": YAW})
    for body, named in (({"component": "nonsense"}, "nonsense"), ({}, "needs a code"), ({"code": "MDK"}, "code")):
        assert named in problem(project.request("POST", "/reports/1/decisions", json=body), 422)
    problem(project.request("POST", "/reports/2/decisions", json={"component": "MDK"}), 404)
    assert project.changes() == stored


def test_ids_are_the_callers(project, problem):
    awkward = [
        "0042",
        "42",
        "WO/42",
        "wo/42",
        "/a//b/",
        " a b ",
        "a",
        "a/decisions",
        "50%2F",
        "a?b#c+d",
        "Öl-风",
        "a/../b",
    ]
    assert ids(project.send(*({"id": name, "text": f"text {name}"} for name in awkward))) == awkward
    for name in awkward:
        assert project.report(name)["text"] == f"text {name}"
        assert project.decide(name, component="MDK")["id"] == name
    assert project.get("/reports/WO/42")["id"] == "WO/42"
    problem(project.request("DELETE", "/reports/a%0A"), 404)
    for number, name in enumerate(awkward, 1):
        project.call("DELETE", f"/reports/{quote(name, safe='')}")
        assert ids(project.get("/reports")["reports"]) == awkward[number:]


def test_a_given_code_overrides_the_model_and_says_so(project):
    (result,) = project.send({"id": "1", "text": YAW, "given": {"maintenance_type": "02-08-02"}})
    assert (result["maintenance_type"]["code"], result["maintenance_type"]["source"]) == ("02-08-02", "given")
    assert result["component"]["source"] == f"model:{result['model']}"


def test_empty_text_goes_to_review_and_spares_its_batch(project):
    results = project.send(*({"id": n, "text": text} for n, text in enumerate(["", None, " \n", YAW])))
    assert [result["needs_review"] for result in results] == [True, True, True, False]
    assert results[0]["review_reason"] == "The report has no text."


def test_a_batch_is_stored_whole_or_not_at_all(project, problem):
    for bad in ({"id": "1", "text": CONVERTER}, {"id": "2", "text": "", "given": {"component": "nonsense"}}):
        problem(project.request("POST", "/reports", json={"reports": [{"id": "1", "text": YAW}, bad]}), 422)
    assert project.changes() == []


@pytest.fixture
def filled(project):
    project.send(
        {"id": "a", "text": CONVERTER, "turbine": "T1", "date": "2024-01-31"},
        {"id": "b", "text": YAW, "turbine": "T2", "date": "2024-02-01"},
        {"id": "c", "text": UNKNOWN, "turbine": "T1", "date": "2024-02-01T12:00:00"},
        {"id": "007", "text": "=Öl 100% voll"},
    )
    project.decide("007", component="MDK51")
    return project


def test_filters(filled):
    for wanted, expected in (
        ({}, "a b c 007"),
        ({"needs_review": True}, "c"),
        ({"needs_review": False}, "a b 007"),
        ({"source": "person"}, "007"),
        ({"component": "MSE"}, "a"),
        ({"component": "mdk"}, "007"),
        ({"component": "G"}, "c"),
        ({"turbine": "T1"}, "a c"),
        ({"turbine": "T1", "date_from": "2024-02-01"}, "c"),
        ({"date_to": "2024-02-01"}, "a"),
        ({"date_from": "2024-02-01T00:00:00Z"}, "b c"),
        ({"date_to": "2024-02-01T00:00:00"}, "a"),
        ({"search": "YAW"}, "b"),
        ({"search": "öl"}, "007"),
        ({"search": "%"}, "007"),
        ({"search": "_"}, ""),
        ({"search": "007"}, "007"),
        ({"after": "9" * 18}, ""),
    ):
        assert ids(filled.get("/reports", **wanted)["reports"]) == expected.split(), wanted


def test_pages(filled):
    first = filled.get("/reports", limit=2)
    last = filled.get("/reports", limit=2, after=first["next"])
    assert (ids(first["reports"]), ids(last["reports"]), last["next"]) == (["a", "b"], ["c", "007"], None)


def test_exports(filled):
    def export(**parameters):
        return filled.request("GET", "/export", params=parameters).content

    rows = list(csv.DictReader(io.StringIO(export().decode("utf-8-sig"))))
    assert [row["component_code"] for row in rows] == ["MSE10 KF001", "MDL10", "G", "MDK51"]
    assert (rows[3]["id"], rows[3]["text"], rows[3]["decided_by"]) == ("007", "'=Öl 100% voll", "local")
    assert ids(map(json.loads, export(format="jsonl", turbine="T1").splitlines())) == ["a", "c"]
    _, row = openpyxl.load_workbook(io.BytesIO(export(format="xlsx", source="person"))).active
    assert (row[0].value, row[3].value, row[3].data_type) == ("007", "=Öl 100% voll", "s")


def test_erasing_takes_the_history_too(filled, problem):
    cursor = filled.get("/changes")["next"]
    filled.call("DELETE", "/reports/007")
    problem(filled.request("GET", "/reports/007"), 404)
    problem(filled.request("DELETE", "/reports/007"), 404)
    assert ids(filled.changes()) == ["a", "b", "c"]
    (again,) = filled.send({"id": "007", "text": YAW})
    assert (again["revision"], again["source"], len(filled.report("007")["history"])) == (1, "model", 1)
    assert filled.changes(cursor) == [again]


def test_projects_are_kept_apart(server, project, problem):
    other = server.new_project()
    other.call("PUT", "/label-maps/component", json={"codes": [{"code": "OVEN", "name": "Oven"}]})
    other.configure(order_types={"PM02": "02-08-02"})
    other.send({"id": "1", "text": YAW}, {"id": "2", "text": YAW})
    assert other.decide("1", component="OVEN", identical=True)["component"]["name"] == "Oven"

    (own,) = project.send({"id": "1", "text": YAW, "order_type": "PM02"})
    assert (own["component"]["code"], own["maintenance_type"]["code"]) == ("MDL10", "02-08-01")
    assert project.changes() == [own]
    assert ids(project.get("/reports")["reports"]) == ["1"]
    problem(project.request("GET", "/reports/2"), 404)
    problem(project.request("POST", "/reports/1/decisions", json={"component": "OVEN"}), 422)
    project.call("DELETE", "/reports/1")
    assert [event["event"] for event in other.report("1")["history"]] == ["stored", "decided"]
