"""Retraining and model versions, through real servers. Trainings are costly, so each test gets much from one."""

import csv
import itertools
import os
import random
import signal
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from serving.store import labels, models

# Made-up names of parts, which the starter cannot know and a small training can learn.
PARTS = {"zorbel": "MDK20", "quindax": "MKA10", "flumvik": "MSE10"}
_STATES = ("noisy", "cracked", "worn", "loose", "hot", "dirty", "stuck", "bent", "wet", "rusty")
_WHEN = ("today", "again", "overnight", "since monday", "after the storm", "at noon", "last week", "at dawn")
LABELS = [
    {"text": f"{part} {state} {when}", "component": PARTS[part]}
    for part, state, when in itertools.product(PARTS, _STATES, _WHEN)
]
WAITING = [{"id": part, "text": f"{part} worn and noisy"} for part in PARTS]


@pytest.fixture(scope="module")
def trainer(new_module_server):
    return new_module_server()


def until(condition):
    deadline = time.monotonic() + 300
    while not (found := condition()):
        assert time.monotonic() < deadline, "It never happened."
        time.sleep(0.1)
    return found


def outcome(project):
    """Of the latest training, once it has ended."""
    return until(
        lambda: [job for job in project.get("/trainings")["trainings"][:1] if job["state"] not in ("queued", "running")]
    )[0]


def live(project):
    """Once the waiting reports have been classified with it."""
    until(lambda: not project.get("/models")["reclassifying"])
    return project.get("/models")["live"]


def write_csv(path, rows):
    with path.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def test_a_candidate_from_shuffled_labels_is_not_promoted(trainer):
    project, codes = trainer.new_project(), [row["component"] for row in LABELS]
    random.Random(0).shuffle(codes)
    project.post("/labels", {"labels": [row | {"component": code} for row, code in zip(LABELS, codes, strict=True)]})
    before = live(project)
    project.post("/trainings", None)
    job = outcome(project)
    assert job["state"] == "rejected", job
    assert "do not follow from the texts" in job["message"]
    assert live(project) == before
    assert [(model["id"], model["live"]) for model in project.get("/models")["models"]] == [(job["model"], False)]


def test_the_model_s_own_answers_are_never_learnt_from(trainer):
    project = trainer.new_project()
    results = project.send(*({"id": n, "text": f"Converter IGBT module replaced, {n}"} for n in range(200)), *WAITING)
    assert sum(not result["needs_review"] for result in results) == 200
    project.decide("zorbel", component="MDK20")
    project.decide("quindax", measure="02-09-01")
    with trainer.store.reading() as connection:
        found = [(row.text, row.codes) for row in labels.labelled(connection, project.name)]
    assert found == [("zorbel worn and noisy", {"component": ["MDK20"]})]
    refused = trainer.run("models", "retrain", "--project", project.name)
    assert refused.returncode != 0
    assert "held-out labels" in refused.stderr
    assert project.get("/models")["models"] == []


def test_a_killed_job_changes_nothing_and_enough_decisions_start_the_next(trainer, problem):
    project = trainer.new_project(retrain_after=2)
    project.post("/labels", {"labels": LABELS})
    before = project.send(*WAITING, {"id": "a", "text": "zorbel worn"}, {"id": "b", "text": "quindax hot"})
    assert all(result["needs_review"] for result in before)
    starter, feed = live(project), project.changes()

    def job_process():
        listing = subprocess.check_output(["ps", "-A", "-ww", "-o", "pid=,pgid=,args="], text=True)
        return [
            int(words[0])
            for words in map(str.split, listing.splitlines())
            if int(words[1]) == trainer.process.pid and words[-3:] == ["serving.retraining.job", project.name, "1"]
        ]

    project.post("/trainings", None)
    assert "already under way" in problem(project.request("POST", "/trainings"), 409)
    os.kill(*until(job_process), signal.SIGKILL)
    job = outcome(project)
    assert (job["state"], "stopped unexpectedly" in job["message"]) == ("failed", True)
    assert (live(project), project.get("/models")["models"], project.changes()) == (starter, [], feed)

    project.decide("a", component="MDK20")
    cursor = project.get("/changes")["next"]
    project.decide("b", component="MKA10")
    until(lambda: len(project.get("/trainings")["trainings"]) > 1)
    job = outcome(project)
    assert (job["number"], job["state"], job["requested_by"]) == (2, "promoted", "2 new decisions"), job
    assert live(project) == job["model"] != starter
    decision, *changes = project.changes(cursor)
    assert (decision["id"], decision["source"]) == ("b", "person")
    assert [(one["id"], one["component"]["code"], one["needs_review"], one["model"]) for one in changes] == [
        (part, code, False, job["model"]) for part, code in PARTS.items()
    ]
    assert [event["event"] for event in project.report("zorbel")["history"]] == ["stored", "reclassified"]


