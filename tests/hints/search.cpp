// The neighbour searches, held against brute force.
#include "hints/embedding.hpp"
#include "hints/text/nearest.hpp"
#include "lists.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

const Pulse unheeded = [](double /*share*/) {};

Embedding embedding_of(const std::vector<float>& vectors) {
  const auto copy_row = [&](Item item, std::span<float> row) {
    std::copy_n(&vectors[item * Blobs::width], Blobs::width, row.begin());
  };
  return {vectors.size() / Blobs::width, Blobs::width, copy_row, unheeded};
}

Pieces pieces_of(const std::vector<std::string>& texts) {
  const RecordTable records(texts);
  return {records, fields_of(records), 4, Order(indices(texts.size()))};
}

void find_nearest(const Pieces& pieces, Neighbours& lists, const Work& work) {
  PieceSearch(pieces, lists.constraints()).search(indices(pieces.size()), lists, work);
}

template <class Space>
Neighbours nearest_in(const Space& space) {
  Neighbours found(space.size());
  find_nearest(space, found, {});
  return found;
}

/// Entities of six words from small stocks, so that few are rare alone. The first have a copy with
/// a slip in each of `slips` words.
std::vector<std::string> worded_entities(std::size_t count, std::size_t copied, std::size_t slips) {
  Random random(shifted(1), Purpose::probes);
  std::vector<std::string> texts(count + copied);
  for (std::size_t entity = 0; entity < count; ++entity) {
    for (std::size_t w = 0; w < 6; ++w) {
      std::string word;
      for (std::uint64_t bits = mix(1 + w * 1000 + random.below(400)); word.size() < 9; bits /= 26)
        word += static_cast<char>('a' + bits % 26);
      texts[entity] += word + ' ';
      if (w < slips) word += static_cast<char>('a' + random.below(26));
      if (entity < copied) texts[count + entity] += word + ' ';
    }
  }
  return texts;
}

TextLists lists_of_long(const Pieces& pieces) { return nearest_records(pieces, {}, {}, 0); }

}  // namespace

TEST_CASE("the search of vectors finds nearly every nearest neighbour") {
  const Blobs blobs(std::vector<std::size_t>(20, 100), 0, 1);
  with_threads(2, [&] {
    const Embedding embedding = embedding_of(blobs.vectors);
    const Neighbours found = nearest_in(embedding);
    const Group all = indices(blobs.spec.n);
    std::vector<float> cosines(all.size());
    std::size_t hits = 0;
    for (Item item = 0; item < all.size(); ++item) {
      embedding.cosines(item, all, cosines.data());
      cosines[item] = -1;
      hits += found.of(item)[0].similarity == std::ranges::max(cosines) ? 1U : 0U;
    }
    CHECK(real(hits) > 0.97 * real(all.size()));
  });
}

TEST_CASE("between two sources of any sizes, both searches find the nearest of the other one") {
  const Blobs blobs(std::vector<std::size_t>(20, 100), 0, 1);
  const Records list(std::vector<std::size_t>(200, 10), 0);
  with_threads(2, [&] {
    const Embedding embedding = embedding_of(blobs.vectors);
    const Pieces pieces = pieces_of(list.texts);
    const auto check = [&](const auto& space, const auto& cosine, Item first_file) {
      Files files;
      files.add(first_file);
      files.add(2000);
      Neighbours found(2000, Constraints(2000, files, 0b11));
      find_nearest(space, found, {});
      std::size_t missed = 0;
      for (Item item = 0; item < 2000; ++item) {
        float best = 0;
        for (Item other = 0; other < 2000; ++other)
          best =
              std::max(best, (item < first_file) != (other < first_file) ? cosine(item, other) : 0);
        for (const Neighbour near : found.of(item))
          CHECK((item < first_file) != (near.item < first_file));
        missed += best >= least_cosine &&
                          (found.of(item).empty() || found.of(item)[0].similarity < best - 1e-5)
                      ? 1U
                      : 0U;
      }
      INFO("a first file of ", first_file);
      CHECK(missed <= 2000 / 50);
    };
    for (const Item first_file : {1U, 150U, 1000U}) {
      check(
          pieces, [&](Item a, Item b) { return pieces.cosine(a, b); }, first_file);
      check(
          embedding,
          [&](Item a, Item b) {
            float cosine = 0;
            embedding.cosines(a, {&b, 1}, &cosine);
            return cosine;
          },
          first_file);
    }
  });
}

