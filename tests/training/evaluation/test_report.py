import base64
import html
import re
from xml.etree import ElementTree

import numpy as np
import pytest

from classifier.tree import CodeTree, Node
from training.evaluation.metrics import score
from training.evaluation.predictions import Predictions
from training.evaluation.report import write_report

ODD = "<b>$\\x{$ & 齿轮"
TREE = CodeTree([Node("G", catch_all=True), Node("A", "G", ODD), Node("B", "G", "Brake")])


def scores(guesses, splits):
    probabilities = np.array([[code == guess for code in "ABG"] for guess in guesses], dtype=np.float32)
    truths = [("A",), ("A",), ("B",), ("B", "A")]
    split = Predictions(TREE, truths, list("ABG"), probabilities, list(guesses), list(guesses), [0.9] * 4, [()] * 4)
    return score([split] * splits)


def scenario(kind="main", rows=200, splits=1, group=None, **methods):
    fields = {"component": {method: scores(guesses, splits) for method, guesses in methods.items()}}
    names = {"name": f"{kind} {group}", "kind": kind, "share": None, "group": group, "trained_on": group}
    return {**names, "train_rows": rows, "test_rows": 4, "splits": splits, "fields": fields}


@pytest.fixture
def page(tmp_path):
    def render(*scenarios, model=None):
        evaluation = {
            "format": 1,
            "method": "5 × 4-fold cross-validation",
            "model": model,
            "settings": {"precision": 0.9, "folds": 4, "group": ODD},
            "data": {"rows": 16, "files": [ODD], "notes": [ODD]},
            "scenarios": scenarios,
            "suspects": {},
        }
        write_report(evaluation, tmp_path / "report.html")
        return (tmp_path / "report.html").read_text(encoding="utf-8")

    return render


def test_it_says_how_good_the_model_is_and_what_labels_bought(page):
    text = page(scenario(windlabel="ABBB", thesis="BBBB"), scenario("learning_curve", 100, windlabel="BBBA"))
    assert "75.0% of reports, 25.0 points above the baseline's 50.0%. The 95% intervals overlap" in html.unescape(text)
    assert "misses the target of 90%" in text
    assert "from 100 to 200 training reports changed accuracy by +25.0 points" in text


def test_users_text_stays_text_and_nothing_is_loaded(page):
    others = (scenario(kind, group=ODD, windlabel="AABB") for kind in ("within", "mixed", "across", "date"))
    text = page(scenario(windlabel="ABBB", thesis="BBBB", cnn="AAAA"), *others)
    assert ODD not in text
    assert html.escape(ODD) in text
    assert not re.search(r"<script|<link|url\(|@import|https?:", text)
    assert all(target.startswith(("#", "data:")) for target in re.findall(r'(?:src|href)="([^"]*)', text))
    images = [ElementTree.fromstring(base64.b64decode(svg)) for svg in re.findall(r'base64,([^"]*)', text)]
    assert any(ODD in "".join(image.itertext()) for image in images)


def test_counts_are_not_multiplied_by_the_repeats(page):
    assert "Reports with more than one label: 4." in page(scenario(splits=20, windlabel="ABBB"))


def test_a_model_that_accepts_nothing_and_has_no_baseline(page):
    text = page(scenario(windlabel="GGGG"), scenario("within", 0, group="x", windlabel="GGGG"), model="abc")
    assert "every report goes to a person" in text
    assert "no baseline" in text
    assert not re.search(r">[^<]*\b(None|nan)\b", text)
