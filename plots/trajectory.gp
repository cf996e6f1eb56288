# A run over time, from the columns t,H,r,y1..ym,x1..xn,supplied,dissipated,defect that phdae-simulate prints. There is
# a panel each for the energy, the outputs and the states. A column that is absent or all NaN is not drawn.
data = ARG1
figure_format = ARG2
set datafile separator comma
most_curves = 8

header = ""
stats data using 1 skip 1 nooutput
columns = STATS_columns
rows = STATS_records
start = STATS_min
end = STATS_max
stats data using (sum [c = 1:columns] (header = header." ".strcol(c), 0)) every ::0::0 nooutput

panels = 3
panel_of(name) = name eq "t" || name eq "r" ? 0 : name[1:1] eq "y" ? 2 : name[1:1] eq "x" ? 3 : 1
array labels[panels] = ["Energy", "Output", "State"]
array offered[panels] = [0, 0, 0]
array drawn[panels] = ["", "", ""] # the numbers of the columns
array least[panels] = [1e308, 1e308, 1e308]
array most[panels] = [-1e308, -1e308, -1e308]

array low[columns]
array high[columns]
do for [c = 1:columns] { low[c] = 1e308; high[c] = -1e308 }
extend(c, v) = abs(v) < 1e308 ? (low[c] = v < low[c] ? v : low[c], high[c] = v > high[c] ? v : high[c], 0) : 0
stats data using (sum [c = 2:columns] (strcol(c) eq "NaN" ? 0 : extend(c, column(c)))) skip 1 nooutput

c = 0
do for [name in header] {
    c = c + 1
    p = panel_of(name)
    if (p == 0 || low[c] > high[c]) { continue }
    offered[p] = offered[p] + 1
    if (offered[p] > most_curves) { continue }
    drawn[p] = drawn[p]." ".c
    least[p] = low[c] < least[p] ? low[c] : least[p]
    most[p] = high[c] > most[p] ? high[c] : most[p]
}
shown = int(sum [p = 1:panels] (words(drawn[p]) > 0))

height = 80 + 200 * shown
load "style.gp"

# An explicit range, since gnuplot warns when it has to widen that of a constant.
size(a, b) = abs(a) > abs(b) ? abs(a) : abs(b)
margin(a, b) = b - a > 1e-4 * size(a, b) ? 0.05 * (b - a) : size(a, b) > 0 ? 1e-4 * size(a, b) : 1

set xrange [start:(end > start ? end : start + size(start, 1))]
set lmargin 12
set rmargin 3
set format "%g"
set xlabel "Time t"
set key above horizontal
kind = rows > 1 ? "lines" : "points pointtype 7"
place(k) = int(word(drawn[p], k))
name(k) = word(header, place(k))

set multiplot layout shown, 1
do for [p = 1:panels] {
    curves = words(drawn[p])
    if (curves == 0) { continue }
    which = curves == 1 ? " ".name(1) : offered[p] > curves ? sprintf(", first %d of %d", curves, offered[p]) : ""
    set ylabel labels[p].which
    set yrange [least[p] - margin(least[p], most[p]):most[p] + margin(least[p], most[p])]
    plot for [k = 1:curves] data using 1:(column(place(k))) skip 1 with @kind linewidth 1.8 dashtype 1 + (k - 1) % 4 \
        linecolor rgb (name(k) eq "H" ? "black" : colour(style(0, k))) title (curves > 1 ? name(k) : "")
}
unset multiplot
