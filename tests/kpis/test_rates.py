import numpy as np
import pytest

from classifier.label_map import read_trees
from formats.errors import InputError
from formats.table import Table
from kpis.analysis import analyse, read_study
from kpis.cells import Notation
from kpis.correction import Sample, corrected_count
from kpis.counting import Rate
from kpis.options import Columns, Definition, Options
from kpis.report import write_report

# 2016 to 2019 are 1,461 days, which is exactly four years.
FLEET = """turbine,rated_mw,commissioned,observed_from,observed_to,farm
T1,2,2014-01-01,2016-01-01,2020-01-01,north
T2,3,2016-01-01,2016-01-01,2020-01-01,<b>south</b>
T3,5,2016-01-01,2016-01-01,2020-01-01,<b>south</b>"""
REPORTS = """\
turbine,date,component_code,maintenance_type_code,measure_code,needs_review,component_also,measure_also,downtime
T1,2016-01-01,MDK20 TL001,02-08-01,02-09-09-01,false,,,400
t1,2016-06-01,MDL10,02-08-01-02,02-09-09-01,false,CKJ10;MDL20,02-09-09-01;02-09-09-01,2
T1,2016-06-02,MDL,02-08-01,02-09-09-01,false,,,0.5
T2,2017-01-01,MDL10,02-08-01,02-09-09-01,false,MKA,02-09-01,200
T2,2017-02-01,MSE,02-08-02,02-09-09-01,false,,,
T2,2017-03-01,MSE,02-08-01,02-09-08,false,,,
T2,2017-04-01,MSE,02-08-01,02-09-97,false,,,
T2,2017-05-01,G,02-08-01,02-09-09-01,false,,,
T2,2017-06-01,G,02-08-01,02-09-09-01,true,,,
T9,2017-06-01,MDK,02-08-01,02-09-09-01,false,,,
T2,2020-01-01,MDK,02-08-01,02-09-09-01,false,,,
T2,,MDK,02-08-01,02-09-09-01,false,,,"""


def table(name, text):
    header, *rows = (line.split(",") for line in text.splitlines())
    return Table.of(name, header, rows)


def run(reports=REPORTS, fleet=FLEET, definition=None, **options):
    tables, asked = [table("reports.csv", reports)], Options(definition or Definition(), **options)
    study = read_study(tables, fleet and table("fleet.csv", fleet), Columns(), read_trees({}), asked, Notation())
    return analyse(*study, lambda *_: None, lambda: None)


def column(analysis, sheet, name):
    return {row["code"]: row[name] for row in analysis.sheets[sheet].records()}


@pytest.fixture(scope="module")
def analysis():
    return run()


def test_the_thesis_rates_and_bounds_come_out(real_data, cli):
    rows = cli.rows(real_data / "reliability" / "table17.csv")
    assert len(rows) == 58
    for row in rows:
        rate = Rate.of(int(row["implied_failures"]), float(row["implied_mw_years"]))
        assert rate[2:] == pytest.approx([float(row[name]) for name in ("rate", "lower_90", "upper_90")], abs=1e-4)


def test_no_failures_still_have_an_upper_bound():
    assert Rate.of(0, 2)[2:] == pytest.approx((0, 0, -np.log(0.05) / 2))


def test_each_subsystem_counts_once_a_report_and_so_does_the_turbine(analysis):
    assert analysis.sheets["rates"].columns == ("code", "failures", "exposure", "rate", "lower", "upper")
    assert column(analysis, "rates", "failures") == {"CKJ": 1, "G": 1, "MDK": 1, "MDL": 3, "MKA": 0, "MSE": 0, "WT": 5}


def test_a_turbine_that_never_failed_is_exposure(analysis):
    assert column(analysis, "rates", "exposure")["WT"] == pytest.approx(12)
    assert column(run(per="mw"), "rates", "rate")["WT"] == pytest.approx(5 / 40)


