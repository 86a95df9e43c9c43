// Hints, as a user of the program gives them.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// 600 records in 40 clusters, with texts, and vectors as float16 to float64 and as a table.
void write_records(Sandbox& box) {
  box.write("make.py", R"(
import os, random, struct
random.seed(1 + int(os.environ["SHIFT"]))
word = lambda: "".join(random.choices("abcdefghijklmnop", k=6))
names = [[word() for _ in range(4)] for _ in range(40)]
centres = [[random.gauss(0, 1) for _ in range(8)] for _ in range(40)]
rows = [[x + random.gauss(0, 0.3) for x in centres[i % 40]] for i in range(600)]
def table(path, lines): open(path, "w").write("\n".join(lines) + "\n")
def npy(path, kind, code, rows):
    head = str({"descr": kind, "fortran_order": False, "shape": (len(rows), 8)}).ljust(118).encode()
    body = b"".join(struct.pack("<8" + code, *row) for row in rows)
    open(path, "wb").write(b"\x93NUMPY\1\0\x76\0" + head + body)
table("items.csv", ["id,name,note"] + [f"{i},{' '.join(random.sample(names[i % 40], 3))},{word()}" for i in range(600)])
table("truth.csv", ["item,cluster"] + [f"{i},{i % 40}" for i in range(600)])
table("v.csv", ["id,a,b,c,d,e,f,g,h"] + [",".join(map(str, [i, *rows[i]])) for i in reversed(range(600))])
table("similar.csv", ["a,b"] + [f"{i},{(i + step) % 600}" for i in range(600) for step in (1, 40, 120)])
for size, code in zip("248", "efd"): npy(f"f{size}.npy", "<f" + size, code, rows)
npy("short.npy", "<f4", "f", rows[1:])
npy("nan.npy", "<f4", "f", [[float("nan")] * 8] + rows[1:])
npy("pickled.npy", "|O", "f", rows)
open("cut.npy", "wb").write(open("f4.npy", "rb").read()[:-1])
)");
  box.write("noisy.py", R"(import sys, zlib
for line in sys.stdin:
    pair = sorted(map(int, line.split()))
    wrong = zlib.crc32(str(pair).encode()) % 20 == 0
    print(int((pair[0] % 40 == pair[1] % 40) != wrong) if pair else "", flush=True)
)");
  box.ok("python3 make.py");
}

const std::string planted = "hearsay solve --planted truth=truth.csv,error=0.05 --out run ";

}  // namespace

TEST_CASE("every kind of hint gives the clusters at a few queries an item") {
  Sandbox box;
  write_records(box);
  for (const char* hints :
       {"--vectors f2.npy", "--vectors f4.npy", "--vectors f8.npy", "--vectors v.csv",
        "--items items.csv --text name,note", "--similar similar.csv",
        "--items items.csv --vectors f4.npy", "--vectors v.csv --similar similar.csv",
        "--items items.csv --text note --vectors f4.npy",
        "--items items.csv --text name --vectors v.csv --similar similar.csv"}) {
    INFO(hints);
    box.ok(planted + hints);
    CHECK(box.figure("run", "/score/misplaced") <= 1);
    CHECK(box.figure("run", "/queries") < 600 * 15);
    CHECK(box.read("run/report.html") == Has("By the run's own estimate"));
  }
}

TEST_CASE("hints that cannot be used are refused with the cause") {
  Sandbox box;
  write_records(box);
  CHECK(box.expect(2, planted + "--vectors short.npy").err == Has("599 rows, but there are 600"));
  CHECK(box.expect(2, planted + "--vectors nan.npy").err == Has("item number 0 holds NaN"));
  CHECK(box.expect(2, planted + "--vectors pickled.npy").err == Has("pickled"));
  CHECK(box.expect(2, planted + "--vectors cut.npy").err == Has("cut short"));
  CHECK(box.expect(2, planted + "--vectors items.csv").err == Has("is not a number"));
  CHECK(box.expect(2, planted + "--items items.csv --text title").err == Has("id, name, note"));
}

