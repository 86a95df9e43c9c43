#include "io/clusters_csv.hpp"

#include <array>
#include <charconv>
#include <cstring>

#include "io/cells.hpp"
#include "support/numbers.hpp"
#include "support/parallel.hpp"

namespace hearsay {
namespace {

constexpr std::size_t chunk = 32'000;    // rows, whose text still fits in the cache
constexpr std::size_t number_room = 16;  // bytes
constexpr std::size_t tail_room = 32;    // ",cluster,confidence\n"

/// Writes ",cluster,confidence\n", with the confidence to six decimals.
char* write_tail(char* out, Cluster cluster, float confidence) {
  *out++ = ',';
  out = std::to_chars(out, out + number_room, cluster).ptr;
  *out++ = ',';
  auto millionths = u32(static_cast<double>(confidence) * 1e6 + 0.5);
  *out++ = millionths >= 1'000'000 ? '1' : '0';
  millionths %= 1'000'000;
  if (millionths != 0) *out++ = '.';
  for (std::uint32_t unit = 100'000; millionths != 0; unit /= 10) {
    *out++ = static_cast<char>('0' + millionths / unit);
    millionths %= unit;
  }
  *out++ = '\n';
  return out;
}

/// Nearly every row of a large run is a counter and one of a few tails, so both are copied.
class NumberedRows {
 public:
  NumberedRows() {
    for (Cluster c = 0; c < tails_.size(); ++c) {
      tails_[c].length = u32(write_tail(tails_[c].text.data(), c, 1) - tails_[c].text.data());
    }
  }

  char* write(char* out, const Outcome& outcome, std::size_t begin, std::size_t end) const {
    std::array<char, number_room> tens{};
    std::size_t length = 0;
    for (std::size_t i = begin; i < end; ++i) {
      const Item item = outcome.first + u32(i);
      if (i == begin || item % 10 == 0) {
        length = item < 10
                     ? 0
                     : u32(std::to_chars(tens.begin(), tens.end(), item / 10).ptr - tens.data());
      }
      std::memcpy(out, tens.data(), number_room);
      out += length;
      *out++ = static_cast<char>('0' + item % 10);
      const Cluster cluster = outcome.cluster[i];
      constexpr float prints_as_one = 0.9999996F;
      if (cluster < tails_.size() && outcome.confidence[i] > prints_as_one) {
        std::memcpy(out, tails_[cluster].text.data(), 8);
        out += tails_[cluster].length;
      } else {
        out = write_tail(out, cluster, outcome.confidence[i]);
      }
    }
    return out;
  }

 private:
  struct Tail {
    std::array<char, tail_room> text{};
    std::uint32_t length = 0;
  };
  std::array<Tail, 256> tails_;
};

}  // namespace

void write_clusters(const Path& path, const Ids& ids, const Outcome& outcome, bool protect,
                    Team& team) {
  const NumberedRows numbered;
  const auto format = [&](std::size_t index, std::string& text) {
    const std::size_t begin = index * chunk;
    const std::size_t end = std::min(outcome.cluster.size(), begin + chunk);
    if (ids.is_numbered()) {
      text.resize((end - begin) * (number_room + tail_room));
      return text.resize(
          static_cast<std::size_t>(numbered.write(text.data(), outcome, begin, end) - text.data()));
    }
    text.clear();
    std::array<char, tail_room> tail{};
    for (std::size_t i = begin; i < end; ++i) {
      append_cell(text, ids.text(outcome.first + u32(i)), protect);
      text.append(tail.data(), write_tail(tail.data(), outcome.cluster[i], outcome.confidence[i]));
    }
  };
  const std::size_t chunks = chunks_in(outcome.cluster.size(), chunk);

  // A rank writes after the ranks before it, so they measure their text first.
  const std::vector<std::uint64_t> lengths = team.gather_counts(
      team.size() == 1 ? 0
                       : concatenate_texts(chunks, format, [](std::size_t, const std::string&) {}));
  const auto end_of = [&](std::size_t ranks) {
    return std::accumulate(lengths.data(), lengths.data() + ranks, clusters_header.size());
  };
  // An NFS client pads a write past the end that it knows with zeros, back over its neighbour's
  // rows. So the file has its whole size before the other ranks open it.
  std::optional<Draft> draft;
  if (team.rank() == 0) draft.emplace(path).file().write_at(0, clusters_header);
  if (team.rank() == 0 && team.size() > 1) {
    draft->file().truncate(end_of(team.size()));
    draft->file().sync();
    draft->file().close();
  }
  team.wait();
  if (team.size() > 1) draft.emplace(path);
  OutputFile& file = draft.value().file();
  // Writes to one file take turns, and finding its blocks is much of their time.
  constexpr std::size_t least_tail = 4;  // per row, beside its id
  if (team.size() == 1 && chunks > 1) file.reserve(ids.text_bytes() + least_tail * ids.size());
  const std::uint64_t offset = end_of(team.rank());
  const std::uint64_t length = concatenate_texts(
      chunks, format,
      [&](std::size_t at, const std::string& text) { file.write_at(offset + at, text); });
  // On a shared file system, the other ranks' parts must have arrived before the rename.
  if (team.rank() > 0) {
    file.sync();
    file.close();
  }
  const std::uint64_t size = team.gather_counts(offset + length).back();
  if (team.rank() == 0) draft.value().publish(size);
}

}  // namespace hearsay
