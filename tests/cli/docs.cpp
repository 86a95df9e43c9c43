// The documentation says what the program does.
#include "page.hpp"

using namespace hearsay;

TEST_CASE("the commands of the README and of each guide run as printed") {
  for (const std::string page : {"README.md", "docs/dedupe.md", "docs/tutorial.md", "docs/link.md",
                                 "docs/crowd.md", "docs/recorded.md", "docs/trust.md"}) {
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

TEST_CASE("the command reference is the program's own") {
  Sandbox().ok(R"("$BUILD/src/hearsay_manual" markdown | diff - "$SOURCE/docs/commands.md")");
}
