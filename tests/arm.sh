#!/bin/bash
# Cross-builds for aarch64 on Debian 12 and tests under qemu-user, with NEON and with SVE. Needs
# g++-aarch64-linux-gnu and qemu-user, and build/hearsay to compare with. With `kernels` it only
# compiles those.
set -euo pipefail
cd "$(dirname "$0")/.."
compiler=aarch64-linux-gnu-g++
if [ "${1:-}" = kernels ]; then
  for file in src/kernels/{bits,growth,planted}.cpp; do
    $compiler -std=c++20 -fsyntax-only -Iinclude -Isrc -idirafter /usr/include "$file"
  done
  exit
fi

# The libraries are unpacked beside the build, and nothing is installed.
work=$PWD/build-arm
mkdir -p "$work"/{lists/partial,debs}
apt=(apt-get -qq -o "Dir::State::Lists=$work/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
  -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)")
"${apt[@]}" update
(cd "$work/debs" && "${apt[@]}" download libtbb{-dev,12,malloc2,bind-2-5} libhwy{-dev,1} libfmt{-dev,9} \
  libtomlplusplus{-dev,3} zlib1g{,-dev})
for deb in "$work"/debs/*.deb; do dpkg-deb -x "$deb" "$work/root"; done
libraries=$work/root/usr/lib/aarch64-linux-gnu
cp -a "$work"/root/lib/aarch64-linux-gnu/libz.so* "$libraries"

cmake -S . -B "$work/build" --log-level=WARNING -DCMAKE_SYSTEM_NAME=Linux -DCMAKE_SYSTEM_PROCESSOR=aarch64 \
  -DCMAKE_CXX_COMPILER=$compiler -DCMAKE_C_COMPILER=aarch64-linux-gnu-gcc -DHEARSAY_MPI=OFF \
  -DCMAKE_PREFIX_PATH="$work/root/usr" -DZLIB_LIBRARY="$libraries/libz.so.1" \
  -DCMAKE_CROSSCOMPILING_EMULATOR=qemu-aarch64
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu QEMU_SET_ENV=LD_LIBRARY_PATH=$libraries
cmake --build "$work/build" --parallel "$(nproc)" --target hearsay_tests

job=(solve --planted "n=100000,k=10,error=0.2" --quiet --out)
build/hearsay "${job[@]}" "$work/x86"
for cpu in cortex-a72 max,sve256=on; do
  qemu-aarch64 -cpu $cpu "$work/build/tests/hearsay_tests" --source-file='*/twins.cpp,*/determinism.cpp'
  qemu-aarch64 -cpu $cpu "$work/build/hearsay" "${job[@]}" "$work/arm"
  cmp "$work"/{x86,arm}/clusters.csv
done
