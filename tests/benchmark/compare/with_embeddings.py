"""Sentence embeddings with a threshold, alone and inside semhash. Neither asks a question.

semhash's own model, potion-base-8M, is not used: both get the larger all-MiniLM-L6-v2.
"""
import time
from collections.abc import Iterator

import numpy as np
from dataset import Array, Dataset, Point
from faulty_judge import Judge

MODEL = "Xenova/all-MiniLM-L6-v2"  # the ONNX export of sentence-transformers' model
MOST_TOKENS, TEXTS_PER_BATCH, ROWS_PER_BLOCK = 256, 64, 256
NEIGHBOURS = 12
SEMHASH_THRESHOLDS, SEMHASH_DEFAULT = np.arange(60, 100, 2) / 100, 0.9


def embed(texts: list[str]) -> Array:
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    tokenizer.enable_truncation(MOST_TOKENS)
    tokenizer.enable_padding()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    model = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options)
    order = np.argsort([len(text) for text in texts])  # so that a batch needs little padding
    parts = []
    for first in range(0, len(texts), TEXTS_PER_BATCH):
        batch = tokenizer.encode_batch([texts[i] for i in order[first:first + TEXTS_PER_BATCH]])
        ids = np.array([text.ids for text in batch])
        mask = np.array([text.attention_mask for text in batch])
        states = model.run(None, {"input_ids": ids, "attention_mask": mask,
                                  "token_type_ids": np.zeros_like(ids)})[0]
        parts.append((states * mask[:, :, None]).sum(1).astype(np.float32))
    vectors: Array = np.vstack(parts)[np.argsort(order)]
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors


def vectors_of(data: Dataset) -> Array:
    """They are made once, and their time is reported apart from that of the methods."""
    path = data.results / "vectors.npy"
    if not path.exists():
        np.save(path, embed(data.texts))
    vectors: Array = np.load(path)
    return vectors


def nearest_by_vectors(data: Dataset) -> tuple[Array, Array]:
    """Each record's nearest and their cosines, by brute force."""
    vectors = vectors_of(data)
    near, cosines = [], []
    for first in range(0, len(data), ROWS_PER_BLOCK):
        block = vectors[first:first + ROWS_PER_BLOCK] @ vectors.T
        np.fill_diagonal(block[:, first:], -1)
        near.append(np.argpartition(block, -NEIGHBOURS)[:, -NEIGHBOURS:].copy())
        cosines.append(np.take_along_axis(block, near[-1], 1))
    return np.vstack(near), np.vstack(cosines)


def embedding(data: Dataset, judge: Judge) -> Iterator[Point]:
    """Only the cost of the vectors."""
    start = time.process_time()
    vectors_of(data)
    yield Point(0, 0, time.process_time() - start)


def threshold(data: Dataset, judge: Judge) -> Iterator[Point]:
    near, cosines = nearest_by_vectors(data)
    seconds = judge.clock()
    holders = np.repeat(np.arange(len(data)), NEIGHBOURS)
    yield Point(0, data.f1_at_best_threshold(holders, near.ravel(), cosines.ravel()), seconds)


def semhash(data: Dataset, judge: Judge) -> Iterator[Point]:
    from semhash import SemHash

    records = [{"text": text, "place": str(place)} for place, text in enumerate(data.texts)]
    index = SemHash.from_embeddings(vectors_of(data), records, None, columns=["text"])
    result = index.self_deduplicate(float(SEMHASH_THRESHOLDS[0]))
    seconds = judge.clock()
    for level in SEMHASH_THRESHOLDS.tolist():
        result.rethreshold(level)
        labels = list(range(len(data)))
        for duplicate in result.filtered:
            labels[int(duplicate.record["place"])] = int(duplicate.duplicate_of["place"])
        yield Point(0, data.f1(labels), seconds, is_default=level == SEMHASH_DEFAULT)
