// What _native.py calls through ctypes. It is private to the package, and may change with it.
#include "cli/catalogue.hpp"
#include "io/line_up.hpp"
#include "python/session.hpp"

using hearsay::python::Session;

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

/// Takes two JSON lists of columns, each as [name, cells, rank among the text columns or -1]. Gives
/// a list of [left, right], where a missing column is -1.
const char* hearsay_line_up(const char* request) {
  using namespace hearsay;
  const Json lists = Json::parse(request);
  std::array<std::vector<ColumnSample>, 2> sides;
  for (const std::size_t side : {0U, 1U}) {
    for (const Json& column : lists[side]) sides[side].push_back({column[0], column[1], column[2]});
  }
  Json pairs = Json::array();
  for (const auto& [left, right, by_place] : line_up(sides[0], sides[1]))
    pairs.push_back({static_cast<std::ptrdiff_t>(left), static_cast<std::ptrdiff_t>(right)});
  thread_local std::string text;
  return (text = pairs.dump()).c_str();
}

/// Null if there is no memory or thread for it.
Session* hearsay_start(const char* request, const char* cells, std::size_t bytes) {
  try {
    return new Session(request, {cells, bytes});
  } catch (const std::exception&) {
    return nullptr;
  }
}

int hearsay_wait(Session* session, double seconds) {
  return static_cast<int>(session->wait(seconds));
}

bool hearsay_is_expert(const Session* session) { return session->is_expert(); }

std::size_t hearsay_count(const Session* session) { return session->questions().size(); }

void hearsay_questions(const Session* session, std::int64_t* a, std::int64_t* b) {
  std::ranges::copy(session->questions().a, a);
  std::ranges::copy(session->questions().b, b);
}

void hearsay_tests(const Session* session, std::uint64_t* tests) {
  std::ranges::transform(session->questions().a, session->questions().b, tests,
                         [&](hearsay::Item a, hearsay::Item b) { return session->test_of(a, b); });
}

int hearsay_keep(Session* session, const double* scores, std::size_t count) {
  return static_cast<int>(session->keep({scores, count}));
}

void hearsay_reply(Session* session, const double* scores, std::size_t count, bool goes_on) {
  session->reply({scores, count}, goes_on);
}

void hearsay_describe(Session* session, const char* hashes) { session->describe(hashes); }

const char* hearsay_prompt(const Session* session) { return session->prompt().c_str(); }

void hearsay_press(Session* session, char key) { session->press(key); }

void hearsay_merged(const Session* session, std::int64_t* items) {
  std::ranges::copy(session->merged(), items);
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
