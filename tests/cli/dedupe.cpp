// hearsay dedupe and link, the constraints, and model.json, as a user of the program meets them.
#include "people.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// Without ids, in the order of the truth, and with a time of entry and a clerk.
void write_people(Sandbox& box, const std::string& name, std::uint64_t seed) {
  const People list(1500, 4, 0.25, seed);
  std::vector<Item> order = indices(list.spec.n);
  std::ranges::stable_sort(order, {}, [&](Item item) { return list.spec.labels[item]; });
  std::string rows = fmt::format("entered,{},clerk\n", People::header);
  std::string truth = "item,cluster\n";
  for (std::size_t row = 0; const Item item : order) {
    rows += fmt::format("2024-03-{:02} {:02}:{:02}:07,{},{}\n", 1 + row / 600, 8 + row / 60 % 10,
                        row % 60, fmt::join(list.rows[item], ","),
                        std::array{"Ann Lee", "Bo Diaz", "Cy Park"}[mix(row) % 3]);
    truth += fmt::format("{},{}\n", row++, list.spec.labels[item]);
  }
  box.write(name + ".csv", rows);
  box.write(name + "-truth.csv", truth);
}

void write_shops(Sandbox& box) {
  box.write("a.csv",
            "id,title,land\n1,Quill FM-650 cordless drill,DE\n2,Vantor RF-810 wall "
            "clock,DE\n3,Harbin garden hose 30 m,\n");
  box.write("b.csv",
            "id,name,land\n1,Harbin garden hose 30 m,fr\n2,QUILL FM-650 cordless drill,de\n3,Norda "
            "steel kettle,DE\n");
  box.write("c.csv",
            "land,id,title\nFR,7,Quill FM-650 cordless drill\nDE,8,Norda steel kettle\nDE,9,Norda "
            "steel kettle\n");
}

}  // namespace

TEST_CASE("dedupe needs no option, says what it chose, and does as well as chosen columns") {
  Sandbox box;
  write_people(box, "people", 1);
  const Ran ran = box.ok("hearsay dedupe people.csv --truth people-truth.csv");
  CHECK(ran.out == Has("Ignored    'entered', 'clerk', since"));
  CHECK(ran.out == Has("nothing was asked"));
  CHECK(ran.out.find("Oracle") == std::string::npos);
  CHECK(box.json("people-dedupe/summary.json", "/model/same_yes") == "null");
  CHECK(box.figure("people-dedupe", "/score/f1") > 0.85);
  box.ok("cut -d, -f1-7 people-dedupe/records.csv | tr -d '\"' | cmp - people.csv");
  box.ok(
      fmt::format("hearsay solve --items people.csv --ids rows --text {} --out run && cmp "
                  "run/clusters.csv people-dedupe/clusters.csv",
                  People::header));
  CHECK(real(box.lines("people-dedupe/merged.csv").size()) == 1 + box.figure("run", "/clusters"));
  CHECK(box.figure("run", "/columns/2/apart/conflicting") >
        10 * box.figure("run", "/columns/2/joined/conflicting"));
  CHECK(box.read("run/report.html") == Has("What each column counts for"));
}

TEST_CASE("a list with few duplicates or none keeps the columns that tell its households apart") {
  Sandbox box;
  for (const std::size_t one_in : {5000U, 500U}) {
    std::string rows = std::string(People::header) + '\n';
    for (const auto& cells : People(2000, one_in, 0.1, 1).rows)
      rows += fmt::format("{}\n", fmt::join(cells, ","));
    box.write("t.csv", rows);
    CHECK(box.ok("hearsay dedupe t.csv").out.find("Ignored") == std::string::npos);
    CHECK(box.figure("t-dedupe", "/clusters") > 1980);
  }
}

TEST_CASE("rows come back as they were, and the merged row has the best cells") {
  Sandbox box;
  box.write("t.csv",
            "id,name,cluster,phone,note\n7,J.,007,+44 20 7946 0958,=1+1\n7,John ,007,,\"a, "
            "\"\"b\"\"\nc\"\n"
            "8,Jonh,007,,\n9,Mary,1,,\n");
  box.write("same.csv", "a,b,answer\n0,1,yes\n1,2,yes\n0,3,no\n");
  box.ok("hearsay dedupe t.csv --text name --certain same.csv --out run");
  const std::string records = box.read("run/records.csv");
  CHECK(records == Has("id,name,cluster,phone,note,hearsay_cluster,confidence\n7,J.,007,+44 20 "
                       "7946 0958,'=1+1,0,"));
  CHECK(records == Has("\n7,\"John \",007,,\"a, \"\"b\"\"\nc\",0,"));
  CHECK(box.read("run/merged.csv") == Has("hearsay_cluster,size,id,name,cluster,phone,note\n0,3,7,"
                                          "\"John \",007,+44 20 7946 0958,"));
  CHECK(box.lines("run/merged.csv").back() == "1,1,9,Mary,1,,");
}

