#include "io/dialect.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/cells.hpp"
#include "io/text_file.hpp"

namespace hearsay {
namespace {

constexpr std::size_t separator_rows = 60;   // enough to outvote a title and a few odd rows
constexpr std::size_t most_profiled = 5000;  // rows: enough for ids to recur, even in a sorted file
constexpr std::size_t profiled_cells = 500'000;  // more would take seconds in a table of vectors
constexpr std::size_t max_titles = 8;            // lines that an export may put around the table
constexpr std::size_t preamble_bytes = 1000;     // hold the opening comments of a graph's file
constexpr std::size_t least_counted_rows = 8;    // fewer could begin with their count by chance

/// Excel's own first line, as in "sep=;". One byte of a longer letter would cut letters in two.
std::optional<char> separator_hint(std::string_view text) {
  if (text.size() < 6 || !text.starts_with("sep=") || (text[5] != '\n' && text[5] != '\r'))
    return std::nullopt;
  return text[4] == '"' || text[4] == '\r' || text[4] == '\n' ? std::nullopt
                                                              : std::optional(text[4]);
}

/// The number after a mark in a line, or 0.
std::size_t number_after(std::string_view line, std::string_view mark) {
  const std::size_t at = line.find(mark);
  return at == std::string_view::npos
             ? 0
             : std::strtoull(std::string(line.substr(at + mark.size())).c_str(), nullptr, 10);
}

/// How well a separator cuts the first rows.
struct Fit {
  std::size_t rows = 0, width = 2;  ///< the most that have one width, and that width
  char separator = ',';
  bool quotes = true;
  bool inside_numbers = false;  ///< every comma in its cells is a decimal one
};

class DialectFinder {
 public:
  DialectFinder(const std::string& path, std::string_view text, Shape shape, const Layout& layout,
                const Ids* known)
      : path_(path), text_(text), shape_(shape), layout_(layout), known_(known) {}

  Dialect find() && {
    syntax_.comments = layout_.comments != false;
    choose_separator();
    const bool of_pairs = shape_ == Shape::answers || shape_ == Shape::pairs;
    if (of_pairs) read_preamble();
    if (layout_.header != false) find_header();
    if (!of_pairs && layout_.comments != false) find_margins();
    return std::move(dialect_);
  }

 private:
  [[nodiscard]] Splitter::Glimpse glimpse(std::size_t rows) const {
    return Splitter(text_, syntax_, dialect_.start).glimpse(rows);
  }

  [[noreturn]] void refuse(std::size_t line, const std::string& why) const {
    throw InputError(fmt::format("{}, line {}: {}", path_, line, why));
  }

  Fit fit_of(char separator, std::size_t& lines) {
    syntax_.separator = separator;
    // A stray quotation mark must not make another separator look better.
    syntax_.quotes = true;
    syntax_.quotes = layout_.quotes != false && !glimpse(separator_rows).broken;
    const std::vector<Cells> rows = glimpse(separator_rows).rows;
    lines = std::max(lines, rows.size());
    Fit fit{0, 2, separator, syntax_.quotes, separator != ','};
    std::map<std::size_t, std::size_t> rows_by_width;
    for (const Cells& row : rows) {
      ++rows_by_width[row.size()];
      for (const std::string& cell : row)
        fit.inside_numbers &= cell.find(',') > cell.size() || parse_number(cell);
    }
    for (const auto& [width, count] : rows_by_width) {
      if (width >= 2 && count >= fit.rows) std::tie(fit.rows, fit.width) = std::pair(count, width);
    }
    return fit;
  }