def test_deeper_levels_keep_codes_apart():
    counts = column(run(level=3), "rates", "failures")
    assert (counts["MDL"], counts["MDL10"], counts["MDL20"], counts["MDK20"]) == (1, 2, 1, 1)


def test_what_is_left_out_is_listed(analysis):
    listed = [(row["row"], row["reason"]) for row in analysis.sheets["left_out"].records()]
    assert listed == [(11, "unknown turbine"), (12, "outside the observed window"), (13, "no date")]


def test_an_unknown_failure_can_move_its_own_rate_and_a_report_under_review_any(analysis):
    more = column(analysis, "unassigned", "unassigned")
    assert (more["MSE"], more["MDK"], more["WT"]) == (2, 1, 2)
    assert column(analysis, "unassigned", "rate_at_most")["WT"] == pytest.approx(7 / 12)


@pytest.mark.parametrize(
    ("definition", "count"),
    [
        (Definition("corrective"), 7),
        (Definition("all"), 8),
        (Definition(grouping=22), 4),
        (Definition(grouping=21), 5),
        (Definition(downtime=1), 4),
    ],
)
def test_the_definition_moves_the_count(definition, count):
    assert column(run(definition=definition), "rates", "failures")["WT"] == count


def test_maintenance_figures(analysis):
    *_, whole = analysis.sheets["maintenance"].records()
    assert (whole["corrective"], whole["preventive"], whole["major_replacements"]) == (7, 1, 1)
    assert (whole["mtbf_years"], whole["mean_downtime_hours"]) == pytest.approx((12 / 5, 602.5 / 4))
    assert [whole[f"severity_{name}"] for name in ("minor", "major", "replacement")] == [2, 1, 1]
    assert whole["mean_technicians"] is None


def test_every_split_adds_up_to_the_whole(analysis):
    rows = [row for row in analysis.sheets["splits"].records() if row["code"] == "WT"]
    assert {row["by"] for row in rows} == {"farm", "rated_mw", "turbine", "operating_year", "month", "month_of_year"}
    for by in {row["by"] for row in rows}:
        totals = [sum(row[name] for row in rows if row["by"] == by) for name in ("failures", "exposure")]
        assert totals == pytest.approx([5, 12]), by
    [june] = (row for row in rows if row["value"] == "2016-06")
    assert (june["failures"], june["exposure"]) == pytest.approx((2, 3 * 30 / 365.25))


def test_without_a_fleet_the_exposure_is_estimated_and_that_is_said():
    estimated = run("\n".join(REPORTS.splitlines()[:3]), fleet=None)
    assert column(estimated, "rates", "exposure")["WT"] == pytest.approx(153 / 365.25)
    assert "exposure is estimated" in estimated.warnings[0]


def test_all_problems_of_a_fleet_come_together():
    with pytest.raises(InputError) as refusal:
        run(fleet=FLEET + "\nt1,2000,2016-01-01,2019-01-01,2018-01-01,north")
    for problem in ("row 5: t1 is also in row 2", "not after observed_from", "not kilowatts"):
        assert problem in str(refusal.value)


