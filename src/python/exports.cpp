// What _native.py calls through ctypes. It is private to the package, and may change with it.
#include "cli/catalogue.hpp"
#include "python/session.hpp"

using hearsay::Session;

#pragma GCC visibility push(default)
extern "C" {

const char* hearsay_version() { return HEARSAY_VERSION; }

/// The options of `hearsay solve`, with blanks between them.
const char* hearsay_options() {
  static const std::string names = [] {
    std::string all;
    for (const auto& option : hearsay::solve_options()) all.append(option.name).push_back(' ');
    return all;
  }();
  return names.c_str();
}

/// Null if there is no memory or thread for it.
Session* hearsay_start(const char* request) {
  try {
    return new Session(request);
  } catch (const std::exception&) {
    return nullptr;
  }
}

int hearsay_wait(Session* session, double seconds) {
  return static_cast<int>(session->wait(seconds));
}

std::size_t hearsay_count(const Session* session) { return session->questions().size(); }

void hearsay_questions(const Session* session, std::int64_t* a, std::int64_t* b) {
  std::ranges::copy(session->questions().a, a);
  std::ranges::copy(session->questions().b, b);
}

void hearsay_tests(const Session* session, std::uint64_t* tests) {
  std::ranges::transform(session->questions().a, session->questions().b, tests,
                         [&](hearsay::Item a, hearsay::Item b) { return session->test_of(a, b); });
}

void hearsay_reply(Session* session, const double* scores, std::size_t count) {
  session->reply({scores, count});
}

void hearsay_stop(Session* session) { session->stop(); }

const char* hearsay_news(Session* session) { return session->news().c_str(); }

const char* hearsay_ids(Session* session) { return session->ids().c_str(); }

void hearsay_result(const Session* session, std::int64_t* cluster, float* confidence,
                    std::int64_t* typical) {
  std::ranges::copy(session->typical(), typical);
  std::ranges::copy(session->outcome().cluster, cluster);
  std::ranges::copy(session->outcome().confidence, confidence);
}

void hearsay_close(Session* session) { delete session; }
}
#pragma GCC visibility pop
