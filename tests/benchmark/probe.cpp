// Times parts of hearsay on their own, and prints JSON.
//
//   hearsay_probe oracle N K ERROR QUERIES       the planted oracle alone, on one thread
//   hearsay_probe partition N K ERROR THREADS    BalPartition on all pairs of N items
//   hearsay_probe vu N K ERROR THREADS           the same by Vu's algorithm
//   hearsay_probe plugin N LIBRARY ARGUMENT THREADS   a plug-in through hearsay::solve
#include <dlfcn.h>
#include <fmt/format.h>

#include <string>

#include "core/planted.hpp"
#include "graph/bal_partition.hpp"
#include "hearsay/plugin.h"
#include "hearsay/score.hpp"
#include "hearsay/solve.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {
namespace {

void time_oracle(PlantedOracle& oracle, std::uint64_t queries) {
  constexpr std::size_t batch = 2048;  // stays in the fastest cache
  const std::vector<Item> a = indices(batch);
  const std::vector<Item> b(batch, batch);
  std::vector<Answer> answers(batch);
  const Stopwatch clock;
  for (std::uint64_t asked = 0; asked < queries; asked += batch) oracle.ask(a, b, answers);
  fmt::print("{{\"seconds\": {}}}\n", clock.seconds());
}

void time_partition(PlantedOracle& oracle, std::size_t n, std::size_t k, bool vu) {
  BitGraph graph(n);
  const std::vector<Item> all = indices(n);
  parallel_chunks(n, 64, [&](std::size_t begin, std::size_t end) {
    std::vector<Answer> answers(end);
    for (std::size_t v = begin; v < end; ++v) {
      oracle.ask(std::vector<Item>(v, u32(v)), std::span(all).first(v),
                 std::span(answers).first(v));
      for (std::size_t w = 0; w < v; ++w) graph.set(v, w, answers[w] == Answer::yes);
    }
  });
  graph.mirror();
  const Stopwatch clock;
  const std::vector<Group> groups = (vu ? vu_partition : bal_partition)(graph, k, 1);
  const double seconds = clock.seconds();

  std::vector<Cluster> found(n);
  for (Cluster c = 0; c < groups.size(); ++c) {
    for (const std::uint32_t v : groups[c]) found[v] = c;
  }
  std::vector<Cluster> truth(n);
  oracle.truth(0, truth);
  fmt::print("{{\"seconds\": {}, \"ari\": {}, \"peak_memory\": {}}}\n", seconds,
             score(found, truth).ari, peak_memory());
}

struct BarePlugin final : Oracle {
  const hearsay_plugin* plugin = nullptr;
  void* state = nullptr;
  void ask(std::span<const Item> a, std::span<const Item> b, std::span<Answer> answers) override {
    plugin->answer(state, a.data(), b.data(), a.size(),
                   reinterpret_cast<std::uint8_t*>(answers.data()));
  }
  [[nodiscard]] bool thread_safe() const override { return true; }
};

void time_plugin(const std::vector<std::string>& words) {
  const Item n = u32(std::stoul(words.at(2)));
  void* entry = dlsym(dlopen(words.at(3).c_str(), RTLD_NOW), "hearsay_plugin_v1");
  if (entry == nullptr) throw InputError("no plug-in");
  BarePlugin oracle;
  oracle.plugin = reinterpret_cast<decltype(&hearsay_plugin_v1)>(entry)();
  oracle.plugin->open(words.at(4).c_str(), nullptr, n, &oracle.state);
  const Stopwatch clock;
  const Result result = solve(n, oracle, {.threads = u32(std::stoul(words.at(5)))});
  fmt::print("{{\"seconds\": {}, \"queries\": {}}}\n", clock.seconds(), result.queries);
}

}  // namespace
}  // namespace hearsay

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments, arguments + count);
  if (words.at(1) == "plugin") {
    hearsay::time_plugin(words);
    return 0;
  }
  const double error = std::stod(words.at(4));
  const hearsay::PlantedSpec spec{std::stoull(words.at(2)), hearsay::u32(std::stoul(words.at(3))),
                                  error, error};
  hearsay::PlantedOracle oracle(spec);
  const std::uint64_t last = std::stoull(words.at(5));
  if (words.at(1) == "oracle") {
    hearsay::time_oracle(oracle, last);
  } else {
    hearsay::with_threads(hearsay::u32(last), [&] {
      hearsay::time_partition(oracle, spec.n, spec.k, words[1] == "vu");
    });
  }
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: hearsay_probe oracle|partition|vu N K ERROR QUERIES|THREADS\n", stderr);
  return 2;
}
