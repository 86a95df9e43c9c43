// What stands around a table, and tables that can be read in two ways.
#include <fmt/format.h>

#include <algorithm>

#include "io/items.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// Twelve rows of a format with a number and two words.
std::string twelve(const std::string& row) {
  std::string text;
  for (char i = 0; i < 12; ++i)
    text += fmt::format(fmt::runtime(row), 101 + i, std::string(4, static_cast<char>('a' + i)),
                        "Norby");
  return text;
}

std::string all_cells(const std::string& content, const Layout& layout = {}) {
  const ItemList list =
      read_items({InputFile{Sandbox().write("t", content), layout}}, {.passed = true});
  std::string text;
  for (Item item = 0; item < list.ids.size(); ++item)
    text += fmt::format("{}={};", list.ids.name(item), list.passed.text(item));
  return text;
}

}  // namespace

TEST_CASE("titles, units, totals and footers leave the records as they are") {
  const std::string rows = twelve("{0},{1},{2},{0}.5\n");
  for (const std::string header : {"id,name,town,weight\n", "Kunde,Wer,Ort,Gewicht\n"}) {
    const std::string clean = all_cells(header + rows);
    REQUIRE(clean.starts_with("101=aaaa"));
    for (const char* title :
         {"Customers\n", "Customers,2024-01-05\n", "Export,of,2024,\n\n", "a,b\nPage,1\n"})
      CHECK(all_cells(title + header + rows) == clean);
    CHECK(all_cells(header + ",,,kg\n" + rows) == clean);
    for (const char* footer :
         {"(12 rows)\n", "Total,,,1284\n", ",,,1284", "Grand total:,12,,1284\r\n\r\n",
          "\n\"All contacts\"\n\"Made on 1/2/2024, by us\"\n", "End of report,,,\n",
          "Made by,us\n"})
      CHECK(all_cells(header + rows + footer) == clean);
  }
}

TEST_CASE("odd records at the edges are kept, and doubtful rows are refused until an option says") {
  const std::string header = "id,name,town,weight\n";
  const std::string rows = twelve("{0},{1},{2},{0}.5\n");
  for (const char* last : {"113\n", "113,,,\n", "X-1,Total,Paris,3\n", "Total,Oil,Paris,3\n",
                           "113,\"a\nTotal,,,3\nb\",c,1\n"})
    CHECK(std::ranges::count(all_cells(header + rows + last), ';') == 13);
  CHECK(std::ranges::count(all_cells(header + "100,x,y,unclear\n" + rows), ';') == 13);
  const std::string named = "name,weight\n" + twelve("{1},{0}\n");
  for (const std::string& text : {named + "Total,1278\n", header + rows + "admin,Root\n",
                                  "id,weight\n" + twelve("{0} Mill Lane,{0}\n") + "Rose Cottage,\n",
                                  named + "Ann Lee\n", header + "no,text,text,kg\n" + rows}) {
    CHECK_THROWS_WITH_AS(all_cells(text), Has("--comments yes"), InputError);
    CHECK(std::ranges::count(all_cells(text, {.comments = true}), ';') == 12);
    CHECK(std::ranges::count(all_cells(text, {.comments = false}), ';') == 13);
  }
  CHECK_THROWS_WITH_AS(all_cells("Export,today\n" + twelve("{1},{2},x\n")), Has("if it is a title"),
                       InputError);
}

TEST_CASE("two separators that fit are refused, unless the commas are decimal ones") {
  const std::string both = twelve("{0};{1},{2}\n");
  CHECK_THROWS_WITH_AS(all_cells(both), Has("--separator"), InputError);
  CHECK(all_cells(both, {.separator = ';'}).starts_with("101=aaaa,Norby;"));
  CHECK(all_cells(both, {.separator = ','}).starts_with("101;aaaa=Norby;"));
  CHECK(all_cells(twelve("{0};{0},5\n")).starts_with("101=101,5;"));
}

TEST_CASE("marks that belong to the text stay in it") {
  std::string tabs = "id\ttitle\n";
  for (int i = 0; i < 100; ++i)
    tabs += fmt::format("{}\t{}\n", i, i == 90 ? "\"Never\": a study" : "floods");
  CHECK(all_cells(tabs) == Has("90=\"Never\": a study;"));
  CHECK(all_cells("id,street,town\n#1,a,b\n#2,\"c\nd\",e\n#3,f,g\n") == Has(";#2=c\nd\x1f"
                                                                            "e;#3="));
  CHECK(all_cells(R"([{"id": "'=1", "phone": "+44"}, {"id": 2, "phone": NaN}])") == "'=1=+44;2=;");
}

TEST_CASE("citation formats are named, and no message passes a control character on") {
  CHECK_THROWS_WITH(all_cells("TY  - JOUR\nTI  - Floods\nER  - \n"), Has("RIS"));
  CHECK_THROWS_WITH(all_cells("@article{k,\n title = {Floods},\n}\n"), Has("BibTeX"));
  for (const Layout& layout : {Layout{.columns = {"key"}}, Layout{.text = {"key"}}})
    CHECK_THROWS_WITH(all_cells("id,\x1b[31mred\xc2\x9b\n1,a\n2,b\n", layout),
                      Has("id,  [31mred "));
}
