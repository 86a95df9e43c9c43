#include "cli/console.hpp"

#include <fcntl.h>
#include <fmt/chrono.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <utility>

#include "cli/catalogue.hpp"
#include "io/cells.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr double bar_seconds = 0.1;
constexpr double log_seconds = 10;
constexpr std::size_t bar_width = 24;

// Launchers may pass on one signal twice, so a second counts only after this long.
constexpr std::chrono::milliseconds repeat_time(500);

std::atomic<bool> stop_flag = false;
std::atomic<std::chrono::steady_clock::time_point> first_request;

void on_signal(int number) {
  stop_flag = true;
  if (number == SIGUSR1) return;
  const auto now = std::chrono::steady_clock::now();
  std::chrono::steady_clock::time_point first;
  if (first_request.compare_exchange_strong(first, now) || now - first < repeat_time) return;
  constexpr std::string_view text =
      "\nhearsay: stopped at once; recorded answers are safe, and the same command continues\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, text.data(), text.size());
  _exit(exit_again);
}

/// A log that cannot be written must not end a run.
void say(const std::string& text) { std::fputs(text.c_str(), stderr); }

std::tm local_time() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  localtime_r(&now, &parts);
  return parts;
}

std::string duration_of(double seconds) {
  constexpr double minute = 60, hour = 3600, most_in_unit = 100;
  return seconds < most_in_unit            ? fmt::format("{:.0f} s", std::ceil(seconds))
         : seconds < most_in_unit * minute ? fmt::format("{:.0f} min", seconds / minute)
                                           : fmt::format("{:.1f} h", seconds / hour);
}

}  // namespace

Console::Console(bool quiet) : quiet_(quiet), terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::clear_bar() {
  if (std::exchange(bar_shown_, false)) say("\r\x1b[K");
}

void Console::notice(const std::string& text) {
  if (quiet_) return;
  clear_bar();
  say("hearsay: " + text + '\n');
}

void Console::warn(const std::string& text) {
  clear_bar();
  say("hearsay: warning: " + text + '\n');
}

void Console::progress(const Progress& progress) {
  const double seconds = since_shown_.seconds();
  if (quiet_ || seconds < (terminal_ ? bar_seconds : log_seconds)) return;
  since_shown_ = {};
  const std::uint64_t more =
      progress.queries -
      std::min(progress.queries, std::exchange(shown_queries_, progress.queries));
  const std::string state = fmt::format(
      "{:3.0f}% {}, {} queries{}{}", std::floor(100 * progress.fraction), progress.phase,
      with_commas(progress.queries),
      terminal_ || more == 0 ? "" : fmt::format(" at {:.1f} a second", real(more) / seconds),
      progress.seconds_left ? fmt::format(", about {} left", duration_of(*progress.seconds_left))
                            : "");
  if (!terminal_) return notice(fmt::format("{:%F %T} {}", local_time(), state));
  say(fmt::format("\r[{:{}}] {}\x1b[K",
                  std::string(static_cast<std::size_t>(bar_width * progress.fraction), '#'),
                  bar_width, state));
  bar_shown_ = true;
}

void catch_stop_signals(bool also_interrupt) {
  struct sigaction action {};
  action.sa_flags = SA_RESTART;
  action.sa_handler = on_signal;
  for (const int number : {SIGTERM, SIGUSR1}) sigaction(number, &action, nullptr);
  if (also_interrupt) sigaction(SIGINT, &action, nullptr);
  // A dead oracle and a file-size limit should be errors that can be explained.
  action.sa_handler = SIG_IGN;
  for (const int number : {SIGPIPE, SIGXFSZ}) sigaction(number, &action, nullptr);
}

void reserve_standard_streams() {
  // Each open takes the lowest free descriptor.
  int fd = 0;
  while ((fd = open("/dev/null", O_RDWR)) >= 0 && fd <= STDERR_FILENO) {
  }
  if (fd >= 0) close(fd);
}

bool stop_signalled() { return stop_flag; }

int report_error(const std::exception& error) {
  const bool memory = dynamic_cast<const std::bad_alloc*>(&error) != nullptr;
  say(fmt::format("hearsay: error: {}\n",
                  memory ? "out of memory; use fewer items or a larger node" : error.what()));
  if (dynamic_cast<const InputError*>(&error) != nullptr) return exit_usage;
  return dynamic_cast<const OracleError*>(&error) != nullptr ? exit_oracle : exit_other;
}

}  // namespace hearsay
