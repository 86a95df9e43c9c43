// The chat oracle against real servers on the loopback interface. servers.py has the tests.
#include "sandbox.hpp"

using namespace hearsay;

TEST_CASE("runs against `transformers serve` and LiteLLM's proxy" * doctest::test_suite("system")) {
  Sandbox box;
  const Ran installed = box.run(R"(set -e; env=${HEARSAY_SERVERS:-$PWD/servers}; ln -s "$env" env
    [ -e env/model/bin/transformers ] || micromamba create -qy -p "$env/model" -c conda-forge \
      python=3.11 'pytorch=*=cpu*' 'transformers>=5' pip
    [ -e env/proxy/bin/litellm ] || {
      env/model/bin/pip install -q 'transformers[serving]' requests
      env/model/bin/python -m venv "$env/proxy"; env/proxy/bin/pip install -q 'litellm[proxy]'; }
    env/model/bin/python -c 'import transformers
transformers.pipeline("text-generation", "HuggingFaceTB/SmolLM2-135M-Instruct")')");
  if (installed.status != 0) {
    MESSAGE("skipped: the servers need micromamba, PyPI and Hugging Face: " << installed.err);
    return;
  }
  CHECK(box.ok(R"(PYTHONPATH=$BUILD/python "$PACKAGE_PYTHON" -B "$SOURCE/tests/system/servers.py")")
            .err == Has("\nOK\n"));
}
