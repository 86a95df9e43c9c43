#include "job/job.hpp"

#include <fmt/format.h>

#include "io/cells.hpp"
#include "io/vectors.hpp"
#include "job/summary.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t offline_rounds = 15;  // at about twice the queries of no cap
constexpr double bytes_per_id = 56;           // in the table of ids, beside the text

void tell(Job& job, const Host& host, const Reading& reading) {
  host.notice(reading.description);
  job.warnings.insert(job.warnings.end(), reading.warnings.begin(), reading.warnings.end());
}

void load_planted(Job& job, const Host& host) {
  PlantedSpec& planted = job.spec.planted;
  if (!job.spec.planted_truth) {
    job.items.ids = Ids::numbered(planted.n);
    return;
  }
  const std::string& path = job.spec.planted_truth.path;
  Labelling truth = read_labelling(path, job.spec.planted_truth.layout);
  tell(job, host, truth.reading);
  if ((planted.n != 0 && planted.n != truth.ids.size()) || !planted.weights.empty()) {
    throw InputError(fmt::format(
        "--planted: {} gives the items and their clusters; leave out n and zipf", path));
  }
  planted.n = truth.ids.size();
  planted.labels = std::move(truth.labels);
  job.items.ids = std::move(truth.ids);
}

void load_items(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.items) {
    job.items =
        read_items(spec.items.path, spec.items.layout, spec.pass_columns, spec.text_columns);
    tell(job, host, job.items.reading);
  } else if (spec.n > 0) {
    job.items.ids = Ids::numbered(spec.n);
  } else if (spec.source != Source::table) {
    throw InputError("the oracle needs items; add --items FILE or -n N");
  }
}

void grade(std::span<AnsweredPair> pairs, std::span<const float> scores) {
  const std::vector<float> values = face_values(scores);
  parallel_each(pairs.size(), [&](std::size_t i) {
    pairs[i].answer = std::isnan(values[i]) ? Answer::none : level_of(values[i]);
  });
}

void load_table(Job& job, const Host& host) {
  const std::string& path = job.spec.table.path;
  Table table = read_table(path,
                           {job.spec.table.layout, job.spec.threshold, job.spec.zero,
                            job.options.objective == Objective::weighted, job.options.one_to_one},
                           job.items.ids, job.n() == 0);
  if (job.n() == 0)
    throw InputError(fmt::format("{} has no rows; give it rows of a, b, answer", path));
  tell(job, host, table.reading);
  job.table = std::move(table.pairs);
  if (!table.scores.empty() && job.options.objective == Objective::likelihood)
    grade(job.table, table.scores);
  if (job.options.algorithm != Algorithm::adaptive)
    return;  // for these, a pair without a row is silent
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

void load_answers(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.known) {
    Table given =
        read_table(spec.known.path, {spec.known.layout, {}, spec.zero}, job.items.ids, false);
    tell(job, host, given.reading);
    // They must be on the scale of the oracle's replies.
    for (std::size_t i = 0; i < given.pairs.size(); ++i) {
      if (!given.scores.empty() && std::abs(given.scores[i]) > 1)
        throw InputError(fmt::format(
            "{} has the score {}; known scores must be from 0 to 1, like an oracle's replies",
            spec.known.path, given.scores[i]));
      given.pairs[i].answer =
          given.scores.empty() ? sign_of(given.pairs[i].answer) : graded(given.scores[i]);
    }
    job.options.known = job.known = std::move(given.pairs);
  }
  if (spec.certain) {
    Table given = read_table(spec.certain.path, {.layout = spec.certain.layout, .each_row = true},
                             job.items.ids, false);
    host.notice(given.reading.description);
    if (!given.scores.empty())
      throw InputError(
          fmt::format("{} holds scores; a certain answer is yes or no", spec.certain.path));
    std::erase_if(given.pairs,
                  [](const AnsweredPair& pair) { return pair.answer == Answer::none; });
    job.options.certain = job.certain = std::move(given.pairs);
  }
}

