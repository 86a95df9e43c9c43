// A folder knows the records, the oracle and the corrections that its answers belong to.
#include <fmt/format.h>

#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// 120 records of 40 things. Two are the same if they share more words than rule.py says.
class Desk : public Sandbox {
 public:
  Desk() {
    std::string items = "id,text\n";
    for (int i = 0; i < 120; ++i)
      items += fmt::format("r{0},a{1}x b{1}y c{1}z d{1}w own{0}\n", i, 100 + 7 * (i % 40));
    write("items.csv", items);
    write("rule.py", "LEAST = 2\n");
    write("limit.txt", "0");
    write("judge.py", R"(import sys
from rule import LEAST
log = open(sys.argv[1], "a", buffering=1)
for line in sys.stdin:
    if line == "\n":
        sys.stdout.flush()
        continue
    a, b = sorted(line.rstrip("\n").split("\t")[2:])
    print(a, b, file=log)
    print(int(len(set(a.split()) & set(b.split())) > LEAST))
)");
  }

  static std::string job(const std::string& more = "", const std::string& out = "run") {
    return fmt::format(
        "hearsay solve --items items.csv --text text --pass-columns --out {} --exec 'python3 -SB "
        "judge.py asked limit.txt' {}",
        out, more);
  }
  void check_no_repeats() { CHECK(ok("sort asked | uniq -d").out.empty()); }
  std::string cluster_of(const std::string& id, const std::string& out = "run") {
    return ok(fmt::format("grep ^{}, {}/clusters.csv | cut -d, -f2", id, out)).out;
  }
};

}  // namespace

TEST_CASE("a change in a script, in what it imports or in its data is another oracle") {
  for (const char* file : {"judge.py", "rule.py", "limit.txt"}) {
    Desk desk;
    desk.ok(Desk::job() + "; rm asked; " + Desk::job() + "; : >asked; " + Desk::job("--seed 2"));
    const std::string edit = fmt::format("echo '# mended' >>{}\n", file);
    CHECK(desk.expect(2, edit + Desk::job()).err == Has(file));
    CHECK(desk.expect(2, Desk::job("--extend run", "next")).err == Has("another oracle"));
    desk.ok(Desk::job("--same-oracle") + " && " + Desk::job());
    CHECK(desk.figure("run", "/new_queries") == 0);
  }
}

TEST_CASE("a rebuilt plug-in is another oracle, and one that exits has failed") {
  Sandbox box;
  const std::string build = R"(cc -shared -fPIC -I"$SOURCE/include" p.c -o p.so; )";
  const std::string job = "hearsay solve -n 200 --plugin ./p.so --plugin-arg 1 --out run";
  box.ok(R"(cp "$SOURCE/jobs/oracles/plugin.c" p.c; )" + build + job);
  box.write("p.c", R"(#include <stdlib.h>
static const char* fine(void) { return 0; }
static const char* quit(void) { exit(0); }
static struct { int safe; void *open, *answer, *close; } plugin = {0, fine, quit, fine};
void* hearsay_plugin_v1(void) { return &plugin; })");
  CHECK(box.expect(2, build + job).err == Has("the plug-in has changed"));
  CHECK(box.expect(3, job + " --fresh").err == Has("ended the process"));
}

TEST_CASE("answers follow their records, unless most of those have changed") {
  Desk desk;
  desk.ok(Desk::job());
  desk.ok("sed -i '2s/,.*/,something else altogether/; 3d' items.csv; " +
          Desk::job("--same-oracle"));
  CHECK(desk.cluster_of("r0") != desk.cluster_of("r40"));
  CHECK(desk.figure("run", "/clusters") == 41);
  desk.check_no_repeats();
  CHECK(desk.expect(2, "sed -i '2,$s/$/./' items.csv; " + Desk::job("--same-oracle")).err ==
        Has("--same-records"));
  desk.ok(Desk::job("--same-records") + " && " + Desk::job());
  CHECK(desk.figure("run", "/new_queries") == 0);
  CHECK(desk.ok("hearsay answers run/previous-1").out == Has("r1,"));
}

TEST_CASE("corrections stay with the folder, and follow rows that move") {
  Desk desk;
  desk.write("no.csv", "a,b,answer\n0,40,no\n");
  desk.ok("sed -i 's/^[^,]*,//' items.csv; " + Desk::job("--ids rows --certain no.csv"));
  desk.ok(Desk::job("--ids rows"));
  CHECK(desk.cluster_of("0") != desk.cluster_of("40"));
  desk.ok("sed -i '1a a new record' items.csv");
  CHECK(desk.expect(2, Desk::job("--ids rows --certain no.csv")).err ==
        Has("before the rows moved"));
  desk.ok(Desk::job("--ids rows"));
  CHECK(desk.cluster_of("1") != desk.cluster_of("41"));
  CHECK(desk.figure("run", "/clusters") == 42);

  // A review names its records by their text.
  desk.write("review.csv",
             "a,b,answer,chance,a text,b text\n"
             "5,45,no,0.5,a135x b135y c135z d135w own5,a135x b135y c135z d135w own45\n");
  desk.ok(Desk::job("--ids rows --certain review.csv"));
  CHECK(desk.cluster_of("6") != desk.cluster_of("46"));
  CHECK(desk.cluster_of("5") == desk.cluster_of("45"));
}

