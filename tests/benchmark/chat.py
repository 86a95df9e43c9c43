"""What a slow or a paid judge costs:  chat.py concurrency | chat.py tokens FOLDER JUDGE...

concurrency  times 1 and 32 calls at once of a judge that takes 50 ms, on 2,000 made-up records.
tokens       counts, with GPT-2's tokenizer, what a loopback server is sent and says. FOLDER has
             items.csv.gz and truth.csv.gz, and JUDGE is an --exec oracle that answers for it.
"""
import json
import random
import string
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import hearsay

TEMPLATE_TOKENS = 11  # that OpenAI's chat format adds to two messages and a reply


def concurrency() -> None:
    draw = random.Random(1)
    words = ["".join(draw.choices(string.ascii_lowercase, k=6)) for _ in range(1500)]
    entities = [draw.sample(words, 5) for _ in range(1600)]
    rows = [{"entity": entity % 1600, "title": " ".join(draw.sample(entities[entity % 1600], 4))}
            for entity in range(2000)]

    def same(a: dict[str, object], b: dict[str, object]) -> bool:
        time.sleep(0.05)
        errs = random.Random(str(sorted([str(a), str(b)]))).random() < 0.05
        return (a["entity"] == b["entity"]) != errs

    clusters = []
    for calls in 32, 1:
        start = time.perf_counter()
        result = hearsay.solve(rows, same, text="title", concurrency=calls)
        clusters.append(result.cluster.tolist())
        print(f"{calls} at once: {result.queries} queries in {time.perf_counter() - start:.2f} s")
    print("the same clusters:", clusters[0] == clusters[1])


def tokens(folder: str, command: list[str]) -> None:
    import pandas
    from tokenizers import Tokenizer

    tokenizer = Tokenizer.from_pretrained("openai-community/gpt2")
    items, truth = (pandas.read_csv(f"{folder}/{name}.csv.gz", dtype=str, index_col=0).iloc[:, 0]
                    for name in ("items", "truth"))
    ids = {text: item for item, text in items.items()}
    judge = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
    lock = threading.Lock()

    def verdict(first: str, second: str) -> str:
        assert judge.stdin and judge.stdout
        with lock:
            print(f"{ids[first]}\t{ids[second]}\n", file=judge.stdin, flush=True)
            return "yes" if judge.stdout.readline() == "1\n" else "no"

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            request = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            texts = [message["content"] for message in request["messages"]]
            asked = json.loads(texts[-1])
            reply = verdict(*asked.values()) if "first" in asked else "\n".join(
                f"{number} {verdict(*map(asked['records'].get, labels.split()))}"
                for number, labels in asked["pairs"].items())
            sent = TEMPLATE_TOKENS + sum(len(tokenizer.encode(text)) for text in texts)
            usage = {"prompt_tokens": sent, "completion_tokens": len(tokenizer.encode(reply))}
            self.send_response_only(200)
            self.end_headers()
            self.wfile.write(json.dumps(
                {"choices": [{"message": {"content": reply}}], "usage": usage}).encode())

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, daemon=True).start()
    for size, share in (8, 0.5), (8, 0.75), (8, 1), (8, 1.5), (8, None), (1, None):
        runs = []
        for seed in 1, 2, 3:
            chat = hearsay.Chat(f"http://127.0.0.1:{server.server_port}/v1", "judge",
                                "They are one publication.", pairs_per_request=size, concurrency=2)
            result = hearsay.solve(items, chat, text=True, truth=truth.to_dict(), seed=seed,
                                   budget=share and int(share * len(items)))
            used = chat.usage.input_tokens + chat.usage.output_tokens
            runs.append(f"F1 {result.summary['score']['f1']:.3f} at {used / len(items):.0f}")
        print(f"{size} a request, budget {share}:", "; ".join(runs), flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["concurrency"]:
        concurrency()
    elif len(sys.argv) > 3 and sys.argv[1] == "tokens":
        tokens(sys.argv[2], sys.argv[3:])
    else:
        sys.exit(__doc__)
