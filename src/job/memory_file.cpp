#include "job/memory_file.hpp"

#include "stats/grade.hpp"

namespace hearsay {

void write_memory(const Path& folder, const RunMemory& memory) {
  std::string body;
  append_number(body, memory.next_number);
  append_number(body, std::int32_t{memory.heard.shift});
  append_hashes(body, memory.ids);
  append_hashes(body, memory.hashes);
  for (const auto* answers : {&memory.heard.answers, &memory.heard.barred}) {
    append_number(body, std::uint64_t{answers->size()});
    for (const auto& [a, b, answer] : *answers) {
      append_number(body, std::uint64_t{b} << 32 | a);
      append_number(body, answer);
    }
  }
  write_checked(folder, memory_file, body);
}

std::optional<RunMemory> read_memory(const Path& folder) {
  if (!std::filesystem::exists(folder / memory_file.name)) return std::nullopt;
  CheckedReader file(folder, memory_file);
  RunMemory memory{file.take<std::uint64_t>()};
  memory.heard.shift = file.take<std::int32_t>();
  memory.ids = file.take_hashes();
  memory.hashes = file.take_hashes();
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
