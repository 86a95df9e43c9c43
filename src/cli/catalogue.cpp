#include "cli/catalogue.hpp"

#include <algorithm>

#include "cli/common_options.hpp"

namespace hearsay {
namespace {

constexpr std::string_view a_file =
    "table items candidates known certain truth vectors similar offline";
constexpr std::string_view a_program = "exec plugin python";

constexpr OptionSpec threads{"threads", "T", "Running",
                             "Threads to use. Default: the least of the affinity mask, the cgroup "
                             "quota and Slurm's allocation"};
constexpr OptionSpec quiet{"quiet", "", "Running", "No progress or notices"};
constexpr OptionSpec raw_ids{
    "raw-ids", "", "Output",
    "Write ids that look like spreadsheet formulas without a protecting apostrophe"};
constexpr OptionSpec expected_errors{
    "expected-errors", "X", "Solver",
    "Misplaced items to tolerate over the whole run, in expectation. Default: 0.01, or with hints "
    "what is worth asking"};

constexpr OptionSpec truth_columns{"truth-columns", "LIST", "Reading files",
                                   "Columns of the truth (item,cluster)", "truth"};
constexpr OptionSpec encoding{"encoding", "NAME", "Reading files",
                              "Of files that are not UTF-8, such as CP1252", a_file};
constexpr OptionSpec comments{
    "comments", "yes|no", "Reading files",
    "Whether to skip doubtful lines: those that begin with # or %, units, totals and footers",
    a_file};
constexpr OptionSpec quotes{"quotes", "yes|no", "Reading files",
                            "Whether quotation marks enclose cells, or are text. Default: detected",
                            a_file};
constexpr OptionSpec ids{"ids", "text|numbers|rows", "Reading files",
                         "As numbers, 2.0 and 2 are one id. With rows, the items have no ids and "
                         "are numbered from 0. Default: text",
                         a_file};
constexpr OptionSpec separator{
    "separator", "CHAR", "Reading files",
    "Between the cells of files in which it is not detected, such as # or tab", a_file};

}  // namespace

const std::vector<OptionSpec>& solve_options() {
  static const std::vector<OptionSpec> all{
      {"table", "FILE", "Oracle (choose one)",
       "Recorded answers or a signed network: rows of a, b, answer; - for standard input"},
      {"exec", "COMMAND", "Oracle (choose one)",
       "Your program: it reads lines 'a<TAB>b' and writes 1, 0, ? or a score such as 0.83 for "
       "each"},
      {"plugin", "LIB", "Oracle (choose one)",
       "Your shared library, built against hearsay/plugin.h"},
      {"offline", "", "Oracle (choose one)",
       "Write questions.csv, and read answers.csv on the next run"},
      {"ask", "", "Oracle (choose one)",
       "Answer the questions yourself, one key each, until you have enough. Beside another oracle, "
       "you are its expert"},
      {"planted", "SPEC", "Oracle (choose one)",
       "Simulate, as in n=1000000,k=10,error=0.2. More keys: miss, false, zipf, strays, silent, "
       "truth, seed"},
      {"expert", "COMMAND", "Expert",
       "A second oracle, dearer and better, that speaks as --exec does. It gets the pairs where it "
       "counts most"},
      {"expert-budget", "Q", "Expert", "Never ask the expert more than Q pairs", "expert ask"},
      {"items", "FILE", "Input", "The items' ids, one per row, perhaps with more columns",
       "text vectors similar candidates link master within table exec plugin offline python ask "
       "expert none command"},
      {"link", "FILE...", "Input",
       "A further file of records, to link with --items; repeat it for more. The ids become a:id, "
       "b:id and so on",
       "items"},
      {"master", "FILE...", "Input",
       "As --link, for a file that is free of duplicates. Its letter follows those of --link",
       "items"},
      {"within", "COLUMNS", "Input",
       "Join only records that agree in these columns. An empty cell agrees with all", "items"},
      {"n", "N", "Input", "The items are 0 to N-1", "table exec plugin offline python ask none"},
      {"pass-columns", "", "Input",
       "Send the items' other columns with each pair, and show them in the review and the report",
       "items"},
      {"plugin-arg", "TEXT", "Input", "Passed to the plug-in's open function", "plugin"},
      {"threshold", "X", "Input",
       "Turn the oracle's scores, on any scale, into answers: X or more means the same cluster. "
       "Default: they are graded evidence, and the cut is learned",
       "table exec plugin offline python"},
      {"candidates", "FILE", "Input",
       "Ask only the pairs listed here; a third column gives each a score",
       "planted exec plugin offline python ask none"},
      {"one-to-one", "", "Input",
       "The linked files, or the columns a and b, are each free of duplicates"},
      {"certain", "FILE", "Input", "Answers that the result must obey: rows of a, b, answer"},
      {"known", "FILE", "Input", "Answers that you already have: rows of a, b, answer"},
      {"extend", "DIR", "Input",
       "Bring the finished run in DIR up to date with new, edited and deleted items"},
      {"truth", "FILE", "Input", "Score the result against these rows of item, cluster"},
      {"text", "COLUMNS", "Hints (any of them)",
       "Ask first about items whose text in these columns of --items is alike. Default: without "
       "other hints, the columns that hold words",
       "items"},
      {"vectors", "FILE", "Hints (any of them)",
       "The same by embeddings: a .npy file with a row per item, or a table with ids"},
      {"similar", "FILE", "Hints (any of them)",
       "The same by rows of a, b and perhaps a score. Any pair may still be asked"},
      {"model", "FILE", "Hints (any of them)",
       "Start from the model.json of an earlier run on a list like this one"},
      {"no-hints", "", "Solver", "Do not take the items' words as hints", "items"},
      {"columns", "LIST", "Reading files",
       "Columns of the table (a,b,answer), or else of the items (id), by name or by position from "
       "1",
       "table items"},
      {"header", "yes|no", "Reading files", "Whether that file has a header. Default: detected",
       "table items"},
      {"vectors-columns", "LIST", "Reading files", "The id column of --vectors", "vectors"},
      {"similar-columns", "LIST", "Reading files", "Columns of --similar", "similar"},
      {"items-columns", "LIST", "Reading files", "The id column of --items", "items"},
      {"link-columns", "LIST", "Reading files", "The id column of --link and --master",
       "link master"},
      {"candidates-columns", "LIST", "Reading files", "Columns of --candidates", "candidates"},
      {"known-columns", "LIST", "Reading files", "Columns of --known", "known"},
      {"certain-columns", "LIST", "Reading files", "Columns of --certain", "certain"},
      {"answers-columns", "LIST", "Reading files", "Columns of an offline run's answers.csv",
       "offline"},
      truth_columns,
      encoding,
      comments,
      quotes,
      ids,
      separator,
      {"scores", "similarities|distances", "Reading files",
       "Whether higher or lower scores are more alike. Default: by the column's name",
       "table candidates similar"},
      {"zero", "no|neutral", "Reading files",
       "What 0 means beside negative values; with no, those mean no answer. Default: neutral",
       "table known"},
      {"k", "K", "Solver", "At most K clusters come out. Default: found from the answers"},
      {"error-rate", "E", "Solver",
       "The share of wrong answers, below 0.5. The published algorithms need it; the default "
       "measures it, and only warns if this differs"},
      expected_errors,
      {"worth", "Q", "Solver",
       "With hints or candidates: one misplaced item is worth Q questions, so a larger Q buys "
       "more. Default: from 300 to 20000, by the errors that no question can settle"},
      {"algorithm", "NAME", "Solver",
       "adaptive (default), peng-zhang, peng-zhang-balanced, mazumdar-saha, mazumdar-saha-exact or "
       "larsen"},
      {"objective", "NAME", "Solver",
       "likelihood (default), or for correlation clustering disagreements or weighted"},
      {"budget", "Q", "Solver",
       "Never ask more than Q pairs, over all runs in the folder. With 0, or without an oracle, "
       "the hints alone decide"},
      {"rounds", "R", "Solver",
       "Never use more than R rounds of questions. Default: no limit, or 15 with --offline"},
      {"seed", "S", "Solver", "The same seed gives the same clusters.csv. Default: 1"},
      {"balance", "B", "Published algorithms",
       "The paper's b: clusters hold at least B n/k items. Default: 0.5"},
      {"eta", "H", "Published algorithms",
       "The paper's eta: cores are at least 1/2 + H pure. Default: 0.5"},
      {"partition", "NAME", "Published algorithms", "BalPartition by k-means (default) or vu"},
      {"workers", "W", "Your oracle",
       "Copies of the --exec program, and of the expert's. Default: 1", "exec expert"},
      {"batch-size", "B", "Your oracle",
       "The most pairs in one batch. Default: about a second's worth", a_program},
      {"timeout", "TIME", "Your oracle",
       "Restart a program that is silent this long; 0 for never. Default: 300. If given, it also "
       "ends a run whose plug-in hangs",
       "exec plugin expert"},
      {"restarts", "R", "Your oracle",
       "Restarts in a row without a new answer before giving up. Default: 3", "exec expert"},
      {"same-oracle", "", "Your oracle",
       "Keep the folder's answers although the oracle's command or code has changed",
       "exec plugin offline python ask expert"},
      {"same-records", "", "Your oracle",
       "Keep the answers about records whose cells have changed: each id still means the same",
       "exec plugin offline python ask expert extend"},
      {"fresh", "", "Your oracle",
       "Move the folder's last run aside and start again; an unfinished fresh run is continued"},
      {"no-journal", "", "Your oracle", "Keep no journal, for answers that are cheap to ask again",
       a_program},
      {"trust-unanswered", "", "Your oracle", "Do not take a long run of ? for an outage",
       a_program},
      {"out", "DIR", "Output", "The run folder. Default for dedupe and link: as in people-dedupe"},
      raw_ids,
      threads,
      {"block-size", "B", "Running",
       "Items placed together; like the seed, it picks the pairs. Default: 16384"},
      {"max-time", "TIME", "Running",
       "Stop after this long, as 90, 15m, 2h or 1:30:00, and exit with 75"},
      {"mpi", "", "Running", "Share the run among the ranks of mpirun or srun"},
      quiet};
  return all;
}

std::span<const Command> commands() {
  const Argument job{"JOB", "A TOML file of options; the command line wins", false};
  const auto as_for_solve = [](std::string_view name, std::string_view group = "Records") {
    OptionSpec option = *std::ranges::find(solve_options(), name, &OptionSpec::name);
    option.group = group;
    return option;
  };
  static const std::vector<Command> all{
      {"dedupe",
       "Find the duplicates in a table, and give its rows back with a cluster each",
       "hearsay dedupe people.csv --ask",
       {{"FILE", "The records: CSV, JSON, or the first sheet of an xlsx workbook"}},
       solve_options(),
       dedupe_command,
       common_for_tables(false)},
      {"link",
       "Find the rows of several tables that belong together",
       "hearsay link orders.csv --master customers.xlsx",
       {{"FILE...", "The records' files: two or more, with those of --master"}},
       solve_options(),
       link_command,
       common_for_tables(true)},
      {"solve",
       "Cluster items from an oracle's answers, from hints, or from both",
       "hearsay solve --items records.csv --pass-columns --exec ./matcher --out run",
       {job},
       solve_options(),
       solve_command,
       common_for_solve()},
      {"measure",
       "Estimate a run's precision and recall from a sample that an expert or you answer",
       "hearsay measure run --ask",
       {{"RUN", "The run folder"}},
       {{"expert", "COMMAND", "Expert (choose one)", "A program that speaks as --exec does"},
        {"ask", "", "Expert (choose one)", "Answer yourself, until you have enough"},
        {"budget", "Q", "Sample", "The pairs in it. Default: 400"},
        {"seed", "S", "Sample", "The same seed draws the same pairs. Default: 1"},
        {"resample", "", "Sample",
         "Set the last one aside, draw anew, and use none of its answers"},
        as_for_solve("items"),
        as_for_solve("link"),
        as_for_solve("master"),
        as_for_solve("vectors"),
        as_for_solve("similar"),
        as_for_solve("candidates"),
        as_for_solve("pass-columns"),
        as_for_solve("workers", "Running"),
        as_for_solve("timeout", "Running"),
        as_for_solve("same-oracle", "Running"),
        threads,
        quiet,
        {"json", "", "Output", "Print JSON"}},
       measure_command},
      {"score",
       "Compare a clustering with the truth, as JSON",
       "hearsay score run/clusters.csv truth.csv",
       {{"CLUSTERS", "Rows of item, cluster"}, {"TRUTH", "Rows of item, cluster"}},
       {{"columns", "LIST", "Reading files", "Columns of CLUSTERS (item,cluster)"},
        truth_columns,
        encoding,
        comments,
        quotes,
        ids,
        separator},
       score_command},
      {"plan",
       "Estimate questions, rounds, memory and cost, without asking anything",
       "hearsay plan -n 100000 -k 10 --error-rate 0.2 --price 0.001",
       {},
       {{"items", "FILE", "Records",
         "Plan for these records and their hints, in place of -n and -k"},
        as_for_solve("link"),
        as_for_solve("master"),
        as_for_solve("within"),
        as_for_solve("text"),
        as_for_solve("vectors"),
        as_for_solve("similar"),
        as_for_solve("one-to-one"),
        as_for_solve("items-columns"),
        as_for_solve("ids"),
        as_for_solve("separator"),
        as_for_solve("encoding"),
        as_for_solve("comments"),
        as_for_solve("quotes"),
        as_for_solve("header"),
        as_for_solve("link-columns"),
        as_for_solve("vectors-columns"),
        as_for_solve("similar-columns"),
        as_for_solve("scores"),
        as_for_solve("budget"),
        as_for_solve("workers"),
        {"n", "N", "Problem", "The number of items"},
        {"k", "K", "Problem", "The number of clusters, taken to be equal"},
        {"error-rate", "E", "Problem", "The share of wrong answers"},
        {"candidates", "FILE", "Problem", "Plan for this list of pairs, in place of -n and -k"},
        {"hints", "SHARE", "Problem",
         "Plan for hints too: this share of an item's nearest neighbours is in its cluster"},
        {"rounds", "R", "Problem", "The most rounds of questions, as for a crowd"},
        {"price", "P", "Problem", "The price of one question"},
        expected_errors,
        {"json", "", "Output", "Print JSON instead of a table"}},
       plan_command,
       common_for_plan()},
      {"sweep",
       "Run a grid of simulated instances, one CSV row each",
       "hearsay sweep jobs/comparison.toml --out sweep",
       {{"GRID",
         "A TOML file of lists: n, k, error, zipf, algorithm, seeds, expected-errors, budget, "
         "budget-per-item, rounds"}},
       {{"out", "DIR", "Output", "The folder for sweep.csv; rows already there are not run again"},
        {"shard", "I/N", "Running", "Run only part I of N, for job arrays"},
        threads,
        quiet},
       sweep_command},
      {"tune",
       "Time a job over thread counts and block sizes; paid oracles are simulated",
       "hearsay tune --planted n=10000000,k=10,error=0.2",
       {job},
       solve_options(),
       tune_command,
       common_for_tune()},
      {"answers",
       "Print a run's journal as CSV",
       "hearsay answers run > answers.csv",
       {{"DIR", "The run folder"}},
       {{"salvage", "", "Input", "Skip damaged records instead of refusing the journal"}, raw_ids},
       answers_command},
      {"report",
       "Write a folder's report.html again",
       "hearsay report run",
       {{"DIR", "The folder of a run, a sweep or a tuning"}},
       {},
       report_command}};
  return all;
}

}  // namespace hearsay
