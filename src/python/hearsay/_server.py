"""Requests to an OpenAI-compatible chat server, with all that can go wrong on the way."""
import email.utils
import json
import os
import random
import threading
import time
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from ._errors import InputError, OracleError, Stop

if TYPE_CHECKING:
    import httpx

FIRST_PAUSE, LONGEST_PAUSE = 0.1, 20.0  # seconds; one doubles toward the other
RIVAL_TOKENS = 5  # enough for the spellings of both words, and within every server's limit
TRANSIENT = {408, 409, 429}  # and all from 500 on
REFUSED = {400, 413, 422}
#: Errors about one pair, which asking again would not change.
UNANSWERABLE = ("context_length", "context length", "context size", "content_filter",
                "content_policy", "string_above_max_length")
REMEDIES = {401: "check the key in ${key}", 403: "check that the key in ${key} may use this model",
            404: "check the address, which usually ends in /v1, and the model's name"}
LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Busy(Exception):
    """The request may well succeed later."""

    def __init__(self, why: str, pause: float = 0) -> None:
        super().__init__(why)
        self.pause = pause


def seconds_to_wait(headers: Mapping[str, str]) -> float:
    """Retry-After is a number of seconds, or a date."""
    value = headers.get("retry-after", "0")
    try:
        return max(0.0, float(value))
    except ValueError:
        date = email.utils.parsedate_tz(value)
        return 0 if date is None else max(0.0, email.utils.mktime_tz(date) - time.time())


def endpoint(url: str) -> str:
    try:
        parts = urlsplit(url)
        valid = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
    except ValueError:
        valid = False
    if valid and (parts.username or parts.password):
        raise InputError("the address holds a user or a password, which would be written to the "
                         "journal; put the key in the environment")
    if not valid:
        raise InputError(f"the address is {url!r}; give the server's as http://HOST:PORT/v1")
    path = parts.path.rstrip("/").removesuffix("/chat/completions")
    return parts._replace(path=(path or "/v1") + "/chat/completions").geturl()


class Server:
    def __init__(self, url: str, model: str, key_variable: str, reply_tokens: int,
                 extra: Mapping[str, Any], timeout: float, patience: float) -> None:
        import httpx  # which takes a while, and only a chat needs

        self._url = endpoint(url)
        self._key_variable = key_variable
        self._key = os.environ.get(key_variable, "").strip()
        if not (self._key.isascii() and self._key.isprintable()):
            raise InputError(f"${key_variable} holds letters that no key has; set it again")
        self._timeout = timeout
        self._patience = patience
        self._tls = httpx.create_ssl_context()
        self._local = threading.local()
        self._parameters: dict[str, Any] = {
            "model": model, "temperature": 0, "max_tokens": reply_tokens, "logprobs": True,
            "top_logprobs": RIVAL_TOKENS}
        self._extra = dict(extra)

    def complete(self, messages: list[dict[str, str]],
                 cancelled: threading.Event) -> dict[str, Any] | None:
        """The server's reply, which has a message; or None if it cannot take this pair."""
        deadline = time.monotonic() + self._patience
        pause = FIRST_PAUSE
        while True:
            try:
                return self._try(messages)
            except Busy as busy:
                wait = max(busy.pause, pause * random.uniform(0.5, 1))
                pause = min(2 * pause, LONGEST_PAUSE)
                if time.monotonic() + wait > deadline or cancelled.wait(wait):
                    raise OracleError(
                        f"{self._url} gave no answer within {self._patience:g} seconds "
                        f"({self._safe(str(busy))}); run again once it works") from None

    def _try(self, messages: list[dict[str, str]]) -> dict[str, Any] | None:
        parameters = self._parameters
        response = self._post(parameters | self._extra | {"messages": messages})
        status = response.status_code
        if status == 200:
            try:
                reply: dict[str, Any] = response.json()
                if isinstance(reply["choices"][0]["message"], dict):
                    return reply
            except (ValueError, LookupError, TypeError):
                pass
        text = response.text
        said = f"status {status}: {self._safe(text)}"
        if status == 402 or "insufficient_quota" in text:
            raise Stop(f"the quota is spent ({said}); add to it, and run again")
        if status == 200 or status in TRANSIENT or status >= 500:
            raise Busy(said, seconds_to_wait(response.headers))
        if status in REFUSED and any(sign in text for sign in UNANSWERABLE):
            return None
        if status in (*REFUSED, 403) and self._give_way(parameters, text):
            return self._try(messages)
        remedy = REMEDIES.get(status, "check the address, the model and the extra parameters")
        raise OracleError(f"{self._url} refused ({said}); {remedy.format(key=self._key_variable)}")

    def _give_way(self, sent: dict[str, Any], complaint: str) -> bool:
        """Servers differ in what they take, so a parameter that is refused is left out."""
        kept = dict(sent)
        if "max_tokens" in complaint and "max_tokens" in kept:
            kept["max_completion_tokens"] = kept.pop("max_tokens")
        for name in ("temperature", "logprobs"):
            if name in complaint:
                kept = {key: value for key, value in kept.items() if name not in key}
        if self._parameters is sent:
            self._parameters = kept
        return kept != sent

    def _post(self, body: dict[str, Any]) -> "httpx.Response":
        import httpx

        # A pool that many threads share spends its time on its lock.
        if not hasattr(self._local, "client"):
            headers = {"Content-Type": "application/json"}
            if self._key:
                headers["Authorization"] = f"Bearer {self._key}"
            self._local.client = httpx.Client(
                headers=headers, timeout=self._timeout, verify=self._tls,
                trust_env=urlsplit(self._url).hostname not in LOOPBACK)
        content = json.dumps(body, ensure_ascii=False).encode(errors="replace")
        client: httpx.Client = self._local.client
        try:
            return client.post(self._url, content=content)
        except httpx.HTTPError as error:
            raise Busy(f"{type(error).__name__}: {error}") from None

    def _safe(self, text: str) -> str:
        """One short line, without the key, which some servers repeat."""
        return " ".join((text.replace(self._key, "[key]") if self._key else text).split())[:300]
