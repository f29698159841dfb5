"""Work kept between runs, in folders named for a digest of all that their content depends on."""

import hashlib
import json
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_INDEX = "index.json"


def digest(*things: object) -> str:
    """A short digest of things that have a stable JSON form or `str`."""
    text = json.dumps(things, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:20]


@dataclass(frozen=True)
class Cache:
    """An entry appears whole or not at all, so several processes may fill one cache."""

    folder: Path

    def get(self, key: str) -> Any | None:
        """The facts stored with an entry; None if there is none, or a file of it has changed."""
        entry = self.folder / key
        try:
            index = json.loads((entry / _INDEX).read_bytes())
            if all(stamp(entry / name) == was for name, was in index["files"].items()):
                return index["facts"]
        except (OSError, ValueError, KeyError):
            pass
        return None

    @contextmanager
    def draft(self) -> Iterator[Path]:
        """A folder in which to build an entry. It is removed unless it is `put`."""
        folder = self.folder / f"draft-{uuid.uuid4().hex}"
        folder.mkdir(parents=True)
        try:
            yield folder
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def put(self, key: str, draft: Path, facts: Any) -> None:
        """Make a draft the entry `key`."""
        files = {file.name: stamp(file) for file in draft.iterdir()}
        (draft / _INDEX).write_text(json.dumps({"files": files, "facts": facts}), "utf-8")
        shutil.rmtree(self.folder / key, ignore_errors=True)
        draft.rename(self.folder / key)

    def keep_only(self, keys: Collection[str]) -> None:
        """Remove every other entry, and the drafts that a killed run left."""
        for entry in self.folder.glob("*"):
            if entry.name not in keys:
                shutil.rmtree(entry, ignore_errors=True)

    def drop_drafts(self) -> None:
        """Free the space that a killed run's drafts take."""
        for draft in self.folder.glob("draft-*"):
            shutil.rmtree(draft, ignore_errors=True)


def stamp(file: Path) -> list[int] | None:
    """What tells that a file has not been written to."""
    return [file.stat().st_size, file.stat().st_mtime_ns] if file.exists() else None
