# Lints the named R files, and fails if any has a finding.
rules <- lintr::linters_with_defaults(lintr::line_length_linter(120))
findings <- lapply(commandArgs(TRUE), lintr::lint, linters = rules)
invisible(lapply(findings, print))
quit(status = as.integer(sum(lengths(findings)) > 0))
