#include "guided/conclude.hpp"
#include "stats/rates.hpp"

namespace hearsay::guided {
namespace {

/// Between each item and its nearest outside its group, and inside it.
std::optional<std::array<ColumnKind::Shares, 2>> shares_in(const Board& board, std::size_t cell) {
  constexpr std::size_t most_counted = 20'000;  // items, which give each share to a percent
  const Hints& hints = board.hints;
  std::array<Tally, 2> equal;
  std::array<Tally, 2> conflicting;
  for (std::size_t i = 0; i < board.size(); i += 1 + board.size() / most_counted) {
    std::array<bool, 2> seen{};
    for (const Hint& hint : hints.of(node(i))) {
      const std::size_t joined = board.label(hint.other) == board.label(node(i)) ? 1 : 0;
      const Closeness closeness = hints.closeness(hint).last(hints.pieces().cells())[cell];
      if (std::exchange(seen[joined], true) || closeness.level == Closeness::missing) continue;
      equal[joined].count(closeness.level == Closeness::full);
      conflicting[joined].count(closeness.similarity() < Closeness::conflicting);
    }
  }
  if (equal[0].total == 0 || equal[1].total == 0) return std::nullopt;
  return {{{{equal[0].rate(0.5, 1), conflicting[0].rate(0.5, 1)},
            {equal[1].rate(0.5, 1), conflicting[1].rate(0.5, 1)}}}};
}

}  // namespace

std::vector<ColumnKind> weigh_columns(const Board& board, std::span<const std::string> names) {
  const std::span<const Field> fields = board.hints.fields();
  const std::size_t cells = board.hints.pieces().field_cells();
  std::vector<ColumnKind> columns;
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const bool has_own_cell = cells > 1 && (f + 1 < cells || fields.size() == cells);
    const auto shares = has_own_cell ? shares_in(board, f) : std::nullopt;
    for (const std::string& name : names.subspan(fields[f].column, fields[f].width))
      columns.push_back({name, std::string(fields[f].kind_name()), shares});
  }
  return columns;
}

}  // namespace hearsay::guided
