#!/usr/bin/env bash
# Makes the present commit the timing gate's baseline. Run it on a quiet machine, and commit the file that it writes.
set -euo pipefail

if (($# > 0)); then
    echo "Usage: scripts/accept-baseline.sh (it takes no arguments; see docs/timing-gate.md)" >&2
    exit 2
fi

# shellcheck source-path=SCRIPTDIR source=setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/setup.sh"
cd -- "$root"
baseline=bench/gate/baseline.csv

changes=$(git status --porcelain -- '*.c' '*.h' '*.cmake' '*CMakeLists.txt')
if [[ -n $changes ]]; then
    printf '%s\n' "The baseline names the commit that it was measured on, so commit these first:" "$changes" >&2
    exit 2
fi

"$build/bin/phdae-timing-gate" --baseline "$baseline" --accept "$(git rev-parse HEAD)"
git --no-pager diff --unified=0 -- "$baseline"
echo "Wrote $baseline. Check the changes above, and commit it." >&2
