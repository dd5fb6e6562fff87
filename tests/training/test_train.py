import pandas as pd
import pytest

import windlabel

PROBES = ["Yaw motor replaced", "Converter IGBT module failed", "Gearbox oil leak"]


def components(model, texts):
    return [result.component.code for result in model.classify(texts)]


def train_on(rows, out, **options):
    return windlabel.train([row["text"] for row in rows], [row["component"] for row in rows], out=out, **options)


@pytest.fixture(scope="module")
def wind(labelled, tmp_path_factory):
    """All three fields, from 300 of the shipped reports and a few of an operator's own."""
    own = [
        {"text": f"{part} {fault}", "component": code}
        for part, code in [("zorbler unit", "mdk77 bt001"), ("quaxel frame", "=MDV"), ("site paperwork", "G")]
        for fault in ["broken", "checked", "noisy", "replaced", "cleaned", "late", "adjusted", "missing"]
    ]
    frame = pd.DataFrame([*labelled[:300], *own, {"text": "Lone snarfle", "component": "MDX55"}, {"component": "MDK"}])
    frame["maintenance_type"] = frame.maintenance_type.replace({"02-08-01": "02.08.2001", "02-08-02": "02.08.2002"})
    labels = {field: field for field in ("component", "maintenance_type", "measure")}
    return windlabel.train(frame, labels, text="text", out=tmp_path_factory.mktemp("wind") / "model")


def test_unseen_reports_are_labelled_well(wind, labelled):
    rows = labelled[300:]
    pairs = list(zip(wind.classify([row["text"] for row in rows]), rows, strict=True))
    right = [row["component"].startswith(result.component.code) for result, row in pairs if not result.needs_review]
    assert len(right) >= 0.6 * len(rows)
    assert sum(right) >= 0.85 * len(right)
    for field in ("maintenance_type", "measure"):
        assert sum(getattr(result, field).guess == row[field] for result, row in pairs) >= 0.7 * len(rows)


def test_labels_are_learnt_at_their_own_depth(wind):
    assert components(wind, ["zorbler unit", "quaxel frame"]) == ["MDK77 BT001", "MDV"]


def test_g_is_learnt_but_never_accepted(wind):
    (result,) = wind.classify(["site paperwork"])
    assert (result.component.code, result.component.guess, result.needs_review) == ("G", "G", True)


def test_the_card_lists_rare_and_added_codes(wind):
    card = (wind.path / "card.md").read_text(encoding="utf-8")
    assert "MDX55 (under MDX)" in card
    assert "02.08.2001 as 02-08-01" in card


def test_any_tree_works(bakery):
    texts = ["oven door squeaks", "the proofer rack", "MIXER bowl", "gearbox"]
    assert components(bakery, texts) == ["OVEN", "PROOF", "MIXER", ""]
    assert bakery.classify(["oven door"])[0].component.name == "Oven"


def test_a_term_of_the_map_is_learnt_without_a_report(bakery):
    assert bakery.classify(["guillotine"])[0].component.guess == "SLICER"


def test_the_starter_fills_the_fields_without_labels(bakery):
    assert bakery.classify(["oven door replaced after damage"])[0].failure is True


def test_the_same_data_and_seed_give_the_same_model(bakery, bakery_map, bakery_reports, tmp_path):
    texts, codes = bakery_reports
    maps = {"component": bakery_map}
    assert windlabel.train(texts[::-1], codes[::-1], out=tmp_path / "a", label_maps=maps).id == bakery.id
    assert windlabel.train(texts[1:], codes[1:], out=tmp_path / "b", label_maps=maps).id != bakery.id


def test_30_rows_give_guesses_but_no_promise(labelled, tmp_path, caplog):
    results = train_on(labelled[:30], tmp_path / "model", precision=0.95).classify(PROBES)
    assert "everything goes to review" in caplog.text
    assert [result.component.guess[:3] for result in results] == ["MDL", "MSE", "MDK"]
    assert all(result.needs_review and "too few labels" in result.review_reason for result in results)


def test_repeating_rows_buys_no_promise(labelled, tmp_path):
    assert components(train_on(labelled[:10] * 20, tmp_path / "model"), PROBES) == ["G"] * 3


@pytest.mark.parametrize(
    ("texts", "codes"),
    [(["yaw motor"], ["MDL"]), (["yaw", "hub"], ["MDL", "MDA"]), (["site visit", "site call"], ["G", "G"])],
    ids=["one row", "no shared word", "only G"],
)
def test_next_to_no_data_gives_a_model_that_asks(tmp_path, texts, codes):
    (result,) = windlabel.train(texts, codes, out=tmp_path / "model").classify(["yaw motor"])
    assert (result.component.guess[:3], result.needs_review) in [("MDL", True), ("G", True)]


def test_level_2_answers_subsystems(labelled, tmp_path):
    assert components(train_on(labelled, tmp_path / "model", level=2), PROBES) == ["MDL", "MSE", "MDK"]


@pytest.fixture(scope="module")
def top_two(labelled, tmp_path_factory):
    return train_on(labelled, tmp_path_factory.mktemp("top") / "model", top=2)


def test_top_calls_the_rarer_subsystems_other(top_two):
    texts = ["Gearbox oil leak", "Pitch motor replaced", "Aviation light broken"]
    assert components(top_two, texts) == ["MDK", "MDA", "other"]


def test_top_does_not_accept_what_people_labelled_g(top_two, labelled):
    texts = [row["text"] for row in labelled if row["component"] == "G"]
    assert sum(result.needs_review for result in top_two.classify(texts)) > len(texts) / 2


def test_a_report_with_two_labels_teaches_both(bakery_map, bakery_reports, tmp_path):
    texts, codes = bakery_reports
    both = [f"kneader and kiln {fault}" for fault in ("off", "slow", "hot", "cold")]
    labels = [*codes, "MIXER;OVEN", "MIXER;OVEN", ["MIXER", "OVEN"], ["MIXER", "OVEN"]]
    model = windlabel.train([*texts, *both], labels, out=tmp_path / "model", label_maps={"component": bakery_map})
    card = (model.path / "card.md").read_text(encoding="utf-8")
    assert "MIXER (22)" in card
    assert "OVEN (22)" in card
    (result,) = model.classify(["mixer hook broken and oven door stuck"])
    assert {part.component.code for part in (result, *result.also)} == {"MIXER", "OVEN"}


def test_no_labels_leave_no_folder(tmp_path):
    with pytest.raises(windlabel.InputError, match="No row has both a text and a label"):
        windlabel.train(["yaw", ""], [None, "MDL"], out=tmp_path / "model")
    assert list(tmp_path.iterdir()) == []


def test_a_model_is_never_overwritten(bakery):
    with pytest.raises(windlabel.InputError, match="never overwritten"):
        windlabel.train(["yaw", "hub"], ["MDL", "MDA"], out=bakery.path)
    assert windlabel.load(bakery.path).id == bakery.id


def test_a_precision_in_percent_is_refused(tmp_path):
    with pytest.raises(windlabel.InputError, match="Give a share"):
        windlabel.train(["yaw", "hub"], ["MDL", "MDA"], out=tmp_path / "model", precision=90)
