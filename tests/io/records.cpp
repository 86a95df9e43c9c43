// Records, vectors and distances as people and their tools write them.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include "hearsay/options.hpp"
#include "io/items.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// Each item as "id=cell|cell;".
std::string spelt(const ItemList& list) {
  std::string text;
  for (Item item = 0; item < list.ids.size(); ++item)
    text += fmt::format("{}={};", list.ids.name(item), list.passed.text(item));
  std::ranges::replace(text, column_separator, '|');
  return text;
}

ItemList records_in(const std::string& content, const Layout& layout = {}) {
  return read_items({InputFile{Sandbox().write("t", content), layout}}, {.passed = true});
}

ItemList linked(const std::string& left, const std::string& right, const Layout& layout) {
  Sandbox box;
  return read_items(
      {InputFile{box.write("l", left), layout}, InputFile{box.write("r", right), layout}},
      {.passed = true});
}

Ids two_ids() {
  Ids ids;
  ids.add("p");
  ids.add("q");
  return ids;
}

/// The vectors of the items p and q.
std::string vectors_in(const std::string& content) {
  const Vectors vectors = read_vectors(Sandbox().write("t", content), {}, two_ids());
  std::vector<float> rows(2 * vectors.dimensions);
  for (const Item item : {0U, 1U})
    vectors.rows(item, std::span(rows).subspan(item * vectors.dimensions, vectors.dimensions));
  return fmt::format("{}", fmt::join(rows, " "));
}

}  // namespace

TEST_CASE("records without ids are numbered as a spreadsheet counts them") {
  const Layout rows{.row_ids = true};
  CHECK(spelt(records_in("name,city\nVenn,Aby\n\n,\nVenn,Aby\n", rows)) ==
        "0=Venn|Aby;2=Venn|Aby;");
  CHECK(spelt(records_in("Venn,1\n#2 Mill,2\n", rows)) == "0=Venn|1;1=#2 Mill|2;");
  CHECK(spelt(records_in("firm,city\nVenn,Aby\nVenn,Ek\n", {.text = {"firm"}})) ==
        Has("0=Venn|Aby;1=Venn|Ek;"));
  for (const char* text : {"city", "firm"}) {
    CHECK_THROWS_WITH(records_in("firm,city\nVenn Mill,Aby\nBrisk Co,Ek\n", {.text = {text}}),
                      Has("--ids rows"));
  }
  CHECK_THROWS_WITH(records_in("city,firm\nAby,Venn\nAby,Brisk\n", {.text = {"firm"}}),
                    Has("--ids rows"));
  CHECK_THROWS_WITH(records_in("firm,city\nVenn,Aby\n", {.text = {"town"}}),
                    Has("header is: firm, city"));
  CHECK(spelt(records_in("id,item\n1,mug\n2,mug\n")) == "1=mug;2=mug;");
  CHECK(spelt(records_in("source_dataset,unique_id\ncrm,1\nshop,1\n")) == "crm:1=crm;shop:1=shop;");
}

TEST_CASE("a fence, a second header row and an empty file are told from records") {
  CHECK(spelt(records_in("```csv\nid,name\n1,Venn\n```\n")) == "1=Venn;");
  CHECK(spelt(records_in("Who,Where\nname,city\nVenn,Aby\n",
                         {.row_ids = true, .text = {"name"}})) == "0=Venn|Aby;");
  CHECK_THROWS_WITH(records_in("", {.text = {"name"}}), Has("lists no items"));
}

TEST_CASE("a given separator serves the files that have it, and no other") {
  CHECK(spelt(records_in("id#name#city\n1#Venn, O.#Aby\n2##Ek\n", {.separator = '#'})) ==
        "1=Venn, O.|Aby;2=|Ek;");
  CHECK(spelt(records_in("name%city\n%Aby\nVenn%Ek\n", {.row_ids = true, .separator = '%'})) ==
        "0=|Aby;1=Venn|Ek;");
  CHECK(spelt(records_in("id,name\n1,flat #2\n2,flat #3\n", {.separator = '#'})) ==
        "1=flat #2;2=flat #3;");
  CHECK_THROWS_WITH(records_in("id#name\n1#Venn\n", {.text = {"name"}}), Has("--separator"));
}

