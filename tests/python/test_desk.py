"""hearsay.dedupe, workbooks, and a person who answers in a terminal or a notebook"""

import datetime
import fcntl
import os
import pty
import random
import re
import select
import struct
import subprocess
import sys
import termios
import zipfile

import pandas as pd

import hearsay
from common import SHIFT, Case, partition
from test_notebook import Optional

PROMPT = "q enough: "
SCRIPT = """import hearsay, pandas
print(hearsay.dedupe(pandas.read_csv("c.csv"), ask=True, out="run").queries, "asked")"""


def customers(count=150):
    """Every third is entered again, with a slip in the street."""
    rng = random.Random(1 + SHIFT)

    def word():
        return "".join(rng.choices("abcdefghijklmnop", k=7))

    rows = [(f"{word()} {word()}", f"{word()} road", 1000 + 7 * key) for key in range(count)]
    rows += [(name, street[1:], code) for name, street, code in rows[::3]]
    frame = pd.DataFrame(rows, range(900, 900 + len(rows)), ["name", "street", "code"])
    return frame.assign(seen=pd.to_datetime([rng.randrange(10**9) for _ in rows], unit="s"))


class Frames(Case):
    def test_dedupe_gives_the_rows_back_with_their_index_and_types(self):
        frame = customers()
        frame["code"] = frame["code"].astype("Int64").mask(frame.index == 900)
        result = hearsay.dedupe(frame)
        self.assert_clusters(result, frame.name)
        self.assertEqual((result.queries, result.summary["ignored_columns"]), (0, ["seen"]))
        pd.testing.assert_frame_equal(
            result.records().drop(columns=["cluster", "confidence"]), frame
        )
        merged = result.merged().set_index("name")
        self.assertEqual((len(merged), merged["size"].sum()), (150, 200))
        self.assertEqual(merged.loc[frame.name[900], "code"], 1000)
        self.assertEqual(
            merged.dtypes[["code", "seen"]].tolist(), frame.dtypes[["code", "seen"]].tolist()
        )

    def test_link_takes_further_lists_a_master_and_within(self):
        frame = customers().drop(columns="seen")
        left, right, master = frame[150:], frame[:60].rename(columns={"name": "who"}), frame[:150]
        result = hearsay.link(left, right, link=[frame[100:120]], master=master)
        self.assert_clusters(result, [*left.name, *right.who, *frame.name[100:120], *master.name])
        self.assertEqual(
            result.records().source.value_counts().to_dict(), {"a": 50, "b": 60, "c": 20, "d": 150}
        )
        self.assertEqual(sorted(result.merged().street), sorted(master.street))
        twice = pd.concat([master, master])
        self.assertEqual(hearsay.link(left, master=twice).cluster[50:].max(), 299)
        apart = hearsay.link(left.assign(land="x"), master.assign(land="y"), within="land")
        self.assertEqual(len(apart.pairs()), 0)

    def test_a_model_goes_on_to_the_next_call(self):
        frame = customers()
        hearsay.dedupe(frame, lambda a, b: False, self.folder / "run", budget=45)
        self.assertGreater(len(hearsay.dedupe(frame, model=self.folder / "run").groups()), 190)


class Workbooks(Optional):
    HEADER = ["name", "zip", "code", "born", "at", "price", "ok", "note"]
    ROWS = [
        [
            "Ann Lee",
            "01234",
            42,
            datetime.datetime(1971, 3, 4),
            datetime.time(8, 30),
            0.1,
            True,
            "=1+1",
        ],
        [
            "Ann Lee",
            "01234",
            42,
            datetime.datetime(1971, 3, 4),
            None,
            1234.5,
            False,
            ' a,\n"b" <&>',
        ],
        ["Łukasz 李", "1e5", 7, datetime.datetime(2024, 2, 29, 13, 5, 9), None, -3, None, None],
    ]

    def save(self, top=(), epoch=None):
        book = self.need("openpyxl").Workbook()
        book.epoch = epoch or book.epoch
        book.active.append(["hidden"])
        book.active.sheet_state = "hidden"
        book.active = sheet = book.create_sheet("people")
        for row in [*top, self.HEADER, *self.ROWS]:
            sheet.append(row)
        for row in list(sheet.rows)[-3:]:
            row[2].number_format, row[5].number_format, row[7].data_type = (
                "00000",
                '0.00 "days"',
                "s",
            )
        book.save(self.folder / "book.xlsx")

    def test_cells_stay_what_they_were(self):
        for top, epoch in ((), None), (
            [["Members of the club"], []],
            datetime.datetime(1904, 1, 1),
        ):
            self.save(top, epoch)
            self.program("dedupe", "book.xlsx", "--text", "name", "--out", "run")
            rows = list(
                self.need("openpyxl").load_workbook(self.folder / "run/records.xlsx").active.rows
            )
            self.assertEqual(
                [[cell.value for cell in row[:8]] for row in rows], [self.HEADER, *self.ROWS]
            )
            self.assertEqual([rows[1][2].number_format, rows[1][7].data_type], ["00000", "s"])
            self.assertEqual(
                self.rows("run/records.csv")[0][:8],
                ["Ann Lee", "01234", "00042", "1971-03-04", "08:30:00", "0.1", "TRUE", "'=1+1"],
            )
            merged = pd.read_excel(self.folder / "run/merged.xlsx", dtype={"zip": str})
            self.assertEqual(merged[["size", "zip"]].values.tolist(), [[2, "01234"], [1, "1e5"]])

    def test_a_workbook_may_stand_for_any_table(self):
        self.need("openpyxl")
        pd.DataFrame({"a": [1, 2, 1], "b": [2, 3, 4], "answer": [True, True, False]}).to_excel(
            self.folder / "t.xlsx", index=False
        )
        self.program("solve", "--table", "t.xlsx", "--out", "run")
        self.assertEqual(
            [row[:2] for row in self.rows("run/clusters.csv")],
            [["1", "0"], ["2", "0"], ["3", "0"], ["4", "1"]],
        )

    def test_what_cannot_be_read_is_refused_with_its_cause(self):
        self.save()
        (self.folder / "cut.xlsx").write_bytes((self.folder / "book.xlsx").read_bytes()[:-40])
        with zipfile.ZipFile(self.folder / "other.zip", "w") as archive:
            archive.writestr("people.csv", "name\nAnn\n")
        pd.DataFrame({"name": ["Ann", "=A2"]}).to_excel(self.folder / "unsaved.xlsx", index=False)
        with pd.ExcelWriter(self.folder / "cover.xlsx") as book:
            pd.DataFrame({"About": ["Exported in May"]}).to_excel(book, sheet_name="Notes")
            customers().to_excel(book, sheet_name="Data")
        for name, cause in (
            ("cover.xlsx", "first sheet has 2 rows and a later one 201"),
            ("cut.xlsx", "cut short"),
            ("other.zip", "unpack it"),
            ("unsaved.xlsx", "formula in 'A3'"),
        ):
            self.assertIn(cause, self.program("dedupe", name, status=2).stderr)


