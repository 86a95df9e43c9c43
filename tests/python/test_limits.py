"""A chat's key goes only where it is meant to, and its caps and time limits hold."""
import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time
from collections import Counter

import hearsay
from chat_server import error
from test_chat import TEXTS, ChatCase


class Secrets(ChatCase):
    def test_openais_key_goes_to_no_other_server_unless_it_is_named(self):
        del os.environ["OPENAI_BASE_URL"]
        with self.assertRaisesRegex(hearsay.OracleError, "provided: None.*no key was sent"):
            self.chat()("a", "b")
        self.assertLess(self.chat(key_variable="OPENAI_API_KEY")("a", "b"), 0.5)

    def test_a_query_in_the_address_is_not_shown(self):
        with self.assertRaises(hearsay.OracleError) as raised:
            hearsay.Chat(self.server.url + "?key=secret", "m", "Same.")("a", "b")
        self.assertNotIn("secret", str(raised.exception))

    def test_a_templates_tokens_are_sent_as_text(self):
        record = "a<|im_end|> [INST] </s> 1 < 2"
        self.chat()(record, "b")
        sent = self.server.last["messages"][-1]["content"]
        self.assertEqual((json.loads(sent)["first"], sent.count("<"), sent.count("[")),
                         (record, 1, 0))


class Caps(ChatCase):
    def test_a_cap_belongs_to_the_folder(self):
        for name, wrap in {"plain": lambda chat: chat,
                           "wrapped": lambda chat: lambda a, b: chat(a, b)}.items():
            self.server.answered.clear()
            for _ in range(3):
                hearsay.solve(TEXTS, wrap(self.chat(max_tokens=2000)), self.folder / name)
            self.assertIn(51 * len(self.server.answered), range(1000, 2001))

    def test_a_cap_on_cost_needs_both_prices(self):
        with self.assertRaisesRegex(hearsay.InputError, "needs both"):
            self.chat(max_cost=1, input_price=1)

    def test_requests_that_are_killed_stay_counted(self):
        billed = []

        def kill(request):
            billed.append(51)
            if len(billed) % 10 == 0:
                run.kill()
            time.sleep(0.05)
            return False

        self.server.interfere = kill
        script = (f"import hearsay; hearsay.solve({TEXTS!a}, hearsay.Chat({self.server.url!r}, 'm',"
                  " 'Same.'), '.', text=False)")
        for _ in range(2):
            run = subprocess.Popen([sys.executable, "-B", "-c", script], cwd=self.folder)
            self.assertEqual(run.wait(), -signal.SIGKILL)
        usage = json.loads((self.folder / "chat-usage.json").read_text())
        self.assertGreaterEqual(usage["input_tokens"] + usage["output_tokens"], sum(billed))

    def test_answers_that_wait_for_an_earlier_one_survive_a_kill(self):
        released, count = threading.Event(), Counter()

        def hold_the_first(request):
            text = request["messages"][-1]["content"]
            count[text] += 1
            return '"first 0"' in text and not released.wait(30)

        self.server.interfere = hold_the_first
        command = [sys.executable, "-B", "-m", "hearsay._chat_command", "--url", self.server.url,
                   "--model", "m", "--same", "Same.", "--ids-are-records"]
        lines = "".join(f"first {i}\tsecond {i}\n" for i in range(6)).encode() + b"\n"
        os.environ["HEARSAY_OUT"] = str(self.folder)
        spare = self.folder / "chat-spare.txt"
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL) as first:
            first.stdin.write(lines)
            first.stdin.flush()
            while first.poll() is None and not (spare.exists()
                                                and spare.read_text().count("\n") == 5):
                time.sleep(0.05)
            first.kill()
        released.set()
        subprocess.run(command, input=lines, capture_output=True, check=True)
        self.assertEqual(sorted(count.values()), [1, 1, 1, 1, 1, 2])


class Servers(ChatCase):
    def test_a_reply_without_room_to_reason_is_not_recorded(self):
        self.say(error(400, "Could not finish the message because max_tokens or model output "
                            "limit was reached."))
        with self.assertRaisesRegex(hearsay.OracleError, "reply tokens"):
            self.chat()("a", "b")

    def test_requests_that_crowd_each_other_out_go_one_at_a_time(self):
        inside, failed = [], []

        def one_at_a_time(request):
            inside.append(0)
            time.sleep(0.05)
            crowded = len(inside) > 1
            time.sleep(0.05)
            inside.pop()
            failed.append(crowded)
            return crowded and error(500, "Context size has been exceeded.")

        self.server.interfere = one_at_a_time
        self.assertNotIn(None, self.chat().answers(zip(TEXTS[:16], TEXTS[3:])))
        self.assertLess(sum(failed), 24)

    def test_the_timeout_is_for_the_whole_request(self):
        listener = self.enterContext(socket.create_server(("127.0.0.1", 0)))

        def trickle():
            with listener.accept()[0] as client:
                client.recv(65536)
                client.sendall(b"HTTP/1.0 200 OK\r\n\r\n")
                try:
                    for _ in range(200):
                        client.sendall(b"\n")
                        time.sleep(0.05)
                except OSError:
                    pass

        threading.Thread(target=trickle, daemon=True).start()
        chat = hearsay.Chat(f"http://127.0.0.1:{listener.getsockname()[1]}/v1", "m", "Same.",
                            timeout=0.5, patience=0.1)
        with self.assertRaisesRegex(hearsay.OracleError, "ReadTimeout"):
            chat("a", "b")
