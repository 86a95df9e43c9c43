#include "oracle/child.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <thread>
#include <vector>

#include "hearsay/oracle.hpp"
#include "support/stopwatch.hpp"

namespace hearsay {
namespace {

// The guard leads a new process group, which keeps Ctrl-C from cutting a batch short. Its pipe
// closes even if this process is killed outright. It then gives the command half a second to end
// by itself and a second more after an interrupt, and kills the group.
constexpr const char* guard_script = R"(trap '' INT TERM USR1 PIPE; read -r pid; read -r line; i=0
while [ $i -lt 30 ] && kill -0 "$pid" 2>/dev/null; do
  [ $i -eq 10 ] && kill -s INT 0; sleep 0.05; i=$((i + 1))
done; kill -s KILL 0)";

[[noreturn]] void cannot_start(int error) {
  throw OracleError(
      fmt::format("cannot start the oracle ({}); try fewer --workers", std::strerror(error)));
}

struct Pipe {
  Descriptor read, write;
  Pipe() {
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0) cannot_start(errno);
    read = Descriptor(ends[0]);
    write = Descriptor(ends[1]);
  }
};

/// Starts a shell in the process group `group`, or in a new one for 0.
pid_t spawn(std::string command, int input, int output, pid_t group, Environment environment = {}) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t ignored_here;
  sigemptyset(&ignored_here);
  sigaddset(&ignored_here, SIGPIPE);
  sigaddset(&ignored_here, SIGXFSZ);
  posix_spawnattr_setsigdefault(&attributes, &ignored_here);
  posix_spawnattr_setpgroup(&attributes, group);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  std::string shell = "/bin/sh";
  std::string flag = "-c";
  const std::array<char*, 4> arguments{shell.data(), flag.data(), command.data(), nullptr};
  std::vector<char*> variables;
  for (std::string& variable : environment.added) {
    environment.hidden.push_back(std::string_view(variable).substr(0, variable.find('=') + 1));
    variables.push_back(variable.data());
  }
  for (char** each = environ; *each != nullptr; ++each) {
    const auto hides = [&](std::string_view name) {
      return std::string_view(*each).starts_with(name);
    };
    if (std::ranges::none_of(environment.hidden, hides)) variables.push_back(*each);
  }
  variables.push_back(nullptr);
  pid_t pid = 0;
  const int error =
      posix_spawn(&pid, shell.c_str(), &actions, &attributes, arguments.data(), variables.data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (error != 0) cannot_start(error);
  return pid;
}

}  // namespace

Child::Child(const std::string& command, const Environment& environment) {
  Pipe lifeline;
  guard_ = spawn(guard_script, lifeline.read.get(), STDERR_FILENO, 0);
  lifeline_ = std::move(lifeline.write);
  Pipe to;
  Pipe from;
  // A scheduler sends its warning to every process of a job, and it is meant for this one.
  pid_ = spawn("trap '' USR1; " + command, to.read.get(), from.write.get(), guard_, environment);
  dprintf(lifeline_.get(), "%d\n", pid_);
  input = std::move(to.write);
  output = std::move(from.read);
  fcntl(input.get(), F_SETFL, O_NONBLOCK);
  fcntl(output.get(), F_SETFL, O_NONBLOCK);
}

std::optional<int> Child::wait(double seconds) {
  for (const Stopwatch waited; !status_;) {
    if (int status = 0; waitpid(pid_, &status, WNOHANG) == pid_) {
      status_ = status;
    } else if (waited.seconds() >= seconds) {
      break;
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  return status_;
}

Child::~Child() {
  input = Descriptor();
  output = Descriptor();
  wait(0.1);
  kill(-guard_, SIGKILL);
  if (!status_) kill(pid_, SIGKILL);  // it may have left the group
  for (const pid_t pid : {guard_, status_ ? guard_ : pid_}) {
    while (waitpid(pid, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
}

}  // namespace hearsay
