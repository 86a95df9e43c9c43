"""Tells a few records that a model will not judge from a model that judges none."""
import threading

from ._errors import OracleError
from ._prompt import Pair, key_of

# Pairs in a row without a verdict, and with no record in common: before any verdict, and after one.
MOST_AT_FIRST, MOST_LATER = 5, 10
MOST_GARBLED = 10  # replies in a row about several pairs; asking each again doubles their cost


class Silence:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._has_verdict = False
        self._records: set[str] = set()
        self._pairs = self._garbled = self._unanswered = 0
        self._example = ""

    def note_verdict(self, several: bool) -> None:
        with self._lock:
            self._has_verdict = True
            self._records, self._pairs = set(), 0
            self._garbled = 0 if several else self._garbled

    def note_garbled(self, said: str) -> None:
        with self._lock:
            self._garbled += 1
            if self._garbled >= MOST_GARBLED:
                self._garbled = 0
                raise OracleError(f"{MOST_GARBLED} replies in a row did not give each of their "
                                  f"pairs a verdict, such as {said!r}; ask one pair a request")

    def note_none(self, pair: Pair, said: str) -> None:
        """Raises OracleError if the cause cannot lie in a few records."""
        with self._lock:
            self._unanswered += 1
            self._example = said
            if self._records.isdisjoint(map(key_of, pair)):
                self._records.update(map(key_of, pair))
                self._pairs += 1
            if self._pairs < (MOST_LATER if self._has_verdict else MOST_AT_FIRST):
                return
            count, self._records, self._pairs = self._pairs, set(), 0
        raise OracleError(f"the model said neither yes nor no about {count} unrelated pairs in a "
                          f"row; the last reply was {said!r}. Check the model and the sentence on "
                          "what is the same, and allow more reply tokens if the replies are cut")

    def take_complaints(self) -> list[str]:
        with self._lock:
            count, self._unanswered = self._unanswered, 0
        return [f"the model gave no verdict on {count} pair(s); the last such reply was "
                f"{self._example!r}. Look at those records, which `hearsay answers` marks with ?"
                ] if count else []
