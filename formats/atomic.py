"""Write beside the target and rename, so that nobody ever sees half an output."""

import errno
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import takewhile
from pathlib import Path

from formats.errors import InputError

_REMEDIES = {
    errno.ENOSPC: "Free some space, or write to another disk.",
    errno.EDQUOT: "Free some space, or write to another disk.",
    errno.EFBIG: "Raise the limit on the size of files, or write to another disk.",
    errno.EACCES: "Close it if another program has it open, or choose a place you may write to.",
}


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path at which to create a file or folder, which becomes `path` if the block ends without error.

    Missing parent folders are made, and removed again on failure. A folder that has content is never replaced.
    OSError becomes InputError.
    """
    missing: list[Path] = []
    try:
        target = Path(os.path.realpath(path))  # write through a link, not over it
        if target.is_file() and not os.access(target, os.W_OK):
            raise PermissionError(errno.EACCES, "it is read-only")
        if missing := list(takewhile(lambda folder: not folder.exists(), target.parents)):
            target.parent.mkdir(parents=True, exist_ok=True)
        # A scratch folder lets the draft have the target's name and ordinary permissions.
        with tempfile.TemporaryDirectory(prefix=".partial-", dir=target.parent, ignore_cleanup_errors=True) as scratch:
            draft = Path(scratch, target.name)
            yield draft
            if draft.is_file():
                with draft.open("rb+") as file:
                    os.fsync(file.fileno())
                if target.is_file():
                    shutil.copymode(target, draft)
            draft.replace(target)
        missing = []
    except BrokenPipeError:
        raise  # the caller's own output was closed, which says nothing about this file
    except OSError as error:
        remedy = _REMEDIES.get(error.errno or 0, "Choose another name or folder.")
        raise InputError(f"Cannot write {path}: {error.strerror or error}. {remedy}") from error
    finally:
        for folder in missing:
            with suppress(OSError):  # another writer has put something there
                folder.rmdir()
