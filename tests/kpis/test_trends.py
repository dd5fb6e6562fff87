import math

import numpy as np
import pytest

from benchmarks.simulated_fleet import covariates, simulate, windows
from formats.html_report import write_page
from kpis.histories import Histories
from kpis.trends.analysis import analyse_trends
from kpis.trends.design import make_design

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def analyse(histories, columns=None):
    """Also checks what holds for every result: finished progress bars and plain, finite cells."""
    left = []
    trends = analyse_trends(
        histories, columns or {}, ["WT"], 0, lambda _, total: left.append(total), lambda: left.append(left.pop() - 1)
    )
    assert not any(left)
    assert list(trends.tables) == ["nelson_aalen", "phases", "power_law", "covariates", "crow_amsaa"]
    for header, rows in trends.tables.values():
        for row in rows:
            assert len(row) == len(header)
            assert all(cell is None or type(cell) in (str, bool, int, float) for cell in row), row
            assert all(math.isfinite(cell) for cell in row if isinstance(cell, float)), row
    return trends


def page(trends, folder):
    write_page("kpis", "trends.html.j2", folder / "page.html", trends=trends, names={"MDA": "<Rotor>"})
    return (folder / "page.html").read_text(encoding="utf-8")


def test_selection_keeps_real_covariates_and_drops_noise(tmp_path):
    random = np.random.default_rng(1)
    columns, effects = covariates(random, 400)
    trends = analyse({"WT": simulate(random, *windows(random, 400), 1.3, 8000, effects, 0.2)}, columns)
    rows = {row["covariate"]: row for row in trends.rows("covariates")}
    for name, beta in {"rated_mw": 0.2, "wind_speed": 0.25, "site": 0.5}.items():
        assert rows[name]["inclusion_rate"] > 0.95
        assert 0 < rows[name]["lower"] < beta < rows[name]["upper"]
    assert not any(row["selected"] for name, row in rows.items() if name.startswith(("noise", "maker")))
    assert rows["hub_height"]["lower"] < 0 < rows["hub_height"]["upper"]
    assert rows["PC1(rated_mw, hub_height)"]["selected"]
    assert "offshore against onshore" in page(trends, tmp_path)


def test_nested_duplicated_and_failure_free_columns():
    random = np.random.default_rng(2)
    farm, size = np.arange(90) % 3, random.normal(size=90)
    columns = {"farm": [f"F{n}" for n in farm], "sea": [str(n == 1) for n in farm], "mw": size, "kw": 1000 * size}
    fleet = simulate(random, *windows(random, 90), 1, 900, np.array([0, 1, -50])[farm] + 0.5 * size)
    rows = {row["level"] or row["covariate"]: row for row in analyse({"WT": fleet}, columns).rows("covariates")}
    assert rows["F1"]["beta"] == pytest.approx(1, abs=0.2)
    assert rows["F2"]["beta"] is None
    assert "never failed" in rows["F2"]["note"]
    assert not rows["True"]["selected"]
    assert rows["mw"]["beta"] + 1000 * rows["kw"]["beta"] == pytest.approx(0.5, abs=0.1)


def test_useless_columns_are_left_out_and_gaps_are_filled():
    design = make_design(
        {
            "same": np.full(40, 0.1),
            "row": np.arange(40.0),
            "serial": [f"S{n}" for n in range(40)],
            "empty": np.full(40, np.nan),
            "gaps": np.append(np.arange(38.0) ** 2, [np.nan, np.nan]),
            "maker": ["A"] * 20 + ["B"] * 14 + [""] * 6,
        }
    )
    assert list(design.left_out) == ["same", "row", "serial", "empty"]
    assert [effect.level for effect in design.effects] == ["(missing)", "B", None]
    assert "missing values (2)" in design.effects[-1].note
    assert np.isfinite(design.columns).all()


@pytest.mark.parametrize("failures", [0, 1, 9])
def test_too_few_failures_give_a_reason_and_no_number(failures, tmp_path):
    fleet = Histories(np.zeros(30), np.full(30, 5.0), np.arange(failures), np.linspace(0, 4, failures))
    trends = analyse({"WT": fleet, "MDA": fleet}, {"size": np.arange(30.0) ** 2})
    for table in ("phases", "power_law", "covariates", "crow_amsaa"):
        assert trends.rows(table)
        for row in trends.rows(table):
            assert row.get("delta") is row.get("beta") is None
            assert f"Too few failures: {failures}," in row["note"]
    assert "MDA &lt;Rotor&gt;. Too few failures" in page(trends, tmp_path)


def test_five_turbines_get_crow_amsaa_only():
    trends = analyse({"WT": simulate(np.random.default_rng(3), np.full(5, 6.0), np.full(5, 8.0), 1, 40)})
    assert all("Too few turbines" in trends.rows(table)[0]["note"] for table in ("phases", "power_law"))
    assert all(row["beta"] for row in trends.rows("crow_amsaa"))


def test_age_zero_ties_and_empty_windows():
    random = np.random.default_rng(4)
    entry, end = windows(random, 200, late=0.3)
    end[:5] = entry[:5]
    fleet = simulate(random, entry, end, 0.5, 3000)
    fleet.ages = np.floor(fleet.ages * 365.25) / 365.25
    assert (fleet.ages == 0).sum() > 10
    trends = analyse({"WT": fleet})
    assert trends.rows("power_law")[0]["delta"] == pytest.approx(0.5, abs=0.04)
    assert trends.tables == analyse({"WT": fleet}).tables


def test_no_histories(tmp_path):
    assert page(analyse({}), tmp_path).lstrip().startswith('<section id="trends">')
