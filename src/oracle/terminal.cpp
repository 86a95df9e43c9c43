#include <fmt/format.h>
#include <poll.h>
#include <sys/ioctl.h>
#include <termios.h>
#include <unistd.h>

#include "oracle/person.hpp"

namespace hearsay {
namespace {

constexpr int stop_milliseconds = 100;  // the most that Ctrl-C waits for
constexpr char escape_key = 0x1b, end_key = 0x04;

/// While it lasts, a terminal hands over each key at once, and shows none.
class SingleKeys {
 public:
  SingleKeys() : is_terminal_(tcgetattr(STDIN_FILENO, &before_) == 0) {
    termios wanted = before_;
    wanted.c_lflag &= ~static_cast<tcflag_t>(ICANON | ECHO);
    wanted.c_cc[VMIN] = 1;
    // A key that was pressed before the question stood there is no answer to it.
    if (is_terminal_) tcsetattr(STDIN_FILENO, TCSAFLUSH, &wanted);
  }
  SingleKeys(const SingleKeys&) = delete;
  SingleKeys& operator=(const SingleKeys&) = delete;
  ~SingleKeys() {
    if (is_terminal_) tcsetattr(STDIN_FILENO, TCSANOW, &before_);
  }

 private:
  termios before_{};
  bool is_terminal_;
};

std::optional<char> next_key(const Host& host) {
  while (!host.should_stop()) {
    pollfd input{STDIN_FILENO, POLLIN, 0};
    if (poll(&input, 1, stop_milliseconds) <= 0) continue;
    char key = 0;
    const ssize_t got = read(STDIN_FILENO, &key, 1);
    if (got < 0 && errno == EINTR) continue;
    if (got <= 0 || key == end_key) return 'q';
    if (key == escape_key) tcflush(STDIN_FILENO, TCIFLUSH);  // an arrow's letter is no answer
    if (key > ' ' && key < 0x7f) return key;
  }
  return std::nullopt;
}

}  // namespace

Desk terminal_desk(const Host& host) {
  return {[host](const std::string& text) {
            const SingleKeys keys;
            fmt::print(stderr, "{}", text);
            const std::optional<char> key = next_key(host);
            fmt::print(stderr, "{}\n", key.value_or(' '));
            return key;
          },
          [] {
            winsize size{};
            return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col
                                                                                   : Desk().width();
          },
          isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr};
}

}  // namespace hearsay
