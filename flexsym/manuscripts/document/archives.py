"""A zip file, a tar file or arXiv's single gzipped file, read as a folder. Nothing is unpacked to disk."""

from __future__ import annotations

import gzip
import io
import lzma
import posixpath
import tarfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from flexsym.core.errors import InputError
from flexsym.manuscripts.document.folders import MAX_FILES, Folder, joined
from flexsym.manuscripts.document.sources import MAX_BYTES
from flexsym.syntax.files import read_bytes

MAX_UNPACKED = 200 * 2**20  # bytes, of the archive and of all that it holds
_ZIP, _GZIP = (b"PK\x03\x04", b"PK\x05\x06"), b"\x1f\x8b"
_DAMAGE = (zipfile.BadZipFile, tarfile.TarError, zlib.error, lzma.LZMAError, OSError, EOFError, ValueError)


def is_archive(start: bytes) -> bool:
    """Judged by the first bytes, since arXiv's downloads often have no suffix."""
    return start.startswith((*_ZIP, _GZIP)) or start[257:262] == b"ustar"


def _check_limits(path: Path, count: int, size: int) -> None:
    if count > MAX_FILES:
        raise InputError(f"{path} holds more files than the limit of {MAX_FILES:,}")
    if size > MAX_UNPACKED:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_UNPACKED // 2**20} MiB")


def _safe_name(path: Path, name: str, is_link: bool) -> str:
    inside = joined(name.replace("\\", "/"))
    if is_link:
        raise InputError(f"{path}: {name!r} is a link or a device, and an archive with one is refused")
    if inside.startswith(("/", "../")) or inside == ".." or inside[1:2] == ":":
        raise InputError(f"{path}: {name!r} lies outside the archive, which is refused")
    return inside


def _zip_members(path: Path, data: bytes) -> Iterator[tuple[str, bytes]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        members = archive.infolist()
        _check_limits(path, len(members), sum(member.file_size for member in members))
        for member in members:
            name = _safe_name(path, member.filename, is_link=member.external_attr >> 28 == 0o12)
            if member.flag_bits & 1:
                raise InputError(f"{path} is encrypted: unpack it, and audit the folder")
            if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise InputError(f"{path} is compressed in an unusual way: unpack it, and audit the folder")
            if member.filename and not member.is_dir():
                with archive.open(member) as file:
                    yield name, file.read(member.file_size)  # no more than it declared


def _tar_members(path: Path, data: bytes) -> Iterator[tuple[str, bytes]]:
    with tarfile.open(fileobj=io.BytesIO(data), mode="r:") as archive:
        size = 0
        for count, member in enumerate(archive, 1):
            size += member.size
            _check_limits(path, count, size)
            name = _safe_name(path, member.name, is_link=not (member.isfile() or member.isdir()))
            if file := archive.extractfile(member):
                yield name, file.read()


def members_of(path: Path, data: bytes) -> dict[str, bytes]:
    try:
        if data.startswith(_ZIP):
            return dict(_zip_members(path, data))
        if data.startswith(_GZIP):
            data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_UNPACKED + 1)
            _check_limits(path, 1, len(data))
            if data[257:262] != b"ustar":
                name = path.name.removesuffix(".gz")
                return {name if Path(name).suffix[1:].isalpha() else f"{name}.tex": data}
        return dict(_tar_members(path, data))
    except InputError:
        raise
    except (*_DAMAGE, NotImplementedError) as error:
        raise InputError(f"{path} is damaged, or is no archive: {error}") from None


class Archive(Folder):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self.members = members_of(path, read_bytes(path, MAX_UNPACKED))
        self.spellings = {name.lower(): name for name in self.members}

    def is_outside(self, name: str) -> bool:
        return name.startswith(("/", "../"))

    def find(self, name: str) -> str | None:
        return name if name in self.members else self.spellings.get(name.lower())

    def names(self) -> Iterator[str]:
        for name in sorted(self.members):
            if not any(part.startswith((".", "__")) for part in name.split(posixpath.sep)):
                yield name

    def data(self, name: str, limit: int = MAX_BYTES) -> bytes:
        if len(self.members[name]) > limit:
            raise InputError(f"{self.path(name)} is larger than the limit of {limit // 2**20} MiB")
        return self.members[name]
