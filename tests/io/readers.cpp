// Files as people have them give the clean file's result, or a message with cause and line.
#include <fmt/format.h>

#include <algorithm>

#include "io/cells.hpp"
#include "io/items.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "sandbox.hpp"

using namespace hearsay;
using namespace std::string_literals;

namespace {

/// The table as "a b answer" for each pair.
std::string digest(const std::string& path, const TableFormat& format = {}) {
  Ids ids;
  std::string text;
  for (const auto& [a, b, answer] : read_table(path, format, ids, true).pairs) {
    text += fmt::format("{} {} {};", ids.name(a), ids.name(b), "01?"[static_cast<int>(answer)]);
  }
  return text;
}

std::string table(const std::string& content, const TableFormat& format = {}) {
  return digest(Sandbox().write("t", content), format);
}

std::vector<std::string> items(const std::string& content) {
  const Ids ids = read_items({InputFile{Sandbox().write("t", content)}}).ids;
  std::vector<std::string> names;
  for (Item item = 0; item < ids.size(); ++item) names.push_back(ids.name(item));
  return names;
}

}  // namespace

TEST_CASE("every layout gives the same table") {
  for (const char* content : {
           "a,b,answer\n1,2,1\n1,3,0\n2,3,0\n",
           "1,2,yes\n1,3,No\n2,3,NO",
           "1\t2\ttrue\r\n1\t3\tfalse\r\n2\t3\tFALSE\r\n",
           "1,2,1\r1,3,0\r2,3,0\r",
           "  1   2 same\n1 3\tdifferent\n\n2 3 different\n",
           "\xef\xbb\xbf\"left\",\"right\",\"match\"\n\"1\",\"2\",\"1\"\n,,\n1, 3 ,0\n2,3,0\n",
           "Crowd run, week 3\n\nitem a;item b;answer\n1;2;1,0\n1;3;0,0\n2;3;0\n",
           "Crowd run\n1,2,1\n1,3,0\n2,3,0\n",
           "sep=|\nfoo|bar|baz\n1|2|1\n1|3|0\n2|3|0\n",
           ",a,b,answer\n0,1,2,1\n1,1,3,0\n2,2,3,0\n",
           "answer,worker,a,b\n1,w,1,2\n0,w,1,3\n0,w,2,3\n",
           "a,b,answer\n1,2,1\na,b,answer\n1,3,0\n# the last\n2,3,0\n",
           "# FromNodeId\tToNodeId\tSign\n1\t2\t1\n1\t3\t-1\n2\t3\t-1\n",
           "1,2,10,1407470400\n1,3,-3,1407470400\n2,3,-1,1407470400\n",
           "% asym signed\n% 3 3 3\n1 2 +1\n1 3 -1\n2 3 -1\n",
           "%%MatrixMarket matrix coordinate integer symmetric\n% c\n3 3 3\n2 1 1\n3 1 -1\n3 2 "
           "-1\n",
       }) {
    INFO(std::string(content));
    CHECK(table(content) == "1 2 1;1 3 0;2 3 0;");
  }
}

TEST_CASE("every encoding gives the same ids") {
  Sandbox box;
  box.write("utf8", "a,b,answer\nZo\xc3\xab,\xe2\x82\xac,1\n");
  box.ok(
      "for to in UTF-16 UTF-16BE WINDOWS-1252; do iconv -f UTF-8 -t $to utf8 >$to; done; gzip "
      "<UTF-16 >gz");
  const std::string read = "Zo\xc3\xab \xe2\x82\xac 1;";
  for (const char* name : {"utf8", "UTF-16", "gz"}) CHECK(digest(box.path(name)) == read);
  for (const char* name : {"UTF-16BE", "WINDOWS-1252"}) {
    CHECK_THROWS_WITH_AS(digest(box.path(name)), Has("--encoding"), InputError);
    for (const char* file : {name, "utf8", "UTF-16"})
      CHECK(read_text(box.path(file), name).content == box.read("utf8"));
  }
  box.ok("head -c 30 gz >cut");
  CHECK_THROWS_WITH_AS(digest(box.path("cut")), Has("cut short"), InputError);
}

TEST_CASE("rows are votes on a pair, and 0 is neutral among signed values") {
  CHECK(table("x,y,1\ny,x,0\nx,y,1\nx,z,1\nz,x,0\nx,x,1\n") == "x y 1;x z ?;");
  CHECK(table("x y 0\nx z -2\ny z 5\n") == "x y ?;x z 0;y z 1;");
  CHECK(table("007,7,1\n7,7.0,?\n", {{.numeric_ids = false}}) == "007 7 1;7 7.0 ?;");
}

TEST_CASE("columns are picked by name or position, and scores by a threshold") {
  const std::string content = "p;q;r;s\n0,9;x;y;0\n0,2;x;z;1\n";
  CHECK(table(content, {{{"q", "R", "p"}}, 0.5}) == "x y 1;x z 0;");
  CHECK(table(content, {{{"2", "3", "4"}}}) == "x y 0;x z 1;");
  CHECK_THROWS_WITH_AS(table(content, {{{"q", "r", "t"}}}), Has("one of: p, q, r, s"), InputError);
}

