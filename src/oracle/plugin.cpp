#include "oracle/plugin.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include <cfloat>

#include "stats/grade.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t largest_call = 16384;  // a block's round
constexpr float most_score = 1.001F;         // a cosine may pass 1 by a little
constexpr auto unset = static_cast<Answer>(0xff);

/// Lives while the plug-in runs. If that ends the process, as Fortran's STOP does, the status must
/// not say that there is a result.
class ExitTrap {
 public:
  ExitTrap() {
    [[maybe_unused]] static const int set = std::atexit(spring) + std::at_quick_exit(spring);
    ++calls;
  }
  ExitTrap(const ExitTrap&) = delete;
  ExitTrap& operator=(const ExitTrap&) = delete;
  ~ExitTrap() { --calls; }

 private:
  static void spring() {
    if (calls == 0) return;
    constexpr int oracle_failed = 3;
    std::fputs(
        "hearsay: error: the plug-in ended the process; make it return a message instead, and run "
        "the same command to continue\n",
        stderr);
    std::fflush(nullptr);
    std::_Exit(oracle_failed);
  }
  static inline std::atomic<int> calls = 0;
};

void* load_library(const PluginOptions& options) {
  const ExitTrap trap;
  return dlopen(std::filesystem::absolute(options.path).c_str(), RTLD_NOW | RTLD_NODELETE);
}

auto records_function(void* library) {
  return reinterpret_cast<decltype(&hearsay_plugin_records)>(
      dlsym(library, "hearsay_plugin_records"));
}

/// Packs all that `for_each` visits into `bytes`, each with a 0 at its end, and points at them.
template <class ForEach>
std::vector<const char*> c_strings(std::string& bytes, ForEach for_each) {
  std::size_t size = 0;
  for_each([&](std::string_view text) { size += text.size() + 1; });
  bytes.reserve(size);  // so that the pointers stay valid
  std::vector<const char*> pointers;
  for_each([&](std::string_view text) {
    pointers.push_back(bytes.data() + bytes.size());
    bytes.append(text) += '\0';
  });
  return pointers;
}

}  // namespace

/// Lives during a call, so that the watchdog sees how long that takes.
class PluginOracle::Watched {
 public:
  explicit Watched(PluginOracle& oracle) : oracle_(oracle) {
    if (!oracle_.watchdog_) return;
    const std::lock_guard lock(oracle_.calls_mutex_);
    call_ = oracle_.calls_.emplace(oracle_.calls_.end());
  }
  Watched(const Watched&) = delete;
  Watched& operator=(const Watched&) = delete;
  ~Watched() {
    if (!oracle_.watchdog_) return;
    const std::lock_guard lock(oracle_.calls_mutex_);
    oracle_.calls_.erase(call_);
  }

 private:
  PluginOracle& oracle_;
  std::list<Stopwatch>::iterator call_;
};

bool takes_records(const PluginOptions& options) {
  const std::unique_ptr<void, int (*)(void*)> library(load_library(options), dlclose);
  return library && records_function(library.get()) != nullptr;
}

PluginOracle::PluginOracle(Journal& journal, const ItemList& items, const PluginOptions& options,
                           Host host)
    : PaidOracle(journal, std::move(host)),
      library_(load_library(options), dlclose),
      size_(options.batch_size, largest_call),
      threshold_(options.threshold) {
  if (!library_)
    throw InputError(
        fmt::format("cannot load the plug-in ({}); give the path of a shared library", dlerror()));
  const auto first =
      reinterpret_cast<decltype(&hearsay_plugin_v1)>(dlsym(library_.get(), "hearsay_plugin_v1"));
  const auto second =
      reinterpret_cast<decltype(&hearsay_plugin_v2)>(dlsym(library_.get(), "hearsay_plugin_v2"));
  if (const hearsay_graded_plugin* scorer = second != nullptr ? second() : nullptr) {
    plugin_ = {scorer->thread_safe, scorer->open, nullptr, scorer->close};
    score_ = scorer->score;
  } else if (const hearsay_plugin* plain = first != nullptr ? first() : nullptr) {
    plugin_ = *plain;
  }
  if (plugin_.open == nullptr || (plugin_.answer == nullptr && score_ == nullptr) ||
      plugin_.close == nullptr) {
    throw InputError(fmt::format(
        "{} does not define hearsay_plugin_v1 (or _v2) with its three functions; build it "
        "against hearsay/plugin.h",
        options.path));
  }
  const bool wants_records = records_function(library_.get()) != nullptr;
  if (wants_records && items.passed.width() == 0)
    throw InputError(
        fmt::format("{} wants the records' cells, and there are only ids; give --items a file with "
                    "further columns",
                    options.path));
  ids_ = c_strings(id_text_, [&](const auto& visit) {
    for (Item item = 0; item < items.ids.size(); ++item) visit(items.ids.name(item));
  });
  if (options.timeout > 0)
    watchdog_.emplace(std::chrono::milliseconds(100), [this, limit = options.timeout] {
      const std::lock_guard lock(calls_mutex_);
      if (calls_.empty() || calls_.front().seconds() < limit) return;
      host_.abandon(fmt::format(
          "the plug-in has not returned for {} seconds (--timeout); mend that and run the same "
          "command to continue",
          limit));
    });
  const ExitTrap trap;
  const Watched opening(*this);
  if (const char* message = plugin_.open(options.argument.value_or("").c_str(), ids_.data(),
                                         u32(ids_.size()), &state_)) {
    throw OracleError(fmt::format("the plug-in did not open: {}; check --plugin-arg", message));
  }
  if (wants_records) give_records(items.passed);
}

