"""Requests to an OpenAI-compatible chat server, with all that can go wrong on the way."""
import email.utils
import json
import os
import time
import weakref
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit

from ._errors import InputError, OracleError, Stop
from ._prompt import Messages
from ._reply import (NO_CREDIT, NO_ROOM_TO_REPLY, OVER_THE_RATE, UNANSWERABLE, Reply,
                     error_code_of, reply_of, usage_of)
from ._usage import Usage

if TYPE_CHECKING:
    import httpx

RIVAL_TOKENS = 5  # enough for the spellings of both words, and within every server's limit
TRANSIENT = {408, 409, 429}  # and all from 500 on
REFUSED = {400, 403, 413, 422}
REMEDIES = {401: "{key}", 403: "{key}, and that it may use this model",
            404: "check the address, which usually ends in /v1, and the model's name"}
OPENAI_URL, OPENAI_KEY = "https://api.openai.com", "OPENAI_API_KEY"
LOOPBACK = ("localhost", "127.0.0.1", "::1")


class Busy(Exception):
    """The request may well succeed later. `usage` is what the server counted for it all the same,
    and one that is `lost` may have been served and billed without a word."""

    def __init__(self, why: str, pause: float = 0, usage: Usage | None = None,
                 lost: bool = False) -> None:
        super().__init__(why)
        self.pause, self.usage, self.lost = pause, usage, lost


class Refused(OracleError):
    """For a cause that may lie in the request's records, or in all requests."""


def seconds_to_wait(headers: Mapping[str, str]) -> float:
    """Retry-After is a number of seconds, or a date."""
    value = headers.get("retry-after", "0")
    try:
        return max(0.0, float(headers.get("retry-after-ms", 0)) / 1000 or float(value))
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
        raise InputError("the address holds a user or a password; put the key in the environment")
    if not valid:
        raise InputError(f"the address is {url!r}; give the server's as http://HOST:PORT/v1")
    path = parts.path.rstrip("/").removesuffix("/chat/completions")
    return parts._replace(path=(path or "/v1") + "/chat/completions").geturl()


def is_meant_for_openai_key(url: str) -> bool:
    return urlsplit(url)[:2] in (urlsplit(OPENAI_URL)[:2],
                                 urlsplit(os.environ.get("OPENAI_BASE_URL", ""))[:2])


class Server:
    def __init__(self, url: str, model: str, key_variable: str | None, extra: Mapping[str, Any],
                 timeout: float) -> None:
        import httpx  # which takes a while, and only a chat needs

        self.url = endpoint(url)
        #: For messages, without the query, which may hold a key.
        self.name = self.url.partition("?")[0]
        if key_variable is None and is_meant_for_openai_key(self.url):
            key_variable = OPENAI_KEY
        self._key_remedy = (f"check the key in ${key_variable}" if key_variable else
                            "no key was sent, so name its environment variable with key_variable "
                            "or --key-variable")
        self._key = os.environ.get(key_variable or "", "").strip()
        if not (self._key.isascii() and self._key.isprintable()):
            raise InputError(f"${key_variable} holds letters that no key has; set it again")
        self._timeout = timeout
        self._tls = httpx.create_ssl_context()
        #: A pool that many threads share spends its time on its lock, so each takes a client.
        self._idle_clients: list[httpx.Client] = []
        self._parameters: dict[str, Any] = {
            "model": model, "temperature": 0, "max_tokens": None, "logprobs": True,
            "top_logprobs": RIVAL_TOKENS}
        self._extra = dict(extra)

    def complete(self, messages: Messages, reply_tokens: int) -> tuple[Reply, Usage | None]:
        """One attempt. The usage is None if the server gave a completion and no counts."""
        parameters = self._parameters
        response = self._post({name: reply_tokens if name.startswith("max_") else value
                               for name, value in parameters.items()}
                              | self._extra | {"messages": messages})
        status, text = response.status_code, response.text
        try:
            body = response.json()
        except ValueError:
            body = None
        if status == 200 and (reply := reply_of(body)):
            return reply, usage_of(body)
        status = status if status != 200 else error_code_of(body) or status
        said = f"status {status}: {self.safe(text)}"
        if status == 402 or NO_CREDIT.search(text):
            raise Stop(f"the quota is spent ({said}); add to it, and run again")
        if NO_ROOM_TO_REPLY.search(text):
            return Reply(cut_short=True), usage_of(body)
        if status == 429 and OVER_THE_RATE.search(text):
            return Reply(refusal=said), Usage()
        if status == 200 or status in TRANSIENT or status >= 500:
            raise Busy(said, seconds_to_wait(response.headers), usage_of(body))
        if status == 413 or (status in REFUSED and UNANSWERABLE.search(text)):
            return Reply(refusal=said), Usage()
        if status in REFUSED and self._give_way(parameters, text):
            return self.complete(messages, reply_tokens)
        remedy = REMEDIES.get(status, "check the address, the model and the extra parameters")
        raise (Refused if status in REFUSED else OracleError)(
            f"{self.name} refused ({said}); {remedy.format(key=self._key_remedy)}")

    def safe(self, text: str) -> str:
        """One short line, without the key, which some servers repeat."""
        return " ".join((text.replace(self._key, "[key]") if self._key else text).split())[:300]

    def _give_way(self, sent: dict[str, Any], complaint: str) -> bool:
        """Servers differ in what they take, so a parameter that is refused is left out."""
        kept = dict(sent)
        if "max_tokens" in complaint and "max_tokens" in kept:
            kept["max_completion_tokens"] = kept.pop("max_tokens")
        for name in ("temperature", "logprobs"):
            if name in complaint.lower():
                kept = {key: value for key, value in kept.items() if name not in key}
        if self._parameters is sent:
            self._parameters = kept
        return kept != sent

    def _post(self, body: dict[str, Any]) -> "httpx.Response":
        import httpx

        try:
            client = self._idle_clients.pop()
        except IndexError:
            address = urlsplit(self.url)
            headers = {"Content-Type": "application/json"}
            if self._key:
                headers["Authorization"] = f"Bearer {self._key}"
            if self._key and "/openai/deployments/" in address.path:  # Azure's older route
                headers["api-key"] = self._key
            client = httpx.Client(headers=headers, timeout=self._timeout, verify=self._tls,
                                  trust_env=address.hostname not in LOOPBACK)
            weakref.finalize(self, client.close).atexit = False
        try:
            # httpx times each read, and some servers send blank lines while a request waits.
            deadline = time.monotonic() + self._timeout
            content = json.dumps(body, ensure_ascii=False).encode(errors="replace")
            with client.stream("POST", self.url, content=content) as response:
                parts = []
                for part in response.iter_raw():
                    if time.monotonic() > deadline:
                        raise httpx.ReadTimeout("timed out")
                    parts.append(part)
            return httpx.Response(response.status_code, headers=response.headers,
                                  content=b"".join(parts))
        except httpx.HTTPError as error:
            raise Busy(f"{type(error).__name__}: {error}",
                       lost=isinstance(error, httpx.ReadTimeout)) from None
        finally:
            self._idle_clients.append(client)
