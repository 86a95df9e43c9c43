"""python.json: the columns that a run folder's answers are about."""
import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ._files import has_answers, open_in_folder
from ._fingerprint import hash_of
from ._items import Items, as_names, is_opaque, state_of

MEMO_FILE = "python.json"


def read_memo(folder: str | os.PathLike[str] | None) -> dict[str, Any]:
    try:
        return {} if folder is None else dict(json.loads(Path(folder, MEMO_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):  # all columns then count
        return {}


class Memo:
    def __init__(self, out: str | os.PathLike[str] | None, options: Mapping[str, Any]) -> None:
        continues = out is not None and has_answers(Path(out)) and not options.get("fresh")
        self._earlier = read_memo(out) if continues else {}
        known = self._earlier or read_memo(options.get("extend"))
        self._columns = known.get("columns", [])
        #: Folders that began before version 0.4.0 know a whole float by its text with ".0".
        self.keeps_fractions: bool = bool(known) and known.get("keeps_fractions", True)
        self._text = as_names(options.get("text"))
        self._now: dict[str, Any] = {}

    def known_columns(self, side: int) -> list[str] | None:
        """A column that was added since, such as the result, changes nothing, unless `text` names
        it."""
        known = {name for columns in self._columns for name in columns}
        if side >= len(self._columns) or not known.issuperset(map(str, self._text)):
            return None
        return list(self._columns[side])

    def note(self, sides: list[Items]) -> None:
        self._now = {"keeps_fractions": self.keeps_fractions, "columns": [
            [str(name) for name in side.column_names]
            if side.frame is not None or isinstance(side.values[0], Mapping) else []
            for side in sides]}

    def vouches_for(self, sides: list[Items]) -> bool:
        """Before version 0.4.0, only this file knew plain objects by their attributes."""
        opaque = [side for side in sides if side.frame is None and is_opaque(side.values[0])]
        return bool(opaque) and "objects" in self._earlier and self._earlier["objects"] == hash_of(
            [state_of(item) for side in opaque for item in side.values]).to_bytes(8, "little").hex()

    def save(self, folder: Path) -> None:
        """While the run holds the folder, or once it has accepted the call."""
        if self._now and self._now != self._earlier:
            with open(folder / MEMO_FILE, "w", opener=open_in_folder) as file:
                json.dump(self._now, file)
            self._earlier = self._now
