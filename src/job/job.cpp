#include "job/job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hints/hints.hpp"
#include "hints/text/fold.hpp"
#include "hints/text/useful.hpp"
#include "io/cells.hpp"
#include "io/lists.hpp"
#include "job/corrections.hpp"
#include "job/folder.hpp"
#include "job/model_file.hpp"
#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t offline_rounds = 15;  // at about twice the queries of no cap
constexpr double bytes_per_id = 56;           // in the table of ids, beside the text
constexpr double bytes_per_plugin_id = 9;     // a pointer, and the text's last zero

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

/// Cells of --within are equal if their letters and digits are, whatever their case and accents.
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

/// Records that have nothing but an id and a vector are known by that.
void hash_vectors(Job& job) {
  if (!job.context.vectors && job.items.hashes.empty()) job.items.hashes = job.spec.item_hashes;
  if (!job.context.vectors || !job.items.hashes.empty()) return;
  job.items.hashes.resize(job.n());
  constexpr std::size_t rows_per_task = 1024;
  parallel_chunks(job.n(), rows_per_task, [&](std::size_t begin, std::size_t end) {
    std::vector<float> row(job.context.dimensions);
    for (Item item = u32(begin); item < end; ++item) {
      job.context.vectors(item, row);
      job.items.hashes[item] = digest_of(std::span(row));
    }
  });
}

/// Holds the records against those that the output folder knows.
void load_kept(Job& job) {
  const JobSpec& spec = job.spec;
  const ItemList& items = job.items;
  if (continues_folder(spec)) job.kept = kept_records(records_folder(spec.out));
  const bool compare =
      job.kept && !spec.same_records && !job.kept->hashes.empty() && !items.hashes.empty();
  if (job.kept && (job.kept->fingerprint != items.ids.fingerprint() ||
                   (compare && job.kept->hashes != items.hashes)))
    job.succession.emplace(job.kept->ids(),
                           std::span(job.kept->hashes).first(compare ? job.kept->count : 0), items);
}

/// And against the folder that it extends.
void load_history(Job& job, const Host& host) {
  const JobSpec& spec = job.spec;
  const ItemList& items = job.items;
  load_kept(job);
  if (const std::optional<Path> base = base_of(spec, host))
    job.extension.emplace(*base, items, spec.same_records);

  if (spec.certain) {
    job.certain =
        read_certain(job,
                     job.succession && job.succession->shifted              ? job.kept->folder
                     : job.extension && job.extension->shifted && !job.kept ? job.extension->folder
                                                                            : std::optional<Path>(),
                     host);
  } else if (job.kept && !job.kept->corrections.empty()) {
    job.certain = job.kept->corrections;
    if (job.succession) job.succession->follow(job.certain);
    host.notice(fmt::format("{} of the folder's {} corrections still hold; delete {} to drop them",
                            job.certain.size(), job.kept->corrections.size(),
                            (spec.out / corrections_file).string()));
  }
  job.bound.insert(job.bound.end(), job.certain.begin(), job.certain.end());
  job.options.certain = job.bound;
  if (!job.extension) return;
  job.extension->obey(job.certain, items.ids, host.notice);
  if (job.extension->was_guided || std::ranges::min(job.extension->previous.cluster) != alone)
    job.context.previous = &job.extension->previous;
  if (!job.extension->checked && !spec.same_records && !items.hashes.empty())
    job.warnings.push_back(fmt::format(
        "the run in {} kept no hashes of its records, so an edited record cannot be noticed, and "
        "keeps its old cluster. If there are any, run that folder's command again first, with the "
        "records that it had",
        job.extension->folder.string()));
  // Hints that failed the earlier run would not be tried again.
  if (job.context.hints_are_guessed && !job.extension->was_guided) job.items.hinted = {};
}

JobSpec experts_part(JobSpec spec, bool fresh) {
  ExpertSpec expert = std::exchange(spec.expert, {});
  spec.source = expert.source;
  spec.options.budget = expert.budget;
  spec.function = std::move(expert.function);
  spec.exec.command.clear();
  (spec.source == Source::python ? spec.function.name : spec.exec.command) = expert.name;
  spec.plugin = {};
  spec.threshold = spec.exec.threshold = std::nullopt;
  spec.out /= expert_folder;
  spec.extend.clear();
  spec.fresh = fresh;
  spec.no_journal = false;
  return spec;
}

}  // namespace

bool JobSpec::sends_cells(Source to) const {
  return to == Source::plugin
             ? takes_records(plugin)
             : to == Source::ask || (pass_columns && (to == Source::exec || to == Source::offline));
}

