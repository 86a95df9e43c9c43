"""A language model as an oracle."""
import itertools
import os
import random
import threading
import time
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any

from ._concurrent import CALLS_PER_THREAD, Throttle, side_by_side
from ._errors import InputError, OracleError, Stop
from ._prompt import Messages, Pair, answers_of, as_record, messages, pack
from ._reply import CROWDED, Reply
from ._server import Busy, Refused, Server
from ._silence import Silence
from ._usage import BYTES_PER_TOKEN, CapReached, Ledger, Purse, Usage

FIRST_PAUSE, LONGEST_PAUSE = 0.1, 20.0  # seconds; one doubles toward the other
EMPTY_REPLIES = 3  # in a row, after which a pair has no answer
LINE_TOKENS, USUAL_LINE_TOKENS = 8, 3  # of a numbered verdict: the most allowed, and in a plan


def size_of(prompt: Messages) -> int:
    return sum(len(each["content"].encode(errors="replace")) for each in prompt)


class Chat:
    """Asks a model on an OpenAI-compatible server whether two records are the same.

    Pass it to `solve` as `same`. An outage raises `OracleError`, and a cap or a spent quota `Stop`;
    neither is ever taken for an answer.

    Args:
        url: The server's address, as in "http://localhost:8000/v1". There is no default.
        model: The model's name on that server.
        same: One sentence on when two records are the same.
        key_variable: The environment variable that holds the key. By default OPENAI_API_KEY goes
            to OpenAI, or to the server of OPENAI_BASE_URL, and no key to any other.
        concurrency: The requests under way at once.
        pairs_per_request: The pairs that share one instruction. Their records are sent once.
        max_tokens: No request is sent that could take the input and output tokens past this,
            either this object's or those of all runs in the run folder.
        max_cost: The same for their cost, in the unit of the prices.
        input_price: Of a million input tokens.
        output_price: Of a million output tokens.
        usage_file: Keeps the counts, so that the caps hold over several folders and scripts.
        reply_tokens: The longest reply. A model that reasons needs far more than the default.
        extra: More fields for each request, as in {"reasoning_effort": "low"}.
        timeout: The seconds that one request may take.
        patience: The seconds for which a failing request is tried again.
    """

    def __init__(self, url: str, model: str, same: str, *, key_variable: str | None = None,
                 concurrency: int = 8, max_tokens: float | None = None,
                 max_cost: float | None = None, input_price: float = 0,
                 output_price: float | None = None,
                 usage_file: str | os.PathLike[str] | None = None, reply_tokens: int = 16,
                 extra: Mapping[str, Any] | None = None, timeout: float = 60,
                 patience: float = 120, pairs_per_request: int = 1) -> None:
        if not model.strip() or not same.strip():
            raise InputError("give the model's name, and a sentence on when two records are the "
                             "same, as in 'They describe one product.'")
        for name, value in [("concurrency", concurrency), ("reply tokens", reply_tokens),
                            ("timeout", timeout), ("most tokens", max_tokens),
                            ("most cost", max_cost), ("pairs per request", pairs_per_request)]:
            if value is not None and not value > 0:
                raise InputError(f"the {name} must be above 0, not {value}")
        if not (input_price >= 0 and (output_price or 0) >= 0) or (
                max_cost and (not input_price or output_price is None)):
            raise InputError("give the input and output prices of a million tokens, from 0 up; a "
                             "cap on the cost needs both")
        self.model, self.same = model, same
        self.max_tokens, self.max_cost = max_tokens, max_cost
        self._prices = input_price, output_price or 0
        self.concurrency, self.pairs_per_request = int(concurrency), int(pairs_per_request)
        self.least_batch = CALLS_PER_THREAD * self.concurrency * self.pairs_per_request
        self._reply_tokens, self._patience = reply_tokens, patience
        self._connection = url, model, key_variable, dict(extra or {}), timeout
        self._usage_file = usage_file
        self._open(Usage())

    def _open(self, usage: Usage) -> None:
        """Makes what cannot pass to another process: connections and locks."""
        self._process = os.getpid()
        self._server = Server(*self._connection)
        self._silence = Silence()
        self._throttle = Throttle()
        self._purse = Purse(Ledger(self._usage_file))
        if self._usage_file is None:
            self._purse.ledger.add(usage)

    def __getstate__(self) -> tuple[dict[str, Any], Usage]:
        """Without the key, which a copy takes from its own environment."""
        return {name: value for name, value in vars(self).items()
                if name not in ("_server", "_silence", "_throttle", "_purse")}, self.usage

    def __setstate__(self, state: tuple[dict[str, Any], Usage]) -> None:
        vars(self).update(state[0])
        self._open(state[1])

    def __repr__(self) -> str:
        return f"Chat(model={self.model!r}, same={self.same!r})"

    @property
    def usage(self) -> Usage:
        """The `requests`, `input_tokens` and `output_tokens` so far."""
        return self._purse.total

    @property
    def cost(self) -> float:
        """Of the tokens so far."""
        return self._cost_of(self.usage)

    def __call__(self, first: Any, second: Any) -> float | None:
        """1, 0, a score between them, or None if the model gives no verdict."""
        [answer] = self.answers([(first, second)])
        return answer

    def answers(self, pairs: Iterable[tuple[Any, Any]]) -> Iterator[float | None]:
        """The answers in the pairs' order, from concurrent requests."""
        rest = iter(pairs)
        while batch := list(itertools.islice(rest, self.least_batch)):
            came: dict[int, float | None] = {}
            failure = None
            try:
                self._ask_all(batch, came.__setitem__)
            except (OracleError, Stop) as error:
                failure = error
            yield from map(came.get, itertools.takewhile(came.__contains__, itertools.count()))
            if failure is not None:
                raise failure

    def describe_usage(self) -> str:
        """The counts and the cost so far, as a phrase."""
        return self._describe(self.usage)

    def _describe(self, usage: Usage) -> str:
        return (f"{usage.requests:,} requests took {usage.input_tokens:,} input and "
                f"{usage.output_tokens:,} output tokens"
                + (f" and cost {self._cost_of(usage):.4f}" if any(self._prices) else ""))

    # The package's other modules use the next six too.

    def _traits(self) -> tuple[Any, ...]:
        """What decides its answers. A server's address and key may change from run to run."""
        return self.model, self.same, self._connection[3]

    def _describe_spending(self) -> str:
        return (f"cost {self.cost:.4f}, " if any(self._prices)
                else f"{self.usage.input_tokens + self.usage.output_tokens:,} tokens, ")

    def _take_complaints(self) -> list[str]:
        return self._silence.take_complaints()

    def _cost_of(self, usage: Usage) -> float:
        return (usage.input_tokens * self._prices[0] + usage.output_tokens * self._prices[1]) / 1e6

    def _likely_usage(self, items: Sequence[tuple[Any, Any]]) -> Usage:
        pairs = [(as_record(a), as_record(b)) for a, b in items]
        step = self.pairs_per_request
        sizes = [size_of(messages(self.same, pairs[first:first + step]))
                 for first in range(0, len(pairs), step)]
        return Usage(len(sizes), sum(sizes) // BYTES_PER_TOKEN, USUAL_LINE_TOKENS * len(pairs))

    def _ask_all(self, items: Sequence[tuple[Any, Any]], keep: Callable[[int, float | None], None],
                 tests: Sequence[Hashable] | None = None, concurrency: int | None = None,
                 wanted: Callable[[], bool] = lambda: True,
                 sending: Callable[[list[int]], None] = lambda places: None) -> None:
        """Calls keep(place, answer) as the answers come, from several threads. That a pair has none
        is passed on last, when it is sure that no outage was the cause. Requests are begun while
        they are `wanted`, and `sending` is told of the places that really go out."""
        if self._process != os.getpid():
            self._open(self.usage)
        pairs = [(as_record(a), as_record(b)) for a, b in items]
        requests = pack(pairs, tests or range(len(pairs)), self.pairs_per_request)
        cancelled = threading.Event()
        unanswered = []

        def ask(places: list[int]) -> None:
            asked = [pairs[place] for place in places]
            answers, said = self._judge(asked, cancelled, lambda: sending(places))
            if answers is not None:
                self._silence.note_verdict(len(places) > 1)
                for place, answer in zip(places, answers):
                    keep(place, answer)
            elif len(places) == 1:
                self._silence.note_none(asked[0], said)
                unanswered.append(places[0])
            else:
                for place in itertools.takewhile(lambda _: not cancelled.is_set(), places):
                    ask([place])

        side_by_side(lambda number: ask(requests[number]) if wanted() else None, len(requests),
                     concurrency or self.concurrency, cancelled)
        for place in unanswered:
            keep(place, None)

    def _judge(self, pairs: list[Pair], cancelled: threading.Event,
               sending: Callable[[], None]) -> tuple[list[float] | None, str]:
        """The answers if the reply gives them all, and what was said."""
        prompt = messages(self.same, pairs)
        reply_tokens = self._reply_tokens + LINE_TOKENS * (len(pairs) - 1)
        for _ in range(EMPTY_REPLIES):
            reply = self._complete_or_refuse(
                prompt, lambda sent: self._complete(sent, reply_tokens, cancelled, sending))
            if reply.refusal is not None:
                return None, self._server.safe(str(reply.refusal))
            if reply.cut_short and not reply.text:
                raise OracleError(f"the model used all {reply_tokens} reply tokens before it said "
                                  "yes or no; allow more, if it is one that reasons")
            if reply.text:
                break
        answers = answers_of(reply.text, reply.tokens, len(pairs))
        if answers is None and len(pairs) > 1:
            self._silence.note_garbled(self._server.safe(reply.text))
        return answers, self._server.safe(reply.text)

    def _complete_or_refuse(self, prompt: Messages, complete: Callable[[Messages], Reply]) -> Reply:
        """A refusal in unknown words is about the records if the server takes a harmless pair
        just before it refuses them again."""
        try:
            return complete(prompt)
        except Refused:
            complete(messages(self.same, [("a", "a")]))
        try:
            return complete(prompt)
        except Refused as refusal:
            return Reply(refusal=str(refusal))

    def _complete(self, prompt: Messages, reply_tokens: int, cancelled: threading.Event,
                  sending: Callable[[], None]) -> Reply:
        patience, pause = self._patience, FIRST_PAUSE
        while True:
            with self._throttle.turn() as crowded:
                begun = time.monotonic()
                try:
                    return self._attempt(prompt, reply_tokens, sending)
                except CapReached as cap:
                    raise Stop(f"{self._describe(cap.args[1])}, and another request could pass the "
                               f"cap on {cap.args[0]}; raise it to continue") from None
                except Busy as busy:
                    why, wait = str(busy), max(busy.pause, pause * random.uniform(0.5, 1))
                    if CROWDED.search(why):
                        crowded()
            pause = min(2 * pause, LONGEST_PAUSE)
            patience -= time.monotonic() - begun + wait
            if patience < 0 or cancelled.wait(wait):
                raise OracleError(f"{self._server.name} gave no answer within {self._patience:g} "
                                  f"seconds ({self._server.safe(why)}); run again once it works")

    def _attempt(self, prompt: Messages, reply_tokens: int, sending: Callable[[], None]) -> Reply:
        size = size_of(prompt)
        capped = self.max_tokens is not None or self.max_cost is not None
        with self._purse.reserve(size, reply_tokens, self._passed_cap if capped else None) as bill:
            sending()
            try:
                reply, usage = self._server.complete(prompt, reply_tokens)
            except Busy as busy:
                bill.usage = bill.usage if busy.lost else busy.usage or Usage()
                raise
            except (OracleError, Stop):
                bill.usage = Usage()
                raise
            bill.usage = usage or Usage(1, size // BYTES_PER_TOKEN, reply_tokens if reply.cut_short
                                        else 1 + len(reply.text) // BYTES_PER_TOKEN)
        return reply

    def _passed_cap(self, usage: Usage) -> str | None:
        if self.max_tokens and usage.input_tokens + usage.output_tokens > self.max_tokens:
            return "tokens"
        return "cost" if self.max_cost and self._cost_of(usage) > self.max_cost else None
