"""A French invoice, written as a letter: values in running text, and a table of items."""

from random import Random

from benchmarks.documents.jobs import invent_job, with_comma
from benchmarks.documents.page import Document, Grid, Paragraph, Space, Text


def _euros(amount: float) -> str:
    return f"{with_comma(amount, thousands=' ')} €"


def layout(random: Random) -> Document:
    job = invent_job(random, "fr")
    team = f"{job.technicians} technicien{'s' * (job.technicians > 1)}"
    time = f"{job.hours:g} heure{'s' * (job.hours >= 2)}".replace(".", ",")
    rows = [
        ["*Désignation", "*Quantité", "*Prix unitaire", "*Montant HT"],
        *(
            [item.name, str(item.quantity), _euros(item.price), _euros(item.quantity * item.price)]
            for item in job.items
        ),
    ]
    sums = [
        ["", "Main-d'œuvre", _euros(job.hours * job.rate)],
        ["", "Total HT", _euros(job.net)],
        ["", "TVA 20 %", _euros(job.tax)],
        ["", "*Total TTC", f"*{_euros(job.total)}"],
    ]
    blocks = (
        Text({0: "*FACTURE"}, size=20),
        Text({0.6: f"Client : {job.customer}"}, size=11),
        Space(2),
        Paragraph("Madame, Monsieur,", size=11),
        Space(),
        Paragraph(
            f"Nous vous facturons l'intervention n° {job.service_number} du {job.date:%d/%m/%Y} sur le site "
            f"{job.site}, éolienne {job.turbine} de type {job.turbine_type}. Elle a mobilisé {team} pour une durée "
            f"totale de {time}.",
            size=11,
        ),
        Space(),
        Paragraph(f"Travaux réalisés : {job.description}", size=11),
        Space(),
        Grid([0.46, 0.14, 0.2, 0.2], rows, right_aligned=(1, 2, 3), size=11),
        Space(),
        Grid([0.6, 0.2, 0.2], sums, ruled=False, right_aligned=(2,), size=11),
        Space(2),
        Paragraph("Paiement à 30 jours par virement. Aucun escompte pour paiement anticipé.", size=9),
    )
    return Document(blocks, job.truth(), font="serif")