  /// The one under which the most rows have one width.
  void choose_separator() {
    const bool single = shape_ == Shape::items;  // a list of single ids may have blanks in them
    std::string separators = single ? "\t;,|" : "\t;,| ";
    if (const std::optional<char> hint = separator_hint(text_)) {
      separators = *hint;
      dialect_.top = dialect_.start = {std::min(text_.find('\n'), text_.size() - 1) + 1, 2};
    }
    syntax_.width = single ? 1 : 2;
    std::size_t lines = 0;
    Fit best;
    char rival = 0;
    for (const char separator : separators) {
      const Fit fit = fit_of(separator, lines);
      const bool gives_answers = shape_ == Shape::answers && best.width == 2 && fit.width > 2;
      if (fit.rows > best.rows || (fit.rows == best.rows && fit.rows > 0 &&
                                   (gives_answers || (!best.quotes && fit.quotes)))) {
        std::tie(best, rival) = std::pair(fit, 0);
      } else if (fit.rows == best.rows && fit.quotes == best.quotes && best.separator != '\t' &&
                 separator != ' ' && !(separator == ',' && best.inside_numbers) &&
                 (shape_ != Shape::answers || fit.width > 2)) {
        rival = separator;  // text seldom holds tabs, and often blanks
      }
    }
    // One option serves all of a job's files, so it yields where another separator fits every row.
    const Fit given = layout_.separator != '\0' ? fit_of(layout_.separator, lines) : Fit();
    if (2 * given.rows > lines && (best.rows < lines || given.rows == lines)) {
      best = given;
    } else if (rival != '\0' && best.rows == lines && lines > 1) {
      refuse(
          dialect_.start.line,
          fmt::format("both '{}' and '{}' cut every row alike; name the right one with --separator",
                      best.separator, rival));
    }
    const bool whole_lines = single && 2 * best.rows <= lines;
    syntax_.separator = whole_lines ? '\0' : best.separator;
    syntax_.width = whole_lines ? 1 : best.width;
    syntax_.quotes = layout_.quotes
                         ? *layout_.quotes
                         : syntax_.separator != '\t' || (best.quotes && !quotes_are_text());
  }

  /// Many tools write tabs without any quoting. It shows if the marks fail, and every line is a
  /// row.
  bool quotes_are_text() {
    if (text_.find('"') == std::string_view::npos) return false;
    syntax_.quotes = true;
    Splitter splitter(text_, syntax_, dialect_.start);
    while (splitter.place.offset < text_.size() && splitter.next() != Splitter::fault)
      splitter.made.clear();
    return splitter.complaint != nullptr && !any_line(text_, [&](std::string_view line) {
             const std::size_t cells = count_cells(line, '\t');
             return cells != syntax_.width && (cells > 1 || line.find('"') < line.size());
           });
  }

  /// What the comments of SNAP and KONECT declare, and a first line of counts.
  void read_preamble() {
    dialect_.two_sided = text_.starts_with("% bip");
    const std::string_view start = text_.substr(0, preamble_bytes);
    if (text_.starts_with("% bip") || text_.starts_with("% sym") || text_.starts_with("% asym"))
      dialect_.promised_rows =
          number_after(start.substr(0, start.find('\n', start.find('\n') + 1)), "\n%");
    if (text_.starts_with('#') && start.find("# Nodes: ") != std::string_view::npos)
      dialect_.promised_rows = number_after(start, " Edges: ");

    const Splitter::Glimpse seen = glimpse(separator_rows);
    for (const Cells& row : seen.rows)
      syntax_.marks_are_data |=
          row.size() > 1 && (row[1].starts_with('#') || row[1].starts_with('%'));
    if (seen.rows.size() < 2 || syntax_.separator != ' ' || seen.rows[0].size() != 2) return;
    const double rows = parse_number(seen.rows[0][1]).value_or(0);
    const bool counts_rows = rows + (text_.ends_with('\n') ? 1 : 0) ==
                             static_cast<double>(std::ranges::count(text_, '\n'));
    if (!as_whole_number(seen.rows[0][0]) || rows < 1 ||
        (syntax_.width == 2 && (!counts_rows || rows < least_counted_rows)))
      return;
    dialect_.start = seen.places[1];
    dialect_.titles = 1;
    dialect_.promised_rows = static_cast<std::size_t>(std::min(rows, 1e18));
  }

  void skip_to(const Splitter::Glimpse& seen, std::size_t row) {
    dialect_.titles += row;
    dialect_.start = seen.places[row];
  }