def key_for(question):
    """The truthful one."""
    left, right = re.search(
        r"\nname +(.*?) +[|≠] (.*?)\s*\n", re.sub(r"\x1b\[.*?m", "", question)
    ).groups()
    return "y" if left == right else "n"


class Terminal(Case):
    def sit(self, press, *command, status=0):
        """press(number, question) gives each key. Returns the questions, and what followed."""
        master, slave = pty.openpty()
        fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("4H", 24, 60, 0, 0))
        before = termios.tcgetattr(slave)
        process = subprocess.Popen(
            command or ["hearsay", "dedupe", "c.csv", "--ask", "--out", "run"],
            cwd=self.folder,
            stdin=slave,
            stdout=slave,
            stderr=slave,
            start_new_session=True,
            preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0),
        )
        self.addCleanup(process.kill)
        shown = [b""]
        while (ready := select.select([master], [], [], 0.05)[0]) or process.poll() is None:
            shown[-1] += os.read(master, 4096) if ready else b""
            if shown[-1].endswith(PROMPT.encode()):
                os.write(master, press(len(shown), shown[-1].decode()).encode())
                shown.append(b"")
        self.assertEqual(
            (process.returncode, termios.tcgetattr(slave)), (status, before), shown[-1]
        )
        os.close(master)
        os.close(slave)
        return [text.decode() for text in shown]

    def setUp(self):
        super().setUp()
        self.frame = customers().assign(note="\x1b[2Jx")
        self.frame.to_csv(self.folder / "c.csv", index=False)

    def journal(self):
        return [line.split(",")[2] for line in self.program("answers", "run").stdout.split()[1:]]

    def test_each_key_is_in_the_journal_and_enough_gives_a_result(self):
        def press(number, question):
            return "q" if number == 9 else "u" if number == 2 else key_for(question).upper()

        shown = self.sit(press)
        self.assertRegex(
            shown[0], r"About \d+ records are misplaced, and an answer now saves about"
        )
        self.assertIn("≠ \x1b[1;31m", shown[0])
        self.assertNotIn("\x1b[2J", "".join(shown))
        self.assertIn("Queries    8 ", shown[-1])
        self.assertNotIn("warning", shown[-1])
        self.assertEqual((len(self.journal()), self.journal()[1]), (8, "?"))
        self.assertEqual(
            partition([row[5] for row in self.rows("run/records.csv")]), partition(self.frame.name)
        )

    def test_back_corrects_an_answer_of_an_earlier_wave(self):
        keys = "nnnnbbbbynnnq"
        shown = self.sit(lambda number, _: keys[number - 1])
        self.assertIn("Question 1 again. You said: no.", shown[8])
        self.assertEqual(sorted(self.journal()), list("0001"))

    def test_ctrl_c_keeps_the_answers_and_the_next_sitting_goes_on(self):
        first = self.sit(
            lambda number, question: "\x03" if number == 5 else key_for(question), status=75
        )
        second = self.sit(lambda number, question: "q" if number == 3 else key_for(question))
        pairs = [
            re.search(r"\(row\) +(\d+) +\| (\d+)", text).groups() for text in first[:4] + second[:2]
        ]
        self.assertEqual((len(set(pairs)), len(self.journal())), (6, 6))

    def test_python_asks_at_a_terminal(self):
        shown = self.sit(
            lambda number, question: "q" if number == 5 else key_for(question),
            sys.executable,
            "-c",
            SCRIPT,
        )
        self.assertIn("4 asked", shown[-1])


class Kernel(Optional):
    def test_a_notebook_asks_through_its_input_box(self):
        self.need("ipykernel")
        customers().to_csv(self.folder / "c.csv", index=False)
        manager, client = self.need("jupyter_client.manager").start_new_kernel(cwd=str(self.folder))
        self.addCleanup(manager.shutdown_kernel, now=True)
        self.addCleanup(client.stop_channels)
        keys, shown = iter("nnnbyq"), []
        reply = client.execute_interactive(
            SCRIPT,
            allow_stdin=True,
            timeout=120,
            stdin_hook=lambda _: client.input(next(keys)),
            output_hook=lambda message: shown.append(message["content"].get("text", "")),
        )
        self.assertEqual(reply["content"]["status"], "ok")
        self.assertRegex("".join(shown), r"(?s)Question 1\..*street.*Question 3 again.*3 asked")
        self.assertEqual(self.program("answers", "run").stdout.count(",1\n"), 1)
