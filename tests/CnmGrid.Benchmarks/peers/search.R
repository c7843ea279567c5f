# Runs Mclust() on a CSV file's numeric columns, and prints its BIC with lower being better; NaN if it fails.
# A second argument caps its inner iterations, which is often much faster.
suppressMessages(library(mclust))
arguments <- commandArgs(TRUE)
rows <- read.csv(arguments[1])
control <- if (length(arguments) > 1) emControl(itmax = c(1000, 100)) else emControl()
set.seed(1)
search <- function() -mclust::Mclust(rows[sapply(rows, is.numeric)], control = control, verbose = FALSE)$bic
# Some searches never end, and cannot be interrupted. So it runs in a child that is given 90 seconds.
job <- parallel::mcparallel(search(), mc.set.seed = FALSE)
bic <- parallel::mccollect(job, wait = FALSE, timeout = 90)[[1]]
if (is.null(bic)) invisible(tools::pskill(job$pid, tools::SIGKILL))
cat(if (is.numeric(bic)) sprintf("%.2f", bic) else "NaN")
