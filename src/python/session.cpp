#include "python/session.hpp"

#include <bit>

#include "cli/spec.hpp"
#include "job/measure_job.hpp"
#include "job/simulate.hpp"
#include "support/numbers.hpp"

namespace hearsay::python {
namespace {

/// Users' files and paths may hold bytes that are not UTF-8.
std::string dump(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

void grade(std::span<const double> scores, std::span<Answer> answers) {
  // Plain answers come at random, so they are converted without a branch on their value.
  Answer* const to = answers.data();
  std::size_t plain = 0;
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const std::uint64_t bits = std::bit_cast<std::uint64_t>(scores[i]);
    const bool yes = bits == std::bit_cast<std::uint64_t>(1.0);
    to[i] = static_cast<Answer>(yes);
    plain += u32(yes) + u32(bits == 0);
  }
  if (plain == answers.size()) return;
  std::ranges::transform(scores, to, [](double score) {
    if (std::isinf(score)) return score > 0 ? unasked : outstanding;
    return score == -1 ? Answer::no : graded(score);
  });
}

void add_tables(const Json& tables, std::string_view cells, JobSpec& spec) {
  for (const auto& table : tables.items()) {
    std::vector<TextColumn> columns(table.value().at("names").size());
    for (TextColumn& column : columns) {
      for (std::size_t rows = table.value().at("rows"); rows > 0; --rows) {
        column.push_back(cells.substr(0, cells.find('\0')));
        cells.remove_prefix(column[column.size() - 1].size() + 1);
      }
    }
    const RecordTable content(table.value().at("names").get<Cells>(), std::move(columns));
    for (InputFile* file : JobSpec::files_of(spec)) {
      if (file->path == table.key()) file->layout.table = content;
    }
  }
}

}  // namespace

Session::Session(std::string request, std::string cells)
    : cells_(std::move(cells)), thread_([this, text = std::move(request)] { run(text); }) {}

Session::~Session() {
  stop();
  thread_.join();
}

void Session::run(const std::string& request) {
  Json ending;
  const auto fail = [&](const char* kind, const char* message) {
    ending = {{"error", kind}, {"message", message}};
  };
  try {
    ending = solve(Json::parse(request));
  } catch (const InputError& error) {
    fail("input", error.what());
  } catch (const OracleError& error) {
    fail("oracle", error.what());
  } catch (const std::bad_alloc&) {
    fail("memory", "out of memory; use fewer items or a larger node");
  } catch (const std::exception& error) {
    fail("other", error.what());
  }
  const std::lock_guard lock(mutex_);
  news_.update(ending);
  turn_ = Turn::done;
  changed_.notify_all();
}

void Session::connect(FunctionOptions& function, const Json& described, bool is_expert) {
  if (described.is_null()) return;
  function.fingerprint = {described.at("code"), described.at("data")};
  function.least_batch = described.at("least_batch");
  function.answer = [this, is_expert](const Batch& batch, const std::function<Rest()>& keep) {
    std::ranges::fill(batch.answers, unasked);
    std::tie(questions_, keep_, goes_on_, is_expert_) = std::tuple(batch, keep, false, is_expert);
    hand_over(Turn::asking);
    return goes_on_;
  };
  function.data_now = [this, is_expert] {
    is_expert_ = is_expert;
    hand_over(Turn::describing);
    return Json::parse(data_).get<Hashes>();
  };
}

Json Session::solve(const Json& request) {
  const Stopwatch clock;
  Settings settings;
  for (const auto& option : request.at("options").items())
    settings.set(option.key(), option.value());
  const std::optional<double> max_time = settings.seconds("max-time");
  JobSpec spec = spec_from(settings);
  if (spec.source == Source::plugin && spec.plugin.timeout > 0 &&
      spec.expert.source != Source::exec)
    throw InputError(
        "--timeout cannot end a plug-in that hangs within Python; leave it out, or run the hearsay "
        "program");
  for (const Json& name : request.at("in_memory")) spec.as_written[name] = "(from Python)";
  spec.ids_are_places = request.at("ids_are_places");
  spec.wants_typical = true;
  add_tables(request.at("tables"), std::exchange(cells_, {}), spec);
  spec.content = request.at("content");
  request.at("hashes").get_to(spec.item_hashes);
  connect(spec.function, request.at("oracles")[0], false);
  connect(spec.expert.function, request.at("oracles")[1], true);
  const Host host{[&] { return stopping_ || (max_time && clock.seconds() > *max_time); },
                  [this](const std::string& text) {
                    const std::lock_guard lock(mutex_);
                    news_["notices"].push_back(text);
                  }};
  spec.desk.ask = [this](const std::string& text) {
    std::tie(prompt_, key_) = std::pair(text, std::nullopt);
    hand_over(Turn::prompting);
    return key_;
  };
  if (request.at("terminal")) spec.desk = terminal_desk(host);
  if (request.at("purpose") == "measure") return {{"measure", run_measure(std::move(spec), host)}};
  Job job(std::move(spec), Team::solo(), host);
  if (request.at("purpose") == "plan") {
    job.options.should_stop = host.should_stop;
    const QuestionRange range = likely_questions(job);
    return {{"least", range.least}, {"most", range.most}};
  }
  job_ = &job;
  job.options.on_progress = [this](const Progress& progress) {
    const std::lock_guard lock(mutex_);
    news_["progress"] = {std::string(progress.phase), progress.placed, progress.items,
                         progress.queries};
  };
  Finished run = run_job(job, host, clock);
  ids_ = std::move(job.items.ids);
  Json ending{{"status", status_name(run.outcome, run.facts)},
              {"items", ids_.size()},
              {"queries", run.outcome.queries},
              {"warnings", run.outcome.warnings},
              {"written", !run.facts.kept_result}};
  ending["merged"] = run.facts.merged.size();
  merged_ = std::move(run.facts.merged);
  outcome_ = std::move(run.outcome);
  typical_ = std::move(run.typical);
  return ending;
}

void Session::linger_while(Turn turn) const {
  constexpr double seconds = 0.002;
  for (const Stopwatch waited; turn_ == turn && waited.seconds() < seconds;)
    std::this_thread::yield();
}

void Session::hand_over(Turn turn) {
  std::unique_lock lock(mutex_);
  if (stopping_) return;
  turn_ = turn;
  changed_.notify_all();
  lock.unlock();
  linger_while(turn);
  lock.lock();
  changed_.wait(lock, [&] { return turn_ == Turn::working; });
}

Session::Turn Session::wait(double seconds) {
  linger_while(Turn::working);
  std::unique_lock lock(mutex_);
  changed_.wait_for(lock, std::chrono::duration<double>(seconds),
                    [&] { return turn_ != Turn::working; });
  return turn_;
}

Rest Session::keep(std::span<const double> scores) {
  const std::lock_guard lock(mutex_);
  if (turn_ != Turn::asking || scores.size() != questions_.size()) return Rest::stop;
  grade(scores, questions_.answers);
  return keep_();
}

void Session::reply(std::span<const double> scores, bool goes_on) {
  const std::lock_guard lock(mutex_);
  if (turn_ != Turn::asking || scores.size() != questions_.size()) return;
  grade(scores, questions_.answers);
  goes_on_ = goes_on;
  turn_ = Turn::working;
  changed_.notify_all();
}

void Session::describe(const char* hashes) {
  const std::lock_guard lock(mutex_);
  data_ = hashes;
  turn_ = Turn::working;
  changed_.notify_all();
}

void Session::press(char key) {
  const std::lock_guard lock(mutex_);
  key_ = key;
  turn_ = Turn::working;
  changed_.notify_all();
}

void Session::stop() {
  const std::lock_guard lock(mutex_);
  stopping_ = true;
  if (turn_ != Turn::done) turn_ = Turn::working;
  changed_.notify_all();
}

const std::string& Session::news() {
  const std::lock_guard lock(mutex_);
  text_ = dump(news_);
  news_.erase("notices");
  return text_;
}

const std::string& Session::ids() {
  Json names = Json::array();
  for (Item item = 0; item < ids_.size(); ++item) names.push_back(ids_.name(item));
  return text_ = dump(names);
}

}  // namespace hearsay::python
