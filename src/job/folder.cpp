#include "job/folder.hpp"

#include "io/cells.hpp"
#include "io/json_file.hpp"
#include "job/checkpoint_files.hpp"
#include "job/folder_files.hpp"
#include "job/identity.hpp"
#include "job/memory_file.hpp"
#include "oracle/offline.hpp"

namespace hearsay {
namespace {

namespace fs = std::filesystem;

/// Stays until a fresh run has finished, so that the same command continues it.
constexpr const char* fresh_mark = ".fresh";
/// Holds the journal for changed records from when it is whole until it has taken its place.
constexpr const char* next_folder = ".next";
constexpr const char* draft_folder = ".draft";

Json summary_in(const Path& folder) {
  if (!fs::exists(folder / "summary.json")) return Json::object();
  const Json summary = Json::parse(read_whole(folder / "summary.json"), nullptr, false);
  return summary.is_object() ? summary : Json::object();
}

std::string name_of_base(const JobSpec& spec) {
  return concealed((spec.extend / "").lexically_normal().string());
}

/// Journals of version 2 hold one hash of all the text that the oracle saw.
bool saw_other_text(const Job& job, std::span<const JournalFile> journals) {
  const std::uint64_t columns = job.spec.content + job.items.passed_hash;
  return std::ranges::any_of(journals, [&](const JournalFile& file) {
    return file.header().version == 2 && file.has_answers() &&
           file.records().back().mark.columns != columns;
  });
}

}  // namespace

bool continues_folder(const JobSpec& spec) {
  return !spec.out.empty() && (!spec.fresh || fs::exists(spec.out / fresh_mark));
}

Path records_folder(const Path& folder) {
  return fs::exists(folder / next_folder) ? folder / next_folder : folder;
}

std::optional<Path> base_of(const JobSpec& spec, const Host& host) {
  if (fs::exists(spec.extend)) return spec.extend;
  if (!spec.out.empty() && !spec.fresh) {
    const Path copy = spec.out / base_folder;
    if (fs::exists(copy) &&
        (spec.extend.empty() || summary_in(copy).value("name", "") == name_of_base(spec))) {
      host.notice(fmt::format("extending the run whose copy is in {}", copy.string()));
      return copy;
    }
    // Before version 0.4.0 there was no copy, but the folder's own result holds all that it took
    // over.
    const Json own = summary_in(spec.out);
    if (!fs::exists(copy) && own.contains("changes")) {
      if (own.value("status", "") == "complete" || own.value("status", "") == "budget")
        return spec.out;
      throw InputError(fmt::format(
          "the unfinished run in {} extends another; give that folder as --extend, or use --fresh",
          spec.out.string()));
    }
  }
  return spec.extend.empty() ? std::nullopt : std::optional(spec.extend);
}

RunFolder::RunFolder(const Job& job, const Host& host) : job_(job), host_(host) {
  const JobSpec& spec = job.spec;
  check_overwriting(spec);
  lock_.emplace(path_);
  restrict_readers(job);
  complete_change();
  if (job.paid()) oracle_ = fingerprint_of(job);
  if (spec.fresh) start_fresh();

  std::vector<JournalFile> journals;
  for (const Path& path : journal_files(path_)) journals.emplace_back(path);
  const bool has_answers = std::ranges::any_of(journals, &JournalFile::has_answers);
  const bool keeps_journal = job.paid() && !spec.no_journal;
  if (has_answers && !keeps_journal) {
    throw InputError(fmt::format("{} holds {}; use another --out, or --fresh", path_.string(),
                                 job.paid() ? "a journal, which --no-journal would not use"
                                            : "the journal of another oracle"));
  }
  check_oracle(has_answers);
  if (!fs::exists(path_ / records_file.name) && !job.succession && !spec.same_records &&
      !spec.same_oracle && saw_other_text(job, journals)) {
    throw InputError(fmt::format(
        "{} holds answers about other text: the ids are the same, but the cells that the oracle "
        "sees have changed. Add --same-records if each id still means the same thing; otherwise "
        "use another --out, or --fresh",
        path_.string()));
  }
  const bool is_waiting = spec.source == Source::offline && fs::exists(path_ / questions_file);
  const bool must_follow = job.succession && !journals.empty() && (has_answers || is_waiting);
  if (must_follow) check_records();
  // A journal without answers binds nobody, so a mistyped command can simply be corrected.
  if (!has_answers && !must_follow &&
      (!keeps_journal || job.succession || !oracle_change(path_, job, oracle_, true).empty())) {
    for (const JournalFile& empty : journals) fs::remove(empty.path());
  }

  keep_base();
  if (must_follow) {
    follow_records();
  } else if (keeps_journal || !job.certain.empty()) {
    if (job.succession) keep_corrections(path_, {});  // they go by the old numbers
    keep_records(path_, job.items);
  } else {
    for (const char* name : {records_file.name, journal_items_file}) fs::remove(path_ / name);
  }
  keep_corrections(path_, job.certain);
  if (!job.paid()) {
    fs::remove(path_ / oracle_file);
    return;
  }
  if (has_answers) read_before_ = read_fingerprint(path_).value_or(Fingerprint()).data;
  write_fingerprint(path_, {oracle_.code});
}

void RunFolder::start_fresh() const {
  const bool is_same_job = job_.kept && !job_.succession && job_.paid() &&
                           oracle_change(path_, job_, oracle_, true).empty();
  if (fs::exists(path_ / fresh_mark) && is_same_job)
    return host_.notice("continuing the --fresh run, which has not finished");
  fs::remove(path_ / fresh_mark);
  CheckpointFiles::remove_checkpoints(path_, "result");
  std::vector<Path> files = files_of_answers(job_.spec);
  files.insert(files.begin(), path_ / base_folder);
  if (const std::optional<Path> aside = move_aside(job_.spec, files))
    host_.notice(fmt::format("moved the last run to {}", aside->string()));
  for (const char* name : {corrections_file, records_file.name, oracle_file})
    fs::remove(path_ / name);
  if (job_.paid() && !job_.spec.no_journal) write_whole(path_ / fresh_mark, "", true);
}

void RunFolder::check_oracle(bool has_answers) const {
  const JobSpec& spec = job_.spec;
  if (!job_.paid() || spec.same_oracle) return;
  const auto check = [&](const Path& folder, bool same_records, std::string_view otherwise) {
    const std::string change = oracle_change(folder, job_, oracle_, same_records);
    if (change.empty()) return;
    throw InputError(
        fmt::format("{} holds answers from another oracle: {}. Add --same-oracle if they still "
                    "hold; otherwise {}",
                    folder.string(), change, otherwise));
  };
  const bool has_base = fs::exists(path_ / base_folder);
  if (has_answers || has_base)
    check(path_, !job_.succession,
          path_.filename() == measure_folder ? "use --resample" : "use --fresh, or another --out");
  // People may take over from any oracle.
  const std::optional<Extension>& base = job_.extension;
  if (base && spec.source != Source::offline && !spec.extend.empty() &&
      summary_in(path_ / base_folder).value("name", "") != name_of_base(spec))
    check(base->folder, base->added + base->edited + base->deleted == 0, "leave --extend out");
}

void RunFolder::check_records() const {
  const KeptRecords& kept = job_.kept.value();
  const Succession& succession = job_.succession.value();
  const ItemList& items = job_.items;
  // Numbers alone do not show which record is which, nor do ids of which the cells were not kept.
  const bool can_tell = job_.spec.same_records || (!kept.hashes.empty() && !items.hashes.empty()) ||
                        (items.hashes.empty() && !items.by_rows && !items.ids.is_numbered());
  if (can_tell && !succession.lost_most()) return;
  throw InputError(fmt::format(
      "{} holds answers about other items: {} there and {} now{}. If each id still means the same "
      "thing, add --same-records; otherwise use another --out, or --fresh",
      path_.string(), with_commas(kept.count), with_commas(job_.n()),
      can_tell ? fmt::format(", and {} of those are edited or gone", with_commas(succession.lost))
               : ""));
}

void RunFolder::follow_records() const {
  const KeptRecords& kept = job_.kept.value();
  const Succession& succession = job_.succession.value();
  JournalHeader header = journal_header_of(job_);
  Journal old(path_, {kept.count, kept.fingerprint, header.oracle}, 0);
  if (job_.spec.source == Source::offline) {
    if (const std::size_t open = collect_answers(
            old, kept.ids(), {path_, job_.spec.answers, true, job_.spec.threshold}, host_))
      throw InputError(
          fmt::format("the records have changed while {} questions about them are out; hand in "
                      "their answers as they were asked, or delete {} to give them up",
                      open, (path_ / questions_file).string()));
  }
  const Path draft = path_ / draft_folder;
  make_inner_folder(draft);
  Journal next(draft, std::move(header), 0);
  const Selection all = old.all();
  all.for_each_standing([&](std::span<const AnsweredPair> part) {
    std::vector<AnsweredPair> pairs(part.begin(), part.end());
    succession.follow(pairs);
    Questions carried;
    for (const auto& [a, b, answer] : pairs) {
      carried.add(a, b);
      carried.answers.push_back(answer);
    }
    next.record({carried.a, carried.b, carried.answers}, false);
  });
  next.announce(all.bought() -
                std::min(all.bought(), next.added()));  // the budget still counts them
  next.close();
  old.close();
  keep_records(draft, job_.items);
  keep_corrections(draft, job_.certain);
  fs::rename(draft, path_ / next_folder);
  host_.notice(fmt::format(
      "the records have changed: {} answers follow them, and {} about edited "
      "or deleted ones are set aside",
      with_commas(next.added()), with_commas(all.answers() - all.withdrawn() - next.added())));
  complete_change();
}

// Each step may be taken again after a kill.
void RunFolder::complete_change() const {
  const Path next = path_ / next_folder;
  if (!fs::exists(next)) return;
  if (fs::exists(journal_path(next, 0))) {
    if (const std::optional<Path> aside = move_aside(job_.spec, files_of_answers(job_.spec)))
      host_.notice(fmt::format("moved the run on the old records to {}", aside->string()));
    for (const char* name : {journal_items_file, records_file.name, corrections_file}) {
      fs::exists(next / name) ? write_whole(path_ / name, read_whole(next / name), true)
                              : void(fs::remove(path_ / name));
    }
    fs::rename(journal_path(next, 0), journal_path(path_, 0));
  }
  CheckpointFiles::remove_checkpoints(path_);
  fs::remove_all(path_ / draft_folder);
  fs::rename(next, path_ / draft_folder);
  fs::remove_all(path_ / draft_folder);
}

void RunFolder::keep_base() const {
  const Path copy = path_ / base_folder;
  if (!job_.extension || job_.extension->folder == copy) return;
  const Path& base = job_.extension->folder;
  const Path draft = path_ / draft_folder;
  make_inner_folder(draft);
  for (const char* name : {"clusters.csv", "cluster-sizes.csv", memory_file.name}) {
    if (fs::exists(base / name)) write_whole(draft / name, read_whole(base / name), true);
  }
  Json summary = summary_in(base);
  summary["options"] = {{"k", summary["options"]["k"]}};  // the others may hold a command
  summary["name"] = name_of_base(job_.spec);
  write_json(draft / "summary.json", summary, 2, true);
  fs::remove_all(copy);
  fs::rename(draft, copy);
}

std::uint64_t RunFolder::answers_of_result() const {
  const Json summary = summary_in(path_);
  const Json status = summary.value("status", Json());
  const Json queries = summary.value("queries", Json());
  if (!fs::exists(path_ / "clusters.csv")) return 0;
  if (status == "complete" || status == "budget") return unlimited;
  return queries.is_number_unsigned() ? queries.get<std::uint64_t>() : 0;
}

void RunFolder::note_data(bool was_asked) const {
  const JobSpec& spec = job_.spec;
  if (oracle_.data.empty()) return;
  const Hashes now =
      spec.source == Source::python ? spec.function.data_now() : fingerprint_of(job_).data;
  Fingerprint read = oracle_;
  std::erase_if(read.data, [&](const auto& part) {
    return !now.contains(part.first) || now.at(part.first) != part.second ||
           (!was_asked && !read_before_.contains(part.first));
  });
  write_fingerprint(path_, read);
}

void RunFolder::finish() const { fs::remove(path_ / fresh_mark); }

}  // namespace hearsay
