# Typesets a CSV file of text as a Markdown or a LaTeX table, which needs booktabs and graphicx and shrinks to the
# text's width if it must. To run it from this folder:
#     gnuplot -c table.gp TABLE.csv md|tex [CAPTION] > TABLE
data = ARG1
latex = ARG2 eq "tex"
caption = ARG3
set encoding utf8
set datafile separator comma
set datafile commentschars ""
set print "-"

stats data using (0) nooutput
rows = STATS_records
columns = STATS_columns
array cell[rows * columns]
stats data using (sum [c = 1:columns] (cell[int($0) * columns + c] = strcol(c), 0)) nooutput

latex_special = '\{}$&#_%~^<>|`"[]–≤≥≈×δηλρξε−‖₀₂⁻¹'."'"
latex_spelling = '\textbackslash{} \{ \} \$ \& \# \_ \% \textasciitilde{} \textasciicircum{} \textless{} '. \
    '\textgreater{} \textbar{} \textasciigrave{} \texttt{\char34} {[} {]} -- $\le$ $\ge$ $\approx$ $\times$ $\delta$ $\eta$ '. \
    '$\lambda$ $\rho$ $\xi$ $\varepsilon$ $-$ $\|$ $_0$ $_2$ $^-$ $^1$ \textquotesingle{}'
for_latex(c) = strstrt(latex_special, c) ? word(latex_spelling, strstrt(latex_special, c)) : c
for_markdown(c) = strstrt('\`*_<>&|$~', c) ? '\'.c : c
spell(c) = c eq "\n" || c eq "\r" ? " " : latex ? for_latex(c) : for_markdown(c)
# By halves, since the depth of recursion is limited.
escape(s) = strlen(s) == 0 ? "" : strlen(s) == 1 ? spell(s) : escape(s[1:strlen(s) / 2]).escape(s[strlen(s) / 2 + 1:*])

is_number(s) = strstrt("0123456789-", s[1:1]) > 0 || s eq "–"
# 3.2e-4 [5] becomes $3.2\times10^{-4}$ [5].
first(s) = strstrt(s, " ") ? s[1:strstrt(s, " ") - 1] : s
power(n) = '$'.n[1:strstrt(n, "e-") - 1].'\times10^{'.n[strstrt(n, "e-") + 1:*].'}$'
is_power(n) = strstrt(n, "e-") && strlen(n) == (sum [i = 1:strlen(n)] (strstrt("0123456789.e-", n[i:i]) > 0))
typeset(s) = latex && is_power(first(s)) ? power(first(s)).escape(s[strlen(first(s)) + 1:*]) : escape(s)

# LaTeX breaks no line within a cell, so headings and prose are set as little tables of their own.
break_at(s, room, i) = i > strlen(s) ? 0 : s[i:i] eq " " && (i > room || !strstrt(s[i + 1:room + 1], " ")) ? i : \
    strstrt(s[i + 1:*], " ") ? break_at(s, room, i + strstrt(s[i + 1:*], " ")) : 0
cut_at(s, room, i) = i == 0 ? escape(s) : escape(s[1:i - 1]).' \\ '.lines(s[i + 1:*], room)
lines(s, room) = cut_at(s, room, strlen(s) > room ? break_at(s, room, 1) : 0)
stacked(s, room, place, side) = !latex || strlen(s) <= room || !strstrt(s, " ") ? typeset(s) : \
    '\begin{tabular}['.place.']{@{}'.side.'@{}}'.lines(s, room).'\end{tabular}'
shown(r, c) = stacked(cell[r * columns + c], r == 0 ? 10 : columns > 5 ? 28 : 56, r == 0 ? "b" : "t", alignment[c:c])

alignment = ""
do for [c = 1:columns] {
    numbers = sum [r = 1:rows - 1] is_number(cell[r * columns + c])
    right = 2 * numbers > rows - 1
    alignment = alignment.(latex ? (right ? "r" : "l") : (right ? " ---: |" : " --- |"))
}

if (latex) {
    print '\begin{table}[htb]'
    print '\centering\footnotesize'
    if (caption ne "") { print '\caption{'.escape(caption).'}\smallskip' }
    print '\setlength{\tabcolsep}{4pt}'
    print '\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%'
    print '\begin{tabular}{@{}'.alignment.'@{}}'
    print '\toprule'
}
do for [r = 0:rows - 1] {
    line = shown(r, 1)
    do for [c = 2:columns] { line = line.(latex ? " & " : " | ").shown(r, c) }
    print latex ? line.' \\' : "| ".line." |"
    if (r == 0) { print latex ? '\midrule' : "|".alignment }
}
if (latex) {
    print '\bottomrule'
    print '\end{tabular}}'
    print '\end{table}'
}