TEST_CASE("a row's length does not change its cosines") {
  const Blobs blobs(std::vector<std::size_t>(5, 20), 0, 1);
  std::vector<float> scaled = blobs.vectors;
  for (std::size_t i = 0; i < scaled.size(); ++i)
    scaled[i] *= static_cast<float>(1U << i / Blobs::width % 9);
  const Group all = indices(blobs.spec.n);
  std::array<std::vector<float>, 2> cosines{std::vector<float>(all.size()),
                                            std::vector<float>(all.size())};
  for (const std::size_t which : {0U, 1U}) {
    const Embedding embedding = embedding_of(which == 0 ? blobs.vectors : scaled);
    embedding.cosines(3, all, cosines[which].data());
  }
  CHECK((cosines[0] == cosines[1]));
}

TEST_CASE("the search of texts finds the nearest that trying all pairs finds") {
  const Records list(mostly_unique(3000, 1000), 0);
  with_threads(2, [&] {
    const Pieces pieces = pieces_of(list.texts);
    const Neighbours found = nearest_in(pieces);
    for (Item item = 0; item < list.spec.n; item += 40) {
      std::vector<float> cosines;
      for (Item other = 0; other < list.spec.n; ++other)
        cosines.push_back(other == item ? 0 : pieces.cosine(item, other));
      std::ranges::sort(cosines, std::greater());
      for (const std::size_t rank : {0U, 4U}) {
        const bool is_listed = rank < found.of(item).size();
        CHECK(is_listed == (cosines[rank] >= least_cosine));
        if (is_listed) CHECK(found.of(item)[rank].similarity == doctest::Approx(cosines[rank]));
      }
    }
  });
}

TEST_CASE("it does so on prose too") {
  Sandbox box;
  box.ok("cat \"$SOURCE\"/docs/*.md | awk 'NF >= 8' >prose");
  const std::vector<std::string> lines = box.lines("prose");
  REQUIRE(lines.size() > 300);
  with_threads(2, [&] {
    const Pieces pieces = pieces_of(lines);
    const Neighbours found = nearest_in(pieces);
    std::size_t hits = 0;
    for (Item item = 0; item < 300; ++item) {
      float nearest = 0;
      for (Item other = 0; other < lines.size(); ++other)
        nearest = std::max(nearest, other == item ? 0 : pieces.cosine(item, other));
      hits += found.of(item).empty() || found.of(item)[0].similarity >= nearest - 1e-5 ? 1U : 0U;
    }
    CHECK(hits >= 297);
  });
}

TEST_CASE("among equal texts or vectors, no item is in many lists") {
  constexpr std::size_t count = 4000;
  std::vector<std::string> texts(count, "not known");
  std::vector<float> vectors = Blobs({count}, 0, 0).vectors;
  // A few differ, or the equal vectors would all lie at their mean.
  std::fill_n(texts.begin(), 10, "");
  std::fill_n(vectors.begin(), 10 * Blobs::width, -1.0F);
  with_threads(2, [&] {
    for (const Neighbours& found :
         {nearest_in(pieces_of(texts)), nearest_in(embedding_of(vectors))}) {
      std::vector<std::size_t> listers(count);
      for (Item item = 10; item < count; ++item) {
        REQUIRE(found.of(item).size() == Neighbours::most);
        for (const Neighbour near : found.of(item)) ++listers[near.item];
      }
      CHECK(std::ranges::max(listers) <= 10 * Neighbours::most);
    }
  });
}

TEST_CASE("on a long list, only the records that keys do not serve are searched") {
  constexpr Item count = 16'000, copied = 12'000;
  for (const std::size_t slips : {2U, 6U}) {
    INFO(slips, " slips");
    with_threads(2, [&] {
      const Pieces pieces = pieces_of(worded_entities(count, copied, slips));
      const TextLists lists = lists_of_long(pieces);
      std::size_t listed = 0;
      for (Item copy = count; copy < count + copied; ++copy) {
        const std::span<const Neighbour> near = lists.nearest[copy];
        if (near.empty() || near[0].item != copy - count) continue;
        ++listed;
        CHECK(near[0].similarity == doctest::Approx(pieces.cosine(copy, copy - count)));
      }
      CHECK(listed >= copied * 99 / 100);
      const auto searched = std::ranges::count(lists.coverage.searched, 1);
      INFO(searched, " searched");
      CHECK((slips == 2 ? searched < count / 10 : searched >= copied * 9 / 10));
    });
  }
}

