"""Runs two programs on the same jobs, and compares their questions and clusters. same-bytes.sh
builds them."""
import itertools
import random
import shlex
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

# An id ends in its entity. The oracle errs on a fixed share of the pairs, and logs its questions.
ORACLE = """import sys, zlib
with open("asked", "a") as log:
    for line in sys.stdin:
        log.write(line)
        if line == "\\n":
            log.flush(), sys.stdout.flush()
            continue
        a, b = sorted(line.rstrip("\\n").split("\\t")[:2])
        wrong = zlib.crc32(f"{a} {b}".encode()) * 2654435761 % 1009 < 70
        print(int((a.split("_")[1] == b.split("_")[1]) != wrong))
"""
ASK = f"--exec '{sys.executable} -S ../oracle.py'"
TEXT = f"{ASK} --items ../people.csv --text name,street,town"
LINK = f"{ASK} --items ../left.csv --link ../right.csv --text name,street"
# The runs of one job share a folder.
JOBS = {
    "blind": [f"{ASK} --items ../large.csv --no-hints"],
    "blind, capped": [f"{ASK} --items ../large.csv --no-hints --budget 9000 --rounds 12"],
    "blind, simulated": ["--planted n=200000,k=20,zipf=1,error=0.2,strays=0.001"],
    "text": [TEXT + " --pass-columns"],
    "text, guessed": [f"{ASK} --items ../people.csv"],
    "text, from JSON": [f"{ASK} --items ../people.jsonl --text name,town"],
    "text, large clusters": [f"{ASK} --items ../large.csv --text name"],
    "text, a giant cluster": [f"{ASK} --items ../giant.csv --text name"],
    "text that says nothing": [f"{ASK} --items ../large.csv --text noise",
                               f"{ASK} --items ../people.csv --text noise --out other"],
    "a budget, then more": [TEXT + " --budget 200", TEXT + " --budget 900", TEXT + " --seed 2"],
    "rounds": [TEXT + " --rounds 6"],
    "k, worth and a goal": [TEXT + " -k 500", TEXT + " --worth 20 --out cheap",
                            TEXT + " --expected-errors 0.01 --out dear"],
    "vectors": [f"{ASK} --items ../people.csv --vectors ../vectors.csv"],
    "all hints": [TEXT + " --vectors ../vectors.csv --similar ../scores.csv"],
    "similar": [f"{ASK} --items ../people.csv --similar ../pairs.csv",
                f"{ASK} --items ../people.csv --similar ../scores.csv --out scored"],
    "candidates": [f"{ASK} --items ../people.csv --candidates ../scores.csv",
                   f"{ASK} --items ../people.csv --candidates ../pairs.csv --out unscored"],
    "tables": ["--table ../scores.csv", "--table ../scores.csv --budget 1500 --out capped",
               "--table ../scores.csv --one-to-one --out two", "--table ../dense.csv --out dense",
               "--table ../dense.csv --objective disagreements --out signed"],
    "link": [LINK + " --pass-columns"],
    "one-to-one": [LINK + " --one-to-one",
                   f"{ASK} --items ../people.csv --candidates ../scores.csv --one-to-one --out b"],
    "extend": [TEXT.replace("people", "earlier") + " --out old", TEXT + " --extend old"],
    "extend, blind": [f"{ASK} --items ../half.csv --no-hints --out old",
                      f"{ASK} --items ../large.csv --no-hints --extend old"],
    "known and certain": [TEXT + " --known ../known.csv", TEXT + " --certain ../certain.csv",
                          TEXT + " --certain ../certain.csv --out fresh"],
}


def write_inputs(folder):
    rng = random.Random(1)

    def word():
        return "".join(rng.choices("abcdefghijklmnop", k=6))

    def write(name, header, rows):
        (folder / name).write_text("\n".join([header, *(",".join(map(str, r)) for r in rows), ""]))

    def records(sizes):
        towns = [word() for _ in range(20)]
        rows = []
        for entity, size in enumerate(sizes):
            own = [word() for _ in range(4)] + [rng.choice(towns)]
            for _ in range(size):
                w = [word() if rng.random() < 0.15 else each for each in own]
                rows.append([f"r{len(rows)}_{entity}", f"{w[0]} {w[1]}", f"{w[2]} {w[3]}", w[4],
                             word()])
        rng.shuffle(rows)
        return rows

    def entity(row):
        return int(row[0].split("_")[1])

    header = "id,name,street,town,noise"
    people, large = records([1] * 400 + [2] * 150 + [5] * 40 + [40] * 4), records([200] * 5)
    pairs = records([2] * 200 + [1] * 100)
    left = list({entity(row): row for row in pairs}.values())
    for name, rows in dict(people=people, earlier=people[:850], large=large, half=large[:500],
                           giant=records([1500] + [2] * 100 + [1] * 300), left=left).items():
        write(name + ".csv", header, rows)
    write("right.csv", "id,street,name", [[r[0], r[2], r[1]] for r in pairs if r not in left])
    (folder / "people.jsonl").write_text("".join(
        f'{{"id": "{row[0]}", "town": "{row[3]}", "name": "{row[1]}"}}\n' for row in people))
    centres = [[rng.gauss(0, 1) for _ in range(12)] for _ in people]
    write("vectors.csv", "id," + ",".join(f"x{i}" for i in range(12)),
          [[row[0], *(round(x + rng.gauss(0, 0.4), 3) for x in centres[entity(row)])]
           for row in people])
    listed = [(a[0], b[0], entity(a) == entity(b)) for a, b in itertools.combinations(people, 2)
              if rng.random() < (0.6 if entity(a) == entity(b) else 0.003)]
    write("pairs.csv", "a,b", [row[:2] for row in listed])
    write("scores.csv", "a,b,score",
          [(a, b, round(rng.betavariate(2 + 4 * same, 6 - 4 * same), 3)) for a, b, same in listed])
    write("known.csv", "a,b,answer", [(a, b, int(same)) for a, b, same in rng.sample(listed, 300)])
    write("certain.csv", "a,b,answer", [(a, b, int(same)) for a, b, same in rng.sample(listed, 40)])
    write("dense.csv", "a,b,answer",
          [(a[0], b[0], int((entity(a) == entity(b)) != (rng.random() < 0.2)))
           for a, b in itertools.combinations(large[:120], 2)])
    (folder / "oracle.py").write_text(ORACLE)


def outputs(program, folder, runs):
    """The questions and the clusters after each run."""
    folder.mkdir()
    (folder / "asked").touch()
    found = {}
    for number, run in enumerate(runs, 1):
        words = shlex.split(run if "--out" in run else run + " --out run")
        ran = subprocess.run([program, "solve", *words], cwd=folder, capture_output=True, text=True)
        if ran.returncode != 0:
            sys.exit(f"{program} solve {run}\n{ran.stderr}")
        found[f"the questions of run {number}"] = (folder / "asked").read_bytes()
        found[f"the clusters of run {number}"] = (folder / words[words.index("--out") + 1]
                                                  / "clusters.csv").read_bytes()
    return found


def main():
    programs = [Path(name).resolve() for name in sys.argv[1:3]]
    failed = False
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as pool:
        write_inputs(Path(scratch))
        for number, (name, runs) in enumerate(JOBS.items()):
            folders = [Path(scratch, f"{side}{number}") for side in ("old", "new")]
            old, new = pool.map(outputs, programs, folders, [runs, runs])
            differing = [part for part in old if old[part] != new[part]]
            print(f"{name}: " + (f"DIFFERENT, first in {differing[0]}" if differing else "same"))
            failed |= bool(differing)
    sys.exit(failed)


if __name__ == "__main__":
    main()
