// The journal's bytes.
#include "journal/selection.hpp"
#include "sandbox.hpp"
#include "seeds.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

using namespace hearsay;

namespace {

/// `count` random pairs, whose second items are among the last `members`.
Questions drawn(std::uint64_t items, std::size_t count, std::uint64_t members) {
  Random random(shifted(count), Purpose::probes);
  Questions pairs;
  for (std::size_t i = 0; i < count; ++i) {
    pairs.add(random.below(items), u32(items) - 1 - random.below(members));
    pairs.answers.push_back(static_cast<Answer>(random.below(members % 2 + 2)));
  }
  return pairs;
}

std::string record_of(std::uint64_t items, const Questions& pairs) {
  std::string bytes;
  encode_pairs(bytes, items, pairs.a, pairs.b, pairs.answers);
  return bytes;
}

const std::string header = encode_header({100, 42, "exec matcher"});
const std::string record = record_of(100, drawn(100, 5, 100));

std::size_t records_in(const std::string& bytes, bool salvage = false) {
  return JournalFile(Sandbox().write("j", bytes), salvage).records().size();
}

}  // namespace

TEST_CASE("records come back, for any number of items and of members") {
  for (const std::uint64_t items : {std::uint64_t{3}, std::uint64_t{20000}, max_items}) {
    for (const std::uint64_t members : {std::uint64_t{1}, std::uint64_t{3}, items}) {
      const Questions pairs = drawn(items, 999, members);
      Sandbox box;
      const JournalFile file(
          box.write("j", encode_header({items, 42, "x"}) + record_of(items, pairs)));
      Questions back;
      file.read(file.records().at(0), back);
      CHECK((back.a == pairs.a && back.b == pairs.b && back.answers == pairs.answers));
    }
  }
}

TEST_CASE("a million items take under five bytes an answer") {
  Sandbox box;
  box.ok(
      R"(hearsay solve -n 1000000 --plugin "$BUILD/tests/uneven.so" --plugin-arg k=4,error=0.1 --out run)");
  CHECK(real(std::filesystem::file_size(box.path("run/journal.bin"))) <
        5 * box.figure("run", "/queries"));
}

TEST_CASE("a journal cut anywhere keeps its whole records") {
  const std::string bytes = header + record + record + record;
  for (std::size_t size = header.size(); size <= bytes.size(); ++size)
    CHECK(records_in(bytes.substr(0, size)) == (size - header.size()) / record.size());
  CHECK(records_in(bytes + std::string(4096, '\0')) == 3);
}

TEST_CASE("a flipped bit before the last record is refused, and can be salvaged") {
  const std::string bytes = header + record + record + record;
  for (std::size_t at = 0; at < bytes.size() - record.size(); ++at) {
    std::string damaged = bytes;
    damaged[at] = static_cast<char>(damaged[at] ^ 1 << at % 8);
    CHECK_THROWS_AS(records_in(damaged), InputError);
    CHECK(records_in(damaged, true) == (at < header.size() ? 3 : 2));
  }
}

TEST_CASE("a newer format is refused with the remedy") {
  CHECK_THROWS_WITH_AS(records_in(encode_header({100, 42, "x", journal_version + 1})),
                       Has("upgrade hearsay"), InputError);
}

TEST_CASE("a withdrawal cancels the answer before it, and a later one stands") {
  Questions pairs;
  pairs.add(1, 2);
  pairs.add(4, 3);
  const auto said = [&](Column<Answer> answers) {
    pairs.answers = std::move(answers);
    return record_of(100, pairs);
  };
  std::string bytes = header + said({Answer::yes, Answer::yes});
  pairs.a.pop_back();
  pairs.b.pop_back();
  bytes += said({});
  bytes += said({Answer::no});
  Sandbox box;
  std::vector<JournalFile> files;
  files.emplace_back(box.write("j", bytes));
  const Selection all(files, [](const Mark&) { return true; });
  const AnswerIndex index(all);
  CHECK((index.find(2, 1) == Answer::no && index.find(3, 4) == Answer::yes && !index.find(1, 99)));
  CHECK(all.bought() == 3);
}

TEST_CASE("a stored version-1 run folder opens whole, continues and extends") {
  Sandbox box;
  box.ok("cp -r \"$SOURCE/tests/fixtures/journal-v1\" run; cp \"$SOURCE/tests/cli/oracle.py\" .");
  CHECK(box.ok("hearsay answers run").out == box.read("run/expected-answers.csv"));
  box.ok("hearsay report run");
  CHECK(box.read("run/report.html") == Has("3 clusters among 60 items"));
  box.ok(
      "seq 0 69 | sed s/^/0/ >more.csv; hearsay solve --items more.csv --exec 'python3 oracle.py' "
      "--extend "
      "run --out more");
  CHECK(box.figure("more", "/clusters") == 3);
  box.ok(
      "head -60 more.csv >items.csv; hearsay solve --items items.csv --exec 'python3 oracle.py' "
      "--out run");
  CHECK(box.figure("run", "/clusters") == 3);
  CHECK(box.ok("hearsay answers run").out.starts_with(box.read("run/expected-answers.csv")));
  box.ok(R"(cmp run/journal.bin "$SOURCE/tests/fixtures/journal-v1/journal.bin"
    printf X | dd of=run/journal.bin bs=1 seek=34 conv=notrunc)");
  CHECK(box.ok("hearsay answers --salvage run")
            .out.starts_with(box.read("run/expected-answers.csv")));
}
