// A libFuzzer target for every reader of users' files. Any outcome but a result or an InputError
// is a finding. tests/fuzz/run.sh builds and runs it.
#include <sys/mman.h>
#include <unistd.h>

#include <cstdlib>

#include "cli/job_file.hpp"
#include "io/cells.hpp"
#include "io/items.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "journal/file.hpp"

namespace hearsay {
namespace {

std::string as_file(std::string_view bytes) {
  static const int file = memfd_create("input", 0);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), bytes.size(), 0) < 0) std::abort();
  return "/proc/self/fd/" + std::to_string(file);
}

/// Whatever ids were read must come back the same from the CSV that we write.
void check_round_trip(const Ids& ids) {
  std::string text = "item,cluster\n";
  for (Item item = 0; item < ids.size(); ++item) {
    append_cell(text, ids.name(item));
    text += ",0\n";
  }
  try {
    if (read_labelling(as_file(text)).ids.fingerprint() != ids.fingerprint()) std::abort();
  } catch (const InputError&) {
    std::abort();
  }
}

void read_journal(const std::string& path, bool salvage) {
  const JournalFile file(path, salvage);
  Questions pairs;
  for (const Record& record : file.records()) {
    if (record.head.kind != RecordHead::sent) file.read(record, pairs);
  }
}

void read_all_vectors(const std::string& path) {
  const Vectors vectors = read_vectors(path, {}, Ids::numbered(2));
  std::vector<float> row(vectors.dimensions);
  for (const Item item : {0U, 1U}) vectors.rows(item, row);
}

void read_as(unsigned reader, std::string_view bytes) {
  const std::string path = as_file(bytes);
  Ids ids;
  Settings settings;
  const std::vector<OptionSpec> options{{"k", "K", "", ""}, {"planted", "SPEC", "Oracle", ""}};
  switch (reader % 8) {
    case 0:
      read_table(path, {}, ids, true);
      break;
    case 1:
      read_table(path, {{{"b", "1", "3"}}, 0.5}, ids, true);
      break;
    case 2:
      if (bytes.size() % 2 == 0) {
        const InputFile records{path, {.row_ids = true, .separator = '#', .text = {"1"}}};
        return check_round_trip(read_items({records, records, records}, {true, true}).ids);
      }
      return check_round_trip(read_items({InputFile{path}}, {true, true, true}).ids);
    case 3:
      return check_round_trip(read_labelling(path).ids);
    case 4:
      if (bytes.size() % 2 == 0) return read_all_vectors(path);
      read_pairs(path, {}, Ids::numbered(10));
      break;
    case 5:
      return read_journal(path, bytes.size() % 2 == 0);
    case 6:
      return merge_job_file(path, options, settings);
    default:
      read_grids(path);
  }
}

}  // namespace
}  // namespace hearsay

// NOLINTNEXTLINE(readability-identifier-naming): libFuzzer's name
extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  if (size == 0) return 0;
  try {
    hearsay::read_as(data[0], {reinterpret_cast<const char*>(data) + 1, size - 1});
  } catch (const hearsay::InputError&) {
  }
  return 0;
}
