#!/bin/bash
# Builds a wheel that carries its libraries, into dist/ or the folder given. It installs without a
# compiler, on any Linux whose C library is as new as this machine's. The tools come from PyPI.
set -euo pipefail
root=$(cd -P "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
"${PYTHON:-python3}" -m venv "$work/tools"
export PATH=$work/tools/bin:$PATH
pip install --quiet auditwheel patchelf
pip wheel --no-deps --wheel-dir "$work" "$root"
auditwheel repair --strip --wheel-dir "${1:-$root/dist}" "$work"/hearsay_clustering-*.whl
