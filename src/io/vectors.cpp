// The items' vectors: a NumPy .npy file with a row per item, or a table with ids.
#include "io/lists.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/mman.h>

#include <bit>
#include <charconv>
#include <cstring>
#include <memory>

#include "io/cells.hpp"
#include "io/file.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

constexpr std::string_view npy_magic = "\x93NUMPY";
constexpr std::size_t longest_header = 1024;  // NumPy's own are 128 bytes for a matrix

struct NpyLayout {
  std::size_t offset = 0, bytes = 0, rows = 0, columns = 0;
  bool by_columns = false;
};

/// The numbers, with commas between them, from the end of `lead` up to `end`. None if that is not
/// what the text holds.
std::vector<std::size_t> numbers_between(std::string_view text, std::string_view lead, char end) {
  const std::size_t found = text.find(lead);
  if (found == std::string_view::npos) return {};
  std::vector<std::size_t> numbers;
  for (text.remove_prefix(found + lead.size()); !text.starts_with(end);) {
    const auto [next, error] = std::from_chars(text.begin(), text.end(), numbers.emplace_back());
    if (error != std::errc()) return {};
    text = {next, text.end()};
    if (text.starts_with(',')) text.remove_prefix(1);
  }
  return numbers;
}

NpyLayout npy_layout(const StoredFile& file, const std::string& head) {
  const auto refuse = [&](const std::string& why) {
    throw InputError(
        fmt::format("{} {}; write it with numpy.save(FILE, numpy.asarray(VECTORS, 'float32')), a "
                    "row for each item",
                    file.path().string(), why));
  };
  const auto byte = [&](std::size_t at) {
    return at < head.size() ? std::size_t{static_cast<unsigned char>(head[at])} : 0;
  };
  // After the magic come two bytes of version, and the header's length in two bytes or in four.
  const std::size_t start = byte(6) == 1 ? 10 : 12;
  NpyLayout layout{start + byte(8) + 256 * byte(9)};
  if (layout.offset > head.size()) refuse("has a header that is cut short or far too long");
  std::string header = head.substr(start, layout.offset - start);
  if (header.find("'|O'") != std::string::npos)
    refuse("holds pickled objects, which are never loaded");
  std::erase(header, ' ');
  const std::vector<std::size_t> bytes = numbers_between(header, "'descr':'<f", '\'');
  if (bytes.size() != 1 || (bytes[0] != 2 && bytes[0] != 4 && bytes[0] != 8))
    refuse("holds no little-endian float16, float32 or float64");
  layout.bytes = bytes[0];
  const std::vector<std::size_t> shape = numbers_between(header, "'shape':(", ')');
  if (shape.size() != 2 || shape[0] > max_items || shape[1] == 0) refuse("is not a matrix");
  layout.rows = shape[0];
  layout.columns = shape[1];
  layout.by_columns = header.find("True") != std::string::npos;
  if (layout.columns > most_dimensions)
    refuse(fmt::format("has more columns than the limit of {}", most_dimensions));
  if (file.size() < layout.offset + layout.rows * layout.columns * layout.bytes)
    refuse("is cut short");
  return layout;
}

/// IEEE 754's binary16: a sign, five bits of exponent and ten of fraction.
float from_half(std::uint16_t bits) {
  const int exponent = bits >> 10 & 31;
  const auto fraction = static_cast<float>(bits & 1023);
  const float size = exponent == 31  ? NAN
                     : exponent == 0 ? std::ldexp(fraction, -24)
                                     : std::ldexp(fraction + 1024, exponent - 25);
  return bits >> 15 != 0 ? -size : size;
}

template <class Number>
Number load(const char* at) {
  Number number;
  std::memcpy(&number, at, sizeof number);
  return number;
}

Vectors map_npy(const StoredFile& file, const std::string& head, const Ids& ids) {
  const std::string path = file.path();
  const NpyLayout layout = npy_layout(file, head);
  if (layout.rows != ids.size())
    throw InputError(fmt::format(
        "{} has {} rows, but there are {} items; give one row for each, in the items' order", path,
        layout.rows, ids.size()));
  const Descriptor descriptor(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  void* const address = mmap(nullptr, file.size(), PROT_READ, MAP_PRIVATE, descriptor.get(), 0);
  if (address == MAP_FAILED)
    throw InputError(
        fmt::format("cannot map {}: {}; copy it to a local disk", path, std::strerror(errno)));
  const std::shared_ptr<void> mapping(address,
                                      [size = file.size()](void* start) { munmap(start, size); });
  const auto rows = [mapping, layout](Item item, std::span<float> row) {
    for (std::size_t d = 0; d < row.size(); ++d) {
      const std::size_t index =
          layout.by_columns ? d * layout.rows + item : item * layout.columns + d;
      const char* const at =
          static_cast<const char*>(mapping.get()) + layout.offset + index * layout.bytes;
      row[d] = layout.bytes == 4   ? load<float>(at)
               : layout.bytes == 2 ? from_half(load<std::uint16_t>(at))
                                   : static_cast<float>(load<double>(at));
    }
  };
  return {rows, layout.columns,
          fmt::format("{}: float{}; {} vectors of {} numbers", path, 8 * layout.bytes, layout.rows,
                      layout.columns)};
}

}  // namespace

Vectors read_vectors(const std::string& path, const Layout& layout, const Ids& ids) {
  if (std::filesystem::is_regular_file(path)) {
    const StoredFile file(path);
    std::string head;
    file.read_at(0, longest_header, head);
    if (head.starts_with(npy_magic)) return map_npy(file, head, ids);
  }
  return read_vector_table(path, layout, ids);
}

}  // namespace hearsay
