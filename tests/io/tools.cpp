// The files that other tools write give the right result, or a message with a remedy that works.
#include <fmt/format.h>

#include <set>

#include "io/items.hpp"
#include "io/lists.hpp"
#include "io/table.hpp"
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// The pairs as "a b answer", sorted.
std::string pairs_in(const std::string& content, const TableFormat& format = {}) {
  Ids ids;
  const Table read = read_table(Sandbox().write("t", content), format, ids, true);
  std::set<std::string> pairs;
  for (const auto& [a, b, answer] : read.pairs) {
    pairs.insert(fmt::format("{} {} {};", std::min(ids.name(a), ids.name(b)),
                             std::max(ids.name(a), ids.name(b)), "01?"[static_cast<int>(answer)]));
  }
  std::string text;
  for (const std::string& pair : pairs) text += pair;
  return text;
}

std::string ids_in(const std::string& content, const Layout& layout = {}) {
  const ItemList list = read_items({InputFile{Sandbox().write("t", content), layout}});
  std::string text;
  for (Item item = 0; item < list.ids.size(); ++item) text += list.ids.name(item) + ';';
  return text;
}

void refused(const std::string& content, const char* part) {
  INFO(content);
  CHECK_THROWS_WITH_AS(pairs_in(content), Has(part), InputError);
}

std::string repeated(const std::string& format, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += fmt::format(fmt::runtime(format), i);
  return text;
}

}  // namespace

TEST_CASE("columns are chosen by their names and their content, in every format") {
  for (const char* content :
       {"_id,ltable_id,rtable_id,label\n0,1,2,1\n1,1,3,0\n2,2,3,0\n",
        "annotation_id,annotator,image1,image2,label\n7,1,1,2,Same\n8,1,1,3,Different\n9,1,2,3,"
        "Different\n",
        "Source,Target,Type,Id,Label,Weight\n1,2,Undirected,0,,1\n1,3,Undirected,1,,-1\n2,3,"
        "Undirected,2,,-1\n",
        "HITId,Input.a,Input.b,Input.answer,Answer.same,Approve,Reject\nH,1,2,,1\nI,1,3,,0\nJ,2,3,,"
        "0\n",
        "match_weight,match_probability,unique_id_l,unique_id_r,name_l,name_r\n9,1,1,2,x,x\n-9,0,1,"
        "3,x,y\n-9,0,2,3,x,y\n",
        "\"from\" \"to\" \"sign\"\n\"r1\" 1 2 1\n\"r2\" 1 3 -1\n\"r3\" 2 3 -1\n",
        "rec_1,rec_2,0\n1,2,1\n1,3,0\n2,3,0\n", "p,q,match\n1,2,Yes.\n1,3,**No**\n2,3,non-match\n",
        "a,b,label\n1,2,match\n1,3,distinct\n2,3,distinct\n", "3 3\n1 2 1\n1 3 -1\n2 3 -1\n",
        "{\"rec_1\":1,\"rec_2\":2,\"is_match\":true}\n{\"rec_2\":3,\"rec_1\":1,\"is_match\":false}"
        "\n{\"rec_1\":2,\"rec_2\":\"3\",\"is_match\":0}\n",
        "[[1, 2, 1], [1, 3, 0], [2, 3, 0]]", ",1,2,3\n1,1,1,0\n2,1,1,0\n3,0,0,1\n",
        "3 3 1\n2 1 3 -1\n1 1 3 -1\n1 -1 2 -1\n", "*Vertices 3\n*Edges\n1 2 1\n1 3 -1\n2 3 -1\n",
        "1 2 {'weight': 1}\n1 3 {'weight': -1}\n2 3 {'colour': 'red', 'weight': -1}\n"}) {
    INFO(std::string(content));
    CHECK(pairs_in(content) == "1 2 1;1 3 0;2 3 0;");
  }
  CHECK(pairs_in("0,1,0,0\n1,0,0,0\n0,0,0,1\n0,0,1,0\n") == "0 1 1;0 2 0;0 3 0;1 2 0;1 3 0;2 3 1;");
}

TEST_CASE("two columns are a list of matches") {
  CHECK(pairs_in("id1;id2\n1;2\n2;3\n") == "1 2 1;2 3 1;");
  CHECK(pairs_in("# FromNodeId\tToNodeId\n1\t2\n2\t3\n") == "1 2 1;2 3 1;");
}

TEST_CASE("ids that repeat between two sources are different items, and others stay as they are") {
  const std::string header = "source_dataset_l,source_dataset_r,unique_id_l,unique_id_r,label\n";
  CHECK(pairs_in(header + "crm,shop,1,1,0\ncrm,shop,1,2,1\n") == "crm:1 shop:1 0;crm:1 shop:2 1;");
  CHECK(pairs_in(header + "crm,shop,1,3,0\ncrm,shop,1,2,1\n") == "1 2 1;1 3 0;");
  CHECK(pairs_in("% bip signed\n1 1 1\n1 2 -1\n") == "a:1 b:1 1;a:1 b:2 0;");
}

