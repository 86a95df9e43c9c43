// The opening of a run's report, in plain words: what was found, and how far it can be trusted.
#include "io/cells.hpp"
#include "report/html.hpp"
#include "report/report.hpp"
#include "support/numbers.hpp"

namespace hearsay {
namespace {

using Lines = std::vector<std::string>;

std::string counted(std::uint64_t count, std::string_view noun) {
  return fmt::format("{} {}{}", with_commas(count), noun, count == 1 ? "" : "s");
}

std::string about(double items) { return with_commas(count_of(items - 0.5)); }

/// A measure of an earlier result in the folder is not shown.
std::string measured(const Path& folder) {
  if (!std::filesystem::exists(folder / measure_file) ||
      !std::filesystem::exists(folder / "clusters.csv"))
    return "";
  return read_json(
      folder / measure_file,
      [&](const Json& said) -> std::string {
        if (said.value("clusters_checksum", Json()) != checksum_of(folder / "clusters.csv"))
          return "";
        const auto share = [&](const std::string& name) {
          const Json& bounds = said.at(name + "_interval");
          return fmt::format("<b>{:.0f}%</b> ({:.0f} to {:.0f}%)",
                             100 * said.at(name).get<double>(),
                             std::floor(100 * bounds.at(0).get<double>()),
                             std::ceil(100 * bounds.at(1).get<double>()));
        };
        return fmt::format(
            "<p><b>Measured.</b> An expert answered {} drawn by lot. Of the pairs that were "
            "joined, {} are the same. Of the pairs that are the same, {} were joined. The ranges "
            "hold 19 times in 20.</p>",
            counted(said.at("answers"), "pair"), share("precision"), share("recall"));
      },
      "delete it, and measure again");
}

void add_doubts(const Json& summary, Lines& lines) {
  const Json doubt = summary.value("doubt", Json::object());
  for (const auto& [name, why] :
       {std::pair("contested",
                  "the oracle's answers go against what the records show. A rule does that "
                  "wherever the text misleads it, and an expert can settle it"),
        std::pair("unsettled", "the answers and the records leave them open"),
        std::pair("unlisted", "a duplicate may look too different to have been compared")}) {
    if (const double items = doubt.value(name, 0.0); items >= 1)
      lines.push_back(fmt::format("About {} are in doubt because {}.", about(items), why));
  }
}

void add_oracle(const Json& summary, Lines& lines) {
  const Json& model = summary.at("model");
  if (model.at("same_yes").is_null()) {
    if (!summary.contains("expert"))
      lines.emplace_back(
          "Nothing was asked, so this holds only if the list is like others that hearsay has "
          "seen.");
    return;
  }
  const auto rate = [&](const std::string& kind, const char* pairs) {
    return model.value(kind + "_measured", true)
               ? fmt::format("yes to {:.1f}% of {}", 100 * model.at(kind + "_yes").get<double>(),
                             pairs)
               : fmt::format("nothing about {}", pairs);
  };
  lines.push_back(fmt::format("The oracle, which answered the questions, said {} and {}.",
                              rate("same", "pairs within a cluster"),
                              rate("different", "other pairs")));
  if (!model.value("fits", true))
    lines.emplace_back(
        "It repeats its errors in ways that the run could not allow for, so more may be "
        "misplaced.");
  if (const double unclear = model.value("unclear_share", 0.0); unclear > 0)
    lines.push_back(fmt::format(
        "About {:.1f}% of the items are unclear to it, and were asked about more often.",
        100 * unclear));
}

void add_checks(const Json& summary, Lines& lines) {
  if (summary.contains("audit")) {
    const Json& audit = summary["audit"];
    const std::uint64_t at_most = audit.at("misplaced_at_most");
    const std::uint64_t placed =
        summary.at("items").get<std::uint64_t>() - summary.at("unresolved").get<std::uint64_t>();
    const std::string where =
        summary.value("method", "") == "guided" ? " in the large clusters" : "";
    lines.push_back(
        fmt::format("As a check, {}{} were asked about afresh, and {} proved wrong. {}",
                    counted(audit.at("items"), "item"), where, with_commas(audit.at("failed")),
                    at_most >= audit.value("among", placed)
                        ? "Those are too few to rule anything out."
                        : fmt::format("That rules out more than {} misplaced{}, but not a mistake "
                                      "that the oracle makes about every pair.",
                                      with_commas(at_most), where)));
  }
  if (summary.contains("score")) {
    const Json& score = summary["score"];
    lines.push_back(
        fmt::format("Against the known truth{}, {} misplaced (adjusted Rand index {:.3f}).",
                    score.contains("scored") ? " of " + counted(score["scored"], "item") : "",
                    counted(score.at("misplaced"), "item"), score.at("ari").get<double>()));
  }
  if (summary.contains("disagreements"))
    lines.push_back(fmt::format("The result contradicts {}.",
                                counted(summary["disagreements"], "recorded pair")));
}

std::string trust(const Json& summary) {
  if (summary.at("unresolved") == summary.at("items"))
    return "<p><b>Trust.</b> No item could be placed, so there is nothing to trust yet.</p>";
  const double expected = summary.at("expected_misplaced");
  std::string out = fmt::format(
      "<p><b>Trust.</b> By the run's own estimate, {} in the wrong cluster.</p><ul>",
      expected < 0.1 ? "probably no item is"
      : expected < 1.5
          ? "at most about one item is"
          : fmt::format("about {} items ({:.2g}%) are", about(expected),
                        std::min(99.0, 100 * expected / summary.at("items").get<double>())));
  Lines lines;
  add_doubts(summary, lines);
  add_oracle(summary, lines);
  add_checks(summary, lines);
  for (const std::string& line : lines) out += "<li>" + line + "</li>";
  return out + "</ul>";
}

}  // namespace

std::string verdict_section(const Path& folder, const Json& summary) {
  const std::uint64_t items = summary.at("items");
  const std::uint64_t unresolved = summary.at("unresolved");
  const std::uint64_t queries = summary.at("queries");
  const std::uint64_t all = summary.at("clusters");
  const std::uint64_t clusters = summary.at("options").at("k").is_null() ? all - unresolved : all;
  const std::string status = summary.at("status");
  const std::string found =
      status == "waiting"   ? "The run is waiting for answers: fill in questions.csv, save it as "
                              "answers.csv and run the same command. "
      : status == "stopped" ? "The run was stopped early, and this is its best result so far: run "
                              "the same command again. "
      : status == "budget"  ? "The run used up its queries or rounds. "
                            : "The run is complete. ";
  std::string out = fmt::format("<h1>{} among {}</h1>\n<div class=verdict>",
                                clusters == 0 ? "No clusters found" : counted(clusters, "cluster"),
                                counted(items, "item"));
  out += fmt::format("<p><b>Found.</b> {}{}</p>", found,
                     unresolved == 0 ? "Every item was placed."
                                     : counted(unresolved, "item") + " joined no cluster.");
  if (const Json changes = summary.value("changes", Json()); !changes.is_null())
    out += fmt::format(
        "<p><b>Changes.</b> Since the earlier run, {} new, {} edited and {} deleted.</p>",
        with_commas(changes.at("new")), with_commas(changes.at("edited")),
        with_commas(changes.at("deleted")));
  const std::string measure = measured(folder);
  out += measure + trust(summary);
  if (measure.empty())
    out +=
        "<p>To check that against a judge that you trust, run <code>hearsay measure</code> on this "
        "folder.</p>";
  out += fmt::format(
      "<p><b>Cost.</b> {}, {:.1f} per item, in {}{}; {:.2f} seconds.</p></div>\n",
      counted(queries, "question"), real(queries) / real(items),
      counted(summary.at("rounds"), "round"),
      summary.contains("expert")
          ? "; " + counted(summary["expert"].at("queries"), "question") + " to the expert"
          : "",
      summary.at("seconds").get<double>());
  for (const Json& warning : summary.at("warnings")) {
    out += fmt::format("<p class=warning><b>Warning:</b> {}.</p>\n",
                       html::escape(warning.get<std::string>()));
  }
  return out;
}

}  // namespace hearsay