TEST_CASE("a run with hints continues past its budget, and is extended") {
  Sandbox box;
  write_records(box);
  box.write("same.py", R"(import sys
for line in sys.stdin:
    print(int(len({int(item) % 40 for item in line.split()}) == 1) if line.strip() else "", flush=True)
)");
  box.ok(R"(set -e; head -n 521 items.csv >old.csv
    job() { hearsay solve --exec 'python3 same.py' --text name --truth truth.csv "$@"; }
    job --items old.csv --out fresh
    job --items old.csv --out run --budget 1200; job --items old.csv --out run
    job --items items.csv --out more --extend run
    cmp <(cut -d, -f1,2 run/clusters.csv) <(head -n 521 more/clusters.csv | cut -d, -f1,2))");
  CHECK(box.figure("run", "/new_queries") < box.figure("fresh", "/queries") - 600);
  CHECK(box.figure("more", "/score/misplaced") == 0);
  CHECK(box.figure("more", "/queries") < 80 * 15);
}

TEST_CASE("a finished run that gets one more fact, or another seed, buys next to nothing") {
  Sandbox box;
  write_records(box);
  box.write("certain.csv", "a,b,answer\n0,40,yes\n");
  const std::string job = "hearsay solve --items items.csv --text name --exec 'python3 noisy.py' ";
  box.ok(job + "--out first");
  const double spent = box.figure("first", "/queries");
  for (const std::string& more : std::vector<std::string>{
           "--certain certain.csv", "--seed 2",
           "--seed 2 --budget " + box.json("first/summary.json", "/queries")}) {
    INFO(more);
    box.ok("rm -rf run; cp -r first run; " + job + more + " --out run");
    CHECK(box.figure("run", "/new_queries") <= spent / 20);
    CHECK(box.figure("run", "/expected_misplaced") < 1);
    CHECK(box.figure("run", "/clusters") == 40);
  }
}

TEST_CASE("an offline run with hints takes no more waves than its rounds, and counts them all") {
  Sandbox box;
  write_records(box);
  box.ok(R"(for _ in $(seq 20); do
      hearsay solve --items items.csv --text name --offline --rounds 5 --truth truth.csv --out run && break
      awk -F, -v OFS=, 'NR > 1 { $3 = $1 % 40 == $2 % 40; print >>"asked" } 1' run/questions.csv >run/answers.csv
      echo >>waves
    done)");
  CHECK(box.lines("waves").size() <= 5);
  CHECK(box.figure("run", "/queries") == static_cast<double>(box.lines("asked").size()));
  CHECK(box.figure("run", "/score/misplaced") == 0);
}

TEST_CASE("the summary says why a run ended, and what more would buy") {
  Sandbox box;
  write_records(box);
  const std::string job = planted + "--items items.csv --text name ";
  const Ran cheap = box.ok(job + "--worth 20");
  CHECK(cheap.out == Has("when 20 more questions would not save one misplaced item"));
  CHECK(cheap.out == Has("--worth 200 would ask about"));
  CHECK(box.json("run/summary.json", "/ending/reason") == "worth");
  box.ok(job + "--budget 300");
  CHECK(box.json("run/summary.json", "/ending/reason") == "cap");
  box.ok(job + "--expected-errors 0.01");
  CHECK(box.json("run/summary.json", "/ending/reason") == "goal");
  CHECK(box.figure("run", "/expected_misplaced") <= 0.02);
  CHECK(box.expect(2, job + "--worth 0").err == Has("--worth must be"));
  CHECK(box.ok(planted + "--worth 100").err == Has("--worth had no effect"));
}

TEST_CASE("a blind search that is likely to fail says so, and plan shows what hints would cost") {
  Sandbox box;
  CHECK(box.ok("hearsay solve --planted n=9000,k=3000,error=0.1 --budget 200000 --out run").err ==
        Has("stop it and give hints"));
  box.ok("hearsay plan -n 2000 -k 50 --error-rate 0.1 --hints 0.8 --json >plan.json");
  CHECK(3 * std::stod(box.json("plan.json", "/hints/queries")) <
        std::stod(box.json("plan.json", "/adaptive/queries")));
}

TEST_CASE("tuning times a job with hints, and never asks its oracle") {
  Sandbox box;
  write_records(box);
  for (const std::string job : {"--items items.csv --text name --exec 'touch asked'",
                                "--planted truth=truth.csv,error=0.05 --vectors f4.npy"}) {
    INFO(job);
    const Ran ran = box.ok("hearsay tune --threads 2 --out tuned " + job);
    CHECK(ran.out == Has("\nthreads = "));
    CHECK(ran.out.find("block-size = ") == std::string::npos);
    CHECK(std::stod(box.json("tuned/tune.json", "/trials/1/queries_per_item")) < 10);
  }
  CHECK_FALSE(box.has("asked"));
}
