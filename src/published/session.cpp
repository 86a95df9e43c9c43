#include "published/session.hpp"

#include <utility>

#include "kernels/kernels.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"
#include "support/random.hpp"

namespace hearsay::published {
namespace {

constexpr std::size_t strangers_per_task = 1024;  // candidates whose votes one task counts
constexpr std::size_t questions_per_flush = std::size_t{1} << 20;

}  // namespace

Session::Session(const Run& running)
    : run(running), sizes(run.n, run.options), row_of_(run.n, alone) {}

Items Session::shuffled_items() const {
  Items items = indices(run.n);
  Random(run.options.seed, Purpose::order).shuffle(items);
  return items;
}

void Session::remember(std::span<const Item> items) {
  for (const Item item : items) {
    if (row_of_[item] != alone) continue;
    row_of_[item] = u32(rows_.size());
    rows_.emplace_back(rows_.size(), unasked).push_back(Answer::none);
  }
}

Answer Session::answer(Item a, Item b) const {
  const auto [low, high] = std::minmax(row_of_[a], row_of_[b]);
  return rows_[high][low];
}

void Session::ask_between(std::span<const Item> first, std::span<const Item> second) {
  remember(first);
  remember(second);
  const auto entry = [&](Item a, Item b) -> Answer& {
    const auto [low, high] = std::minmax(row_of_[a], row_of_[b]);
    return rows_[high][low];
  };
  Questions questions;
  bool new_round = true;
  const auto flush = [&] {
    run.querier.ask(questions, std::exchange(new_round, false));
    for (std::size_t i = 0; i < questions.size(); ++i) {
      entry(questions.a[i], questions.b[i]) = sign_of(questions.answers[i]);
    }
    questions.clear();
  };
  // A set against itself needs only half of the grid.
  const bool square = first.data() == second.data() && first.size() == second.size();
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (const Item other : square ? second.first(i) : second) {
      Answer& known = entry(first[i], other);
      if (known != unasked) continue;
      known = Answer::none;  // taken, until the answer comes
      questions.add(first[i], other);
    }
    if (questions.size() >= questions_per_flush) flush();
  }
  flush();
}

BitGraph Session::sample_graph(std::span<const Item> sample) {
  run.querier.enter("sample");
  ask_between(sample, sample);
  BitGraph graph(sample.size());
  constexpr std::size_t vertices_per_task = 64;
  parallel_chunks(sample.size(), vertices_per_task, [&](std::size_t begin, std::size_t end) {
    for (std::size_t v = begin; v < end; ++v) {
      for (std::size_t w = 0; w < v; ++w)
        graph.set(v, w, answer(sample[v], sample[w]) == Answer::yes);
    }
  });
  graph.mirror();
  return graph;
}

Votes Session::votes(std::span<const Item> candidates, std::span<const Item> voters) {
  Items remembered;
  Items strangers;
  for (const Item item : candidates)
    (row_of_[item] != alone ? remembered : strangers).push_back(item);
  ask_between(remembered, voters);

  // A chunk of strangers asks one voter after another, so that the counts stay in cache.
  Votes counted{std::vector<std::int32_t>(strangers.size()),
                std::vector<std::int32_t>(strangers.size())};
  const std::size_t step =
      std::max<std::size_t>(2, questions_per_flush / strangers_per_task / voters.size()) *
      strangers_per_task;
  Questions questions;
  for (std::size_t first = 0; first < strangers.size(); first += step) {
    const std::size_t count = std::min(step, strangers.size() - first);
    questions.a.resize(count * voters.size());
    questions.b.resize(count * voters.size());
    const auto for_each_run = [&](auto body) {
      parallel_chunks(count, strangers_per_task, [&](std::size_t begin, std::size_t end) {
        for (std::size_t j = 0; j < voters.size(); ++j) {
          body(first + begin, voters[j], begin * voters.size() + j * (end - begin), end - begin);
        }
      });
    };
    for_each_run([&](std::size_t from, Item voter, std::size_t at, std::size_t length) {
      std::copy_n(&strangers[from], length, &questions.a[at]);
      std::fill_n(&questions.b[at], length, voter);
    });
    run.querier.ask(questions, first == 0);
    std::ranges::transform(questions.answers, questions.answers.begin(), sign_of);
    for_each_run([&](std::size_t from, Item, std::size_t at, std::size_t length) {
      kernels::count_votes({&questions.answers[at], length}, &counted.yes[from], &counted.no[from]);
    });
  }

  Votes all{std::vector<std::int32_t>(candidates.size()),
            std::vector<std::int32_t>(candidates.size())};
  std::size_t stranger = 0;
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    if (row_of_[candidates[i]] == alone) {
      all.yes[i] = counted.yes[stranger];
      all.no[i] = counted.no[stranger++];
      continue;
    }
    for (const Item voter : voters) {
      all.yes[i] += answer(candidates[i], voter) == Answer::yes ? 1 : 0;
      all.no[i] += answer(candidates[i], voter) == Answer::no ? 1 : 0;
    }
  }
  return all;
}

void Session::output(std::span<const Item> members, std::size_t voters) {
  if (members.empty()) return;
  const double wrong_vote = binomial_tail(voters, 1 - sizes.error, voters / 2);
  const double error = std::min(1.0, wrong_vote * real(sizes.k - 1));
  for (const Item item : members) run.outcome.place(item, u32(clusters_), error);
  ++clusters_;
  run.querier.placed(members.size());
}

void Session::observe(bool same, std::int32_t yes, std::int32_t no) {
  yes_[same ? 1 : 0] += yes;
  total_[same ? 1 : 0] += yes + no;
}

Model Session::measured() const {
  return {total_[1] > 0 ? yes_[1] / total_[1] : 1 - sizes.error,
          total_[0] > 0 ? yes_[0] / total_[0] : sizes.error};
}

}  // namespace hearsay::published
