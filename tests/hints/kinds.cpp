// Columns are compared as what they hold.
#include "hints/text/pieces.hpp"
#include "lists.hpp"

using namespace hearsay;

namespace {

using Texts = std::vector<std::string>;

Field::Kind kind_of(const Texts& cells) { return fields_of(RecordTable(cells))[0].kind; }

/// Of the first two cells in a column.
float cosine_of(const Texts& cells) {
  float cosine = 0;
  with_threads(1, [&] {
    const RecordTable records(cells);
    cosine = Pieces(records, fields_of(records), 4, Order(indices(cells.size()))).cosine(0, 1);
  });
  return cosine;
}

struct Maker {
  Random random;
  explicit Maker(std::uint64_t seed) : random(shifted(seed), Purpose::probes) {}

  std::string letters(std::string_view alphabet, std::size_t count) {
    std::string text(count, ' ');
    for (char& letter : text) letter = alphabet[random.below(alphabet.size())];
    return text;
  }
  std::string words(std::size_t count) {
    std::string text;
    while (count-- > 0) text += letters("abdefgiklmnoprstuvz", 7) + ' ';
    return text;
  }
};

/// The least F1 over a few lists. make(maker) gives an entity's record and its copy; a fifth of the
/// entities have both.
template <class Make>
double worst_f1(Make make, std::size_t entities = 600) {
  double worst = 1;
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Maker maker(seed);
    PlantedSpec spec{.miss = 0.01, .false_yes = 0.01, .seed = seed};
    Texts texts;
    for (Cluster entity = 0; entity < entities; ++entity) {
      const std::array<std::string, 2> records = make(maker);
      for (const std::string& record : std::span(records).first(entity % 5 == 0 ? 2 : 1)) {
        texts.push_back(record);
        spec.labels.push_back(entity);
      }
    }
    spec.n = texts.size();
    worst = std::min(worst, solve_planted(spec, {.texts = texts}).score.f1);
  }
  return worst;
}

using Copies = std::array<std::string, 2>;

}  // namespace

TEST_CASE("a column's kind shows in its cells, despite a stray one") {
  CHECK(kind_of({"2021-03-04", "5 March 1999", "12/31/20", "20210304", "unknown"}) == Field::date);
  CHECK(kind_of({"$1,200.50", "12", "3.99 EUR", "1 000", "free"}) == Field::amount);
  CHECK(kind_of({"(212) 555-1234", "212.555.9876", "+44 20 7946 0958", "-"}) == Field::code);
  CHECK(kind_of({"04109", "10115", "80331"}) == Field::code);
  CHECK(kind_of({" 14109", " 10115", "80331 "}) == Field::code);
  CHECK(kind_of({"48.1371, 11.5754", "POINT(-0.1275 51.5072)"}) == Field::place);
  CHECK(kind_of({"ACGTTGCAAGGCTTAACG", "acgtnnacgttgacca"}) == Field::sequence);
  CHECK(kind_of({"how-to-tell-a-slug-from-a-protein", "ten-ways-to-peel-a-very-ripe-pear"}) ==
        Field::text);
  CHECK(kind_of({"12 Market Street", "May Smith", "March 3 Road"}) == Field::text);
  const auto fields =
      fields_of(RecordTable(Texts{"Bank\03748.1371\03711.5754", "Inn\037-3.100\0379.25012"}));
  REQUIRE(fields.size() == 2);
  CHECK(fields[1].kind == Field::place);
}

TEST_CASE("the same value is the same hint in any spelling") {
  const std::vector<Texts> columns{{"Émile Zola", "emile  ZOLA", "other"},
                                   {"Straße", "STRASSE", "other"},
                                   {"МОСКВА", "москва", "other"},
                                   {"ΑΘΗΝΑ", "Αθήνα", "other"},
                                   {"Łódź Søren", "Lodz Soren", "other"},
                                   {"ılık", "ILIK", "other"},
                                   {"ｆｕｌｌ ﬁt", "full-fit", "other"},
                                   {"cafe\u0301", "café", "other"},
                                   {"K.L.M. Traders", "KLM Traders", "other"},
                                   {"(212) 555-1234", "2125551234", "303.555.0000"},
                                   {"1987-03-04", "Wed, March 4th, 1987", "1990-01-20"},
                                   {"1987-03-04", "04.03.1987", "25.12.1990"},
                                   {"1987-03-04", "3/4/87", "12/25/90"},
                                   {"4 mars 1987", "19870304", "1990-01-20"},
                                   {"2020-01-31T00:00:00", "31-Jan-20", "1990-01-20"},
                                   {"$1,200.50", "1200.5", "7.25"},
                                   {"0.30000000000000004", "0.30", "7.25"},
                                   {"1.200,50 €", "1200,50", "7,25"},
                                   {"AACCGGTTACGTAGGA", "TCCTACGTAACCGGTT", "GGGGGGGGGGGGGGGG"}};
  for (const Texts& column : columns) {
    INFO(column[0], " and ", column[1]);
    CHECK(cosine_of(column) == doctest::Approx(1));
  }
  CHECK(cosine_of({"東京都渋谷区神南", "渋谷区神南一丁目", "other"}) > 0.25);
  CHECK(cosine_of({"Жуков Борис", "Zhukov Boris", "other"}) > 0.5);
  CHECK(cosine_of({"", "", "other"}) == 0);
}

