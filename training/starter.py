"""Finds the starter model in the cache, and has it built the first time."""

import getpass
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from importlib.resources import files
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from classifier.manifest import read_manifest
from formats.errors import InputError

# What the starter's content depends on, by package.
_SOURCES = {
    "label_maps": ["*.csv", "terms/*.toml"],
    "classifier": ["words.py", "cues.py", "manifest.py"],
    "training": ["starter_*.py", "linear*.py", "features.py", "svm.py"],
}
# Ctrl-C reaches every process of the terminal, and each would print a traceback. So the builder ignores it, which its
# workers inherit, and is told to stop by its caller, once.
_BUILDER = """
import runpy, signal
def stop(number, _):
    signal.signal(number, signal.SIG_IGN)
    raise SystemExit(128 + number)
signal.signal(signal.SIGINT, signal.SIG_IGN)
signal.signal(signal.SIGTERM, stop)
runpy.run_module("training.starter_build", run_name="__main__")
"""


def is_starter(path: str | os.PathLike[str] | None) -> bool:
    """No model, or the word "starter" where no folder has that name."""
    return path is None or (str(path) == "starter" and not Path(path).exists())


def starter_folder() -> Path:
    folder = _cache() / f"starter-{_recipe()}"
    if not _is_whole(folder):
        with FileLock(folder.with_suffix(".lock")):
            if not _is_whole(folder):
                shutil.rmtree(folder, ignore_errors=True)
                _build(folder)
    return folder


def _build(folder: Path) -> None:
    print("Building the starter model. This happens once, and takes up to a minute.", file=sys.stderr)
    # In a process of its own, so that the caller keeps neither the memory nor the training libraries.
    # -P keeps a training.py in the working folder from standing in for ours.
    with subprocess.Popen([sys.executable, "-P", "-c", _BUILDER, folder]) as builder:
        try:
            builder.wait()
        finally:
            # Not killed, so that it ends its workers and removes its draft.
            builder.terminate()
            builder.wait()
    if builder.returncode:
        raise InputError(
            f"The starter model could not be built in {folder.parent}. Set WINDLABEL_CACHE to another place."
        )


def _is_whole(folder: Path) -> bool:
    try:
        read_manifest(folder)
    except InputError:
        return False
    return True


@cache
def _recipe() -> str:
    digest = hashlib.sha256()
    for package, patterns in _SOURCES.items():
        for pattern in patterns:
            for path in sorted(Path(str(files(package))).glob(pattern)):
                digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


def _cache() -> Path:
    """The user's cache folder, or with a read-only home a private one among the temporary files."""
    usual = Path(os.environ.get("WINDLABEL_CACHE") or user_cache_path("windlabel"))
    if (usual / f"starter-{_recipe()}").is_dir() or _is_writable(usual):
        return usual
    user = os.getuid() if hasattr(os, "getuid") else getpass.getuser()
    spare = Path(tempfile.gettempdir(), f"windlabel-{user}")
    if _is_writable(spare) and (not hasattr(os, "getuid") or spare.lstat().st_uid == user):
        return spare
    raise InputError(f"{usual} cannot be written. Set WINDLABEL_CACHE to a folder for the starter model.")


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)
