# Draws a grid of coloured cells, from a file with the header
#     row,column,row_label,column_label,text,ratio,winner
# Rows and columns count from 1. A cell's colour follows its ratio, from 1 upwards; 0 stands for a failure. A row whose
# only cell is in column 0 is a heading; row 0 may hold the title.
data = ARG1
figure_format = ARG2
set datafile separator comma
longest = 0
stats data using (longest = strlen(strcol(4)) > longest ? strlen(strcol(4)) : longest, $1):2 skip 1 nooutput
rows = STATS_max_x
columns = STATS_max_y
height = 21 * rows + 28
# A column is as wide as the longest heading needs.
column_width = longest > 8 ? 8.5 * longest : 70
label_width = 170
width = label_width + column_width * (columns > 5 ? columns : 5)
load "style.gp"

unset key
unset grid
unset border
unset tics
set margins 0.3, 0.3, 0.2, 0.2
left = 0.5 - 1.0 * label_width * columns / (width - label_width)
set xrange [left:columns + 0.5]
set yrange [rows + 0.5:-0.6]
shade(ratio, winner) = ratio == 0 ? 0xD9D9D9 : winner > 0 && ratio < 1.5 ? 0x5AB4AC : ratio < 1.5 ? 0xC7EAE5 : ratio < 3 ? 0xFAF3DF : \
    ratio < 10 ? 0xF0D9A0 : 0xDDAE5B
first_row = 2

plot data using ($2 > 0 ? $2 : NaN):1:(0.48):(0.46):(shade($6, $7)) skip 1 with boxxyerror \
        fillstyle solid noborder fillcolor rgb variable, \
    data using ($2 > 0 && $7 == 0 ? $2 : NaN):1:5 skip 1 with labels noenhanced font ",12", \
    data using ($7 > 0 ? $2 : NaN):1:("{/:Bold ".strcol(5)."}") skip 1 with labels font ",12", \
    data using ($2 == 1 ? left : NaN):1:3 skip 1 with labels left offset 0.6, 0 noenhanced font ",12", \
    data using ($2 == 0 ? left : NaN):1:("{/:Bold ".strcol(3)."}") skip 1 with labels left font ",12", \
    data using ($1 == first_row ? $2 : NaN):(0):("{/:Bold ".strcol(4)."}") skip 1 with labels font ",13"
