# Draws a file that phdae-report wrote into figures/. Its header is
#     series,label,method,dash,X LABEL,Y LABEL,AXES,style
# where AXES is "linear", "log x", "log y" or "log xy". Series count from 1. The method "guide" makes a slope guide.
# `style` is the method's place in the table of methods, or 0; it may be missing.
data = ARG1
figure_format = ARG2
set encoding utf8
set datafile separator comma

stats data using (x_label = strcol(5), y_label = strcol(6), axes = strcol(7), 0) every ::0::0 nooutput
stats data using 1 skip 1 nooutput
count = int(STATS_max)
array label[count]
array method[count]
array dash[count]
array place[count]
array points[count]
array start_x[count]
array start_y[count]
do for [k = 1:count] { points[k] = 0 }
stats data using (k = int($1), label[k] = strcol(2), method[k] = strcol(3), dash[k] = int($4), \
    place[k] = strcol(8) eq "" ? 0 : int($8), \
    points[k] = points[k] + 1, points[k] > 1 ? 0 : (start_x[k] = $5, start_y[k] = $6), $5) \
    skip 1 name "X" nooutput
stats data using 6 skip 1 name "Y" nooutput

# The legend has its own room below the plot.
entries = 0
longest = 0
do for [k = 1:count] {
    if (method[k] ne "guide") {
        entries = entries + 1
        longest = strlen(label[k]) > longest ? strlen(label[k]) : longest
    }
}
key_rows = ceil(entries / (longest <= 9 ? 4.0 : longest <= 13 ? 3.0 : longest <= 26 ? 2.0 : 1.0))
key_height = 18.0 * key_rows + 6
height = 320 + key_height
load "style.gp"
set key at screen 0.53, screen key_height / height center top vertical maxrows key_rows
set bmargin at screen (key_height + 56) / height
set tmargin at screen 1 - 12.0 / height
set lmargin at screen 0.18
set rmargin at screen 0.96
set xlabel x_label noenhanced offset 0, 0.4
set ylabel y_label noenhanced
set xtics offset 0, 0.3
set format "%g"

# Explicit ranges with a little room, since gnuplot warns when it has to widen that of a constant.
log_x = strstrt(axes, "x") > 0
log_y = strstrt(axes, "y") > 0
unit = 1
room(least, most) = most > least ? 0.05 * (most - least) : least != 0 ? 0.05 * abs(least) : 1e-15
factor(least, most) = most < 10 * least ? 1.08 * sqrt(10 * least / most) : (most / least)**0.04
tic(m, e) = e < -3 ? (m == 1 ? "" : m."×").sprintf("10^{%d}", e) : sprintf("%g", m * 10.0**e)
# The labels of slope guides stand to the left of the data.
label_room = entries < count ? (X_max / X_min * factor(X_min, X_max)**2)**0.14 : 1
if (log_x) {
    set logscale x
    set format x "10^{%T}"
    set xrange [X_min / factor(X_min, X_max) / label_room:X_max * factor(X_min, X_max)]
    if (X_max > 1e7 * X_min) { set xtics 100 }
    if (X_max < 40 * X_min) {
        set xtics ()
        do for [e = floor(log10(X_min)) - 1:ceil(log10(X_max))] {
            set for [m in "1 2 5"] xtics add (tic(m, e) m * 10.0**e)
        }
    }
} else {
    set xrange [X_min:X_max > X_min ? X_max : X_min + room(X_min, X_max)]
}
if (log_y) {
    set logscale y
    set format y "10^{%T}"
    set yrange [Y_min / factor(Y_min, Y_max):Y_max * factor(Y_min, Y_max)]
    if (Y_max < 100 * Y_min) {
        set ytics ()
        do for [e = floor(log10(Y_min)) - 1:ceil(log10(Y_max))] {
            set for [m in "1 2 5"] ytics add (tic(m, e) m * 10.0**e)
        }
    }
} else {
    set yrange [Y_min - room(Y_min, Y_max):Y_max + room(Y_min, Y_max)]
    # Long numbers would push the label off the page, so their power of ten goes into it.
    size = abs(Y_min) > abs(Y_max) ? abs(Y_min) : abs(Y_max)
    power = size > 0 ? floor(log10(size)) : -15
    if (power < -2 || power > 4) {
        unit = 10.0**power
        set yrange [(Y_min - room(Y_min, Y_max)) / unit:(Y_max + room(Y_min, Y_max)) / unit]
        set ylabel sprintf("%s, in units of 10^{%d}", y_label, power) enhanced
    }
}

is_guide(k) = method[k] eq "guide"
is_auto(k) = method[k] eq "auto"
line_colour(k) = is_guide(k) ? "#888888" : is_auto(k) ? auto_colour : \
    place[k] < 0 ? user_colour(place[k]) : colour(style(place[k], k))
line_width(k) = is_guide(k) ? 0.8 : is_auto(k) || place[k] < 0 ? 2.4 : 1.5
line_marker(k) = is_guide(k) ? -1 : is_auto(k) ? auto_marker : \
    place[k] < 0 ? user_marker(place[k]) : marker(style(place[k], k))
do for [k = 1:count] {
    if (is_guide(k)) {
        set label label[k] at start_x[k], start_y[k] right offset -0.5, 0 textcolor rgb "#666666" font ",10" noenhanced
    }
}

# A long series has a few markers only, staggered so that curves which coincide can all be seen.
interval(k) = points[k] > 30 ? points[k] / (7 + k % 5) : points[k] > 16 ? 3 : 1
plot for [k = 1:count] data using ($1 == k ? $5 : NaN):($6 / unit) skip 1 with linespoints \
    linecolor rgb line_colour(k) linewidth line_width(k) \
    dashtype 0 + dash[k] pointtype line_marker(k) pointsize marker_scale \
    pointinterval interval(k) title (is_guide(k) ? "" : label[k])