TEST_CASE("where two readings remain, the columns are listed with the option that picks them") {
  const std::string twice = "name_l,name_r,city_l,city_r,label\nx,y,u,v,1\n";
  refused(twice, "1 'name_l', 2 'name_r', 3 'city_l'");
  CHECK(pairs_in(twice, {{{"name_l", "name_r", "label"}}}) == "x y 1;");
  refused("a,b,first,second\nx,y,1,0\nx,z,0,0\n", "--columns A,B,ANSWER");
}

TEST_CASE("what is probably not meant is refused, and an option settles it") {
  const std::string zeros = "a,b,label\nx,y,-1\nx,z,1\n" + repeated("x,p{},0\n", 20);
  refused(zeros, "20 rows have 0 and only 1");
  CHECK(pairs_in(zeros, {.zero = Zero::no}) == Has("p9 x 0;"));
  refused("a,b,answer\n1,2.0,1\n2,3,0\n", "--ids numbers");
  CHECK(pairs_in("a,b,answer\n1,2.0,1\n2,3e0,0\n", {{.numeric_ids = true}}) == "1 2 1;2 3 0;");
  refused("#x y 1\ny z -1\nz w 1\n", "--comments no");
  CHECK(pairs_in("#x y 1\ny z -1\n", {{.comments = false}}) == "#x y 1;y z 0;");
  CHECK(pairs_in("#x y 1\ny #z -1\n") == "#x y 1;#z y 0;");
  refused("a,b,answer\n1,1,0\n1,2,1\n2,2,0\n", "2 of its 3 rows pair an id with itself");
  refused("a,b,answer\nx,y,1\nx,z,-1\n" + repeated("x,p{},0\n", 3), "--zero no");
  const std::string sides = "7,7,0\n" + repeated("7,1{},1\n", 40);
  refused("id_l,id_r,label\n" + sides, "--one-to-one");
  CHECK(pairs_in("ltable_id,rtable_id,label\n" + sides, {.two_sources = true}) ==
        Has("a:7 b:7 0;"));
  const std::string matrix = ",p,q,r\np,0,0.1,0.9\nq,0.1,0,0.8\nr,0.9,0.8,0\n";
  refused(matrix, "--scores distances");
  CHECK(pairs_in(matrix, {{.distances = true}}) == "p q 1;p r 0;q r 0;");
  refused("question,worker,answer\nq1,w1,1\nq2,w2,0\n", "share no id");
  refused("% asym signed\n% 9 3 3\n1 2 1\n2 3 -1\n", "cut short");
  refused("x,y,1\nx,w,0\nx,z", "cut short");
  const std::string russian = "a,b,answer\n\xf1\xf2\xee\xeb,\xed\xee\xe6,1\n";
  refused(russian, "--encoding");
  CHECK(pairs_in(russian, {{.encoding = "CP1251"}}) ==
        "\u043d\u043e\u0436 \u0441\u0442\u043e\u043b 1;");
  Sandbox box;
  CHECK(box.expect(2, "echo x,y,1 | gzip >t; echo x,z,0 >>t; hearsay solve --table t --out run")
            .err == Has("6 bytes follow the gzip data"));
}

TEST_CASE("a rate that nothing measured is not printed") {
  const Ran ran = Sandbox().ok("printf 'x,y\\ny,z\\nx,z\\n' | hearsay solve --table - --out run");
  CHECK(ran.out == Has("of true pairs\n"));
}

TEST_CASE("other formats are named, with a way out") {
  refused("PAR1\x15\x04", "Parquet");
  refused("<?xml version='1.0'?>\n<graphml>", "GraphML");
  refused("graph [\n node [\n id 0\n", "GML");
  refused("{\"match\": [[1, 2]], \"distinct\": []}", "nested JSON");
  refused("{\"id\": 1, \"key\": 2, \"body\": {}}\n{\"id\": 2, \"key\": 3, \"body\": {}}\n",
          "nested JSON");
  refused("{\"a\":1,\"b\":2,\"answer\":1}\n{\"a\":1,", "line 2");
  Sandbox box;
  box.write("job.toml", repeated("a.", 100000) + "a = 1\n");
  CHECK(box.expect(2, "hearsay solve job.toml").err == Has("32 levels"));
}

