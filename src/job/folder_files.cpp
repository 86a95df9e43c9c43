#include "job/folder_files.hpp"

#include <fmt/format.h>
#include <fnmatch.h>

#include "io/clusters_csv.hpp"
#include "io/folder_lock.hpp"
#include "job/checkpoint_files.hpp"
#include "job/identity.hpp"
#include "job/memory_file.hpp"
#include "job/model_file.hpp"
#include "job/progress_file.hpp"
#include "oracle/ballot_box.hpp"
#include "oracle/offline.hpp"
#include "report/outputs.hpp"
#include "report/rows.hpp"

namespace hearsay {
namespace {

namespace fs = std::filesystem;

struct ResultFile {
  const char* name;
  std::string_view beginning;  ///< empty for the user's rows, which only their seal tells
  bool editable = false;       ///< people may correct it by hand
};

constexpr std::array<ResultFile, 13> result_files{
    {{"clusters.csv", clusters_header, true},
     {"cluster-sizes.csv", "cluster,size,typical\n", true},
     {links_file, links_header, true},
     {records_csv, "", true},
     {merged_csv, "", true},
     {records_xlsx, "", true},
     {merged_xlsx, "", true},
     {voters_file, voters_header},
     {memory_file.name, memory_file.mark},
     {"summary.json", "{\n  \"format\":"},
     {model_file, "{\n  \"format\":"},
     {"details.json", "{\"format\":"},
     {"report.html", "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\n"}}};

bool writes_rows(const JobSpec& spec, std::string_view name) {
  return spec.gives_rows && (name.ends_with(".csv") || spec.has_workbook);
}

std::vector<ResultFile> results_of(const JobSpec& spec) {
  std::vector<ResultFile> files(result_files.begin(), result_files.end());
  std::erase_if(files, [&](ResultFile file) {
    const bool may_vote =
        spec.source == Source::table || spec.source == Source::offline || spec.known;
    const bool is_sealed = fs::exists(seal_of(spec.out / file.name));
    return (file.beginning.empty() && !writes_rows(spec, file.name) && !is_sealed) ||
           (file.name == links_file && spec.links.empty()) ||
           (file.name == voters_file && !may_vote);
  });
  return files;
}

/// The folder may hold files of the user's too.
bool is_ours(const std::string& name) {
  const auto fits = [&](const char* pattern) { return fnmatch(pattern, name.c_str(), 0) == 0; };
  return std::ranges::count(result_files, name, &ResultFile::name) > 0 ||
         std::ranges::any_of(std::array{lock_file,
                                        oracle_file,
                                        base_folder,
                                        expert_folder,
                                        measure_folder,
                                        "measure.*",
                                        "measure-[0-9]*.csv",
                                        journal_items_file,
                                        corrections_file,
                                        votes_file,
                                        "journal*.bin",
                                        "review.csv",
                                        "review-[0-9]*.csv",
                                        questions_file,
                                        "questions-edited-*.csv",
                                        "neighbours*.bin",
                                        checkpoint_pattern,
                                        progress_file,
                                        "previous-[0-9]*",
                                        "chat-usage.json",
                                        "chat-spare.txt",
                                        "python.json"},
                             fits);
}

}  // namespace

void check_overwriting(const JobSpec& spec) {
  std::error_code ignored;
  if (fs::equivalent(spec.out, spec.extend, ignored)) {
    throw InputError(
        "--extend and --out name the same folder; give the new run a folder of its own");
  }
  for (const auto& [name, beginning, editable] : results_of(spec)) {
    const Path path = spec.out / name;
    if (!fs::exists(path, ignored)) continue;
    const bool is_input = spec.reads(path);
    if (!is_input &&
        ((editable && fs::exists(seal_of(path))) ||
         (!beginning.empty() && beginning.starts_with(read_start(path, beginning.size())))))
      continue;
    throw InputError(fmt::format(
        "{} {}, and the run would overwrite it; move it, or choose another --out", path.string(),
        is_input ? "is one of the inputs" : "is not as hearsay wrote it"));
  }
}

void restrict_readers(const Job& job) {
  const Path& folder = job.spec.out;
  std::vector<Path> inputs = job.spec.inputs();
  if (job.extension) inputs.push_back(job.extension->folder / "clusters.csv");
  // Nothing says who may read what comes from memory.
  const bool is_private =
      std::ranges::any_of(JobSpec::files_of(job.spec),
                          [](const InputFile* file) { return file->layout.table.has_value(); });
  const fs::perms barred =
      fs::perms::all & ~(is_private ? fs::perms::owner_all : permitted_by(inputs, folder));
  if (barred == fs::perms::none) return;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder)) {
    std::error_code another_users;
    if (is_ours(entry.path().filename()) && !entry.is_symlink() && !job.spec.reads(entry.path()))
      fs::permissions(entry.path(), barred, fs::perm_options::remove, another_users);
  }
}

void make_inner_folder(const Path& path) {
  fs::remove_all(path);
  fs::create_directory(path);
  fs::copy_file(path.parent_path() / lock_file, path / lock_file);
}

std::vector<Path> files_of_answers(const JobSpec& spec) {
  std::vector<Path> files;
  const std::vector<Path> journals = journal_files(spec.out);
  for (const char* name : {questions_file, answers_file, votes_file, "chat-spare.txt"}) {
    if (!journals.empty()) files.push_back(spec.out / name);
  }
  for (const ResultFile& result : results_of(spec)) files.push_back(spec.out / result.name);
  // While a journal is here, the next attempt takes up the move.
  std::ranges::copy(journals, std::back_inserter(files));
  return files;
}

std::optional<Path> move_aside(const JobSpec& spec, std::vector<Path> files) {
  std::erase_if(files, [&](const Path& file) { return !fs::exists(file) || spec.reads(file); });
  if (files.empty()) return std::nullopt;
  Path aside;
  for (int number = 1; aside.empty() || !fs::create_directory(aside); ++number)
    aside = spec.out / fmt::format("previous-{}", number);
  for (const char* name :
       {lock_file, journal_items_file, records_file.name, corrections_file, oracle_file}) {
    if (fs::exists(spec.out / name)) fs::copy_file(spec.out / name, aside / name);
  }
  for (const Path& file : files) fs::rename(file, aside / file.filename());
  return aside;
}

void save_edited_results(const JobSpec& spec, const Host& host) {
  std::vector<Path> edited;
  for (const ResultFile& result : results_of(spec)) {
    // Rows that this run does not write would show an earlier result.
    const bool is_left = result.beginning.empty() && !writes_rows(spec, result.name) &&
                         fs::exists(spec.out / result.name);
    if (is_left || (result.editable && was_edited(spec.out / result.name)))
      edited.push_back(spec.out / result.name);
  }
  if (const std::optional<Path> aside = move_aside(spec, edited))
    host.notice(
        fmt::format("{} may have been edited, and is kept in {}; to have a result obey your "
                    "corrections, give them as --certain",
                    edited[0].filename().string(), aside->string()));
}

void seal_results(const JobSpec& spec) {
  for (const ResultFile& result : results_of(spec)) {
    if (result.editable && fs::exists(spec.out / result.name)) seal(spec.out / result.name);
  }
}

}  // namespace hearsay