def test_the_command_line_imports_retrains_registers_and_rolls_back(trainer, tmp_path):
    project, other = trainer.new_project(), trainer.new_project()
    starter, own = live(project), ("--project", project.name)
    coded, waiting = write_csv(tmp_path / "coded.csv", LABELS), write_csv(tmp_path / "new.csv", WAITING)
    for new in (len(LABELS), 0):
        said = trainer.cli("import", "labels", coded, "--label", "component=component", *own)
        assert f" {new} had a text and label that were new" in said
        assert "3 wait for review" in trainer.cli("import", "reports", waiting, "--text", "text", "--id", "id", *own)
    assert [change["id"] for change in project.changes()] == list(PARTS)

    model, _, message = trainer.cli("models", "retrain", *own).partition(": ")
    assert message.startswith("Put live.")
    assert live(project) == project.report("zorbel")["model"] == model
    trainer.cli("models", "rollback", *own)
    assert live(project) == starter
    assert "nothing to roll back" in trainer.run("models", "rollback", *own).stderr
    assert "no model" in trainer.run("models", "activate", model, "--project", other.name).stderr
    trainer.cli("models", "activate", model, *own)
    assert live(project) == model

    models.fetch(trainer.store, project.name, model, tmp_path / "model")
    trainer.cli("models", "add", tmp_path / "model", "--live", "--project", other.name)
    assert other.send(WAITING[0])[0]["component"]["code"] == PARTS["zorbel"]
    listed = trainer.cli("models", "list", "--project", other.name).splitlines()[-1].split()
    assert (listed[0], *listed[-2:]) == (model, "registered", "live")


def test_two_replicas_switch_model_without_a_failed_request(new_server, postgres):
    database = postgres.new_database()
    first = new_server(database).new_project()
    second = type(first)(new_server(database), first.name)
    first.post("/labels", {"labels": LABELS})
    starter, seen, done = live(first), ([], []), threading.Event()

    def stream(side, project):
        while not done.wait(0.05):
            report = {"id": f"{side}-{len(seen[side])}", "text": "zorbel worn and noisy"}
            seen[side].append(project.post("/reports", {"reports": [report]})["model"])

    with ThreadPoolExecutor(2) as pool:
        streams = [pool.submit(stream, side, project) for side, project in enumerate((first, second))]

        def both_answer_with(model):
            until(lambda: any(one.done() for one in streams) or all(own[-1:] == [model] for own in seen))

        try:
            both_answer_with(starter)
            first.post("/trainings", None)
            assert second.request("POST", "/trainings").status_code == 409
            job = outcome(second)
            assert job["state"] == "promoted", job
            both_answer_with(job["model"])
            assert live(first) == job["model"]
            assert first.get("/overview")["waiting"] == 0
            second.post("/rollback", None)
            both_answer_with(starter)
        finally:
            done.set()
            for one in streams:
                one.result()
    for own in seen:
        assert [model for model, _ in itertools.groupby(own)] == [starter, job["model"], starter]
    assert [event["event"] for event in first.report("0-0")["history"]] == ["stored", "reclassified"]
