// The journal's bytes.
#include "oracle/journal_format.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

std::string journal(std::uint64_t items, const std::vector<Record>& records) {
  std::string bytes = encode_header({items, 42, "exec matcher"});
  for (std::size_t i = 0; i < records.size(); ++i) encode_record(bytes, records[i], i, items);
  return bytes;
}

std::vector<Record> star(Item count) {
  std::vector<Record> records;
  for (Item a = 1; a <= count; ++a) records.push_back({static_cast<Record::Kind>(a % 3), a, 0});
  return records;
}

}  // namespace

TEST_CASE("records come back, in at most 10 bytes each, for any number of items") {
  for (const std::uint64_t items : {std::uint64_t{3}, std::uint64_t{20000}, max_items}) {
    const auto last = static_cast<Item>(items - 1);
    const std::vector<Record> records{{Record::settings, 12345, 0},
                                      {Record::yes, 1, 0},
                                      {Record::no, last, 0},
                                      {Record::none, last, last - 1},
                                      {Record::withdrawn, last, last - 1}};
    const std::string bytes = journal(items, records);
    CHECK(bytes.size() - journal(items, {}).size() <= 10 * records.size());
    const JournalContent content = decode_journal(bytes, "j");
    CHECK(content.header.oracle == "exec matcher");
    CHECK(std::equal(records.begin(), records.end(), content.records.begin(), content.records.end(),
                     [](const Record& x, const Record& y) {
                       return x.kind == y.kind && x.a == y.a && x.b == y.b;
                     }));
  }
}

TEST_CASE("a journal cut anywhere keeps its whole records") {
  const std::string bytes = journal(100, star(20));
  const std::size_t header = journal(100, {}).size();
  const std::size_t width = (bytes.size() - header) / 20;
  for (std::size_t size = header; size <= bytes.size(); ++size) {
    CHECK(decode_journal(bytes.substr(0, size), "j").records.size() == (size - header) / width);
  }
  CHECK(decode_journal(bytes + std::string(4096, '\0'), "j").sound_bytes == bytes.size());
}

TEST_CASE("a flipped bit before the last record is refused, and can be salvaged") {
  const std::string bytes = journal(100, star(20));
  const std::size_t header = journal(100, {}).size();
  const std::size_t width = (bytes.size() - header) / 20;
  for (std::size_t at = 0; at < bytes.size() - width; ++at) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
    CHECK_THROWS_AS(decode_journal(damaged, "j"), InputError);
    if (at >= header) CHECK(decode_journal(damaged, "j", true).records.size() == 19);
  }
}

TEST_CASE("a newer format is refused with the remedy") {
  std::string bytes = journal(100, star(3));
  bytes[8] = 2;
  CHECK_THROWS_WITH_AS(decode_journal(bytes, "j"), Has("upgrade hearsay"), InputError);
}

TEST_CASE("a stored version-1 run folder opens whole, continues and extends") {
  Sandbox box;
  box.ok("cp -r \"$SOURCE/tests/fixtures/journal-v1\" run; cp \"$SOURCE/tests/cli/oracle.py\" .");
  CHECK(box.ok("hearsay answers run").out == box.read("run/expected-answers.csv"));
  box.ok("hearsay report run");
  CHECK(box.read("run/report.html") == Has("3 clusters among 60 items"));
  box.ok(
      "seq 0 69 | sed s/^/0/ >more.csv; hearsay solve --items more.csv --exec \"$ORACLE\" --extend "
      "run --out more");
  CHECK(box.figure("more", "/clusters") == 3);
  box.ok(
      "head -60 more.csv >items.csv; hearsay solve --items items.csv --exec 'python3 oracle.py' "
      "--out run");
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(box.ok("hearsay answers run").out.starts_with(box.read("run/expected-answers.csv")));
}
