// Plug-ins, offline rounds, new items, and the examples in jobs/.
#include "sandbox.hpp"

using namespace hearsay;

TEST_CASE("the example matcher clusters its records") {
  Sandbox box;
  box.ok(
      R"(cd "$SOURCE/jobs/oracles"; hearsay solve --items records.csv --pass-columns --no-hints --exec 'python3 matcher.py' --truth records-truth.csv --out "$OLDPWD/run")");

  CHECK(box.figure("run", "/score/misplaced") < 10);  // a few of the 174 are too garbled for it
}

TEST_CASE("the example plug-in answers, and its errors are passed on") {
  Sandbox box;
  box.ok(R"(cc -shared -fPIC -I"$SOURCE/include" "$SOURCE/jobs/oracles/plugin.c" -o suffix.so)");
  const std::string solve = "hearsay solve -n 40000 --plugin ./suffix.so ";
  box.ok(solve + "--plugin-arg 1 --threads 3 --out run; cp run/clusters.csv first.csv");
  CHECK(box.figure("run", "/clusters") == 10);
  box.ok(solve + "--plugin-arg 1 --threads 1 --out run; cmp first.csv run/clusters.csv");
  CHECK(box.figure("run", "/new_queries") == 0);
  CHECK(box.expect(3, solve + "--out other").err == Has("number of characters"));
  CHECK(box.expect(2, "hearsay solve -n 9 --plugin ./none.so --out other").err == Has("none.so"));
  box.ok("echo 'int x;' | cc -shared -xc - -o empty.so");
  CHECK(box.expect(2, "hearsay solve -n 9 --plugin ./empty.so --out other").err ==
        Has("hearsay_plugin_v1"));
}

TEST_CASE("the example offline loop ends with its clusters") {
  Sandbox box;
  box.ok("\"$SOURCE/jobs/oracles/offline.sh\" run");
  CHECK(box.figure("run", "/clusters") == 4);
  CHECK(box.figure("run", "/rounds") <= 10);
  CHECK_FALSE(box.has("run/questions.csv"));
}

TEST_CASE("offline answers may be incomplete, shuffled and saved by a spreadsheet") {
  Sandbox box;
  const std::string solve = "hearsay solve -n 200 --offline --out run";
  box.expect(75, solve);
  CHECK(box.json("run/summary.json", "/status") == "waiting");
  const std::size_t questions = box.lines("run/questions.csv").size();
  box.ok(R"({ printf '\xef\xbb\xbfa;b;answer\r\n'; tail -n 100 run/questions.csv | tac |
    awk -F, '{ printf "%s;%s;%s\r\n", $2, $1, NR <= 10 ? "" : $1 % 2 == $2 % 2 ? "TRUE" : "FALSE" }'; } >run/answers.csv)");
  CHECK(box.expect(75, solve).err == Has("90 new"));
  CHECK(box.lines("run/questions.csv").size() == questions - 90);
  box.write("run/answers.csv", "a,b,answer\n1,2,1\n1,200,1\n");
  CHECK(box.expect(2, solve).err == Has("line 3: '200' is not among the items"));
}

TEST_CASE("a candidate file limits what a live oracle is asked") {
  Sandbox box;
  box.ok(
      R"(for a in $(seq 0 99); do for b in $(seq 1 20); do echo $a $(((a + b) % 100)); done; done >pairs
    hearsay solve -n 100 --candidates pairs --exec "$ORACLE --log asked" --out run)");
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(box.ok("awk '$2 - $1 > 20 && $2 - $1 < 80' asked").out.empty());
}

TEST_CASE("--extend keeps the old numbers, finds a new cluster, and costs little") {
  Sandbox box;
  box.ok(R"(seq 20000 | awk '{ print $1 "," $1 % 5 }' >old.csv
    { seq 20001 22000 | awk '{ print $1 "," $1 % 5 }'; cat old.csv; } >more.csv
    { cat old.csv; seq 20001 22000 | awk '{ print $1 "," $1 % 6 }'; } >novel.csv
    hearsay solve --planted truth=old.csv,error=0.2 --out old)");
  for (const std::string name : {"more", "novel"}) {
    box.ok("hearsay solve --planted truth=" + name + ".csv,error=0.2 --extend old --out " + name);
    CHECK(box.figure(name, "/score/misplaced") == 0);
    CHECK(box.ok("comm -23 <(cut -d, -f1,2 old/clusters.csv | sort) <(cut -d, -f1,2 " + name +
                 "/clusters.csv | sort)")
              .out.empty());
  }
  CHECK(box.figure("more", "/queries") <= 0.15 * box.figure("old", "/queries"));
  CHECK(box.figure("novel", "/clusters") == 6);
}
