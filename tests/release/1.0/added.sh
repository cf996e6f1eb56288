# shellcheck shell=bash
# What release 1.0 offered, beyond what run.sh can read from its files. They are in the folder "old".

problem=(model set input x0 t-end)
offers simulate "${problem[@]}" t-start method dt rtol atol max-order linear scheme c0 newton-tol output-step states stats plot
offers check set x0
offers report compare
offers run-all quick out compare
offers timing-gate against out baseline cpu accept worker
drivers_offer out quick repeats cpu reference-rtol
for name in order-study structure-diagnostics work-precision; do
    offers $name "${problem[@]}"
done

for linear in band klu condensed; do
    simulate --model chain --method eop2 --dt 0.05 --linear $linear --scheme published --states --stats stats.csv
done
starts_with_columns table.csv "t,H,r,y1,$(seq -s , -f x%g 253)"
keeps_columns old/results/solver-work/runs.csv stats.csv

circuit=old/examples/floating_capacitor
simulates_to y1 '(exp(-1.5) * (cos(1.5) + sin(1.5)) - exp(-2.5) * (cos(2.5) + sin(2.5))) / 2' $circuit --input $circuit/input.csv
printf '0,1\n' >one.csv
for kind in plain compressed; do # 2 a' = 3 b,  5 b' = -3 a - b / 2 + 7 u,  y = 7 b
    cp "old/tests/fuzz/corpus/mat/$kind" $kind.mat
    simulates_to y1 '9.8 * exp(-0.25) * sin(5 * sqrt(0.8975)) / sqrt(0.8975)' $kind.mat --input one.csv
done

for model in $circuit plain.mat old/tests/structure/data/transformer chain stress resistor; do
    exits 0 phdae-check "$model"
done
exits 1 phdae-check old/tests/structure/data/faulty
exits 2 phdae-check absent
exits 1 phdae-simulate --model stress --method midpoint-simple --dt 0.1 # which fails in the paper too
exits 2 phdae-simulate --model absent --method eop --rtol 1e-6
exits 1 phdae-order-study --quick --out coarse --reference-rtol 1e-5
exits 2 phdae-run-all no-such-experiment
exits 2 phdae-report absent
mkdir short
cp -R old/results/solver-work short/
sed -i '$d' short/solver-work/runs.csv
exits 1 phdae-report short
exits 2 phdae-timing-gate --baseline absent.csv
sed 's/^eop2,steps,.*/&0/' old/bench/gate/baseline.csv >tenfold.csv
exits 1 phdae-timing-gate --baseline tenfold.csv

example main 0 ',0\.590534$' # from classical Runge-Kutta with a step of 1e-4

# From the horizontal, the pendulum is at its fastest after three quarters of its period, gamma(1/4)^2 / sqrt(pi).
swings() {
    simulates_to y1 'sqrt(2)' "$1" --set damping=0 --set angle=1.5707963267948966 --t-end 5.562224031904116
    starts_with_columns table.csv t,H,r,y1
    exits 0 phdae-check "$1"
}
plugin examples/pendulum.c swings

# At rest under one volt, the current is 1 + a.
settles() {
    simulates_to y2 -1.02 "$1" --set N=4 --set a=0.02 --t-end 32
    exits 0 phdae-check "$1"
}
plugin examples/transmission_line.c settles
