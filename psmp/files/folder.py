"""The data folder: finding files by name, and deleting them so that they can come back."""

import os
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from psmp.errors import PsmpError, unknown

DATA_SUFFIX = ".toml"
SCRIPT_SUFFIX = ".psmp"
SHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm")
TRASH = ".trash"


def example_folder(suffix: str) -> Path:
    package = Path(__file__).resolve().parents[1]
    root = package / "examples" if (package / "examples").is_dir() else package.parent  # installed, or a checkout
    return root / ("datafiles" if suffix == DATA_SUFFIX else "commands")


def examples(suffix: str) -> list[Path]:
    return files_in(example_folder(suffix), suffix)


def files_in(folder: Path, suffix: str) -> list[Path]:
    try:
        found = [path for path in folder.iterdir() if path.suffix.casefold() == suffix and path.is_file()]
    except OSError:
        return []
    return sorted(found, key=lambda path: (path.stem.casefold(), path.name))


def _named(name: str, folder: Path, suffix: str) -> Path | None:
    wanted = folder / os.path.expanduser(name)  # noqa: PTH111 (Path.expanduser raises for a name like ~old)
    spelt = wanted.name if wanted.suffix.casefold() == suffix else wanted.name + suffix
    alike = [path for path in files_in(wanted.parent, suffix) if path.name.casefold() == spelt.casefold()]
    if alike:
        return next((path for path in alike if path.name == spelt), alike[0])
    return wanted if os.path.exists(wanted) and not wanted.is_dir() else None  # noqa: PTH110 (never raises)


@dataclass(frozen=True)
class DataFolder:
    path: Path

    @classmethod
    def choose(cls, given: Path | None = None) -> "DataFolder":
        path = given or Path(os.environ.get("PSMP_DATA") or ("datafiles" if Path("datafiles").is_dir() else "."))
        if path.is_file():
            raise PsmpError(f"{path}: is a file, and cannot be the data folder")
        return cls(path)

    def files(self, suffix: str = DATA_SUFFIX) -> list[Path]:
        return files_in(self.path, suffix)

    def names(self, suffix: str = DATA_SUFFIX) -> list[str]:
        """Every file that can be opened by its name alone."""
        return list(dict.fromkeys(path.stem for path in [*self.files(suffix), *examples(suffix)]))

    def sheet_names(self) -> list[str]:
        """The spreadsheets of the current folder and of this one."""
        found = (path for folder in (Path(), self.path) for end in SHEET_SUFFIXES for path in files_in(folder, end))
        return sorted({path.name for path in found})

    def find(self, name: str, suffix: str = DATA_SUFFIX) -> Path:
        """Look a name up as a path, then in the data folder, then among the examples."""
        for folder in (Path(), self.path, example_folder(suffix)):
            if found := _named(name, folder, suffix):
                return found
        what = "data file" if suffix == DATA_SUFFIX else "command file"
        raise PsmpError(unknown(what, name, self.names(suffix)))

    def destination(self, name: str, suffix: str = DATA_SUFFIX) -> Path:
        """Where a file of this name is written: a bare name goes into the data folder."""
        if not name.strip() or not name.isprintable() or len(Path(name).name.encode()) > 200:
            raise PsmpError(f"{name[:60]!r} cannot be a file's name")
        folder = self.path if Path(name).name == name else Path()
        spelt = name if name.casefold().endswith(suffix) else name + suffix
        return _named(spelt, folder, suffix) or folder / os.path.expanduser(spelt)  # noqa: PTH111

    def holds(self, path: Path) -> bool:
        return path.parent.resolve() == self.path.resolve()

    def is_example(self, path: Path) -> bool:
        """Whether the file came with the program, so that changes belong in a copy."""
        return not self.holds(path) and path.parent.resolve() == example_folder(DATA_SUFFIX)

    def discard(self, label: str, paths: list[Path]) -> Path:
        """Move files of this folder into a numbered bin of their own, and return that."""
        try:
            bin_ = self.new_bin(label)
            for path in paths:
                moved = bin_ / path.absolute().relative_to(self.path.absolute())
                moved.parent.mkdir(exist_ok=True)
                path.rename(moved)
        except OSError as error:
            raise PsmpError(f"{paths[0]}: cannot be deleted: {error.strerror}") from error
        return bin_

    def new_bin(self, label: str) -> Path:
        numbers = count(max((number for number, _ in self._bins()), default=0) + 1)
        while True:
            bin_ = self.path / TRASH / f"{next(numbers)} {label}"
            try:
                bin_.mkdir(parents=True)
            except FileExistsError:
                continue
            except OSError as error:
                raise PsmpError(f"{bin_}: cannot be written: {error.strerror}") from error
            return bin_

    def discarded(self) -> dict[str, Path]:
        """The latest bin for each label."""
        return {path.name.partition(" ")[2]: path for _, path in sorted(self._bins())}

    def _bins(self) -> list[tuple[int, Path]]:
        numbered = [(path.name.partition(" ")[0], path) for path in (self.path / TRASH).glob("* *")]
        return [(int(number), path) for number, path in numbered if number.isdecimal()]

    def restore(self, bin_: Path) -> None:
        moves = {path: self.path / path.relative_to(bin_) for path in bin_.rglob("*") if path.is_file()}
        if not moves:
            raise PsmpError(f"{bin_}: is no longer there")
        for home in moves.values():
            if home.exists():
                raise PsmpError(f"{home}: exists again, so the deleted one stays in {bin_}")
        for path, home in moves.items():
            home.parent.mkdir(exist_ok=True)
            path.rename(home)
        for emptied in [*bin_.iterdir(), bin_]:
            emptied.rmdir()
