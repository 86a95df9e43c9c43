"""hearsay-chat: a `Chat` behind the --exec protocol."""
import argparse
import hashlib
import json
import os
import re
import sys
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any, TextIO

from ._chat import Chat
from ._errors import InputError, OracleError, Stop
from ._files import open_in_folder
from ._native import version
from ._usage import RUN_FOLDER, USAGE_FILE

EXAMPLE = """example:
  hearsay solve --items records.csv --pass-columns --text title --out run --exec \\
    "hearsay-chat --url http://localhost:8000/v1 --model NAME --same 'They are one product.'"
"""
BAD_INPUT, ORACLE_FAILED, CAN_CONTINUE = 2, 3, 75  # the exit statuses of `hearsay solve`
ESCAPES = {"t": "\t", "n": "\n", "r": "\r", "\\": "\\"}


def json_object(text: str) -> dict[str, Any]:
    return {**json.loads(text)}


def parser() -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(
        "hearsay-chat", description="An --exec oracle that asks an OpenAI-compatible chat server.",
        epilog=EXAMPLE, formatter_class=argparse.RawDescriptionHelpFormatter,
        argument_default=argparse.SUPPRESS, allow_abbrev=False)
    add = options.add_argument
    add("--version", action="version", version=f"hearsay-chat {version()}")
    add("--url", required=True, help="the server's address, which usually ends in /v1")
    add("--model", required=True, help="the model's name on that server")
    add("--same", required=True, metavar="SENTENCE", help="when two records are the same")
    add("--fields", metavar="NAMES", help="names for the records' columns, with commas")
    add("--ids-are-records", action="store_true", help="compare the ids, without --pass-columns")
    add("--key-variable", metavar="NAME",
        help="holds the key (default: OPENAI_API_KEY for OpenAI, and none for other servers)")
    add("--concurrency", type=int, metavar="N", help="requests at once (default: 8)")
    add("--pairs-per-request", type=int, metavar="N", help="that share a request (default: 1)")
    add("--max-tokens", type=float, metavar="N", help="stop before this many tokens in all")
    add("--max-cost", type=float, metavar="X", help="stop before this cost in all")
    add("--input-price", type=float, metavar="X", help="of a million input tokens")
    add("--output-price", type=float, metavar="X", help="of a million output tokens")
    add("--usage-file", metavar="FILE",
        help="keeps the counts (default: chat-usage.json in the run folder)")
    add("--reply-tokens", type=int, metavar="N", help="the longest reply (default: 16)")
    add("--extra", type=json_object, metavar="JSON", help="more fields for each request")
    add("--timeout", type=float, metavar="SECONDS", help="for one request (default: 60)")
    add("--patience", type=float, metavar="SECONDS", help="for its retries (default: 120)")
    return options


def pair_of(line: str, fields: list[str], ids_are_records: bool) -> tuple[Any, Any]:
    cells = line.split("\t")
    if len(cells) < 2 or len(cells) % 2 != 0:
        raise InputError("a line is no pair; run this as the --exec of `hearsay solve`")
    if ids_are_records:
        return cells[0], cells[1]
    width = len(cells) // 2 - 1
    if width == 0:
        raise InputError("only ids came, and no records; add --pass-columns to `hearsay solve`, "
                         "or --ids-are-records here")
    if fields and len(fields) != width:
        raise InputError(f"--fields has {len(fields)} names, but the records have {width} columns "
                         "beside the id; name each")
    names = fields or [f"field {number + 1}" for number in range(width)]
    texts = [re.sub(r"\\([tnr\\])", lambda found: ESCAPES[str(found[1])], cell)
             for cell in cells[2:]]
    return dict(zip(names, texts[:width])), dict(zip(names, texts[width:]))


def batches(lines: TextIO) -> Iterator[list[str]]:
    batch: list[str] = []
    for line in lines:
        if line != "\n":
            batch.append(line.removesuffix("\n"))
        else:
            yield batch
            batch = []
    yield batch


class Replies:
    """Writes the answers in the order of their lines. One that comes before its turn also goes
    into a file, where the next run finds it if this one ends first."""

    def __init__(self, chat: Chat, folder: str | None) -> None:
        self._chat = chat
        self._path = Path(folder, "chat-spare.txt") if folder else None
        self._lock = threading.Lock()
        saved = self._path.read_text() if self._path and self._path.exists() else ""
        self._spare = dict(re.findall(r"^(\w{32}) ([\d.]+)\n", saved, re.MULTILINE))
        self._came: dict[int, str] = {}
        self._written = 0

    def answer(self, lines: list[str], pairs: list[tuple[Any, Any]], tests: list[str]) -> None:
        keys = [hashlib.blake2b(ascii((self._chat, line)).encode(), digest_size=16).hexdigest()
                for line in lines]
        self._came, self._written = {}, 0
        asked = [place for place, key in enumerate(keys) if key not in self._spare]
        for place, key in enumerate(keys):
            if key in self._spare:
                self._take(place, self._spare[key])
        self._chat._ask_all(
            [pairs[place] for place in asked],
            lambda number, answer: self._take(
                asked[number], "?" if answer is None else f"{answer:.6f}".rstrip("0").rstrip("."),
                keys[asked[number]]),
            [tests[place] for place in asked] if tests else None)

    def _take(self, place: int, text: str, key: str | None = None) -> None:
        with self._lock:
            if key and self._path and place > self._written:
                with open(self._path, "a", opener=open_in_folder) as file:
                    file.write(f"{key} {text}\n")
            self._came[place] = text
            while self._written in self._came:
                print(self._came[self._written], flush=True)
                del self._came[self._written]
                self._written += 1


def serve(settings: dict[str, Any]) -> None:
    fields = [name.strip() for name in settings.pop("fields", "").split(",") if name]
    ids_are_records = settings.pop("ids_are_records", False)
    if folder := os.environ.get("HEARSAY_OUT"):
        settings.setdefault("usage_file", os.path.join(folder, USAGE_FILE))
        RUN_FOLDER.set(Path(folder))
    chat = Chat(**settings)
    if folder:  # or else this is not hearsay, or one that would not understand
        print(f"batch: {chat.least_batch}", flush=True)
    if folder and chat.pairs_per_request > 1:
        print("tests: yes", flush=True)
    replies = Replies(chat, folder)
    with open(sys.stdin.fileno(), encoding="utf-8", errors="replace", newline="\n") as lines:
        for batch in batches(lines):
            has_tests = bool(batch) and batch[0].startswith("tests:") and "\t" not in batch[0]
            tests = batch.pop(0).split()[1:] if has_tests else []
            replies.answer(batch, [pair_of(line, fields, ids_are_records) for line in batch], tests)
    for message in (*chat._take_complaints(), chat.describe_usage()):
        print(f"hearsay-chat: {message}", file=sys.stderr)


def main() -> int:
    settings = vars(parser().parse_args())
    try:
        serve(settings)
    except Stop as stop:
        print(f"stop: {stop}. If that changes the command, add --same-oracle", flush=True)
        return CAN_CONTINUE
    except (InputError, OracleError) as error:
        print(f"fail: {error}", flush=True)
        return BAD_INPUT if isinstance(error, InputError) else ORACLE_FAILED
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(CAN_CONTINUE)  # without waiting for the requests under way
    return 0


if __name__ == "__main__":
    sys.exit(main())
