#include "cli/common_options.hpp"

namespace hearsay {
namespace {

constexpr std::string_view have = "What you have", answers = "Who answers (nobody, by default)",
                           want = "What you want", running = "Running";

constexpr CommonOption with_items{"items", have, "A table of records, or a list of ids"},
    with_text{"text", have, "The columns to compare. Default: chosen for you"},
    with_vectors{"vectors", have, "Embeddings, a row for each item"},
    with_master{"master", have, "A further table that is free of duplicates"},
    with_within{"within", have, "Columns in which duplicates must agree"},
    with_model{"model", have, "The model.json of a run on a similar list"},
    with_certain{"certain", have, "Your corrections: rows of a, b, answer"},
    by_person{"ask", answers, "You, one key a pair"},
    by_program{"exec", answers, "Your program: a pair a line in, 1 or 0 out"},
    by_crowd{"offline", answers, "A crowd: questions.csv out, answers.csv in"},
    by_expert{"expert", answers, "A dearer program, for the pairs that count most"},
    want_budget{"budget", want, "At most Q questions"},
    want_folder{"out", want, "The folder for the results"},
    run_threads{"threads", running, "Default: all the cores that you were given"},
    run_workers{"workers", running, "Copies of the --exec program. Default: 1"};

}  // namespace

std::vector<CommonOption> common_for_tables(bool are_linked) {
  std::vector<CommonOption> common{with_text, with_within, with_certain};
  if (are_linked) {
    common.insert(common.end(), {with_master, {"one-to-one", have, "No table has duplicates"}});
  } else {
    common.insert(common.end(), {with_model, {"encoding", have, "If not UTF-8, such as CP1252"}});
  }
  common.insert(common.end(), {by_person, by_program, by_crowd, by_expert, want_budget, want_folder,
                               run_threads, run_workers});
  return common;
}

std::vector<CommonOption> common_for_solve() {
  return {with_items,
          {"n", have, "Or just the number of items"},
          {"text", have, "The columns to compare"},
          with_vectors,
          {"link", have, "A further table of records"},
          with_master,
          with_model,
          with_certain,
          by_program,
          {"pass-columns", answers, "Send it the records' cells with their ids"},
          {"plugin", answers, "Your shared library"},
          by_person,
          by_crowd,
          {"table", answers, "Recorded answers: rows of a, b, answer"},
          by_expert,
          {"planted", answers, "A simulation, as in n=1000000,k=10,error=0.2"},
          want_budget,
          {"expected-errors", want, "At most X misplaced items, in expectation"},
          {"k", want, "At most K clusters"},
          want_folder,
          run_threads,
          run_workers,
          {"max-time", running, "Stop then; the same command continues"},
          {"mpi", running, "Share the run among the ranks of mpirun or srun"}};
}

std::vector<CommonOption> common_for_tune() {
  return {with_items,
          with_text,
          with_vectors,
          {"planted", have, "A simulation, as in n=1000000,k=10,error=0.2"},
          {"exec", have, "Your program, which is not asked"},
          {"threads", running, "The most to try"},
          run_workers,
          {"out", running, "A folder for the trials and their report"}};
}

std::vector<CommonOption> common_for_plan() {
  return {with_items,
          with_text,
          with_vectors,
          {"n", have, "Or just the number of items"},
          {"k", have, "And the number of clusters"},
          {"error-rate", have, "The share of wrong answers"},
          {"price", have, "The price of one question"},
          run_workers,
          want_budget,
          {"rounds", want, "At most R rounds of questions"},
          {"json", want, "JSON instead of a table"}};
}

}  // namespace hearsay
