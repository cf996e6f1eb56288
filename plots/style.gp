# Shared by the figures, which set `figure_format` first. To run one from this folder:
#     gnuplot -c SCRIPT DATA.csv svg|pdf > FIGURE
set encoding utf8
set datafile separator comma
set datafile missing NaN

# A script may set its own height, in points, before it loads this file.
width = 480
if (!exists("height")) { height = 330 }
if (figure_format eq "pdf") {
    set terminal pdfcairo noenhanced size width / 96.0, height / 96.0 font "Helvetica,12" linewidth 1.1
    marker_scale = 0.62
} else {
    set terminal svg noenhanced size width, height dynamic font "Helvetica,12" background "white"
    marker_scale = 0.65
}
set termoption enhanced

set border 3 linecolor "#444444"
set tics nomirror out scale 0.7, 0.35
set grid xtics ytics linetype 1 linecolor "#e4e4e4" linewidth 0.7
set key noenhanced Left reverse samplen 2.5

# Colours are from the colour-blind-safe sets of Okabe and Ito and of Paul Tol. Markers tell the methods apart in grey.
methods = "eop1 eop2 eop3 eop4 eop5 eop midpoint-full midpoint-modified midpoint-simple ida ida-stock dop853"
colours = "56B4E9 0072B2 44AA99 117733 332288 000000 D55E00 E69F00 999933 CC79A7 882255 777777"
markers = "6 7 8 10 13 15 5 4 12 9 11 2"
position(method) = sum [i = 1:words(methods)] (word(methods, i) eq method ? i : 0)
# Series that are no method, such as kernels and outputs, take the styles in turn.
style(method, turn) = position(method) > 0 ? position(method) : int(word("2 7 4 10 8 5 1 11 9 3 6 12", (turn - 1) % 12 + 1))
colour(s) = "#".word(colours, s)
marker(s) = int(word(markers, s))
