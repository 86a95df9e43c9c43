#include "oracle/process.hpp"

#include <fmt/core.h>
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
    : PaidOracle(journal),
      items_(items),
      options_(std::move(options)),
      host_(std::move(host)),
      workers_(options_.workers) {
  for (Item item = 0; !items.ids.is_numbered() && item < items.ids.size(); ++item) {
    if (items.ids.name(item).find_first_of("\t\r\n") == std::string::npos) continue;
    throw InputError(fmt::format(
        "the id {} holds a tab or a line break, which the --exec protocol cannot carry; change it",
        excerpt(items.ids.name(item))));
  }
}

void ProcessOracle::hand_out(Worker& worker, std::size_t count) {
  if (!worker.child) worker.child = std::make_unique<Child>(options_.command);
  worker.batch_begin = worker.asked.size();
  worker.request.clear();
  worker.sent = 0;
  for (; count > 0 && !queue_.empty(); --count, queue_.pop_front()) {
    const Pair pair = worker.asked.emplace_back(queue_.front());
    worker.request.append(items_.ids.name(pair.a)).append(1, '\t').append(items_.ids.name(pair.b));
    for (const Item item : {pair.a, pair.b}) {
      for (const std::string& cell : items_.columns_of(item))
        append_escaped(worker.request += '\t', cell);
    }
    worker.request += '\n';
  }
  worker.request += '\n';
  worker.quiet = worker.batch_time = {};
}

void ProcessOracle::out_of_step(Worker& worker, const std::string& why, std::size_t from) {
  const auto suspect = std::span(worker.asked).subspan(from, worker.answered - from);
  journal_.withdraw(suspect);
  throw OracleError(fmt::format(
      "the oracle {}. It must write exactly one line per pair (1, 0 or ?) and send other output to "
      "standard error{}",
      why,
      suspect.empty() ? ""
                      : fmt::format(". {} of its answers may be shifted and will be asked again",
                                    suspect.size())));
}

void ProcessOracle::take_replies(Worker& worker) {
  std::vector<AnsweredPair> answers;
  std::optional<std::string> fault;
  bool surplus = false;
  std::size_t at = 0;
  for (std::size_t end = 0; !fault && (end = worker.reply.find('\n', at)) != std::string::npos;
       at = end + 1) {
    const std::string_view line = trim(std::string_view(worker.reply).substr(at, end - at));
    if (line.empty()) continue;
    const std::optional<Answer> answer = parse_answer(line);
    surplus = answer && !worker.busy();
    if (!answer || surplus) {
      fault = surplus ? "wrote more replies than it was asked for"
                      : fmt::format("replied {}", excerpt(line));
    } else {
      const Pair pair = worker.asked[worker.answered++];
      answers.push_back({pair.a, pair.b, *answer});
    }
  }
  worker.reply.erase(0, at);
  if (!fault && worker.reply.size() > longest_reply)
    fault = fmt::format("replied {}", excerpt(worker.reply));
  if (!answers.empty()) {
    journal_.record(answers);
    worker.quiet = {};
  }
  // An extra reply may have slipped in at any time; nonsense spoils nothing before it.
  if (fault) out_of_step(worker, *fault, surplus ? 0 : worker.answered);
  if (answers.empty() || worker.busy()) return;
  failures_ = 0;
  pace_.observe(worker.asked.size() - worker.batch_begin, worker.batch_time.seconds());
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
  const std::size_t size = worker.asked.size() - worker.batch_begin;
  const std::size_t replies = worker.answered - worker.batch_begin;
  const std::size_t kept = distrust_batch ? 0 : replies;
  const auto again = std::span(worker.asked).subspan(worker.batch_begin + kept);
  if (distrust_batch) journal_.withdraw(again.first(replies));
  queue_.insert(queue_.begin(), again.begin(), again.end());
  worker = {};
  if (host_.should_stop()) return;
  failures_ = kept > 0 ? 1 : failures_ + 1;
  const std::string event = fmt::format("the oracle {} after {} of {} replies", why, replies, size);
  if (failures_ > options_.restarts * workers_.size()) {
    throw OracleError(fmt::format(
        "{}, and {} restarts did not help. Check that '{}' runs, answers each pair and flushes at "
        "the empty line; then run the same command to continue",
        event, failures_ - 1, options_.command));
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
  poll(events.data(), events.size(), poll_milliseconds);
  for (std::size_t w = 0; w < workers_.size(); ++w) {
    Worker& worker = workers_[w];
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
      restart(worker, fmt::format("was silent for {} seconds (--timeout)", options_.timeout), true);
    }
  }
}

void ProcessOracle::fetch(std::span<const Pair> pairs) {
  queue_.assign(pairs.begin(), pairs.end());
  std::optional<Stopwatch> stopping;
  while (true) {
    if (!stopping && host_.should_stop()) stopping.emplace();
    // What is left is shared evenly, so that the workers finish together.
    const std::size_t share = (queue_.size() + workers_.size() - 1) / workers_.size();
    const std::size_t even = (pairs.size() + workers_.size() - 1) / workers_.size();
    const std::size_t limit = options_.batch_size > 0 ? options_.batch_size : pace_.batch();
    for (Worker& worker : workers_) {
      if (stopping || queue_.empty() || worker.busy() || worker.sent < worker.request.size())
        continue;
      hand_out(worker,
               even <= limit ? even : std::min(limit, options_.batch_size > 0 ? limit : share));
    }
    if (std::ranges::none_of(workers_, &Worker::busy) && (queue_.empty() || stopping)) break;
    exchange();
    for (Worker& worker : workers_) {
      if (stopping && worker.busy() &&
          std::min(stopping->seconds(), worker.quiet.seconds()) > grace_seconds) {
        restart(worker, "was stopped", true);
      }
    }
  }
  if (!queue_.empty()) throw Interrupted{};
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
}

}  // namespace hearsay
