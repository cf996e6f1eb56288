# Shared by the figures, which set `figure_format` first. To run one from this folder:
#     gnuplot -c SCRIPT DATA.csv svg|pdf > FIGURE
set encoding utf8
set datafile separator comma
set datafile missing NaN

# A script may set its own width and height, in points, before it loads this file.
if (!exists("width")) { width = 480 }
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
# The styles go to the methods in the order of their table.
colours = "000000 56B4E9 0072B2 44AA99 117733 332288 D55E00 E69F00 999933 CC79A7 882255 777777 009E73 EE3377 0077BB 663333 AA4499"
markers = "15 6 7 8 10 13 5 4 12 9 11 2 14 3 1 7 8"
# Series that are no method, such as kernels and outputs, take the most distinct styles in turn.
style(place, turn) = place > 0 ? (place - 1) % words(colours) + 1 : int(word("3 7 5 10 8 6 2 11 9 4 1 12", (turn - 1) % 12 + 1))
# A user's methods have the places -1, -2 and so on, and colours of their own.
user_colour(place) = "#".word("8000FF 00A000 FF00C8 B8860B", (-place - 1) % 4 + 1)
user_marker(place) = int(word("13 5 9 7 11", (-place - 1) % 5 + 1))
# The default stands out, wherever it is in the table.
auto_colour = "#CC3311"
auto_marker = 1
colour(s) = "#".word(colours, s)
marker(s) = int(word(markers, s))
