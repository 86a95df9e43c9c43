"""Splink on made-up people, with no labels:  splink_people.py FOLDER THREADS OUT

It writes OUT/THRESHOLD.csv, and prints the seconds and bytes from the list to the first of those.
"""
import json
import logging
import resource
import sys
import time

import duckdb
import splink.comparison_library as library
from splink import DuckDBAPI, Linker, SettingsCreator, block_on

THRESHOLDS = [0.9, 0.99, 0.999, 0.9999]
BLOCKS = ["street", "last postcode", "first last", "born first", "born last", "born town",
          "born postcode"]


def main(folder: str, threads: int, out: str) -> None:
    start = time.perf_counter()
    connection = duckdb.connect(config={"threads": threads})
    database = DuckDBAPI(connection)
    people = connection.read_csv(f"{folder}/items.csv", all_varchar=True).to_arrow_table()
    settings = SettingsCreator(
        link_type="dedupe_only", unique_id_column_name="id", retain_matching_columns=False,
        # With the town and the postcode too, it takes a household for one person.
        comparisons=[library.NameComparison("first"), library.NameComparison("last"),
                     library.DamerauLevenshteinAtThresholds("born", [1]),
                     library.LevenshteinAtThresholds("street", [1])],
        blocking_rules_to_generate_predictions=[block_on(*block.split()) for block in BLOCKS])
    linker = Linker(database.register(people), settings, log_level=logging.ERROR)
    training = linker.training
    training.estimate_probability_two_random_records_match([block_on("first", "last", "born")], 0.4)
    training.estimate_u_using_random_sampling(1e7, 1)
    for block in "first born", "last born", "first street":
        training.estimate_parameters_using_expectation_maximisation(block_on(*block.split()))
    pairs = linker.inference.predict(threshold_match_probability=THRESHOLDS[0],
                                     warning_mode="never")
    for threshold in THRESHOLDS:
        found = linker.clustering.cluster_pairwise_predictions_at_threshold(
            pairs, threshold).as_pandas_dataframe()
        if threshold == THRESHOLDS[0]:
            peak = 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
            print(json.dumps({"wall": time.perf_counter() - start, "peak_memory": peak}))
        found[["id", "cluster_id"]].to_csv(f"{out}/{threshold}.csv", index=False,
                                           header=["item", "cluster"])


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]), sys.argv[3])
