// Records as people have them: two files, data that changes, and a review.
#include <fmt/format.h>

#include "lists.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// It knows a record's entity by its `key` column, and errs on one pair in 25. With an
/// argument, it also says no to all pairs between the two halves of that entity.
void write_judge(Sandbox& box, bool is_flawless = false) {
  if (is_flawless) box.write("flawless", "");
  box.write("judge.py", R"(import os, sys, zlib
log = open("asked", "a", buffering=1)
for line in sys.stdin:
    if not line.strip():
        sys.stdout.flush()
        continue
    a, b, text, key, other, other_key = line.rstrip("\n").split("\t")
    print(a, b, file=log)
    noise = zlib.crc32(str(sorted([a, b])).encode()) % 25 == 0 and not os.path.exists("flawless")
    blind = key in sys.argv and ("half" in text) != ("half" in other)
    print(int((key == other_key and not blind) != noise))
)");
}

const std::string judged = "hearsay solve --pass-columns --exec 'python3 judge.py' ";

/// Rows of an id, a text and its entity. `id` is a format for the item's number.
std::string rows_of(const Records& list, Item begin, Item end, const std::string& id = "r{}") {
  std::string text;
  for (Item item = begin; item < end; ++item)
    text +=
        fmt::format(fmt::runtime(id + ",{},e{}\n"), item, list.texts[item], list.spec.labels[item]);
  return text;
}

/// The rows of clusters.csv whose item and number the other run lacks.
std::string renumbered(Sandbox& box, const std::string& old, const std::string& now) {
  return box
      .ok(fmt::format("comm -23 <(cut -d, -f1,2 {}/clusters.csv | sort) <(cut -d, -f1,2 "
                      "{}/clusters.csv | sort) | cut -d, -f1",
                      old, now))
      .out;
}

double misplaced_in(Sandbox& box, const std::string& run, const std::string& items) {
  box.ok(fmt::format("hearsay score {}/clusters.csv {} --truth-columns id,key >score.json", run,
                     items));
  return std::stod(box.json("score.json", "/misplaced"));
}

}  // namespace

TEST_CASE(
    "two files without ids are linked one to one, by pairs across them, and can be joined back") {
  Sandbox box;
  write_judge(box, true);
  const Records list(mostly_unique(260, 200), 0);
  std::array<std::string, 2> files{"title,key\n", "key#name\n"};
  std::vector<bool> seen(260);
  for (Item item = 0; item < list.spec.n; ++item) {
    const Cluster entity = list.spec.labels[item];
    const bool right = entity < 200 ? seen[entity] : entity % 2 == 0;
    seen[entity] = true;
    files[u32(right)] +=
        fmt::format(fmt::runtime(right ? "{1}#{0}\n" : "{0},{1}\n"), list.texts[item], entity);
  }
  box.write("left.csv", files[0]);
  box.write("right.csv", files[1]);
  box.write("job.toml",
            "items = 'left.csv'\nlink = 'right.csv'\nids = 'rows'\nseparator = '#'\n"
            "text = ['title', 'name']\none-to-one = true\n");
  box.ok(judged + "job.toml --out run");
  CHECK(box.ok("grep -cvE '^a:[0-9]+ b:[0-9]+$' asked || :").out == "0\n");
  CHECK(box.figure("run", "/queries") < 460);
  box.write("join.py", R"(import csv
left, right = list(csv.DictReader(open("left.csv"))), list(csv.DictReader(open("right.csv"), delimiter="#"))
rows = list(csv.DictReader(open("run/links.csv")))
assert all(sorted(int(row[side]) for row in rows if row[side]) == list(range(230)) for side in "ab")
same = [left[int(row["a"])]["key"] == right[int(row["b"])]["key"] for row in rows if row["a"] and row["b"]]
assert 2 * sum(same) / (len(same) + 200) >= 0.98, (sum(same), len(same))
)");
  box.ok("python3 join.py");
  box.write("certain.csv", "a,b,answer\na:0,a:1,yes\n");
  CHECK(box.expect(2, judged + "job.toml --certain certain.csv --out run").err ==
        Has("joins no two records of that file"));
  box.write("certain.csv", "a,b,answer\n0,1,yes\n");
  box.ok(judged + "job.toml --certain certain.csv --out run; grep -q ^0,1, run/links.csv");
}

