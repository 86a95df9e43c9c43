#include "journal/file.hpp"

#include <fmt/format.h>

#include <map>

#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::size_t piece = std::size_t{1} << 20;  // read at a time; it holds any header too
constexpr std::size_t v1_longest_tear = 64;          // bytes; a longer tail must be all zeros
constexpr std::size_t v1_run = 65'536;               // answers that are decoded together

/// Reads a file front to back in large pieces.
class Window {
 public:
  explicit Window(const StoredFile& file) : file_(file) {}
  std::string_view at(std::uint64_t offset, std::size_t count) {
    if (offset < begin_ || std::min(offset + count, file_.size()) > begin_ + bytes_.size())
      file_.read_at(begin_ = offset, std::max(count, piece), bytes_);
    return std::string_view(bytes_).substr(std::min(offset - begin_, bytes_.size()), count);
  }

 private:
  const StoredFile& file_;
  std::uint64_t begin_ = 0;
  std::string bytes_;
};

}  // namespace

JournalFile::JournalFile(const Path& path, bool salvage) : file_(path), salvage_(salvage) {
  Window window(file_);
  const std::string_view start = window.at(0, piece);
  header_ = decode_header(start);
  header_is_sound_ = start.starts_with(encode_header(header_)) && header_.items - 1 < max_items;
  if (start.starts_with("HEARSAYJ") && header_.version > journal_version &&
      (header_is_sound_ || !salvage)) {
    throw InputError(fmt::format(
        "{} has the newer format version {}, and this hearsay reads up to {}; upgrade hearsay",
        path.string(), header_.version, journal_version));
  }
  if (!header_is_sound_ && !salvage) damaged(0);
  if (!header_is_sound_ || header_.version > 1) {
    sound_bytes_ = header_is_sound_ ? header_.bytes() : 0;
    scan();
    if (!header_is_sound_) header_.version = journal_version;
    if (header_is_sound_ || !records_.empty()) return;
  }
  if (header_.items - 1 >= max_items) damaged(16);
  header_.version = 1;
  sound_bytes_ = header_.bytes();
  scan_v1();
}

void JournalFile::damaged(std::uint64_t at) const {
  throw InputError(fmt::format(
      "{} is damaged at byte {}, and was left untouched. Restore it from a copy{}", path().string(),
      at,
      salvage_ ? ""
               : "; or save its sound answers with 'hearsay answers --salvage', and pass them with "
                 "--known to a run with --fresh"));
}

bool JournalFile::written_from(std::uint64_t offset) const {
  for (Window window(file_); offset < file_.size(); offset += piece) {
    if (window.at(offset, piece).find_first_not_of('\0') != std::string_view::npos) return true;
  }
  return false;
}

void JournalFile::scan() {
  Window window(file_);
  Mark mark;
  Questions first;
  for (std::uint64_t at = sound_bytes_; at < file_.size();) {
    const std::optional<RecordHead> head = decode_head(window.at(at, RecordHead::bytes));
    const std::uint64_t begin = at + RecordHead::bytes;
    const std::uint64_t end = begin + (head ? head->body_bytes : 0);
    const std::string_view body = end <= file_.size() ? window.at(begin, end - begin) : "";
    if (!head || !is_sound(*head, body)) {
      if (!salvage_ && written_from(end)) damaged(at);
      if (!salvage_) return;
      at = head ? end : at + 1;
      continue;
    }
    if (head->kind == RecordHead::mark) {
      mark = decode_mark(body);
    } else if (!head->has_pairs()) {
      records_.push_back({*head, begin, mark, {}});
    } else {
      decode_pairs(*head, body, first, 1);
      records_.push_back({*head, begin, mark, {first.a[0], first.b[0]}});
    }
    at = sound_bytes_ = end;
  }
}

void JournalFile::scan_v1() {
  Window window(file_);
  const std::size_t width = v1_record_bytes(header_.items);
  std::uint64_t index = 0;
  for (std::uint64_t at = header_.bytes(); at + width <= file_.size(); at += width) {
    const auto record = decode_v1_record(window.at(at, width), index++, header_.items);
    if (!record) continue;
    if (at != sound_bytes_ && !salvage_) damaged(sound_bytes_);
    sound_bytes_ = at + width;
    if (record->kind == RecordHead::mark) continue;
    if (records_.empty() || records_.back().head.kind != record->kind ||
        records_.back().head.count == v1_run ||
        records_.back().offset + records_.back().head.body_bytes != at) {
      records_.push_back({{.kind = record->kind}, at, {}, {}});
    }
    ++records_.back().head.count;
    records_.back().head.body_bytes += u32(width);
  }
  if (!salvage_ && written_from(sound_bytes_ + v1_longest_tear)) damaged(sound_bytes_);
}

bool JournalFile::has_answers() const {
  return std::ranges::any_of(
      records_, [](const Record& record) { return record.head.kind == RecordHead::answers; });
}

void JournalFile::read(const Record& record, Questions& out) const {
  thread_local std::string body;
  file_.read_at(record.offset, record.head.body_bytes, body);
  if (header_.version > 1) {
    decode_pairs(record.head, body, out);
    Item most = 0;
    for (std::size_t i = 0; i < out.size(); ++i) most = std::max({most, out.a[i], out.b[i]});
    if (header_is_sound_ && most >= header_.items) damaged(record.offset);
    return;
  }
  out = {};
  const std::size_t width = v1_record_bytes(header_.items);
  for (std::size_t at = 0; at < body.size(); at += width) {
    const auto one =
        decode_v1_record(std::string_view(body).substr(at, width),
                         (record.offset + at - header_.bytes()) / width, header_.items);
    if (!one) damaged(record.offset + at);
    out.add(one->pair.a, one->pair.b);
    out.answers.push_back(one->pair.answer);
  }
}

Path journal_path(const Path& folder, std::size_t number) {
  return folder / (number == 0 ? "journal.bin" : fmt::format("journal.{}.bin", number));
}

std::vector<Path> journal_files(const Path& folder) {
  std::map<std::size_t, Path> found;
  if (!std::filesystem::exists(folder)) return {};
  for (const auto& entry : std::filesystem::directory_iterator(folder)) {
    const std::string name = entry.path().filename();
    if (!name.starts_with("journal.")) continue;
    const std::size_t number = std::strtoul(name.c_str() + name.find('.') + 1, nullptr, 10);
    if (journal_path("", number) == name) found[number] = entry.path();
  }
  std::vector<Path> files;
  files.reserve(found.size());
  for (const auto& [number, path] : found) files.push_back(path);
  return files;
}

}  // namespace hearsay
