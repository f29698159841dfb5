"""Unpack archives into the work folder, under names of our own and within the limits."""

import bz2
import gzip
import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

from herijk.errors import InputError
from herijk.files import limits

Opener = Callable[[], Any]
"""Gives a stream of bytes, to use in a `with` statement."""

COMPRESSED: dict[str, Callable[[Path], Any]] = {
    "gzip": gzip.open,
    "bzip2": bz2.open,
    "xz": lzma.open,
}
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, OSError, EOFError)


class LimitError(InputError):
    """A file unpacks to more than is allowed, so nothing more of it is unpacked."""


class Allowance:
    """What one file on disk may still unpack to."""

    def __init__(self, packed_bytes: int) -> None:
        allowed = max(limits.UNPACKED_FREELY, packed_bytes * limits.UNPACKED_RATIO)
        self._limit = self._bytes = min(limits.UNPACKED_BYTES, allowed)
        self._members = limits.MEMBERS

    def unpack(self, member: Opener, path: str, target: Path) -> None:
        """Write a member to `target`."""
        with target.open("wb") as out:
            for chunk in _read(member, path):
                self._bytes -= len(chunk)
                if self._bytes < 0:
                    raise LimitError(
                        path,
                        f"unpacks to more than {self._limit // 10**6:,} MB, which is the limit for "
                        "an archive of its size. If it is real data, unpack it yourself.",
                    )
                out.write(chunk)

    def members(self, file: Path, path: str, content: str) -> Iterator[tuple[str, Opener]]:
        """The files in a zip or tar archive, by a name that no other member has."""
        with _damage(path):
            archive = zipfile.ZipFile(file) if content == "zip" else tarfile.TarFile(file)
        with archive:
            with _damage(path):
                members = _listing(archive)
            self._members -= len(members)
            if self._members < 0:
                message = f"holds more than {limits.MEMBERS:,} files, which is the limit. Split it."
                raise LimitError(path, message)
            seen: Counter[str] = Counter()
            for written, opener in sorted(members, key=lambda member: member[0]):
                name = posixpath.normpath("/" + written.replace("\\", "/")).lstrip("/")
                name = name.encode(errors="replace").decode()
                seen[name] += 1
                yield name if seen[name] == 1 else f"{name} ({seen[name]})", opener


def _listing(archive: zipfile.ZipFile | tarfile.TarFile) -> list[tuple[str, Opener]]:
    if isinstance(archive, tarfile.TarFile):
        return [(each.name, partial(archive.extractfile, each)) for each in archive if each.isreg()]
    files = [each for each in archive.infolist() if not each.filename.endswith(("/", "\\"))]
    return [(each.filename, partial(archive.open, each)) for each in files]


def _read(member: Opener, path: str) -> Iterator[bytes]:
    with _damage(path), member() as stream:
        while chunk := stream.read(2**20):
            yield chunk


@contextmanager
def _damage(path: str) -> Iterator[None]:
    try:
        yield
    except (*_DAMAGE, ValueError, RuntimeError) as error:
        if "encrypted" in str(error):
            raise InputError(path, "needs a password. Unpack it yourself.") from None
        message = f"is damaged or incomplete ({error}). Fetch or pack it anew."
        raise InputError(path, message) from None
