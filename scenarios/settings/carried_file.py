"""A key's file with its content, for sweeps and for workers that share no files with us."""

import hashlib
from pathlib import Path
from typing import Any, Self

from scenarios.errors import InputError
from scenarios.files import atomic

LARGEST_FILE = 100 * 2**20
"""In bytes. The content goes along with every batch of runs."""


class CarriedFile(str):
    """A path as the user gave it, which also holds what the file held when it was read."""

    file: Path
    part: str | None
    """The workbook's sheet or the archive's member, if the path names one."""
    content: bytes

    def __new__(cls, path: str, file: Path, part: str | None, content: bytes) -> Self:
        carried = super().__new__(cls, path)
        carried.file, carried.part, carried.content = file, part, content
        return carried

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (str(self), self.file, self.part, self.content)

    @classmethod
    def read(cls, path: str, key: str) -> Self:
        """The file that `key` names. One that is carried already stays as it was read.

        Raises:
            InputError: If there is no such file, or it is too large.
        """
        if isinstance(path, cls):
            return path
        from scenarios.formats.named_files import existing  # The readers are slow to load.
        from scenarios.formats.parts import split_part

        file, part = split_part(existing(path, f"`{key}` file"))
        if not file.is_file():
            raise InputError(f"`{key}` should be a file, but {file} isn't one.")
        if file.stat().st_size > LARGEST_FILE:
            raise InputError(f"{file} is over {LARGEST_FILE >> 20} MiB, the limit for `{key}`.")
        return cls(path, file, part, file.read_bytes())

    @property
    def name(self) -> str:
        """The file's name and its part, without the folder."""
        return self._with_part(Path(self.file.name)).as_posix()

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    def local_path(self) -> Path:
        """Where to read the content: the file itself if it still holds it, or else a copy."""
        if self.file.is_file() and self.file.read_bytes() == self.content:
            return self._with_part(self.file)
        from scenarios.formats.in_memory import objects_folder  # pandas is slow to load.

        # The copy's name ends in the file's, which tells the format and appears in messages.
        copy = objects_folder() / f"{self.sha256[:16]}-{self.file.name}"
        if not copy.is_file():
            copy.parent.mkdir(parents=True, exist_ok=True)
            with atomic(copy) as scratch:
                scratch.write_bytes(self.content)
        return self._with_part(copy)

    def _with_part(self, file: Path) -> Path:
        return file if self.part is None else Path(f"{file}#{self.part}")
