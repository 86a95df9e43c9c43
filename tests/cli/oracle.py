#!/usr/bin/env python3
"""An --exec oracle for the tests, with faults to order. Item i is in cluster i % 3."""
import argparse
import os
import sys
import time
from hashlib import md5

parser = argparse.ArgumentParser()
parser.add_argument("--log", default=os.devnull, help="gets each answered pair")
parser.add_argument("--die-after", type=int)
parser.add_argument("--skip", type=int, help="leave out this reply")
parser.add_argument("--double", type=int, help="write this reply twice")
parser.add_argument("--signal", type=int, help="send this to the solver after --after answers")
parser.add_argument("--after", type=int)
parser.add_argument("--stall", type=int, help="hang before this reply")
parser.add_argument("--down", type=int, help="say ? from this reply on")
parser.add_argument("--pace", type=float, help="flush each reply, after this many seconds")
parser.add_argument("--linger", action="store_true", help="ignore the end of input")
args = parser.parse_args()

count = 0
shift = int(os.environ.get("SHIFT", 0))
with open(args.log, "a", buffering=1) as log:
    for line in sys.stdin:
        if not line.strip():
            sys.stdout.flush()
            continue
        if count == args.die_after:
            sys.exit(1)
        count += 1
        if count == args.after:
            os.kill(int(os.environ["SOLVER"]), args.signal)
        if count == args.stall:
            sys.stdout.flush()
            time.sleep(60)
        if args.down is not None and count >= args.down:
            print("?")
            continue
        if args.pace:
            sys.stdout.flush()
            time.sleep(args.pace)
        a, b = sorted(map(int, line.split("\t")[:2]))
        print(a, b, file=log)
        noise = int.from_bytes(md5(b"%d %d" % (a + shift, b)).digest()[:4], "big")
        same = (a % 3 == b % 3) != (noise % 10 == 0)
        for _ in range(0 if count == args.skip else 2 if count == args.double else 1):
            print(("no", "YES")[same])
if args.linger:
    time.sleep(60)
