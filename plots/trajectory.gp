# Energy and outputs over time, from the columns t,H,r,y1..ym that phdae-simulate prints.
data = ARG1
figure_format = ARG2
set datafile separator comma
most_outputs = 8
stats data using 1 skip 1 nooutput
columns = STATS_columns
rows = STATS_records
start = STATS_min
end = STATS_max

outputs = 0
if (columns > 3) {
    stats data using (outputs = sum [c = 4:columns] (strcol(c)[1:1] eq "y"), 0) every ::0::0 nooutput
}
shown = outputs < most_outputs ? outputs : most_outputs

height = outputs > 0 ? 480 : 280
load "style.gp"

# An explicit range, since gnuplot warns when it has to widen that of a constant.
extend(v) = (least = v < least ? v : least, most = v > most ? v : most, 0)
size(a, b) = abs(a) > abs(b) ? abs(a) : abs(b)
margin(a, b) = b - a > 1e-4 * size(a, b) ? 0.05 * (b - a) : size(a, b) > 0 ? 1e-4 * size(a, b) : 1
least = 1e308; most = -1e308
stats data using (extend($2)) skip 1 nooutput
energy_least = least; energy_most = most
least = 1e308; most = -1e308
if (shown > 0) {
    stats data using (sum [c = 4:3 + shown] extend(column(c))) skip 1 nooutput
}

set xrange [start:(end > start ? end : start + size(start, 1))]
set lmargin 12
set rmargin 3
set format "%g"
set xlabel "Time t"
kind = rows > 1 ? "lines" : "points pointtype 7"

set multiplot layout (shown > 0 ? 2 : 1), 1
set ylabel "Energy H"
set yrange [energy_least - margin(energy_least, energy_most):energy_most + margin(energy_least, energy_most)]
plot data using 1:2 skip 1 with @kind linewidth 1.8 linecolor rgb "black" notitle
if (shown > 0) {
    set ylabel (shown < outputs ? sprintf("First %d of %d outputs", shown, outputs) : "Output y")
    set yrange [least - margin(least, most):most + margin(least, most)]
    set key above horizontal
    plot for [k = 1:shown] data using 1:(column(3 + k)) skip 1 with @kind linewidth 1.8 dashtype 1 + (k - 1) % 4 \
        linecolor rgb colour(style(0, k)) title (shown > 1 ? sprintf("y%d", k) : "")
}
unset multiplot
