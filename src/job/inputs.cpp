#include "job/inputs.hpp"

#include <fmt/format.h>

#include "hints/hints.hpp"
#include "hints/text/fold.hpp"
#include "hints/text/useful.hpp"
#include "io/cells.hpp"
#include "io/lists.hpp"
#include "job/model_file.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

/// The simulation's items, in its order, with the records that --items has for them.
void adopt_items(Job& job, Ids ids) {
  const ItemList all =
      std::exchange(job.items, {.ids = std::move(ids), .by_rows = job.items.by_rows});
  std::vector<Item> rows(job.spec.items ? job.n() : 0);
  job.items.hashes.resize(all.hashes.empty() ? 0 : rows.size());
  parallel_each(rows.size(), [&](std::size_t item) {
    rows[item] = all.ids.find(job.items.ids.name(u32(item))).value_or(alone);
    if (!all.hashes.empty() && rows[item] != alone) job.items.hashes[item] = all.hashes[rows[item]];
  });
  if (const auto gap = std::ranges::find(rows, alone); gap != rows.end())
    throw InputError(fmt::format("{} has no row for the item {}; list every item",
                                 job.spec.items.path,
                                 excerpt(job.items.ids.name(u32(gap - rows.begin())))));
  job.items.hinted = all.hinted.take(rows);
  job.items.within = all.within.take(rows);
  job.experts_cells = job.experts_cells.take(rows);
  job.items.shown =
      all.shown.names() == all.hinted.names() ? job.items.hinted : all.shown.take(rows);
}

void grade(std::span<AnsweredPair> pairs, std::span<const float> scores) {
  const std::vector<float> values = face_values(scores);
  parallel_each(pairs.size(), [&](std::size_t i) {
    pairs[i].answer = std::isnan(values[i]) ? Answer::none : level_of(values[i]);
  });
}

/// Grades the pairs that have votes by what those say together.
void weigh_votes(Job& job, Table& table) {
  job.add_votes(table.poll);
  const refine::Tallied tallied = refine::tally_votes(job.n(), std::move(table.poll.votes));
  auto pair = table.pairs.begin();
  for (const auto& [a, b, answer] : tallied.pairs) {
    while (pair->a != a || pair->b != b) ++pair;
    pair->answer = answer;
  }
}

}  // namespace

void load_items(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.items) {
    const bool is_sent = spec.sends_cells(spec.source);
    job.context.hints_are_guessed =
        (job.paid() || job.options.budget == 0 || spec.gives_rows || spec.expert) &&
        !spec.no_hints && spec.items.layout.text.empty() && !spec.vectors && !spec.similar &&
        !spec.candidates && job.options.algorithm == Algorithm::adaptive;
    const auto is_either = [&](Source kind) {
      return spec.source == kind || spec.expert.source == kind;
    };
    job.items =
        read_items(spec.record_files(),
                   {is_sent || spec.sends_cells(spec.expert.source),
                    spec.pass_columns || is_either(Source::python) || is_either(Source::ask),
                    job.context.hints_are_guessed, spec.within, spec.gives_rows});
    if (spec.sends_cells(spec.expert.source)) job.experts_cells = job.items.passed;
    if (!is_sent) std::tie(job.items.passed, job.items.passed_hash) = std::pair(RecordTable(), 0);
    job.spec.has_workbook = job.items.typed.has_value();
    for (const std::string& reading : job.items.readings) host.notice(reading);
    job.items.by_rows |= spec.ids_are_places;
  } else if (spec.n > 0) {
    job.items = {Ids::numbered(spec.n), spec.ids_are_places};
  } else if (spec.source != Source::table && spec.source != Source::planted) {
    throw InputError(
        spec.source == Source::none
            ? "no oracle and no items were given; add --items FILE, --planted or --table"
            : "the oracle needs items; add --items FILE or -n N");
  }
}

void load_planted(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  PlantedSpec& planted = job.spec.planted;
  const bool keeps_order = job.items.files.are_linked() || spec.gives_rows;
  if (keeps_order && !spec.planted_truth)
    throw InputError(
        fmt::format("{} needs the truth of its records to simulate; add truth=FILE to --planted",
                    spec.links.empty() ? "dedupe" : "--link"));
  if (!spec.planted_truth) return adopt_items(job, Ids::numbered(planted.n));
  const std::string& path = spec.planted_truth.path;
  Labelling truth =
      read_labelling(path, spec.planted_truth.layout, keeps_order ? &job.items.ids : nullptr);
  host.notice(truth.reading);
  if ((planted.n != 0 && planted.n != truth.ids.size()) || !planted.weights.empty()) {
    throw InputError(fmt::format(
        "--planted: {} gives the items and their clusters; leave out n and zipf", path));
  }
  planted.labels = keeps_order ? labels_for(job.items.ids, truth, path) : std::move(truth.labels);
  planted.n = planted.labels.size();
  if (!keeps_order) return adopt_items(job, std::move(truth.ids));
  if (const auto gap = std::ranges::find(planted.labels, unlabelled); gap != planted.labels.end())
    throw InputError(fmt::format("{} has no row for the item {}; list every item", path,
                                 excerpt(job.items.ids.name(u32(gap - planted.labels.begin())))));
}

