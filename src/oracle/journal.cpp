#include "oracle/journal.hpp"

#include <fmt/core.h>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

/// A written record survives the death of the process at once, and a power cut after this long.
constexpr double sync_seconds = 2;

Path journal_path(const Path& folder, std::size_t rank) {
  return folder / (rank == 0 ? "journal.bin" : fmt::format("journal.{}.bin", rank));
}

void check_match(const Path& path, const JournalHeader& found, const JournalHeader& wanted,
                 bool any_oracle) {
  if (found.items != wanted.items || found.items_fingerprint != wanted.items_fingerprint) {
    throw InputError(fmt::format(
        "{} holds answers about other items ({} there, {} now; ids and order must match). Give "
        "the same items; or use another --out, with --extend to add items to that run",
        path.string(), found.items, wanted.items));
  }
  if (found.oracle != wanted.oracle && !any_oracle) {
    throw InputError(fmt::format(
        "{} holds answers from another oracle: '{}' there, '{}' now. Add --same-oracle if it gives "
        "the same answers; otherwise use another --out, or --fresh",
        path.string(), found.oracle, wanted.oracle));
  }
}

}  // namespace

std::vector<Path> journal_files(const Path& folder) {
  std::vector<Path> files;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder, error)) {
    const std::string name = entry.path().filename();
    if (name.starts_with("journal.") && name.ends_with(".bin")) files.push_back(entry.path());
  }
  std::ranges::sort(files, {},
                    [](const Path& path) { return std::pair(path.native().size(), path); });
  return files;
}

std::vector<AnsweredPair> standing_answers(std::span<const Record> records) {
  AnswerMap seen;
  std::vector<AnsweredPair> answers;
  for (std::size_t i = records.size(); i-- > 0;) {
    const auto [kind, a, b] = records[i];
    if (kind == Record::settings || seen.find(a, b)) continue;
    seen.set(a, b, Answer::none);
    if (kind != Record::withdrawn) answers.push_back({b, a, static_cast<Answer>(kind)});
  }
  std::ranges::reverse(answers);
  return answers;
}

Journal::Journal(const Path& folder, JournalHeader header, std::size_t rank, bool any_oracle)
    : path_(journal_path(folder, rank)), header_(std::move(header)) {
  std::vector<Record> own;
  for (const Path& path : journal_files(folder)) {
    const std::string bytes = read_whole(path);
    JournalContent content = decode_journal(bytes, path);
    // A journal without answers binds nobody, so a mistyped command can simply be corrected.
    if (std::ranges::all_of(content.records,
                            [](const Record& record) { return record.kind == Record::settings; }))
      continue;
    check_match(path, content.header, header_, any_oracle);
    for (const auto& [a, b, answer] : standing_answers(content.records)) {
      answers_.set(a, b, answer);
      ++held_at_start_;
      if (path != path_) loaded_.push_back({static_cast<Record::Kind>(answer), b, a});
    }
    if (path != path_) continue;
    bytes_ = content.sound_bytes;
    records_ = content.records.size();
    torn_bytes_ = bytes.size() - content.sound_bytes;
    own = std::move(content.records);
  }
  for (std::size_t i = 0; i < own.size(); ++i) {
    if (own[i].kind != Record::settings) continue;
    last_settings_ = own[i].a;
    inherited_ = i == 0 ? 0 : loaded_.size() + i;
  }
  loaded_.insert(loaded_.end(), own.begin(), own.end());
}

void Journal::open(std::uint64_t settings) {
  if (bytes_ == 0) {
    const std::string header = encode_header(header_);
    Draft draft(path_);
    draft.file().write_at(0, header);
    draft.file().sync();
    draft.publish(bytes_ = header.size());
  }
  file_.emplace(path_);
  if (torn_bytes_ > 0) file_->truncate(bytes_);
  const Record mark{Record::settings, u32(settings >> 34), 0};
  if (mark.a == last_settings_) return;
  inherited_ = loaded_.size();
  append({&mark, 1});
}

std::vector<AnsweredPair> Journal::inherited() const {
  return standing_answers(std::span(loaded_).first(inherited_));
}

void Journal::append(std::span<const Record> records) {
  std::string bytes;
  std::uint64_t index = records_;
  for (const Record& record : records) encode_record(bytes, record, index++, header_.items);
  file_.value().write_at(bytes_, bytes);
  bytes_ += bytes.size();
  records_ = index;
  if (since_sync_.seconds() < sync_seconds) return;
  file_.value().sync();
  since_sync_ = {};
}

void Journal::record(std::span<const AnsweredPair> answers) {
  std::vector<Record> records;
  records.reserve(answers.size());
  for (const auto& [a, b, answer] : answers)
    records.push_back({static_cast<Record::Kind>(answer), a, b});
  const std::lock_guard lock(mutex_);
  append(records);
  for (const auto& [a, b, answer] : answers) answers_.set(a, b, answer);
  added_ += answers.size();
}

void Journal::withdraw(std::span<const Pair> pairs) {
  std::vector<Record> records;
  records.reserve(pairs.size());
  for (const auto [a, b] : pairs) records.push_back({Record::withdrawn, a, b});
  const std::lock_guard lock(mutex_);
  append(records);
  for (const auto [a, b] : pairs) answers_.erase(a, b);
}

void Journal::sync() {
  const std::lock_guard lock(mutex_);
  if (file_) file_->sync();
}

}  // namespace hearsay