  /// The row that has the columns' usual names or the user's, if all rows above it are a title.
  [[nodiscard]] std::optional<std::size_t> named_row(const Splitter::Glimpse& seen,
                                                     std::size_t fields) const {
    const std::span rows(seen.rows);
    std::size_t at = 0;
    while (at < rows.size() && at <= max_titles && !names_columns(shape_, rows[at], layout_)) ++at;
    if (at == rows.size() || at > max_titles) return std::nullopt;
    const std::span below = rows.subspan(at + 1);
    // In a list of words, a late "name" or "a,b" is data.
    const bool is_sure = fields == 3 || syntax_.width == 1 || has_any(rows[at], layout_.text);
    const auto is_title = [&](const Cells& row) {
      const bool has_value = filled(row) >= fields && std::ranges::any_of(row, is_value) &&
                             (syntax_.separator != ' ' || row.size() == syntax_.width);
      return (is_sure && !has_value) || filled(row) < std::min(filled(rows[at]), syntax_.width) ||
             (filled(row) < syntax_.width && filled(row) == 1) ||
             (syntax_.separator == ' ' && row.size() > syntax_.width) ||
             (fields < 3 && is_foreign(row[0], below));
    };
    if (std::ranges::all_of(rows.first(at), is_title)) return at;
    if (syntax_.width > 1 && !std::ranges::equal(rows[0], rows[at]) &&
        stands_out(shape_, rows[at], below, known_))
      refuse(seen.places[at].line,
             "this looks like the header, and the lines above it like rows. Remove them if they "
             "are a title, or else move the header to the top");
    return std::nullopt;
  }

  /// The first row that is no title, and whether it is a header by how its cells look.
  [[nodiscard]] std::pair<std::size_t, bool> first_full_row(const Splitter::Glimpse& seen,
                                                            std::size_t fields) const {
    std::span rows(seen.rows);
    // A footer must not hide what the columns hold.
    while (fields < 3 && rows.size() > least_counted_rows &&
           filled(rows.back()) < filled(rows[rows.size() / 2]))
      rows = rows.first(rows.size() - 1);
    const std::size_t width = syntax_.width;
    const std::size_t early = std::min(rows.size(), max_titles + 1);
    const auto is_index = [&](const Cells& row) {
      return row.size() == width && row[0].empty() && filled(row) + 1 == width;
    };
    const auto is_full = [&](const Cells& row) {
      return is_index(row) ||
             (filled(row) >= std::max(fields, (width + 1) / 2 + (width == 2 ? 1 : 0)) &&
              (row.size() <= width ||
               (syntax_.separator != ' ' && width > 2 && filled(row) == row.size())));
    };
    const auto is_header = [&](std::size_t r) {
      return stands_out(shape_, rows[r], rows.subspan(r + 1), known_);
    };
    auto at =
        static_cast<std::size_t>(std::ranges::find_if(rows.first(early), is_full) - rows.begin());
    if (at == early) return {0, false};
    std::size_t whole = at;
    while (whole + 1 < early && filled(rows[whole]) < width && !is_index(rows[whole])) ++whole;
    if (whole > at && filled(rows[whole]) == width && std::ranges::none_of(rows[whole], is_value) &&
        is_header(whole))
      at = whole;
    // Records have a header if their columns are picked by name, and as a rule if they have no ids.
    const bool expected =
        (layout_.text.empty() ? (layout_.row_ids || layout_.may_lack_ids) && known_ == nullptr
                              : !std::ranges::all_of(layout_.text, is_value)) &&
        std::ranges::none_of(rows[at],
                             [](const std::string& cell) {
                               return cell.size() > 1 ? is_value(cell)
                                                      : parse_number(cell).has_value();
                             }) &&
        width > 1;
    const auto is_short = [&](const Cells& row) { return row.size() < width; };
    if (shape_ == Shape::items && !layout_.header && is_short(rows[at]) && !is_header(at) &&
        text_[seen.places[at].offset] != '"' &&
        std::ranges::none_of(rows.subspan(at + 1), is_short))
      refuse(seen.places[at].line,
             "this line has fewer cells than all below it. Remove it if it is a title, or else "
             "complete it");
    return {at, layout_.header == true || expected || is_header(at)};
  }

