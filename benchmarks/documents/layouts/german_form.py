"""A German ruled form over two pages: captions above their values."""

from random import Random

from benchmarks.documents.jobs import invent_job, with_comma
from benchmarks.documents.page import Document, Grid, PageBreak, Space, Text


def layout(random: Random) -> Document:
    job = invent_job(random, "de")
    head = [
        [f"*Auftragsnummer\n{job.service_number}", f"*Datum\n{job.date:%d.%m.%Y}", f"*Kunde\n{job.customer}"],
        [f"*Standort\n{job.site}", f"*Anlage\n{job.turbine}", f"*Anlagentyp\n{job.turbine_type}"],
    ]
    items = [[str(row), item.number, item.name, f"{item.quantity} Stk."] for row, item in enumerate(job.items, 1)]
    blocks = (
        Text({0: "*Servicebericht", 0.82: "Seite 1 von 2"}, size=13),
        Space(),
        Grid([0.34, 0.3, 0.36], head),
        Space(),
        Grid([1], [["*Durchgeführte Arbeiten"], [job.description]]),
        PageBreak(),
        Text({0: "*Servicebericht", 0.82: "Seite 2 von 2"}, size=13),
        Space(),
        Text({0: "*Verbrauchtes Material"}),
        Grid([0.1, 0.22, 0.5, 0.18], [["*Pos.", "*Artikelnummer", "*Bezeichnung", "*Menge"], *items]),
        Space(),
        Grid([0.5, 0.5], [["*Anzahl Techniker", "*Arbeitsstunden"], [str(job.technicians), with_comma(job.hours, 1)]]),
        Space(2),
        Grid([0.5, 0.5], [["Unterschrift Auftragnehmer\n\n", "Unterschrift Auftraggeber\n\n"]], size=8),
    )
    return Document(blocks, job.truth("total"))
