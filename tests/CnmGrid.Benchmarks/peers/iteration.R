# Prints mclust's milliseconds per VVV iteration. Arguments: a CSV file and G.
suppressMessages(library(mclust))
arguments <- commandArgs(TRUE)
rows <- as.matrix(read.csv(arguments[1]))
start <- unmap(cut(rank(rows[, 1]), as.integer(arguments[2])))
iterate <- function(count) mclust::meVVV(rows, start, control = mclust::emControl(tol = 0, itmax = count), warn = FALSE)
seconds <- function(count) min(replicate(2, system.time(iterate(count))[["elapsed"]]))
# The difference between a long and a short fit leaves the set-up out.
cat(1000 * (seconds(8) - seconds(2)) / 6)
