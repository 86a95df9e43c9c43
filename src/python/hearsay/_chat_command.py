"""hearsay-chat: a `Chat` behind the --exec protocol."""
import argparse
import json
import os
import re
import sys
from collections.abc import Iterator
from typing import Any, TextIO

from ._chat import Chat
from ._errors import InputError, OracleError, Stop
from ._native import version

EXAMPLE = """example:
  hearsay solve --items records.csv --pass-columns --text title --out run --exec \\
    "hearsay-chat --url http://localhost:8000/v1 --model NAME --same 'They are one product.'"
"""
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
    add("--key-variable", metavar="NAME", help="holds the key (default: OPENAI_API_KEY)")
    add("--concurrency", type=int, metavar="N", help="requests at once (default: 8)")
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


def serve(settings: dict[str, Any]) -> None:
    fields = [name.strip() for name in settings.pop("fields", "").split(",") if name]
    ids_are_records = settings.pop("ids_are_records", False)
    if folder := os.environ.get("HEARSAY_OUT"):
        settings.setdefault("usage_file", os.path.join(folder, "chat-usage.json"))
    chat = Chat(**settings)
    if folder:  # or else this is not hearsay, or one that would not understand
        print(f"batch: {chat.least_batch}", flush=True)
    with open(sys.stdin.fileno(), encoding="utf-8", errors="replace", newline="\n") as lines:
        for batch in batches(lines):
            for answer in chat.answers([pair_of(line, fields, ids_are_records) for line in batch]):
                print("?" if answer is None else f"{answer:.6f}".rstrip("0").rstrip("."),
                      flush=True)
    print(f"hearsay-chat: {chat.describe_usage()}", file=sys.stderr)


def main() -> int:
    settings = vars(parser().parse_args())
    try:
        serve(settings)
    except Stop as stop:
        print(f"stop: {stop}. If that changes the command, add --same-oracle", flush=True)
        return 75
    except (InputError, OracleError) as error:
        print(f"fail: {error}", flush=True)
        return 2 if isinstance(error, InputError) else 3
    except (KeyboardInterrupt, BrokenPipeError):
        os._exit(75)  # without waiting for the requests under way
    return 0


if __name__ == "__main__":
    sys.exit(main())
