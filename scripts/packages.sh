# shellcheck shell=bash
# Source this for require_packages, which installs what is missing on Debian and Ubuntu, and lists it elsewhere.

has_command() {
    command -v "$1" >/dev/null
}

has_header() {
    "${CC:-cc}" -E -x c -include "$1" /dev/null &>/dev/null
}

has_module() {
    pkg-config --exists "$1" 2>/dev/null
}

# Whether what the Debian package $1 provides is there, however it came.
has_package() {
    [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed ]] && return
    case $1 in
    gcc) has_command "${CC:-cc}" ;;
    libc6-dev) has_header stdio.h ;;
    libsundials-dev) has_header ida/ida.h ;;
    libsuitesparse-dev) has_header klu.h || has_header suitesparse/klu.h ;;
    libopenblas0) ! is_debian_like ;; # any BLAS works, but Debian's default one is slow
    libhwloc-dev) has_module hwloc ;;
    libmatio-dev) has_module matio ;;
    libcmocka-dev) has_module cmocka ;;
    gnuplot-nox) has_command gnuplot ;;
    fonts-dejavu-core) [[ -n $(fc-list 2>/dev/null) ]] ;;
    libclang-rt-dev) compgen -G "$(clang -print-runtime-dir 2>/dev/null)/libclang_rt.fuzzer*" >/dev/null ;;
    slurm-client) has_command sbatch ;;
    iproute2) has_command ss ;;
    dpkg-dev) has_command dpkg-shlibdeps ;;
    *) has_command "$1" ;;
    esac
}

is_debian_like() {
    grep -Eqs '^ID(_LIKE)?=.*(debian|ubuntu)' /etc/os-release && has_command apt-get
}

as_root() {
    set -- env DEBIAN_FRONTEND=noninteractive "$@"
    if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

# require_packages DEBIAN_PACKAGE...: returns 2 unless all are there in the end.
require_packages() {
    local package missing=()
    for package; do
        has_package "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0

    if ! is_debian_like; then
        echo "Missing, by their Debian names: ${missing[*]}" >&2
        echo "Install this system's equivalents, then run this command again." >&2
        return 2
    fi
    if ((EUID != 0)) && ! has_command sudo; then
        echo "Packages are missing, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
        return 2
    fi
    echo "Installing missing packages: ${missing[*]}" >&2
    # One unreachable source makes the update fail, though the others may have all that is needed.
    as_root apt-get -q update >&2 || echo "Some package lists could not be updated; trying anyway." >&2
    if ! as_root apt-get -q install -y --no-install-recommends "${missing[@]}" >&2; then
        echo "Could not install: ${missing[*]}" >&2
        return 2
    fi
}

# The same for packages that are named after their daemons. Debian starts those at once and at every boot; this undoes
# both, for the packages that it installs. One that was there already is left as it is.
require_idle_daemons() {
    local package new=()
    for package; do
        has_package "$package" || new+=("$package")
    done
    require_packages "$@" || return 2
    for package in "${new[@]}"; do
        as_root update-rc.d "$package" disable >&2 && as_root invoke-rc.d --quiet "$package" stop >&2 || return 2
    done
}
