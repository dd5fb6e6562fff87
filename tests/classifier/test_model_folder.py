import json
import shutil

import pytest

import windlabel


@pytest.fixture
def folder(bakery, tmp_path):
    return shutil.copytree(bakery.path, tmp_path / "copy")


def test_a_copy_stands_alone_and_its_card_may_be_edited(bakery, folder):
    (folder / "card.md").write_text("Our notes")
    model, texts = windlabel.load(folder), ["oven door replaced after damage"]
    assert (model.id, model.classify(texts)) == (bakery.id, bakery.classify(texts))


def test_the_folder_holds_only_data(bakery):
    assert {path.suffix for path in bakery.path.rglob("*") if path.is_file()} == {".json", ".onnx", ".md"}


@pytest.mark.parametrize("damage", ["removed", "cut", "changed"])
@pytest.mark.parametrize("name", ["component/linear.onnx", "component/label_map.json", "measure/vocabulary.json"])
def test_a_damaged_file_is_named(folder, name, damage):
    path = folder / name
    content = path.read_bytes()
    path.unlink()
    if damage != "removed":
        path.write_bytes(content[:-1] + (b"" if damage == "cut" else bytes([content[-1] ^ 1])))
    with pytest.raises(windlabel.InputError, match=f"{path.name} is missing, cut short or changed"):
        windlabel.load(folder)


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda manifest: manifest["fields"]["component"].update(threshold=0.01), "changed after training"),
        (lambda manifest: manifest["files"].clear(), "changed after training"),
        (lambda manifest: manifest.update(format=99), "Upgrade windlabel"),
        (lambda manifest: manifest.pop("fields"), "damaged"),
    ],
)
def test_an_edited_manifest_is_refused(folder, edit, message):
    manifest = json.loads((folder / "manifest.json").read_bytes())
    edit(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))
    with pytest.raises(windlabel.InputError, match=message):
        windlabel.load(folder)


@pytest.mark.parametrize("content", [b"", b"[]", b'{"format": 1', b"\xff\xfe\x00"])
def test_an_unreadable_manifest_is_refused(tmp_path, content):
    (tmp_path / "manifest.json").write_bytes(content)
    with pytest.raises(windlabel.InputError, match="damaged"):
        windlabel.load(tmp_path)
