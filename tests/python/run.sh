#!/usr/bin/env bash
# Usage: tests/python/run.sh [PYTEST_OPTION...]
# Lints the Python code, installs the package from a git URL into a new virtual environment, and tests it there.
# Without options, the releases' own tests follow.
set -euo pipefail

cd -- "$(dirname -- "${BASH_SOURCE[0]}")/../.."
root=$PWD
# shellcheck source=scripts/packages.sh
source scripts/packages.sh
require_packages git flake8 mypy python3-{dev,venv,pip,setuptools,wheel,numpy,scipy,sympy,numba,matplotlib,pytest}
scratch=$(mktemp -d)
trap 'rm -rf -- "$scratch"' EXIT
export PYTHONDONTWRITEBYTECODE=1
unset PYTHONPATH

# A repository of the files as they are now, those not yet committed included.
git init -q "$scratch/phdae"
git ls-files -z --cached --others --exclude-standard -- ':!results' |
    tar -c --null --ignore-failed-read -T - | tar -x -C "$scratch/phdae"
cd "$scratch/phdae"
git add --all
git -c user.name=test -c user.email= -c commit.gpgsign=false commit -q -m Snapshot

# The system's packages stand in for a registry.
/usr/bin/python3 -m venv --system-site-packages --without-pip "$scratch/venv"
python=$scratch/venv/bin/python
"$python" -m flake8
"$python" -m mypy
"$python" -m pip install --quiet --no-index --no-build-isolation "git+file://$PWD"
"$python" -m pytest -q "$@"
(($# > 0)) || bash "$root/tests/release/python.sh" "$python"