TEST_CASE("dedupe overwrites neither a user's records.csv nor their edits") {
  Sandbox box;
  write_shops(box);
  CHECK(box.expect(2, "cp a.csv records.csv; hearsay dedupe a.csv --out .").err ==
        Has("would overwrite"));
  box.ok("hearsay dedupe a.csv; echo edited >>a-dedupe/merged.csv; hearsay dedupe a.csv");
  CHECK(box.lines("a-dedupe/previous-1/merged.csv").back() == "edited");
}

TEST_CASE("three files are linked, against a master and within a column") {
  Sandbox box;
  write_shops(box);
  box.write("truth.csv",
            "item,cluster\na:1,0\na:2,1\na:3,2\nb:1,2\nb:2,0\nb:3,3\nc:7,0\nc:8,3\nc:9,3\n");
  const auto links = [&](const std::string& words) {
    return box
        .ok("hearsay link a.csv b.csv " + words +
            " --text title,name --planted truth=truth.csv --out run >/dev/null; cut -d, -f1-3 "
            "run/links.csv")
        .out;
  };
  CHECK(links("c.csv") == "a,b,c\n1,2,7\n2,,\n3,1,\n,3,8\n,3,9\n");
  CHECK(links("--link c.csv --within land") == "a,b,c\n1,2,\n2,,\n3,1,\n,3,8\n,3,9\n,,7\n");
  CHECK(box.lines("run/records.csv")[0] == "id,title,land,name,cluster,confidence,source");
  CHECK(box.lines("run/records.csv").back().ends_with(",c.csv"));
  for (const char* words : {"--master c.csv", "c.csv --one-to-one"}) {
    const std::string found = links(words);
    CHECK((found == Has("\n,3,8\n,,9\n") || found == Has("\n,3,9\n,,8\n")));
  }
  box.write("job.toml",
            "items = 'a.csv'\nlink = ['b.csv', 'c.csv']\nwithin = ['land']\nout = 'job'\n");
  box.ok("hearsay solve job.toml");
  CHECK(box.figure("job", "/items") == 9);
  box.write("same.csv", "a,b,answer\nc:8,b:3,yes\nb:3,c:9,yes\n");
  CHECK(box.expect(2, "hearsay link a.csv b.csv --master c.csv --certain same.csv").err ==
        Has("'c:8' = 'b:3' = 'c:9'"));
  CHECK(box.expect(2, "hearsay link a.csv").err == Has("use hearsay dedupe"));
  CHECK(box.expect(2, "hearsay dedupe a.csv --within town").err ==
        Has("--within: a.csv has no column 'town'"));
  CHECK(box.expect(2, "hearsay dedupe a.csv --budget 5").err == Has("needs an oracle"));
}

TEST_CASE("a model goes to the next list by its columns' names") {
  Sandbox box;
  write_people(box, "first", 1);
  write_people(box, "next", 2);
  box.ok(
      "hearsay dedupe first.csv --planted truth=first-truth.csv,error=0.02 --budget 200 --out run");
  CHECK(std::stod(box.json("run/model.json", "/weights/alike:born")) != 0);
  const auto f1 = [&](const std::string& words) {
    box.ok("hearsay dedupe " + words + " --truth next-truth.csv --out next");
    return box.figure("next", "/score/f1");
  };
  const double carried = f1("next.csv --model run/model.json");
  CHECK(carried > box.figure("run", "/score/f1") - 0.03);
  box.ok("awk -F, -v OFS=, '{ print $4, $6, $5, $3, $2 }' next.csv >turned.csv");
  CHECK(std::abs(f1("turned.csv --model run") - carried) < 0.01);
  box.ok("sed 's/\"constant\": [-0-9].*/\"constant\": -90,/' run/model.json >never.json");
  CHECK(f1("next.csv --model never.json") == 0);
  box.write(
      "bare.json",
      R"({"format": 1, "weights": {"new": 2}, "covariance": {"order": ["new"], "new": [1]}})");
  CHECK(f1("next.csv --model bare.json") == f1("next.csv"));
  for (const auto& [text, cause] :
       {std::pair("[1", "cannot be read"), std::pair(R"({"format": 2})", "newer format"),
        std::pair(R"({"format": 1, "weights": {"a": 2}, "covariance": {"order": ["a"], "a": [0]}})",
                  "positive definite")}) {
    box.write("bad.json", text);
    CHECK(box.expect(2, "hearsay dedupe next.csv --model bad.json").err == Has(cause));
  }
}

TEST_CASE("a run without an oracle can be extended, and a column without text is refused") {
  Sandbox box;
  write_shops(box);
  box.ok("hearsay dedupe c.csv --out old; echo 'DE,10,Norda steel kettle' >>c.csv");
  box.ok("hearsay dedupe c.csv --extend old --out new");
  CHECK(box.lines("new/merged.csv")[1].starts_with("0,3,"));
  box.write("blank.csv", "id,text,more\n1,,a\n2,,b\n");
  CHECK(box.expect(2, "hearsay solve --items blank.csv --text text --out run").err ==
        Has("is empty"));
}
