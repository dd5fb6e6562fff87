"""The classifiers that windlabel is measured against. Each gives its likeliest code and that code's probability."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import fasttext

from classifier.words import text_key
from training.evaluation.baseline import fit_thesis

Guesses = list[tuple[str, float]]

_PREFIX = "__label__"
# Epochs are cut so that fastText sees about this many texts, which keeps a large task under a minute.
_TEXTS_SEEN, _MOST_EPOCHS = 150_000, 50


class Thesis:
    def __init__(self, texts: Sequence[str], labels: Sequence[str]) -> None:
        self.pipeline = fit_thesis(texts, labels)

    def guess(self, texts: Sequence[str]) -> Guesses:
        probabilities = self.pipeline.predict_proba(texts)
        codes = self.pipeline.classes_[probabilities.argmax(axis=1)]
        return list(zip(codes.tolist(), probabilities.max(axis=1).tolist(), strict=True))


class FastText:
    """With word pairs and character 3- to 5-grams, as windlabel has. It needs its text folded and split for it."""

    def __init__(self, texts: Sequence[str], labels: Sequence[str]) -> None:
        # Its labels cannot hold spaces.
        self._codes = {f"{_PREFIX}{number}": code for number, code in enumerate(sorted(set(labels)))}
        names = {code: name for name, code in self._codes.items()}
        lines = [f"{names[code]} {text_key(text)}\n" for text, code in zip(texts, labels, strict=True)]
        epochs = min(_MOST_EPOCHS, max(1, _TEXTS_SEEN // len(lines)))
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "train.txt")
            path.write_text("".join(lines), encoding="utf-8")
            self._model = fasttext.train_supervised(
                str(path), epoch=epochs, lr=1.0, wordNgrams=2, minn=3, maxn=5, bucket=200_000, thread=1, verbose=0
            )

    def guess(self, texts: Sequence[str]) -> Guesses:
        names, probabilities = self._model.predict(list(map(text_key, texts)))
        return [(self._codes[name[0]], float(sure[0])) for name, sure in zip(names, probabilities, strict=True)]
