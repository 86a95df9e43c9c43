#!/usr/bin/env python3
"""An oracle that compares text records: the same if they share enough three-letter pieces.

    hearsay solve --items records.csv --pass-columns --exec "python3 matcher.py" --out run
"""
import sys


def pieces(text: str) -> set[str]:
    plain = " ".join(text.lower().split())
    return {plain[i:i + 3] for i in range(len(plain) - 2)}


def same(first: str, second: str) -> bool:
    a, b = pieces(first), pieces(second)
    return len(a & b) > 0.3 * len(a | b)


def main() -> None:
    for line in sys.stdin:
        if line == "\n":  # the end of a batch
            sys.stdout.flush()
            continue
        _, _, *columns = line.rstrip("\n").split("\t")  # two ids, then each item's columns
        half = len(columns) // 2
        print(int(same(" ".join(columns[:half]), " ".join(columns[half:]))))


if __name__ == "__main__":
    main()