/// A simulation's items come from its labels, so their texts are looked up by id.
void load_planted_texts(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  ItemList list = read_items(spec.items.path, spec.items.layout, false, spec.text_columns);
  tell(job, host, list.reading);
  for (Item item = 0; item < job.n(); ++item) {
    const std::optional<Item> row = list.ids.find(job.items.ids.name(item));
    if (!row)
      throw InputError(fmt::format("{} has no row for the item {}; list every item",
                                   spec.items.path, excerpt(job.items.ids.name(item))));
    job.items.texts.push_back(std::move(list.texts[*row]));
  }
}

void load_hints(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  if (spec.source == Source::planted && !spec.text_columns.empty()) load_planted_texts(job, host);
  job.options.texts = job.items.texts;
  if (spec.vectors) {
    Vectors vectors = read_vectors(spec.vectors.path, spec.vectors.layout, job.items.ids);
    tell(job, host, vectors.reading);
    job.context.vectors = std::move(vectors.rows);
    job.context.dimensions = vectors.dimensions;
  }
  if (spec.similar) {
    job.similar = read_pairs(spec.similar.path, spec.similar.layout, job.items.ids);
    tell(job, host, job.similar.reading);
    job.options.similar = job.similar.pairs;
    job.options.similar_scores = job.similar.scores;
  }
}

void load_previous(const Path& folder, Job& job) {
  Previous& previous = job.previous;
  const FinishedRun finished = finished_run(folder);
  previous.model = finished.model;
  const std::string path = folder / "clusters.csv";
  const Labelling old = read_labelling(path, {.header = true});
  previous.cluster.assign(job.n(), alone);
  previous.confidence.assign(job.n(), 0);
  for (Item row = 0; row < old.ids.size(); ++row) {
    const std::optional<Item> item = job.items.ids.find(old.ids.name(row));
    if (!item) {
      throw InputError(
          fmt::format("the item {} of {} is not among the items; with --extend, list the old items "
                      "and the new ones",
                      excerpt(old.ids.name(row)), path));
    }
    const std::optional<Item> number =
        Ids::numbered(old.ids.size()).find(old.clusters.name(old.labels[row]));
    if (!number)
      throw InputError(fmt::format(
          "{} has clusters that are not numbered from 0; use the file as it was written", path));
    if (*number >= finished.placed_clusters || old.confidence[row] == 0) continue;
    previous.cluster[*item] = *number;
    previous.confidence[*item] = old.confidence[row];
  }
  job.context.previous = &previous;
}

}  // namespace

Job::Job(JobSpec wanted, Team& team, const Host& host)
    : spec(std::move(wanted)), options(spec.options) {
  context.team = &team;
  context.notice = host.notice;
  context.name = [this](Item item) { return excerpt(items.ids.name(item)); };
  context.pursues_goal = spec.as_written.contains("expected-errors");
  if (spec.source == Source::offline && options.algorithm == Algorithm::adaptive) {
    options.rounds = options.rounds.value_or(offline_rounds);
  }
  if (team.size() > 1 && spec.source == Source::offline) {
    throw InputError("--offline cannot be distributed; run it without --mpi");
  }
  with_threads(threads_for(options), [&] { load(host); });
}

void Job::load(const Host& host) {
  spec.source == Source::planted ? load_planted(*this, host) : load_items(*this, host);
  if (spec.source == Source::table) load_table(*this, host);
  // Every rank holds all ids, and a plug-in gets a list of its own.
  const double text = real(items.ids.text_bytes());
  context.callers_bytes = (items.ids.is_numbered() ? 0 : text + bytes_per_id * real(n())) +
                          (spec.source == Source::plugin ? text + 9 * real(n()) : 0);
  check_size(n(), options, context);  // before anything is allocated per item
  if (spec.candidates) {
    PairList list = read_pairs(spec.candidates.path, spec.candidates.layout, items.ids);
    tell(*this, host, list.reading);
    candidates = std::move(list.pairs);
    options.candidates = candidates;
    options.candidate_scores = scores = std::move(list.scores);
  }
  load_answers(*this, host);
  load_hints(*this, host);
  if (!spec.extend.empty()) load_previous(spec.extend, *this);
  if (spec.truth) {
    const Labelling labels = read_labelling(spec.truth.path, spec.truth.layout, &items.ids);
    tell(*this, host, labels.reading);
    truth = labels_for(items.ids, labels, spec.truth.path);
  }
  check_options(n(), options, context);
}

}  // namespace hearsay
