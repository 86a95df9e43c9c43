// What a guided run finds beside its clusters, and what a later run takes over.
#pragma once

#include <array>
#include <limits>
#include <map>
#include <memory>
#include <optional>

#include "core/fitted_model.hpp"
#include "hearsay/oracle.hpp"
#include "hearsay/result.hpp"

namespace hearsay {

/// The label of an item that is in no cluster yet.
inline constexpr Cluster alone = std::numeric_limits<Cluster>::max();

/// The rates of an oracle that has not been heard. One imagined answer at these keeps the measured
/// ones from 0 and 1.
inline constexpr Model unmeasured{0.9, 0.1};

/// What a guided run heard, in that order. Scores have been centred.
struct Hearing {
  std::vector<AnsweredPair> answers = {};
  std::vector<AnsweredPair> barred = {};  ///< the certain noes
  int shift = 0;                          ///< by which the scores were centred
};

/// A finished run to extend, by the new run's item numbers.
struct Previous {
  /// Numbered without gaps; `alone` for an item that is new or edited, or was not placed.
  std::vector<Cluster> cluster;
  std::vector<float> confidence;
  Model model;
  Hearing heard = {};  ///< about the items that have not changed
};

/// What a cheaper oracle has said and led to, before an expert is asked.
struct Advice {
  std::vector<Cluster> cluster;
  std::vector<AnsweredPair> answers;  ///< scores have been centred
};

/// The oracle has begun to say yes to everything.
struct Turned : OracleError {
  explicit Turned(std::vector<AnsweredPair> yeses);
  std::shared_ptr<const std::vector<AnsweredPair>> streak;  ///< shared, so that a copy cannot throw
};

/// Why a guided run asked no more, and what more would buy.
struct Ending {
  enum Reason : std::uint8_t {
    none,
    goal,              ///< `expected_errors` is met
    price,             ///< no question is worth asking
    beyond_questions,  ///< the user's goal is not met, and no question would help
    cap                ///< a cap or a stop came first
  };
  Reason reason = none;
  double worth = 0;  ///< the questions that a misplaced item was worth
  /// With a worth this high, about so many more questions would save so many misplaced items.
  double further_worth = 0, questions = 0, saved = 0;
};

/// Where a guided run stands, in misplaced items.
struct Outlook {
  double expected = 0;
  double per_answer = 0;  ///< that the questions in hand should save
};

/// Of the misplaced items that are expected, those that no question could save.
struct Doubt {
  double unsettled = 0;  ///< the oracle may repeat an error, or no pair is left to ask
  double unlisted = 0;   ///< the hints may not list the item's partner
  double contested = 0;  ///< the oracle goes against the records, as a rule does where it is misled

  Doubt& operator+=(const Doubt& more) {
    unsettled += more.unsettled;
    unlisted += more.unlisted;
    contested += more.contested;
    return *this;
  }
};

/// Whether two items are one cluster, where the result may be wrong.
struct Decision {
  Item a = 0, b = 0;
  float chance = 0;  ///< that they are
  float worth = 0;   ///< the misplaced items that a true answer is expected to save
};

/// What the hints say about an item's place.
struct Likeness {
  Item inside = alone, outside = alone;  ///< its nearest in its own cluster, and in any other
  float to_inside = 0, to_outside = 0;   ///< their similarities
  float ties = 0;                        ///< the sum of its similarities within its cluster
};

/// How a column of the records was read for the hints.
struct ColumnKind {
  struct Shares {
    double equal = 0, conflicting = 0;
  };
  std::string name, kind;
  /// Of its pairs of cells, for look-alikes that were kept apart and for records that were joined.
  std::optional<std::array<Shares, 2>> shares = {};

  void keep(Archive& archive) { archive(name, kind, shares); }
};

struct Findings {
  std::vector<ColumnKind> columns;
  std::optional<FittedModel> fitted;
  std::optional<double> hint_quality;  ///< how often the nearest neighbour is in the item's cluster
  /// Whether any answer lies behind each rate of the model.
  struct {
    bool same = true, different = true;
  } measured;
  Ending ending;
  Doubt doubt;
  Hearing heard;
  std::vector<Decision> decisions;
  /// For the pairs of the first decisions, by their keys: each of the `columns`' factor on the
  /// odds.
  std::map<std::uint64_t, std::vector<double>> factors;
  std::vector<Likeness> likeness;  ///< of all items
  /// After each wave: the answers so far, and the misplaced items that were then expected.
  std::map<std::size_t, double> course;

  void keep(Archive& archive) {
    archive(columns, fitted ? *fitted : fitted.emplace(), hint_quality, measured, ending, doubt,
            heard.answers, heard.barred, heard.shift, decisions, factors, likeness, course);
  }
};

}  // namespace hearsay
