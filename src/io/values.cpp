#include "io/values.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>
#include <tuple>

#include "io/cells.hpp"

namespace hearsay {
namespace {

constexpr float infinite = std::numeric_limits<float>::infinity();
constexpr float tiny = std::numeric_limits<float>::min();
constexpr double huge = 1e30;         // millions of them still add up within a float
constexpr double least_uncoded = 10;  // a stray code for "no answer" has one digit
/// With this many zeros and ones for each other value, that is hardly a score.
constexpr std::size_t answers_per_code = 8;

}  // namespace

float Values::read(std::size_t column) {
  const std::string_view cell = sheet_.cell(column);
  if (sheet_.layout().has_costs && is_padding(cell) && cell.size() <= sizeof("-Infinity") &&
      std::isalpha(cell.back()) != 0)
    return cell.starts_with('-') ? -endless_cost : endless_cost;
  const std::optional<double> number = parse_number(cell);
  if (!number) {
    ++(cell.empty() ? blanks_ : words_);
    const std::optional<Answer> word = cell.empty() ? Answer::none : parse_label(cell);
    if (word) return *word == Answer::none ? NAN : *word == Answer::yes ? infinite : -infinite;
    refuse_answer(sheet_, column);
  }
  if (format_.threshold) {
    ++words_;
    const double excess =
        std::clamp((*number - *format_.threshold) * (distances_ ? -1 : 1), -huge, huge);
    return excess >= 0 ? std::max(tiny, static_cast<float>(excess))
                       : std::min(-tiny, static_cast<float>(excess));
  }
  fractions_ += *number != std::floor(*number) ? 1U : 0U;
  least_ = std::min(least_, *number);
  most_ = std::max(most_, *number);
  ++(*number == 0 ? zeros_ : *number == 1 ? ones_ : *number < 0 ? negatives_ : others_);
  if (others_ == 1 && other_line_ == 0)
    std::tie(other_line_, other_) = std::pair(sheet_.line(), *number);
  return static_cast<float>(
      std::copysign(std::clamp<double>(std::abs(*number), *number == 0 ? 0 : tiny, huge), *number));
}

void refuse_answer(const Sheet& sheet, std::size_t column) {
  sheet.fail(fmt::format(
      "{} is not an answer, in the column {}; use 1/0, yes/no, true/false, same/different, ? or a "
      "number, or pick another column with {}",
      excerpt(sheet.cell(column)), excerpt(sheet.name_of(column)), sheet.layout().option));
}

void Values::add(const Values& later) {
  blanks_ += later.blanks_;
  words_ += later.words_;
  zeros_ += later.zeros_;
  ones_ += later.ones_;
  negatives_ += later.negatives_;
  others_ += later.others_;
  fractions_ += later.fractions_;
  least_ = std::min(least_, later.least_);
  most_ = std::max(most_, later.most_);
  if (other_line_ == 0) std::tie(other_line_, other_) = std::pair(later.other_line_, later.other_);
}

void Values::settle() {
  most_ = std::max(most_, ones_ > 0 ? 1.0 : 0.0);
  if (blanks_ > 0 && words_ + zeros_ + ones_ + negatives_ + others_ == 0) {
    sheet_.fail(fmt::format(
        "the answer column ({}) is empty in every row; fill it in, or pick another with {}",
        sheet_.column(2) + 1, sheet_.layout().option));
  }
  if (are_distances()) {
    scores_ = true;
    yes_from_ = 0.5F;
    no_to_ = std::nextafter(yes_from_, 0.0F);
    return;
  }
  if (negatives_ > 0 && zeros_ > negatives_ && fractions_ == 0 && format_.zero == Zero::unsaid) {
    sheet_.refuse(fmt::format(
        "{} rows have 0 and only {} a negative value, which would make every 0 neutral. If 0 means "
        "no and a negative value no answer, add --zero no; otherwise add --zero neutral",
        with_commas(zeros_), with_commas(negatives_)));
  }
  const bool is_signed = format_.threshold || format_.zero == Zero::neutral ||
                         (negatives_ > 0 && format_.zero != Zero::no);
  yes_from_ = tiny;
  no_from_ = is_signed ? -infinite : 0;
  no_to_ = is_signed ? -tiny : 0;
  if (others_ == 0 || (is_signed && fractions_ == 0)) return;
  if (!is_signed && fractions_ == 0 && answers_per_code * others_ < zeros_ + ones_ &&
      most_ < least_uncoded) {
    sheet_.fail_at(other_line_,
                   fmt::format("{} row(s) have a value such as {} among {} of 0 and 1. If it is a "
                               "code for no answer, write ? instead; if these are scores, say from "
                               "which on a pair is the same, as in --threshold 0.5",
                               others_, other_, zeros_ + ones_));
  }
  scores_ = true;
  if (is_signed) return;
  yes_from_ = static_cast<float>(std::max(1.0, most_) / 2);
  no_to_ = std::nextafter(yes_from_, 0.0F);
}

float Values::weight(float value) const {
  if (std::abs(value) == endless_cost) return 0;  // its pair is bound or barred
  if (!std::isfinite(value) || (no_to_ >= 0 && !scores_)) return static_cast<float>(vote(value));
  return no_to_ < 0 ? value : value - yes_from_;
}

std::string Values::describe() const {
  if (sheet_.fields() == 2) return "every row is a yes";
  if (format_.threshold && distances_)
    return fmt::format("distances up to {} are yes", *format_.threshold);
  if (format_.threshold) return fmt::format("scores from {} up are yes", *format_.threshold);
  if (scores_)
    return fmt::format("{} from {:.3g} to {:.3g}, taken as graded evidence",
                       distances_ ? "distances" : "scores", least_, most_);
  return no_to_ < 0 ? "signed values, 0 is neutral" : "yes/no answers";
}

}  // namespace hearsay
