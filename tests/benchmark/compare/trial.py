"""Runs one method on one set:  trial.py METHOD FOLDER RESULTS ERRORS SEED

It prints a line of JSON for each point, so that a method which runs out of time keeps its first.
"""
import json
import resource
import sys
from pathlib import Path

import with_dedupe
import with_embeddings
import with_hearsay
import with_script
import with_splink
from dataset import Dataset
from faulty_judge import Judge

METHODS = {
    "embedding": with_embeddings.embedding,
    "hearsay": with_hearsay.by_text,
    "hearsay-vectors": with_hearsay.by_vectors,
    "hearsay-both": with_hearsay.by_both,
    "script": with_script.script,
    "script-vectors": with_script.script_with_vectors,
    "splink": with_splink.splink,
    "dedupe": with_dedupe.dedupe,
    "semhash": with_embeddings.semhash,
    "threshold": with_embeddings.threshold,
}


def main(method: str, folder: str, results: str, errors: str, seed: str) -> None:
    data = Dataset(Path(folder), Path(results))
    for point in METHODS[method](data, Judge(data, errors, int(seed))):
        print(json.dumps({"questions": point.questions / len(data), "f1": point.f1,
                          "seconds": point.seconds, "records": len(data), "budget": point.budget,
                          "megabytes": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000}),
              flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