TEST_CASE("two files line their columns up by name, by --text, by content and by place") {
  const std::string left = "id,title,price\n7,mug,3\n";
  CHECK(spelt(linked(left, "id,price,name,shop\n7,4,cup,Ek\n", {.text = {"title", "name"}})) ==
        "a:7=mug|3|;b:7=cup|4|Ek;");
  CHECK(linked(left, "sku,cost,name\n9,4,mugs\n", {.text = {"title"}}).hinted.text(1) == "mugs");
  CHECK(spelt(linked("id,first,last\n1,Orla,Venn\n", "id,surname,forename\n1,Brisk,Tam\n",
                     {.text = {"first", "last", "forename", "surname"}})) ==
        "a:1=Orla|Venn;b:1=Tam|Brisk;");
  CHECK(spelt(linked("id,who,town\n1,Orla Venn,Norby\n", "id,city,name\n1,Norby,O. Venn\n", {})) ==
        "a:1=Orla Venn|Norby;b:1=O. Venn|Norby;");
  // A name that repeats in only one file must not give the two different columns of ids.
  CHECK(spelt(linked("name,unique_id\nVenn,f1\n", "name,unique_id\nEk,g1\nEk,g2\n", {})) ==
        "a:f1=Venn;b:g1=Ek;b:g2=Ek;");
  // "|" stands for the separator of the text's columns.
  const auto texts = [](const ItemList& list) {
    std::string all = std::string(list.hinted.text(0)) + ';';
    all += list.hinted.text(1);
    std::ranges::replace(all, column_separator, '|');
    return all;
  };
  CHECK(texts(linked(left, "id,price,name,shop\n7,4,c up,Ek\n",
                     {.text = {"title", "price", "shop", "name"}})) == "mug|3|;Ek|4|c up");
  CHECK_THROWS_WITH(linked(left, "sku,name,cost\n9,cup,4\n", {.text = {"title"}}),
                    Has("names no column of"));
  CHECK_THROWS_WITH(linked(left, "id,name\n9,cup\n", {.text = {"title"}}),
                    Has("names no column of"));
}

TEST_CASE("a record's hash follows its content, and not the columns' order or pandas' index") {
  const auto hash = [](const std::string& content) { return records_in(content).hashes[0]; };
  CHECK(hash("id,x,y\n1,a,b\n") == hash(",y,id,x,z\n5,b,1,a,\n"));
  CHECK(hash("id,x,y\n1,a,b\n") != hash("id,x,y\n1,b,a\n"));
}

TEST_CASE("JSON records keep their lists and objects as they were written") {
  CHECK(spelt(records_in(
            R"({"sku": "s", "t": "a\u00e9", "o": {"z": 1.10, "a": [NaN, "]"]}, "n": NaN})"
            "\n"
            R"({"sku": 123456789012345678901, "t": null})")) ==
        "s=a\xc3\xa9|{\"z\": 1.10, \"a\": [NaN, \"]\"]}|;123456789012345678901=||;");
  // Scripts rely on the alphabetical order of flat records' fields.
  CHECK(spelt(records_in(R"([{"sku": "s", "t": 1, "c": 2}, {"sku": "u", "t": 3, "c": 4}])")) ==
        "s=2|1;u=4|3;");
  CHECK_THROWS_WITH(records_in("{\"id\": 1}\n{\"id\": [2}\n"), Has("line 2"));
  std::string sparse;
  for (int i = 0; i < 2000; ++i) sparse += fmt::format("{{\"k{}\": 1}}\n", i);
  CHECK_THROWS_WITH(records_in(sparse), Has("1000 different keys"));
  CHECK_THROWS_WITH(
      records_in("{\"id\": 1, \"t\": \"" + std::string(1 << 21, ',') + "\"}\n{\"id\": 2}"),
      Has("limit of 1 MiB"));
}

