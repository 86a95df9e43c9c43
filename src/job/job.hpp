// A solve job: what is wanted, in types, and its input files once they are read.
#pragma once

#include <array>
#include <map>

#include "core/planted.hpp"
#include "io/items.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "job/extension.hpp"
#include "oracle/function.hpp"
#include "oracle/person.hpp"
#include "oracle/plugin.hpp"
#include "oracle/process.hpp"
#include "solver/solve.hpp"
#include "support/numbers.hpp"

namespace hearsay {

/// In the order of `Algorithm`.
inline constexpr std::array<std::string_view, 6> algorithm_names{
    "adaptive",      "peng-zhang",          "peng-zhang-balanced",
    "mazumdar-saha", "mazumdar-saha-exact", "larsen"};
inline constexpr std::array<std::string_view, 3> objective_names{"likelihood", "disagreements",
                                                                 "weighted"};

enum class Source { planted, table, exec, plugin, offline, python, ask, none };
inline constexpr std::array<std::string_view, 8> source_names{"planted", "table",  "exec", "plugin",
                                                              "offline", "python", "ask",  "none"};

/// A second oracle, which answers after the first.
struct ExpertSpec {
  Source source = Source::none;  ///< or exec, python or ask
  std::string name = {};         ///< its command, or its function's
  FunctionOptions function = {};
  std::optional<std::uint64_t> budget = {};

  explicit operator bool() const { return source != Source::none; }
};

/// Within the run folder: those that keep the expert's answers, and a measure's.
inline constexpr const char* expert_folder = "expert";
inline constexpr const char* measure_folder = "measure";

/// The fields are the options of `hearsay solve`.
struct JobSpec {
  Source source = Source::planted;
  Options options = {};  ///< without the lists, which come from files

  PlantedSpec planted = {};
  InputFile planted_truth = {};  ///< gives the items and labels; planted.n is then 0 or their count
  InputFile table = {};
  std::optional<double> threshold = {};
  Zero zero = Zero::unsaid;
  Layout answers = {};  ///< of an offline run's answers.csv
  ProcessOptions exec = {};
  PluginOptions plugin = {};
  FunctionOptions function = {};
  Desk desk = {};
  ExpertSpec expert = {};

  InputFile items = {};
  std::vector<InputFile> links = {};  ///< those of --link, and then those of --master
  std::size_t masters = 0;
  std::vector<std::string> within = {};
  std::uint64_t n = 0;  ///< numbered items instead
  bool pass_columns = false;
  /// As `dedupe` and `link` do, it chooses the ids and the columns, and gives the rows back.
  bool gives_rows = false;
  bool has_workbook = false;    ///< among the records' files, once they are read
  bool ids_are_places = false;  ///< the items' file has ids, but they only number its rows
  /// From Python: a hash of each item, if the file does not show it; and the hash of them all that
  /// a journal of version 2 holds.
  std::vector<std::uint64_t> item_hashes = {};
  std::uint64_t content = 0;
  InputFile candidates = {}, known = {}, certain = {}, truth = {};
  InputFile vectors = {}, similar = {}, model = {};
  Path extend = {};

  Path out = {};
  bool wants_typical = false;  ///< for each item, beside the files
  bool same_oracle = false, same_records = false, no_hints = false, fresh = false, raw_ids = false,
       no_journal = false, trust_unanswered = false;
  /// The options as the user wrote them, for summary.json.
  std::map<std::string, std::string> as_written = {};
  std::vector<std::string> warnings = {};  ///< about those options

  /// Whether that kind of oracle is given the records' cells.
  [[nodiscard]] bool sends_cells(Source to) const;
  /// Of the items, and those linked with them.
  [[nodiscard]] std::vector<InputFile> record_files() const;
  /// Those that are given or not.
  template <class Spec>
  static auto files_of(Spec& spec) {
    std::vector files{&spec.planted_truth, &spec.table,   &spec.items, &spec.candidates,
                      &spec.known,         &spec.certain, &spec.truth, &spec.vectors,
                      &spec.similar,       &spec.model};
    for (auto& link : spec.links) files.push_back(&link);
    return files;
  }
  /// The paths of those that are on a disk.
  [[nodiscard]] std::vector<Path> inputs() const;
  [[nodiscard]] bool reads(const Path& path) const;
};

struct Job {
  /// Reads and checks everything, and writes nothing.
  Job(JobSpec wanted, Team& team, const Host& host);
  /// The expert's part of the `first`, into which it points. It has a folder within that one's.
  Job(const Job& first, bool fresh);
  Job(const Job&) = delete;
  Job& operator=(const Job&) = delete;

  [[nodiscard]] std::uint64_t n() const { return items.ids.size(); }
  void add_votes(const Poll& more);
  [[nodiscard]] bool paid() const {
    return spec.source != Source::planted && spec.source != Source::table &&
           spec.source != Source::none;
  }

  /// The same for the pairs of the current round that test the same two groups. Without groups, it
  /// is the same for one item's questions.
  [[nodiscard]] std::uint64_t test_of(Item a, Item b) const {
    return context.groups.empty() || context.groups[a] == alone
               ? a
               : pair_key(context.groups[a], context.groups[b]);
  }

  JobSpec spec;
  Options options;  ///< its spans point into the members below, as does `context`
  Context context;
  ItemList items;
  RecordTable experts_cells;  ///< in the place of `items.passed`
  std::vector<AnsweredPair> table, known, certain;
  std::vector<float> scores;  ///< of the candidates
  std::vector<Pair> candidates;
  Poll poll;                        ///< the votes of all its files
  std::vector<AnsweredPair> bound;  ///< the certain answers, and the pairs whose cost is infinite
  PairList similar;
  FittedModel model;
  std::vector<std::string> ignored;  ///< the columns that were found to be of no use
  Sitting sitting;
  std::vector<Cluster> truth, groups;
  std::optional<Extension> extension;
  /// The records that the output folder knows, and what has become of them if they have changed.
  std::optional<KeptRecords> kept;
  std::optional<Succession> succession;
  std::vector<std::string> warnings = spec.warnings;

 private:
  void load(const Host& host);
};

}  // namespace hearsay
