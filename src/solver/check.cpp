// Everything that can be refused before the first query.
#include <fmt/format.h>

#include "core/rules.hpp"
#include "graph/answer_graph.hpp"
#include "hints/hints.hpp"
#include "published/published.hpp"
#include "solver/solve.hpp"
#include "support/machine.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

void require(bool holds, const std::string& message) {
  if (!holds) throw InputError(message);
}

template <class Pairs>
void check_pairs(const Pairs& pairs, std::uint64_t n, const char* name) {
  for (const auto& pair : pairs) {
    if (pair.a != pair.b && pair.a < n && pair.b < n) continue;
    throw InputError(fmt::format("{} holds the pair ({}, {}); use two different items below {}",
                                 name, pair.a, pair.b, n));
  }
}

bool distributable(const Options& options) {
  return options.algorithm == Algorithm::adaptive && !options.candidates;
}

void check_hints(std::uint64_t n, const Options& options, const Context& context) {
  require(options.similar_scores.empty() || options.similar_scores.size() == options.similar.size(),
          "give one score for each similar pair, or none");
  if (!has_hints(options, context)) return;
  require(
      distributable(options),
      "hints work with the adaptive algorithm; leave out --table, --candidates and --algorithm");
  require(options.vectors.size() % n == 0, "the vectors must have the same length for every item");
  require(options.texts.empty() || options.texts.size() == n, "give one text for each item");
  require(n <= AnswerGraph::max_slots,
          fmt::format("hints work for at most {} items; split the job", AnswerGraph::max_slots));
  check_pairs(options.similar, n, "the list of similar pairs");
}

/// The greater of two peaks: while texts are cut into pieces, and in the rounds. All is measured.
double hinted_bytes(std::uint64_t n, const Options& options, const Context& context) {
  constexpr double cutting_per_byte = 6.5, per_byte = 5.5, per_dimension = 4, per_thread = 4;
  // Keys alone serve most records of several columns, and give short lists. With several kinds of
  // hints, each has lists of its own.
  constexpr double per_item = 1200, per_keyed_item = 420, per_further_kind = 500;
  const std::vector<Field> fields = fields_of(context.texts);
  double text = 0;
  for (const Field& field : fields) text += field.bytes;
  const double columns = real(fields.size());
  const double dimensions = real(context.dimensions + options.vectors.size() / n);
  const double kinds =
      std::min(columns, 1.0) + std::min(dimensions, 1.0) + (options.similar.empty() ? 0 : 1);
  const double each =
      (columns > 1 && kinds == 1 && n > always_searched ? per_keyed_item : per_item) +
      per_dimension * dimensions + per_further_kind * (kinds - 1) +
      per_thread * threads_for(options);
  return std::max(real(sizeof(std::uint32_t) * places_for(fields)) + cutting_per_byte * text,
                  each * real(n) + per_byte * text);
}

}  // namespace

double memory_needed(std::uint64_t n, const Options& options, const Context& context) {
  // Measured bytes. The pilot's are those of the blocks too.
  constexpr double program = 2e7, pilot = 3e7, per_result = 8, per_published_item = 16,
                   per_candidate = 120;
  constexpr double per_open_item = 500, per_tracked_item = 60, per_answer = 8;
  double per_item = per_result;
  if (options.algorithm != Algorithm::adaptive) per_item += per_published_item;
  if (Policy(n, options).hurried()) per_item += per_open_item;  // every block is open at once
  const double on_every_rank =
      program + (has_hints(options, context) ? hinted_bytes(n, options, context) : pilot);
  const double ranks = context.team != nullptr ? real(context.team->size()) : 1;
  const double known = real(options.known.size() + context.inherited_count);
  const double tracked = context.previous != nullptr ? real(n) : std::min(real(n), 2 * known);
  const double pairs = options.candidates ? real(options.candidates->size()) + known : 0;
  return on_every_rank + context.callers_bytes + real(n) * per_item / ranks +
         per_candidate * pairs + per_tracked_item * tracked + per_answer * known;
}

void check_size(std::uint64_t n, const Options& options, const Context& context) {
  require(n >= 1, "there are no items; give at least one");
  require_memory(memory_needed(n, options, context),
                 distributable(options) && !has_hints(options, context)
                     ? "use fewer items, a larger node, or more nodes with --mpi"
                     : "use fewer items or a larger node",
                 context.team != nullptr ? context.team->ranks_on_node() : 1);
  require(n <= max_items, fmt::format("{} items are too many; the limit is {}", n, max_items));
}

void check_values(std::uint64_t n, const Options& options) {
  require(options.k.value_or(1) >= 1 && options.k.value_or(1) <= n,
          fmt::format("-k is {}, but it must be from 1 to the number of items, {}",
                      options.k.value_or(1), n));
  const double error = options.error_rate.value_or(0);
  require(error >= 0 && error < 0.5,
          fmt::format("--error-rate is {}, but it must be at least 0 and below 0.5: at 0.5 the "
                      "answers say nothing",
                      error));
  require(options.expected_errors > 0, "--expected-errors must be above 0; try 0.01");
  require(options.worth.value_or(1) >= 1 && options.worth.value_or(1) <= 1e12,
          "--worth must be from 1 to 1e12 questions; try 10000");
  require(options.rounds.value_or(1) >= 1, "--rounds must be at least 1");
  require(options.threads <= max_threads, fmt::format("--threads must be at most {}", max_threads));
  require(options.block_size >= 256 && options.block_size <= 1 << 20,
          "--block-size must be from 256 to 1048576");
}

void check_options(std::uint64_t n, const Options& options, const Context& context) {
  const std::size_t ranks = context.team != nullptr ? context.team->size() : 1;
  check_size(n, options, context);
  check_values(n, options);
  check_hints(n, options, context);
  require(options.objective == Objective::likelihood || options.candidates.has_value(),
          "this --objective needs a fixed set of pairs; use --table or --candidates");
  const std::size_t scores = options.candidate_scores.size();
  require(scores == 0 || (options.candidates && scores == options.candidates->size()),
          "give one score for each candidate, or none");
  require(options.objective != Objective::weighted || scores > 0,
          "--objective weighted needs weights; use --table, or --candidates with a third column");
  require(options.objective != Objective::weighted || options.known.empty(),
          "--objective weighted uses only the weights; leave out --known");
  const bool links = context.constraints.files() > 1 && has_hints(options, context);
  require(
      !options.one_to_one ||
          ((options.candidates || links) && options.objective == Objective::likelihood),
      "--one-to-one needs --link with hints, or a list of pairs by --table or --candidates, and "
      "takes no --objective");
  require(!context.constraints.any() || ((options.candidates || has_hints(options, context)) &&
                                         options.objective == Objective::likelihood &&
                                         options.algorithm == Algorithm::adaptive),
          "--master and --within need hints such as --text, or a list of pairs by --table or "
          "--candidates, and take no --objective or --algorithm");
  check_pairs(options.certain, n, "the list of certain answers");
  check_rules(n, options, context);
  if (options.candidates) check_pairs(*options.candidates, n, "the candidate list");
  check_pairs(options.known, n, "the list of known answers");

  require(distributable(options) || context.previous == nullptr,
          "--extend works only with the adaptive algorithm, and without --table or --candidates");
  require(ranks == 1 || (distributable(options) && context.previous == nullptr),
          "this job cannot be distributed: --mpi runs the adaptive algorithm without --table, "
          "--candidates and --extend; run it as one process");
  if (options.algorithm != Algorithm::adaptive) published::check_published(n, options);
}

}  // namespace hearsay
