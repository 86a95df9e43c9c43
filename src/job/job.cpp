#include "job/job.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hints/hints.hpp"
#include "io/cells.hpp"
#include "io/lists.hpp"
#include "job/corrections.hpp"
#include "job/folder.hpp"
#include "job/inputs.hpp"
#include "support/digest.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::uint64_t offline_rounds = 15;  // at about twice the queries of no cap
constexpr double bytes_per_id = 56;           // in the table of ids, beside the text
constexpr double bytes_per_plugin_id = 9;     // a pointer, and the text's last zero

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
              "or --similar, or an oracle such as --exec"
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
