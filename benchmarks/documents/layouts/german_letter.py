"""A German invoice in letter form, with a reference block beside the address."""

import datetime
from random import Random

from benchmarks.documents.jobs import invent_job, with_comma
from benchmarks.documents.page import Document, Grid, Paragraph, Space, Text


def _amount(amount: float) -> str:
    return with_comma(amount, thousands=".")


def layout(random: Random) -> Document:
    """The true number and date are those of the job, not those of the invoice."""
    job = invent_job(random, "de")
    issued = job.date + datetime.timedelta(days=random.randint(3, 20))
    due = issued + datetime.timedelta(days=14)
    invoice = f"RE-{issued.year}-{random.randint(1, 9999):04}"
    positions = [
        *((item.name, f"{item.quantity} Stück", item.price, item.quantity * item.price) for item in job.items),
        ("Arbeitszeit Servicetechniker", f"{with_comma(job.hours, 1)} Std.", job.rate, job.hours * job.rate),
    ]
    rows = [
        ["*Pos.", "*Leistung / Artikel", "*Menge", "*Einzelpreis", "*Betrag EUR"],
        *(
            [str(row), name, quantity, _amount(price), _amount(amount)]
            for row, (name, quantity, price, amount) in enumerate(positions, 1)
        ),
    ]
    sums = [
        ["", "Summe netto", _amount(job.net)],
        ["", "zzgl. 20 % USt.", _amount(job.tax)],
        ["", "*Rechnungsbetrag", f"*{_amount(job.total)}"],
    ]
    blocks = (
        Text({0: "*Wartung und Instandsetzung von Windenergieanlagen"}, size=13),
        Space(3),
        Text({0: job.customer, 0.58: "Rechnungs-Nr.", 0.8: invoice}),
        Text({0: "Kreditorenbuchhaltung", 0.58: "Rechnungsdatum", 0.8: f"{issued:%d.%m.%Y}"}),
        Text({0: f"Postfach {random.randint(100, 999)}", 0.58: "Kunden-Nr.", 0.8: str(random.randint(10_000, 99_999))}),
        Text({0.58: "Unser Auftrag", 0.8: job.service_number}),
        Text({0.58: "Leistungsdatum", 0.8: f"{job.date:%d.%m.%Y}"}),
        Space(3),
        Text({0: "*Rechnung über Instandsetzungsarbeiten"}, size=12),
        Text({0: f"*{job.site}, Anlage {job.turbine} (Typ {job.turbine_type})"}),
        Space(),
        Paragraph("Sehr geehrte Damen und Herren,"),
        Space(),
        Paragraph(
            f"vielen Dank für Ihren Auftrag. Wir waren mit {job.technicians} Monteur{'en' * (job.technicians > 1)} "
            "vor Ort und haben folgende Leistungen erbracht:"
        ),
        Space(),
        Paragraph(job.description, left=0.05),
        Space(),
        Paragraph("Hierfür erlauben wir uns zu berechnen:"),
        Space(),
        Grid([0.08, 0.42, 0.16, 0.16, 0.18], rows, ruled=False, right_aligned=(2, 3, 4)),
        Space(),
        Grid([0.56, 0.26, 0.18], sums, ruled=False, right_aligned=(2,)),
        Space(),
        Paragraph(
            f"Bitte überweisen Sie den Betrag ohne Abzug bis zum {due:%d.%m.%Y} und nennen Sie die Rechnungsnummer."
        ),
        Space(),
        Paragraph("Mit freundlichen Grüßen"),
        Paragraph("Ihre Serviceabteilung"),
        Space(3),
        Paragraph("Die gelieferte Ware bleibt bis zur vollständigen Bezahlung unser Eigentum.", size=8),
    )
    return Document(blocks, job.truth(), font="serif")
