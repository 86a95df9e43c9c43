"""The shapes in which providers reply, count and refuse; and several pairs in a request."""
import json
import multiprocessing
import pickle

import hearsay
from chat_server import completion, error
from hearsay._prompt import pack
from test_chat import KEY, ChatCase

TRUTH = ["alpha", "bravo", "delta"] * 20
TEXTS = [f"{word} {item + 1}" for item, word in enumerate(TRUTH)]

#: Each bills 50 tokens of input and 901 of output.
USAGES = {
    "OpenAI, Azure, OpenRouter": {
        "prompt_tokens": 50, "completion_tokens": 901, "total_tokens": 951,
        "completion_tokens_details": {"reasoning_tokens": 900}},
    "xAI": {"prompt_tokens": 50, "completion_tokens": 1, "total_tokens": 951,
            "completion_tokens_details": {"reasoning_tokens": 900}},
    "Gemini": {"prompt_tokens": 50, "completion_tokens": 1, "total_tokens": 951},
    "DeepSeek": {"prompt_tokens": 50, "completion_tokens": 901, "total_tokens": 951,
                 "prompt_cache_hit_tokens": 40, "prompt_cache_miss_tokens": 10},
    "vLLM, Mistral, Ollama, llama.cpp": {
        "prompt_tokens": 50, "completion_tokens": 901, "total_tokens": 951,
        "completion_tokens_details": None},
    "details alone": {"prompt_tokens": 50, "completion_tokens": 1,
                      "completion_tokens_details": {"reasoning_tokens": 900}},
    "Anthropic's own names": {"input_tokens": 50, "output_tokens": 901}}
OUTAGES = {
    "OpenRouter": (200, {"error": {"code": 502, "message": "Provider returned error"}}, {}),
    "OpenRouter, Mistral": completion("No", finish="error"),
    "DeepSeek": completion("No", finish="insufficient_system_resource"),
    "vLLM": completion("No", finish="abort"),
    "Anthropic": error(529, "Overloaded", "overloaded_error"),
    "Azure": error(429, "Rate limit", retry_after_ms="1"),
    "Gemini": (503, [{"error": {"code": 503, "status": "UNAVAILABLE"}}], {}),
    "llama.cpp": error(503, "Loading model", "unavailable_error"),
    "Ollama": error(500, "model runner has unexpectedly stopped", "api_error")}
SPENT = {
    "OpenAI": error(429, "You exceeded your current quota", "insufficient_quota"),
    "Anthropic": error(400, "Your credit balance is too low", "invalid_request_error"),
    "Anthropic, a limit": error(400, "You have reached your specified API usage limits."),
    "DeepSeek": error(402, "Insufficient Balance"),
    "OpenRouter": (200, {"error": {"code": 402, "message": "More credits are needed"}}, {}),
    "xAI": error(429, "Your team has used all available credits or reached its spending limit"),
    "LiteLLM": error(400, "Over the limit", "budget_exceeded")}
ABOUT_THE_RECORDS = {
    "Azure": error(400, "The response was filtered", None, "content_filter"),
    "Anthropic": error(400, "prompt is too long", "invalid_request_error"),
    "Gemini": completion(None, finish="content_filter: PROHIBITED_CONTENT"),
    "OpenAI": error(429, "Request too large for m on tokens per min (TPM): Limit 30000"),
    "OpenRouter": error(403, "Your input was flagged"),
    "vLLM": error(400, "This model's maximum context length is 2048 tokens"),
    "llama.cpp": error(400, "the request is over the limit", "exceed_context_size_error")}


def with_usage(usage):
    status, body, headers = completion("yes")
    return status, body | {"usage": usage}, headers


def with_tokens(*tokens):
    """Each is a list of rivals with their log chances, the chosen one first."""
    status, body, headers = completion("".join(rivals[0][0] for rivals in tokens))
    lists = [[{"token": token, "logprob": log} for token, log in rivals] for rivals in tokens]
    body["choices"][0]["logprobs"] = {"content": [r[0] | {"top_logprobs": r} for r in lists]}
    return status, body, headers


