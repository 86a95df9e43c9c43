#include "oracle/process.hpp"

#include <fmt/format.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <bit>

#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double grace_seconds = 8;  // of silence, after which a stopping run waits no longer
constexpr double exit_seconds = 5;
constexpr std::size_t longest_reply = 4096;
constexpr int poll_milliseconds = 100;
constexpr double record_seconds = 0.05;      // replies that trickle in share a record for this long
constexpr std::size_t largest_batch = 4096;  // larger ones are no faster

// A stray line shifts every later reply, and shows only as one reply too many after a batch. So
// hearsay waits for two answers' time where that costs little: after a batch of this size, and
// after the first, second, fourth, ... batch. Early on, it waits for a second at most.
constexpr std::size_t long_batch = 32, early_batches = 16;
constexpr double jitter_seconds = 0.005;  // that the scheduler may hold a reply back

void append_escaped(std::string& out, std::string_view text) {
  constexpr std::string_view special = "\t\n\r\\";
  for (const char c : text) {
    const std::size_t which = special.find(c);
    if (which != std::string_view::npos) out += '\\';
    out += which == std::string_view::npos ? c : "tnr\\"[which];
  }
}

}  // namespace

ProcessOracle::ProcessOracle(Journal& journal, const ItemList& items, ProcessOptions options,
                             Host host)
    : PaidOracle(journal, std::move(host)),
      items_(items),
      options_(std::move(options)),
      workers_(options_.workers),
      size_(options_.batch_size, largest_batch) {
  for (Item item = 0; !items.ids.is_numbered() && item < items.ids.size(); ++item) {
    if (items.ids.name(item).find_first_of("\t\r\n") == std::string::npos) continue;
    throw InputError(fmt::format(
        "the id {} holds a tab or a line break, which the --exec protocol cannot carry; change it",
        excerpt(items.ids.name(item))));
  }
}

void ProcessOracle::hand_out(Worker& worker, std::size_t count) {
  if (!worker.child) worker.child = std::make_unique<Child>(options_.command, options_.environment);
  Range& next = queue_.front();
  worker.range = {next.begin, std::min(next.end, next.begin + count)};
  next.begin = worker.range.end;
  if (next.size() == 0) queue_.pop_front();
  journal_.announce(worker.range.size());
  worker.answered = worker.recorded = worker.range.begin;
  worker.batch_records = worker.records.size();
  worker.request.clear();
  worker.sent = 0;
  if (worker.wants_tests) {
    worker.request = "tests:";
    for (std::size_t i = worker.range.begin; i < worker.range.end; ++i)
      worker.request += fmt::format(" {}", options_.test_of(batch_.a[i], batch_.b[i]));
    worker.request += '\n';
  }
  for (std::size_t i = worker.range.begin; i < worker.range.end; ++i) {
    items_.ids.append_name(worker.request, batch_.a[i]);
    items_.ids.append_name(worker.request += '\t', batch_.b[i]);
    for (const Item item : {batch_.a[i], batch_.b[i]}) {
      for (std::size_t c = 0; c < items_.passed.width(); ++c)
        append_escaped(worker.request += '\t', items_.passed.cell(item, c));
    }
    worker.request += '\n';
  }
  worker.request += '\n';
  worker.quiet = worker.batch_time = {};
}

std::size_t ProcessOracle::withdraw(const Worker& worker, std::size_t first_record) {
  Questions suspect;
  for (const std::uint64_t offset : std::span(worker.records).subspan(first_record))
    journal_.pairs_at(offset, suspect);
  journal_.withdraw(suspect);
  return suspect.size();
}

void ProcessOracle::out_of_step(const std::string& why, std::size_t withdrawn) {
  throw OracleError(fmt::format(
      "the oracle {}. It must write exactly one line per pair (1, 0, ? or a score between) and "
      "send other output to standard error{}",
      why,
      withdrawn == 0
          ? ""
          : fmt::format(". {} of its answers may be shifted and will be asked again", withdrawn)));
}

void ProcessOracle::record(Worker& worker) {
  if (worker.answered == worker.recorded) return;
  const Batch arrived = batch_.part(worker.recorded, worker.answered - worker.recorded);
  worker.records.push_back(journal_.record(arrived, true));
  worker.recorded = worker.answered;
  worker.since_record = {};
  watch(arrived);
}

void ProcessOracle::end_batch(Worker& worker) {
  failures_ = 0;
  const std::size_t size = worker.range.size();
  const double seconds = worker.batch_time.seconds();
  size_.observe(size, seconds);
  const bool checkpoint = std::has_single_bit(++worker.batches);
  worker.linger = checkpoint || size >= long_batch ? 2 * seconds / real(size) : 0;
  if (checkpoint) worker.linger += jitter_seconds;
  if (worker.batches < early_batches) worker.linger = std::min(worker.linger, 1.0);
}

