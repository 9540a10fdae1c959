"""Finished pieces, kept in the output folder until the run is complete.

A step's folder is named after the case. Its journal lists what the run had read, and a change in
any of that clears it. A piece's own data files are checked for that piece alone.
"""

import hashlib
import json
import os
import pickle
import shutil
import zlib
from collections.abc import Collection
from contextlib import ExitStack, suppress
from pathlib import Path

from wakeframe.pieces.inputs import Inputs, Stamps, are_unchanged
from wakeframe.pieces.lock import locked
from wakeframe.pieces.outcome import Outcome
from wakeframe.pieces.parcel import pickled

NAME = ".pieces"


def digest(*parts: object) -> str:
    return hashlib.sha256(ascii(parts).encode()).hexdigest()[:24]


class Store:
    def __init__(self, output: Path) -> None:
        self.output, self._home = output, output.absolute() / NAME
        self.identity = ""  # of the case, to be set before the store is opened
        self.read_at_first: set[str] = set()
        self.is_spent = False
        self.inputs = Inputs(self._home)
        # A killed run's workers may write a little longer, so no two runs share this.
        self.scratch = self._home / f"unfinished-{os.urandom(4).hex()}"
        self.staging = self.scratch / "output"
        self._held: ExitStack | None = None
        self._steps = 0

    def open(self) -> None:
        if self._held is None:
            (held := ExitStack()).enter_context(locked(self._home))
            self._held, self.read_at_first = held, set(self.inputs.stamps)
            for old in self._home.glob("*"):
                if not old.name.startswith(self.identity):
                    shutil.rmtree(old, ignore_errors=True)
            self.staging.mkdir(parents=True)

    def close(self) -> None:
        if self._held is not None:
            with self._held:
                for folder in self._home.glob("*"):
                    if self.is_spent or not any(folder.glob("*.piece")):
                        shutil.rmtree(folder, ignore_errors=True)

    def size(self) -> int:
        return sum(file.stat().st_size for file in self._home.rglob("*") if file.is_file())

    def next_shelf(self, *about: object) -> "Shelf":
        """`about` is all that sets this step apart, beside the case and the files."""
        self.open()
        self._steps += 1
        folder = self._home / f"{self.identity}-{self._steps}-{digest(*about)}"
        for old in self._home.glob(f"{self.identity}-{self._steps}-*"):
            if old != folder:
                shutil.rmtree(old)
        return Shelf(folder, self)


class Shelf:
    """The pieces of one step, by their numbers."""

    def __init__(self, folder: Path, store: Store) -> None:
        self._folder, self._store = folder, store
        self._noted = self._journal()
        has_new_input = bool(store.read_at_first - self._noted.keys())
        if not self._noted or has_new_input or not are_unchanged(self._noted):
            shutil.rmtree(folder, ignore_errors=True)
            self._noted = {}
        folder.mkdir(exist_ok=True)
        self._note(store.inputs.stamps)

    def scratch(self, index: int) -> Path:
        """An empty place for a piece's files."""
        shutil.rmtree(folder := self._store.scratch / str(index), ignore_errors=True)
        return folder

    def has(self, index: int) -> bool:
        """Whether the piece is whole, and its files are as it left them."""
        try:
            own, checksums, _ = self._read(index)
            return are_unchanged(own) and checksums == _checksums(self._files(index))
        except (OSError, ValueError):
            return False

    def load(self, index: int) -> Outcome:
        return pickle.loads(self._read(index)[2])

    def keep(self, index: int, outcome: Outcome, own_files: Collection[str]) -> None:
        own = {name: stamp for name, stamp in outcome.inputs.items() if name in own_files}
        # What one piece read, the next may have had from a cache.
        self._note({name: stamp for name, stamp in outcome.inputs.items() if name not in own})
        if outcome.error is not None:
            return
        scratch, files = self._store.scratch / str(index), self._files(index)
        while outcome.files:
            name, content = outcome.files.popitem()
            (scratch / name).parent.mkdir(parents=True, exist_ok=True)
            (scratch / name).write_bytes(content)
        shutil.rmtree(files, ignore_errors=True)
        if scratch.exists():
            scratch.rename(files)
        content = pickle.dumps((own, _checksums(files), pickled(outcome)))
        with self._file(index).open("wb") as file:
            file.writelines([content, zlib.crc32(content).to_bytes(4)])

    def hand_over(self, index: int, outcome: Outcome) -> None:
        """The piece's files join the output, and later steps depend on what it read."""
        for name, stamp in outcome.inputs.items():
            self._store.inputs.stamps.setdefault(name, stamp)
        for file in (file for file in self._files(index).rglob("*") if file.is_file()):
            target = self._store.staging / file.relative_to(self._files(index))
            target.parent.mkdir(parents=True, exist_ok=True)
            try:
                target.hardlink_to(file)
            except OSError:  # not every file system has links
                shutil.copyfile(file, target)

    def _file(self, index: int) -> Path:
        return self._folder / f"{index}.piece"

    def _files(self, index: int) -> Path:
        return self._folder / str(index)

    def _read(self, index: int) -> tuple[Stamps, dict[str, int], bytes]:
        content = memoryview(self._file(index).read_bytes())
        if len(content) <= 4 or zlib.crc32(content[:-4]) != int.from_bytes(content[-4:]):
            raise ValueError("the piece is cut off")
        return pickle.loads(content[:-4])

    def _journal(self) -> Stamps:
        """Empty if it is missing or damaged."""
        with suppress(OSError, ValueError, TypeError):
            return dict(json.loads((self._folder / "inputs.json").read_bytes()))
        return {}

    def _note(self, stamps: Stamps) -> None:
        differing = stamps.items() - self._noted.items()
        new = {name: "changed" if name in self._noted else stamp for name, stamp in differing}
        if new.items() - self._noted.items():
            self._noted |= new
            with (fresh := self._store.scratch / "inputs.json").open("w") as file:
                json.dump(self._noted, file)
                file.flush()
                os.fsync(file.fileno())
            fresh.replace(self._folder / "inputs.json")


def _checksums(folder: Path) -> dict[str, int]:
    found = {}
    for path in (path for path in folder.rglob("*") if path.is_file()):
        checksum = 0
        with path.open("rb") as file:
            while block := file.read(2**22):
                checksum = zlib.crc32(block, checksum)
        found[path.relative_to(folder).as_posix()] = checksum
    return found
