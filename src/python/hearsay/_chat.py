"""A language model as an oracle."""
import os
import threading
from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from ._errors import InputError, OracleError, Stop
from ._prompt import answer_of, messages
from ._server import Server
from ._usage import Ledger, Usage

#: Answers leave in order, so this many pairs a thread are under way while one is retried.
PAIRS_PER_THREAD = 4
TEMPLATE_TOKENS = 64  # the most that a server's chat template usually adds to the messages
BYTES_PER_TOKEN = 4  # for a server that does not count
EMPTY_REPLIES = 3  # in a row, after which a pair has no answer


class Chat:
    """Asks a model on an OpenAI-compatible server whether two records are the same.

    Pass it to `solve` as `same`. An outage raises `OracleError`, and a cap or a spent quota `Stop`;
    neither is ever taken for an answer.

    Args:
        url: The server's address, as in "http://localhost:8000/v1". There is no default.
        model: The model's name on that server.
        same: One sentence on when two records are the same.
        key_variable: The environment variable that holds the key, if the server wants one.
        concurrency: The requests under way at once.
        max_tokens: No request is sent that could take the input and output tokens past this.
        max_cost: The same for their cost, in the unit of the prices.
        input_price: Of a million input tokens.
        output_price: Of a million output tokens.
        usage_file: Keeps the counts, so that the caps hold over several runs.
        reply_tokens: The longest reply. A model that reasons needs far more than the default.
        extra: More fields for each request, as in {"reasoning_effort": "low"}.
        timeout: The seconds that one request may take.
        patience: The seconds for which a failing request is tried again.
    """

    def __init__(self, url: str, model: str, same: str, *, key_variable: str = "OPENAI_API_KEY",
                 concurrency: int = 8, max_tokens: float | None = None,
                 max_cost: float | None = None, input_price: float = 0, output_price: float = 0,
                 usage_file: str | os.PathLike[str] | None = None, reply_tokens: int = 16,
                 extra: Mapping[str, Any] | None = None, timeout: float = 60,
                 patience: float = 120) -> None:
        if not model.strip() or not same.strip():
            raise InputError("give the model's name, and a sentence on when two records are the "
                             "same, as in 'They describe one product.'")
        for name, value in [("concurrency", concurrency), ("reply tokens", reply_tokens),
                            ("timeout", timeout), ("most tokens", max_tokens),
                            ("most cost", max_cost)]:
            if value is not None and not value > 0:
                raise InputError(f"the {name} must be above 0, not {value}")
        if not (input_price >= 0 and output_price >= 0) or (max_cost and not input_price):
            raise InputError("give the input and output prices of a million tokens, from 0 up; a "
                             "cap on the cost needs them")
        self.model, self.same = model, same
        self.max_tokens, self.max_cost = max_tokens, max_cost
        self._prices = input_price, output_price
        self._reply_tokens = reply_tokens
        self._window = PAIRS_PER_THREAD * concurrency
        #: Each batch waits for its slowest request, which is little beside this many.
        self.least_batch = 2 * self._window
        self._server = Server(url, model, key_variable, reply_tokens, extra or {}, timeout,
                              patience)
        self._ledger = Ledger(usage_file)
        self._threads = ThreadPoolExecutor(concurrency, "hearsay-chat")

    def __repr__(self) -> str:
        return f"Chat(model={self.model!r}, same={self.same!r})"

    @property
    def usage(self) -> Usage:
        """The `requests`, `input_tokens` and `output_tokens` so far."""
        return self._ledger.total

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
        sent: deque[tuple[Future[float | None], Usage]] = deque()
        cancelled = threading.Event()
        try:
            for first, second in pairs:
                prompt = messages(self.same, first, second)
                # No token is shorter than a byte.
                size = sum(len(each["content"].encode(errors="replace")) for each in prompt)
                most = Usage(1, size + TEMPLATE_TOKENS, self._reply_tokens)
                while sent and (len(sent) >= self._window or self._passes_cap(most, sent)):
                    yield sent.popleft()[0].result()
                if cap := self._passes_cap(most, sent):
                    raise Stop(f"{self.describe_usage()}, and another request could pass the cap "
                               f"on {cap}; raise it to continue")
                sent.append((self._threads.submit(self._ask, prompt, size, cancelled), most))
            while sent:
                yield sent.popleft()[0].result()
        finally:
            cancelled.set()
            for request, _ in sent:
                request.cancel()

    def describe_usage(self) -> str:
        """The counts and the cost so far, as a phrase."""
        usage = self.usage
        return (f"{usage.requests:,} requests took {usage.input_tokens:,} input and "
                f"{usage.output_tokens:,} output tokens"
                + (f" and cost {self.cost:.4f}" if any(self._prices) else ""))

    def _cost_of(self, usage: Usage) -> float:
        return (usage.input_tokens * self._prices[0] + usage.output_tokens * self._prices[1]) / 1e6

    def _passes_cap(self, more: Usage,
                    sent: Iterable[tuple[Future[float | None], Usage]]) -> str | None:
        if self.max_tokens is None and self.max_cost is None:
            return None
        under_way = sum((most for request, most in sent if not request.done()), more)
        worst = under_way + self.usage
        if self.max_tokens and worst.input_tokens + worst.output_tokens > self.max_tokens:
            return "tokens"
        return "cost" if self.max_cost and self._cost_of(worst) > self.max_cost else None

    def _ask(self, prompt: list[dict[str, str]], size: int,
             cancelled: threading.Event) -> float | None:
        for _ in range(EMPTY_REPLIES):
            reply = self._server.complete(prompt, cancelled)
            if reply is None:
                return None
            self._count(reply.get("usage"), size)
            choice = reply["choices"][0]
            content = choice["message"].get("content") or ""
            answer = answer_of(choice, str(content))
            if answer is None and choice.get("finish_reason") == "length":
                raise OracleError(f"the model used all {self._reply_tokens} reply tokens before it "
                                  "said yes or no; allow more, if it is one that reasons")
            if (content or choice["message"].get("refusal")
                    or choice.get("finish_reason") == "content_filter"):
                return answer
        return None

    def _count(self, counted: Any, size: int) -> None:
        try:
            usage = Usage(1, int(counted["prompt_tokens"]), int(counted["completion_tokens"]))
        except (KeyError, TypeError, ValueError):
            usage = Usage(1, size // BYTES_PER_TOKEN, 1)
        self._ledger.add(usage)
