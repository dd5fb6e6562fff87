"""An English invoice from an accounts system: typewritten, with a remittance slip. Held out: do not tune."""

import datetime
from random import Random

from benchmarks.documents.jobs import invent_job
from benchmarks.documents.page import Document, Grid, Paragraph, Space, Text

_SIZE = 9


def layout(random: Random) -> Document:
    """The true number and date are those of the job, not those of the invoice."""
    job = invent_job(random, "en")
    issued = job.date + datetime.timedelta(days=random.randint(2, 15))
    due = issued + datetime.timedelta(days=30)
    invoice, account = f"INV{random.randint(1, 99_999):06}", f"C{random.randint(1000, 9999)}"
    style = random.choice(["%d %b %Y", "%d/%m/%Y"])
    parties = [
        ["*Invoice to", "*Work carried out at"],
        [
            f"{job.customer}\nAccounts Payable\nPO Box {random.randint(100, 999)}",
            f"{job.site}\nTurbine no. {job.turbine}\nModel {job.turbine_type}",
        ],
    ]
    references = [
        ["*Account", "*Your order", "*Our job ref", "*Date of visit", "*Engineers"],
        [
            account,
            f"PO{random.randint(10_000, 99_999)}",
            job.service_number,
            f"{job.date:{style}}",
            str(job.technicians),
        ],
    ]
    charges = [
        ("LAB01", "Labour on site", job.hours, "hr", job.rate),
        *((item.number, item.name, item.quantity, "each", item.price) for item in job.items),
    ]
    lines = [
        ["*Code", "*Details", "*Qty", "*Per", "*Rate", "*Net"],
        *(
            [code, name, f"{quantity:.2f}", unit, f"{price:,.2f}", f"{quantity * price:,.2f}"]
            for code, name, quantity, unit, price in charges
        ),
    ]
    sums = [
        ["Terms: 30 days net", "Goods and services", f"{job.net:,.2f}"],
        [f"Payment due by {due:{style}}", "VAT at 20%", f"{job.tax:,.2f}"],
        ["", "*Balance due", f"*£{job.total:,.2f}"],
    ]
    blocks = (
        Text({0: "*Turbine Field Services Division", 0.72: "*VAT INVOICE"}, size=13),
        Text({0.72: f"No. {invoice}"}, size=_SIZE),
        Text({0.72: f"Tax point {issued:{style}}"}, size=_SIZE),
        Space(2),
        Grid([0.5, 0.5], parties, ruled=False, size=_SIZE),
        Space(),
        Grid([0.16, 0.2, 0.22, 0.24, 0.18], references, size=_SIZE),
        Space(),
        Grid([0.12, 0.38, 0.11, 0.1, 0.14, 0.15], lines, ruled=False, right_aligned=(2, 4, 5), size=_SIZE),
        Space(),
        Text({0: "*Engineer's notes"}, size=_SIZE),
        Paragraph(job.description, size=_SIZE),
        Space(2),
        Grid([0.52, 0.3, 0.18], sums, ruled=False, right_aligned=(2,), size=_SIZE),
        Space(5),
        Text({0: "- " * 44}, size=_SIZE),
        Text({0: "*REMITTANCE ADVICE", 0.4: "Please detach and return with your payment"}, size=_SIZE),
        Space(),
        Text({0: f"Account {account}", 0.28: f"Invoice {invoice}", 0.62: "Amount enclosed __________"}, size=_SIZE),
    )
    return Document(blocks, job.truth(), font="mono")
