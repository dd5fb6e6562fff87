"""Lines to fields. A page is typed as text, in which two spaces part cells."""

import re

import pytest

from formats.documents.fields import FieldReader
from formats.documents.lines import Cell, Line
from formats.documents.template import read_template
from formats.errors import InputError


def lines(*pages, smudged=None):
    found = []
    for number, page in enumerate(pages, start=1):
        gap = 0
        for text in page.splitlines():
            cells = [
                Cell(m[0], m.start() / 100, m.end() / 100, tuple((smudged or {}).get(w, 0.95) for w in m[0].split()))
                for m in re.finditer(r"\S+(?: \S+)*", text)
            ]
            found += [Line(tuple(cells), number, gap)] if cells else []
            gap = 0 if cells else gap + 1
    return found


@pytest.fixture(scope="module")
def reader():
    return FieldReader()


def filled(reader, *pages):
    return {field: value for field, value in reader.read(lines(*pages))[0].items() if value}


def test_values_beside_their_captions_and_tables(reader):
    page = """
        SERVICE REPORT
        Wind farm:   Wind farm North        Customer no.:    4711
        Turbine: T07 Turbine type: X-82 Report No.: SR-0012
        Shipping date: 01.02.2024           Date of service   12 March 2024
        Operating hours   51,200            Reason           Fault

        Work performed
        Yaw motor replaced.
        Turbine T07 restarted after a test of the
        site.
        Cause: worn brake.

        Pos.   Part no.   Description            Qty
        1      100-2      Yaw motor with         1
                          brake
        2      100-3      Bolt M16, zinc         8

        Name           From    To      Hours
        Technician A   08:00   11:30   3:30
        Technician B   08:00   11:00   3,0

        Remarks: Road is muddy.
        Signature
    """
    assert filled(reader, page) == {
        "site": "Wind farm North",
        "turbine": "T07",
        "turbine_type": "X-82",
        "service_number": "SR-0012",
        "date": "2024-03-12",
        "operating_hours": "51,200",
        "reason": "Fault",
        "description": "Yaw motor replaced. Turbine T07 restarted after a test of the site. Cause: worn brake.",
        "materials": "Yaw motor with brake; Bolt M16, zinc",
        "technicians": "2",
        "hours": "6.5",
        "comments": "Road is muddy.",
    }


def test_values_below_french_captions(reader):
    page = """
        Parc éolien      Zone      N° d'éolienne    DATE D'INTERVENTION
        Site Nord        Ouest     E03              04/03/2024
        Techniciens : A. Un, B. Deux et C. Trois    Durée : 2h15
        Pièces utilisées :
        - 2 x Filtre à huile
        - Joint (x4)
    """
    assert filled(reader, page) == {
        "site": "Site Nord",
        "turbine": "E03",
        "date": "2024-03-04",
        "technicians": "3",
        "hours": "2.25",
        "materials": "Filtre à huile; Joint",
    }


def test_an_invoice_over_two_pages_with_ocr_slips(reader):
    head, foot = "Rechnung Nr. 2024-17\n\n", "\n\nBank 000 111\nSeite {} von 2"
    first = "Rechnungsdatum: 20.03.2024\nLeistungsdaturn: 12.03.24\n"
    first += "An1agennummer: WEA 04\nDurchgefuehrte Arbeiten:\nGetriebe-"
    second = """öl gewechselt.

Bezeichnung           Menge     Betrag
Ölfilter              2 Stk     80,00
Arbeitszeit           6,5 Std   1.200,00
Anfahrt               1         50,00
Summe netto                     1.330,00
Gesamtbetrag                    1.582,70 €"""
    assert filled(reader, head + first + foot.format(1), head + second + foot.format(2)) == {
        "turbine": "WEA 04",
        "service_number": "2024-17",
        "date": "2024-03-12",
        "description": "Getriebeöl gewechselt.",
        "materials": "Ölfilter",
        "hours": "6.5",
        "total": "1582.70",
    }


def test_running_text(reader):
    page = """
        Dear customer,

        Under work order WO-881 two technicians worked on turbine T07 at North Ridge wind farm
        on 12 March 2024. The work took 4.5 hours. The next visit is on 2024-09-01.

        Description: Pitch battery replaced.
    """
    assert filled(reader, page) == {
        "site": "North Ridge",
        "turbine": "T07",
        "service_number": "WO-881",
        "date": "2024-03-12",
        "description": "Pitch battery replaced.",
        "technicians": "2",
        "hours": "4.5",
        "next_date": "2024-09-01",
    }


def test_a_sentence_that_wraps_before_a_captions_word(reader):
    page = """
        Nous sommes intervenus le 14/03/2024 sur le site Parc éolien Nord, éolienne E03 de
        type X-82. Il a fallu 2 techniciens pour une durée de 8,5 heures.

        Main-d'œuvre      680,00 €
    """
    values = filled(reader, page)
    assert (values["site"], values["turbine_type"], values["hours"]) == ("Parc éolien Nord", "X-82", "8.5")