TEST_CASE("what is broken or ambiguous is refused with cause and line") {
  const auto refused = [](const std::string& content, const char* part) {
    CHECK_THROWS_WITH_AS(table(content), Has(part), InputError);
  };
  refused("x,y,1\n\nx,z,maybe\n", "line 3: 'maybe' is not an answer");
  refused("x,y,1\nx,w,1\nx,z\n", "line 3: this row has no answer");
  refused("x,y\nx,w,1\nx,z,1\n", "line 1: this row has no answer");
  refused("x,y,1\nx,w,1\nx,z,z,1\n", "line 3: this row has 4 cells");
  refused("x,y,1\n,z,1\n", "line 2: the first item is empty");
  refused("x,y,1\n\"x,z,1\n", "line 2: a quotation mark is never closed");
  refused("x,y,yse\nx,z,1\ny,z,1\n", "looks like a header");
  refused("a,b,answer\nx,y,\nx,z,\n", "empty in every row");
  refused("x,\xc3\xa9,1\nx,\xe9,1\n", "line 2 is not UTF-8");
  refused("x,\xe9,1\nx,\xc3\xa9,1\n", "line 1 is not UTF-8");
  refused("x,y,1\nx,z\0,1\n"s, "line 2 holds a zero byte");
  refused("PK\x03\x04....", "damaged or cut short");
  refused("x,y,1\n" + std::string(2 << 20, 'x'), "line 2 is longer than the limit");
  refused("%%MatrixMarket matrix coordinate integer general\n4 4 6\n2 1 1\n", "cut short");
  refused("%%MatrixMarket matrix coordinate integer general\n3 3 1\n9 0 1\n",
          "not one of the items");
  refused("%%MatrixMarket matrix array real general\n2 2\n1\n", "coordinate form");
}

TEST_CASE("lists of items keep their text, and refuse duplicates") {
  using Names = std::vector<std::string>;
  CHECK(items("007\n7\nNew York\n") == Names{"007", "7", "New York"});
  CHECK(items("text,id\n\"two\nlines\",x\nshort,y\n") == Names{"x", "y"});
  CHECK_THROWS_WITH_AS(items("id\nx\ny\nx\n"), Has("line 4: the id 'x' is a duplicate"),
                       InputError);
}

TEST_CASE("only a whole line of sep= and one character names the separator") {
  using Names = std::vector<std::string>;
  CHECK(table("sep=:\r\nx:y:1\r\n") == "x y 1;");
  CHECK(items("sep=\xc3\xab\nZo\xc3\xa9\n") == Names{"sep=\xc3\xab", "Zo\xc3\xa9"});
  CHECK(items("sep=art\nbar\n") == Names{"sep=art", "bar"});
}

TEST_CASE("any id is written so that it stays text, and is read back as given") {
  const std::vector<std::string> ids{"=1+1",     "@SUM(A1)", "+49",        "-x",         "-5",
                                     "'=quoted", "'plain",   "a,b",        "say \"hi\"", " padded ",
                                     "#tag",     "% x",      "two\nlines", "\t=1",       "a;b"};
  std::string text = "item,cluster\n";
  for (const std::string& id : ids) {
    append_cell(text, id);
    text += ",0\n";
  }
  CHECK(text.starts_with("item,cluster\n'=1+1,0\n'@SUM(A1),0\n'+49,0\n'-x,0\n-5,0\n"));
  CHECK(items(text) == ids);
}

TEST_CASE("a table of many parts reads as its rows do, wherever its quoted cells fall") {
  // Long notes over many lines, which look like rows, lie across some of the cuts.
  std::string note = "\"";
  for (int line = 0; line < 3000; ++line) note += "x,\"\"y\"\",0\n";
  note += '"';
  const auto id = [](Item i) {
    return (i % 3 == 0 ? "" : i % 3 == 1 ? "0" : "a-long-id-") + std::to_string(i);
  };
  constexpr Item rows = 50000;
  std::string text = "a,b,answer,note\n";
  for (Item i = 0; i < rows; ++i)
    text += id(i) + ',' + id(i + 1) + (i % 7 == 0 ? ",0," : ",1,") + (i % 1000 == 0 ? note : "n") +
            '\n';
  Sandbox box;
  Ids ids;
  const Table table = read_table(box.write("t.csv", text), {}, ids, true);
  REQUIRE(table.pairs.size() == rows);
  std::size_t right = 0;
  for (Item i = 0; i < rows; ++i) {
    const auto [a, b, answer] = table.pairs[i];
    right += a == i && b == i + 1 && ids.name(i) == id(i) && (answer == Answer::no) == (i % 7 == 0)
                 ? 1U
                 : 0U;
  }
  CHECK(right == rows);
  const std::string line = "line " + std::to_string(std::ranges::count(text, '\n') + 1) + ':';
  CHECK_THROWS_WITH_AS(read_table(box.write("bad.csv", text + "1,2,perhaps,n\n"), {}, ids, true),
                       doctest::Contains(line.c_str()), InputError);
}
