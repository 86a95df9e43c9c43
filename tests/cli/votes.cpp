// Votes by named workers, and the files of crowd platforms.
#include <iterator>
#include <sstream>

#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// 300 items in threes. Of 20 workers, w0 to w4 always say yes, and w5 says the opposite.
constexpr const char* crowd = R"(
import csv, os, random, sys
rng = random.Random(1 + int(os.environ["SHIFT"]))
def vote(worker, a, b):
    same = (a // 3 == b // 3) != (rng.random() < 0.05)
    return int(worker < 5 or same != (worker == 5))
pairs = [(a, b) for a in range(300) for b in range(a + 1, min(300, a + 7))]
votes = [(a, b, f"w{w}", vote(w, a, b)) for a, b in pairs for w in rng.sample(range(20), 3)]
csv.writer(open("votes.csv", "w")).writerows([("a", "b", "WorkerId", "answer"), *votes])
csv.writer(open("nameless.csv", "w")).writerows([("a", "b", "answer"), *[(a, b, v) for a, b, _, v in votes]])
by_pair = {pair: [""] * 20 for pair in pairs}
for a, b, worker, said in votes:
    by_pair[a, b][int(worker[1:])] = said
csv.writer(open("wide.csv", "w")).writerows([["a", "b"] + [f"w{w}" for w in range(20)]] + [[*pair, *row] for pair, row in by_pair.items()])
csv.writer(open("truth.csv", "w")).writerows([("item", "cluster"), *[(i, i // 3) for i in range(300)]])
)";

/// The numbers in a worker's row of voters.csv.
std::vector<double> row_of(Sandbox& box, const std::string& run, const std::string& worker) {
  std::istringstream cells(
      box.ok("grep \"^" + worker + ",\" " + run + "/voters.csv | cut -d, -f2- | tr , ' '").out);
  return {std::istream_iterator<double>(cells), {}};
}

const std::string offline = "hearsay solve -n 12 --offline --out run";

}  // namespace

TEST_CASE("each worker's votes count for what they are worth, in rows or in columns") {
  Sandbox box;
  box.write("crowd.py", crowd);
  box.ok(R"(python3 crowd.py; for file in votes wide nameless; do
    hearsay solve -n 300 --table $file.csv --truth truth.csv --out $file; done)");
  CHECK(box.figure("votes", "/score/f1") > 0.92);
  CHECK(box.expect(2,
                   "sed '5s/^\\([0-9]*,[0-9]*,\\)[01]*/\\1#REF!/' wide.csv >dirty.csv; hearsay "
                   "solve -n 300 --table dirty.csv --out dirty")
            .err == Has("line 5"));
  CHECK(box.figure("nameless", "/score/f1") < 0.8);
  CHECK(box.read("wide/clusters.csv") == box.read("votes/clusters.csv"));
  CHECK(!box.has("nameless/voters.csv"));
  CHECK(row_of(box, "votes", "w0").at(0) == row_of(box, "votes", "w0").at(1));
  CHECK(row_of(box, "votes", "w0").at(3) > 0.95);
  CHECK(row_of(box, "votes", "w5").at(2) < 0.25);
  CHECK(row_of(box, "votes", "w9").at(2) > 0.8);
  CHECK(row_of(box, "votes", "w9").at(3) < 0.15);

  box.ok(
      "hearsay solve --planted truth=truth.csv,error=0.05 --known votes.csv --budget 1 --out "
      "known");
  CHECK(row_of(box, "known", "w0").at(3) > 0.9);
}

TEST_CASE("a crowd with careless workers is run offline, within its rounds and its budget") {
  Sandbox box;
  box.write("answer.py", R"(
import csv, os, random
rng = random.Random(len(open("run/questions.csv").read()) + int(os.environ["SHIFT"]))
out = csv.writer(open("run/answers.csv", "w"))
out.writerow(["Input.a", "Input.b", "WorkerId", "Answer.same"])
for row in csv.DictReader(open("run/questions.csv")):
    for w in rng.sample(range(12), 2):
        same = (int(row["a"]) % 5 == int(row["b"]) % 5) != (rng.random() < 0.05)
        out.writerow([row["a"], row["b"], f"=w{w}", "yes" if w < 4 or same else "no"])
)");
  box.ok(R"(seq 0 99 | awk '{ print $1 "," $1 % 5 }' >truth.csv
    until hearsay solve -n 100 --offline --rounds 10 --budget 1200 --truth truth.csv --out run; do
      [ $? = 75 ] && python3 answer.py && echo >>rounds || exit 1; done)");
  CHECK(box.lines("rounds").size() <= 10);
  CHECK(box.figure("run", "/queries") <= 1200);
  CHECK(box.figure("run", "/score/misplaced") <= 4);
  CHECK(row_of(box, "run", "'=w0").at(3) > 0.9);
  CHECK(row_of(box, "run", "'=w7").at(3) < 0.15);
}

TEST_CASE("a late vote joins the earlier ones, and a worker's own is replaced or taken back") {
  Sandbox box;
  const auto hand_in = [&](const std::string& rows) {
    box.write("run/answers.csv", "a,b,worker,status,answer\n" + rows);
    box.run(offline);
    return std::stod(box.ok("hearsay answers run | awk -F, '$1 + $2 == 1 { print $3 }'").out);
  };
  box.expect(75, offline);
  std::string others;
  for (int a = 2; a < 12; ++a) {
    for (int b = 0; b < a; ++b) {
      for (const char* worker : {"ann", "bo", "cy"})
        others += std::to_string(a) + ',' + std::to_string(b) + ',' + worker + ",ok," +
                  (a / 4 == b / 4 ? "1\n" : "0\n");
    }
  }
  const double one = hand_in(others + "0,1,ann,ok,1\n");
  CHECK(one > 0.8);
  CHECK(hand_in("1,0,bo,ok,1\n") > one);
  CHECK(hand_in("0,1,cy,ok,0\n") > 0.5);
  CHECK(hand_in("0,1,ann,Rejected,1\n0,1,bo,ok,0\n") < 0.2);
  CHECK(row_of(box, "run", "ann").at(0) == 65);
}

TEST_CASE("rejected work is no vote, and its pair is asked again") {
  Sandbox box;
  box.write("table.csv",
            "a,b,AssignmentStatus,answer\nx,y,Rejected,1\nx,y,REJECTED,1\nx,y,Approved,0\ny,z,"
            "Approved,1\n");
  CHECK(box.ok("hearsay solve --table table.csv --out table").err == Has("2 rejected row(s)"));
  CHECK(box.figure("table", "/clusters") == 2);
  box.expect(75, offline);
  box.ok(R"(awk -F, -v OFS=, 'NR == 1 { print "a,b,status,answer"; next }
    { print $1, $2, NR == 2 ? "Rejected" : "Approved", 0 }' run/questions.csv >run/answers.csv)");
  CHECK(box.expect(75, offline).out == Has("Waiting for 1 answers"));
}

TEST_CASE("a platform's words are read or refused with their column, and no id is an answer") {
  const auto hand_in = [](Sandbox& box, const std::string& header, const std::string& yes,
                          const std::string& no) {
    box.expect(75, offline);
    box.ok("awk -F, -v OFS=, 'NR == 1 { print \"a,b,answer," + header +
           "\"; next } { print $1, $2, \"\", $1 % 3 == $2 % 3 ? \"" + yes + "\" : \"" + no +
           "\" }' run/questions.csv >run/answers.csv");
    return box.run(offline);
  };
  for (const auto& [yes, no] : {std::pair("Same place", "Different place"),
                                std::pair("Yes - one dog", "Not the same dog")}) {
    Sandbox box;
    CHECK(hand_in(box, "Answer.category.label", yes, no).status == 0);
    CHECK(box.figure("run", "/clusters") == 3);
  }
  for (const char* yes : {"Gleich", "Same brand but different model"}) {
    Sandbox box;
    const Ran ran = hand_in(box, "Answer.category.label", yes, "Anders");
    CHECK(ran.status == 2);
    CHECK(ran.err == Has("'Answer.category.label'"));
  }
  for (const char* header : {"annotator", "project_id"}) {
    Sandbox box;
    CHECK(hand_in(box, header, "1", "1").status == 75);
    CHECK(box.ok("hearsay answers run | wc -l").out == "1\n");
  }
}
