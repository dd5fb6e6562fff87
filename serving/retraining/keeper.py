"""Each worker's background thread. It does whatever the database shows to be due, so no worker is special."""

import subprocess
import sys
import threading
from contextlib import suppress

from serving.observe import log_crash
from serving.service import Service
from serving.store import projects, trainings
from serving.store.errors import Conflict, Unavailable
from serving.store.reclassify import reclassify_page

_SECONDS_IDLE = 0.5


class Keeper(threading.Thread):
    def __init__(self, service: Service) -> None:
        super().__init__(daemon=True)
        self._service = service
        self._stopping = threading.Event()
        self._job: tuple[subprocess.Popen[bytes], str, int] | None = None

    def run(self) -> None:
        busy = False
        while not self._stopping.wait(0.01 if busy else _SECONDS_IDLE):
            try:
                busy = self._round()
            except Unavailable:
                busy = False
            except Exception as error:
                log_crash(error)
                self._stopping.wait(10)

    def stop(self) -> None:
        self._stopping.set()
        self.join()
        if self._job:
            self._job[0].terminate()
            self._job[0].wait()
            with suppress(Unavailable):
                self._reap()

    def _round(self) -> bool:
        """Returns whether more is due at once."""
        database = self._service.database
        with database.reading() as connection:
            everyone, jobs = projects.everyone(connection), trainings.unfinished(connection)
        self._reap()
        if any(map(trainings.is_dead, jobs)):
            with database.writing() as connection:
                trainings.bury_dead(connection)
        for job in jobs:
            if job.state == trainings.QUEUED and not self._job:
                self._launch(job.project, job.number)
        for project in everyone:
            if _is_due(project) and all(job.project != project.name for job in jobs):
                with suppress(Conflict), database.writing() as connection:
                    if _is_due(projects.get(connection, project.name, lock=True)):
                        trainings.request(connection, project.name, f"{project.untrained_decisions} new decisions")
        switching = [project.name for project in everyone if project.reclassified_to is not None]
        for name in switching:
            reclassify_page(database, name, self._service.live)
        return bool(switching)

    def _launch(self, project: str, number: int) -> None:
        with self._service.database.writing() as connection:
            claimed = trainings.advance(
                connection, project, number, trainings.QUEUED, state=trainings.RUNNING, message="Starting."
            )
        if claimed:
            command = [sys.executable, "-P", "-m", "serving.retraining.job", project, str(number)]
            self._job = subprocess.Popen(command, stdin=subprocess.DEVNULL), project, number

    def _reap(self) -> None:
        """A job that ended without saying how has crashed."""
        if self._job and self._job[0].poll() is not None:
            with self._service.database.writing() as connection:
                trainings.advance(connection, *self._job[1:], state=trainings.FAILED, message=trainings.DIED)
            self._job = None


def _is_due(project: projects.Project) -> bool:
    return project.untrained_decisions >= (project.settings.retrain_after or float("inf"))
