// Each option of `solve` has its effect, is refused, or draws a warning.
#include <fmt/format.h>

#include <map>

#include "cli/catalogue.hpp"
#include "lists.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

struct Sample {
  std::string value;
  /// Words of a job that reads it without a trace in the result; or of one whose result keeps to it
  /// anyway. "solve" stands for every job.
  std::vector<std::string> served = {};
};

const std::map<std::string, Sample> samples{
    {"planted", {"n=60,k=2"}},
    {"table", {"dense.csv"}},
    {"exec", {"false"}},
    {"plugin", {"none.so"}},
    {"offline", {""}},
    {"items", {"more.csv", {"--candidates"}}},
    {"link", {"more.csv"}},
    {"master", {"more.csv"}},
    {"within", {"text"}},
    {"model", {"missing.json"}},
    {"ask", {""}},
    {"expert", {"false"}},
    {"expert-budget", {"5"}},
    {"link-columns", {"nothing"}},
    {"separator", {"#", {".csv"}}},
    {"scores", {"distances"}},
    {"n", {"300"}},
    {"threshold", {"2", {"--exec"}}},  // that oracle answers in words
    {"candidates", {"few.csv"}},
    {"one-to-one", {""}},
    {"certain", {"wrong.csv"}},
    {"known", {"lies.csv"}},
    {"extend", {"old"}},
    {"truth", {"truth.csv", {"truth="}}},
    {"text", {"id"}},
    {"vectors", {"vectors.csv"}},
    {"similar", {"few.csv"}},
    {"columns", {"nothing"}},
    {"header", {"no"}},
    {"vectors-columns", {"nothing"}},
    {"similar-columns", {"nothing"}},
    {"items-columns", {"nothing"}},
    {"candidates-columns", {"nothing"}},
    {"known-columns", {"nothing"}},
    {"certain-columns", {"nothing"}},
    {"answers-columns", {"nothing"}},
    {"truth-columns", {"nothing"}},
    {"encoding", {"UTF-16", {".csv"}}},
    {"comments", {"no", {".csv"}}},
    {"ids", {"numbers", {".csv"}}},
    {"zero", {"neutral", {"--known", "sparse.csv"}}},
    {"k", {"2"}},
    {"error-rate", {"0.45"}},
    {"expected-errors", {"50", {"--budget", "--rounds", "few.csv"}}},
    {"worth", {"1"}},
    {"algorithm", {"larsen"}},
    {"objective", {"disagreements"}},
    {"budget", {"50"}},
    {"rounds", {"1", {"--table"}}},
    {"seed", {"2", {"solve"}}},
    {"balance", {"0.3"}},
    {"eta", {"0.2"}},
    {"partition", {"vu"}},
    {"workers", {"2", {"--exec"}}},
    {"batch-size", {"500", {"--exec"}}},
    {"timeout", {"100", {"--exec"}}},
    {"restarts", {"1", {"--exec"}}},
    {"pass-columns", {"", {"--items"}}},
    {"plugin-arg", {"x"}},
    {"same-oracle", {"", {"--exec"}}},
    {"same-records", {"", {"--exec", "--extend"}}},
    {"no-hints", {"", {".csv"}}},
    {"quotes", {"no", {".csv"}}},
    {"fresh", {"", {"solve"}}},
    {"no-journal", {"", {"--exec"}}},
    {"trust-unanswered", {"", {"--exec"}}},
    {"raw-ids", {"", {"solve"}}},
    {"threads", {"2", {"solve"}}},
    {"block-size", {"256", {"solve"}}},
    {"max-time", {"1h", {"solve"}}}};

