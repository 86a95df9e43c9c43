// A file system that fails, and a process that is killed. HEARSAY_KILLS sets how often.
#include "sandbox.hpp"

using namespace hearsay;

namespace {

const std::string prelude = R"(set -e; seq -f 'id%g' 3000 >items.csv
  job() { "${@:2}" hearsay solve --items items.csv --plugin "$BUILD/tests/uneven.so" --plugin-arg k=3 \
    --batch-size 4000 --threads 1 --quiet --rounds 6 --out "$PWD/$1"; }
  job whole; hearsay answers whole | sort >all
  same() { cmp whole/clusters.csv run/clusters.csv; hearsay answers run | sort | cmp - all; }
)";

}  // namespace

TEST_SUITE_BEGIN("system");

TEST_CASE("after any system call on the run folder fails, the same command ends as if none had") {
  const Ran ran = Sandbox().ok(prelude + R"(
    paths=(-P "$PWD/run" -P "$PWD/run/.lock")
    for file in whole/*; do paths+=(-P "$PWD/run/${file#*/}" -P "$PWD/run/${file#*/}.part"); done
    cp -r whole half; truncate -s 50000 half/journal.bin; rm half/summary.json
    for start in "" half; do
      begin() { rm -rf run; [ -z "$start" ] || cp -r half run; }
      begin; job run strace -o calls "${paths[@]}"
      while read -r count call; do
        # Of the many like writes: the first few, and then a dozen across the rest.
        for ((when = 1; when <= count; when += when < 16 ? 1 : 1 + count / 12)); do
          echo "$start $call $when"; begin
          if job run strace -o /dev/null "${paths[@]}" -e "inject=$call:error=EIO:when=$when"; then same; fi
          job run; same
        done
      done < <(grep -o '^[a-z0-9_]\+' calls | sort | uniq -c)
    done)");
  CHECK(ran.out == Has("half pread64 2"));
  CHECK(ran.out == Has(" fdatasync 2"));
}

TEST_CASE("after kills at random moments, the same command ends as if there had been none") {
  Sandbox().ok(prelude + R"x(RANDOM=1
    for ((kills = 0; kills < ${HEARSAY_KILLS:-30};)); do
      # In the foreground, timeout waits until the run is gone and has let go of its folder.
      if job run timeout --foreground --preserve-status -s KILL \
        "0.$(printf %03d $((1 + RANDOM % (2 + kills % 7 * 40))))"; then
        same; rm -r run
      else
        [ $? = 137 ]; kills=$((kills + 1))
      fi
    done; job run; same)x");
}

TEST_CASE("after a kill at any step of following changed records, no answer is lost") {
  const Ran ran = Sandbox().ok(R"(set -e; (echo id,note; seq 0 199 | sed 's/$/,1/') >items.csv
    job() { "${@:2}" hearsay solve --items items.csv --exec "$ORACLE --log asked" --quiet --out "$1"; }
    job old; sed -i '2d; 9s/,1/,2/' items.csv; cp -r old whole; job whole; hearsay answers whole >all
    for call in rename unlink unlinkat rmdir mkdir; do
      for ((when = 1; ; ++when)); do
        rm -rf run; cp -r old run
        job run strace -o /dev/null -e "inject=$call:signal=KILL:when=$when" && break
        echo "$call $when"; job run; cmp whole/clusters.csv run/clusters.csv
        hearsay answers run | cmp - all
      done
    done)");
  CHECK(ran.out == Has("rename 12"));
}

TEST_CASE("without file locks, a second run is still kept out") {
  Sandbox box;
  const Ran ran = box.expect(2, R"(
    job() { strace -o /dev/null -e inject=flock:error=ENOSYS hearsay solve -n 99 --exec "$1" --out run; }
    job "touch started; until [ -e refused ]; do sleep 0.1; done; $ORACLE" &
    until [ -e started ]; do sleep 0.1; done
    job cat; status=$?; touch refused; wait $! && exit $status)");
  CHECK(ran.err == Has("another run is using"));
}

TEST_SUITE_END();
