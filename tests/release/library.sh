# shellcheck shell=bash
# The C interface of the release in the folder "old": its declarations, and what users built against them.
# shellcheck disable=SC2154 # run.sh sets $root, $here and $build

link=(-L "$build/lib" "-Wl,-rpath,$build/lib" -lphdae -lm)
# Each release's added.sh fills these in, by the name of the source file.
declare -A example_statuses=() example_outputs=() plugin_checks=()

# example NAME STATUS PATTERN. The pattern is for all that the program prints.
example() { example_statuses[$1]=$2 example_outputs[$1]=$3; }

# plugin NAME FUNCTION. The function gets the path of the .so file.
plugin() { plugin_checks[$1]=$2; }

keeps_functions() {
    local functions name
    functions=$(grep -rhoE '^PHDAE_API [^(]*\(' old/include | grep -oE 'phdae_[a-z0-9_]+' | grep -vx phdae_create_model)
    nm --dynamic --defined-only "$build/lib/libphdae.so.1" >exported
    for name in $functions; do
        has_line exported " T $name\$"
    done
    # A function declared twice must have one type.
    { echo '#include <phdae/phdae.h>' && awk '/^PHDAE_API/, /;/' old/include/phdae/*.h; } >declarations.c
    exits 0 cc -fsyntax-only -I "$root/include" declarations.c
}

keeps_types() {
    bash "$here/types.sh" old/include >types.c
    # An empty file would compile too.
    has types.c 'PhdaeOptions.rtol has moved'
    has types.c 'PHDAE_STOPPED has another value'
    exits 0 cc -fsyntax-only -I "$root/include" types.c
}

# runs_programs INCLUDE_DIR SOURCE...
runs_programs() {
    local source
    for source in "${@:2}"; do
        exits 0 cc -O1 -Wall -Werror -I "$1" -iquote "$root" "$source" -o program "${link[@]}"
        exits 0 ./program
    done
}

# Those that need a model use the pendulum.
runs_examples() {
    local source name
    for source in old/examples/*/*.c; do
        name=$(basename "$source" .c)
        [[ -v example_outputs[$name] ]] || fail "no added.sh says what $source prints"
        exits 0 cc -fsyntax-only -Werror -I "$root/include" "$source"
        exits 0 cc -O1 -I old/include "$source" old/examples/pendulum.c -o "$name" "${link[@]}"
        exits "${example_statuses[$name]}" "./$name"
        [[ $(<log) =~ ${example_outputs[$name]} ]] || fail "$source does not print ${example_outputs[$name]}: $(tail log)"
    done
}

runs_plugins() {
    local sources=(old/examples/*.c) source name file
    [[ ! -d old/models/collection ]] || sources+=(old/models/collection/*.c)
    for source in "${sources[@]}"; do
        name=${source#old/} file=$(basename "$source" .c)
        [[ -v plugin_checks[$name] ]] || fail "no added.sh says what $source gives"
        exits 0 cc -fsyntax-only -Werror -I "$root/include" "$source"
        exits 0 cc -O1 -fPIC -I old/include -c "$source" -o plugin.o
        exits 0 cc -shared plugin.o -o "$file.linked.so" "${link[@]}"
        exits 0 cc -shared plugin.o -o "$file.unlinked.so" -lm
        "${plugin_checks[$name]}" "./$file.linked.so"
        "${plugin_checks[$name]}" "./$file.unlinked.so"
    done
}
