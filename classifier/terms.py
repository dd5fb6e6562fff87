"""The starter terms of label_maps/terms, one language a file."""

import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path

from pydantic import BaseModel

from classifier.cues import CueLists
from classifier.tree import Code


class WordLists(BaseModel):
    parts: list[str]
    consumables: list[str]
    faults: list[str]
    all_clear: list[str]
    filler: list[str]
    links: list[str]
    everyday: list[str]


class Language(BaseModel):
    component: dict[Code, list[str]]
    maintenance_type: dict[Code, list[str]]
    measure: dict[Code, list[str]]
    words: WordLists
    cues: CueLists


@cache
def languages() -> dict[str, Language]:
    paths = sorted(Path(str(files("label_maps")), "terms").glob("*.toml"))
    return {path.stem: Language.model_validate(tomllib.loads(path.read_text(encoding="utf-8"))) for path in paths}


def all_cues() -> CueLists:
    return CueLists(
        **{
            kind: sorted({cue for language in languages().values() for cue in getattr(language.cues, kind)})
            for kind in CueLists.model_fields
        }
    )
