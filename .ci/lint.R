# Lints the named R files, and fails if any has a finding.

# The linter finds a function of another file only in the installed package.
installed <- tempfile()
dir.create(installed)
install.packages("src/r", installed, repos = NULL, quiet = TRUE)
.libPaths(c(installed, .libPaths()))

rules <- lintr::linters_with_defaults(lintr::line_length_linter(120))
findings <- lapply(commandArgs(TRUE), lintr::lint, linters = rules)
invisible(lapply(findings, print))
quit(status = as.integer(sum(lengths(findings)) > 0))
