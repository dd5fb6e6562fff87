"""metrics.json as one page for a person."""

from pathlib import Path
from typing import Any

from formats.html_report import write_page
from training.evaluation import charts, findings


def write_report(evaluation: dict[str, Any], path: Path) -> None:
    main = evaluation["scenarios"][0]
    fields = [_field(evaluation, name) for name in main["fields"]]
    write_page("training.evaluation", "report.html.j2", path, evaluation=evaluation, main=main, fields=fields)


def _field(evaluation: dict[str, Any], name: str) -> dict[str, Any]:
    scenarios = [scenario for scenario in evaluation["scenarios"] if name in scenario["fields"]]
    methods, settings = scenarios[0]["fields"][name], evaluation["settings"]
    ours, target = next(iter(methods.values())), settings.get("precision")
    # Pooled counts hold each report once a repeat, and a reader expects the counts of their own file.
    repeats = max(1, scenarios[0]["splits"] // settings.get("folds", 4))

    def of_kind(*kinds: str) -> list[dict[str, Any]]:
        return [scenario for scenario in scenarios if scenario["kind"] in kinds]

    sizes = sorted(of_kind("learning_curve", "main"), key=lambda scenario: scenario["train_rows"])
    points = [(scenario["train_rows"], scenario["fields"][name]) for scenario in sizes]
    subsystems = {f"{curve['code']} {curve['name']}".strip(): curve for curve in ours["curves"]["subsystems"]}
    images = {
        "review": charts.review(methods, target),
        "calibration": charts.calibration(methods),
        "micro": charts.precision_recall({method: scores["curves"]["micro"] for method, scores in methods.items()}),
    }
    if subsystems:
        images["subsystems"] = charts.precision_recall(subsystems, dashed=False)
    if len(points) > 1:
        images["accuracy"] = charts.learning(points, "accuracy", "Accuracy")
        images["macro_f1"] = charts.learning(points, "macro_f1", "Macro F1")
    return {
        "name": name,
        "methods": methods,
        "ours": ours,
        "repeats": repeats,
        "few": findings.FEW,
        "bent": findings.BENT,
        "images": images,
        "sizes": sizes,
        "groups": sorted(of_kind("within", "mixed", "across"), key=lambda scenario: scenario["group"]),
        "dates": of_kind("date"),
        "suspects": evaluation["suspects"].get(name, 0),
        "findings": {
            "Against the baseline": findings.against_baseline(methods),
            "In service": findings.in_service(ours, target),
            "Where it fails": findings.weak_spots(ours, repeats),
            "Failure rates": findings.counts(ours, repeats),
            "More labels": findings.more_labels(points),
        },
    }
