"""The pages in Chromium, as labellers and admins use them."""

import csv
import itertools
import os
import re
import shutil
from contextlib import ExitStack

import pytest
from axe_playwright_python.sync_playwright import Axe
from openpyxl import load_workbook
from playwright.sync_api import expect, sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 760}}
TABLET = {"viewport": {"width": 768, "height": 1024}, "has_touch": True}
PATIENCE = 60_000
SURE = "Converter IGBT module replaced"
VAGUE = ["Looked at the thing again", "See the earlier order", "Called the office about it", "Noise heard, unclear"]
MARKUP = '"><img src=x onerror="document.title=1"><script>document.title=1</script><i id="made">x</i>'
GERMAN = """Auftrag;Anlage;Datum;Beschreibung;Bemerkung
A-1;WEA 1;13.03.2024;Getriebeöl gewechselt, Ölfilter erneuert;Maß geprüft
A-2;WEA 2;14.03.2024;Rückfrage beim Büro nötig;kostet 5 €
"""


@pytest.fixture(scope="module")
def browser():
    if not (program := shutil.which("chromium") or shutil.which("chromium-browser")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("Chromium is missing. Install the package chromium.")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture(scope="module")
def site(browser, new_module_server):
    return new_module_server()


@pytest.fixture
def project(site):
    project = site.new_project()
    project.headers = {"Authorization": f"Bearer {site.new_key(project.name, 'admin', 'tests')}"}
    return project


@pytest.fixture
def sign_in(browser, site, project):
    """sign_in(name) gives a page at the desk, in a browser of its own. Script errors and outside requests fail."""
    faults = []
    with ExitStack() as stack:

        def new(name="labeller-1", device=DESKTOP):
            context = stack.enter_context(browser.new_context(base_url=site.url, **device))
            context.set_default_timeout(PATIENCE)
            page = context.new_page()
            page.on("pageerror", faults.append)
            page.on("request", lambda request: request.url.startswith(site.url) or faults.append(request.url))
            page.goto("/")
            page.get_by_label("Your key").fill(site.new_key(project.name, name.partition("-")[0], name))
            press(page, "Enter")
            return page

        yield new
    assert faults == []


def press(page, key):
    """A key that leads to the next page."""
    with page.expect_navigation():
        page.keyboard.press(key)


def click(page, name, role="button"):
    with page.expect_navigation():
        page.get_by_role(role, name=name).first.click()


def search(page, key, words, code):
    page.keyboard.press(key)
    page.keyboard.type(words)
    expect(page.locator("[role=option][aria-selected=true] code")).to_have_text(code)
    page.keyboard.press("Enter")
    expect(page.get_by_role("listbox")).to_have_count(0)


def shown(page):
    return page.locator("#desk [name=id]").input_value()


def send(project, texts):
    return project.send(*({"id": f"r{place}", "text": text} for place, text in enumerate(texts)))


def component(project, report_id):
    report = project.report(report_id)
    return report["component"]["code"], report["decided_by"]


def upload(page, content, name="Aufträge.csv"):
    click(page, "Files", "link")
    page.locator("input[type=file]").set_input_files({"name": name, "mimeType": "text/csv", "buffer": content})
    click(page, "Upload")


def test_a_german_file_is_uploaded_reviewed_and_downloaded(project, sign_in, tmp_path):
    page = sign_in()
    upload(page, GERMAN.encode("cp1252"))
    expect(page.get_by_role("cell", name="kostet 5 €")).to_be_visible()
    for box in page.get_by_role("checkbox").all():
        box.set_checked(box.get_attribute("value") == "Beschreibung")
    page.get_by_label("Order number").select_option("Auftrag")
    click(page, "Label the reports")
    expect(page.get_by_role("status")).to_have_text("Labelled the 2 reports of Aufträge.csv.")

    click(page, "Review", "link")
    expect(page.locator("#text")).to_have_text("Rückfrage beim Büro nötig")
    expect(page.get_by_role("heading", level=1)).to_have_text("Turbine WEA 2 Date 2024-03-14 Report A-2")
    search(page, "/", "mka11", "MKA11")
    press(page, "Enter")

    click(page, "Files", "link")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download labelled").click()
    assert download.value.suggested_filename == "Aufträge-labelled.xlsx"
    download.value.save_as(tmp_path / "labelled.xlsx")
    columns, *rows = map(list, load_workbook(tmp_path / "labelled.xlsx").active.values)
    assert [row[:5] for row in rows] == list(csv.reader(GERMAN.splitlines()[1:], delimiter=";"))
    accepted, decided = (row[columns.index("component_code")] for row in rows)
    assert (accepted[:3], decided) == ("MDK", "MKA11")


def test_review_by_keyboard(project, sign_in):
    send(project, VAGUE)
    page = sign_in()
    first, suggested = shown(page), page.locator("[data-key='2']").get_attribute("value")
    press(page, "2")
    assert component(project, first) == (suggested, "labeller-1")
    press(page, "u")
    assert (shown(page), project.report(first)["needs_review"]) == (first, True)

    search(page, "/", "umrichter", "MSE10")
    for key, typed in (("t", "Corrective"), ("m", "Replace"), ("c", "Goes unseen: 1 g s u")):
        page.keyboard.press("Escape")
        page.keyboard.press(key)
        page.keyboard.type(typed)
    page.keyboard.press("Escape")
    search(page, "a", "MKA11", "MKA11")
    press(page, "Enter")
    report = project.report(first)
    codes = [report[name]["code"] for name in ("component", "maintenance_type", "measure")]
    assert codes == ["MSE10", "02-08-01", "02-09-09-01"]
    assert report["measure"]["source"] == "person:labeller-1"
    assert [also["component"]["code"] for also in report["also"]] == ["MKA11"]
    assert report["history"][-1]["comment"] == "Goes unseen: 1 g s u"

    skipped = shown(page)
    press(page, "s")
    for _ in range(2):
        current = shown(page)
        press(page, "g")
        assert component(project, current) == ("G", "labeller-1")
    assert project.report(skipped)["needs_review"]
    click(page, "Bring back what I skipped")
    assert shown(page) == skipped


def test_an_accepted_report_is_found_and_corrected_by_touch(project, sign_in):
    assert not send(project, [SURE, *VAGUE])[0]["needs_review"]
    page = sign_in(device=TABLET)
    click(page, "Reports", "link")
    page.get_by_label("Text or id").fill("igbt")
    click(page, "Search")
    expect(page.locator("tbody tr")).to_have_count(1)
    click(page, SURE, "link")
    page.get_by_label("Search the tree").fill("MKA11")
    page.get_by_role("listbox").get_by_role("option").first.tap()
    with page.expect_navigation():
        page.get_by_role("button", name="Save").tap()
    assert component(project, "r0") == ("MKA11", "labeller-1")


def test_two_labellers_never_have_the_same_report(project, sign_in):
    send(project, VAGUE)
    pages, seen = [sign_in("labeller-1"), sign_in("labeller-2")], {}
    for _ in range(2):
        seen |= {shown(page): f"labeller-{number}" for number, page in enumerate(pages, 1)}
        with pages[0].expect_navigation(), pages[1].expect_navigation():
            for page in pages:
                page.keyboard.press("g")
    assert {f"r{place}": component(project, f"r{place}")[1] for place in range(4)} == seen


def test_identical_texts_are_settled_and_undone_together(project, sign_in):
    send(project, [VAGUE[0], VAGUE[0].upper(), VAGUE[0]])
    page = sign_in()
    expect(page.get_by_label("This decision settles 3 reports")).to_be_checked()
    press(page, "g")
    expect(page.get_by_role("status")).to_contain_text("for 3 reports")
    expect(page.get_by_role("heading", level=1)).to_have_text("The queue is clear")
    assert project.send({"id": "later", "text": VAGUE[0]})[0]["decided_by"] == "labeller-1"
    press(page, "u")
    assert project.get("/overview")["waiting"] == 4
    page.get_by_role("checkbox").uncheck()
    press(page, "g")
    assert project.get("/overview")["waiting"] == 3


def test_an_audit_page_holds_no_answer_of_the_model(project, sign_in):
    project.configure(audit_share=1)
    answers = send(project, [SURE, "Yearly gearbox oil inspection"])
    page, sources = sign_in(), set()
    for answer in answers:
        source = page.goto(f"/projects/{project.name}/review?id={answer['id']}").text()
        assert "Picked at random" in source
        assert answer["component"]["code"] not in source
        sources.add(source.replace(project.report(answer["id"])["text"], "").replace(answer["id"], ""))
    # Whatever the model said, and wherever it might hide, the page is the same.
    assert len(sources) == 1
    assert "MSE10" not in page.goto(f"/projects/{project.name}/reports").text().partition("<tbody>")[2]
    assert SURE not in page.goto(f"/projects/{project.name}/reports?component=MSE10").text()


def test_markup_stays_text(project, sign_in):
    project.send({"id": MARKUP, "text": MARKUP, "turbine": MARKUP}, {"id": "alike", "text": f"{MARKUP} again"})
    project.decide("alike", component="MDK20", comment=MARKUP)
    page = sign_in()

    def check():
        assert MARKUP in page.locator("main").inner_text()
        assert page.locator("main img, main script, #made").count() == 0

    check()
    assert (shown(page), page.locator("#text").inner_text()) == (MARKUP, MARKUP)
    for name in ("review?id=alike", "reports"):
        page.goto(f"/projects/{project.name}/{name}")
        check()
    quoted = MARKUP.replace('"', '""')
    upload(page, f'id,text\n1,"{quoted}"\n'.encode())
    check()


def test_an_admin_retrains_and_rolls_back(project, sign_in):
    parts = {"zorbel": "MDK20", "quindax": "MKA11", "flumvik": "MSE10"}
    words = ("noisy", "cracked", "worn", "loose", "hot", "dirty", "stuck", "bent", "wet", "rusty", "old", "dry")
    texts = itertools.product(parts, itertools.combinations(words, 2))
    project.post("/labels", {"labels": [{"text": f"{p} {a} and {b}", "component": parts[p]} for p, (a, b) in texts]})
    starter, page = project.get("/models")["live"], sign_in("admin-1")
    click(page, "Models", "link")
    expect(page.get_by_role("button", name="Roll back")).to_be_disabled()
    click(page, "Retrain")
    expect(page.get_by_role("listitem")).to_contain_text(re.compile("promoted|rejected|failed"), timeout=5 * PATIENCE)
    expect(page.get_by_role("listitem")).to_contain_text("Put live.")
    expect(page.locator("[data-reload]")).to_have_count(0)
    page.wait_for_load_state()
    trained = project.get("/models")["live"]
    expect(page.locator("h2:has(.tag)")).to_have_text(f"{trained} Live")
    page.get_by_text("Model card").first.click()
    assert serious_findings(page) == []
    click(page, "Roll back")
    expect(page.locator("h2:has(.tag)")).to_have_text(f"{starter} Live")
    assert project.get("/models")["live"] == starter != trained


def serious_findings(page):
    """Playwright's `evaluate` is not subject to the page's content security policy."""
    found = [
        (page.url, violation["id"], [node["html"] for node in violation["nodes"][:3]])
        for violation in Axe().run(page).response["violations"]
        if violation["impact"] in ("serious", "critical")
    ]
    if page.evaluate("document.documentElement.scrollWidth > innerWidth"):
        found.append((page.url, "wider than the screen", []))
    return found


@pytest.mark.parametrize("device", [DESKTOP, TABLET], ids=["desktop", "tablet"])
def test_axe_finds_nothing_serious(project, sign_in, device):
    page, second = sign_in("admin-1", device), project.server.new_key(project.name, "labeller", "labeller-2")
    found = serious_findings(page)

    project.configure(audit_share=1, second_share=1)
    send(project, [f"{SURE} {number}" for number in range(4)])
    for name in ("r0", "r1", "r2"):
        project.decide(name, component="MDK20", also=[{"component": "MKA11"}], comment="Checked")
    project.call(
        "POST", "/reports/r0/decisions", json={"component": "G"}, headers={"Authorization": f"Bearer {second}"}
    )
    for name in ("overview", "reports", "rates", "models", "review?id=none", "review?id=r3", "review?id=r0"):
        page.goto(f"/projects/{project.name}/{name}")
        found += serious_findings(page)
    page.get_by_label("Search the tree").fill("gear")
    expect(page.get_by_role("listbox")).to_be_visible()
    found += serious_findings(page)

    upload(page, GERMAN.encode("cp1252"))
    found += serious_findings(page)
    for button in ("Label the reports", "Sign out"):
        click(page, button)
        found += serious_findings(page)
    assert found == []
