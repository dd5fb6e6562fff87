import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from classifier.label_map import parse_label_map, read_label_map, standard_tree
from classifier.spelling import standard_lineage
from formats.errors import InputError
from formats.table import Table

quick = settings(derandomize=True, max_examples=60, deadline=None, database=None)


def parse(*lines):
    columns = ["code", "parent", "name", "terms", "catch_all"]
    return parse_label_map(Table.of("map.csv", columns, [line.split(",") for line in lines]))


def test_all_problems_are_reported_together_with_their_rows():
    with pytest.raises(InputError) as error:
        parse("A,", "B,C", "C,B", "A,", "D,nowhere", ",A", "E;F,", "H,,,,maybe", "I,,,,true", "J,,,,true", "K,K")
    problems = dict(re.findall(r"row (\d+): (.*)", str(error.value)))
    expected = {
        "3": "B > C > B",
        "4": "C > B > C",
        "5": "duplicate of row 2",
        "6": 'unknown parent "nowhere"',
        "7": "code is empty",
        "8": '";"',
        "9": '"maybe"',
        "11": "second catch-all",
        "12": "K > K",
    }
    assert list(problems) == list(expected)
    assert all(phrase in problems[row] for row, phrase in expected.items()), problems


@pytest.mark.parametrize(
    ("content", "message"), [("code,parent,name\n", "no codes"), ("code,name\nA,Oven\n", 'no column "parent"')]
)
def test_unusable_files(tmp_path, content, message):
    (tmp_path / "map.csv").write_text(content)
    with pytest.raises(InputError, match=message):
        read_label_map(tmp_path / "map.csv")


def test_a_map_as_german_excel_saves_it(tmp_path):
    text = "Code;Parent;Name;Terms;Catch_all\r\nA;;Öfen;Tür | Stein;\r\nA1 ;A;Brenner;;\r\nZ;;Rest;;WAHR\r\n"
    (tmp_path / "map.csv").write_bytes(text.encode("utf-8-sig"))
    tree = read_label_map(tmp_path / "map.csv")
    assert (tree.lineage("A1"), tree.name("A"), tree.nodes["A"].terms) == (("A1", "A"), "Öfen", ("Tür", "Stein"))
    assert (tree.catch_all, tree.root) == ("Z", "")


def test_g_is_the_catch_all_only_in_rds_pp():
    assert parse("G,", "MDK,G").catch_all == "G"
    assert parse("G,", "H,").catch_all == ""


@pytest.mark.parametrize(
    ("field", "catch_all"), [("component", "G"), ("maintenance_type", "02-08-97"), ("measure", "02-09-97")]
)
def test_shipped_trees_follow_the_syntax_of_their_codes(field, catch_all):
    tree = standard_tree(field)
    assert tree.catch_all == catch_all
    for code in set(tree) - {"G"}:
        assert tree.lineage(code) == standard_lineage(code) + (("G",) if field == "component" else ())
        assert tree.name(code)


def test_levels():
    tree = standard_tree("component")
    assert [tree.cut("MSE10 KF001", n) for n in range(1, 6)] == ["G", "MSE", "MSE10", "MSE10 KF001", "MSE10 KF001"]
    assert [tree.subsystem(code) for code in ("MSE10 KF001", "MSE", "G")] == ["MSE", "MSE", "G"]
    assert tree.covers("MSE", "MSE40")
    assert not tree.covers("MSE40", "MSE")


@quick
@given(st.lists(st.integers(-1, 7), min_size=8, max_size=8))
def test_any_parents_give_the_right_tree_or_name_the_rows_in_cycles(parents):
    def climb(n):
        path = [n]
        while parents[path[-1]] >= 0 and len(path) <= len(parents):
            path.append(parents[path[-1]])
        return path

    lines = [f"n{n},{f'n{parent}' if parent >= 0 else ''}" for n, parent in enumerate(parents)]
    if cyclic := [n + 2 for n in range(len(parents)) if n in climb(n)[1:]]:
        with pytest.raises(InputError) as error:
            parse(*lines)
        assert [int(row) for row in re.findall(r"row (\d+):", str(error.value))] == cyclic
    else:
        tree = parse(*lines)
        assert [tree.lineage(f"n{n}") for n in range(8)] == [tuple(f"n{k}" for k in climb(n)) for n in range(8)]


@quick
@given(st.data(), st.integers(1, 12))
def test_row_order_does_not_change_a_tree(data, size):
    parents = {f"n{n}": data.draw(st.sampled_from(["", *(f"n{k}" for k in range(n))])) for n in range(size)}
    tree = parse(*data.draw(st.permutations([f"{code},{parent}" for code, parent in parents.items()])))
    for code, parent in parents.items():
        assert tree.lineage(code) == (code, *tree.lineage(parent))
        assert parents[tree.subsystem(code)] == ""
        assert tree.resolve(f" {code.upper()} ") == code


def test_a_catch_all_column_spelt_as_words_is_not_ignored(tmp_path):
    (tmp_path / "map.csv").write_text("Code,Parent,Name,Catch All\nA,,Oven,\nZ,,Rest,true\n")
    assert read_label_map(tmp_path / "map.csv").catch_all == "Z"
