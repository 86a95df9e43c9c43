// Writes what fit.py learns from: the features of a list's pairs, or of the tests between its
// groups.
//   hearsay_examples pairs|tests JOB OUT
// JOB is a job file with `truth`. OUT gets a line of names, and then rows of as many floats.
#include <fmt/ranges.h>

#include <fstream>

#include "cli/job_file.hpp"
#include "cli/spec.hpp"
#include "guided/engine.hpp"
#include "hints/pair_features.hpp"

namespace {

using namespace hearsay;
using namespace hearsay::guided;

constexpr std::size_t sides_per_stage = 1500, bonds_per_side = 6;

class Examples {
 public:
  Examples(const Job& job, Hints& hints, const char* path)
      : job_(job),
        hints_(hints),
        sizes_(sizes_of(job.truth, job.n())),
        out_(path, std::ios::binary) {}

  void write_pairs() {
    out_ << fmt::format("same size {}\n", fmt::join(PairFeatures::names, " "));
    const PairFeatures features(hints_);
    for (Node item{}; item < hints_.size(); ++item) {
      features.for_each(item,
                        [&](const Hint& hint, const Hint& /*back*/, const PairFeatures::Values& x) {
                          write(truth_of(item) == truth_of(hint.other) ? 1 : 0,
                                std::max(sizes_[truth_of(item)], sizes_[truth_of(hint.other)]), x);
                        });
    }
  }

  /// Those that a run meets, with this budget of true answers.
  void write_tests() {
    out_ << fmt::format("same size {}\n", fmt::join(std::span(feature_names).first(lean), " "));
    for (const std::uint64_t budget : {std::uint64_t{0}, 2 * job_.n()}) {
      Options options = job_.options;
      options.budget = budget;
      Policy policy(job_.n(), options);
      Engine engine({options, policy}, hints_, Learner(prior_for(hints_, *job_.context.model)), {});
      std::size_t groups = 2 * job_.n();
      const auto step_through = [&] {
        while (!engine.is_done()) {
          // A stage ends whenever a third of the joins that remain has been made.
          const std::size_t fewest = job_.n() - u32(std::ranges::count(sizes_, 0U));
          const std::size_t now = engine.board().groups();
          if (3 * now < 2 * groups + fewest && now < groups)
            write_stage(engine.board(), groups = now);
          std::vector<Answer> answers;
          for (const auto [a, b] : engine.pose())
            answers.push_back(job_.truth[a] == job_.truth[b] ? Answer::yes : Answer::no);
          if (!policy.permits(answers.size(), false)) return;
          policy.spend(answers.size(), 0);
          engine.absorb(answers);
        }
      };
      step_through();
      engine.close(false);
      step_through();
      write_stage(engine.board(), 0);
    }
  }

 private:
  [[nodiscard]] Cluster truth_of(Node item) const { return job_.truth[hints_.order().outer(item)]; }

  void write(float same, std::uint32_t size, std::span<const float> features) {
    std::vector<float> row{same, static_cast<float>(size)};
    row.insert(row.end(), features.begin(), features.end());
    out_.write(reinterpret_cast<const char*>(row.data()),
               std::ssize(row) * std::ssize(std::as_bytes(std::span(row).first(1))));
  }

  void write_test(const Board& board, const Side& side, const Bond& bond) {
    std::map<Cluster, float> own;
    for (const Node item : side.items()) ++own[truth_of(item)];
    float same = bond.group == side.group() ? -1 : 0;
    for (const Node item : board.members(bond.group)) same += own[truth_of(item)];
    const std::size_t pairs = side.items().size() * side.size_beside(bond.group);
    const Comparison comparison = side.compare(bond);
    write(same / static_cast<float>(pairs), u32(side.items().size()),
          std::span(comparison.features).first(lean));
  }

  /// Each item against the rest of its group, and each group against its likeliest larger ones.
  void write_stage(const Board& board, std::uint64_t seed) {
    const Permutation order(board.size(), seed);
    Side side;
    for (std::size_t i = 0; i < std::min(board.size(), sides_per_stage); ++i) {
      const Node item = node(order[i]);
      const Cluster group = board.label(item);
      side.gather(board, {&item, 1});
      if (const Bond home = side.bond_with(group); home.hints > 0) write_test(board, side, home);
      if (board.place(item) > 0) continue;
      side.gather(board, board.members(group));
      std::vector<Bond> bonds;
      std::ranges::copy_if(side.bonds(), std::back_inserter(bonds), [&](const Bond& bond) {
        return bond.hints > 0 && board.size_of(bond.group) >= board.size_of(group) &&
               board.may_merge(group, bond.group);
      });
      std::ranges::stable_sort(bonds, std::greater(), &Bond::votes);
      bonds.resize(std::min(bonds.size(), bonds_per_side + board.size_of(group) / 2));
      for (const Bond& bond : bonds) write_test(board, side, bond);
    }
  }

  const Job& job_;
  Hints& hints_;
  std::vector<std::uint32_t> sizes_;
  std::ofstream out_;
};

}  // namespace

int main(int count, char** arguments) try {
  if (count != 4) throw InputError("usage: hearsay_examples pairs|tests JOB OUT");
  Settings settings;
  merge_job_file(arguments[2], solve_options(), settings);
  const Job job(spec_from(settings), Team::solo(),
                {[] { return false; }, [](const std::string&) {}});
  AnswerIndex nobody{std::span<const AnsweredPair>()};
  Querier querier(job.n(), nobody, job.options, Team::solo());
  Outcome outcome;
  with_threads(1, [&] {
    Hints hints({job.n(), job.options, job.context, querier, outcome});
    Examples examples(job, hints, arguments[3]);
    std::string_view(arguments[1]) == "pairs" ? examples.write_pairs() : examples.write_tests();
  });
  return 0;
} catch (const std::exception& error) {
  fmt::print(stderr, "{}\n", error.what());
  return 1;
}
