# Shows a result.

print.cnmgrid <- function(x, ...) {
  # A model that an earlier version saved has only its whole summary.
  writeLines(if (is.null(attr(x, "findings"))) x$summary else attr(x, "findings"))
  invisible(x)
}

summary.cnmgrid <- function(object, ...) {
  structure(object$summary, class = "summary.cnmgrid")
}

print.summary.cnmgrid <- function(x, ...) {
  writeLines(unclass(x))
  invisible(x)
}

as.data.frame.cnmgrid <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  own <- x$data

  # As in rows.csv, a name gets the prefix for as long as it is taken.
  for (j in seq_along(own)) {
    while (names(own)[[j]] %in% c(names(x$rows), names(own)[seq_len(j - 1)])) {
      names(own)[[j]] <- paste0("input_", names(own)[[j]])
    }
  }
  as.data.frame(cbind(x$rows, own), row.names = row.names)
}

# Unless col is named here, R takes it as short for columns.
plot.cnmgrid <- function(x, what = c("clusters", "criterion"), columns = NULL, ..., col = NULL) {
  if (is.null(columns)) columns <- utils::head(union(x$columns, names(x$types)), 4)
  if (match.arg(what) == "criterion") plot_criterion(x, col = col, ...) else plot_clusters(x, columns, col = col, ...)
  invisible(x)
}

plot_clusters <- function(model, columns, col = NULL, pch = NULL, ...) {
  # Rows with one level would lie on top of each other.
  spread <- function(column) if (is.numeric(column)) column else jitter(as.integer(factor(column)))
  table <- model$data[columns]
  table[] <- lapply(table, spread)
  palette <- grDevices::palette.colors(8, "Okabe-Ito")[c(6, 2, 4, 8, 3, 7, 1)]
  colours <- ifelse(model$cluster > 0, rep_len(palette, 100)[pmax(model$cluster, 1)], "grey")
  marks <- ifelse(model$outlier, 4, c(16, 17, 15)[(model$cluster - 1) %% 3 + 1])
  if (ncol(table) == 1) table$cluster <- model$cluster
  chosen <- function(given, usual) {
    if (is.null(given)) return(usual)
    if (length(given) == nrow(table)) given else rep_len(given, 100)[pmax(model$cluster, 1)]
  }
  plot(table, col = chosen(col, colours), pch = chosen(pch, marks), ...)
}

plot_criterion <- function(model, xlab = "Components", ylab = NULL, col = NULL, pch = kinds, type = "b", lty = 1,
                           ...) {
  if (is.null(model$grid)) fail("A search by groups keeps no grid. Search one group alone to plot its criterion.")
  if (is.null(ylab)) ylab <- sprintf("%s (lower is better)", toupper(model$result$options$criterion))
  fitted <- model$grid[!is.na(model$grid$score), ]
  best <- tapply(fitted$score, fitted[c("clusters", "structure")], min)
  kinds <- seq_len(ncol(best))
  if (is.null(col)) col <- kinds
  graphics::matplot(
    as.integer(rownames(best)), best,
    type = type, lty = lty, pch = pch, col = col, xlab = xlab, ylab = ylab, ...
  )
  graphics::legend("topright", colnames(best), pch = pch, col = col, ncol = 2, cex = 0.8)
}
