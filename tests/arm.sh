#!/bin/bash
# Compares the kernels for aarch64 with their scalar twins under qemu-user, with NEON and with SVE.
# Needs Debian's g++-aarch64-linux-gnu and qemu-user. With `compile` it only checks that they compile.
set -euo pipefail
cd "$(dirname "$0")/.."
compile=(aarch64-linux-gnu-g++ -std=c++20 -Wno-psabi -Iinclude -Isrc -idirafter /usr/include)
if [ "${1:-}" = compile ]; then exec "${compile[@]}" -fsyntax-only src/kernels/*.cpp; fi

# Highway's library is unpacked beside the build, and nothing is installed.
work=$PWD/build-arm
mkdir -p "$work/lists/partial"
apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
  -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)")
"${apt[@]}" update
(cd "$work" && "${apt[@]}" download libhwy1 && dpkg-deb -x libhwy1_*.deb root)
libraries=$work/root/usr/lib/aarch64-linux-gnu

"${compile[@]}" -O2 -ffp-contract=off -DFMT_HEADER_ONLY src/kernels/*.cpp tests/kernels/twins.cpp \
  tests/support/main.cpp "$libraries/libhwy.so.1" -o "$work/twins"
for cpu in cortex-a72 max,sve256=on; do
  qemu-aarch64 -L /usr/aarch64-linux-gnu -E "LD_LIBRARY_PATH=$libraries" -cpu $cpu "$work/twins"
done
