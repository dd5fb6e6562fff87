import pytest

from classifier.fields import FIELDS
from classifier.label_map import standard_tree
from formats.errors import InputError
from serving.catalogue import read_catalogue
from serving.store.settings import CatalogueCode

HEADER = "field,code,catalogue_group,catalogue_code\n"


def test_sap_orders_get_their_type_and_the_nearest_catalogue_code(server, project, tmp_path):
    (tmp_path / "types.csv").write_text("value,code\nPM02,02-08-02\n")
    (tmp_path / "codes.csv").write_text(
        HEADER + "component,MSE,CONV,0010\ncomponent,MSE10,CONV,0020\nmeasure,02-09-09,ACT,REP\n"
    )
    files = "--order-types", tmp_path / "types.csv", "--catalogue", tmp_path / "codes.csv"
    server.cli("projects", "configure", "--project", project.name, *files)
    orders = [
        {"MaintenanceOrder": number, "MaintenanceOrderType": kind, "MaintenanceOrderDesc": text}
        for number, kind, text in (
            ("0041", "PM02", "Converter control board exchanged"),
            ("0042", "PM99", "Yaw motor replaced"),
        )
    ]
    mapped, unmapped = results = project.post("/sap", {"d": {"results": orders}})["results"]
    assert (mapped["id"], mapped["maintenance_type"]["code"]) == ("0041", "02-08-02")
    assert mapped["maintenance_type"]["source"] == "given"
    assert unmapped["maintenance_type"]["source"] == f"model:{unmapped['model']}"
    repair = {"group": "ACT", "code": "REP"}
    assert mapped["catalogue"] == {"component": {"group": "CONV", "code": "0020"}, "measure": repair}
    assert unmapped["catalogue"] == {"component": None, "measure": repair}
    assert project.changes() == results
    assert project.decide("0042", component="MSE")["catalogue"]["component"] == {"group": "CONV", "code": "0010"}


def test_a_notification_is_stored_with_its_place_and_date(project):
    notification = {
        "MaintenanceNotification": "000010000123",
        "NotificationText": "Yaw motor replaced",
        "FunctionalLocation": "WF01-T07",
        "MalfunctionStartDate": "/Date(1709596800000)/",
    }
    project.post("/sap", {"d": notification})
    report = project.report("000010000123")
    assert (report["component"]["code"], report["turbine"], report["date"]) == ("MDL10", "WF01-T07", "2024-03-05")


def test_maximo_sites_may_share_a_work_order_number(project):
    project.configure(order_types={"PM": "02-08-02"})
    lean = {"siteid": "A", "wonum": "7", "worktype": "pm", "description_longdescription": "<p>Yaw motor replaced</p>"}
    first, second = project.post("/maximo", {"member": [lean, {"spi:siteid": "B", "spi:wonum": "7"}]})["results"]
    assert (first["id"], first["maintenance_type"]["code"]) == ("A/7", "02-08-02")
    assert project.report("A/7")["text"] == "Yaw motor replaced"
    assert (second["id"], second["needs_review"]) == ("B/7", True)


def test_a_payload_with_a_bad_record_stores_nothing(project, problem):
    for route, payload, named in (
        ("/maximo", {"member": [{"wonum": "1"}, {}]}, "record 2: it has no wonum"),
        ("/maximo", [{"wonum": "1"}, {"wonum": "2", "description": "x" * 50_001}], "reports[1].text"),
        ("/sap", {"d": {"results": [{"NotificationText": "x"}]}}, "record 1: it has no MaintenanceNotification"),
        ("/sap", "text", "no JSON object"),
    ):
        assert named in problem(project.request("POST", route, json=payload), 422)
    assert project.post("/sap", {"d": {"results": []}})["results"] == project.changes() == []


def test_settings_with_an_unknown_code_are_refused(project, problem):
    before = project.get("/settings")
    body = {"audit_share": 1, "catalogue": {"component": {"nonsense": {"group": "A", "code": "1"}}}}
    assert "nonsense" in problem(project.request("PATCH", "/settings", json=body), 422)
    assert project.get("/settings") == before


@pytest.fixture
def read(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "codes.csv").write_text(text, encoding=encoding)
        return read_catalogue(tmp_path / "codes.csv", {field: standard_tree(field) for field in FIELDS})

    return read


def test_a_catalogue_as_a_spreadsheet_saves_it(read):
    rows = (
        "Component,mdk ,GETRIEBE,0010\ncomponent,MDK,GETRIEBE,0010\ncomponent,MDA,,\nMaintenance type,02-08-01,STÖR,\n"
    )
    assert read((HEADER.replace("_", " ").title() + rows).replace(",", ";"), "utf-16") == {
        "component": {"MDK": CatalogueCode(group="GETRIEBE", code="0010")},
        "maintenance_type": {"02-08-01": CatalogueCode(group="STÖR", code="")},
    }


def test_every_problem_of_a_catalogue_is_named(read):
    rows = f"part,MDK,A,1\ncomponent,oven,A,1\ncomponent,MDK,A,1\ncomponent,MDK,A,2\ncomponent,MDA,A,{'9' * 201}\n"
    with pytest.raises(InputError, match=r"(?s)row 2.*no field.*row 3.*oven.*row 5.*twice.*row 6.*too long"):
        read(HEADER + rows)
    with pytest.raises(InputError, match="gives no codes"):
        read(HEADER + "component,MDK,,\n")
