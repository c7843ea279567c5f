# Runs the default Mclust() on a CSV file's numeric columns, and prints its BIC with lower being better.
suppressMessages(library(mclust))
rows <- read.csv(commandArgs(TRUE)[1])
set.seed(1)
cat(sprintf("%.2f", -Mclust(rows[sapply(rows, is.numeric)], verbose = FALSE)$bic))
