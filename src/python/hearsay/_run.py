"""One run of the solver, from its request to its result."""
import json
import logging
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._errors import InputError, OracleError, Stop
from ._files import has_answers
from ._items import Items
from ._linked import Linked
from ._memo import Memo
from ._native import Session, Turn
from ._oracle import Oracle
from ._progress import Bar, Progress
from ._request import Request
from ._result import Result
from ._usage import spending_in

NEWS_SECONDS = 0.1  # the most that Ctrl-C and the bar wait for
ERRORS: dict[str, type[Exception]] = {"input": InputError, "oracle": OracleError,
                                      "memory": MemoryError, "other": RuntimeError}
log = logging.getLogger("hearsay")


def is_at_terminal() -> bool:
    """A notebook's kernel may have been started from one, and still asks through input()."""
    return "ipykernel" not in sys.modules and sys.stdin is not None and sys.stdin.isatty()


def key_for(text: str) -> str:
    question, _, keys = text.rpartition("\n")
    print(question, flush=True)
    try:
        return input(keys).strip()
    except EOFError:
        return "q"


class Run:
    """Serves a session until it is done. Its `purpose` is to "solve", "plan" or "measure"."""

    def __init__(self, request: Request, items: Items | None, oracle: Oracle | None = None,
                 progress: bool | Callable[[Progress], None] = False, purpose: str = "solve",
                 expert: Oracle | None = None) -> None:
        self.request = request
        self.items = items
        self.oracle = oracle
        self.expert = expert
        self.chat = oracle.chat if oracle else None
        self.bar = Bar(self.chat._describe_spending) if self.chat else Bar()
        self.show = self.bar if progress is True else progress
        self.warnings: list[str] = []
        if oracle is not None or purpose == "plan":
            request.options["python"] = oracle.name() if oracle else "plan"
        if expert is not None:
            request.options |= {"expert": expert.name(), "expert-in-python": "true"}
        folder = Path(request.options.get("out", ""))
        #: that keeps the first oracle's answers
        self.folder = folder = folder / "measure" if purpose == "measure" else folder
        is_older = has_answers(folder) and not (folder / "journal-records.bin").exists()
        self.session = Session({"options": request.options, "in_memory": request.in_memory,
                                "tables": request.tables, "hashes": request.hashes,
                                "content": oracle.items.content() if oracle and is_older else 0,
                                "ids_are_places": items is not None and items.by_rows,
                                "oracles": [each and each.described() for each in (oracle, expert)],
                                "terminal": is_at_terminal(), "purpose": purpose},
                               request.take_cells())

    def __enter__(self) -> "Run":
        return self

    def __exit__(self, *_: object) -> None:
        self.bar.clear()
        # A second Ctrl-C gets through here, and leaves the solver to end by itself.
        self.session.stop()
        while self.session.wait(NEWS_SECONDS) != Turn.DONE:
            pass
        self.session.close()
        self.request.files.close()

    def serve(self, before_asking: Callable[[], None] = lambda: None) -> dict[str, Any]:
        """Returns how the session ended."""
        due = time.monotonic() + NEWS_SECONDS
        while (turn := self.session.wait(NEWS_SECONDS)) != Turn.DONE:
            if time.monotonic() >= due:
                self._news()
                due = time.monotonic() + NEWS_SECONDS
            if turn == Turn.PROMPTING:
                self.session.press(key_for(self.session.prompt()))
            elif turn != Turn.WORKING:
                self._take(turn, before_asking)
        news = self._news()
        if "error" in news:
            raise ERRORS[news["error"]](self.request.in_python_words(news["message"]))
        return news

    def _take(self, turn: Turn, before_asking: Callable[[], None]) -> None:
        is_expert = self.session.is_expert()
        oracle = self.expert if is_expert else self.oracle
        assert oracle is not None
        if turn == Turn.DESCRIBING:
            return self.session.describe({} if self.warnings else oracle.fingerprint.data())
        before_asking()
        try:
            with spending_in(self.folder / "expert" if is_expert else self.folder):
                oracle.answer(self.session)
        except Stop as stop:
            self.warnings.append(f"the oracle stopped the run: {stop}")

    def finish(self, memo: Memo, keep_folder: bool) -> Result:
        folder = self.folder
        news = self.serve(lambda: memo.save(folder))
        memo.save(folder)
        said = self.warnings + list(map(self.request.in_python_words, news["warnings"]))
        for oracle in (self.oracle, self.expert):
            said += oracle.chat._take_complaints() if oracle and oracle.chat else []
        if not keep_folder and news["status"] == "stopped" and has_answers(folder):
            keep_folder = True
            said.append(f"the answers so far are kept; out={str(folder)!r} continues")
        summary = json.loads((folder / "summary.json").read_bytes()) if news["written"] else {}
        cluster, confidence, typical = self.session.result(news["items"])
        items, ids = self.items, self._ids(len(cluster))
        by_places = items is not None and ids is items.ids and isinstance(ids, range)
        return Result(cluster, confidence, ids, news["status"], news["queries"], said, summary,
                      folder if keep_folder else None, typical,
                      items.index if items and by_places else None,
                      items.indexes() if isinstance(items, Linked) else None,
                      items if "command" in self.request.options else None,
                      self.session.merged(news["merged"]))

    def _news(self) -> dict[str, Any]:
        news = self.session.news()
        for notice in news.get("notices", []):
            log.info("%s", self.request.in_python_words(notice))
        if self.show and "progress" in news:
            self.show(Progress(*news["progress"]))
        return news

    def _ids(self, count: int) -> Any:
        options = self.request.options
        if self.items is not None and (
                "planted" not in options or {"link", "master", "command"} & set(options)):
            return self.items.ids
        if "n" in options or ("planted" in options and "truth" not in options["planted"]):
            return range(count)
        return [self.request.named.get(name, name) for name in self.session.ids()]
