// Made-up people in households, of whom some are entered again with slips.
#pragma once

#include <fmt/ranges.h>

#include "lists.hpp"
#include "sandbox.hpp"

namespace hearsay {

struct People {
  static constexpr std::string_view header = "first,last,born,street,town";

  PlantedSpec spec;
  std::vector<std::array<std::string, 5>> rows;
  std::vector<std::string> texts;

  /// Every `one_in`th person has a second record, in which each cell has a slip at that rate.
  People(std::size_t count, std::size_t one_in, double slips, std::uint64_t seed)
      : spec{.seed = seed} {
    Random random(shifted(seed), Purpose::probes);
    const auto word = [&](std::uint64_t known, std::uint64_t salt) {
      std::string letters;
      std::uint64_t bits = mix(random.below(1 + random.below(known)) * 8 + salt);
      for (int syllable = 0; syllable < 3; ++syllable, bits >>= 16)
        (letters += "bdfgklmnprstvz"[bits % 14]) += "aeiou"[(bits >> 8) % 5];
      return letters;
    };
    std::vector<std::pair<Cluster, std::array<std::string, 5>>> all;
    std::array<std::string, 5> person;
    for (Cluster entity = 0; entity < count; ++entity) {
      if (entity == 0 || random.below(2) == 0) {
        person[1] = word(3000, 1);
        person[3] = word(3000, 2);
        person[3] += fmt::format(" road {}", 1 + random.below(90));
        person[4] = word(100, 3);
      }
      person[0] = word(500, 4);
      const std::uint64_t day = random.below(60 * 12 * 28);
      person[2] = fmt::format("{}-{:02}-{:02}", 1940 + day % 60, 1 + day / 60 % 12, 1 + day / 720);
      all.emplace_back(entity, person);
      if (entity % one_in != 0) continue;
      for (std::string& cell : all.emplace_back(entity, person).second) {
        if (random.uniform() < slips) cell.erase(random.below(cell.size()), 1);
      }
    }
    random.shuffle(all);
    for (const auto& [entity, cells] : all) {
      spec.labels.push_back(entity);
      rows.push_back(cells);
      texts.push_back(fmt::format("{}", fmt::join(cells, std::string(1, column_separator))));
    }
    spec.n = all.size();
  }
};

/// Writes people.csv, and a judge.py that is never wrong and stops the run after $STOP answers.
inline void write_people(Sandbox& box, std::size_t count) {
  const People people(count, 4, 0.2, 1);
  std::string text = fmt::format("id,{}\n", People::header);
  for (Item item = 0; item < people.spec.n; ++item)
    text += fmt::format("{}_{},{}\n", item, people.spec.labels[item],
                        fmt::join(people.rows[item], ","));
  box.write("people.csv", text);
  box.write("judge.py", R"(import os, sys
left = int(os.environ.get("STOP", -1))
for line in sys.stdin:
    if line == "\n":
        sys.stdout.flush()
        continue
    if left == 0:
        sys.exit(print("stop: enough"))
    left -= 1
    a, b = line.split()
    print(int((a.split("_")[1] == b.split("_")[1]) != (left % 9 == 0 and "SLIPS" in os.environ)))
)");
}

}  // namespace hearsay
