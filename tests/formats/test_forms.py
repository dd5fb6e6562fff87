"""Every form of a table gives the same rows, or a message."""

import random
from contextlib import suppress

import pytest

from classifier.results import COLUMNS
from classifier.tables import TableLabeller
from formats.errors import InputError
from formats.reading import is_document, read_table

ROWS = [
    ["id", "text", "date", "cost"],
    ["007", "Ölwechsel | Getriebe <5 bar & mehr", "2024-03-31", "12.5"],
    ["8", 'Lüfter 3" defekt', "2024-04-01", "1200"],
    ["NA", "None", "", "3"],
]


def test_content_decides_and_rows_are_the_same(form, tmp_path):
    (path := tmp_path / "export.dat").write_bytes(form(ROWS))
    table = read_table(path)
    assert [table.columns, *(row.cells for row in table)] == ROWS
    assert not is_document(path)


def test_damage_gives_rows_or_a_message(form, tmp_path):
    whole, chance, path = form(ROWS), random.Random(0), tmp_path / "export"
    for attempt in range(12):
        content = bytearray(whole if attempt % 3 else whole[: chance.randrange(len(whole))])
        for _ in range(attempt % 3 * 3):
            content[chance.randrange(len(content))] = chance.randrange(256)
        path.write_bytes(content)
        with suppress(InputError):
            if not is_document(path):
                table = read_table(path)
                assert all(len(row.cells) == len(table.columns) for row in table)


def _labels(classifier, path):
    batches = TableLabeller(classifier, [read_table(path)]).batches()
    return [row[-len(COLUMNS) :] for batch in batches for row in batch]


@pytest.fixture(scope="module")
def originals(real_data):
    from windlabel._model import open_classifier

    classifier, names = open_classifier(None), ["excavator-work-orders", "edp-logbook-2016", "edp-logbook-2017"]
    return classifier, {path: _labels(classifier, path) for path in (real_data / f"samples/{n}.csv" for n in names)}


def test_real_logbooks_get_the_same_labels(form, originals, tmp_path):
    classifier, labels = originals
    for original, expected in labels.items():
        table = read_table(original)
        (path := tmp_path / original.stem).write_bytes(form([table.columns, *(row.cells for row in table)]))
        assert _labels(classifier, path) == expected