std::vector<InputFile> JobSpec::record_files() const {
  std::vector<InputFile> files{items};
  files.insert(files.end(), links.begin(), links.end());
  return files;
}

std::vector<Path> JobSpec::inputs() const {
  std::vector<Path> paths;
  for (const InputFile* file : files_of(*this)) {
    if (*file && !file->layout.table) paths.emplace_back(file->path);
  }
  return paths;
}

bool JobSpec::reads(const Path& path) const {
  return std::ranges::any_of(inputs(), [&](const Path& input) {
    std::error_code ignored;
    return std::filesystem::equivalent(input, path, ignored);
  });
}

Job::Job(JobSpec wanted, Team& team, const Host& host)
    : spec(std::move(wanted)), options(spec.options) {
  context.team = &team;
  context.notice = host.notice;
  context.name = [this](Item item) { return excerpt(items.ids.name(item)); };
  context.pursues_goal = spec.as_written.contains("expected-errors");
  if (spec.source == Source::offline && options.algorithm == Algorithm::adaptive) {
    options.rounds = options.rounds.value_or(offline_rounds);
  }
  if (spec.source == Source::none) options.budget = 0;
  if (spec.source == Source::ask) context.outlook = &sitting.outlook;
  for (const Source source : {spec.source, spec.expert.source}) {
    if (team.size() > 1 && (source == Source::offline || source == Source::ask))
      throw InputError(fmt::format("--{} cannot be distributed; run it without --mpi",
                                   source_names[u32(source)]));
  }
  with_threads(threads_for(options, team), [&] { load(host); });
}

Job::Job(const Job& first, bool fresh)
    : spec(experts_part(first.spec, fresh)),
      options(first.options),
      context(first.context),
      items(first.items) {
  items.passed = first.experts_cells;
  options.budget = spec.options.budget;
  options.rounds.reset();
  options.error_rate.reset();
  options.known = {};
  context.table = {};
  context.known_are_votes = context.answers_are_votes = context.hints_are_guessed = false;
  context.outlook = spec.source == Source::ask ? &sitting.outlook : nullptr;
  load_kept(*this);
}

void Job::add_votes(const Poll& more) {
  for (refine::Vote vote : more.votes) {
    vote.voter = poll.voters.add(more.voters.name(vote.voter));
    poll.votes.push_back(vote);
  }
}

void Job::load(const Host& host) {
  load_items(*this, host);
  if (spec.source == Source::planted) load_planted(*this, host);
  if (spec.source == Source::table) load_table(*this, host);
  // Every rank holds all ids, and a plug-in gets a list of its own.
  const double text = real(items.ids.text_bytes());
  context.callers_bytes =
      (items.ids.is_numbered() ? 0 : text + bytes_per_id * real(n())) +
      (spec.source == Source::plugin ? text + bytes_per_plugin_id * real(n()) : 0);
  check_size(n(), options, context);  // before anything is allocated per item
  context.constraints = constraints_of(*this);
  if (spec.gives_rows && context.hints_are_guessed) choose_hinted(*this);
  if (spec.candidates) {
    PairList list = read_pairs(spec.candidates.path, spec.candidates.layout, items.ids);
    host.notice(list.reading);
    candidates = std::move(list.pairs);
    options.candidates = candidates;
    options.candidate_scores = scores = std::move(list.scores);
  }
  load_known(*this, host);
  load_hints(*this, host);
  hash_vectors(*this);
  load_history(*this, host);
  context.texts = items.hinted;
  if (!spec.items.layout.text.empty() && context.texts.is_blank())
    throw InputError(
        fmt::format("--text: every cell of {} is empty; name columns that hold something",
                    excerpt(fmt::format("{}", fmt::join(context.texts.names(), ", ")))));
  if (spec.truth) {
    const Labelling labels = read_labelling(spec.truth.path, spec.truth.layout, &items.ids);
    host.notice(labels.reading);
    truth = labels_for(items.ids, labels, spec.truth.path);
  }
  if (options.budget == 0 && !has_hints(options, context) && !options.candidates)
    throw InputError(
        spec.source == Source::none
            ? "no oracle was given, and nothing says which items are alike; add --text, --vectors "
              "or "
              "--similar, or an oracle such as --exec"
            : "--budget is 0, and nothing says which items are alike; add --text, --vectors or "
              "--similar, or raise it");
  if (spec.expert && !has_hints(options, context) && !options.candidates)
    throw InputError(
        "an expert's few answers need hints of which items are alike; add --text, --vectors or "
        "--similar");
  check_options(n(), options, context);
  if ((paid() || spec.expert) && (options.candidates || has_hints(options, context)))
    groups.assign(n(), alone);
  context.groups = groups;
}

}  // namespace hearsay