def test_the_report_loads_nothing_and_keeps_names_as_text(analysis, tmp_path):
    write_report(analysis, tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/svg+xml') >= 6
    assert 'src="http' not in page
    assert "<b>south" not in page


def audited_reports(audits):
    """The model calls 1,000 failures MDK. A fifth of them are MSE, which only the audits see."""
    lines = [
        "turbine,date,component_code,source,audited,audit_probability,"
        "component_confidence,failure,model_component,model_failure,model_needs_review"
    ]
    for n in range(1000):
        label = "MDK,model,false" if n >= audits else "MDK,person,true" if n % 5 else "MSE,person,true"
        lines.append(f"T1,2017-01-01,{label},0.1,0.9,true,MDK,true,false")
    return "\n".join(lines)


def test_audits_correct_the_counts_and_widen_the_intervals():
    corrected = run(audited_reports(100))
    assert column(corrected, "corrected", "raw_failures") == {"MDK": 980, "MSE": 20, "WT": 1000}
    assert column(corrected, "corrected", "failures") == pytest.approx({"MDK": 800, "MSE": 200, "WT": 1000})
    exact = Rate.of(200, 12)
    assert (
        column(corrected, "corrected", "lower")["MSE"]
        < exact.lower
        < exact.upper
        < column(corrected, "corrected", "upper")["MSE"]
    )


def test_too_few_audits_say_how_many_more():
    few = run(audited_reports(20))
    assert not few.sheets["corrected"].rows
    assert "30 more random audits" in few.correction


def test_corrected_intervals_hold_the_true_count():
    random = np.random.default_rng(1)
    true = random.random(1500) < 0.1
    guessed = np.where(true, random.random(1500) < 0.6, random.random(1500) < 0.01)
    accepted, held = random.random(1500) < 0.7, []
    for _ in range(150):
        audited = random.random(1500) < 0.1
        lower, upper = corrected_count(
            Sample(audited, accepted, audited * 10.0), guessed, true, random
        ).count_interval()
        held.append(lower <= true.sum() <= upper)
    assert 0.85 <= np.mean(held) < 0.99
    assert guessed.sum() < 0.8 * true.sum()


def test_the_edp_logbooks_reach_a_report_in_two_commands(real_data, cli):
    cli(
        "label",
        *sorted((real_data / "samples").glob("edp-logbook-*.csv")),
        "--text",
        "Remarks",
        "--out",
        "labelled.csv",
    )
    kpis = ("kpis", "labelled.csv", "--turbine", "Turbine_ID", "--date", "Timestamp", "--out", "rates")
    assert "--failures all" in cli(*kpis).stderr
    cli(*kpis, "--failures", "all")
    whole = cli.rows("rates/unassigned.csv")[-1]
    assert int(whole["failures"]) + int(whole["unassigned"]) == 28
    assert "exposure is estimated" in (cli.folder / "rates" / "report.html").read_text(encoding="utf-8")


def test_sources_may_name_their_columns_differently(cli):
    cli.write("both.csv", "turbine,date,Anlage,Datum,component_code\nT1,2016-02-01,,,MDK\n,,T2,03.04.2017,MDL\n")
    cli.write("log.csv", "Anlage,Datum,component_code\nT3,13.04.2018,MDL\n")
    cli.write("fleet.csv", FLEET)
    common = ("--fleet", "fleet.csv", "--failures", "all", "--out", "out")
    assert "repeat --turbine and --date" in cli("kpis", "both.csv", *common).stderr
    named = ("--turbine", "turbine", "--turbine", "Anlage", "--date", "date", "--date", "Datum")
    assert cli("kpis", "both.csv", "log.csv", *named, *common).stdout.startswith("3 failures")
    assert "Try --date Datum." in cli.fails("kpis", "both.csv", "--date", "date", "--date", "Datun", *common)


def test_column_names_may_be_written_as_words(analysis):
    def worded(text):
        header, _, rest = text.partition("\n")
        return f"{header.replace('_', ' ').title()}\n{rest}"

    assert run(worded(REPORTS), worded(FLEET).replace("Farm", "farm")).sheets == analysis.sheets


def test_aligned_types_and_measures_are_judged_one_by_one():
    header = "turbine,date,component_code,maintenance_type_code,measure_code"
    rows = [
        "T1,2017-01-01,MSE,02-08-02;02-08-01,02-09-01;02-09-09-01",
        "T1,2017-02-01,MDK;other,02-08-01;02-08-02,02-09-09-01",
    ]
    assert column(run("\n".join([header, *rows])), "rates", "failures") == {"MDK": 1, "MSE": 1, "other": 0, "WT": 2}


def test_nothing_to_count_and_an_open_end_give_no_rate():
    with pytest.raises(InputError, match=r"No report can be counted \(unknown turbine\)"):
        run("turbine,date,component_code\nT01,2017-01-01,MDK", definition=Definition("all"))
    with pytest.raises(InputError, match="open-ended"):
        run(fleet=FLEET.replace("2020-01-01", "9999-12-31"))
