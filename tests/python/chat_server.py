"""A chat server on the loopback interface, after OpenAI's specification of /v1/chat/completions.

    chat_server.py ITEMS TRUTH ERROR FAILURES    prints its address, and serves until it is ended

ITEMS has rows of id, text and TRUTH of id, cluster. It errs on a share ERROR of the pairs, always
alike, and fails a share FAILURES of the requests in one of several ways.
"""
import csv
import json
import math
import os
import random
import sys
import threading
import zlib
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

SHIFT = int(os.environ.get("HEARSAY_TEST_SEED", 0))


def error(status, message, kind="server_error", code=None, **headers):
    body = {"error": {"message": message, "type": kind, "param": None, "code": code}}
    return status, body, {name.replace("_", "-"): value for name, value in headers.items()}


def completion(content, chances=None, finish="stop", refusal=None):
    tokens = [{"token": token, "logprob": math.log(chance), "bytes": list(token.encode())}
              for token, chance in (chances or {}).items()]
    logprobs = {"content": [tokens[0] | {"top_logprobs": tokens}]} if tokens else None
    choice = {"index": 0, "finish_reason": finish, "logprobs": logprobs,
              "message": {"role": "assistant", "content": content, "refusal": refusal}}
    return 200, {"id": "chatcmpl-1", "object": "chat.completion", "created": 0, "model": "m",
                 "choices": [choice],
                 "usage": {"prompt_tokens": 50, "completion_tokens": 1, "total_tokens": 51}}, {}


HANG_UP = None
FAILURES = [error(500, "try again"), error(503, "overloaded"), error(408, "too slow"), HANG_UP,
            error(429, "slow down", "requests", "rate_limit_exceeded", Retry_After="0"),
            (200, "<html>a proxy's page</html>", {})]


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True
    wbufsize = -1

    def do_POST(self):
        request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
        if self.path != "/v1/chat/completions":
            reply = error(404, "no such path", "invalid_request_error")
        else:
            reply = self.server.reply(request, self.headers.get("Authorization"))
        if reply is HANG_UP:
            self.close_connection = True
            return
        status, body, headers = reply
        text = (body if isinstance(body, str) else json.dumps(body)).encode()
        self.send_response_only(status)
        for name, value in (headers | {"Content-Length": len(text)}).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(text)


class ChatServer(ThreadingHTTPServer):
    """`judge(first, second)` says whether two records are the same. A test may set `interfere`,
    which gets each request and returns a reply of its own or False."""

    request_queue_size = 256

    def __init__(self, judge, failures=0.0):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        self.judge, self.failures = judge, failures
        self.interfere = lambda request: False
        self.answered, self.key, self.last = [], None, None
        self.random = random.Random(1 + SHIFT)
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def handle_error(self, request, address):
        if not isinstance(sys.exception(), ConnectionError):
            super().handle_error(request, address)

    def reply(self, request, authorization):
        self.last = request
        if self.key and authorization != f"Bearer {self.key}":
            return error(401, f"Incorrect API key provided: {authorization}",
                         "invalid_request_error", "invalid_api_key")
        if not request.get("model") or ("top_logprobs" in request and not request.get("logprobs")):
            return error(400, "not as specified", "invalid_request_error")
        if (reply := self.interfere(request)) is not False:
            return reply
        if self.random.random() < self.failures:
            return self.random.choice(FAILURES)
        records = json.loads(request["messages"][-1]["content"])
        if "pairs" in records:
            pairs = [tuple(map(records["records"].get, labels.split()))
                     for labels in records["pairs"].values()]
            self.answered += pairs
            return completion("\n".join(f"{number} {'yes' if self.judge(*pair) else 'no'}"
                                        for number, pair in enumerate(pairs, 1)))
        self.answered.append((records["first"], records["second"]))
        return completion("Yes." if self.judge(records["first"], records["second"]) else "no")


def errs(first, second, share):
    key = "\0".join(sorted([str(first), str(second)])).encode()
    return random.Random(zlib.crc32(key) + SHIFT).random() < share


def main(items, truth, share, failures):
    with open(items, newline="") as texts, open(truth, newline="") as labels:
        cluster = dict(csv.reader(labels))
        label = {text.strip(): cluster.get(item) for item, text in csv.reader(texts)}
    server = ChatServer(
        lambda a, b: (label[a.strip()] == label[b.strip()]) != errs(a, b, float(share)),
        float(failures))
    print(server.url, flush=True)
    threading.Event().wait()


if __name__ == "__main__":
    main(*sys.argv[1:])
