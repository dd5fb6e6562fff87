"""The Failure rates page, and `windlabel kpis --project`."""

import csv
import html
import re

import httpx
import pytest

import windlabel
from serving.pages.rendering import without_options

# Four years of two turbines, one of which never fails.
FLEET = "turbine,rated_mw,observed_from,observed_to\nT1,2,2016-01-01,2020-01-01\nT2,3,2016-01-01,2020-01-01\n"


@pytest.fixture(scope="module")
def site(new_module_server):
    return new_module_server()


@pytest.fixture
def browser(site):
    with httpx.Client(base_url=site.url, timeout=120, trust_env=False, follow_redirects=True) as client:
        yield client


def filled(site, count, **settings):
    project = site.new_project(**settings)
    report = {"turbine": "T1", "date": "2017-03-05"}
    project.send(*(report | {"id": str(n), "text": f"Yaw motor replaced after damage, job {n}"} for n in range(count)))
    return project


def upload(browser, project, text, page="rates", to="fleet"):
    token = re.search(r'name="token" value="(\w+)"', browser.get(f"/projects/{project.name}/{page}").text)[1]
    return browser.post(f"/projects/{project.name}/{to}", data={"token": token}, files={"file": ("own.csv", text)})


def rows(site, project, table, *options):
    site.cli("kpis", "--project", project.name, "--out", project.name, *options)
    with (site.folder / project.name / f"{table}.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["code"]: row for row in csv.DictReader(file)}


def test_the_page_and_the_command_share_the_stored_fleet(site, browser):
    project = filled(site, 2)
    report = f"/projects/{project.name}/rates/report"
    assert "far too high. An admin can store a fleet file" in browser.get(report).text
    assert "Stored a fleet of 2 turbines." in upload(browser, project, FLEET).text
    page = browser.get(report, params={"per": "mw"}).text
    assert "0.100" in page
    assert "no fleet file" not in page
    assert float(rows(site, project, "rates")["WT"]["rate"]) == pytest.approx(2 / 8)
    (site.folder / "one.csv").write_text(FLEET.partition("T2")[0])
    assert float(rows(site, project, "rates", "--fleet", "one.csv")["WT"]["rate"]) == pytest.approx(2 / 4)


def test_fifty_audits_give_corrected_rates(site, browser):
    project = filled(site, 50, audit_share=1)
    for number in range(50):
        project.decide(str(number), component="MDK", maintenance_type="02-08-01", measure="02-09-09-01")
    project.configure(audit_share=0.001)
    project.send({"id": "last", "text": "Yaw motor replaced after damage", "turbine": "T1", "date": "2018-01-01"})
    upload(browser, project, FLEET)
    assert "Corrected with 50 random audits" in browser.get(f"/projects/{project.name}/rates/report").text
    gears = rows(site, project, "corrected")["MDK"]
    assert float(gears["failures"]) >= float(gears["raw_failures"]) == 50


def test_a_refused_fleet_leaves_the_stored_one_and_names_no_option(site, browser):
    project = filled(site, 1)
    upload(browser, project, FLEET)
    refused = upload(browser, project, "turbine,observed_from,observed_to\nT1,01/04/2016,01/03/2020\n")
    assert refused.status_code == 422
    assert "no other date tells. Write the dates as 2024-03-31" in refused.text
    assert "--date-order" not in refused.text
    assert float(rows(site, project, "rates")["WT"]["exposure"]) == pytest.approx(8)


def test_the_preview_names_no_option(site, browser):
    text = "Export\n\nAnlage;Kurztext\nT1;Öl gewechselt\nT2;Lüfter getauscht\n"
    page = html.unescape(upload(browser, site.new_project(), text, "uploads", "uploads").text)
    assert "took row 3 as the header" in page
    assert "--header-row" not in page


def test_only_closing_advice_is_replaced():
    message = 'a.csv, row 2: "See. Use --text now." is no date.'
    assert without_options(message) == message


def test_commands_take_the_codes_of_the_model_that_the_service_was_started_with(
    new_server, bakery_map, bakery_reports, tmp_path
):
    windlabel.train(*bakery_reports, out=(bakery := tmp_path / "model"), label_maps={"component": bakery_map})
    server = new_server(None, "--model", bakery)
    project = server.new_project()
    codes = project.get("/label-maps/component")["codes"]
    code = next(row["code"] for row in codes if not row["parent"] and not row["catch_all"])
    project.send({"id": "1", "text": "Broken", "turbine": "T1", "date": "2017-03-05"})
    project.decide("1", component=code)
    assert rows(server, project, "rates", "--failures", "all", "--model", bakery)[code]["failures"] == "1"
    (server.folder / "own.csv").write_text(f"field,code,catalogue_group,catalogue_code\ncomponent,{code},A,1\n")
    server.cli("projects", "configure", "--project", project.name, "--catalogue", "own.csv", "--model", bakery)
