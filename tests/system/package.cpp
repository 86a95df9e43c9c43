// The packages, and programs that use the library from outside the checkout.
#include "page.hpp"

using namespace hearsay;

namespace {

void check_consumer(Sandbox& box, const std::string& route) {
  const Ran ran =
      box.ok(R"(cp -r "$SOURCE/tests/consumer" . && cmake -S consumer -B built )" + route +
             " >&2 && cmake --build built --parallel \"$(nproc)\" >&2 && built/consumer");
  CHECK(ran.out.starts_with("4 clusters, 0 misplaced"));
}

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("the guide to installing runs as printed") { run_page("docs/install.md"); }

TEST_CASE("the .deb installs, and runs the main jobs") {
  Sandbox box;
  box.ok(R"(set -e; cpack --config "$BUILD/CPackConfig.cmake" -G DEB -B .
    trap 'dpkg --remove hearsay' EXIT
    dpkg --install hearsay_*.deb
    /usr/bin/hearsay solve /usr/share/hearsay/jobs/workstation.toml --planted n=1000000,k=10,error=0.2 --out run
    /usr/bin/hearsay dedupe /usr/share/hearsay/jobs/oracles/catalogue.csv)");
  CHECK(box.figure("run", "/score/misplaced") == 0);
  CHECK(box.lines("catalogue-dedupe/records.csv").size() == 601);
}

TEST_CASE("the tarball works wherever it is unpacked, also through find_package") {
  Sandbox box;
  box.ok(R"(cpack --config "$BUILD/CPackConfig.cmake" -G TGZ -B . && mkdir prefix &&
    tar -xf hearsay-*.tar.gz -C prefix --strip-components=1 &&
    prefix/bin/hearsay solve --planted n=10000,k=3,error=0.2 --out run)");
  CHECK(box.figure("run", "/score/misplaced") == 0);
  CHECK(box.read("prefix/share/man/man1/hearsay.1") == Has("\\-\\-expected\\-errors"));
  CHECK(box.ok(R"(. prefix/share/bash-completion/completions/hearsay
    COMP_WORDS=(hearsay solve --bud) COMP_CWORD=2; _hearsay hearsay --bud; echo "${COMPREPLY[@]}")")
            .out == "--budget\n");
  check_consumer(box, "-DCMAKE_PREFIX_PATH=\"$PWD/prefix\"");
}

TEST_CASE("a consumer builds through FetchContent") {
  Sandbox box;
  box.ok(
      R"(git init -q origin && cd origin && cp -r "$SOURCE"/{CMakeLists.txt,cmake,include,src} . &&
    git add . && git -c user.name=test -c user.email=test@localhost commit -qm Snapshot && git tag snapshot)");
  check_consumer(box, "-DHEARSAY_URL=\"file://$PWD/origin\" -DHEARSAY_TAG=snapshot");
}

TEST_CASE("a fetched Highway, which exports nothing, is exported with the library") {
  Sandbox box;
  box.write("highway/CMakeLists.txt", "add_library(hwy STATIC empty.cpp)\n");
  box.write("highway/empty.cpp", "");
  box.ok(R"(cmake -S "$SOURCE" -B built -DHEARSAY_PROGRAM=OFF -DHEARSAY_FETCH=ON \
    -DCMAKE_DISABLE_FIND_PACKAGE_hwy=ON -DFETCHCONTENT_SOURCE_DIR_HWY="$PWD/highway")");
  CHECK(box.ok("cat built/CMakeFiles/Export/*/hearsay-targets.cmake").out ==
        Has("add_library(hearsay::hwy STATIC IMPORTED)"));
}

TEST_SUITE_END();
