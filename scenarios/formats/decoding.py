"""Bytes as text, however an editor saved them: any byte-order mark, UTF-16 or a code page."""

import codecs
import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from scenarios.errors import InputError

UTF_8 = "utf-8-sig"
"""With or without a byte-order mark."""
HEAD_BYTES = 2**20
"""How much of a file's start tells its encoding."""
DOS_END_OF_FILE = "\x1a"

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark starts the same way
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_TEXT = {
    b"PK\x03\x04": "an archive or a workbook inside an archive. Unpack it",
    b"\xd0\xcf\x11\xe0": "an Office file. Save it as CSV",
    b"version https://git-lfs": "a Git LFS pointer. Fetch the file itself with `git lfs pull`",
}
_WINDOWS_FALLBACK = "menumatch-windows"


@dataclass(frozen=True)
class PlainText:
    """A whole file's text, with `\\n` for every line end."""

    text: str
    used_code_page: bool
    """Whether it wasn't UTF-8, and so was read as Windows-1252."""


def read_plain_text(path: Path) -> PlainText:
    """A small file that can only be text, such as a scenario. It is never unpacked."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"Can't read {path}: {error.strerror or error}.") from None
    with decoded(path, io.BytesIO(content)) as stream:
        text = stream.read().removesuffix(DOS_END_OF_FILE)
    return PlainText(text, needs_code_page(path, io.BytesIO(content), len(content)))


@contextmanager
def decoded(path: Path, stream: IO[bytes]) -> Iterator[IO[str]]:
    """The stream as text. `path` is what messages call it."""
    encoding = _encoding(path, stream.read(HEAD_BYTES))
    stream.seek(0)
    errors = _WINDOWS_FALLBACK if encoding == UTF_8 else "strict"
    try:
        yield io.TextIOWrapper(stream, encoding=encoding, errors=errors, newline=None)
    except UnicodeError:
        raise InputError(
            f"{path} starts as {encoding.upper()} text, but is damaged or cut off."
        ) from None


def needs_code_page(path: Path, stream: IO[bytes], checked_bytes: int) -> bool:
    """Whether the stream's first `checked_bytes` are neither UTF-8 nor another Unicode form."""
    block = stream.read(HEAD_BYTES)
    if _encoding(path, block) != UTF_8:
        return False
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        while block and stream.tell() <= checked_bytes:
            decoder.decode(block)
            block = stream.read(HEAD_BYTES)
        decoder.decode(b"", final=not block)
    except UnicodeError:
        return True
    return False


def _encoding(path: Path, head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for signature, advice in _NOT_TEXT.items():
        if head.startswith(signature):
            raise InputError(f"{path} is {advice}.")
    if b"\0" not in head:
        return UTF_8
    # In UTF-16 with no mark, each Latin letter has a zero byte, and always on the same side.
    even_zeros, odd_zeros = head[0::2].count(0), head[1::2].count(0)
    many_on_one_side = max(even_zeros, odd_zeros) > len(head) // 4
    few_on_the_other = min(even_zeros, odd_zeros) <= len(head) // 100
    if many_on_one_side and few_on_the_other:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    raise InputError(f"{path} is not a text file.")


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    """Read what isn't UTF-8 as Windows-1252, however late in a long file it comes."""
    assert isinstance(error, UnicodeDecodeError)
    undecoded = error.object[error.start : error.end]
    # Five bytes have no letter there. They stay apart, or names in other code pages would merge.
    letters = (bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in undecoded)
    return "".join(letters), error.end


codecs.register_error(_WINDOWS_FALLBACK, _as_windows)