TEST_CASE(
    "--extend places new and edited records, drops deleted ones, and keeps the rest as it was") {
  Sandbox box;
  write_judge(box, true);
  const Records list(std::vector<std::size_t>(100, 5), 0);
  const std::string header = "id,text,key\n";
  box.write("old.csv", header + rows_of(list, 0, 490));
  box.write("new.csv", header + rows_of(list, 4, 498));
  box.ok("sed -i 's/^r496,/r0,/; s/^r497,/r1,/' new.csv; " + judged +
         "--items old.csv --text text --out old");
  const Ran ran = box.ok("mv asked before; sha256sum old/* >sums; " + judged +
                         "--items new.csv --text text --extend old --out new");
  CHECK(ran.out == Has("6 new, 2 edited, 2 deleted"));
  // An edited record may by chance be of the entity that it was before.
  const auto if_moved = [&](Item item) {
    return list.spec.labels[item] == list.spec.labels[496 + item] ? "" : fmt::format("r{}\n", item);
  };
  CHECK(renumbered(box, "old", "new") == if_moved(0) + if_moved(1) + "r2\nr3\n");
  CHECK(misplaced_in(box, "new", "new.csv") <= misplaced_in(box, "old", "old.csv"));
  CHECK(box.figure("new", "/queries") < 0.05 * box.figure("old", "/queries"));
  box.ok("sha256sum -c sums; ! grep -vwE 'r0|r1' asked | grep -Fxf before");
  CHECK(box.ok(judged + "--items new.csv --text text --extend old --out new").out == Has("6 new"));
  CHECK(box.figure("new", "/new_queries") == 0);

  // The new folder stands on its own, and a list that has not changed costs nothing.
  box.ok("rm -r old; " + judged + "--items new.csv --text text --extend new --out same");
  CHECK(box.figure("same", "/queries") < 10);
  CHECK(renumbered(box, "new", "same").empty());
  box.ok("truncate -s -1 new/extend.bin");
  CHECK(box.expect(2, judged + "--items new.csv --text text --extend new --out x").err ==
        Has("extend.bin is damaged"));
  CHECK(box.ok("rm new/extend.bin; " + judged + "--items new.csv --text text --extend new --out x")
            .err == Has("an edited record cannot be noticed"));
}

TEST_CASE("without ids, --extend knows the records by their content when the rows shift") {
  Sandbox box;
  write_judge(box);
  const Records list(std::vector<std::size_t>(60, 4), 0);
  box.write("all.csv", "id,text,key\n" + rows_of(list, 0, 240));
  const std::string job = judged + "--ids rows --text text --items ";
  box.ok("cut -d, -f2- all.csv >old.csv; sed 2,4d old.csv >new.csv; " + job + "old.csv --out old");
  CHECK(box.ok(job + "new.csv --extend old --out new").out == Has("0 new, 0 edited, 3 deleted"));
  box.ok("cmp <(cut -d, -f2 old/clusters.csv | sed 2,4d) <(cut -d, -f2 new/clusters.csv)");
}

TEST_CASE(
    "a new record joins two old clusters, or one that was alone; retired numbers are not used "
    "again") {
  Sandbox box;
  write_judge(box, true);
  const Records list(std::vector<std::size_t>(80, 3), 0);
  const std::string old =
      "id,text,key\n" + rows_of(list, 0, 240) +
      "x1,world health organization,who\nx2,world health organization hq,who\n"
      "y1,oms geneve suisse,who\ny2,oms geneve,who\nlone,venn water mill,mill\n";
  box.write("old.csv", old);
  box.write("new.csv", old +
                           "both,world health organization oms geneve,who\ntwin,venn water "
                           "mills,mill\nother,brisk quarry,q\n");
  box.ok(judged + "--items old.csv --text text --out old");
  REQUIRE(box.figure("old", "/clusters") == 83);
  box.ok(judged + "--items new.csv --text text --extend old --out new");
  CHECK(misplaced_in(box, "new", "new.csv") == 0);
  CHECK(renumbered(box, "old", "new") == "y1\ny2\n");
  CHECK(box.read("new/clusters.csv") == Has("other,83,"));
  CHECK(box.figure("new", "/clusters") == 83);

  box.write("certain.csv", "a,b,answer\nx1,x2,no\n");
  box.ok(judged + "--items old.csv --text text --extend old --certain certain.csv --out torn");
  CHECK(box.ok("grep ^x torn/clusters.csv | cut -d, -f2 | uniq | wc -l").out == "2\n");
}

