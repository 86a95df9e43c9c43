"""The package's own files in a run folder."""
import os
from pathlib import Path


def has_answers(folder: Path) -> bool:
    return any(folder.glob("journal.*bin")) or any(folder.glob("expert/journal.*bin"))


def open_in_folder(path: str | os.PathLike[str], flags: int) -> int:
    """As the solver does, it makes no file more readable than the folder's lock."""
    lock = Path(path).with_name(".lock")
    return os.open(path, flags, lock.stat().st_mode & 0o666 if lock.exists() else 0o666)
