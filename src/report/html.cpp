#include "report/html.hpp"

#include <fmt/format.h>

#include <array>

#include "support/numbers.hpp"

namespace hearsay::html {
namespace {

// The Okabe-Ito colours, which stay apart under colour blindness.
constexpr std::array<std::string_view, 7> colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                                  "#e69f00", "#56b4e9", "#777777"};

class Axis {
 public:
  Axis(std::vector<double> values, bool logarithmic, bool from_zero, double begin, double end)
      : logarithmic_(logarithmic), begin_(begin), end_(end) {
    if (from_zero && !logarithmic) values.push_back(0);
    low_ = scaled(std::ranges::min(values));
    high_ = scaled(std::ranges::max(values));
    const double margin = high_ > low_ ? 0.05 * (high_ - low_) : 0.5;
    low_ -= margin;
    high_ += margin;
  }

  double operator()(double value) const {
    return std::lerp(begin_, end_, (scaled(value) - low_) / (high_ - low_));
  }

  [[nodiscard]] std::vector<double> ticks() const {
    std::vector<double> values;
    if (logarithmic_) {
      const double span = high_ - low_;
      const std::vector<double> steps = span > 3   ? std::vector{1.0}
                                        : span > 1 ? std::vector{1.0, 2.0, 5.0}
                                                   : std::vector{1.0, 1.5, 2.0, 3.0, 5.0, 7.0};
      for (auto power = static_cast<int>(std::floor(low_)); power <= high_; ++power) {
        for (const double step : steps) values.push_back(step * std::pow(10, power));
      }
    } else {
      const double rough = (high_ - low_) / 6;
      const double unit = std::pow(10, std::floor(std::log10(rough)));
      const double step = unit * (rough > 5 * unit   ? 10
                                  : rough > 2 * unit ? 5
                                  : rough > unit     ? 2
                                                     : 1);
      for (auto i = static_cast<int>(std::floor(low_ / step)); i * step <= high_; ++i)
        values.push_back(i * step);
    }
    std::erase_if(values,
                  [&](double value) { return scaled(value) < low_ || scaled(value) > high_; });
    return values;
  }

 private:
  [[nodiscard]] double scaled(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }
  bool logarithmic_;
  double begin_, end_, low_ = 0, high_ = 0;
};

std::string tick_label(double value) {
  if (value >= 1e9) return fmt::format("{:g}G", value / 1e9);
  if (value >= 1e6) return fmt::format("{:g}M", value / 1e6);
  return value >= 1e4 ? fmt::format("{:g}k", value / 1e3) : fmt::format("{:g}", value);
}

}  // namespace

std::string escape(std::string_view text) {
  constexpr std::string_view special = "&<>\"'";
  constexpr std::array<std::string_view, 5> entities{"&amp;", "&lt;", "&gt;", "&quot;", "&#39;"};
  std::string out;
  for (const char& c : text) {
    const std::size_t which = special.find(c);
    out += which == std::string_view::npos ? std::string_view(&c, 1) : entities[which];
  }
  return out;
}

std::string section(std::string_view title, std::string_view note) {
  return fmt::format("<h2>{}</h2><p class=note>{}</p>\n", title, note);
}

std::string folded(std::string_view title, std::string_view note, std::string_view body) {
  return fmt::format("<details><summary>{}</summary><p class=note>{}</p>\n{}</details>\n", title,
                     note, body);
}

std::string table(const Row& headings, const std::vector<Row>& rows) {
  const auto style = [&](std::size_t c) {
    return headings[c].starts_with('<') ? " class=text" : "";
  };
  std::string out = "<div class=wide><table><tr>";
  for (std::size_t c = 0; c < headings.size(); ++c) {
    out += fmt::format("<th{}>{}</th>", style(c),
                       headings[c].substr(headings[c].starts_with('<') ? 1 : 0));
  }
  for (const Row& row : rows) {
    out += row.at(0).empty() ? "</tr>\n<tr class=more>" : "</tr>\n<tr>";
    for (std::size_t c = 0; c < std::min(row.size(), headings.size()); ++c)
      out += fmt::format("<td{}>{}</td>", style(c), row[c]);
  }
  return out + "</tr></table></div>\n";
}

std::string bar(double share) {
  return share > 0 ? fmt::format("<span class=bar style=\"width:{:.1f}rem\"></span>",
                                 8 * std::min(share, 1.0))
                   : "";
}

std::string chart(const std::vector<Series>& series, std::string_view x_label,
                  std::string_view y_label, bool logarithmic) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const Series& line : series) {
    for (const auto& [x, y] : line.points) {
      xs.push_back(x);
      ys.push_back(y);
    }
  }
  if (xs.empty()) return "";
  constexpr double left = 70, right = 530, top = 10, bottom = 250;  // pixels, around the lines
  const Axis across(xs, logarithmic, false, left, right);
  const Axis up(ys, logarithmic, true, bottom, top);
  constexpr std::size_t legend_left = 572, letter_width = 7;  // pixels
  std::size_t width = 760;
  for (const Series& line : series)
    width = std::max(width, legend_left + letter_width * line.name.size());
  std::string out = fmt::format(
      R"(<svg role="img" aria-label="{0} against {1}" width="{2}" height="300" viewBox="0 0 {2} 300">)",
      y_label, x_label, width);
  for (const double y : up.ticks()) {
    out += fmt::format(
        R"(<path d="M{0} {1:.1f}H{2}" stroke="#e3e7ed"/><text x="{3}" y="{1:.1f}" dy="4" text-anchor="end">{4}</text>)",
        left, up(y), right, left - 6, tick_label(y));
  }
  const bool whole = std::ranges::all_of(xs, [](double x) { return x == std::floor(x); });
  for (const double x : across.ticks()) {
    if (whole && std::abs(x - std::round(x)) > 1e-6) continue;
    out += fmt::format(
        R"(<path d="M{0:.1f} {1}V{2}" stroke="#e3e7ed"/><text x="{0:.1f}" y="{3}" text-anchor="middle">{4}</text>)",
        across(x), top, bottom, bottom + 18, tick_label(x));
  }
  out += fmt::format(
      R"x(<text x="{}" y="292" text-anchor="middle">{}</text><text transform="translate(14 {}) rotate(-90)" text-anchor="middle">{}</text>)x",
      (left + right) / 2, x_label, (top + bottom) / 2, y_label);
  double legend = top;
  for (const Series& line : series) {
    const std::string_view colour = colours[line.colour % colours.size()];
    std::string path;
    for (const auto& [x, y] : line.points) {
      path += fmt::format("{}{:.1f} {:.1f}", path.empty() ? 'M' : 'L', across(x), up(y));
      if (!line.dashed)
        out += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="3.5" fill="{}"/>)", across(x),
                           up(y), colour);
    }
    legend += 20;
    out += fmt::format(
        R"(<path d="{}M{} {}h22" fill="none" stroke="{}" stroke-width="2"{}/><text x="{}" y="{}">{}</text>)",
        path, right + 14, legend, colour, line.dashed ? R"( stroke-dasharray="5 4")" : "",
        legend_left, legend + 4, escape(line.name));
  }
  return out + "</svg>\n";
}

}  // namespace hearsay::html