TEST_CASE("vector tables are matched by id, in the forms that tools write") {
  for (
      const std::string content :
      {"id,0,1\nq,3,4\np,1,2.5\n", ",id,text,0,1\n0,q,a b,3,4\n1,p,c,1,2.5\n",
       "id,embedding\nq,\"[3, 4]\"\nz,\"[0, 0]\"\np,\"[1, 2.5]\"\n",
       "id;v\np;[1.  2.5]\nq;[3.\t4.]\n", "id\tv\np\t{1,2.5}\nq\t{3,4}\n",
       "id;x;y\np;1;2,5\nq;3;4\n", "1.0 2.5\n3.0 4.0\n",
       "{\"id\":\"q\",\"n_tokens\":9,\"embedding\":[3,4]}\n{\"id\":\"p\",\"n_tokens\":7,"
       "\"embedding\":[1,2.5]}",
       R"({"object":"list","data":[{"index":0,"embedding":[1,2.5]},{"index":1,"embedding":[3,4]}]})",
       "{\"id\":\"r1\",\"custom_id\":\"q\",\"response\":{\"data\":[{\"object\":\"embedding\","
       "\"embedding\":[3,4]}]}}\n"
       "{\"id\":\"r2\",\"custom_id\":\"p\",\"response\":{\"data\":[{\"embedding\": [1,2.5]}]}}"}) {
    INFO(content);
    CHECK(vectors_in(content) == "1 2.5 3 4");
  }
  CHECK(vectors_in("id,x,y,\np,1,2,\nq,3,4,\n") == "1 2 3 4");
  CHECK_THROWS_WITH(vectors_in("id,x,y\np,#DIV/0!,2\nq,3,4\n"), Has("line 2"));
  CHECK_THROWS_WITH(vectors_in("id,v\np,[1 ... 2]\nq,[3 ... 4]\n"), Has("NumPy has shortened"));
  CHECK_THROWS_WITH(vectors_in("id,v\np,[1 2]\nq,[3 4 5]\n"), Has("3 numbers and the first has 2"));
  CHECK_THROWS_WITH(vectors_in("id,v,w\np,[1 2],[1 2]\nq,[3 4],[1 2]\n"), Has("both hold vectors"));
  CHECK_THROWS_WITH(vectors_in("id,x,y\np,1,2\nz,3,4\n"), Has("no row for the item 'q'"));
  CHECK_THROWS_WITH(vectors_in("id,x,y\np,1,2\nq,3,\n"), Has("line 3"));
}

TEST_CASE("distances are turned round, and a search's padding is skipped") {
  const std::string rows = "p,q,0.25\np,r,1\nq,-1,-3.4028235e+38\nq,r,inf\n";
  const auto scores = [&](const std::string& header, const TableFormat& format) {
    Ids ids;
    return read_table(Sandbox().write("t", header + rows), format, ids, true).scores;
  };
  CHECK(scores("a,b,cosine_distance\n", {}) == std::vector{0.75F, 0.0F});
  CHECK(scores("a,b,d\n", {{.distances = true}}) == std::vector{0.75F, 0.0F});
  CHECK(scores("a,b,distance\n", {{.distances = false}}) == std::vector{0.25F, 1.0F});
  Ids ids;
  const Table cut =
      read_table(Sandbox().write("t", "a,b,distance\n" + rows), {.threshold = 0.25}, ids, true);
  CHECK((cut.pairs[0].answer == Answer::yes && cut.pairs[1].answer == Answer::no));
  CHECK(read_pairs(Sandbox().write("t", "a,b,rank,distance\np,q,1,1\np,r,2,4\nr,-1,3,0\n"), {}, ids)
            .scores == std::vector{0.75F, 0.0F});
}
