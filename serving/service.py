"""What one process holds: the database, and copies of what is in it. Nothing here is needed by another process."""

import shutil
import threading
from functools import cached_property
from typing import Any

from filelock import FileLock

from classifier.fields import FIELDS, MAINTENANCE_TYPE
from classifier.label_map import standard_tree
from classifier.model import Classifier
from classifier.tree import OTHER, CodeTree
from formats.errors import InputError
from serving.config import Config
from serving.store import models, projects
from serving.store.database import database_url
from serving.store.errors import Unavailable
from serving.store.projects import Project
from serving.store.schema import open_database
from serving.store.settings import ProjectSettings
from training.starter import is_starter, starter_folder


class Service:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.database = open_database(database_url(config.data, config.database))
        self._loaded: dict[str, Classifier] = {}
        self._loading = threading.Lock()

    @cached_property
    def fallback(self) -> Classifier:
        model = self.config.model
        return Classifier(starter_folder() if model is None or is_starter(model) else model)

    def project(self, name: str) -> Project:
        with self.database.reading() as connection:
            return projects.get(connection, name)

    def live(self, project: Project) -> Classifier:
        """A request that finds a new model waits for it to load. Those under way finish with the old one."""
        if project.live_model is None:
            return self.fallback
        if (loaded := self._loaded.get(project.name)) and loaded.id == project.live_model:
            return loaded
        with self._loading:
            if not (loaded := self._loaded.get(project.name)) or loaded.id != project.live_model:
                self._loaded[project.name] = loaded = self._load(project.name, project.live_model)
            return loaded

    def _load(self, project: str, model: str) -> Classifier:
        cache = self.config.data / "model-cache" / project
        try:
            cache.mkdir(parents=True, exist_ok=True)
            with FileLock(cache / "lock"):
                try:
                    return Classifier(cache / model)
                except InputError:
                    # Loaded models are held in memory, so earlier ones can go even while in use.
                    for stale in filter(lambda path: path.is_dir(), cache.iterdir()):
                        shutil.rmtree(stale, ignore_errors=True)
                    models.fetch(self.database, project, model, cache / model)
                    return Classifier(cache / model)
        except (OSError, InputError) as error:
            raise Unavailable(f"The model {model} cannot be loaded. {error}") from error

    def trees(self, project: Project) -> dict[str, CodeTree]:
        """The codes that people may choose: the project's label maps, or else the live model's."""
        with self.database.reading() as connection:
            own = projects.label_maps(connection, project.name)
        fields = self.live(project).fields
        return {name: own.get(name) or _widened(name, fields[name].tree) for name in FIELDS}

    def configure(self, name: str, values: dict[str, Any]) -> ProjectSettings:
        """Changes the settings that are named, with their codes checked and spelt as the trees have them."""
        trees = self.trees(self.project(name)) if values.keys() & {"order_types", "catalogue"} else {}

        with self.database.writing() as connection:
            settings = projects.get(connection, name, lock=True).settings.changed(values)
            if "order_types" in values:
                settings.order_types = {
                    value: trees[MAINTENANCE_TYPE].require(own, MAINTENANCE_TYPE)
                    for value, own in settings.order_types.items()
                }
            if "catalogue" in values:
                settings.catalogue = {
                    field: {trees[field].require(ours, field): theirs for ours, theirs in table.items()}
                    for field, table in settings.catalogue.items()
                }
            projects.update(connection, name, settings=settings.model_dump())
        return settings


def _widened(field: str, tree: CodeTree) -> CodeTree:
    """A model that was cut to a level or to the top subsystems must not keep people from the other standard codes."""
    standard = standard_tree(field)
    if tree.root != standard.root or not tree.root or not any(code in standard for code in tree if code != tree.root):
        return tree
    own = {code: node for code, node in tree.nodes.items() if code != OTHER}
    return CodeTree((standard.nodes | own).values())
