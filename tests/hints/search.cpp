// The neighbour searches, held against brute force.
#include "hints/embedding.hpp"
#include "hints/pieces.hpp"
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
  return {texts.size(), [&](Item item) -> std::string_view { return texts[item]; }, unheeded};
}

template <class Space>
Neighbours nearest_in(const Space& space) {
  static Team solo;
  Neighbours found(space.size(), solo);
  find_nearest(space, found, unheeded);
  return found;
}

float cosine_of(const std::string& a, const std::string& b) {
  float cosine = 0;
  with_threads(1, [&] { cosine = pieces_of({a, b, "other"}).cosine(0, 1); });
  return cosine;
}

}  // namespace

TEST_CASE("the search of vectors finds nearly every nearest neighbour") {
  const Blobs blobs(std::vector<std::size_t>(20, 100), 0, 1);
  with_threads(2, [&] {
    const Embedding embedding = embedding_of(blobs.vectors);
    const Neighbours found = nearest_in(embedding);
    const Group all = indices(blobs.spec.n);
    std::vector<float> cosines(all.size());
    std::size_t hits = 0;
    for (Item item = 0; item < all.size(); item += 10) {
      embedding.cosines(item, all, cosines.data());
      cosines[item] = -1;
      hits += found.of(item)[0].similarity == std::ranges::max(cosines) ? 1U : 0U;
    }
    CHECK(hits >= 196);
  });
}

TEST_CASE("between two sources of any sizes, both searches find the nearest of the other one") {
  const Blobs blobs(std::vector<std::size_t>(20, 100), 0, 1);
  const Records list(std::vector<std::size_t>(200, 10), 0);
  with_threads(2, [&] {
    const Embedding embedding = embedding_of(blobs.vectors);
    const Pieces pieces = pieces_of(list.texts);
    const auto check = [&](const auto& space, const auto& cosine, Item first_file) {
      Team solo;
      Neighbours found(2000, solo, Sources(first_file, 2000, Order(indices(2000))));
      find_nearest(space, found, unheeded);
      std::size_t missed = 0;
      for (Item item = 0; item < 2000; ++item) {
        float best = 0;
        for (Item other = 0; other < 2000; ++other)
          best =
              std::max(best, (item < first_file) != (other < first_file) ? cosine(item, other) : 0);
        for (const Neighbour near : found.of(item))
          CHECK((item < first_file) != (near.item < first_file));
        missed += best > 0 && (found.of(item).empty() || found.of(item)[0].similarity < best - 1e-5)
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
      for (const std::size_t rank : {0U, 4U})
        CHECK(found.of(item)[rank].similarity == doctest::Approx(cosines[rank]));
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

TEST_CASE("only the start of a very long text is read") {
  const std::string page(5000, 'a');
  CHECK(cosine_of(page + " one two", page + " three four") == doctest::Approx(1));
}

TEST_CASE("case, accents and variant forms make no difference to a text") {
  const std::vector<std::pair<std::string, std::string>> equal{{"Émile Zola", "emile  ZOLA"},
                                                               {"Straße", "STRASSE"},
                                                               {"МОСКВА", "москва"},
                                                               {"ｆｕｌｌ ﬁt", "full-fit"},
                                                               {"cafe\u0301", "caf\xe9"}};
  for (const auto& [a, b] : equal) CHECK(cosine_of(a, b) == doctest::Approx(1));
  CHECK(cosine_of("東京都渋谷区神南", "渋谷区神南一丁目") > 0.25);
  CHECK(cosine_of("", "") == 0);
}

TEST_CASE("thousands of equal texts are one cluster") {
  const std::vector<std::string> texts(3000, "not known");
  const Solved solved = solve_planted({.n = texts.size(), .k = 1}, {.texts = texts});
  CHECK(solved.clusters == 1);
}
