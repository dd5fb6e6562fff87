"""The upload page with workbooks and documents."""

import html
import io
import re

import docx
import httpx
import openpyxl
import pytest


@pytest.fixture(scope="module")
def own_server(new_module_server):
    return new_module_server()


@pytest.fixture
def post(own_server):
    """Posts a form, by default the upload page's. Its `browser` follows redirects."""
    uploads = f"/projects/{own_server.new_project().name}/uploads"
    with httpx.Client(base_url=own_server.url, timeout=120, trust_env=False, follow_redirects=True) as browser:
        token = re.search(r'name="token" value="(\w+)"', browser.get(uploads).text)[1]

        def post(address=uploads, files=(), **form):
            return browser.post(address, data={"token": token, **form}, files=[("file", file) for file in files])

        post.browser = browser
        yield post


def saved(book):
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_the_preview_asks_for_the_sheet(post):
    book = openpyxl.Workbook()
    for name, rows in {"A": [["id", "text"], [1, "Oil changed"]], "B & C": [["no", "remarks"], [2, "Fan"]]}.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    asked = post(files=[("orders.xlsx", saved(book))])
    assert "Which sheet holds the reports?" in asked.text
    preview = post.browser.get(asked.url, params={"sheet": "B & C"}).text
    action = html.unescape(re.search(r'action="([^"]*\?sheet=[^"]*)"', preview)[1])
    assert "Labelled the 1 reports" in post(action, text="remarks").text
    labelled = openpyxl.load_workbook(io.BytesIO(post.browser.get(f"{asked.url}/labelled").content))
    assert labelled.active["B2"].value == "Fan"


def test_tables_come_one_at_a_time(post):
    assert "one at a time" in post(files=[("a.csv", b"id,text\n1,a\n"), ("b.csv", b"id,text\n2,b\n")]).text


def test_several_documents_make_one_table(post):
    files = [("broken.pdf", b"%PDF-1.7")]
    for work in ("Gearbox oil changed", "Yaw motor replaced"):
        (document := docx.Document()).add_paragraph(f"Description: {work}")
        files.append(("report.docx", saved(document)))
    preview = post(files=files).text
    assert all(part in preview for part in ("3 documents", "Gearbox oil changed", "Yaw motor replaced", "broken.pdf"))
    assert "~files" not in preview
