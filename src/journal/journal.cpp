#include "journal/journal.hpp"

#include <fmt/format.h>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

// A written record survives the death of the process at once, and a power cut after two seconds.
constexpr std::chrono::milliseconds tick_time(100);
constexpr double sync_seconds = 1.8;
constexpr std::size_t most_in_record = 65'536;  // bounds what one damaged byte can take along

std::uint64_t key_of(Item a, Item b) { return std::uint64_t{a} << 32 | b; }

}  // namespace

Journal::Journal(Path folder, JournalHeader header, std::size_t rank)
    : folder_(std::move(folder)), header_(std::move(header)), rank_(rank) {
  load();
}

void Journal::load() {
  files_.clear();
  std::vector<Path> old;  // of earlier versions, which are only ever read
  for (const Path& path : journal_files(folder_)) {
    JournalFile file(path);
    if (file.header().items != header_.items ||
        file.header().items_fingerprint != header_.items_fingerprint) {
      throw InputError(
          fmt::format("{} holds answers about other items than the rest of its "
                      "folder; move it away, or use --fresh",
                      path.string()));
    }
    if (file.header().version < journal_version) old.push_back(path);
    for (const Record& record : file.records()) {
      if (record.mark.epoch >= mark_.epoch) mark_ = record.mark;
    }
    files_.push_back(std::move(file));
  }
  for (std::size_t number = 0, usable = 0; usable <= rank_; ++number) {
    path_ = journal_path(folder_, number);
    usable += std::ranges::count(old, path_) == 0 ? 1U : 0U;
  }
  const auto own = std::ranges::find(files_, path_, &JournalFile::path);
  if (own == files_.end()) return;
  bytes_ = own->sound_bytes();
  torn_bytes_ += own->torn_bytes();
}

Selection Journal::all() const {
  return {files_, [](const Mark&) { return true; }};
}

void Journal::add_late(const Batch& batch) {
  if (batch.size() == 0) return;
  mark_.batching = 0;
  record(batch, false);
  file_.value().sync();
  load();
}

void Journal::correct(Questions& pairs) {
  if (pairs.size() == 0) return;
  mark_.batching = 0;
  withdraw(pairs);
  record({pairs.a, pairs.b, pairs.answers}, true);
  mark_.settings = ~mark_.settings;  // the run will go another way, and so begins a new epoch
  announce(0);
  file_.value().sync();
  load();
}

Selection Journal::begin(std::uint64_t settings, std::uint64_t batching, bool asks_again) {
  const std::uint64_t epoch = mark_.epoch + (mark_.settings == settings ? 0 : 1);
  mark_ = {epoch, settings, batching};
  const Selection held(files_, [&](const Mark& mark) { return asks_again || mark.epoch == epoch; });
  bool in_step = batching != 0 && held.withdrawn() == 0;
  for (const auto& [file, record] : held.records())
    in_step &= record->mark.epoch == epoch && record->mark.batching == batching;
  if (in_step) {
    for (const auto& place : held.records())
      by_first_pair_[key_of(place.second->first.a, place.second->first.b)] = place;
    to_replay_ = by_first_pair_.size();
  } else {
    index_.emplace(held);
  }
  return {files_, [&](const Mark& mark) { return mark.epoch != epoch; }};
}

std::size_t Journal::replay(const Batch& batch) {
  const auto found = by_first_pair_.find(key_of(batch.a[0], batch.b[0]));
  if (found == by_first_pair_.end()) return 0;
  thread_local Questions held;
  found->second.first->read(*found->second.second, held);
  const std::size_t count = held.size();
  if (count > batch.size() || !std::ranges::equal(held.a, batch.a.first(count)) ||
      !std::ranges::equal(held.b, batch.b.first(count))) {
    throw InputError(fmt::format(
        "this run does not ask the pairs that {} holds for the same settings, perhaps because the "
        "program was built differently; run it with another --seed, which uses them all",
        folder_.string()));
  }
  std::ranges::copy(held.answers, batch.answers.begin());
  --to_replay_;
  return count;
}