bool ProcessOracle::take_wish(Worker& worker, std::string_view line) {
  if (line == "tests: yes") return worker.wants_tests = true;
  constexpr std::string_view word = "batch:";
  const double pairs =
      line.starts_with(word) ? parse_number(trim(line.substr(word.size()))).value_or(0) : 0;
  if (pairs >= 1) size_.set_least(count_of(pairs));
  return pairs >= 1;
}

bool ProcessOracle::take_farewell(Worker& worker, std::string_view line) {
  if (!line.starts_with("stop:") && !line.starts_with("fail:")) return false;
  failed_ |= line.starts_with("fail:");
  why_stopped_ = fmt::format("the oracle {}: {}. The answers so far are kept",
                             failed_ ? "failed" : "stopped the run", trim(line.substr(5)));
  std::ranges::replace_if(
      why_stopped_, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  record(worker);
  queue_.push_front({worker.answered, worker.range.end});
  worker = {};
  return true;
}

void ProcessOracle::take_replies(Worker& worker) {
  const std::size_t first = worker.answered;
  std::optional<std::string> fault;
  bool surplus = false;
  std::size_t at = 0;
  for (std::size_t end = 0; !fault && (end = worker.reply.find('\n', at)) != std::string::npos;
       at = end + 1) {
    const std::string_view line = trim(std::string_view(worker.reply).substr(at, end - at));
    if (line.empty()) continue;
    const std::optional<Answer> answer = parse_reply(line, options_.threshold);
    if (!answer && take_farewell(worker, line)) return;
    if (!answer && take_wish(worker, line)) continue;
    surplus = answer && !worker.busy();
    if (!answer || surplus) {
      fault = surplus ? "wrote more replies than it was asked for"
                      : fmt::format("replied {}", excerpt(line));
    } else {
      batch_.answers[worker.answered++] = *answer;
    }
  }
  worker.reply.erase(0, at);
  if (!fault && worker.reply.size() > longest_reply)
    fault = fmt::format("replied {}", excerpt(worker.reply));
  // An extra reply may have slipped in at any time; nonsense spoils nothing before it.
  if (fault && surplus)
    out_of_step(*fault, withdraw(worker, 0) + worker.answered - worker.recorded);
  if (fault || !worker.busy()) record(worker);
  if (worker.answered > first) {
    worker.quiet = {};
    if (!worker.busy()) end_batch(worker);
  }
  if (fault) out_of_step(*fault, 0);
}

bool ProcessOracle::receive(Worker& worker) {
  std::array<char, 1 << 16> buffer;  // NOLINT(*-member-init): read() fills it
  const ssize_t got = read(worker.child->output.get(), buffer.data(), buffer.size());
  if (got <= 0) return got < 0 && (errno == EAGAIN || errno == EINTR);
  worker.reply.append(buffer.data(), static_cast<std::size_t>(got));
  take_replies(worker);
  return true;
}

void ProcessOracle::restart(Worker& worker, const std::string& why, bool distrust_batch) {
  const std::size_t size = worker.range.size();
  const std::size_t replies = worker.answered - worker.range.begin;
  const std::size_t kept = distrust_batch ? 0 : replies;
  distrust_batch ? void(withdraw(worker, worker.batch_records)) : record(worker);
  queue_.push_front({worker.range.begin + kept, worker.range.end});
  worker = {};
  if (host_.should_stop()) return;
  over_budget_ |= !pay_again(size - kept);
  failures_ = kept > 0 ? 1 : failures_ + 1;
  const std::string event = fmt::format("the oracle {} after {} of {} replies", why, replies, size);
  if (failures_ > options_.restarts * workers_.size()) {
    throw OracleError(fmt::format(
        "{}, and {} restarts did not help. Check that it runs, answers each pair and flushes at "
        "the empty line; then run the same command to continue",
        event, failures_ - 1));
  }
  // The first few restarts are reported, and then ever fewer.
  if (++restarts_ <= 3 || std::has_single_bit(restarts_))
    host_.notice(fmt::format("{}; restart {}", event, restarts_));
}

void ProcessOracle::lost(Worker& worker) {
  const std::optional<int> status = worker.child->wait(1);
  if (!worker.busy()) {
    worker = {};
  } else if (!status) {
    restart(worker, "closed its output", true);
  } else if (WIFSIGNALED(*status)) {
    restart(worker, fmt::format("was killed by signal {}", WTERMSIG(*status)), false);
  } else {
    // A program that ends content with replies missing has skipped some pair, and who knows which.
    restart(worker, fmt::format("exited with status {}", WEXITSTATUS(*status)), *status == 0);
  }
}

void ProcessOracle::exchange() {
  std::vector<pollfd> events;
  for (const Worker& worker : workers_) {
    const bool writing = worker.child && worker.sent < worker.request.size();
    events.push_back({worker.child ? worker.child->output.get() : -1, POLLIN, 0});
    events.push_back({writing ? worker.child->input.get() : -1, POLLOUT, 0});
  }
  double seconds = poll_milliseconds / 1e3;
  for (const Worker& worker : workers_) {
    if (!queue_.empty() && !worker.busy() && worker.sent == worker.request.size())
      seconds = std::clamp(worker.linger - worker.quiet.seconds(), 1e-5, seconds);
  }
  const timespec wait{0, static_cast<long>(seconds * 1e9)};
  journal_.sync_after(1);  // this thread has only to wait anyway
  ppoll(events.data(), events.size(), &wait, nullptr);
  for (std::size_t w = 0; w < workers_.size(); ++w) {
    Worker& worker = workers_[w];
    if (worker.since_record.seconds() > record_seconds) record(worker);
    if (events[2 * w + 1].revents != 0) {
      const ssize_t put = write(worker.child->input.get(), &worker.request[worker.sent],
                                worker.request.size() - worker.sent);
      if (put > 0) worker.sent += static_cast<std::size_t>(put);
      if (put < 0 && errno == EPIPE) worker.sent = worker.request.size();
    }
    if (events[2 * w].revents != 0) {
      if (!receive(worker)) lost(worker);
    } else if (!worker.busy()) {
      continue;
    } else if (worker.quiet.seconds() > 1 && worker.child->wait(0)) {
      lost(worker);  // it has died, but something that it started holds the pipe open
    } else if (options_.timeout > 0 && worker.quiet.seconds() > options_.timeout) {
      size_.back_off(worker.range.size());  // it may hold back its replies until a batch ends
      restart(worker, fmt::format("was silent for {} seconds (--timeout)", options_.timeout), true);
    }
  }
}

// The end of its input tells a program that has skipped a pair, which then ends, from a slow one.
void ProcessOracle::wind_down(double seconds) {
  for (Worker& worker : workers_) {
    if (!worker.busy()) continue;
    if (worker.sent == worker.request.size()) worker.child->input = Descriptor();
    if (std::min(seconds, worker.quiet.seconds()) > grace_seconds)
      restart(worker, "was stopped", false);
  }
}

void ProcessOracle::fetch(const Batch& batch) {
  batch_ = batch;
  queue_ = {{0, batch.size()}};
  const std::size_t even = (batch.size() + workers_.size() - 1) / workers_.size();
  while (!host_.should_stop() && !over_budget_ && why_stopped_.empty()) {
    // What is left is shared evenly, so that the workers finish together.
    std::size_t left = 0;
    for (const Range range : queue_) left += range.size();
    const std::size_t share = (left + workers_.size() - 1) / workers_.size();
    const std::size_t limit = size_.batch();
    for (Worker& worker : workers_) {
      if (queue_.empty() || !worker.ready()) continue;
      hand_out(worker,
               even <= limit ? even : std::min(limit, options_.batch_size > 0 ? limit : share));
    }
    if (queue_.empty() && std::ranges::none_of(workers_, &Worker::busy)) return;
    exchange();
  }
  std::deque<Range> unsent = std::exchange(queue_, {});
  for (const Stopwatch stopping; std::ranges::any_of(workers_, &Worker::busy);) {
    exchange();
    if (host_.should_stop()) wind_down(stopping.seconds());
  }
  if (failed_) throw OracleError(why_stopped_);
  if (!why_stopped_.empty()) throw Interrupted{};
  if (unsent.empty() && queue_.empty()) return;
  queue_.clear();
  throw Interrupted{host_.should_stop() ? Status::stopped : Status::budget};
}

void ProcessOracle::finish() {
  // Whatever a program writes after the end of its input shows that it was out of step.
  while (std::ranges::any_of(workers_, [](const Worker& worker) {
    return worker.child && worker.sent < worker.request.size();
  })) {
    exchange();
  }
  for (Worker& worker : workers_) {
    if (worker.child) worker.child->input = Descriptor();
  }
  const Stopwatch waited;
  for (Worker& worker : workers_) {
    if (!worker.child) continue;
    pollfd event{worker.child->output.get(), POLLIN, 0};
    while (receive(worker) && waited.seconds() < exit_seconds) poll(&event, 1, poll_milliseconds);
    worker.child->wait(exit_seconds - waited.seconds());
    worker = {};
  }
  PaidOracle::finish();
}

}  // namespace hearsay
