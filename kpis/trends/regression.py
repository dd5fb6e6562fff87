"""The regression's results as rows of `power_law` and `covariates`."""

from collections.abc import Callable

import numpy as np

from formats.table import Value
from kpis.histories import Histories
from kpis.trends import power_law, selection
from kpis.trends.common import NoFit, require, require_fleet
from kpis.trends.design import Design, Effect
from kpis.trends.power_law import Fit, Likelihood

Row = dict[str, Value]

_Z = 1.959964
# A standard error, on a log scale, beyond which the estimate has run off towards 0 or infinity.
_UNDETERMINED = 3.0


def age_only(histories: Histories) -> Row:
    require_fleet(histories, power_law.MIN_FAILURES, power_law.MIN_TURBINES)
    turbines = np.flatnonzero(histories.exit > histories.entry)
    likelihood = Likelihood(histories, turbines)
    return _model_row(likelihood, likelihood.fit(np.empty((len(turbines), 0))))


def with_covariates(
    histories: Histories,
    design: Design,
    random: np.random.Generator,
    start: Callable[[int], None],
    step: Callable[[], None],
) -> tuple[Row, list[Row]]:
    """The model of the terms that most subsamples select, and a row for each effect."""
    require_fleet(histories, selection.MIN_FAILURES, selection.MIN_TURBINES)
    if not design.terms:
        raise NoFit("The fleet has no usable covariate.")
    turbines = np.flatnonzero(histories.exit > histories.entry)
    # With fewer, the likelihood-ratio test lets noise in.
    require(len(turbines), 3 * len(design.columns), "turbines for so many covariates")
    models = selection.Models(histories, design, turbines)
    models.fit(frozenset())  # if even this fails, the subsamples are not worth the wait
    start(selection.SUBSAMPLES)
    selections = selection.subsample(histories, design, random, step)
    require(len(selections), selection.SUBSAMPLES // 2, "subsamples that could be fitted")
    kept = frozenset(
        term for term in range(len(design.terms)) if 2 * sum(term in terms for terms in selections) > len(selections)
    )
    owned = [
        {term for term, members in enumerate(design.terms) if effect.weights.keys() & members}
        for effect in design.effects
    ]
    # One component alone would share a covariate's effect out among its neighbours, with narrow intervals.
    columns, fit = models.fit(kept.union(*(own for own in owned if own & kept)))
    rows = []
    for effect, own in zip(design.effects, owned, strict=True):
        row: Row = {"covariate": effect.covariate, "kind": effect.kind, "level": effect.level}
        row["reference"] = effect.reference
        row["inclusion_rate"] = sum(bool(own & terms) for terms in selections) / len(selections)
        row["selected"] = bool(own & kept)
        row["p_value"] = models.p_value(kept, min(own)) if len(own) == 1 else None
        row |= _estimate(effect, columns, fit) if own & kept else {"note": "Not selected."}
        row["note"] = f"{row.get('note', '')} {effect.note}".strip()
        rows.append(row)
    model = _model_row(models.likelihood, fit)
    if len(selections) < selection.SUBSAMPLES:
        model["note"] = f"{model['note']} Only {len(selections)} subsamples could be fitted.".strip()
    return model, rows


def _estimate(effect: Effect, columns: list[int], fit: Fit) -> Row:
    weights = np.array([0, *(effect.weights.get(column, 0) for column in columns), 0, 0], dtype=float)
    if not weights.any():
        return {"note": "Other covariates in the model determine it."}
    beta, error = float(weights @ fit.parameters), float(np.sqrt(weights @ fit.covariance @ weights))
    if error > 10 * _UNDETERMINED * np.linalg.norm(weights):
        return {"note": "No estimate: the turbines on one side of the comparison never failed."}
    row: Row = {"beta": beta, "lower": beta - _Z * error, "upper": beta + _Z * error}
    if abs(beta) + _Z * error > 20:
        return row | {"note": "One unit is too large a step for a rate ratio."}
    ratios = np.exp([beta, beta - _Z * error, beta + _Z * error]).tolist()
    return row | dict(zip(("rate_ratio", "ratio_lower", "ratio_upper"), ratios, strict=True))


def _model_row(likelihood: Likelihood, fit: Fit) -> Row:
    log_delta, error = fit.parameters[-2], np.sqrt(fit.covariance[-2, -2])
    row: Row = {
        "frailty_variance": round(float(np.exp(fit.parameters[-1])), 6),
        "log_likelihood": float(fit.log_likelihood - likelihood.failures * np.log(likelihood.unit)),
    }
    if error > _UNDETERMINED:
        return row | {"note": "The ages observed do not determine δ."}
    delta, lower, upper = np.exp(log_delta + np.array([0, -_Z, _Z]) * error).tolist()
    scale = float(likelihood.unit * np.exp(-fit.parameters[0] / delta))
    return row | {"delta": delta, "lower": lower, "upper": upper, "scale": scale, "note": ""}
