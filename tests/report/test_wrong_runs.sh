#!/usr/bin/env bash
# A wrong run of the test set shows on the report's first screen.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR source=fixtures.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/fixtures.sh"

# first_screen FOLDER leaves what precedes the contents in the files "screen.md" and "screen.html".
first_screen() {
    exits 0 report "$1"
    sed '/^## Contents/,$d' "$1/README.md" >screen.md
    sed '/<h2/,$d' "$1/index.html" >screen.html
}

# The driver judges by the files beside it. In a copy of them, a solution is moved by a tenth of its largest component.
mkdir -p copy/bin copy/share/phdae
cp "$bin/phdae-test-set" copy/bin/
cp -R "$bin/../share/phdae/test_set" copy/share/phdae/
chosen=(--quick --models "hires,orego" --methods "radau,rodas")
exits 0 copy/bin/phdae-test-set "${chosen[@]}" --out sound
lacks log 'are wrong'
first_screen sound
lacks screen.md 'Wrong'
has sound/tables/test-set-verdicts.csv 'orego,right,right'

sed -i '1s/.*/124/' copy/share/phdae/test_set/solutions/orego.txt
exits 0 copy/bin/phdae-test-set "${chosen[@]}" --out moved
has log 'are wrong: 4'
first_screen moved
has screen.md '**Wrong with exit 0, in 4 runs of the test set:** orego by radau, rodas.'
has screen.html 'Wrong with exit 0, in 4 runs'
has moved/index.html '<td class="bad">2 wrong (!)</td>'
has moved/tables/test-set-verdicts.csv 'hires,right,right'
has moved/figures/test-set-hires-scd.svg 'Significant correct digits'

# A run that fails says so itself, and is not wrong.
experiment full/test-set
row model=rober unknowns=3 method=eop rtol=1e-4 seconds=1
row model=rober unknowns=3 method=ida rtol=1e-4 status=failed
row model=rober unknowns=3 method=dop853 rtol=1e-4 status=failed
cat >"$folder/digits.csv" <<END
run,method,model,rtol,verdict,scd,error,allowed_error,scipy_error,trusted_digits
1,eop,rober,1e-4,right,2,1e-12,1e-2,1e-9,10
2,ida,rober,1e-4,failed,NaN,NaN,1e-2,1e-9,10
3,dop853,rober,1e-4,cut off,NaN,NaN,1e-2,1e-9,10
END
first_screen full
lacks screen.md 'Wrong'
has screen.md '1 of 1 finished runs are right.** Another 2 fail or are cut off, 1 of them by dop853'
has full/tables/test-set.csv 'rober,eop,2.0,10.0,'
[[ $(wc -l <full/figures/test-set-rober-scd.csv) == 2 ]] || fail "only the finished run should be drawn"

# Older results lack the experiment.
solver_work older 5953
first_screen older
has_line screen.md 'Not run:.* test-set,'