TEST_CASE("rare duplicates that no key finds are searched for") {
  constexpr Item count = 20'000, copied = 200;
  std::vector<std::string> texts = worded_entities(count, copied, 6);
  // Common words are all that the copies have whole, so they look like any other record.
  for (std::string& text : texts) text += "of the a and in to for with";
  with_threads(2, [&] {
    const TextLists lists = lists_of_long(pieces_of(texts));
    std::size_t listed = 0;
    for (Item copy = count; copy < count + copied; ++copy)
      listed += u32(std::ranges::count(lists.nearest[copy], copy - count, &Neighbour::item));
    CHECK(listed >= copied * 95 / 100);
  });
}

TEST_CASE("keys find what trying all pairs for three shared words finds, on any threads") {
  const std::vector<std::string> texts = worded_entities(3000, 500, 3);
  std::array<std::vector<Item>, 2> partners;
  for (const unsigned threads : {1U, 3U}) {
    with_threads(threads, [&] {
      const Pieces pieces = pieces_of(texts);
      const Keyed keyed = match_keys(pieces, {});
      for (const Neighbour near : keyed.partners.values) partners[threads / 2].push_back(near.item);
      std::size_t pairs = 0;
      std::size_t found = 0;
      for (Item a = 3000; a < texts.size(); ++a) {
        for (Item b = 0; b < 3000; ++b) {
          const auto is_shared_word = [&](std::uint32_t id) {
            return pieces.is_word(id) && std::ranges::count(pieces.of(b), id) > 0;
          };
          if (std::ranges::count_if(pieces.of(a), is_shared_word) < 3) continue;
          ++pairs;
          found += u32(std::ranges::count(keyed.partners[a], b, &Neighbour::item));
        }
      }
      CHECK(pairs >= 500);
      CHECK(found >= pairs * 99 / 100);
    });
  }
  CHECK((partners[0] == partners[1]));
}

TEST_CASE("the sample tells how many records the lists have missed") {
  constexpr Item count = 20'000, copied = 12'000, hidden = 120;
  // Too few copies are hidden from the keys for the search to be worth it.
  std::vector<std::string> texts = worded_entities(count, copied, 1);
  const std::vector<std::string> slipped = worded_entities(count, copied, 6);
  for (Item i = 0; i < hidden; ++i) texts[i] = slipped[i], texts[count + i] = slipped[count + i];
  with_threads(2, [&] {
    const TextLists lists = lists_of_long(pieces_of(texts));
    const auto lists_it = [&](Item a, Item b) {
      return std::ranges::count(lists.nearest[a], b, &Neighbour::item) > 0;
    };
    double unlisted = 0;
    for (Item i = 0; i < copied; ++i)
      unlisted += (lists_it(i, count + i) ? 0 : 1) + (lists_it(count + i, i) ? 0 : 1);
    REQUIRE(unlisted > 50);
    CHECK(lists.coverage.missed([=](Item item) { return item % count; }) ==
          doctest::Approx(unlisted).epsilon(0.5));
  });
}

TEST_CASE("thousands of equal texts are one cluster") {
  const std::vector<std::string> texts(3000, "not known");
  const Solved solved = solve_planted({.n = texts.size(), .k = 1}, {.texts = texts});
  CHECK(solved.clusters == 1);
}

TEST_CASE("equal records of two linked files list different partners") {
  Files files;
  files.add(300);
  files.add(600);
  const RecordTable records(std::vector<std::string>(600, "unknown item"));
  with_threads(1, [&] {
    const Order order = alphabetical_order(records, Constraints(600, files, 0b11));
    const Pieces pieces(records, fields_of(records), 4, order);
    const TextLists lists =
        nearest_records(pieces, Constraints(600, files, 0b11).take(order.outers()));
    std::vector<std::size_t> listed(600);
    for (const Neighbour near : lists.nearest.values) ++listed[near.item];
    CHECK(std::ranges::max(listed) < 100);
  });
}