class Shapes(ChatCase):
    def test_the_bill_stays_within_the_cap(self):
        for name, usage in USAGES.items():
            billed = []
            self.server.interfere = lambda request: billed.append(1) or with_usage(usage)
            chat = self.chat(max_cost=0.1, input_price=1, output_price=10)
            self.assertEqual(hearsay.solve(TEXTS, chat, self.folder / name).status, "stopped")
            self.assertIn(len(billed), range(8, 12), name)  # 11 cost 0.0997
            self.assertAlmostEqual(chat.cost, len(billed) * 0.00906, msg=name)

    def test_an_outage_is_no_answer(self):
        for name, outage in OUTAGES.items():
            self.say(outage)
            self.assertEqual(self.chat()("alpha 1", "alpha 2"), 1, name)
            self.server.interfere = lambda request: outage
            with self.assertRaises(hearsay.OracleError, msg=name):
                self.chat(patience=0.01)("a", "b")

    def test_spent_credit_stops_the_run(self):
        for name, reply in SPENT.items():
            self.say(reply)
            with self.assertRaises(hearsay.Stop, msg=name):
                self.chat()("a", "b")

    def test_a_refused_record_costs_only_itself(self):
        unknown = error(400, "words that nobody foresaw")
        for name, reply in (ABOUT_THE_RECORDS | {"unknown": unknown}).items():
            self.server.interfere = lambda request: "alpha 7" in str(request) and reply
            self.assertIsNone(self.chat()("alpha 7", "b"), name)
        result = hearsay.solve(TEXTS, self.chat(), text=True)
        self.assertEqual([len(group) for group in result.groups()][:2], [20, 20])
        self.assertIn("nobody foresaw", str(result.warnings))

    def test_a_model_without_verdicts_is_shown_and_not_paid_on(self):
        self.server.interfere = lambda request: completion("Let me see")
        chat = self.chat(concurrency=1)
        with self.assertRaisesRegex(hearsay.OracleError, "Let me see"):
            hearsay.solve(TEXTS, chat, self.folder, text=True)
        self.assertLess(chat.usage.requests, 30)
        self.say()
        self.assert_clusters(hearsay.solve(TEXTS, chat, self.folder, text=True), TRUTH)

    def test_thoughts_give_no_score(self):
        self.say(with_tokens([("<think>", 0)], [("No", -0.01), ("Yes", -5)], [("</think>", 0)],
                             [("Yes", -0.2231), ("No", -1.6094)]),
                 completion([{"type": "thinking", "thinking": [{"type": "text", "text": "no"}]},
                             {"type": "text", "text": "Yes"}]),
                 completion("[THINK]yes", finish="model_length"))
        self.assertAlmostEqual(self.chat()("a", "b"), 0.8, 4)
        self.assertEqual(self.chat()("a", "b"), 1)
        with self.assertRaisesRegex(hearsay.OracleError, "reply tokens"):
            self.chat()("a", "b")

    def test_the_id_is_not_sent(self):
        rows = [{"sku": f"s{place}", "title": text} for place, text in enumerate(TEXTS)]
        hearsay.solve(rows, self.chat(), id="sku", text="title")
        self.assertLessEqual({text for pair in self.server.answered for text in pair}, set(TEXTS))

    def test_a_chat_can_be_pickled_and_forked(self):
        chat = self.chat()
        list(chat.answers([("a", "b")] * 20))
        self.assertNotIn(KEY.encode(), pickle.dumps(chat))
        copy = pickle.loads(pickle.dumps(chat))
        self.assertEqual((copy("alpha 1", "alpha 2"), copy.usage.requests), (1, 21))
        child = multiprocessing.get_context("fork").Process(target=chat, args="ab", daemon=True)
        child.start()
        child.join(30)
        self.assertEqual(child.exitcode, 0)

    def test_a_plan_asks_nothing(self):
        plan = hearsay.plan(TEXTS, self.chat(input_price=2, output_price=2), text=True)
        self.assertIsNone(self.server.last)
        self.assertAlmostEqual(plan.cost[1], 2e-6 * plan.tokens[1], 5)
        self.assertIn(plan.tokens[0] // plan.queries[0], range(50, 90))
        self.assertIn(hearsay.solve(TEXTS, self.chat(), text=True).queries, range(*plan.queries))


class SeveralPairs(ChatCase):
    PAIRS = [("alpha 1", "alpha 2"), ("alpha 1", "c 2"), ("alpha 1", "alpha 3")]

    def ask(self):
        return list(self.chat(pairs_per_request=3).answers(self.PAIRS))

    def test_a_record_is_sent_once_and_verdicts_go_by_their_numbers(self):
        self.say(completion("3. No\n1: no\n**2** - yes"))
        self.assertEqual(self.ask(), [0, 1, 0])
        self.assertEqual(json.dumps(self.server.last).count("alpha 1"), 1)

    def test_a_garbled_reply_is_never_guessed_at(self):
        for text in "1 no\n2 yes", "no\nyes\nno", "1 no\n2 yes\n2 no\n3 no", "2 no\n3 yes\n4 no":
            self.say(completion(text))
            self.assertEqual(self.ask(), [1, 0, 1], text)

    def test_the_pairs_of_one_test_go_apart(self):
        pairs = [(str(place % 5), str(place)) for place in range(60)]
        requests = pack(pairs, [place // 3 for place in range(60)], 8)
        self.assertEqual(sorted(sum(requests, [])), list(range(60)))
        self.assertTrue(all(len({place // 3 for place in each}) == len(each) for each in requests))
        self.assertLess(len(requests), 12)

    def test_a_run_takes_fewer_requests(self):
        chat = self.chat(pairs_per_request=8)
        result = hearsay.solve(TEXTS, chat, text=True)
        self.assert_clusters(result, TRUTH)
        self.assertEqual(result.queries, len(self.server.answered))
        self.assertLess(chat.usage.requests, result.queries / 2)