void PluginOracle::give_records(const RecordTable& records) {
  cells_ = c_strings(cell_text_, [&](const auto& visit) {
    std::ranges::for_each(records.names(), visit);
    for (std::size_t row = 0; row < records.size(); ++row) {
      for (std::size_t c = 0; c < records.width(); ++c) visit(records.cell(row, c));
    }
  });
  const char* message = records_function(library_.get())(
      state_, cells_.data(), u32(records.width()), &cells_[records.width()]);
  if (message == nullptr) return;
  const std::string why = message;
  plugin_.close(state_);
  throw OracleError(fmt::format("the plug-in refused the records: {}; check --items", why));
}

PluginOracle::~PluginOracle() {
  // After an error, the status must still be that error's.
  std::optional<ExitTrap> trap;
  if (std::uncaught_exceptions() > 0) trap.emplace();
  plugin_.close(state_);
}

const char* PluginOracle::answer(const Batch& batch) {
  const ExitTrap trap;
  const Watched call(*this);
  if (score_ != nullptr) {
    std::vector<float> scores(batch.size(), INFINITY);
    if (const char* message =
            score_(state_, batch.a.data(), batch.b.data(), batch.size(), scores.data()))
      return message;
    const float most = threshold_ ? FLT_MAX : most_score;
    if (std::ranges::any_of(scores, [&](float score) { return std::abs(score) > most; }))
      return "it must set each score to a number from 0 to 1, or to NAN";
    std::ranges::transform(scores, batch.answers.begin(), [&](float score) {
      // The threshold is rounded as the scores are, so that one which equals it is a yes.
      return threshold_ ? cut_at(static_cast<float>(*threshold_), score) : graded(score);
    });
    return nullptr;
  }
  std::ranges::fill(batch.answers, unset);
  auto* codes = reinterpret_cast<std::uint8_t*>(batch.answers.data());
  if (const char* message =
          plugin_.answer(state_, batch.a.data(), batch.b.data(), batch.size(), codes))
    return message;
  std::uint8_t most = 0;
  for (std::size_t i = 0, count = batch.size(); i < count; ++i) most = std::max(most, codes[i]);
  return most > HEARSAY_NO_ANSWER ? "it must set each answer to 0, 1 or 2" : nullptr;
}

void PluginOracle::call(const Batch& batch) {
  if (has_budget()) journal_.announce(batch.size());
  const Stopwatch clock;
  if (const char* message = answer(batch)) {
    throw OracleError(fmt::format(
        "the plug-in failed: {}; mend that and run the same command to continue", message));
  }
  size_.observe(batch.size(), clock.seconds());
  journal_.record(batch, has_budget());
  watch(batch);
}

void PluginOracle::fetch(const Batch& batch) {
  for (std::size_t at = 0; at < batch.size();) {
    if (host_.should_stop()) throw Interrupted{};
    // The solver has work for every thread only in large runs, so a slow oracle shares each batch.
    const std::size_t threads = thread_safe() && size_.slow() ? arena_threads() : 1;
    const std::size_t left = batch.size() - at;
    const std::size_t size = std::min(size_.batch(), (left + threads - 1) / threads);
    const Batch wave = batch.part(at, std::min(left, size * threads));
    isolated([&] {
      parallel_chunks(wave.size(), size, [&](std::size_t begin, std::size_t end) {
        call(wave.part(begin, end - begin));
      });
    });
    at += wave.size();
  }
}

}  // namespace hearsay
