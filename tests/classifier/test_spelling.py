import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from classifier.label_map import standard_tree
from classifier.spelling import standard_lineage

quick = settings(derandomize=True, max_examples=100, deadline=None, database=None)


@pytest.mark.parametrize(
    ("field", "written", "code"),
    [
        ("component", "=MDL", "MDL"),
        ("component", "=G001 MDA11", "MDA11"),
        ("component", "mse10kf001", "MSE10 KF001"),
        ("component", "MSE 10", "MSE10"),
        ("component", " =G012MDK20 TL001 ", "MDK20 TL001"),
        ("component", "MSE10\u00a0KF001", "MSE10 KF001"),
        ("component", "=G001", "G"),
        ("component", "g", "G"),
        ("component", "y", "Y"),
        ("component", "mda_PITCH", "MDA_pitch"),
        ("component", "MDA_rotor", "MDA_rotor"),
        ("component", "mdk77 bt001", "MDK77 BT001"),
        ("maintenance_type", "2-8-1", "02-08-01"),
        ("maintenance_type", "02.08.2001", "02-08-01"),
        ("maintenance_type", "2001-02-08 00:00:00", "02-08-01"),
        ("maintenance_type", "2/8/1997", "02-08-97"),
        ("measure", "02.09.09.01", "02-09-09-01"),
        ("measure", "2005-09-02", "02-09-05"),
    ],
)
def test_spellings(field, written, code):
    assert standard_tree(field).resolve(written) == code


@pytest.mark.parametrize(
    ("field", "written"),
    [
        *(("component", written) for written in ["", "=", "QQQ10", "MDK1", "gearbox", "02-08-01"]),
        *(("maintenance_type", written) for written in ["02-09-01", "02-08", "2024-03-05", "MDK"]),
    ],
)
def test_what_is_no_code_is_not_guessed(field, written):
    assert standard_tree(field).resolve(written) is None


@quick
@given(
    subsystem=st.sampled_from(["MDA", "MDK", "MSE", "XGM", "UMD"]),
    system=st.integers(10, 99),
    function=st.from_regex(r"[A-Z]{2}[0-9]{3}", fullmatch=True),
    prefix=st.sampled_from(["", "=", "=G001 ", "G017"]),
    gap=st.sampled_from(["", " ", "  "]),
    case=st.sampled_from([str.upper, str.lower]),
)
def test_a_well_formed_code_goes_under_its_subsystem(subsystem, system, function, prefix, gap, case):
    tree = standard_tree("component")
    code = tree.resolve(case(prefix + gap.join([subsystem, str(system), function])))
    expected = (f"{subsystem}{system} {function}", f"{subsystem}{system}", subsystem, "G")
    assert tree.extended([code]).lineage(code) == expected


@quick
@given(st.text(max_size=12) | st.from_regex(r"=?(G00\d)? ?(MDK|Y|G|02|2)[-. 0-9A-C]{0,9}", fullmatch=True))
def test_parsing_its_own_output_changes_nothing(written):
    lineage = standard_lineage(written)
    assert [standard_lineage(code) for code in lineage] == [lineage[n:] for n in range(len(lineage))]
