# The paper's scenario d or e (far clusters, 100 rows) by the paper's recipe for the normal family:
# the best of some k-means runs, then EM, here mclust's.
# Prints the standard deviation of the first cluster's weight over 1,000 replications.
suppressMessages(library(mclust))
scenario <- commandArgs(TRUE)[1]
starts <- as.integer(commandArgs(TRUE)[2])
set.seed(1)
truth <- cbind(c(0, -3), c(0, 3))
draw <- function(count, centre, correlation) {
  sweep(matrix(rnorm(2 * count), count) %*% chol(rbind(c(1, correlation), c(correlation, 1))), 2, centre, "+")
}
weights <- replicate(1000, {
  first <- rbinom(1, 100, 0.3)
  rows <- rbind(draw(first, truth[, 1], -0.5), draw(100 - first, truth[, 2], 0.5))
  if (scenario == "d") {
    rows[sample(100, 1), ] <- c(0, runif(1, 10, 15))
  } else {
    rows[sample(100, 5), ] <- runif(10, -10, 10)
  }
  fit <- meVVV(rows, unmap(kmeans(rows, 2, nstart = starts)$cluster))$parameters
  if (anyNA(fit$mean)) NA else fit$pro[which.min(c(sum((fit$mean - truth)^2), sum((fit$mean[, 2:1] - truth)^2)))]
})
cat(sd(weights, na.rm = TRUE))
