// Made-up items with hints: lists of records, and blobs of vectors.
#pragma once

#include <string>

#include "simulation.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"

namespace hearsay {

/// Entities come in families of look-alikes. A record has its family's words and its entity's, and
/// may have one of them replaced.
struct Records {
  PlantedSpec spec;
  std::vector<std::string> texts;

  Records(const std::vector<std::size_t>& sizes, double error, std::uint64_t seed = 1)
      : spec{.miss = error, .false_yes = error, .seed = seed} {
    Random random(shifted(seed), Purpose::probes);
    const auto word = [&] {
      std::string letters(6, ' ');
      for (char& letter : letters) letter = static_cast<char>('a' + random.below(26));
      return letters;
    };
    std::vector<std::pair<Cluster, std::string>> rows;
    std::array<std::string, 7> words;
    for (Cluster entity = 0; entity < sizes.size(); ++entity) {
      std::generate(words.begin() + (entity % family == 0 ? 0 : 3), words.end(), word);
      for (std::size_t i = 0; i < sizes[entity]; ++i) {
        const std::size_t slip = random.below(2 * words.size());
        std::string text;
        for (std::size_t w = 0; w < words.size(); ++w)
          (text += w == slip ? word() : words[w]) += ' ';
        rows.emplace_back(entity, text);
      }
    }
    random.shuffle(rows);
    for (const auto& [entity, text] : rows) {
      spec.labels.push_back(entity);
      texts.push_back(text);
    }
    spec.n = rows.size();
  }

  /// All pairs within a family.
  [[nodiscard]] std::vector<Pair> likely_pairs() const {
    std::vector<Pair> pairs;
    for (Item a = 0; a < spec.n; ++a) {
      for (Item b = 0; b < a; ++b) {
        if (spec.labels[a] / family == spec.labels[b] / family) pairs.push_back({a, b});
      }
    }
    return pairs;
  }

  static constexpr Cluster family = 5;
};

/// `count` entities, of which the first `copied` have two records.
inline std::vector<std::size_t> mostly_unique(std::size_t count, std::size_t copied) {
  std::vector<std::size_t> sizes(count, 1);
  std::fill_n(sizes.begin(), copied, 2);
  return sizes;
}

/// Blobs that overlap, in the order of their clusters.
struct Blobs {
  static constexpr std::size_t width = 16;
  PlantedSpec spec;
  std::vector<float> vectors;

  Blobs(const std::vector<std::size_t>& sizes, double error, double spread, std::uint64_t seed = 1)
      : spec{.miss = error, .false_yes = error, .seed = seed} {
    Random random(shifted(seed), Purpose::probes);
    for (Cluster c = 0; c < sizes.size(); ++c) {
      std::array<double, width> centre{};
      for (double& x : centre) x = random.uniform();
      for (std::size_t i = 0; i < sizes[c]; ++i) {
        spec.labels.push_back(c);
        for (const double x : centre)
          vectors.push_back(static_cast<float>(x + spread * (random.uniform() - random.uniform())));
      }
    }
    spec.n = spec.labels.size();
  }
};

}  // namespace hearsay
