// Runs a neighbour search on its own, and prints JSON.
//
//   hearsay_neighbours texts FILE THREADS     each line holds a cluster's number and a text
//   hearsay_neighbours vectors FILE THREADS DIMENSIONS LISTS
//
// Texts are held against brute force here. Vectors are raw floats, and their lists go to a file.
#include <fmt/format.h>

#include <filesystem>
#include <fstream>

#include "hints/embedding.hpp"
#include "hints/text/nearest.hpp"
#include "support/numbers.hpp"
#include "support/random.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {
namespace {

constexpr std::size_t most_pairs = 200'000'000;  // that brute force tries, in some seconds

void unheeded(double /*share*/) {}

struct Partners {
  double all = 0, listed = 0, exact = 0;
  Partners& operator+=(const Partners& more) {
    all += more.all;
    listed += more.listed;
    exact += more.exact;
    return *this;
  }
};

void search_texts(const std::string& path) {
  std::vector<std::string> texts;
  std::vector<Cluster> truth;
  std::ifstream file(path);
  for (Cluster cluster = 0; file >> cluster;) {
    truth.push_back(cluster);
    std::getline(file, texts.emplace_back());
  }
  const std::size_t n = texts.size();
  const Stopwatch clock;
  const RecordTable records(texts);
  const Order order = alphabetical_order(records);
  const Pieces pieces(records, fields_of(records), 2, order);
  const TextLists found = nearest_records(pieces, {});
  const double seconds = clock.seconds();

  std::vector<std::uint32_t> sizes(n);
  for (const Cluster cluster : truth) ++sizes.at(cluster);
  const auto cluster_of = [&](Item item) { return truth[order.outer(node(item))]; };
  std::vector<Item> sample;
  const Permutation drawn(n, 0);
  for (std::size_t i = 0; i < n && sample.size() * n < most_pairs; ++i) {
    if (sizes[cluster_of(drawn[i])] > 1) sample.push_back(drawn[i]);
  }
  Neighbours exact(n);
  const std::vector<Item> all = indices(n);
  const Partners partners = parallel_sum(sample.size(), 1, [&](std::size_t i, std::size_t /*end*/) {
    const Item item = sample[i];
    for (Item other = 0; const float cosine : pieces.cosines(item, all))
      exact.offer(item, {other++, cosine});
    const auto held_by = [&](std::span<const Neighbour> list) {
      return real(std::ranges::count_if(list, [&](Neighbour near) {
        return near.similarity > 0 && cluster_of(near.item) == cluster_of(item);
      }));
    };
    return Partners{real(sizes[cluster_of(item)] - 1), held_by(found.nearest[item]),
                    held_by(exact.of(item))};
  });
  fmt::print("{{\"seconds\": {}, \"partners\": {}, \"listed\": {}, \"exact\": {}}}\n", seconds,
             partners.all, partners.listed, partners.exact);
}

void search_vectors(const std::string& path, std::size_t dimensions, const std::string& out) {
  std::vector<float> vectors(std::filesystem::file_size(path) / sizeof(float));
  std::ifstream(path, std::ios::binary)
      .read(reinterpret_cast<char*>(vectors.data()), std::ssize(std::as_bytes(std::span(vectors))));
  const std::size_t n = vectors.size() / dimensions;
  const Stopwatch clock;
  const auto copy_row = [&](Item item, std::span<float> row) {
    std::copy_n(&vectors[item * dimensions], dimensions, row.begin());
  };
  const Embedding given(n, dimensions, copy_row, unheeded);
  const Order order = spatial_order(given, unheeded);
  Neighbours found(n);
  find_nearest(Embedding(given, order), found, {});
  fmt::print("{{\"seconds\": {}}}\n", clock.seconds());

  std::vector<Item> lists(n * Neighbours::most, Neighbour().item);
  for (Item item = 0; item < n; ++item) {
    std::ranges::transform(found.of(order.inner(item)), &lists[item * Neighbours::most],
                           [&](Neighbour near) { return order.outer(node(near.item)); });
  }
  std::ofstream(out, std::ios::binary)
      .write(reinterpret_cast<const char*>(lists.data()),
             std::ssize(std::as_bytes(std::span(lists))));
}

}  // namespace
}  // namespace hearsay

int main(int count, char** arguments) try {
  const std::vector<std::string> words(arguments, arguments + count);
  hearsay::with_threads(hearsay::u32(std::stoul(words.at(3))), [&] {
    words[1] == "texts" ? hearsay::search_texts(words[2])
                        : hearsay::search_vectors(words[2], std::stoul(words.at(4)), words.at(5));
  });
  return 0;
} catch (const std::exception&) {
  std::fputs("usage: hearsay_neighbours texts|vectors FILE THREADS [DIMENSIONS LISTS]\n", stderr);
  return 2;
}
