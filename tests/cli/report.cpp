// report.html, as a file and in a browser.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

void solve_with_markup_ids(Sandbox& box) {
  box.write("truth.csv",
            "item,cluster\n<script>alert(1)</script>,0\n<img src=x onerror=alert(2)>,1\n&amp;,0\n");
  box.ok(
      "seq 300 | awk '{ print $1 \",\" $1 % 2 }' >>truth.csv; hearsay solve --planted "
      "truth=truth.csv,error=0.1 --out run");
}

void solve_with_markup_records(Sandbox& box) {
  box.ok(
      R"(seq 200 | awk '{ k = $1 % 70; print $1 ",<img src=x onerror=alert(" k ")></table> item" k "x" k " &amp; </bdi> " $1 "," k }' |
    sed 1iid,text,cluster >items.csv
    hearsay solve --planted truth=items.csv,error=0.1 --items items.csv --text text --out run)");
}

Ran open_in_browser(Sandbox& box) {
  return box.ok(R"(((EUID == 0)) && as_root=--no-sandbox
    timeout 60 chromium $as_root --headless --disable-gpu --disable-quic --no-first-run --disable-sync \
      --disable-background-networking --disable-component-update --user-data-dir="$PWD/profile" \
      --enable-logging=stderr --dump-dom "file://$PWD/run/report.html")");
}

}  // namespace

TEST_CASE("the report opens with the verdict, and can be made again") {
  Sandbox box;
  solve_with_markup_ids(box);
  const std::string page = box.read("run/report.html");
  CHECK(page == Has("<h1>2 clusters among 303 items</h1>"));
  for (const char* part : {"Sampled answers", "Yes-rates", "all pairs", "Least certain"})
    CHECK(page == Has(part));
  for (const char* part : {"<script", "<img", "http:", "https:"})
    CHECK(page.find(part) == std::string::npos);
  box.ok("hearsay solve --planted n=30000,k=4,error=0.1 --out long");
  CHECK(box.read("long/report.html") == Has("Spectrum"));  // of a sample that was asked in full
  box.ok("rm run/report.html; hearsay report run");
  CHECK((box.read("run/report.html") == page));
  CHECK(box.expect(2, "echo '{' >run/summary.json; hearsay report run").err == Has("summary.json"));
}

TEST_CASE("the report stays small with thousands of clusters and long ids") {
  Sandbox box;
  box.ok(
      R"(seq 0 2 9999 | awk '{ printf "%0900d,%0900d,1\n%0900d,%0900d,0\n", $1, $1 + 1, $1, ($1 + 2) % 10000 }' | hearsay solve --table - --out run)");
  CHECK(box.figure("run", "/clusters") == 5000);
  CHECK(box.read("run/report.html").size() < 300'000);
}

TEST_CASE("a browser shows markup in ids as text, with no console message" *
          doctest::test_suite("system")) {
  Sandbox box;
  solve_with_markup_ids(box);
  const Ran ran = open_in_browser(box);
  CHECK(ran.out == Has("<code>&lt;script&gt;alert(1)&lt;/script&gt;</code>"));
  CHECK(ran.out == Has("<code>&amp;amp;</code>"));
  CHECK(ran.err.find("CONSOLE") == std::string::npos);
}

TEST_CASE(
    "the report of a run with hints shows records, the reasons for their places, and the run's "
    "course") {
  Sandbox box;
  solve_with_markup_records(box);
  const std::string page = box.read("run/report.html");
  for (const char* part :
       {"Largest clusters", "Most doubtful clusters", "Most doubtful pairs", " no; nearest at 0.",
        "misplaced items against answers", "<bdi>&lt;img src=x"})
    CHECK(page == Has(part));
}

TEST_CASE("a browser shows markup in records as text, with no console message" *
          doctest::test_suite("system")) {
  Sandbox box;
  solve_with_markup_records(box);
  const Ran ran = open_in_browser(box);
  CHECK(ran.out == Has("&amp;amp; &lt;/bdi&gt;"));
  CHECK(ran.out.find("<img") == std::string::npos);
  CHECK(ran.err.find("CONSOLE") == std::string::npos);
}
