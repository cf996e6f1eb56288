#!/usr/bin/env bash
# Usage: tests/fuzz/run.sh [SECONDS [READER...]]
# Fuzzes each reader (input, state, matrix_market, mat) with libFuzzer. Findings land in build-fuzz/findings; once one
# is mended, copy it to tests/fuzz/corpus/READER, which the tests replay.
set -euo pipefail

root=$(realpath "$(dirname "$0")/../..")
build=$root/build-fuzz
seconds=${1:-60}
readers=("${@:2}")
((${#readers[@]} > 0)) || readers=(input state matrix_market mat)

cmake -S "$root" -B "$build" -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=Debug -DPHDAE_SANITIZE=ON -DPHDAE_FUZZ=ON \
    -DCMAKE_C_FLAGS="-O1 -fsanitize=fuzzer-no-link" >/dev/null
cmake --build "$build" --parallel "$(nproc)" --target "${readers[@]/#/fuzz_}"

# A few bytes can describe a large sparse matrix. Failing its allocation keeps runs short, and tests that path.
export ASAN_OPTIONS=allocator_may_return_null=1:max_allocation_size_mb=32
status=0
for reader in "${readers[@]}"; do
    mkdir -p "$build/corpus/$reader" "$build/findings"
    "$build/tests/fuzz/fuzz_$reader" -max_total_time="$seconds" -max_len=2048 -timeout=10 -verbosity=0 \
        -malloc_limit_mb=1000000 -print_final_stats=1 -artifact_prefix="$build/findings/$reader-" \
        "$build/corpus/$reader" "$root/tests/fuzz/corpus/$reader" || status=1
done
exit "$status"
