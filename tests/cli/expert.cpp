// --expert, --threshold and hearsay measure, as a user of the program meets them.
#include "people.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// An id ends in its entity, which only the expert reads. Each oracle logs its pairs.
void write_desk(Sandbox& box) {
  const People list(1000, 2, 0.2, 1);
  std::string rows = fmt::format("id,{}\n", People::header);
  std::string truth = "item,cluster\n";
  for (Item item = 0; item < list.spec.n; ++item) {
    const std::string id = fmt::format("r{}_{}", item, list.spec.labels[item]);
    rows += fmt::format("{},{}\n", id, fmt::join(list.rows[item], ","));
    truth += fmt::format("{},{}\n", id, list.spec.labels[item]);
  }
  box.write("people.csv", rows);
  box.write("truth.csv", truth);
  box.write("judge.py", R"(import os, sys
kind, count = sys.argv[1], 0
log = open(kind + ".log", "a", buffering=1)
for line in sys.stdin:
    if line == "\n":
        continue
    a, b, *cells = line.rstrip("\n").split("\t")
    count += 1
    if count == int(os.environ.get("STOP_" + kind, 0)):
        sys.exit(print("stop: tired"))
    print(a, b, file=log)
    same = a.split("_")[1] == b.split("_")[1]
    equal = [x == y for x, y in zip(cells[:5], cells[5:])]
    turned = count > int(os.environ.get("TURN", 10**9))
    print(int(equal[0] and equal[2]) if kind == "rule" else
          (85 if same else 84.99) if kind == "percent" else int(same or turned), flush=True)
)");
}

const std::string desk =
    "hearsay dedupe people.csv --truth truth.csv --seed $((1 + SHIFT)) --out run ";
const std::string rule = desk + "--exec 'python3 judge.py rule' ";
const std::string expert = "--expert 'python3 judge.py expert' ";

}  // namespace

TEST_CASE("an expert mends what a rule gets wrong, on its own budget and with its own journal") {
  Sandbox box;
  write_desk(box);
  CHECK(box.ok(rule).out == Has("the oracle goes against what the records show"));
  CHECK(box.figure("run", "/score/f1") < 0.85);
  CHECK(box.read("run/report.html") == Has("<span class=for>"));
  const std::size_t by_rule = box.lines("rule.log").size();

  box.expect(75, "STOP_expert=40 " + rule + expert + "--expert-budget 150");
  CHECK(box.ok(rule + expert + "--expert-budget 150").out == Has("Expert     1"));
  CHECK(box.figure("run", "/score/f1") > 0.97);
  CHECK(box.figure("run", "/queries") == real(by_rule));
  CHECK(box.lines("rule.log").size() == by_rule);
  CHECK(box.lines("expert.log").size() <= 150);
  CHECK(box.ok("sort expert.log | uniq -d").out.empty());
  CHECK(box.ok("hearsay answers run/expert | wc -l").out ==
        fmt::format("{}\n", 1 + box.lines("expert.log").size()));
  CHECK(box.read("run/summary.json").find("judge.py") == std::string::npos);

  // The dearer answers outlast a change of the rule, and an edit of other records.
  box.ok(desk + "--exec 'python3 judge.py rule 2' --fresh --expert-budget 150 " + expert);
  CHECK(box.figure("run", "/expert/new_queries") == 0);
  box.ok("sed -i 2d people.csv; " + desk + "--exec 'python3 judge.py rule 2' --expert-budget 150 " +
         expert);
  CHECK(box.figure("run", "/expert/queries") > 140);
  CHECK(box.lines("expert.log").size() <= 150);
}

TEST_CASE("another expert is refused before anything is asked") {
  Sandbox box;
  write_desk(box);
  box.ok(rule + expert + "--expert-budget 20; rm rule.log");
  const std::string other = "--expert 'python3 judge.py expert 2' --expert-budget 20 ";
  CHECK(box.expect(2, rule + other + "--worth 9999").err ==
        Has("run/expert holds answers from another oracle"));
  CHECK_FALSE(box.has("rule.log"));
  CHECK(box.ok(rule).err == Has("an expert's answers, which this run did not use"));
  box.ok(rule + other + "--fresh");
  CHECK(box.has("run/expert/previous-1/journal.bin"));
  CHECK(box.expect(2, rule + expert + "--ask").err == Has("choose one expert"));
  CHECK(box.expect(2, desk + "--ask --expert-budget 5").err == Has("use --budget"));
  CHECK(box.expect(2, "hearsay solve --planted n=50,k=2 --out blind " + expert).err ==
        Has("add --text"));
}

TEST_CASE("beside another oracle, the person is the expert and sees the records") {
  Sandbox box;
  write_desk(box);
  const Ran ran = box.ok(
      "printf 'yynq' | hearsay solve --items people.csv --exec 'python3 judge.py expert' --ask "
      "--out run");
  CHECK(ran.out + ran.err == Has("street"));
  CHECK(box.figure("run", "/expert/queries") == 3);
}

