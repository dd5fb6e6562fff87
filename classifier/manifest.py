"""The model folder: a manifest, and the files whose hashes it holds. Never changed once written."""

import hashlib
import json
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from classifier.cues import CueLists
from classifier.tree import Code, Node
from formats.errors import InputError

FORMAT = 1
MANIFEST, CARD = "manifest.json", "card.md"
# Within a field's folder.
LABEL_MAP, STARTER = "label_map.json", "starter"


class AdviceSpec(BaseModel):
    """The starter model's part in a field that the user has labels for."""

    codes: list[Code]
    weights: list[float]


class BlendSpec(BaseModel):
    """The encoder's part in a field."""

    linear: float
    encoder: float
    """The weights of their scores."""
    skip_above: float | None
    """Where the linear model gives one code more than this, it answers alone."""


class FieldSpec(BaseModel):
    codes: list[Code]
    """The exact codes that the graphs score, in their order."""
    threshold: float | None
    """None when there were too few labels to promise the precision."""
    from_starter: bool = False
    reads_clauses: bool = False
    usual_novelty: float = 1.0
    """The share of a new text's words that the vocabulary lacks, when it is like the training text."""
    advice: AdviceSpec | None = None
    blend: BlendSpec | None = None


class LabelMap(BaseModel):
    nodes: list[Node]


class Manifest(BaseModel):
    format: int = FORMAT
    id: str = ""
    settings: dict[str, Any]
    fields: dict[str, FieldSpec]
    cues: CueLists
    files: dict[str, str] = {}

    def fingerprint(self) -> str:
        return _fingerprint(self.model_dump(mode="json"))


def _fingerprint(manifest: dict[str, Any]) -> str:
    content = {key: value for key, value in manifest.items() if key != "id"}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:12]


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def seal(folder: Path, manifest: Manifest, name: str) -> Manifest:
    """Writes the manifest of the files now in the folder. The id follows from the content alone."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file() and path != folder / CARD)
    manifest.files = {path.relative_to(folder).as_posix(): _hash(path) for path in paths}
    manifest.id = f"{name}-{manifest.fingerprint()}"
    (folder / MANIFEST).write_text(manifest.model_dump_json(indent=1), encoding="utf-8")
    return manifest


def read_manifest(folder: Path) -> Manifest:
    """The manifest, once every file is found to be as it was written."""
    remedy = "Copy the whole folder again, or train the model again."
    if not (folder / MANIFEST).is_file():
        raise InputError(f"{folder} is not a model folder: it has no {MANIFEST}. Give the --out folder of a training.")
    try:
        stored = json.loads((folder / MANIFEST).read_bytes())
        if stored["format"] > FORMAT:
            raise InputError(
                f"{folder} has model format {stored['format']}, and this release reads up to {FORMAT}. "
                "Upgrade windlabel."
            )
        manifest = Manifest.model_validate(stored)
        if not manifest.id.endswith(_fingerprint(stored)):
            raise InputError(f"{folder / MANIFEST} was changed after training. {remedy}")
        for name, digest in manifest.files.items():
            path = folder / name
            if not path.is_file() or _hash(path) != digest:
                raise InputError(f"{path} is missing, cut short or changed. {remedy}")
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, ValidationError):
        raise InputError(f"{folder / MANIFEST} is damaged. {remedy}") from None
    except OSError as error:
        raise InputError(f"{error.filename} cannot be read: {error.strerror}. Check its permissions.") from None
    return manifest


def check_free(folder: Path) -> None:
    if folder.exists() and not (folder.is_dir() and not any(folder.iterdir())):
        raise InputError(f"{folder} already exists, and a model is never overwritten. Choose a new folder.")