TEST_CASE("lists of items: headers by contrast, row numbers, stray quotes and skipped lines") {
  CHECK(ids_in("filename\na.jpg\nb.jpg\n") == "a.jpg;b.jpg;");
  CHECK(ids_in("code,town\nu1,Leeds\nu2,York\n") == "u1;u2;");
  CHECK(ids_in("Leeds\nYork\nBath\n") == "Leeds;York;Bath;");
  CHECK(ids_in(",name,city\n0,Ann,Leeds\n1,Ann,York\n") == "0;1;");
  CHECK(ids_in("[{\"text\": \"t\", \"id\": \"p\"}, {\"id\": \"q\"}]") == "p;q;");
  CHECK(ids_in("id\ttext\n1\t\"Big\" pan\n2\tpot\n") == "1;2;");
  CHECK_THROWS_WITH_AS(ids_in("id,text\n1,\"Big\" pan\n2,pot\n"), Has("line 2"), InputError);
  const std::string stray = "id,text\n1,\"Big\n2,pot\n3,lid 12\"\n4,x\n";
  CHECK_THROWS_WITH(ids_in(stray), Has("line 2: a quotation mark joins 3 lines"));
  CHECK(ids_in(stray, {.quotes = false}) == "1;2;3;4;");
  CHECK(ids_in(stray, {.quotes = true}) == "1;4;");
  CHECK(ids_in("id,text\n1,\"High St\nLeeds, UK\"\n2,\"York, UK\"\n") == "1;2;");
  CHECK_THROWS_WITH(ids_in("id,text\n1,pot\n# 2,\"pan, big\"\n"), Has("line 3"));
  CHECK(ids_in("id,text\n1,pot\n# 2,pan\n", {.comments = true}) == "1;");
  CHECK(ids_in("# made today, by hand\nid,text\n1,pot\n# the end\n") == "1;");
  CHECK_THROWS_WITH(ids_in("id\nrun\n##ing\n"), Has("--comments no"));
  CHECK_THROWS_WITH(ids_in("id\nrun\nid\n"), Has("the header again"));
  CHECK(ids_in("id\nrun\n##ing\nid\n", {.comments = false}) == "run;##ing;id;");
}

TEST_CASE("truth and candidates are read by content too, and can have their columns named") {
  Sandbox box;
  box.write("found.csv", "item,cluster\n1,0\n2,0\n3,1\n");
  for (const char* truth : {"z_minScore,z_cluster,id\n0.5,7,1\n0.6,7,2\n0.7,9,3\n",
                            "cluster_id,unique_id,name\n1,1,x\n1,2,y\n3,3,z\n"}) {
    box.write("truth.csv", truth);
    CHECK(box.ok("hearsay score found.csv truth.csv").out == Has("\"misplaced\": 0"));
  }
  box.write("truth.csv", "id,p,q\n1,x,u\n2,x,v\n3,y,v\n");
  CHECK(box.expect(2, "hearsay score found.csv truth.csv").err == Has("--truth-columns"));
  CHECK(box.ok("hearsay score found.csv truth.csv --truth-columns id,p").out ==
        Has("\"misplaced\": 0"));
  const PairList list =
      read_pairs(box.write("c", "_id,ltable_id,rtable_id\n1,4,5\n2,4,6\n"), {}, Ids::numbered(9));
  CHECK((list.pairs == std::vector<Pair>{{4, 5}, {4, 6}}));
  CHECK(read_pairs(box.write("c", "p,q\n4,5\n"), {}, Ids::numbered(9)).pairs.size() == 1);
}

TEST_CASE("offline rounds survive people and spreadsheets") {
  Sandbox box;
  const std::string solve = "hearsay solve --items items.csv --offline --out run";
  box.expect(75, "seq 4000000000000000 4000000000000011 >items.csv; " + solve);
  // Ids are rounded to 15 digits, and the answers go into a new column.
  const std::string fill = R"(awk -F, -v OFS=, 'NR == 1 { print $0, "mine"; next }
    { yes = substr($1, 16) % 2 == substr($2, 16) % 2; sub(/.$/, 0, $1); sub(/.$/, 0, $2); print $0, yes }' run/questions.csv)";
  CHECK(box.expect(2, fill + " | cut -d, -f1-3,5 >run/answers.csv; " + solve).err ==
        Has("spreadsheet"));
  CHECK(box.ok("hearsay answers run").out == "a,b,answer\n");
  box.ok("rm run/answers.csv; " + fill + " >edited; cp edited run/questions.csv; " + solve);
  CHECK(box.figure("run", "/clusters") == 2);
  box.ok("cmp edited run/questions-edited-1.csv");
}

TEST_CASE("a column of text is found in another case") {
  const std::vector<std::string> wanted{"title"};
  Sandbox box;
  const ItemList list = read_items(
      {InputFile{box.write("t", "ID,TITLE\na,red mug\nb,blue pan\n"), {.text = wanted}}});
  CHECK(list.hinted.text(list.ids.size() - 1) == "blue pan");
}
