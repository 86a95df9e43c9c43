#include "guided/conclude.hpp"
#include "stats/rates.hpp"

namespace hearsay::guided {
namespace {

/// Between each item and its nearest outside its group, and inside it.
std::optional<std::array<ColumnKind::Shares, 2>> shares_in(const Board& board, std::size_t cell) {
  const Hints& hints = board.hints;
  std::array<Tally, 2> equal;
  std::array<Tally, 2> conflicting;
  for (std::size_t i = 0; i < board.size(); i += counting_step(board.size())) {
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

double factor_of(const ColumnKind& column, Closeness closeness) {
  if (!column.shares || closeness.level == Closeness::missing) return 1;
  const auto share = [&](ColumnKind::Shares shares) {
    constexpr double least = 1e-3;  // the rest of two rounded shares may be nothing
    return closeness.level == Closeness::full ? shares.equal
           : closeness.similarity() < Closeness::conflicting
               ? shares.conflicting
               : std::max(least, 1 - shares.equal - shares.conflicting);
  };
  return share((*column.shares)[1]) / share((*column.shares)[0]);
}

}  // namespace

void weigh_columns(const Board& board, std::span<const std::string> names, Findings& findings) {
  constexpr std::size_t most_explained =
      64;  // decisions, of which a report shows the first distinct ones
  const Hints& hints = board.hints;
  const std::span<const Field> fields = hints.fields();
  const std::size_t cells = hints.pieces().field_cells();
  std::vector<std::size_t> cell_of;  // by column
  for (std::size_t f = 0; f < fields.size(); ++f) {
    const bool has_own_cell = cells > 1 && (f + 1 < cells || fields.size() == cells);
    const auto shares = has_own_cell ? shares_in(board, f) : std::nullopt;
    for (const std::string& name : names.subspan(fields[f].column, fields[f].width)) {
      findings.columns.push_back({name, std::string(fields[f].kind_name()), shares});
      cell_of.push_back(std::min(f, cells - 1));
    }
  }
  std::vector<Decision> first(std::min(cells > 1 ? most_explained : 0, findings.decisions.size()));
  std::ranges::partial_sort_copy(findings.decisions, first, std::greater(), &Decision::worth,
                                 &Decision::worth);
  for (const Decision& decision : first) {
    const std::vector<Closeness> all =
        hints.closeness(hints.order().inner(decision.a), hints.order().inner(decision.b));
    std::vector<double> factors;
    for (std::size_t c = 0; c < cell_of.size(); ++c)
      factors.push_back(
          factor_of(findings.columns[c], std::span(all).last(hints.pieces().cells())[cell_of[c]]));
    findings.factors[pair_key(decision.a, decision.b)] = std::move(factors);
  }
}

}  // namespace hearsay::guided
