#!/usr/bin/env bash
# Usage: exports.sh LIBRARY INCLUDE_DIR
# The library must have its SONAME, and export exactly the functions that the public headers declare.
set -euo pipefail

declared=$(grep -rhoE '^PHDAE_API [^(]*\(' "$2/phdae" | grep -oE 'phdae_[a-z_]+' | grep -vxE 'phdae_(create_model|define_method)' | sort)
exported=$(nm --dynamic --defined-only "$1" | awk '{ print $3 }' | sort)
diff <(echo "$declared") <(echo "$exported")
objdump --private-headers "$1" | grep -E 'SONAME +libphdae\.so\.[0-9]+$'