  void find_header() {
    const Splitter::Glimpse seen = glimpse(profiled_rows(syntax_.width));
    const std::vector<Cells>& rows = seen.rows;
    const std::size_t fields = shape_ == Shape::answers ? std::min<std::size_t>(3, syntax_.width)
                               : shape_ == Shape::items ? 1
                                                        : 2;
    if (rows.empty()) return;
    const std::optional<std::size_t> named = named_row(seen, fields);
    const auto [at, is_header] = named ? std::pair(*named, true) : first_full_row(seen, fields);
    // Without a header, only lone cells above rows of answers are surely titles.
    const auto is_lone = [](const Cells& row) { return filled(row) == 1; };
    if (is_header ||
        (fields == 3 && at > 0 && std::ranges::all_of(std::span(rows).first(at), is_lone)))
      skip_to(seen, at);
    if (!is_header) return;
    dialect_.known_header = named || layout_.header == true;
    Cells& header = dialect_.header = rows[at];
    // R names all columns but the first, which holds the rows' names.
    if (header.size() + 1 == syntax_.width && header.size() >= fields && at + 1 < rows.size() &&
        !rows[at + 1].back().empty() && text_[seen.places[at].offset] == '"')
      header.insert(header.begin(), "");
    Splitter splitter(text_, syntax_, dialect_.start);
    splitter.next();
    dialect_.start = splitter.place;
    syntax_.width = std::max(syntax_.width, header.size());
  }

  /// Whether to skip a row at the table's edge.
  bool skips(Oddity oddity, std::size_t offset, const char* what) {
    if (oddity == Oddity::doubtful && !layout_.comments)
      refuse(line_at(text_, offset),
             fmt::format("{} looks like {}, and not like the other rows. Add --comments yes to "
                         "skip it, or --comments no if it is data",
                         excerpt(text_.substr(offset, text_.find('\n', offset) - offset)), what));
    dialect_.margins += oddity == Oddity::none ? 0 : 1;
    return oddity != Oddity::none;
  }

  /// A row of units below the header, and totals and footers at the end.
  void find_margins() {
    const Splitter::Glimpse seen = glimpse(profiled_rows(syntax_.width));
    std::span<const Cells> body = seen.rows;
    body = body.first(body.size() - std::min(max_titles, body.size() / 3));
    if (body.size() < 2) return;
    if (!dialect_.header.empty() &&
        skips(as_units(body[0], body.subspan(1)), seen.places[0].offset, "a row of units")) {
      dialect_.start = seen.places[1];
      body = body.subspan(1);
    }
    for (std::size_t end = text_.size();
         end > seen.places[1].offset + 1 && dialect_.margins <= max_titles;) {
      const std::size_t begin = text_.rfind('\n', end - 2) + 1;
      Splitter splitter(text_, syntax_, {begin});
      // A line with an odd number of marks may end a cell of several lines.
      if (std::ranges::count(text_.substr(begin, end - begin), '"') % 2 == 1) return;
      if (splitter.next() == Splitter::row) {
        const Cells row(splitter.cells.begin(), splitter.cells.end());
        if (row == dialect_.header || !skips(as_footer(row, body), begin, "a total or a footer"))
          return;
        dialect_.end = begin;
      }
      end = begin;
    }
  }

  const std::string& path_;
  std::string_view text_;
  Shape shape_;
  const Layout& layout_;
  const Ids* known_;
  Dialect dialect_;
  Syntax& syntax_ = dialect_.syntax;
};

}  // namespace

std::size_t profiled_rows(std::size_t width) {
  return std::clamp(profiled_cells / (width + 1), separator_rows, most_profiled);
}

Dialect dialect_of(const std::string& path, std::string_view text, Shape shape,
                   const Layout& layout, const Ids* known) {
  return DialectFinder(path, text, shape, layout, known).find();
}

}  // namespace hearsay
