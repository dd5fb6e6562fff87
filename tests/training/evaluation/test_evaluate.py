import json

import pandas
import pytest

import windlabel
from classifier.label_map import read_trees
from classifier.words import text_key
from formats.reading import read_table
from training.dataset import read_dataset
from training.evaluation.scenarios import Plan, scenarios


@pytest.fixture(scope="module")
def planned(examples):
    plan = Plan(learning_curve=True, group="language", date="date")
    table = read_table(examples / "labelled-reports.csv")
    data = read_dataset([table, table], ["text"], {"component": "component"}, read_trees({}), plan.columns)
    return data, {scenario.name: scenario for scenario in scenarios(data, plan, seed=0)}


def test_cross_validation_is_five_times_four_folds_that_keep_identical_texts_together(planned):
    data, found = planned
    splits = found["All reports"].splits
    assert len(splits) == 20
    assert len({tuple(split.test) for split in splits}) == 20
    assert sorted(row for split in splits[:4] for row in split.test) == list(range(len(data.texts)))
    for scenario in found.values():
        for train, test in scenario.splits if scenario.kind != "date" else ():
            assert not {text_key(data.texts[row]) for row in train} & {text_key(data.texts[row]) for row in test}


def test_the_learning_curve_cuts_only_the_training_side(planned):
    _, found = planned
    whole, tenth, half = (
        found[name].splits[0] for name in ("All reports", "10% of the training data", "50% of the training data")
    )
    assert len(tenth.train) == round(len(whole.train) / 10)
    assert set(tenth.train) < set(half.train) < set(whole.train)
    assert list(tenth.test) == list(whole.test)


def test_groups_are_compared_on_equal_training_sizes_and_the_same_test_rows(planned):
    data, found = planned
    names = ("Within de", "From all groups to de", "From other groups to de")
    within, mixed, across = (found[name].splits[0] for name in names)

    def languages(rows):
        return {data.columns["language"][row] for row in rows}

    assert len(within.train) == len(mixed.train) == len(across.train)
    assert list(within.test) == list(mixed.test) == list(across.test)
    assert languages(within.train) == languages(within.test) == {"de"}
    assert {"de", "en"} <= languages(mixed.train)
    assert "de" not in languages(across.train)


def test_the_split_by_date_never_trains_on_the_future(planned):
    data, found = planned
    [(train, test)] = next(scenario for scenario in found.values() if scenario.kind == "date").splits
    assert max(data.columns["date"][row] for row in train) < min(data.columns["date"][row] for row in test)
    assert len(test) == pytest.approx(len(data.texts) / 4, abs=10)


def test_a_planted_mistake_heads_the_suspects(cli, bakery_map, bakery_reports):
    texts, codes = map(list, bakery_reports)
    codes[texts.index("mixer bowl loose")] = "OVEN"
    pandas.DataFrame({"text": texts, "code": codes}).to_csv(cli.folder / "reports.csv", index=False)
    options = ("--label", "component=code", "--label-map", f"component={bakery_map}", "--repeats", "1")
    cli("evaluate", "reports.csv", *options, "--out", "scores")
    first = cli.rows("scores/suspect-labels.csv")[0]
    assert (first["text"], first["label"], first["guess"]) == ("mixer bowl loose", "OVEN", "MIXER")
    assert first["row"] == str(texts.index("mixer bowl loose") + 2)
    scores = json.loads((cli.folder / "scores/metrics.json").read_text())["scenarios"][0]["fields"]["component"]
    assert list(scores) == ["windlabel", "thesis"]
    assert scores["windlabel"]["accuracy"]["mean"] == pytest.approx(71 / 72, abs=0.002)
    assert "<html" in (cli.folder / "scores/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("options", [{}, {"level": 2}, {"top": 3}])
def test_a_model_is_scored_on_what_it_answers(starter, labelled, options):
    frame = pandas.DataFrame(labelled)
    metrics = windlabel.evaluate(frame, "component", text="text", model="starter", **options)
    scores = metrics["scenarios"][0]["fields"]["component"]
    results = starter.classify(frame["text"])
    exact = sum(r.component.guess in row["component"].split(";") for r, row in zip(results, labelled, strict=True))
    accuracy = scores["windlabel"]["accuracy"]["mean"]
    assert accuracy > exact / len(frame) if options else accuracy == pytest.approx(exact / len(frame), abs=1e-3)
    assert accuracy > scores["thesis"]["accuracy"]["mean"] > 0
    assert metrics["model"] == starter.id


def test_a_model_of_the_top_subsystems_is_scored_against_full_labels(labelled, tmp_path):
    frame = pandas.DataFrame(labelled)
    model = windlabel.train(frame[:300], "component", text="text", top=2, out=tmp_path / "model")
    metrics = windlabel.evaluate(frame[300:], "component", text="text", model=model)
    assert metrics["scenarios"][0]["fields"]["component"]["windlabel"]["accuracy"]["mean"] > 0.85


def test_too_few_rows_are_refused_with_the_remedy():
    with pytest.raises(windlabel.InputError, match="Label more reports, or score a model"):
        windlabel.evaluate(["yaw motor", "gearbox"], ["MDL", "MDK"])
