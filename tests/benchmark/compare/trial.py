"""Runs one method on one set:  trial.py METHOD FOLDER RESULTS ERRORS SEED

It prints a line of JSON for each point, so that a method which runs out of time keeps its first.
"""
import json
import resource
import sys
from pathlib import Path

import with_dedupe
import with_embeddings
import with_goldenmatch
import with_hearsay
import with_script
import with_splink
from dataset import Dataset
from faulty_judge import Judge

METHODS = {
    "embedding": with_embeddings.embedding,
    "hearsay": with_hearsay.by_text,
    "hearsay-vectors": with_hearsay.with_vectors,
    "script": with_script.script,
    "splink": with_splink.splink,
    "goldenmatch": with_goldenmatch.goldenmatch,
    "dedupe": with_dedupe.dedupe,
    "semhash": with_embeddings.semhash,
    "threshold": with_embeddings.threshold,
}


def main(method: str, folder: str, results: str, errors: str, seed: str) -> None:
    data = Dataset(Path(folder), Path(results))
    for point in METHODS[method](data, Judge(data, errors, int(seed))):
        megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
        print(json.dumps(point._asdict() | {"megabytes": megabytes}), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
