"""Invented service jobs: the facts that a layout puts on its pages."""

import datetime
from dataclasses import dataclass
from random import Random
from typing import NamedTuple

COLUMNS = (
    *("site", "customer", "turbine", "turbine_type", "service_number", "date"),
    *("description", "materials", "technicians", "hours", "total"),
)
_NAMES = {"en": ("Wind farm", "Operator"), "de": ("Windpark", "Betreiber"), "fr": ("Parc éolien", "Exploitant")}
_FINDINGS = {
    "en": [
        "Turbine stopped with a pitch fault on blade 2.",
        "Oil leak found at the gearbox cooler hose.",
        "Generator bearing temperature too high at full load.",
        "Yaw drive noisy, brake pads worn below the limit.",
        "Converter tripped several times during the night.",
        "Hydraulic pressure dropped while the rotor was idling.",
    ],
    "de": [
        "Anlage mit Pitchfehler an Blatt 2 vorgefunden.",
        "Ölleckage am Schlauch des Getriebekühlers festgestellt.",
        "Temperatur des Generatorlagers bei Volllast zu hoch.",
        "Azimutantrieb laut, Bremsbeläge stark verschlissen.",
        "Umrichter hat in der Nacht mehrfach ausgelöst.",
        "Hydraulikdruck fällt im Trudelbetrieb ab.",
    ],
    "fr": [
        "Machine arrêtée sur un défaut de calage de la pale 2.",
        "Fuite d'huile constatée sur le flexible du multiplicateur.",
        "Température du roulement de la génératrice trop élevée.",
        "Orientation bruyante, plaquettes de frein très usées.",
        "Le convertisseur a déclenché plusieurs fois dans la nuit.",
        "Chute de la pression hydraulique à faible vitesse.",
    ],
}
_ACTIONS = {
    "en": [
        "Replaced the damaged parts and tightened all connections.",
        "Cleaned the area and topped up the lubricant.",
        "Checked the wiring, the sensors and the fault log.",
        "Test run without faults, turbine returned to service.",
        "A further inspection is recommended within 3 months.",
    ],
    "de": [
        "Defekte Teile getauscht und alle Verbindungen nachgezogen.",
        "Bereich gereinigt und Schmierstoff nachgefüllt.",
        "Verkabelung, Sensoren und Fehlerspeicher geprüft.",
        "Probelauf ohne Störung, Anlage wieder in Betrieb.",
        "Eine Nachkontrolle innerhalb von 3 Monaten wird empfohlen.",
    ],
    "fr": [
        "Remplacement des pièces défectueuses et resserrage des raccords.",
        "Nettoyage de la zone et appoint de lubrifiant.",
        "Contrôle du câblage, des capteurs et du journal des défauts.",
        "Essai concluant, machine remise en service.",
        "Une nouvelle inspection est conseillée sous 3 mois.",
    ],
}
_PARTS = {
    "en": "Oil filter;Brake pad set;Carbon brush;Hydraulic hose;Pitch battery;Grease cartridge;Fuse 63 A;Cooling fan",
    "de": "Ölfilter;Bremsbelagsatz;Kohlebürste;Hydraulikschlauch;Pitchakku;Fettkartusche;Sicherung 63 A;Lüfter",
    "fr": "Filtre à huile;Jeu de plaquettes;Balai de charbon;Flexible hydraulique;Batterie;Fusible 63 A;Ventilateur",
}


class Item(NamedTuple):
    number: str
    name: str
    quantity: int
    price: float


@dataclass(frozen=True)
class Job:
    site: str
    customer: str
    turbine: str
    turbine_type: str
    service_number: str
    date: datetime.date
    description: str
    items: tuple[Item, ...]
    technicians: int
    hours: float
    rate: float

    @property
    def net(self) -> float:
        return round(sum(item.quantity * item.price for item in self.items) + self.hours * self.rate, 2)

    @property
    def tax(self) -> float:
        return round(self.net * 0.2, 2)

    @property
    def total(self) -> float:
        return round(self.net + self.tax, 2)

    def truth(self, *left_out: str) -> dict[str, str]:
        special = {
            "materials": "; ".join(item.name for item in self.items),
            "hours": f"{self.hours:g}",
            "total": f"{self.total:.2f}",
        }
        return {name: special.get(name) or str(getattr(self, name)) for name in COLUMNS if name not in left_out}


def invent_job(random: Random, language: str) -> Job:
    site, customer = _NAMES[language]
    actions = [_ACTIONS[language][index] for index in sorted(random.sample(range(5), random.randint(1, 4)))]
    return Job(
        site=f"{site} {random.choice('ABCDEFGH')}",
        customer=f"{customer} {random.randint(1, 9)}",
        turbine=f"{random.choice(['T', 'WEA ' if language == 'de' else 'WTG-'])}{random.randint(1, 48):02}",
        turbine_type=f"{random.choice(['WT', 'TX', 'K'])}{random.choice(['82-2.0', '90-2.3', '112-3.0', '126-3.6'])}",
        service_number=f"{random.choice(['SR-', 'A-', '40'])}{random.randint(100_000, 999_999)}",
        date=datetime.date(2019, 1, 1) + datetime.timedelta(days=random.randrange(2000)),
        description=" ".join([random.choice(_FINDINGS[language]), *actions]),
        items=tuple(
            Item(str(random.randint(10_000, 99_999)), name, random.randint(1, 6), random.randint(500, 60_000) / 100)
            for name in random.sample(_PARTS[language].split(";"), random.randint(1, 4))
        ),
        technicians=random.randint(1, 4),
        hours=random.randint(2, 32) / 2,
        rate=random.choice([68.0, 75.0, 82.5]),
    )


def with_comma(number: float, places: int = 2, thousands: str = "") -> str:
    """A number as German and French write it."""
    return f"{number:,.{places}f}".translate({ord(","): thousands, ord("."): ","})
