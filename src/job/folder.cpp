#include "job/folder.hpp"

#include "io/clusters_csv.hpp"
#include "io/json_file.hpp"
#include "job/memory_file.hpp"
#include "job/purchase.hpp"
#include "report/links.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// Holds the identity of a fresh run until it has finished, so that the same command continues it.
constexpr const char* fresh_mark = ".fresh";

/// The files that a run writes, and how they begin.
constexpr std::array<std::pair<const char*, std::string_view>, 7> results{
    {{"clusters.csv", clusters_header},
     {"cluster-sizes.csv", "cluster,size,typical\n"},
     {links_file, links_header},
     {memory_file, memory_mark},
     {"summary.json", "{\n  \"format\":"},
     {"details.json", "{\"format\":"},
     {"report.html", "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"}}};

void check_overwriting(const JobSpec& spec) {
  std::error_code ignored;
  if (std::filesystem::equivalent(spec.out, spec.extend, ignored)) {
    throw InputError(
        "--extend and --out name the same folder; give the new run a folder of its own");
  }
  for (const auto& [name, beginning] : results) {
    const Path path = spec.out / name;
    if (!std::filesystem::exists(path, ignored) || (name == links_file && !spec.link)) continue;

    const bool is_input = spec.reads(path);
    if (!is_input && beginning.starts_with(read_start(path, beginning.size()))) continue;
    throw InputError(fmt::format(
        "{} {}, and the run would overwrite it; move it, or choose another --out", path.string(),
        is_input ? "is one of the inputs" : "is not as hearsay wrote it"));
  }
}

}  // namespace

std::optional<std::string> RunFolder::warning_of_edits(const Job& job) const {
  if (!job.paid() || job.spec.same_oracle || journal_files(path_).empty()) return std::nullopt;
  std::vector<std::uint64_t> before;
  try {
    before = read_memory(path_).value_or(RunMemory()).hashes;
  } catch (const InputError&) {
    return std::nullopt;  // this run writes the file anew
  }
  if (before.size() != job.items.hashes.size() || before == job.items.hashes) return std::nullopt;
  return fmt::format(
      "some records, such as {}, have changed since the last run in {}, and the journal's answers "
      "about them were used all the same; add --fresh if those no longer hold. To keep the other "
      "answers after an edit, use --extend and another --out",
      job.context.name(u32(std::ranges::mismatch(before, job.items.hashes).in1 - before.begin())),
      path_.string());
}

RunFolder::RunFolder(const Job& job, const Host& host) : path_(job.spec.out) {
  check_overwriting(job.spec);
  lock_.emplace(path_);
  if (job.spec.fresh) start_fresh(job, host);
  if ((!job.paid() || job.spec.no_journal) && !journal_files(path_).empty()) {
    throw InputError(fmt::format("{} holds {}; use another --out, or --fresh", path_.string(),
                                 job.paid() ? "a journal, which --no-journal would not use"
                                            : "the journal of another oracle"));
  }
}

void RunFolder::start_fresh(const Job& job, const Host& host) const {
  const Identity identity = identity_of(job);
  const std::string mark = encode_header(identity.header) + std::to_string(identity.columns);
  if (std::filesystem::exists(path_ / fresh_mark) && read_whole(path_ / fresh_mark) == mark)
    return host.notice("continuing the --fresh run, which has not finished");

  const std::vector<Path> journals = journal_files(path_);
  if (!journals.empty()) {
    // The journals go last: while one is here, the next attempt takes up the move.
    std::vector<Path> files;
    for (const char* name : {"questions.csv", "answers.csv"}) files.push_back(path_ / name);
    for (const auto& result : results) {
      if (result.first != links_file || job.spec.link) files.push_back(path_ / result.first);
    }
    std::erase_if(files, [&](const Path& file) {
      std::error_code ignored;
      return !std::filesystem::exists(file) ||
             std::filesystem::equivalent(file, job.spec.known.path, ignored);
    });
    files.insert(files.end(), journals.begin(), journals.end());
    Path aside;
    for (int number = 1; aside.empty() || !std::filesystem::create_directory(aside); ++number)
      aside = path_ / fmt::format("previous-{}", number);
    if (std::filesystem::exists(path_ / journal_items_file))
      std::filesystem::copy_file(path_ / journal_items_file, aside / journal_items_file);
    for (const Path& file : files) std::filesystem::rename(file, aside / file.filename());
    host.notice(fmt::format("moved the old journal to {}", aside.string()));
  }
  if (job.paid() && !job.spec.no_journal) write_whole(path_ / fresh_mark, mark, true);
}

bool RunFolder::has_finished_result() const {
  if (!std::filesystem::exists(path_ / "summary.json")) return false;
  const Json summary = Json::parse(read_whole(path_ / "summary.json"), nullptr, false);
  const Json status = summary.is_object() ? summary.value("status", Json()) : Json();
  return (status == "complete" || status == "budget") &&
         std::filesystem::exists(path_ / "clusters.csv");
}

void RunFolder::finish() const { std::filesystem::remove(path_ / fresh_mark); }

}  // namespace hearsay
