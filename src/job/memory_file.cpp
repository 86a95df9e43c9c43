#include "job/memory_file.hpp"

#include <fmt/format.h>

#include <cstring>

#include "core/grade.hpp"
#include "io/bytes.hpp"

namespace hearsay {
namespace {

constexpr std::uint32_t memory_version = 1;

class MemoryReader {
 public:
  explicit MemoryReader(Path path) : path_(std::move(path)), bytes_(read_whole(path_)) {
    if (!rest_.starts_with(memory_mark)) refuse();
    rest_.remove_prefix(memory_mark.size());
    if (take<std::uint32_t>() > memory_version)
      throw InputError(
          fmt::format("{} was written in a newer format; upgrade hearsay", path_.string()));
    const auto crc = take<std::uint32_t>();
    if (crc != crc_of(rest_)) refuse();
  }

  template <class Number>
  Number take() {
    Number number{};
    if (rest_.size() < sizeof number) refuse();
    std::memcpy(&number, rest_.data(), sizeof number);
    rest_.remove_prefix(sizeof number);
    return number;
  }

  [[noreturn]] void refuse() const {
    throw InputError(fmt::format(
        "{} is damaged; run that folder's command again to write it anew, or delete it to extend "
        "without its answers and its check for edits",
        path_.string()));
  }

 private:
  Path path_;
  std::string bytes_;
  std::string_view rest_ = bytes_;
};

}  // namespace

void write_memory(const Path& folder, const RunMemory& memory) {
  std::string body;
  append_number(body, memory.next_number);
  append_number(body, std::int32_t{memory.heard.shift});
  for (const auto* hashes : {&memory.ids, &memory.hashes}) {
    append_number(body, std::uint64_t{hashes->size()});
    for (const std::uint64_t hash : *hashes) append_number(body, hash);
  }
  for (const auto* answers : {&memory.heard.answers, &memory.heard.barred}) {
    append_number(body, std::uint64_t{answers->size()});
    for (const auto& [a, b, answer] : *answers) {
      append_number(body, std::uint64_t{b} << 32 | a);
      append_number(body, answer);
    }
  }
  std::string head(memory_mark);
  append_number(head, memory_version);
  append_number(head, crc_of(body));
  write_whole(folder / memory_file, head + body);
}

std::optional<RunMemory> read_memory(const Path& folder) {
  if (!std::filesystem::exists(folder / memory_file)) return std::nullopt;
  MemoryReader file(folder / memory_file);
  RunMemory memory{file.take<std::uint64_t>()};
  memory.heard.shift = file.take<std::int32_t>();
  for (auto* hashes : {&memory.ids, &memory.hashes}) {
    for (auto count = file.take<std::uint64_t>(); count > 0; --count)
      hashes->push_back(file.take<std::uint64_t>());
  }
  for (auto* answers : {&memory.heard.answers, &memory.heard.barred}) {
    for (auto count = file.take<std::uint64_t>(); count > 0; --count) {
      const AnsweredPair pair{file.take<Item>(), file.take<Item>(), file.take<Answer>()};
      if (std::max(pair.a, pair.b) >= memory.ids.size() || pair.a == pair.b ||
          u32(pair.answer) >= grades)
        file.refuse();
      answers->push_back(pair);
    }
  }
  if (!memory.hashes.empty() && memory.hashes.size() != memory.ids.size()) file.refuse();
  return memory;
}

}  // namespace hearsay
