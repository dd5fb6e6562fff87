import csv

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from benchmarks.simulated_fleet import simulate, windows
from kpis.histories import Histories
from kpis.trends import crow_amsaa
from kpis.trends.nelson_aalen import nelson_aalen
from kpis.trends.phases import find_phases
from kpis.trends.power_law import Likelihood


def phases_of(fleet):
    return find_phases(fleet, nelson_aalen(fleet), np.random.default_rng(0))


@pytest.mark.parametrize("late", [0, 200.5])
def test_nelson_aalen_agrees_with_lifelines_on_valve_seats(real_data, late):
    lifelines = pytest.importorskip("lifelines")
    with (real_data / "reliability" / "valve-seats.csv").open(encoding="utf-8-sig") as file:
        engines, days, replaced = np.array(list(csv.reader(file))[1:], dtype=float).T
    engines = np.unique(engines, return_inverse=True)[1]
    end = np.array([days[engines == engine].max() for engine in range(engines.max() + 1)])
    entry = late * (np.arange(len(end)) % 2)
    seen = (replaced > 0) & (days > entry[engines])
    curve = nelson_aalen(Histories(entry, end, engines[seen], days[seen]))

    # Lifelines knows one failure a subject, so each stretch between failures is a subject. Two seats replaced on
    # one day leave no stretch between them: every failure is fitted on its own, and the steps are added.
    total = np.zeros(len(curve.ages))
    for engine, day in zip(engines[seen], days[seen], strict=True):
        failed = np.arange(len(end)) == engine
        fitter = lifelines.NelsonAalenFitter(nelson_aalen_smoothing=False)
        fitter.fit(np.where(failed, day, end), failed, entry=entry)
        total += fitter.cumulative_hazard_at_times(curve.ages).to_numpy()
    assert curve.cumulative == pytest.approx(total, abs=1e-12)


def test_crow_amsaa_on_the_worked_example():
    times = np.array([10400, 26900, 43400, 66400, 89400, 130400, 163400, 232000, 242000, 340700.0])
    growth = crow_amsaa.fit_exact(times)
    assert growth.beta == pytest.approx(0.741657, abs=5e-7)
    assert growth.scale * 340700**growth.beta == pytest.approx(10)
    assert growth.p_value > 0.05


def test_grouped_crow_amsaa_recovers_exact_counts():
    ends = np.array([1, 4, 9, 16, 25.0])
    growth = crow_amsaa.fit_grouped(ends, np.diff(100 * ends**0.5, prepend=0))
    assert (growth.beta, growth.scale) == pytest.approx((0.5, 100))
    assert (growth.degrees, growth.p_value) == (3, pytest.approx(1))


@pytest.mark.parametrize("fit", [crow_amsaa.fleet_exact, crow_amsaa.fleet_grouped])
def test_goodness_of_fit_rejects_a_true_model_one_time_in_twenty(fit):
    random = np.random.default_rng(1)
    fits = [fit(simulate(random, np.zeros(20), np.full(20, 8.0), 0.8, 300)) for _ in range(400)]
    assert 0.02 < np.mean([growth.p_value < 0.05 for growth in fits]) < 0.08
    assert 0.92 < np.mean([growth.lower < 0.8 < growth.upper for growth in fits]) < 0.98


def test_equal_windows_give_negative_binomial_regression():
    from statsmodels.discrete.discrete_model import NegativeBinomial

    random = np.random.default_rng(2)
    design = random.normal(size=(400, 3))
    fleet = simulate(random, np.zeros(400), np.full(400, 5.0), 1.4, 3000, design @ [0.4, -0.3, 0], 0.5)
    ours = Likelihood(fleet, np.arange(400)).fit(design)
    model = NegativeBinomial(np.bincount(fleet.turbines, minlength=400), np.column_stack([np.ones(400), design]))
    theirs = model.fit(model.fit(disp=0).params, method="newton", disp=0)
    assert ours.parameters[:4] == pytest.approx(theirs.params[:4], abs=1e-4)
    assert np.exp(ours.parameters[-1]) == pytest.approx(theirs.params[4], abs=1e-4)
    assert np.sqrt(np.diag(ours.covariance))[:4] == pytest.approx(theirs.bse[:4], abs=1e-4)


def test_the_analytic_derivatives_are_right():
    random = np.random.default_rng(3)
    likelihood = Likelihood(simulate(random, *windows(random, 50), 1.3, 300, frailty=0.4), np.arange(50))
    design, at = random.normal(size=(50, 2)), np.array([2, 0.2, -0.1, 0.4, -0.7])
    _, gradient, information = likelihood.evaluate(at, design)
    assert gradient == pytest.approx(approx_fprime(at, lambda p: likelihood.evaluate(p, design)[0]), abs=1e-3)
    assert information == pytest.approx(-approx_fprime(at, lambda p: likelihood.evaluate(p, design)[1]), abs=1e-3)


@pytest.mark.parametrize(("delta", "frailty"), [(0.6, 0.3), (1, 0), (1.8, 0.3)])
def test_late_entry_recovers_delta_and_beta(delta, frailty):
    random = np.random.default_rng(4)
    design = random.normal(size=(1000, 2))
    fleet = simulate(random, *windows(random, 1000), delta, 20_000, design @ [0.4, -0.2], frailty)
    fit = Likelihood(fleet, np.arange(1000)).fit(design)
    assert fit.parameters[1:3] == pytest.approx([0.4, -0.2], abs=0.05)
    assert np.exp(fit.parameters[-2:]) == pytest.approx([delta, frailty], abs=0.05)
    [phase] = phases_of(fleet)
    assert phase.name == {0.6: "early failures", 1: "constant", 1.8: "wear-out"}[delta]


def test_bootstrap_intervals_hold_delta_despite_frailty():
    random = np.random.default_rng(7)
    found = [phases_of(simulate(random, *windows(random, 100), 1.5, 2000, frailty=0.3)) for _ in range(100)]
    assert sum(len(phases) == 1 and phases[0].lower < 1.5 < phases[0].upper for phases in found) >= 85


def test_a_fleet_first_seen_in_middle_age_is_not_taken_for_worn_out():
    [phase] = phases_of(simulate(np.random.default_rng(5), np.full(100, 5.0), np.full(100, 9.0), 1, 2000))
    assert phase.slope > 2
    assert phase.name == "constant"


def test_a_bathtub_has_three_phases_and_fails_the_test_of_fit():
    random = np.random.default_rng(6)
    entry, end = windows(random, 600)
    # Thinned from a constant rate. The first days are level, so that the rate has a ceiling.
    every = simulate(random, entry, end, 1, 400_000)
    rate = np.maximum(1, np.maximum((every.ages / 3) ** -0.5, (every.ages / 9) ** 3))
    kept = random.random(len(rate)) < rate / 40
    fleet = Histories(entry, end, every.turbines[kept], every.ages[kept])
    phases = phases_of(fleet)
    # The middle name depends on where exactly the cuts fall, so that phase is judged by its delta.
    assert (phases[0].name, phases[-1].name) == ("early failures", "wear-out")
    assert [phase.start for phase in phases] == pytest.approx([0, 3, 9], abs=1)
    assert [phase.delta for phase in phases] == pytest.approx([0.5, 1, 4], rel=0.12)
    assert crow_amsaa.fleet_exact(fleet).p_value < 0.001
    assert crow_amsaa.fleet_grouped(fleet).p_value < 0.001
