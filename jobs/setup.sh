#!/bin/bash
# Installs the Debian packages that are missing, then builds the given targets (default: all).
#   jobs/setup.sh [TARGET...]
# HEARSAY_BUILD names the build folder; HEARSAY_PACKAGES and HEARSAY_CMAKE_OPTIONS add to the defaults.
set -euo pipefail
root=$(cd -P "$(dirname "$0")/.." && pwd)
build=${HEARSAY_BUILD:-$root/build}
packages_wanted=${HEARSAY_PACKAGES:-}
read -ra extra <<<"${packages_wanted//$'\n'/ }"
read -ra options <<<"${HEARSAY_CMAKE_OPTIONS:-}"
packages=(g++ make cmake python3 libtbb-dev libeigen3-dev libspectra-dev libhwy-dev libfmt-dev
  libicu-dev libcli11-dev nlohmann-json3-dev rapidjson-dev libtomlplusplus-dev
  zlib1g-dev libzip-dev libpugixml-dev libxlsxwriter-dev doctest-dev "${extra[@]}")

missing=()
if command -v apt-get >/dev/null; then
  for package in "${packages[@]}"; do
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$package" 2>/dev/null) == installed* ]] || missing+=("$package")
  done
fi
if ((${#missing[@]})); then
  as_root=()
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "These packages are missing, and there is no sudo: ${missing[*]}" >&2
      echo "Have them installed, or see docs/install.md for building without root." >&2
      exit 1
    fi
    as_root=(sudo)
    echo "Using sudo to install the missing packages."
  fi
  echo "Installing ${missing[*]}"
  "${as_root[@]}" apt-get update -qq
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
fi

echo "Building in $build (a minute or two the first time)"
cmake -S "$root" -B "$build" "${options[@]}" --log-level=WARNING >/dev/null
cmake --build "$build" --parallel "$(nproc)" --target "${@:-all}" 2>&1 | tee "$build/build.log" |
  sed -unE 's,^(\[[^]]*\]) Building .*/(unity_)?([^/]*)(_cxx\.cxx|\.cpp)\.o$,  \1 \3,p' ||
  { tail -n 40 "$build/build.log" >&2; exit 1; }
