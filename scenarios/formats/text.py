"""Opening a data file: plain, gzipped, in a zip archive, or a sheet of a workbook."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, cast

from scenarios.errors import InputError, unknown
from scenarios.formats.decoding import DOS_END_OF_FILE, HEAD_BYTES, decoded, needs_code_page
from scenarios.formats.parts import members, on_disk, split_part
from scenarios.formats.workbooks import ZIP_SIGNATURE, is_workbook, sheet_as_csv

MAX_TEXT_BYTES = 2 * 2**30
"""The largest file that is read in one piece."""
MAX_STREAM_BYTES = 32 * 2**30
"""The largest file that is read in blocks, once decompressed."""

_CHECKED_BYTES = 64 * 2**20
"""How much of a file is looked through for a code page. All of it is read the same way."""
_GZIP_SIGNATURE = b"\x1f\x8b"
_PARQUET_SIGNATURE = b"PAR1"
_GZIP_FORMAT = 16 + zlib.MAX_WBITS
"""How zlib is told to expect gzip's header."""


def read_text(path: Path, limit: int = MAX_TEXT_BYTES) -> str:
    """The file's text, with `\\n` for every line end. `limit` is in bytes."""
    with open_text(path, limit) as stream:
        blocks, size = [], 0
        while block := stream.read(HEAD_BYTES):
            size += len(block)
            check_size(path, size, limit)
            blocks.append(block)
    return "".join(blocks).removesuffix(DOS_END_OF_FILE)


@contextmanager
def open_text(path: Path, limit: int = MAX_STREAM_BYTES) -> Iterator[IO[str]]:
    """Stream a text file, gzipped or not."""
    check_size(path, plain_size(path), limit)
    with open_bytes(path) as raw, decoded(path, raw) as stream:
        yield stream


@contextmanager
def open_bytes(path: Path) -> Iterator[IO[bytes]]:
    """Stream a file's bytes, decompressed whatever its name. A workbook's sheet comes as CSV."""
    whole, part = split_part(path)
    try:
        if part is not None and is_workbook(whole):
            yield io.BytesIO(sheet_as_csv(whole, part))
            return
        with whole.open("rb") as file:
            signature = file.read(len(ZIP_SIGNATURE))
            file.seek(0)
            if signature == ZIP_SIGNATURE:
                yield _open_member(whole, part, file)
            elif part is not None:
                raise InputError(f"{whole} is no workbook or zip archive, so it has no '{part}'.")
            elif signature.startswith(_GZIP_SIGNATURE):
                yield cast("IO[bytes]", gzip.GzipFile(fileobj=file))
            else:
                yield file
    except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile, zipfile.BadZipFile):
        raise InputError(f"{path} is a damaged or cut-off archive. Fetch it again.") from None
    except FileNotFoundError:
        raise InputError(f"There is no file {path}.") from None
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror or error}.") from None


def _open_member(path: Path, name: str | None, file: IO[bytes]) -> IO[bytes]:
    """The archive's file of this name, or its only file."""
    try:
        archive = zipfile.ZipFile(file)
        names = members(archive)
        if name in names or (name is None and len(names) == 1):
            return archive.open(name or names[0])
    except (RuntimeError, ValueError):
        raise InputError(f"{path} is a damaged, locked or unusual zip file. Unpack it.") from None
    if name is not None:
        raise InputError(f"{path}: {unknown('file', name, names)}")
    if is_workbook(path):
        raise InputError(f"{path} is a workbook, and should be a text file here.")
    if not names or path.suffix.lower() != ".zip":
        raise InputError(f"{path} is neither text nor an .xlsx workbook. Save it as one of those.")
    raise InputError(
        f"{path} is a zip archive of several files. Name one, as in '{path.name}#{names[0]}'."
    )


def is_parquet(path: Path) -> bool:
    """Whether the file is Parquet, whatever its name."""
    with open_bytes(path) as stream:
        return stream.read(len(_PARQUET_SIGNATURE)) == _PARQUET_SIGNATURE


def plain_size(path: Path) -> int:
    """The file's size in bytes, once decompressed. If it is gzipped, an estimate."""
    with open_bytes(path) as stream:
        if isinstance(stream, io.BytesIO):
            return stream.seek(0, io.SEEK_END)
        if isinstance(stream, zipfile.ZipExtFile):
            with zipfile.ZipFile(on_disk(path)) as archive:
                return archive.getinfo(stream.name).file_size
        if isinstance(stream, gzip.GzipFile):
            return _estimate_unzipped_size(path)
        return path.stat().st_size


def _estimate_unzipped_size(path: Path) -> int:
    """From how well its start packs. The size that gzip records wraps at 4 GiB."""
    with path.open("rb") as file:
        packed = file.read(HEAD_BYTES)
    unpacker = zlib.decompressobj(wbits=_GZIP_FORMAT)
    unpacked_bytes = len(unpacker.decompress(packed, max_length=8 * HEAD_BYTES))
    packed_bytes = len(packed) - len(unpacker.unconsumed_tail) - len(unpacker.unused_data)
    return unpacked_bytes * path.stat().st_size // max(packed_bytes, 1)


def check_size(path: Path, size: int, limit: int) -> None:
    """Refuse a file whose plain size is past the limit."""
    if size > limit:
        raise InputError(
            f"{path} holds about {size / 2**20:,.0f} MiB, and the limit for such a file is "
            f"{limit / 2**20:,.0f} MiB. Cut it down to the area or the period that you need."
        )


def code_page_note(path: Path) -> list[str]:
    """A sentence for the user, if the start of the file needs a code page to be read."""
    try:
        if is_workbook(on_disk(path)) or is_parquet(path):
            return []
        with open_bytes(path) as stream:
            if not needs_code_page(path, stream, _CHECKED_BYTES):
                return []
    except InputError:
        return []  # it is no text, which its reader will say if it should be
    return [
        f"{path.name} is not UTF-8, so it was read as Windows-1252. "
        "If names look wrong, save it as UTF-8."
    ]
