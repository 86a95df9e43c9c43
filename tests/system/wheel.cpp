// The Python package as pip installs it, with Debian's packages and no network.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

/// Makes `origin`, a repository of what a build needs, and `env`, a fresh environment.
void prepare(Sandbox& box) {
  box.ok(R"(set -e; /usr/bin/python3 -m venv --system-site-packages --without-pip env
    git init -q origin && cd origin
    cp -r "$SOURCE"/{.ci,CMakeLists.txt,MANIFEST.in,README.md,cmake,docs,include,jobs,src} .
    cp "$SOURCE"/{pyproject.toml,setup.py} .
    git add . && git -c user.name=test -c user.email=test@localhost commit -qm Snapshot)");
}

void pip(Sandbox& box, const std::string& verb, const std::string& what) {
  box.ok("export TMPDIR=$PWD CCACHE_BASEDIR=$PWD; env/bin/python -m pip " + verb +
         " --no-build-isolation --no-index --no-cache-dir " + what);
}

void check_installed(Sandbox& box) {
  box.write("main.py", R"(import hearsay
result = hearsay.solve(range(1000), lambda a, b: a % 7 == b % 7)
print(len(result.groups()), hearsay.__version__, "/env/" in hearsay.__file__))");
  box.ok(R"(rm -rf origin; env/bin/hearsay-chat --help
    env/bin/hearsay solve --planted n=1000000,k=10,error=0.2 --out run)");
  CHECK(box.figure("run", "/score/misplaced") == 0);
  CHECK(box.ok("env/bin/python main.py").out == "7 " HEARSAY_VERSION " True\n");
  box.ok("ls env/lib/python3*/site-packages/hearsay/py.typed");
}

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("a wheel installs, and runs the main job") {
  Sandbox box;
  prepare(box);
  pip(box, "wheel", "--no-deps ./origin");
  pip(box, "install", "hearsay_clustering-*-py3-none-linux_*.whl");
  check_installed(box);
}

TEST_CASE("so does a git URL") {
  Sandbox box;
  prepare(box);
  pip(box, "install", "\"git+file://$PWD/origin\"");
  check_installed(box);
}

TEST_SUITE_END();
