# Runs the cnmgrid program, and turns what it says into R's own conditions.

# The one that CNMGRID names, or the package's own, or the one on PATH.
find_program <- function() {
  named <- Sys.getenv("CNMGRID")
  own <- file.path(system.file(package = "cnmgrid"), "program", "cnmgrid")
  found <- Sys.which(if (nzchar(named)) named else c(own, "cnmgrid"))
  if (!any(nzchar(found))) {
    where <- if (nzchar(named)) sprintf("at '%s', which CNMGRID names", named) else "in this package or on PATH"
    fail(sprintf("There is no cnmgrid program %s. Install it, or set CNMGRID to its path.", where))
  }
  normalizePath(found[nzchar(found)][[1]])
}

fail <- function(message) {
  stop(errorCondition(message, class = "cnmgrid_error"))
}

warn <- function(message) {
  warning(warningCondition(message, class = "cnmgrid_warning"))
}

# The message with arguments in place of the command's flags. Users' own text, in quotes, stays as it is.
reworded <- function(message) {
  places <- gregexpr("(?<![^ (])'[^']*'|--[a-z-]+", message, perl = TRUE)
  regmatches(message, places) <- lapply(regmatches(message, places), function(words) {
    name <- chartr("-", "_", sub("^--(no-)?", "", words))
    argument <- paste0("`", name, ifelse(startsWith(words, "--no-"), " = FALSE`", "`"))
    as.character(ifelse(name %in% c(names(option_kinds), "server", "threads"), argument, words))
  })
  gsub("`missing` (model|drop)", "`missing = \"\\1\"`", message)
}

fail_as <- function(process, lines) {
  said <- sub("^error: ", "", lines[startsWith(lines, "error: ")])
  unexplained <- paste(c(sprintf("cnmgrid ended with code %d.", process$get_exit_status()), lines), collapse = "\n")
  fail(if (length(said) > 0) reworded(said[[1]]) else unexplained)
}

# It gets a moment to cancel its search on a server.
stop_program <- function(process) {
  if (process$is_alive()) {
    process$signal(15L)
    process$wait(5000)
  }
  process$kill()
}

# Runs a search in a folder, and returns the lines of its summary.
run_program <- function(arguments, folder, progress) {
  summary <- file.path(folder, "summary.txt")

  # Only the `server` argument may send a table away.
  environment <- Sys.getenv()
  process <- processx::process$new(
    find_program(), enc2utf8(arguments),
    wd = folder, stdout = summary, stderr = "|", encoding = "UTF-8",
    env = unclass(environment)[names(environment) != "CNMGRID_SERVER"]
  )
  on.exit(stop_program(process))
  lines <- character()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    said <- process$read_error_lines()
    is_progress <- grepl("^( *[0-9]+% |Waiting for the server)", said)
    if (progress && any(is_progress)) message(paste(said[is_progress], collapse = "\n"))
    lines <- c(lines, said[!is_progress])
  }
  process$wait()

  for (line in lines[startsWith(lines, "warning: ")]) {
    warn(reworded(sub("^warning: ", "", line)))
  }
  if (process$get_exit_status() != 0) fail_as(process, lines)

  # Its last paragraph names files that are about to be removed.
  utils::head(readLines(summary, encoding = "UTF-8"), -2)
}
