"""A French intervention form: tick boxes, side-by-side panels, and the account split in two. Held out: do not tune."""

import datetime
from random import Random

from benchmarks.documents.jobs import invent_job, with_comma
from benchmarks.documents.page import Document, Grid, Paragraph, Space, Text


def layout(random: Random) -> Document:
    """The true date is that of the visit, not that of the call. The true hours leave out the journey."""
    job = invent_job(random, "fr")
    called = job.date - datetime.timedelta(days=random.randint(1, 4))
    finding, actions = job.description.split(". ", 1)
    hours, minutes = divmod(round(job.hours * 60), 60)
    spent = random.choice([f"{hours} h {minutes:02}", f"{with_comma(job.hours, 1)} h"])
    head = [["*Service maintenance\nAgence Ouest", "*FICHE D'INTERVENTION", f"Fiche n° {job.service_number}"]]
    panels = [
        ["*DEMANDE", "*ÉQUIPEMENT"],
        [
            f"Donneur d'ordre : {job.customer}\nContrat : CM-{random.randint(1000, 9999)}\n"
            f"Appel reçu le : {called:%d/%m/%Y}\nIntervenu le : {job.date:%d/%m/%Y}",
            f"Parc : {job.site}\nN° machine : {job.turbine}\nModèle : {job.turbine_type}\n"
            f"Compteur horaire : {with_comma(random.randint(8_000, 90_000), 0, ' ')} h",
        ],
    ]
    parts = [
        ["*Réf.", "*Pièces remplacées / consommables", "*Qté", "*Garantie"],
        *([item.number, item.name, str(item.quantity), random.choice(["Oui", "Non"])] for item in job.items),
    ]
    blocks = (
        Grid([0.3, 0.42, 0.28], head, size=11),
        Space(),
        Grid([0.5, 0.5], panels),
        Space(),
        Text({0: "*Nature :", 0.16: "[  ] Préventif", 0.38: "[X] Curatif", 0.58: "[  ] Inspection"}),
        Space(),
        Text({0: "*CONSTAT À L'ARRIVÉE"}),
        Paragraph(f"{finding}.", left=0.03),
        Space(),
        Text({0: "*OPÉRATIONS EFFECTUÉES"}),
        Paragraph(actions, left=0.03),
        Space(),
        Grid([0.15, 0.57, 0.12, 0.16], parts, right_aligned=(2,)),
        Space(),
        Text({0: "*MAIN-D'ŒUVRE ET DÉPLACEMENT"}),
        Text({0.03: f"Nombre d'intervenants : {job.technicians}", 0.52: f"Temps passé : {spent}"}),
        Text({0.03: f"Distance A/R : {random.randint(20, 240)} km", 0.52: f"Trajet : {random.randint(1, 3)} h 15"}),
        Space(2),
        Grid([0.5, 0.5], [["Visa de l'intervenant\n\n", "Visa du client (bon pour accord)\n\n"]], size=9),
        Space(),
        Text({0: "Exemplaire blanc : client - Exemplaire jaune : agence", 0.8: "ENR-07 ind. C"}, size=8),
    )
    return Document(blocks, job.truth("total"))