void Journal::answer(const Batch& batch, const std::function<void(const Batch&)>& fetch) {
  if (index_) return void(index_->answer(batch, fetch));
  std::size_t gap = 0;  // where the pairs begin that no record has answered
  for (std::size_t at = 0; at < batch.size() && to_replay_ > 0;) {
    const std::size_t count = replay(batch.part(at, batch.size() - at));
    if (count > 0 && gap < at) fetch(batch.part(gap, at - gap));
    at += std::max<std::size_t>(count, 1);
    if (count > 0) gap = at;
  }
  if (gap < batch.size()) fetch(batch.part(gap, batch.size() - gap));
}

void Journal::open() {
  if (bytes_ == 0) {
    write_whole(path_, encode_header(header_), true);
    bytes_ = header_.bytes();
  }
  file_.emplace(path_);
  if (torn_bytes_ > 0) file_->truncate(bytes_);
  syncer_.emplace(tick_time, [this] {
    file_.value().start_sync();
    sync_after(sync_seconds);
  });
}

void Journal::sync_after(double seconds) {
  {
    const std::lock_guard lock(mutex_);
    if (!unsynced_ || unsynced_->seconds() < seconds) return;
    unsynced_.reset();
  }
  try {
    file_.value().sync();
  } catch (const std::exception&) {
    const std::lock_guard lock(mutex_);
    failure_ = std::current_exception();
  }
}

// One writer at a time, so that a kill can tear only the last record.
std::uint64_t Journal::append(std::string_view record) {
  const std::lock_guard lock(mutex_);
  if (failure_) std::rethrow_exception(failure_);
  try {
    if (!file_) open();
    const auto write = [&](std::string_view bytes) {
      file_.value().write_at(bytes_, bytes);
      return std::exchange(bytes_, bytes_ + bytes.size());
    };
    if (std::exchange(written_mark_, mark_) != mark_) {
      std::string bytes;
      encode_mark(bytes, mark_);
      write(bytes);
    }
    const std::uint64_t offset = write(record);
    if (!unsynced_) unsynced_.emplace();
    return offset;
  } catch (const std::exception&) {
    failure_ = std::current_exception();
    throw;
  }
}

void Journal::note_count(RecordHead::Kind kind, std::size_t count) {
  if (path_.empty()) return;
  std::string bytes;
  encode_count(bytes, kind, count);
  append(bytes);
}

std::uint64_t Journal::record(const Batch& batch, bool announced) {
  thread_local std::string bytes;
  std::uint64_t offset = 0;
  for (std::size_t at = 0; at < batch.size() && !path_.empty(); at += most_in_record) {
    const Batch part = batch.part(at, std::min(most_in_record, batch.size() - at));
    encode_pairs(bytes, header_.items, part.a, part.b, part.answers, announced);
    offset = append(bytes);
  }
  added_ += batch.size();
  return offset;
}

void Journal::pairs_at(std::uint64_t offset, Questions& pairs) const {
  if (path_.empty()) return;
  const StoredFile file(path_);
  std::string bytes;
  file.read_at(offset, RecordHead::bytes, bytes);
  const RecordHead head = decode_head(bytes).value_or(RecordHead());
  file.read_at(offset + RecordHead::bytes, head.body_bytes, bytes);
  Questions stored;
  if (is_sound(head, bytes)) decode_pairs(head, bytes, stored);
  pairs.append(stored.a, stored.b);
}

void Journal::withdraw(const Questions& pairs) {
  if (path_.empty() || pairs.size() == 0) return;
  std::string bytes;  // one record, so that a kill cannot leave some of them standing
  encode_pairs(bytes, header_.items, pairs.a, pairs.b, {});
  append(bytes);
}

void Journal::close() {
  syncer_.reset();
  if (failure_) std::rethrow_exception(failure_);
  if (!file_) return;
  file_->sync();
  file_->close();
}

}  // namespace hearsay
