"""The public surface as a set of plain facts. To record additions: python tests/promises/surface.py"""

import dataclasses
import inspect
import os
import tempfile
from pathlib import Path
from unittest import mock

import typer

import windlabel
from classifier.label_map import read_trees
from classifier.results import COLUMNS
from formats.documents.extraction import read_documents
from formats.reading import read_table
from formats.table import Table
from kpis.analysis import analyse, read_study
from kpis.cells import Notation
from kpis.options import Columns, Definition, Options
from serving.app import create_app
from serving.config import VARIABLE, Config
from serving.export import EXPORT_COLUMNS
from training.evaluation import suspects
from windlabel._cli import build_app

SNAPSHOT = Path(__file__).with_name("surface.txt")
EXAMPLES = Path(__file__).parents[2] / "examples"
PROSE = {"description", "summary", "title", "examples", "tags", "operationId"}


def python_facts():
    def signature(name, function):
        for place, parameter in enumerate(inspect.signature(function).parameters.values()):
            position = "keyword" if parameter.kind is parameter.KEYWORD_ONLY else place
            default = "required" if parameter.default is parameter.empty else f"= {parameter.default!r}"
            yield f"python {name}({parameter.name}) {position} {default}"

    for name in windlabel.__all__:
        value = getattr(windlabel, name)
        yield f"python {name}"
        if inspect.isfunction(value):
            yield from signature(name, value)
        elif dataclasses.is_dataclass(value):
            yield from (f"python {name}.{field.name}" for field in dataclasses.fields(value))
        else:
            for member, attribute in vars(value).items():
                if not member.startswith("_"):
                    yield f"python {name}.{member}"
                    yield from signature(f"{name}.{member}", attribute) if inspect.isfunction(attribute) else ()


def command_facts(command, name):
    yield f"command {name}"
    for parameter in command.params:
        default = "required" if parameter.required else f"= {parameter.default}"
        default += " repeats" * parameter.multiple
        yield f"command {name} {parameter.opts[0]} {default} {parameter.envvar or ''}".strip()
    for child, below in getattr(command, "commands", {}).items():
        yield from command_facts(below, f"{name} {child}")


def schema_facts(value, path):
    if isinstance(value, dict):
        for key, child in value.items():
            # Every error is the same problem document, which is recorded once.
            if key == "content" and "application/problem+json" in child:
                yield from schema_facts(child, "http problem")
            elif key not in PROSE or path.endswith("properties"):
                yield from schema_facts(child, f"{path} {key}")
    elif isinstance(value, list):
        for child in value:
            yield from schema_facts(
                child, f"{path} {child.get('name', '')}".strip() if isinstance(child, dict) else path
            )
    else:
        yield f"{path} = {value}"


def http_facts():
    with (
        tempfile.TemporaryDirectory() as data,
        mock.patch.dict(os.environ, {VARIABLE: Config(data=data).model_dump_json()}),
    ):
        service = create_app()
        service.state.service.database.close()
        schema = service.openapi()
    yield from schema_facts(schema["paths"], "http")
    yield from schema_facts(schema["components"], "http")


def column_facts():
    reports = Table.of("reports", ["turbine", "date", "component_code"], [["T01", "2024-01-01", "MDK"]])
    study = read_study(
        [reports], read_table(EXAMPLES / "fleet.csv"), Columns(), read_trees({}), Options(Definition("all")), Notation()
    )
    analysis = analyse(*study, lambda *_: None, lambda: None)
    tables = {f"kpis/{name}": columns for name, (columns, _) in (analysis.sheets | analysis.trends.tables).items()}
    with tempfile.TemporaryDirectory() as scratch:
        (document := Path(scratch, "report.txt")).write_text("Turbine: T01\nDescription: Yaw motor replaced\n")
        tables["extract"] = read_documents([document]).columns
    tables |= {"label": COLUMNS, "export": EXPORT_COLUMNS, "suspect-labels": suspects.COLUMNS}
    for name, columns in tables.items():
        yield from (f"columns {name} {place} {column}" for place, column in enumerate(columns))


def surface():
    return {
        *python_facts(),
        *command_facts(typer.main.get_command(build_app()), "windlabel"),
        *http_facts(),
        *column_facts(),
    }


if __name__ == "__main__":
    # Only ever added to: a fact that is gone has to fail the test.
    recorded = set(SNAPSHOT.read_text(encoding="utf-8").splitlines()) if SNAPSHOT.exists() else set()
    SNAPSHOT.write_text("\n".join(sorted(recorded | surface())) + "\n", encoding="utf-8")
