"""An English form without rules: captions beside their values, in two columns."""

from random import Random

from benchmarks.documents.jobs import invent_job
from benchmarks.documents.page import Document, Grid, Paragraph, Space, Text


def layout(random: Random) -> Document:
    job = invent_job(random, "en")
    date = job.date.strftime(random.choice(["%d %B %Y", "%Y-%m-%d", "%d %b %Y"]))
    items = [[item.number, item.name, str(item.quantity)] for item in job.items]
    blocks = (
        Text({0: "*Service Report"}, size=18),
        Space(),
        Text({0: "*Customer:", 0.17: job.customer, 0.54: "*Report no.:", 0.73: job.service_number}),
        Text({0: "*Site:", 0.17: job.site, 0.54: "*Date:", 0.73: date}),
        Text({0: "*Turbine:", 0.17: job.turbine, 0.54: "*Turbine type:", 0.73: job.turbine_type}),
        Space(),
        Text({0: "*Work performed:"}),
        Paragraph(job.description),
        Space(),
        Text({0: "*Materials used:"}),
        Grid([0.17, 0.45, 0.15], [["*Part no.", "*Description", "*Quantity"], *items], ruled=False),
        Space(),
        Text({0: "*Technicians:", 0.17: str(job.technicians), 0.54: "*Working hours:", 0.73: f"{job.hours:g}"}),
        Space(3),
        Text({0: "Signature of contractor", 0.54: "Signature of customer"}, size=8),
    )
    return Document(blocks, job.truth("total"))
