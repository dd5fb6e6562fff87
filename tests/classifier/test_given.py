import pytest

from classifier.given import ValueMap, read_value_map
from classifier.label_map import standard_tree
from formats.errors import InputError

TREE = standard_tree("maintenance_type")


def test_values_and_codes_survive_a_spreadsheet(tmp_path):
    (tmp_path / "map.csv").write_text("value;code\nPM01;02.08.2001\n007;02-08-02\nPM09;\n")
    values = read_value_map(tmp_path / "map.csv", TREE)
    assert [values.code(value) for value in (" pm01", "7", "PM09", "70", "")] == ["02-08-01", "02-08-02", *[None] * 3]


def test_without_a_table_values_are_codes():
    assert [ValueMap(TREE).code(value) for value in ("2-8-1", "PM01", " ")] == ["02-08-01", None, None]


def test_problems_are_reported_together(tmp_path):
    (tmp_path / "map.csv").write_text("value,code\nPM01,02-08-01\nPM02,MDK\npm01,02-08-02\n")
    with pytest.raises(InputError, match=r'(?s)row 3: "MDK" is no code.*row 4: "pm01" is already 02-08-01'):
        read_value_map(tmp_path / "map.csv", TREE)
