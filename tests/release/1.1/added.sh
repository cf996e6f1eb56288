# shellcheck shell=bash
# What release 1.1 added, beyond what run.sh can read from its files. They are in the folder "old".

columns=(input-columns input-time-scale)
offers simulate "${columns[@]}" nominal max-step max-steps jacobian energy balance
offers check "${columns[@]}" input t-end
offers run-all slurm
offers collection models list
drivers_offer out quick methods repeats cpu reference-rtol
for name in order-study structure-diagnostics work-precision; do
    offers $name "${columns[@]}"
done

for linear in dense sparse krylov; do
    simulate --model chain --set N=2 --method radau --rtol 1e-6 --linear $linear --states --balance --stats stats.csv
done
starts_with_columns table.csv t,H,r,y1,x1,x2,x3,x4,x5,supplied,dissipated,defect
keeps_columns old/results/solver-work/runs.csv stats.csv
exits 1 phdae-simulate --model chain --method rodas --rtol 1e-6 --max-steps 3

# 2 a' = 3 b,  5 b' = -3 a - b / 2 + 7 u,  y = 7 b,  with u = 1 until a jump just after the end
cp old/tests/fuzz/corpus/mat/plain plain.mat
printf '%s\n' other,force,ms 0,1,0 0,1,6000 0,9,6000 >log.csv
simulates_to y1 '9.8 * exp(-0.25) * sin(5 * sqrt(0.8975)) / sqrt(0.8975)' plain.mat --input log.csv \
    --input-columns ms,force --input-time-scale 1e-3

# From SciPy's DOP853 at a tolerance of 1e-13.
example controller 0 '^upright at t = 5\.47, with q = 3\.14219, for 2\.02035 of work$'
# Impact k is at (9 - 10 * 0.8^k) sqrt(2 / 9.81). This is the tenth; at their limit the run fails.
example bouncing_ball 1 'impact at t = 3\.57889.*at t = 4\.063[67]'
example sticking_mass 0 '^t = 3\.14159: q = -0\.40000.*t = 6\.28319: q = -0\.20000.*t = 10\.00000: q = -0\.20000, .* -0\.48000$'

# The norm of the last state, and the run. The release's radau, ida and eop agree on all of these digits.
declare -A endings=(
    [allen_cahn]='11.3128397 --t-end 10 --set N=12'
    [amplifier]='8.82879518 --t-end 0.02'
    [boost]='22.7560966 --t-end 0.001'
    [eddy]='0.0313019443 --t-end 0.01'
    [grid]='5.07023613 --t-end 2'
    [ladder]='6.75182996e-8 --t-end 1e-6'
    [pendulum]='1.84105606'
    [plain_chain]='4.51345198 --set N=8'
    [rectifier]='21.0822629 --t-end 0.025'
    [rigid_body]='1.24486655'
    [ring_modulator]='0.466849519 --t-end 1e-5'
    [sine_gordon]='10.4321551 --t-end 5 --set N=8'
    [toda]='0.318202528 --t-end 10 --set N=20')

# ends_as_released MODEL, which is a built-in name or the path of that model's plugin
ends_as_released() {
    local name=${1##*/} words
    name=${name%%.*}
    read -ra words <<<"${endings[${name//-/_}]}"
    simulate --model "$1" --method eop --rtol 1e-9 --states --output-step 1000 "${words[@]:1}"
    ends_near 'x[0-9]+' "${words[0]}" "${words[0]}"
}

for name in "${!endings[@]}"; do
    ends_as_released "${name//_/-}"
    plugin "models/collection/$name.c" ends_as_released
done
