"""concurrency=, and functions that must be awaited."""
import asyncio
import itertools
import os
import signal
import threading
import time

import hearsay
from common import Case

ITEMS = range(120)
TRUTH = [item % 3 for item in ITEMS]


def same(a, b):
    return a % 3 == b % 3


class Concurrency(Case):
    def test_calls_go_side_by_side_and_change_nothing(self):
        together, arrived = threading.Barrier(6), itertools.count()

        def meet(a, b):
            if next(arrived) < 6:
                together.wait(30)
            return same(a, b)

        alone = hearsay.solve(ITEMS, same)
        for result in (hearsay.solve(ITEMS, meet, concurrency=6),
                       hearsay.solve(ITEMS, same, batch=True, concurrency=3)):
            self.assertEqual(result.cluster.tolist(), alone.cluster.tolist())
            self.assertEqual(result.queries, alone.queries)

    def test_an_async_function_within_a_running_loop(self):
        async def ask(a, b):
            await asyncio.sleep(0)
            return same(a, b)

        async def cell(**options):
            return hearsay.solve(ITEMS, ask, **options)

        for options in {}, {"concurrency": 4}, {"batch": True}:
            self.assert_clusters(asyncio.run(cell(**options)), TRUTH)

    def test_no_answer_is_lost_to_an_exception_or_ctrl_c(self):
        for failure in ZeroDivisionError, KeyboardInterrupt:
            calls, answered = itertools.count(), []

            def ask(a, b):
                call = next(calls)
                if call == 50 and failure is ZeroDivisionError:
                    raise failure
                if call == 50:
                    os.kill(os.getpid(), signal.SIGINT)
                time.sleep(0.05 * (45 < call < 55))
                answered.append(frozenset((a, b)))
                return same(a, b)

            out = self.folder / failure.__name__
            with self.assertRaises(failure):
                hearsay.solve(ITEMS, ask, out, concurrency=8)
            self.assertEqual(hearsay.solve(ITEMS, ask, out, concurrency=8).queries, len(answered))
            self.assertEqual(len(set(answered)), len(answered))
