#include "job/progress_file.hpp"

#include "io/json_file.hpp"

namespace hearsay {
namespace {

constexpr std::chrono::milliseconds rewrite_time(250);  // a shared file system takes no more gladly
constexpr std::string_view progress_beginning = "{\"phase\":";

}  // namespace

ProgressFile::ProgressFile(Path folder, std::function<void(const Progress&)> next)
    : path_(folder.empty() ? std::move(folder) : folder / progress_file), next_(std::move(next)) {
  const bool is_users =
      std::filesystem::exists(path_) &&
      !progress_beginning.starts_with(read_start(path_, progress_beginning.size()));
  if (is_users) path_.clear();
  if (!path_.empty()) writer_.emplace(rewrite_time, [this] { write(); });
}

ProgressFile::~ProgressFile() {
  writer_.reset();
  std::error_code ignored;
  std::filesystem::remove(path_, ignored);
}

void ProgressFile::report(const Progress& progress) {
  const std::lock_guard lock(mutex_);
  phase_ = progress.phase;
  last_ = progress;
  since_report_ = {};
  if (next_) next_(last_);
}

void ProgressFile::count_answers(std::size_t answers) {
  const std::lock_guard lock(mutex_);
  last_.queries += answers;
  if (next_ && last_.items > 0) next_(current());
}

void ProgressFile::enter(std::string_view phase) {
  const std::lock_guard lock(mutex_);
  phase_ = phase;
}

Progress ProgressFile::current() const {
  constexpr double least_share = 0.2;  // of what was forecast, for a step that is overdue
  Progress now = last_;
  now.phase = phase_;
  if (const double left = now.seconds_left.value_or(0); left > 0) {
    const double share_left = std::max(least_share, 1 - since_report_.seconds() / left);
    now.seconds_left = left * share_left;
    now.fraction = 1 - (1 - now.fraction) * share_left;
  }
  return now;
}

void ProgressFile::write() {
  std::unique_lock lock(mutex_);
  const Progress now = current();
  const Json content{{"phase", now.phase},
                     {"queries", now.queries},
                     {"fraction", now.fraction},
                     {"seconds_left", now.seconds_left ? Json(*now.seconds_left) : Json()}};
  lock.unlock();
  try {
    write_json(path_, content);
  } catch (const std::runtime_error&) {
    return;  // a full disk will be reported where it matters
  }
}

}  // namespace hearsay
