// The documentation says what the program does.
#include "page.hpp"

using namespace hearsay;

TEST_CASE("the commands of the README and of each guide run as printed") {
  for (const std::string page :
       {"README.md", "docs/dedupe.md", "docs/oracles.md", "docs/trust.md", "docs/python.md"}) {
    INFO(page);
    run_page(page);
  }
}

TEST_CASE("the guide to language models runs as printed, against a server on the loopback") {
  run_page("docs/chat.md", R"(mkfifo address
    python3 tests/python/chat_server.py jobs/oracles/catalogue{,-truth}.csv 0 0 >address 2>server.log &
    trap "kill $!" EXIT
    read -r URL <address; export URL MODEL=any)");
}

TEST_CASE("every link of the manual leads to a file and a heading") {
  Sandbox box;
  box.write("links.py", R"x(import os, pathlib, re
root = pathlib.Path(os.environ["SOURCE"])
for page in [*root.glob("*.md"), *root.glob("docs/*.md")]:
    prose = re.sub(r"(?m)^    .*", "", "".join(page.read_text().split("```")[::2]))
    for file, place in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        headings = re.findall(r"(?m)^#+ (.*)", target.read_text()) if place else [""]
        names = [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]
        print(target.exists() and place in names or f"{page.name}: {file}#{place}")
)x");
  CHECK(box.ok("python3 links.py | sort -u").out == "True\n");
}

TEST_CASE("the command reference is the program's own") {
  Sandbox().ok(R"("$BUILD/src/hearsay_manual" markdown | diff - "$SOURCE/docs/commands.md")");
}