def test_a_value_may_begin_with_a_captions_word(reader):
    page = "WEA      WEA 04\nCustomer\nClient A Ltd\nTechnicians\nTechnician A\nTechnician B"
    assert filled(reader, page) == {"turbine": "WEA 04", "customer": "Client A Ltd", "technicians": "2"}


@pytest.mark.parametrize(
    ("page", "field", "why"),
    [
        ("Date: 31.02.2024", "date", "impossible"),
        ("Date: 03/04/2024", "date", "--date-order"),
        ("Service date: 1?.03.2O24\nInvoice date: 20.03.2024", "date", "no date"),
        ("Turbine: T01\nTurbine: T02", "turbine", '"T01" and "T02"'),
        ("Turbine:      Date: 2024-01-01", "turbine", "not found"),
        ("Turbine: TO7", "turbine", "zero"),
        ("Hours: 1O.5", "hours", "not one number"),
    ],
)
def test_nothing_is_guessed(reader, page, field, why):
    values, doubts = reader.read(lines(page))
    assert values[field] == ""
    assert any(doubt.startswith(field) and why in doubt for doubt in doubts), doubts


def test_the_order_of_a_date_comes_from_another_date_or_the_option(reader):
    assert filled(reader, "Date: 03/04/2024\nDue date: 04/30/2024")["date"] == "2024-03-04"
    assert filled(FieldReader(date_order="day-first"), "Date: 03/04/2024")["date"] == "2024-04-03"


def test_badly_read_values_are_flagged_or_left_out(reader):
    values, doubts = reader.read(lines("Turbine: T07\nSite: Nrth", smudged={"T07": 0.5, "Nrth": 0.1}))
    assert (values["turbine"], values["site"]) == ("T07", "")
    assert [doubt.split(":")[0] for doubt in doubts if "OCR" in doubt] == ["site", "turbine"]


def test_a_template_teaches_only_the_documents_that_it_recognises(examples):
    reader = FieldReader(read_template(examples / "document-template.toml"))
    page = "Tower ref: North/T07\nWhat we did    see below\nBrake pads replaced.\nPermit: 12"
    values = filled(reader, "Example field sheet\n" + page)
    assert values == {"turbine": "T07", "description": "Brake pads replaced."}
    assert "turbine" not in filled(reader, page)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "format = 1"),
        ("format = ", "no TOML"),
        ("format = 1\n[fields.turbin]\ncaptions = ['x']", "fields.turbin is unknown. Write turbine"),
        ("format = 1\n[fields.site]\ncaptions = [3]", "fields.site.captions: write a list"),
        ("format = 1\n[fields.site]\npattern = '('", "fields.site.pattern"),
        ("format = 1\n[fields.site]\ncaptions = ['x']\nposition = 'left'", 'position: write "beside"'),
    ],
)
def test_a_templates_errors_name_file_key_and_remedy(tmp_path, text, message):
    (path := tmp_path / "mine.toml").write_text(text)
    with pytest.raises(InputError, match=f"(?s)mine.toml.*{message}"):
        read_template(path)


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("Windpark A, Anlage T09 (Typ K126)", {"site": "Windpark A", "turbine": "T09", "turbine_type": "K126"}),
        ("Site: North (Turbine T09)", {"site": "North", "turbine": "T09"}),
        ("Anlagentyp:   Typ K126", {"turbine_type": "K126"}),
        ("Betreiber 4\n\nWind farm A", {"customer": "Betreiber 4", "site": "Wind farm A"}),
        ("Acme Ltd\nAccounts\n1 Mill Road\n\nDear Sir,", {"customer": "Acme Ltd"}),
        ("Invoice no: 77\nOrder no: A-12", {"service_number": "A-12"}),
        (
            "Fault found and   Hose split and\naction taken      was replaced.",
            {"description": "Hose split and was replaced."},
        ),
        ("Cause and remedy: Hose replaced.", {"description": "Hose replaced."}),
        ("Pièce remplacée : Joint", {"materials": "Joint"}),
        ("Wir waren mit 1 Monteur vor Ort", {"technicians": "1"}),
        ("Erledigt am: 12.03.2024\nTime taken: 3 h", {"date": "2024-03-12", "hours": "3"}),
    ],
    ids=[
        "run-on",
        "bracket",
        "caption-inside",
        "own-word",
        "addressee",
        "order-first",
        "wrapped",
        "compound",
        "singular",
        "singular-in-prose",
        "everyday",
    ],
)
def test_kinds_of_layout(reader, page, expected):
    assert filled(reader, page) == expected


def test_a_letters_boilerplate_is_no_description(reader):
    work = "The yaw motor was replaced and tested."
    page = f"Dear Sir,\n\nThank you for your order. We did the following work:\n\n{work}\n\n"
    page += "Please transfer the amount within thirty days.\n\nKind regards"
    assert filled(reader, page) == {"description": work}


@pytest.mark.parametrize(("value", "why"), [("North, turbine unknown", "caption"), ("Far " * 9, "long")])
def test_an_implausible_value_is_flagged(reader, value, why):
    assert any(doubt.startswith("site") and why in doubt for doubt in reader.read(lines(f"Site: {value}"))[1])