TEST_CASE("an extended folder needs the old one no longer, and a cut result is not extended") {
  Desk desk;
  desk.ok("mv items.csv all.csv; head -101 all.csv >items.csv; " + Desk::job("", "old"));
  desk.ok("cp all.csv items.csv; cp -r old cut; sed -i 51,60d cut/clusters.csv");
  CHECK(desk.expect(2, Desk::job("--extend cut")).err == Has("no longer lists"));
  desk.ok(Desk::job("--extend old") + "; rm -r old; cp run/clusters.csv first");
  for (const char* more : {"--extend old", ""})
    desk.ok(Desk::job(more) + " && cmp first run/clusters.csv");
  desk.check_no_repeats();
  desk.expect(2, Desk::job("--extend other"));
}

TEST_CASE("an offline answer can be corrected, and open questions hold the records") {
  Sandbox box;
  const std::string job = "hearsay solve --items items.csv --offline --out run";
  box.write("items.csv", "id\np\nq\nr\ns\n");
  box.expect(75, job);
  CHECK(box.expect(2, "echo t >>items.csv; " + job).err == Has("6 questions about them are out"));
  const std::string others = "p,r,0\np,s,0\nq,r,0\nq,s,0\nr,s,1\n";
  box.write("run/answers.csv", "a,b,answer\np,q,0\n" + others);
  box.ok("sed -i '$d' items.csv; " + job);
  box.write("run/answers.csv", "a,b,answer\np,q,1\n" + others);
  box.ok(job + " --budget 6");
  CHECK(box.figure("run", "/clusters") == 2);
  CHECK(box.ok("hearsay answers run | grep p,q").out == "p,q,1\n");
}

TEST_CASE("a result that a person has edited is moved aside, and no other is") {
  Desk desk;
  desk.ok(Desk::job() + " && " + Desk::job("--seed 2"));
  CHECK_FALSE(desk.has("run/previous-1"));
  desk.ok("sed -i 's/$/\\r/' run/clusters.csv; cp run/clusters.csv mine; " + Desk::job());
  desk.ok("cmp mine run/previous-1/clusters.csv");
  desk.ok(
      "echo x,y,1 >t; hearsay solve --table t --out t1; hearsay solve --table t --out t1 --fresh");
  CHECK(desk.has("t1/previous-1/clusters.csv"));
}

TEST_CASE("the folder's own files are read as they were written") {
  Sandbox box;
  box.write("items.csv", "id\nitem\n\"# x\"\n\"a;b\"\n\"c;d\"\n\"e;f\"\n");
  const std::string job = R"(hearsay solve --items items.csv --exec 'sed -un "s/..*/0/p"' --out )";
  CHECK(box.ok(job + "run >/dev/null; hearsay answers run | wc -l").out == "11\n");
}

TEST_CASE("a run on another node keeps the folder for as long as it lives") {
  Sandbox box;
  const std::string job = "hearsay solve --planted n=100,k=2 --out run";
  CHECK(box.expect(2,
                   "mkdir run; ln -s far:1 run/.lock-holder\n"
                   "for i in $(seq 50); do echo $i >run/.lock; sleep 0.1; done &\n" +
                       job + "; status=$?; kill $!; exit $status")
            .err == Has("another run is using"));
  box.ok(job);
}

TEST_CASE("the folder holds no command, and shows only what its readers could read") {
  Sandbox box;
  const std::string job =
      R"(hearsay solve --items items.csv --text name --out run --exec "$ORACLE --log sk-$KEY")";
  box.ok(
      "umask 022; (echo id,name,passport; seq 0 29 | sed 's/.*/&,name &,PASS&/') >items.csv\n"
      "export KEY=secret1; " +
      job);
  CHECK(box.run("grep -rl 'secret1\\|PASS' run").out.empty());
  CHECK(box.expect(2, "export KEY=secret2; " + job).err.find("secret") == std::string::npos);
  CHECK(box.ok("find run -name clusters.csv -perm -o=r").out == "run/clusters.csv\n");
  for (const char* close :
       {"chmod 600 items.csv", "mkdir -m 700 in; mv items.csv in; ln -s in/items.csv"}) {
    box.ok(
        fmt::format("umask 022; export KEY=secret1; chmod -R a+r run items.csv; {}; {} --fresh; "
                    "hearsay report run",
                    close, job));
    CHECK(box.ok("find run -maxdepth 1 -type f -perm /go=r -size +1").out.empty());
  }
}
