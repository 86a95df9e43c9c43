"""Splink, trained without labels as its tutorial does: u by sampling, and then m by EM.

Columns of people get the comparisons of its library. Splink is not meant for a column of free
text, so such a column is compared by its spelling and by its shared words, and blocked on its
rarest words.
"""
import collections
import contextlib
import itertools
import logging
from collections.abc import Iterator
from typing import Any

from dataset import Dataset, Point, words_of
from faulty_judge import Judge

PERSONAL_NAMES = ("first", "last", "first_name", "given_name", "surname")
LEAST_FILLED = 0.05  # of a column; it fails on one that looks empty in its sample
RARE_WORDS = 3  # of a record, on which it is blocked
LARGEST_BLOCK = 300  # records that share a value; more would give too many pairs
SHARED_WORDS = [0.8, 0.6, 0.4, 0.2]  # levels of the Jaccard index
MOST_RULES = 4  # under which EM is tried
MOST_BLOCKINGS = 12  # for the predictions; a wide table has a hundred pairs of columns
TUTORIAL_CHANCE = 0.95  # at which its tutorial clusters
SAMPLED_PAIRS = 3e6
GUESSED_RECALL = 0.5  # of the strict rule, from which the share of matches is estimated


def comparison_of(column: str, name: str) -> Any:
    import splink.comparison_level_library as levels
    import splink.comparison_library as library

    if "birth" in name or name == "born":
        return library.DamerauLevenshteinAtThresholds(column, [1, 2])
    if "email" in name:
        return library.EmailComparison(column)
    if name in PERSONAL_NAMES:
        return library.NameComparison(column)
    left, right = f"{column}_words_l", f"{column}_words_r"
    shared = f"len(list_intersect({left}, {right}))"
    jaccard = f"{shared} / (len({left}) + len({right}) - {shared})"
    most, *fewer = (levels.CustomLevel(f"{jaccard} >= {level}") for level in SHARED_WORDS)
    return library.CustomComparison(
        [levels.NullLevel(column), levels.ExactMatchLevel(column, term_frequency_adjustments=True),
         most, levels.JaroWinklerLevel(column, 0.92), *fewer, levels.ElseLevel()], column)


def splink(data: Dataset, judge: Judge) -> Iterator[Point]:
    import pandas
    import splink.comparison_library as library
    from splink import DuckDBAPI, Linker, SettingsCreator, block_on
    from splink.internals.exceptions import EMTrainingException

    table: dict[str, list[Any]] = {"unique_id": list(range(len(data)))}
    filled = data.frame.loc[:, (data.frame != "").mean() >= LEAST_FILLED]
    columns = [f"c{place}" for place in range(filled.shape[1])]
    for column, (name, cells) in zip(columns, filled.items()):
        table[column] = [(cell if "email" in name else " ".join(words_of(cell))) or None
                         for cell in cells]
        table[f"{column}_words"] = [sorted(set(words_of(cell))) for cell in cells]
    words = [set(words_of(text)) for text in data.texts]
    holders = collections.Counter(itertools.chain.from_iterable(words))
    table["rare"] = [sorted((word for word in own if 1 < holders[word] <= LARGEST_BLOCK),
                            key=lambda word: (holders[word], word))[:RARE_WORDS] for own in words]
    table["rarest"] = [rare[0] if rare else None for rare in table["rare"]]
    table["first"] = [" ".join(words_of(text)[:RARE_WORDS]) or None for text in data.texts]

    def is_selective(*keys: str) -> bool:
        blocks = collections.Counter(key for key in zip(*(table[key] for key in keys)) if all(key))
        return max(blocks.values(), default=0) <= LARGEST_BLOCK

    rules = [block_on(*keys) for count in (1, 2) for keys in itertools.combinations(columns, count)
             if is_selective(*keys) and (count == 1 or not any(map(is_selective, keys)))]
    rules = rules[:MOST_BLOCKINGS]
    comparisons = list(map(comparison_of, columns, filled.columns))
    if len(columns) == 1:  # EM needs more than one comparison
        comparisons.append(library.ArrayIntersectAtSizes("rare", [3, 2, 1]))
    settings = SettingsCreator(
        link_type="dedupe_only", comparisons=comparisons, retain_matching_columns=False,
        blocking_rules_to_generate_predictions=[
            *rules, block_on("rare", arrays_to_explode=["rare"])])
    frame, database = pandas.DataFrame(table), DuckDBAPI()
    linker = Linker(database.register(frame), settings, log_level=logging.ERROR)
    linker.training.estimate_probability_two_random_records_match(
        [block_on("rarest", "first")], GUESSED_RECALL)
    linker.training.estimate_u_using_random_sampling(SAMPLED_PAIRS, judge.seed)

    sampled, preparing = linker.misc.save_model_to_json(), judge.clock()

    def train_and_predict(sessions: list[Any], is_default: bool = False) -> Point:
        start, own = judge.clock(), DuckDBAPI()
        model = Linker(own.register(frame), sampled, log_level=logging.ERROR)
        for rule in sessions:
            # No pair meets the rule, or a probability underflows.
            with contextlib.suppress(EMTrainingException, ValueError):
                model.training.estimate_parameters_using_expectation_maximisation(rule)
        pairs = model.inference.predict(warning_mode="never").as_pandas_dataframe()
        seconds = preparing + judge.clock() - start
        a, b, weights, chances = (pairs[name].to_numpy() for name in (
            "unique_id_l", "unique_id_r", "match_weight", "match_probability"))
        joined = chances >= TUTORIAL_CHANCE
        f1 = (data.f1_of_components(a[joined], b[joined]) if is_default
              else data.f1_at_best_threshold(a, b, weights))
        return Point(0, f1, seconds, is_default=is_default)

    own_rules = rules[:MOST_RULES] if len(columns) > 1 else []
    yield train_and_predict([*own_rules, block_on("rarest")][:2], is_default=True)
    # Under the wrong rule, EM takes a household or an album for a match. So for its best, the truth
    # picks the rules: none, each one alone, and then the two best together.
    yield train_and_predict([])
    tried = []
    for rule in [block_on("rarest"), *own_rules]:
        tried.append((train_and_predict([rule]), rule))
        yield tried[-1][0]
    if len(tried) > 1:
        yield train_and_predict([rule for _, rule in sorted(tried, key=lambda x: -x[0].f1)[:2]])