TEST_CASE("--threshold cuts an oracle's scores on any scale, and is a part of its identity") {
  Sandbox box;
  write_desk(box);
  const std::string percent = desk + "--exec 'python3 judge.py percent' ";
  box.ok(percent + "--threshold 85");
  CHECK(box.figure("run", "/score/f1") > 0.99);
  CHECK(box.expect(2, percent + "--threshold 80").err == Has("--threshold has changed"));
}

TEST_CASE("the yeses of an oracle that broke are asked again once it is mended") {
  Sandbox box;
  write_desk(box);
  const std::string job = desk + "--exec 'python3 judge.py expert'";
  CHECK(box.expect(3, "TURN=300 " + job).err == Has("Those answers are set aside"));
  box.ok(job);
  CHECK(box.figure("run", "/score/f1") > 0.99);
}

TEST_CASE("a measure is kept, continued, shown in the report, and of use afterwards") {
  Sandbox box;
  write_desk(box);
  box.ok(rule);
  const std::string measure =
      "mkdir -p away; cd away; hearsay measure ../run --expert 'cd ..; python3 judge.py expert' ";
  box.expect(75, "STOP_expert=30; export STOP_expert; " + measure + "--budget 100");
  CHECK(box.ok(measure + "--budget 100").out == Has("Recall     0."));
  box.ok(measure + "--json >../said.json");
  CHECK(box.lines("expert.log").size() == 400);
  CHECK(box.lines("run/measure.csv").size() == 401);
  const double recall = box.figure("run", "/score/recall");
  CHECK(std::stod(box.json("said.json", "/recall_interval/0")) < recall + 0.03);
  CHECK(std::stod(box.json("said.json", "/recall_interval/1")) > recall - 0.03);
  CHECK(std::stod(box.json("said.json", "/recall_interval/1")) < 0.85);
  CHECK(box.read("run/report.html") == Has("An expert answered 400 pairs"));

  box.ok("cp run/measure.csv first.csv; " + measure +
         "--resample; ! cmp -s ../first.csv ../run/measure.csv");
  CHECK(box.lines("expert.log").size() == 800);
  CHECK(box.expect(2, "hearsay measure run " + expert).err == Has("use --resample"));

  box.ok("hearsay measure run --resample " + expert);
  CHECK(box.ok(rule + expert + "--expert-budget 0").err == Has("using the expert's 400 answers"));
  CHECK(box.figure("run", "/score/f1") > 0.97);
  CHECK(box.figure("run", "/expert/new_queries") == 0);
  CHECK(box.read("run/report.html").find("An expert answered") == std::string::npos);
  box.ok("hearsay dedupe people.csv --known run/measure.csv --out known");
}

TEST_CASE("a measure names what it lacks, and serves a run without records too") {
  Sandbox box;
  write_desk(box);
  CHECK(box.expect(2, "hearsay measure run --ask").err == Has("holds no summary.json"));
  box.ok(desk + "; mv people.csv moved.csv");
  CHECK(box.expect(2, "hearsay measure run").err == Has("add --expert COMMAND or --ask"));
  CHECK(box.expect(2, "hearsay measure run --ask").err == Has("name that file with --items"));
  box.ok("printf 'ynnq' | hearsay measure run --items moved.csv --ask");
  CHECK(box.json("run/measure.json", "/answers") == "3");
  box.ok(
      "hearsay solve -n 300 --exec \"$ORACLE\" --out blind; hearsay measure blind --expert "
      "\"$ORACLE\"");
  CHECK(std::stod(box.json("blind/measure.json", "/precision")) > 0.8);
}

TEST_CASE("the interval of a score allows for duplicates whose partners are not in the sample") {
  Sandbox box;
  box.ok(
      R"(seq 0 3999 | awk 'BEGIN { print "item,cluster" } { print $1 "," ($1 % 4 < 2 ? $1 : int($1 / 2) * 2) }' >found.csv
    seq 0 20 3999 | awk 'BEGIN { print "item,cluster" } { print $1 "," int($1 / 2) }' >sample.csv
    hearsay score found.csv sample.csv >score.json)");
  CHECK(box.json("score.json", "/misplaced") == "0");
  CHECK(std::stod(box.json("score.json", "/misplaced_interval/1")) >= 1000);
}

TEST_CASE("with hints, the audit's bound is stated for the large clusters alone") {
  Sandbox box;
  std::vector<std::size_t> sizes(30, 60);
  sizes.resize(530, 2);
  const Records list(sizes, 0.02);
  std::string rows = "id,cluster,text\n";
  for (Item item = 0; item < list.spec.n; ++item)
    rows += fmt::format("{},{},{}\n", item, list.spec.labels[item], list.texts[item]);
  box.write("items.csv", rows);
  CHECK(box.ok("hearsay solve --items items.csv --text text --planted truth=items.csv,error=0.02 "
               "--out run")
            .out == Has(" in large clusters"));
  CHECK(box.figure("run", "/audit/among") == doctest::Approx(1800).epsilon(0.15));
}
