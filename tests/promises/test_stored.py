import json
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest
from fastapi.testclient import TestClient

import windlabel
from serving.app import create_app
from serving.config import VARIABLE, Config

RELEASES = sorted(Path(__file__).with_name("stored").iterdir())


def assert_holds(actual, expected):
    """Later releases may add keys, and another processor may round the last digit of a confidence differently."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_holds(actual[key], value)
    elif isinstance(expected, list):
        for pair in zip(actual, expected, strict=True):
            assert_holds(*pair)
    else:
        assert actual == (pytest.approx(expected, abs=2e-4) if isinstance(expected, float) else expected)


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param, json.loads((request.param / "expected.json").read_text(encoding="utf-8"))


def test_a_stored_model_gives_the_same_answers(release):
    folder, expected = release
    assert_holds(list(map(asdict, windlabel.load(folder / "model").classify(expected["texts"]))), expected["results"])


def test_a_stored_database_opens_whole_and_goes_on(release, tmp_path, monkeypatch):
    folder, expected = release
    shutil.copyfile(folder / "windlabel.db", tmp_path / "windlabel.db")
    monkeypatch.setenv(VARIABLE, Config(data=tmp_path).model_dump_json())
    project = "/v1/projects/default"
    with TestClient(create_app(), headers={"Authorization": f"Bearer {expected['key']}"}) as client:
        assert_holds(client.get(f"{project}/reports").json()["reports"], expected["reports"])
        feed = client.get(f"{project}/changes").json()
        assert_holds(feed["changes"], expected["changes"])
        assert client.get(f"{project}/settings").json()["order_types"] == {"PM01": "02-08-01"}
        client.post(f"{project}/reports", json={"reports": [{"id": "new", "text": expected["texts"][2]}]})
        [change] = client.get(f"{project}/changes", params={"after": feed["next"]}).json()["changes"]
        assert_holds(change["component"], expected["results"][2]["component"])
