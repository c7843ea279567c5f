# Prints the adjusted Rand index on a CSV file whose first column is the class.
# It scores the clusters of the rows.csv that is named second, or else mclust's.
suppressMessages(library(mclust))
arguments <- commandArgs(TRUE)
table <- read.csv(arguments[1])
set.seed(1)
# Without a cap on its inner iterations, mclust takes minutes on some tables.
capped <- emControl(itmax = c(1000, 100))
clusters <- if (length(arguments) > 1) {
  read.csv(arguments[2])$cluster
} else {
  tryCatch(
    Mclust(table[-1], control = capped, verbose = FALSE)$classification,
    error = function(e) NULL
  )
}
kept <- table[[1]] != "outlier"
if (is.null(clusters)) {
  cat(NaN)
} else {
  cat(adjustedRandIndex(table[[1]][kept], clusters[kept]))
}
