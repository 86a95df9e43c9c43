"""The shapes in which chat servers reply, count and refuse. docs/chat.md says whose each one is."""
import re
from dataclasses import dataclass
from typing import Any

from ._usage import Usage

THOUGHTS = re.compile(r"\A.*(?:</think(?:ing)?>|</thought>|\[/THINK\]|final<\|message\|>)", re.S)
OPEN_THOUGHT = re.compile(r"\s*(?:<think|<thought>|\[THINK\]|<\|channel\|>)")
# Finish reasons.
BROKEN_OFF = re.compile(r"error|abort|insufficient_system_resource")
FILTERED = re.compile(r"content_filter|refusal|safety|prohibited|recitation|sensitive", re.I)
CUT_SHORT = re.compile(r"length|max_tokens", re.I)
#: Errors about a request's records, which asking again would not change.
UNANSWERABLE = re.compile(
    r"context.(?:length|size|limit|window)|too (?:long|large)|prompt length|input token count|"
    r"string_above_max_length|content.(?:filter|policy|exists risk)|invalid_prompt|flagged", re.I)
NO_CREDIT = re.compile(r"insufficient.(?:quota|balance|credits)|credit balance|budget.exceeded|"
                       r"available credits|spending limit|specified [\w ]*usage limit", re.I)
#: A request that alone exceeds the limit on the rate.
OVER_THE_RATE = re.compile(r"request too large", re.I)
NO_ROOM_TO_REPLY = re.compile(r"max_tokens or model output limit was reached", re.I)
#: Requests that fit one at a time have filled a context that they share.
CROWDED = re.compile(r"context size has been exceeded", re.I)


@dataclass(frozen=True)
class Reply:
    text: str = ""  #: without the model's thoughts
    tokens: Any = None  #: with their chances, if the server gave them
    refusal: str | None = None  #: why the server or the model would not take these records
    cut_short: bool = False


def usage_of(body: Any) -> Usage | None:
    """Some servers count a model's reasoning in the total alone, or only in the details."""
    try:
        counts = body["usage"]
        inputs = int(counts.get("prompt_tokens", counts.get("input_tokens")))
        outputs = int(counts.get("completion_tokens", counts.get("output_tokens")) or 0)
        details = counts.get("completion_tokens_details") or {}
        reasoning = int(details.get("reasoning_tokens") or 0)
        total = int(counts.get("total_tokens") or 0)
    except (KeyError, TypeError, ValueError, AttributeError):
        return None
    if reasoning > outputs:
        outputs += reasoning
    return Usage(1, inputs, max(outputs, total - inputs)) if inputs + outputs + total > 0 else None


def error_code_of(body: Any) -> int | None:
    """A router may send an error with status 200, and the real status within it."""
    try:
        return int((body.get("error") or body["choices"][0]["error"])["code"])
    except (LookupError, TypeError, ValueError, AttributeError):
        return None


def reply_of(body: Any) -> Reply | None:
    """None if it is no completion, or one that the server broke off."""
    try:
        choice = body["choices"][0]
        finish = str(choice.get("finish_reason"))
        if FILTERED.search(finish):
            return Reply(refusal=finish)
        message = choice["message"]
        content = message.get("content") or ""
        if isinstance(content, list):
            content = "".join(part["text"] for part in content if part.get("type") == "text")
        text = THOUGHTS.sub("", content).strip()
        logprobs = choice.get("logprobs")
    except (LookupError, TypeError, AttributeError):
        return None
    if BROKEN_OFF.search(finish):
        return None
    return Reply("" if OPEN_THOUGHT.match(text) else text,
                 logprobs.get("content") if isinstance(logprobs, dict) else None,
                 message.get("refusal") or None, bool(CUT_SHORT.search(finish)))
