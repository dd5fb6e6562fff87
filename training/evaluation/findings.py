"""What the figures of one field come to, in plain sentences."""

from collections.abc import Mapping, Sequence
from typing import Any

from training.evaluation.charts import Methods

Scores = Mapping[str, Any]
FEW = 10
"""With fewer reports than this, a code's own figures are mostly chance."""
BENT = 0.2


def against_baseline(methods: Methods) -> str:
    ours, *others = (scores["accuracy"] for scores in methods.values())
    text = f"The best guess is exactly right for {ours['mean']:.1%} of reports"
    if not others:
        return f"{text}. There is no baseline to compare it with."
    theirs = others[0]
    gap = ours["mean"] - theirs["mean"]
    if abs(gap) < 0.0005:
        return f"{text}, the same as the baseline's."
    text += f", {_points(abs(gap))} {'above' if gap > 0 else 'below'} the baseline's {theirs['mean']:.1%}."
    if None in (ours["lower"], theirs["lower"]):
        return text
    apart = ours["lower"] > theirs["upper"] or ours["upper"] < theirs["lower"]
    return f"{text} The 95% intervals {'do not overlap' if apart else 'overlap, so they alone do not settle it'}."


def in_service(ours: Scores, target: float | None) -> str:
    accepted, precision = ours["accepted"]["mean"], ours["precision"]
    if precision["mean"] is None:
        return "No answer is sure enough to accept, so every report goes to a person."
    text = f"{accepted:.1%} of reports need no review, and {precision['mean']:.1%} of those answers are right."
    if not target:
        return text
    if precision["mean"] >= target:
        sure = precision["lower"] is not None and precision["lower"] >= target
        return (
            f"{text} That meets the target of {target:.0%}{'' if sure else ', though the interval reaches below it'}."
        )
    near = precision["upper"] is not None and precision["upper"] >= target
    return f"{text} That misses the target of {target:.0%}{', though the interval includes it' if near else ''}."


def weak_spots(ours: Scores, repeats: int) -> str:
    if not ours["confusions"]:
        return "No guess was wrong."
    worst = ours["confusions"][0]
    truth, guess = (f"{worst[key]} {worst[f'{key}_name']}".strip() for key in ("truth", "guess"))
    text = f"The commonest mistake is to take “{truth}” for “{guess}”."
    rare = [row for row in ours["codes"] if row["support"] < FEW * repeats]
    common = [row for row in ours["codes"] if row["support"] >= FEW * repeats]
    if common and any(row["support"] for row in rare):
        text += (
            f" Codes with under {FEW} reports ({len(rare)} of {len(ours['codes'])}) are found "
            f"{_recall(rare):.0%} of the time, the others {_recall(common):.0%}."
        )
    return text


def counts(ours: Scores, repeats: int) -> str:
    rows = [row for row in ours["subsystems"] if row["true"] >= FEW * repeats and row["code"] != ours["catch_all"]]
    if not rows:
        return f"No subsystem has the {FEW} reports needed to judge its count."
    bent = [row for row in rows if abs(row["guess_ratio"] - 1) > BENT]
    if not bent:
        return f"Best guesses count every subsystem with {FEW} or more reports to within {BENT:.0%}."
    worst = max(bent, key=lambda row: abs(row["guess_ratio"] - 1))
    name = f"{worst['code']} {worst['name']}".strip()
    return (
        f"Best guesses miscount {len(bent)} of the {len(rows)} subsystems with {FEW} or more reports by over "
        f"{BENT:.0%}. The worst is “{name}”, at {worst['guess_ratio']:.2f} times its true count."
    )


def more_labels(points: Sequence[tuple[int, Methods]]) -> str:
    if len(points) < 2:
        return "Cross-validate with --learning-curve to see what more labels would buy."
    size, last = points[-1]
    half, earlier = min(points[:-1], key=lambda point: abs(point[0] - size / 2))
    now, then = (next(iter(methods.values())) for methods in (last, earlier))
    gain, saved = (now[key]["mean"] - then[key]["mean"] for key in ("accuracy", "work_saved"))
    text = (
        f"Going from {half:,} to {size:,} training reports changed accuracy by {_points(gain, '+')} "
        f"and work saved by {_points(saved, '+')}."
    )
    if max(gain, saved) < 0.01:
        return f"{text} The curve is flat: checking the labels you have may buy more than adding to them."
    return f"{text} Such curves usually flatten, so expect somewhat less from the next doubling."


def _recall(rows: Sequence[Scores]) -> float:
    return float(sum((row["recall"] or 0) * row["support"] for row in rows) / sum(row["support"] for row in rows))


def _points(share: float, sign: str = "") -> str:
    return f"{100 * share:{sign}.1f} points"