Constraints constraints_of(const Job& job) {
  const RecordTable& within = job.items.within;
  std::vector<std::uint32_t> values(job.n() * within.width());
  parallel_for(within.width(), [&](std::size_t c) {
    Ids seen;
    Folded folded;
    std::string letters;
    for (std::size_t row = 0; row < job.n(); ++row) {
      fold(within.cell(row, c), folded);
      letters.clear();
      std::ranges::copy_if(folded.text, std::back_inserter(letters), [](char x) {
        return !is_ascii(x) || is_latin(x) || is_digit(x) || x == '+' || x == '-';
      });
      values[row * within.width() + c] =
          letters.empty() ? Constraints::any_value : 1 + seen.add(letters);
    }
  });
  const Files& files = job.items.files;
  const FileMask all = files.are_linked() ? (1U << files.count()) - 1 : 0;
  return {job.n(), files, job.options.one_to_one ? all : all & ~(all >> job.spec.masters),
          std::move(values)};
}

void choose_hinted(Job& job) {
  RecordTable& hinted = job.items.hinted;
  const std::vector<std::size_t> useful = useful_columns(hinted, job.context.constraints);
  for (std::size_t c = 0; c < hinted.width(); ++c) {
    if (std::ranges::count(useful, c) == 0) job.ignored.push_back(hinted.names()[c]);
  }
  if (useful.empty())
    throw InputError(
        fmt::format("no column of {} seems to say who is who; name those to compare with --text",
                    job.spec.items.path));
  hinted = hinted.select(useful);
  job.context.hints_are_guessed = false;
}

void load_table(Job& job, const Host& host) {
  const std::string& path = job.spec.table.path;
  Table table = read_table(path,
                           {job.spec.table.layout, job.spec.threshold, job.spec.zero,
                            job.options.objective == Objective::weighted, job.options.one_to_one},
                           job.items.ids, job.n() == 0);
  if (job.n() == 0)
    throw InputError(fmt::format("{} has no rows; give it rows of a, b, answer", path));
  host.notice(table.reading);
  if (!table.poll.votes.empty() && job.options.objective == Objective::likelihood) {
    weigh_votes(job, table);
    job.context.answers_are_votes = true;
  }
  job.bound = std::move(table.endless);
  job.table = std::move(table.pairs);
  if (!table.scores.empty() && job.options.objective == Objective::likelihood)
    grade(job.table, table.scores);
  // For the published algorithms, a pair without a row is silent.
  if (job.options.algorithm != Algorithm::adaptive) return;
  resize_in_parallel(job.candidates, job.table.size());
  parallel_each(job.table.size(), [&](std::size_t i) {
    job.candidates[i] = {job.table[i].a, job.table[i].b};
  });
  job.options.candidates = job.candidates;
  job.context.table = job.table;
  const bool all_rows = job.options.budget.value_or(unlimited) >= job.table.size();
  if (job.options.objective == Objective::weighted && !all_rows)
    throw InputError("--objective weighted uses every row; leave out --budget");
  // Under a budget, a score is seen only when its pair is asked.
  if (all_rows) job.options.candidate_scores = job.scores = std::move(table.scores);
}

void load_known(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.known) {
    Table given =
        read_table(spec.known.path, {spec.known.layout, {}, spec.zero}, job.items.ids, false);
    host.notice(given.reading);
    // They must be on the scale of the oracle's replies.
    for (std::size_t i = 0; i < given.pairs.size(); ++i) {
      if (!given.scores.empty() && !spec.threshold && std::abs(given.scores[i]) > 1)
        throw InputError(fmt::format(
            "{} has the score {}; known scores must be from 0 to 1, like an oracle's replies",
            spec.known.path, given.scores[i]));
      given.pairs[i].answer = given.scores.empty() ? sign_of(given.pairs[i].answer)
                              : spec.threshold     ? cut_at(*spec.threshold, given.scores[i])
                                                   : graded(given.scores[i]);
    }
    job.context.known_are_votes = !given.poll.votes.empty();
    if (job.context.known_are_votes) weigh_votes(job, given);
    job.options.known = job.known = std::move(given.pairs);
  }
}

void load_hints(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.vectors) {
    Vectors vectors = read_vectors(spec.vectors.path, spec.vectors.layout, job.items.ids);
    host.notice(vectors.reading);
    job.context.vectors = std::move(vectors.rows);
    job.context.dimensions = vectors.dimensions;
  }
  if (spec.model) job.context.model = &(job.model = read_model(spec.model.path));
  if (spec.similar) {
    job.similar = read_pairs(spec.similar.path, spec.similar.layout, job.items.ids);
    host.notice(job.similar.reading);
    job.options.similar = job.similar.pairs;
    job.options.similar_scores = job.similar.scores;
  }
}

}  // namespace hearsay