TEST_CASE("two languages in two scripts are not compared in Latin letters") {
  CHECK(cosine_of({"москит", "mosquito", "собака", "window"}) == 0);
}

TEST_CASE("letters and values that differ stay apart") {
  const std::vector<Texts> columns{{"アイバ", "アイパ"},
                                   {"กสุ", "กสู"},
                                   {"мат", "мать"},
                                   {"03.04.1987", "04.03.1987", "25.12.1990"},
                                   {"-50.00", "50.00"}};
  for (const Texts& column : columns) {
    INFO(column[0], " and ", column[1]);
    CHECK(cosine_of(column) < 0.95);
  }
}

TEST_CASE("near values are more alike than far ones with more digits in common") {
  const std::vector<Texts> columns{{"2019-12-31", "2020-01-01", "2019-07-01"},
                                   {"99.99", "100.20", "199.80"},
                                   {"48.9999, 9.9999", "49.0001, 10.0001", "48.0999, 9.9999"}};
  for (const Texts& cells : columns) {
    INFO(cells[0]);
    CHECK(cosine_of(cells) > cosine_of({cells[0], cells[2], cells[1]}));
  }
}

TEST_CASE("a shared preamble or a long column hides no duplicate") {
  const std::string preamble = Maker(0).words(800);
  CHECK(worst_f1(
            [&](Maker& maker) {
              const std::string text = preamble + maker.words(20);
              return Copies{text + maker.words(2), text + maker.words(2)};
            },
            150) > 0.85);
  CHECK(worst_f1(
            [](Maker& maker) {
              const std::string title = maker.words(6);
              return Copies{maker.words(600) + column_separator + title, column_separator + title};
            },
            200) > 0.8);
}

TEST_CASE("duplicates in two scripts, and noisy reads, are found") {
  CHECK(worst_f1([](Maker& maker) {
          constexpr std::string_view latin = "abdefgiklmnoprstuvz",
                                     cyrillic = "абдефгиклмнопрстувз";
          Copies names{maker.words(2)};
          for (const char c : names[0])
            names[1] += c == ' ' ? " " : cyrillic.substr(2 * latin.find(c), 2);
          return names;
        }) > 0.9);
  CHECK(worst_f1([](Maker& maker) {
          const std::string strand = maker.letters("ACGT", 120);
          Copies reads{strand, strand};
          for (int slip = 0; slip < 8; ++slip) reads[1].erase(maker.random.below(110), 1);
          return reads;
        }) > 0.9);
}

TEST_CASE("other sizes of a shoe do not hide its duplicate") {
  std::string model;
  std::size_t made = 0;
  CHECK(worst_f1(
            [&](Maker& maker) {
              if (made % 6 == 0) model = maker.words(3);
              const std::string size = std::to_string(38 + made++ % 6);
              return Copies{model + "size " + size, model + "EU " + size + " (new)"};
            },
            1200) > 0.85);
}

TEST_CASE("the numbers in texts tell a shoe's duplicate from its other sizes") {
  const RecordTable shoes(
      Texts{"Velora trail, size 40", "VELORA TRAIL EU 040 (new)", "Velora trail, size 41", "Boot"});
  with_threads(1, [&] {
    const Pieces pieces(shoes, fields_of(shoes), 4, Order(indices(4)));
    CHECK(pieces.cosine(0, 1) < pieces.cosine(0, 2));
    const std::span<const float> by_numbers = pieces.cell_cosines(1, 0, std::vector<Item>{1, 2, 3});
    CHECK(by_numbers[0] == doctest::Approx(1));
    CHECK(by_numbers[1] == 0);
    CHECK(by_numbers[2] == -1);
  });
}

TEST_CASE("vectors of two numbers are points, which are alike if they are near") {
  for (std::uint64_t seed = 1; seed <= 3; ++seed) {
    Random random(shifted(seed), Purpose::probes);
    PlantedSpec spec{.n = 1200, .miss = 0.01, .false_yes = 0.01, .seed = seed};
    std::vector<float> places;
    for (Item item = 0; item < spec.n; ++item) {
      spec.labels.push_back(item % 1000);
      for (int d = 0; d < 2; ++d)
        places.push_back(static_cast<float>(item < 1000 ? 48 + random.uniform()
                                                        : places[places.size() - 2000] +
                                                              0.0005 * random.uniform()));
    }
    CHECK(solve_planted(spec, {.vectors = places}).score.f1 > 0.9);
  }
}
