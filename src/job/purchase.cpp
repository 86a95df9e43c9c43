#include "job/purchase.hpp"

#include <fmt/core.h>

#include "io/cells.hpp"
#include "oracle/offline.hpp"
#include "oracle/plugin.hpp"
#include "oracle/process.hpp"

namespace hearsay {
namespace {

JournalHeader header_of(const Job& job) {
  const JobSpec& spec = job.spec;
  std::string oracle(source_names[static_cast<std::size_t>(spec.source)]);
  if (spec.source != Source::offline) oracle += ' ' + spec.exec.command + spec.plugin;
  if (spec.plugin_argument) oracle += ' ' + *spec.plugin_argument;
  return {job.n(), job.items.ids.fingerprint(), oracle};
}

/// A hash of everything that decides which pairs are asked, the program's version included.
std::uint64_t settings_hash(const Job& job) {
  const Options& o = job.options;
  std::uint64_t hash = stable_hash(fmt::format(
      "{} {} {} {} {} {} {} {} {} {}", HEARSAY_VERSION, static_cast<int>(o.algorithm),
      static_cast<int>(o.objective), o.k.value_or(0), o.expected_errors, o.budget.value_or(0),
      o.rounds.value_or(0), o.seed, o.block_size, job.previous.cluster.size()));
  for (const auto [a, b] : job.candidates) hash = mix(mix(hash + a) + b);
  for (const auto& [a, b, answer] : job.known) hash = mix(mix(hash + a) + 4ULL * b + u32(answer));
  return hash;
}

void write_ids(const Path& path, const Ids& ids) {
  std::string text = "item\n";
  for (Item item = 0; item < ids.size(); ++item) {
    append_cell(text, ids.name(item));
    text += '\n';
  }
  write_whole(path, text);
}

}  // namespace

void move_journal_aside(const Path& folder, const Host& host) {
  std::vector<Path> files = journal_files(folder);
  if (files.empty()) return;
  for (const char* name : {journal_items_file, "questions.csv", "answers.csv"}) {
    if (std::filesystem::exists(folder / name)) files.push_back(folder / name);
  }
  Path aside;
  for (int number = 1; aside.empty() || !std::filesystem::create_directory(aside); ++number) {
    aside = folder / fmt::format("previous-{}", number);
  }
  for (const Path& file : files) std::filesystem::rename(file, aside / file.filename());
  host.notice(fmt::format("moved the old journal to {}", aside.string()));
}

Purchase::Purchase(Job& job, const Host& host)
    : journal_(job.spec.out, header_of(job), job.context.team->rank(), job.spec.same_oracle) {
  const Path& folder = job.spec.out;
  job.spec.exec.batch_size = job.spec.batch_size;
  if (job.spec.source == Source::exec) {
    oracle_ = std::make_unique<ProcessOracle>(journal_, job.items, job.spec.exec, host);
  } else if (job.spec.source == Source::plugin) {
    oracle_ = std::make_unique<PluginOracle>(journal_, job.items.ids, job.spec.plugin,
                                             job.spec.plugin_argument.value_or(""),
                                             job.spec.batch_size, host);
  }

  Team& team = *job.context.team;
  team.gather_one(0);  // no rank writes until all have read
  if (team.rank() == 0 && journal_.held_at_start() == 0) {
    std::filesystem::remove(folder / journal_items_file);
    if (!job.items.ids.is_numbered()) write_ids(folder / journal_items_file, job.items.ids);
  }
  journal_.open(settings_hash(job));
  if (journal_.torn_bytes() > 0) {
    host.notice(
        fmt::format("dropped a torn tail of {} bytes from the journal", journal_.torn_bytes()));
  }
  if (journal_.held_at_start() > 0) {
    host.notice(fmt::format("continuing with {} answers from the journal",
                            with_commas(journal_.held_at_start())));
  }
  if (job.spec.source == Source::offline) {
    oracle_ = std::make_unique<OfflineOracle>(journal_, job.items, folder, !job.spec.raw_ids, host);
  }
  if (team.size() == 1 && job.options.algorithm == Algorithm::adaptive) inherit(job);
}

void Purchase::inherit(Job& job) {
  AnswerMap given;
  for (const auto& [a, b, answer] : job.known) given.set(a, b, answer);
  for (const AnsweredPair& pair : journal_.inherited()) {
    ++inherited_;
    if (!given.find(pair.a, pair.b)) job.known.push_back(pair);
  }
  job.options.known = job.known;
  // The budget is for the folder: what was bought before counts against it.
  if (auto& budget = job.options.budget) *budget -= std::min(*budget, inherited_);
}

void Purchase::close(Outcome& outcome) {
  oracle_->finish();
  journal_.sync();
  if (inherited_ == 0) return;
  outcome.queries += inherited_;
  outcome.phases.insert(outcome.phases.begin(), {"earlier", inherited_, 0});
}

}  // namespace hearsay
