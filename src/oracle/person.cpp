#include "oracle/person.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {

PersonOracle::PersonOracle(Journal& journal, const ItemList& items, const Desk& desk,
                           Sitting& sitting, Host host)
    : PaidOracle(journal, std::move(host)), items_(items), desk_(desk), sitting_(sitting) {}

std::optional<Answer> PersonOracle::put(Pair pair, std::size_t place) {
  const auto [expected, per_answer] = sitting_.outlook;
  std::string text = fmt::format("\nQuestion {}", place + 1);
  if (place < sitting_.given.size()) {
    const Answer said = sitting_.given[place].answer;
    text += fmt::format(" again. You said: {}.", said == Answer::yes  ? "yes"
                                                 : said == Answer::no ? "no"
                                                                      : "unsure");
  } else if (expected > 0) {
    text += fmt::format(". About {} records are misplaced, and an answer now saves about {:.2g}.",
                        with_commas(count_of(expected - 0.5)), std::min(per_answer, expected));
  }
  text += '\n' + side_by_side(items_, pair, desk_.width(), desk_.has_colours);
  for (;; text.clear()) {
    const std::optional<char> key =
        desk_.ask(text + "The same?  y yes   n no   u unsure   b back   q enough: ");
    if (!key) throw Interrupted{};
    switch (std::tolower(static_cast<unsigned char>(*key))) {
      case 'y':
        return Answer::yes;
      case 'n':
        return Answer::no;
      case 'u':
      case '?':
        return Answer::none;
      case 'q':
        sitting_.has_enough = true;
        throw SecondThoughts{};
      case 'b':
        if (place > 0) return std::nullopt;
        break;
      default:
        break;
    }
  }
}

void PersonOracle::look_back() {
  bool has_changed = false;
  for (std::size_t place = sitting_.given.size() - 1; place < sitting_.given.size();) {
    AnsweredPair& pair = sitting_.given[place];
    const std::optional<Answer> answer = put({pair.a, pair.b}, place);
    answer ? ++place : --place;
    if (!answer || std::exchange(pair.answer, *answer) == *answer) continue;
    Questions corrected;
    corrected.add(pair.a, pair.b);
    corrected.answers = {*answer};
    journal_.correct(corrected);
    has_changed = true;
  }
  if (has_changed) throw SecondThoughts{};
}

void PersonOracle::fetch(const Batch& batch) {
  for (std::size_t i = 0; i < batch.size();) {
    const std::optional<Answer> answer = put({batch.a[i], batch.b[i]}, sitting_.given.size());
    if (!answer) {
      look_back();
      continue;
    }
    sitting_.given.push_back({batch.a[i], batch.b[i], batch.answers[i] = *answer});
    journal_.record(batch.part(i++, 1), false);
  }
}

}  // namespace hearsay
