#!/bin/bash
# Cross-builds for aarch64 on Debian 12, and runs the kernel and determinism tests under qemu-user
# with NEON and with SVE. Each must also give the clusters.csv that build/hearsay gives here.
# Needs g++-aarch64-linux-gnu and qemu-user. With `compile` it only checks that the kernels compile.
set -euo pipefail
cd "$(dirname "$0")/.."
compile=(aarch64-linux-gnu-g++ -std=c++20 -Wno-psabi -Iinclude -Isrc -idirafter /usr/include)
if [ "${1:-}" = compile ]; then exec "${compile[@]}" -fsyntax-only src/kernels/*.cpp; fi
jobs/setup.sh hearsay_program

# The libraries are unpacked beside the build, and nothing is installed.
work=$PWD/build-arm
libraries=$work/root/usr/lib/aarch64-linux-gnu
if [ ! -e "$libraries/libz.so.1" ]; then
  mkdir -p "$work"/{lists/partial,debs}
  apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
    -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)")
  "${apt[@]}" update
  (cd "$work/debs" && "${apt[@]}" download libtbb{-dev,12,malloc2,bind-2-5} libhwy{-dev,1} libfmt{-dev,9} \
    libicu{-dev,72} libtomlplusplus{-dev,3} zlib1g{,-dev})
  for deb in "$work"/debs/*.deb; do dpkg-deb -x "$deb" "$work/root"; done
  cp -a "$work"/root/lib/aarch64-linux-gnu/libz.so* "$libraries"
fi

cmake -S . -B "$work/build" --log-level=WARNING -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER="${compile[0]}" -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DCMAKE_CXX_FLAGS=-Wno-psabi \
  -DHEARSAY_MPI=OFF -DCMAKE_PREFIX_PATH="$work/root/usr" -DZLIB_LIBRARY="$libraries/libz.so.1" \
  -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
cmake --build "$work/build" --parallel "$(nproc)" --target hearsay_program
"${compile[@]}" -O1 -ffp-contract=off -Itests/support tests/{kernels/twins,blind/determinism,support/main,support/simulation}.cpp \
  "$work/build/src/libhearsay.a" -L"$libraries" -ltbb -lhwy -lfmt -licui18n -licuuc -o "$work/tests"

export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_SET_ENV=LD_LIBRARY_PATH=$libraries
records=jobs/oracles/records
jobs=("--planted n=100000,k=10,error=0.2" "--planted n=20000,k=40,zipf=1,error=0.1,strays=0.01"
  "--planted truth=$records-truth.csv,error=0.05 --items $records.csv --text text")
for cpu in cortex-a72 max,sve{256,512}=on; do
  qemu-aarch64 -cpu "$cpu" "$work/tests"
  for job in "${jobs[@]}"; do
    read -ra options <<<"$job"
    build/hearsay solve "${options[@]}" --quiet --out "$work/x86" >/dev/null
    qemu-aarch64 -cpu "$cpu" "$work/build/hearsay" solve "${options[@]}" --out "$work/arm" 2>&1 | grep kernels
    cmp "$work"/{x86,arm}/clusters.csv
  done
done
echo "aarch64 agrees with this machine"
