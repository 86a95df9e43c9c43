// The Python package as pip installs it, with Debian's packages or with those of PyPI.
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

void check_installed(Sandbox& box) {
  box.write("main.py", R"(import hearsay
result = hearsay.solve(range(1000), lambda a, b: a % 7 == b % 7)
print(len(result.groups()), hearsay.__version__, "/env/" in hearsay.__file__))");
  box.ok(R"(set -e; mv origin/jobs/oracles/catalogue.csv .; rm -rf origin
    env/bin/hearsay-chat --help; env/bin/hearsay dedupe catalogue.csv
    env/bin/hearsay solve --planted n=1000000,k=10,error=0.2 --out run)");
  CHECK(box.figure("run", "/score/misplaced") == 0);
  CHECK(box.lines("catalogue-dedupe/records.csv").size() == 601);
  CHECK(box.ok("env/bin/python main.py").out == "7 " HEARSAY_VERSION " True\n");
  box.ok("ls env/lib/python3*/site-packages/hearsay/py.typed");
}

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("a git URL installs, and runs the main jobs") {
  Sandbox box;
  prepare(box);
  box.ok(R"(export TMPDIR=$PWD CCACHE_BASEDIR=$PWD
    env/bin/python -m pip install --no-build-isolation --no-index --no-cache-dir "git+file://$PWD/origin")");
  check_installed(box);
}

TEST_CASE("the sdist's repaired wheel runs the manual's example without our libraries") {
  Sandbox box;
  prepare(box);
  box.ok(R"(/usr/bin/python3 -m venv clean &&
    clean/bin/pip install -q numpy httpx pandas polars pyarrow scikit-learn &&
    clean/bin/pip download -q --no-deps -d tools auditwheel patchelf)");
  box.ok(R"(set -e; export TMPDIR=$PWD CCACHE_BASEDIR=$PWD PYTHON=/usr/bin/python3
    (cd origin && ../env/bin/python setup.py -q sdist --dist-dir ..)
    rm -rf origin; mkdir origin; tar -xf hearsay*.tar.gz --strip-components 1 -C origin
    origin/jobs/wheel.sh "$PWD/dist"; clean/bin/pip install --no-index dist/*manylinux*.whl
    mv origin/jobs .; rm -rf origin; cp "$SOURCE"/tests/python/{common,test_notebook,test_frames}.py .
    awk '/^```/ { inside = !seen++ && /python/; next } inside' "$SOURCE/docs/python.md" >titles.py)");
  // In a private view of the files, each library that a build needs is empty.
  box.write("bare.sh", R"(set -e; : >empty
    for file in /usr/lib/*/lib{tbb,hwy,fmt,icu,tomlplusplus,gomp,zip,pugixml,xlsxwriter}*.so*; do
      [ ! -e "$file" ] || mount --bind empty "$file"
    done
    if hearsay --version; then exit 1; fi
    unset PYTHONPATH; clean/bin/python titles.py
    clean/bin/hearsay solve --planted n=1000000,k=10,error=0.2 --out run
    clean/bin/hearsay dedupe jobs/oracles/catalogue.csv
    clean/bin/hearsay-chat --help; ls clean/lib/python3*/site-packages/hearsay/py.typed
    clean/bin/python -m unittest test_notebook.Frames test_frames)");
  const Ran ran = box.ok("unshare --mount bash bare.sh");
  CHECK(ran.out == Has(" products; ['p"));
  CHECK(box.lines("catalogue-dedupe/records.csv").size() == 601);
  CHECK(ran.err == Has("\nOK\n"));
  CHECK(box.figure("run", "/score/misplaced") == 0);
}

TEST_SUITE_END();
