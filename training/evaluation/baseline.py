"""The thesis's own method: word TF-IDF, a linear SVM and Platt scaling."""

import warnings
from collections import Counter
from collections.abc import Sequence

from sklearn.calibration import CalibratedClassifierCV
from sklearn.dummy import DummyClassifier
from sklearn.feature_extraction.text import HashingVectorizer, TfidfVectorizer
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.svm import LinearSVC

_FOLDS = 3


def fit_thesis(texts: Sequence[str], labels: Sequence[str]) -> Pipeline:
    """Platt scaling needs three examples of a code, so rarer ones are left out."""
    counts = Counter(labels)
    rows = [(text, label) for text, label in zip(texts, labels, strict=True) if counts[label] >= _FOLDS]
    has_words = TfidfVectorizer().build_analyzer()
    if len({label for _, label in rows}) < 2 or not any(has_words(text) for text, _ in rows):
        return make_pipeline(HashingVectorizer(), DummyClassifier()).fit(texts, labels)
    svm = CalibratedClassifierCV(LinearSVC(random_state=0), cv=_FOLDS, ensemble=False)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return make_pipeline(TfidfVectorizer(), svm).fit(*map(list, zip(*rows, strict=True)))
