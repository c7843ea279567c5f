# Runs the cnmgrid program, and turns its events into R's own conditions.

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

fail <- function(message, code = "bad-input") {
  stop(errorCondition(message, code = code, class = "cnmgrid_error"))
}

warn <- function(message, code) {
  warning(warningCondition(message, code = code, class = "cnmgrid_warning"))
}

argument_of <- function(flag) chartr("-", "_", substring(flag, 3))

# A line that is no event comes from the runtime, as when it crashes.
as_event <- function(line) {
  is_event <- startsWith(line, "{") && jsonlite::validate(line)
  if (is_event) jsonlite::parse_json(line) else list(event = "crash", message = line)
}

of_kind <- function(events, kind) Filter(function(event) event$event == kind, events)

# An event's message, with arguments in place of the command's flags.
worded <- function(event) {
  text <- function(part) {
    name <- argument_of(part[["flag"]])
    if (!isTRUE(name %in% c(names(option_kinds), "server", "threads"))) {
      return(part$text)
    }
    value <- if (isTRUE(part[["off"]])) "FALSE" else sprintf("\"%s\"", part[["value"]])
    paste0("`", paste(c(name, value), collapse = " = "), "`")
  }
  paste(vapply(event$parts, text, ""), collapse = "")
}

fail_as <- function(process, events) {
  for (error in of_kind(events, "error")) fail(worded(error), error$code)
  said <- vapply(events, function(event) event$message, "")
  fail(paste(c(sprintf("cnmgrid ended with code %d.", process$get_exit_status()), said), collapse = "\n"), "internal")
}

# It gets a moment to cancel its search on a server.
stop_program <- function(process) {
  if (process$is_alive()) {
    process$signal(15L)
    process$wait(5000)
  }
  process$kill()
}

# Runs the program in a folder. Returns its output, and its events but for the progress.
run_program <- function(arguments, folder, progress) {
  output <- file.path(folder, "output.txt")

  # Only the `server` argument may send a table away.
  environment <- Sys.getenv()
  process <- processx::process$new(
    find_program(), enc2utf8(c(arguments, "--events")),
    wd = folder, stdout = output, stderr = "|", encoding = "UTF-8",
    env = unclass(environment)[names(environment) != "CNMGRID_SERVER"]
  )
  on.exit(stop_program(process))
  events <- list()
  while (process$is_incomplete_error()) {
    process$poll_io(200)
    for (event in lapply(process$read_error_lines(), as_event)) {
      if (event$event != "progress") events <- c(events, list(event)) else if (progress) message(event$message)
    }
  }
  process$wait()

  for (event in of_kind(events, "warning")) warn(worded(event), event$code)
  if (process$get_exit_status() != 0) fail_as(process, events)
  list(output = readLines(output, encoding = "UTF-8", warn = FALSE), events = events)
}
