"""Options that several commands share, so that they are spelt and explained alike."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from classifier.fields import FIELDS, check_field
from formats.errors import InputError

Files = Annotated[
    list[Path],
    Argument(metavar="FILE...", help="Tables of reports, documents, or folders of documents.", show_default=False),
]
Text = Annotated[
    list[str] | None,
    Option(metavar="COL", help="The column with the report's text; repeat it for several. Default: the obvious one."),
]
Model = Annotated[Path | None, Option(metavar="DIR", help="A model folder. Default: the starter model.")]
Review = Annotated[
    list[str] | None,
    Option(metavar="FIELD", help="Also ask for review when maintenance_type, measure or failure is unsure."),
]

Encoding = Annotated[str | None, Option(metavar="NAME", help="The files' encoding, if it is detected wrongly.")]
Separator = Annotated[str | None, Option(metavar="CHAR", help="The files' separator: a character, tab or none.")]
HeaderRow = Annotated[int | None, Option(metavar="N", min=0, help="The row with the column names; 0 for none.")]
Sheet = Annotated[
    str | None, Option(metavar="NAME", help="A workbook's sheet, by name or number. Default: those with the columns.")
]
DateOrder = Annotated[
    str | None, Option(metavar="ORDER", help="day-first or month-first, where the dates do not tell.")
]

Label = Annotated[
    list[str] | None,
    Option(metavar="FIELD=COL", help=f"The column with a field's codes. The fields are {', '.join(FIELDS)}."),
]
LabelMap = Annotated[
    list[str] | None,
    Option(metavar="FIELD=FILE", help="Your own codes for a field: code,parent,name[,terms][,catch_all]."),
]
Precision = Annotated[float, Option(help="The share of accepted answers that has to be right.")]
Backend = Annotated[str, Option(metavar="NAME", help="linear, transformer, ensemble or auto.")]
Encoder = Annotated[str, Option(metavar="NAME", help="The encoder to fine-tune: a name on the hub, or a folder.")]
Seed = Annotated[int, Option(help="The same data and seed give the same model.")]
Level = Annotated[
    int | None, Option(metavar="N", help="Cut component labels at this level; 2 is the RDS-PP subsystem.")
]
Top = Annotated[int | None, Option(metavar="K", help='Keep the K commonest subsystems, and call the rest "other".')]

DATA = Path("windlabel-data")
Data = Annotated[
    Path, Option(metavar="DIR", envvar="WINDLABEL_DATA_DIR", help="The service's folder, with its SQLite database.")
]
Database = Annotated[
    str | None,
    Option(metavar="URL", envvar="WINDLABEL_DATABASE", help="postgresql://USER@HOST/NAME, instead of SQLite."),
]
ServedModel = Annotated[
    Path | None,
    Option(
        metavar="DIR",
        envvar="WINDLABEL_MODEL",
        help="For projects with no live model of their own. Default: the starter.",
    ),
]
Project = Annotated[str, Option(metavar="NAME", help="The project.")]


def by_field(pairs: list[str] | None, flag: str) -> dict[str, str]:
    """`--label component=Code` as a mapping."""
    values: dict[str, str] = {}
    for pair in pairs or ():
        field, _, value = pair.partition("=")
        if not value:
            raise InputError(f"{flag} {pair} needs a field and a value, as in {flag} component={field or 'NAME'}.")
        if values.setdefault(check_field(field.strip()), value) != value:
            raise InputError(f"{flag} names {field} twice. Give it once.")
    return values


def check_folder(out: Path) -> None:
    """Before long work, rather than after it."""
    nearest = next(folder for folder in (out.absolute(), *out.absolute().parents) if folder.exists())
    if not nearest.is_dir() or not os.access(nearest, os.W_OK):
        raise InputError(f"{out} cannot be written: {nearest} is no folder, or is read-only. Choose another --out.")