void write_inputs(Sandbox& box) {
  const Records list(std::vector<std::size_t>(5, 24), 0);
  const std::vector<Cluster>& truth = list.spec.labels;
  std::map<std::string, std::string> files{{"truth", "item,cluster\n"}, {"items", "id,text\n"},
                                           {"vectors", "id,x,y,z\n"},   {"dense", "a,b,answer\n"},
                                           {"sparse", "a,b,p\n"},       {"few", "a,b,score\n"},
                                           {"lies", "a,b,answer\n"},    {"wrong", "a,b,answer\n"}};
  for (Item a = 0; a < truth.size(); ++a) {
    files["truth"] += fmt::format("{},{}\n", a, truth[a]);
    files["items"] += fmt::format("{},{}\n", a, list.texts[a]);
    files["vectors"] += fmt::format("{},{},{},{}\n", a, truth[a], truth[a] % 2, a % 3);
    for (Item b = 0; b < a; ++b) {
      const bool same = truth[a] == truth[b];
      files["dense"] += fmt::format("{},{},{:d}\n", a, b, says_yes(a, b, same ? 0.9 : 0.1));
      if (b == 0) files["lies"] += fmt::format("{},0,{:d}\n", a, !same);
      if (b == 0 && a == 1) files["wrong"] += fmt::format("1,0,{:d}\n", !same);
      if (!says_yes(a, b, same ? 0.4 : 0.002, 1)) continue;
      for (const char* name : {"sparse", "few"})
        files[name] += fmt::format("{},{},{}\n", a, b, same ? 0.9 : 0.1);
    }
  }
  files["more"] = files["items"] + "500,new\n";
  for (const auto& [name, text] : files) box.write(name + ".csv", text);
  box.ok("hearsay solve --planted truth=truth.csv --out old");
}

}  // namespace

TEST_CASE("over drawn mixes, each option has its effect, is refused, or draws a warning") {
  const std::array<std::string, 6> jobs{
      "--planted n=400,k=3,error=0.1",
      "--planted truth=truth.csv,error=0.1 --items items.csv --text text",
      "--planted truth=truth.csv,error=0.1 --candidates few.csv",
      "--table dense.csv",
      "--table sparse.csv",
      "--items items.csv --exec \"$ORACLE\""};
  const std::array<std::string, 6> extras{"",     "",         "--certain wrong.csv",
                                          "-k 4", "--seed 7", "--budget 100000"};
  Sandbox box;
  write_inputs(box);
  const auto run = [&](const std::string& words) {
    return box.run("rm -rf run; hearsay solve --quiet --out run " + words +
                   " | grep -v ^Time && cat run/clusters.csv");
  };
  Random random(shifted(1), Purpose::refine);
  for (const OptionSpec& option : solve_options()) {
    if (option.name == "out" || option.name == "quiet" || option.name == "mpi") continue;
    REQUIRE_MESSAGE(samples.contains(std::string(option.name)), "give this test a value for ",
                    option.flag());
    const Sample& sample = samples.at(std::string(option.name));
    for (int draw = 0; draw < 4; ++draw) {
      const std::string job =
          jobs[random.below(jobs.size())] + ' ' + extras[random.below(extras.size())];
      const auto mentions = [&](const std::string& word) {
        return word == "solve" || job.find(word) != std::string::npos;
      };
      if (mentions(option.flag() + ' ')) continue;
      INFO(job, " with ", option.flag());
      const Ran with = run(job + ' ' + option.flag() + ' ' + sample.value);
      const bool told = with.err.find(option.flag()) != std::string::npos ||
                        with.err.find("error: ") != std::string::npos;
      CHECK((told || std::ranges::any_of(sample.served, mentions) || with.out != run(job).out));
    }
  }
}

TEST_CASE("the summary names the method, and says why it ran") {
  Sandbox box;
  write_inputs(box);
  for (const auto& [job, method] :
       {std::pair<std::string, std::string>("--planted n=400,k=3", "blind"),
        {"--planted truth=truth.csv --items items.csv --text text", "guided"},
        {"--table sparse.csv", "recorded"},
        {"--table sparse.csv --budget 300", "guided"},
        {"--table dense.csv", "local-search"},
        {"--planted n=400,k=2 --algorithm larsen --error-rate 0.1", "larsen"}}) {
    const Ran ran = box.ok(fmt::format("hearsay solve {} --out run", job));
    CHECK(box.json("run/summary.json", "/method") == method);
    CHECK(ran.out == Has(fmt::format("Method     {}, since {}\n", method,
                                     box.json("run/summary.json", "/method_reason"))
                             .c_str()));
  }
}
