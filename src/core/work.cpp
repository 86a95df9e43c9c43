#include "core/work.hpp"

#include "support/numbers.hpp"

namespace hearsay {

Work Work::part(const std::string& step, double share) const {
  return {team, [whole = pulse, share](double done) { whole(share * done); }, checkpoints, key,
          name + '-' + step};
}

void Work::for_each(const Shares& shares,
                    const std::function<void(std::size_t, std::size_t)>& body) const {
  in_step(*team, [&] {
    shares.for_each([&](std::size_t begin, std::size_t end) {
      body(begin, end);
      pulse(real(end - begin) / real(shares.size()));
    });
  });
}

bool Work::load(const Checkpoints::Keep& keep) const {
  if (checkpoints == nullptr || team->any(!checkpoints->holds(name, key))) return false;
  checkpoints->load(name, keep);
  team->wait();  // or the first rank could replace it meanwhile
  return true;
}

void Work::save(const Checkpoints::Keep& keep) const {
  if (checkpoints != nullptr && team->rank() == 0) checkpoints->save(name, key, keep);
}

void Work::drop() const {
  if (checkpoints != nullptr && team->rank() == 0) checkpoints->drop(name);
  team->wait();
}

void Work::fill_slices(std::span<std::byte> bytes, std::size_t count,
                       const std::function<void(std::size_t, std::size_t)>& fill) const {
  constexpr std::size_t most_slices = 16;  // a stop loses one
  constexpr std::size_t least_for_rank = 2048;
  const std::size_t slice = std::max(chunks_in(count, most_slices), least_for_rank * team->size());
  const std::size_t width = bytes.size() / std::max<std::size_t>(1, count);
  std::size_t done = 0;
  const auto keep = [&](Archive& archive) {
    archive(done);
    archive(bytes.first(done * width));
  };
  load(keep);
  const std::size_t loaded = done;
  const auto save_news = [&] {
    if (done > loaded) save(keep);
  };
  try {
    in_step(*team, [&] { pulse(count > 0 ? real(done) / real(count) : 1); });
    while (done < count) {
      const std::size_t size = std::min(slice, count - done);
      const Shares shares(*team, size, 1);
      in_step(*team, [&] { fill(done + shares.first(), done + shares.first() + shares.size()); });
      shares.complete(bytes.subspan(done * width, size * width));
      done += size;
      in_step(*team, [&] { pulse(real(size) / real(count)); });
    }
  } catch (const Interrupted&) {
    save_news();
    throw;
  }
  save_news();
}

}  // namespace hearsay