TEST_CASE(
    "a review that a spreadsheet has saved corrects whole groups, buys little, and is never "
    "overwritten") {
  Sandbox box;
  write_judge(box);
  const Records list(std::vector<std::size_t>(100, 4), 0);
  std::string items = "id,text,key\n" + rows_of(list, 0, 400, "{:05}");
  for (int i = 0; i < 8; ++i)
    items += fmt::format("0099{},=SUM(venn mill aby) {} no{},mill\n", i,
                         i < 4 ? "by the river half" : "by the river", i);
  box.write("items.csv", items);
  const std::string job =
      "hearsay solve --pass-columns --exec 'python3 judge.py mill' --items items.csv --text text "
      "--out run ";
  box.ok(job);
  const double spent = box.figure("run", "/queries");
  REQUIRE(misplaced_in(box, "run", "items.csv") >= 4);
  CHECK(box.lines("run/review.csv")[0] == "a,b,answer,chance,a text,b text,question");
  CHECK(box.read("run/review.csv") == Has("'=SUM(venn"));
  CHECK(box.expect(2, job + "--certain run/review.csv").err == Has("empty in every row"));
  // It drops the ids' zeros, and writes semicolons, decimal commas and a byte-order mark.
  box.write("fill.py", R"(import csv
key = {row[0]: row[2] for row in csv.reader(open("items.csv"))}
header, *rows = csv.reader(open("run/review.csv"))
rows = [[int(a), int(b), str(key[a] == key[b]).upper() * (i < 20), chance.replace(".", ","), *rest]
        for i, (a, b, _, chance, *rest) in enumerate(rows)]
csv.writer(open("run/review.csv", "w", encoding="utf-8-sig"), delimiter=";").writerows([header, *rows])
)");
  box.ok("python3 fill.py; cp run/review.csv filled; " + job +
         "--certain run/review.csv; cmp filled run/review.csv");
  CHECK(misplaced_in(box, "run", "items.csv") == 0);
  CHECK(box.figure("run", "/new_queries") < 0.02 * spent);
  box.ok("cp run/clusters.csv corrected; " + job +
         "--certain run/review-2.csv; cmp corrected run/clusters.csv");
}

TEST_CASE("--extend finishes the tests that a budget left open") {
  Sandbox box;
  write_judge(box);
  Records list(std::vector<std::size_t>(200, 4), 0);
  // With four of its seven words, a record is too like its family's for the hints to decide.
  for (std::string& text : list.texts) text.resize(28);
  box.write("old.csv", "id,text,key\n" + rows_of(list, 0, 790));
  box.write("new.csv", "id,text,key\n" + rows_of(list, 0, 800));
  box.ok(judged + "--items old.csv --text text --budget 20 --out old");
  REQUIRE(misplaced_in(box, "old", "old.csv") > 30);  // or there is nothing to finish
  box.ok(judged + "--items new.csv --text text --extend old --out new");
  CHECK(misplaced_in(box, "new", "new.csv") < 15);
}

TEST_CASE("a plan counts the tokens of whole records") {
  Sandbox box;
  const Records list(mostly_unique(60, 20), 0);
  box.write("items.csv",
            "id,notes,text,key\n" + rows_of(list, 0, 80, "r{}," + std::string(8000, 'x')));
  box.ok("hearsay plan --items items.csv --text text --json >plan.json");
  CHECK(std::stod(box.json("plan.json", "/tokens/0")) >
        4000 * std::stod(box.json("plan.json", "/queries/0")));
}

TEST_CASE("a run's exported answers, given as --known, leave next to nothing to buy") {
  const Spread share = over_seeds(5, [](std::uint64_t seed) {
    Sandbox box;
    write_judge(box);
    const Records list(std::vector<std::size_t>(16, 15), 0, seed);
    box.write("items.csv", "id,text,key\n" + rows_of(list, 0, 240));
    const std::string job = judged + "--items items.csv --text text ";
    box.ok(job + "--out first; hearsay answers first >known.csv; " + job +
           "--known known.csv --out second");
    return box.figure("second", "/queries") / box.figure("first", "/queries");
  });
  CHECK(share.mean < 0.2);
  CHECK(share.most < 0.5);
}

TEST_CASE("a run without hints lists its doubtful items for review too") {
  Sandbox box;
  box.ok("hearsay solve --planted n=3000,k=3,error=0.2 --budget 18000 --out run");
  CHECK(box.figure("run", "/review/rows") > 100);
  CHECK(box.lines("run/review.csv")[0] == "a,b,answer,chance");
}

TEST_CASE("the codes of another list's questions are not taken for this list's pairs") {
  Sandbox box;
  box.write("table.csv", "a,b,answer\n01,02,no\n03,04,no\n");
  box.write("old.csv", "a,b,answer,question\n02,03,yes,q0x3\n");
  box.ok("hearsay solve --table table.csv --certain old.csv --raw-ids --out run");
  CHECK(box.read("run/clusters.csv") == Has("\n02,0,"));
  CHECK(box.read("run/clusters.csv") == Has("\n03,0,"));
}
