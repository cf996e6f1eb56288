#!/usr/bin/env bash
# Usage: tests/install/run.sh BUILD_DIR
# Installs a finished build (without sanitizers) into a temporary prefix, and uses it in each documented way.
set -euo pipefail

if [[ $# -ne 1 || ! -f $1/CMakeCache.txt ]]; then
    echo "usage: $0 BUILD_DIR" >&2
    exit 2
fi
last_row=5,0.174883,0.590534 # of the pendulum, from classical Runge-Kutta with a step of 1e-4
build=$(realpath "$1")
root=$(realpath "$(dirname "$0")/../..")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
prefix=$work/moved
examples=$prefix/share/doc/phdae/examples

quietly() {
    "$@" >"$work/log" 2>&1 || {
        cat "$work/log" >&2
        echo "failed: $*" >&2
        return 1
    }
}

expect_pendulum() {
    local row
    row=$("$@" | awk -F, 'END { printf "%g,%.6f,%.6f", $1, $2, $NF }')
    [[ $row == "$last_row" ]] || {
        echo "$*: the last row is $row, not $last_row" >&2
        return 1
    }
}

# expect_refusal TEXT COMMAND...
expect_refusal() {
    if "${@:2}" >refusal 2>&1 || ! grep -qF "$1" refusal; then
        cat refusal >&2
        echo "not refused with '$1': ${*:2}" >&2
        return 1
    fi
}

# expect_fetched COMPILER CMAKE_C_FLAGS COMPILE_OPTIONS
expect_fetched() {
    quietly cmake -S "$root/tests/install/fetch" -B "$1" -DPHDAE_URL="file://$work/source" -DCMAKE_BUILD_TYPE=Debug \
        -DCMAKE_C_COMPILER="$1" -DCMAKE_C_FLAGS="$2" -DSWING_OPTIONS="$3"
    quietly cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}"
    expect_pendulum "$1/swing"
    # The start-up code that flushes tiny numbers to zero is in the program, which asked for it, and not in the library.
    nm --print-file-name "$1/swing" "$1/_deps/phdae-build/lib/libphdae.so" >symbols
    [[ $(grep set_fast_math symbols | cut -d : -f 1) == "$1/swing" ]] || {
        echo "$1: set_fast_math must be in the program alone" >&2
        return 1
    }
}

simulate() {
    "$prefix/bin/phdae-simulate" --method eop --rtol 1e-10 --model "$@"
}

echo "install: into one prefix, then moved to another"
quietly cmake --install "$build" --prefix "$work/first"
mv first "$prefix"
library=$(find "$prefix" -name libphdae.so)
quietly "$root/tests/install/exports.sh" "$library" "$prefix/include"

echo "install: find_package"
quietly cmake -S "$examples/find_package" -B found -DCMAKE_PREFIX_PATH="$prefix"
quietly cmake --build found
expect_pendulum found/swing
expect_pendulum simulate found/pendulum.so

echo "install: pkg-config, and plugins with and without -lphdae"
read -ra flags < <(PKG_CONFIG_PATH=${library%/*}/pkgconfig pkg-config --cflags --libs phdae)
cc -O2 -shared -fPIC "$examples/pendulum.c" -o linked.so "${flags[@]}"
cc -O2 -shared -fPIC "$examples/pendulum.c" -o unlinked.so -I"$prefix/include"
cc -O2 "$examples/find_package/main.c" "$examples/pendulum.c" -o swing "${flags[@]}"
expect_pendulum simulate linked.so
expect_pendulum simulate ./unlinked.so
expect_pendulum env LD_LIBRARY_PATH="${library%/*}" ./swing

echo "install: the example of a method, and the manual's"
awk '/^```/ { code = $0 == "```c"; next } code' "$prefix/share/doc/phdae/docs/your-method.md" >euler.c
cc -O2 -shared -fPIC euler.c -o euler.so "${flags[@]}"
cc -O2 -shared -fPIC "$examples/method/rodas3.c" -o rodas3.so "${flags[@]}"
quietly test "$(wc -l <"$examples/method/rodas3.c")" -le 80
expect_pendulum "$prefix/bin/phdae-simulate" --model linked.so --method rodas3.so --rtol 1e-10
quietly "$prefix/bin/phdae-simulate" --model amplifier --method euler.so --dt 1e-5
quietly "$prefix/bin/phdae-run-all" --quick --out own --with rodas3.so collection
quietly grep -q rodas3 own/README.md
expect_refusal 'a model, not a method' "$prefix/bin/phdae-simulate" --model pendulum --method linked.so

echo "install: the manual's model checked, run and reported on, and a plot"
awk '/^```/ { code = $0 == "```c"; n += code; next } code { print >("manual" n ".c") }' \
    "$prefix/share/doc/phdae/docs/your-model.md"
quietly diff manual1.c "$examples/pendulum.c"
for model in manual1 manual2; do
    cc -O2 -shared -fPIC $model.c -o $model.so "${flags[@]}" -lm
    quietly "$prefix/bin/phdae-check" $model.so
done
quietly simulate "$examples/floating_capacitor" --input "$examples/floating_capacitor/input.csv" --plot circuit.svg
quietly "$prefix/bin/phdae-work-precision" --model manual1.so --quick --out results
quietly "$prefix/bin/phdae-report" results
quietly grep -l '<svg' circuit.svg
quietly grep -l '<svg' results/figures/work-precision-model-state.svg
quietly grep -l '<img' results/index.html

echo "install: Debian package"
if command -v dpkg-shlibdeps >/dev/null; then
    quietly cpack --config "$build/CPackConfig.cmake" -B package
    depends=$(dpkg-deb --field package/phdae_*.deb Depends)
    for needed in gnuplot libsundials-ida libklu libmatio libhwloc; do
        quietly grep "$needed" <<<"$depends"
    done
    quietly dpkg-deb --extract package/phdae_*.deb unpacked
    for needed in 'MIT License' 'SPQR.*GPL'; do
        quietly grep -r --include=copyright "$needed" unpacked
    done
else
    echo "install: skipped, because dpkg-dev is not installed"
fi

echo "install: FetchContent, from projects that ask for unsafe arithmetic"
# A repository of the files as they are now, so that uncommitted changes and source archives are tested too.
mkdir source
cp -r "$root"/{CMakeLists.txt,cmake,include,base,models,solvers,examples} source
quietly git -C source init --initial-branch main
quietly git -C source add .
quietly git -C source -c user.name=test -c user.email=test@invalid -c commit.gpgsign=false commit --message Snapshot
expect_fetched gcc -Ofast '-fno-fast-math;-ffast-math;-ffinite-math-only'
if command -v clang >/dev/null; then
    expect_fetched clang '-ffast-math -funsafe-math-optimizations' '-Ofast;-ffinite-math-only'
fi

echo "install: refusals of unsafe arithmetic outside CMake, of an old library and of another system"
for flag in -ffast-math -Ofast -ffinite-math-only; do
    expect_refusal 'would give wrong answers' cc -fsyntax-only -I source -I source/include "$flag" source/base/status.c
done
mkdir -p old/sundials
printf '#define SUNDIALS_VERSION_%s\n' 'MAJOR 5' 'MINOR 8' >old/sundials/sundials_config.h
expect_refusal 'needs SUNDIALS 6.2 or later, but found 5.8' cmake -S source -B old/build -DPHDAE_SUNDIALS_INCLUDE="$work/old"
expect_refusal 'Linux only' cmake -S source -B other -DCMAKE_SYSTEM_NAME=FreeBSD
echo "install: passed"
