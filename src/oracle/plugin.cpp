#include "oracle/plugin.hpp"

#include <dlfcn.h>
#include <fmt/core.h>

#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {

PluginOracle::PluginOracle(Journal& journal, const Ids& ids, const std::string& path,
                           const std::string& argument, std::size_t batch_size, Host host)
    : PaidOracle(journal),
      library_(dlopen(std::filesystem::absolute(path).c_str(), RTLD_NOW | RTLD_NODELETE), dlclose),
      batch_size_(batch_size),
      host_(std::move(host)) {
  if (!library_)
    throw InputError(
        fmt::format("cannot load the plug-in ({}); give the path of a shared library", dlerror()));
  const auto entry =
      reinterpret_cast<decltype(&hearsay_plugin_v1)>(dlsym(library_.get(), "hearsay_plugin_v1"));
  plugin_ = entry != nullptr ? entry() : nullptr;
  if (plugin_ == nullptr || plugin_->open == nullptr || plugin_->answer == nullptr ||
      plugin_->close == nullptr) {
    throw InputError(
        fmt::format("{} does not define hearsay_plugin_v1 with its three functions; build it "
                    "against hearsay/plugin.h",
                    path));
  }
  for (Item item = 0; item < ids.size(); ++item) id_text_.append(ids.name(item)).push_back('\0');
  for (std::size_t at = 0; at < id_text_.size(); at = id_text_.find('\0', at) + 1)
    ids_.push_back(&id_text_[at]);
  if (const char* message =
          plugin_->open(argument.c_str(), ids_.data(), u32(ids_.size()), &state_)) {
    throw OracleError(fmt::format("the plug-in did not open: {}; check --plugin-arg", message));
  }
}

PluginOracle::~PluginOracle() { plugin_->close(state_); }

void PluginOracle::answer(std::span<const Pair> pairs) {
  Questions questions;
  for (const auto [a, b] : pairs) questions.add(a, b);
  std::vector<std::uint8_t> codes(pairs.size(), 0xff);
  if (const char* message = plugin_->answer(state_, questions.a.data(), questions.b.data(),
                                            pairs.size(), codes.data())) {
    throw OracleError(fmt::format(
        "the plug-in failed: {}; mend that and run the same command to continue", message));
  }
  std::vector<AnsweredPair> answers;
  for (std::size_t i = 0; i < pairs.size(); ++i) {
    if (codes[i] > HEARSAY_NO_ANSWER) {
      throw OracleError(fmt::format(
          "the plug-in gave the answer {}; it must set each answer to 0, 1 or 2", codes[i]));
    }
    answers.push_back({pairs[i].a, pairs[i].b, static_cast<Answer>(codes[i])});
  }
  journal_.record(answers);
}

void PluginOracle::fetch(std::span<const Pair> pairs) {
  const std::size_t threads = plugin_->thread_safe != 0 ? arena_threads() : 1;
  while (!pairs.empty()) {
    if (host_.should_stop()) throw Interrupted{};
    const std::size_t size = std::min(batch_size_ > 0 ? batch_size_ : pace_.batch(),
                                      (pairs.size() + threads - 1) / threads);
    const auto wave = pairs.first(std::min(pairs.size(), size * threads));
    const Stopwatch clock;
    parallel_chunks(wave.size(), size, [&](std::size_t begin, std::size_t end) {
      answer(wave.subspan(begin, end - begin));
    });
    pace_.observe(size, clock.seconds());
    pairs = pairs.subspan(wave.size());
  }
}

}  // namespace hearsay
