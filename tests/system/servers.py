"""A run against each of two real servers, which is killed on the way and started again.

servers.cpp installs them into env/. The model is far too small to judge well, so this shows only
the protocol and the accounting. A relay before the server notes what it says to whom.
"""
import dataclasses
import json
import os
import secrets
import signal
import socket
import subprocess
import tempfile
import threading
import time
import unittest
import warnings
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx

import hearsay

MODEL = "HuggingFaceTB/SmolLM2-135M-Instruct"
os.environ["LITELLM_MASTER_KEY"] = "sk-" + secrets.token_hex(32)
TITLES = [f"{maker} {kind}{tail}" for maker in ("Acme", "Bolt", "Corvo")
          for kind in ("kettle K2", "drill D9") for tail in ("", ", new")]


class Server:
    def __init__(self, health, *command):
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        self.url, self.health = f"http://127.0.0.1:{port}", health
        self.command = [*command, "--host", "127.0.0.1", "--port", str(port)]

    def start(self):
        self.process = subprocess.Popen(
            self.command, start_new_session=True, stdout=subprocess.DEVNULL,
            env=os.environ | {"LITELLM_LOCAL_MODEL_COST_MAP": "True", "OPENAI_API_KEY": "none",
                              "HF_HUB_OFFLINE": "1"})
        while self.process.poll() is None:
            try:
                return httpx.get(self.url + self.health, trust_env=False).raise_for_status()
            except httpx.HTTPError:
                time.sleep(0.5)
        raise RuntimeError(f"{self.command[0]} did not start")

    def kill(self):
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()


class Relay(BaseHTTPRequestHandler):
    def do_POST(self):
        relay, request = self.server, self.rfile.read(int(self.headers["Content-Length"]))
        if len(relay.served) >= relay.kill_after:
            relay.kill_after = float("inf")
            threading.Timer(0.05, relay.target.kill).start()
        headers = {name: self.headers[name] for name in ("Content-Type", "Authorization")}
        try:
            reply = httpx.post(relay.target.url + self.path, content=request, headers=headers,
                               timeout=120, trust_env=False)
        except httpx.HTTPError:
            return
        if reply.status_code == 200:
            pair = json.loads(json.loads(request)["messages"][-1]["content"])
            relay.served.append((frozenset(pair.values()), reply.json()["usage"]))
        self.send_response_only(reply.status_code)
        self.end_headers()
        self.wfile.write(reply.content)


class Servers(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.model = Server("/health", "env/model/bin/transformers", "serve", "--dtype", "float32")
        cls.model.start()
        cls.addClassCleanup(cls.model.kill)

    def survive(self, server):
        warnings.simplefilter("ignore", hearsay.HearsayWarning)
        relay = self.enterContext(ThreadingHTTPServer(("127.0.0.1", 0), Relay))
        relay.target, relay.served, relay.kill_after = server, [], 8
        threading.Thread(target=relay.serve_forever).start()
        self.addCleanup(relay.shutdown)
        chat = hearsay.Chat(f"http://127.0.0.1:{relay.server_port}/v1", MODEL,
                            "They are one product.", concurrency=2, reply_tokens=3, patience=3,
                            timeout=120, key_variable="LITELLM_MASTER_KEY")
        options = {"text": True, "out": self.enterContext(tempfile.TemporaryDirectory())}
        with self.assertRaisesRegex(hearsay.OracleError, "run again once it works"):
            hearsay.solve(TITLES, chat, **options)
        server.start()
        result = hearsay.solve(TITLES, chat, **options)

        pairs, counts = zip(*relay.served)
        self.assertEqual(result.status, "complete")
        self.assertGreater(len(pairs), 10)
        self.assertEqual((len(set(pairs)), result.queries), (len(pairs), len(pairs)))
        self.assertEqual(dataclasses.astuple(chat.usage), (
            len(pairs), sum(each["prompt_tokens"] for each in counts),
            sum(each["completion_tokens"] for each in counts)))
        print(server.command[0], chat.describe_usage())

    def test_transformers_serve(self):
        self.survive(self.model)

    def test_litellm_before_it(self):
        proxy = Server("/health/liveliness", "env/proxy/bin/litellm", "--model", f"openai/{MODEL}",
                       "--api_base", f"{self.model.url}/v1", "--telemetry", "False")
        proxy.start()
        self.addCleanup(proxy.kill)
        self.survive(proxy)


if __name__ == "__main__":
    unittest.main()
