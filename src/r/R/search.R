# Searches. All their statistics are the program's.

cnm_analyze <- function(data, ..., server = NULL, threads = NULL, progress = interactive()) {
  run_search("analyze", as_table(data), list(...), list(server = server, threads = threads), progress)
}

cnm_fit <- function(data, ..., server = NULL, threads = NULL, progress = interactive()) {
  run_search("fit", as_table(data), list(...), list(server = server, threads = threads), progress)
}

cnm_choose <- function(model, clusters = NULL, structures = NULL, families = NULL, progress = interactive()) {
  if (!inherits(model, "cnmgrid")) fail("Give a result of cnm_analyze or cnm_fit.")
  choice <- list(clusters = clusters, structures = structures, families = families)
  search <- attr(model, "search")
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  writeBin(search$saved, file.path(folder, "result.json"))
  said <- run_program(c("choose", ".", "--dry-run", option_flags(choice, NULL)), folder, progress = FALSE)
  changes <- jsonlite::parse_json(said$output, simplifyVector = TRUE)
  options <- utils::modifyList(search$options, stats::setNames(changes, argument_of(names(changes))))
  run_search(search$command, model$data, options, search$place, progress, search$fits)
}

cnm_rerun <- function(model, data, steady = FALSE, progress = interactive()) {
  if (!inherits(model, "cnmgrid")) fail("Give a result of cnm_analyze or cnm_fit.")
  search <- attr(model, "search")
  words <- c("rerun", ".", "--data=data.csv", "--keep-numbers", if (steady) "--steady")
  files <- c(search$fits, list(result.json = search$saved))
  run_search(search$command, as_table(data), search$options, list(), progress, files, words)
}

cnm_drift <- function(model, data) {
  if (!inherits(model, "cnmgrid")) fail("Give a result of cnm_analyze or cnm_fit.")
  search <- attr(model, "search")
  files <- c(search$baseline, list(result.json = search$saved))
  json_from(c("drift", ".", "data.csv", "--json", reading_flags), files, as_table(data), search$options[["by"]])
}

# Runs the program beside some files and a table, and reads the JSON that it prints.
json_from <- function(arguments, files, table = NULL, naming = NULL) {
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  for (name in names(files)) writeBin(files[[name]], file.path(folder, name))
  if (!is.null(table)) write_table(table, naming, file.path(folder, "data.csv"))
  output <- run_program(arguments, folder, progress = FALSE)$output
  if (length(output) > 0) jsonlite::parse_json(paste(output, collapse = "\n"), simplifyVector = TRUE)
}

new_folder <- function() {
  folder <- tempfile("cnmgrid-")
  dir.create(folder)
  folder
}

# `fits` holds files of an earlier search, by name. `words` take the place of a new search.
run_search <- function(command, table, options, place, progress, fits = list(), words = NULL) {
  place <- place[lengths(place) > 0]
  flags <- c(option_flags(options, names(table)), sprintf("--%s=%s", names(place), unlist(place)))
  flags <- c(flags, declared_types(table))
  folder <- new_folder()
  on.exit(unlink(folder, recursive = TRUE))
  path <- function(name) file.path(folder, name)
  bytes <- function(name) readBin(path(name), "raw", file.size(path(name)))

  write_table(table, unlist(options[c("by", "labels", "truth", "id")]), path("data.csv"))
  for (name in names(fits)) writeBin(fits[[name]], path(name))
  if (is.null(words)) words <- c(command, "data.csv", "--out=.", reading_flags, flags)
  said <- run_program(words, folder, progress)
  files <- function(pattern) sapply(list.files(folder, pattern), bytes, simplify = FALSE)
  brief <- lapply(of_kind(said$events, "result")[[1]]$result, unlist)

  result <- jsonlite::read_json(path("result.json"), simplifyVector = TRUE)
  model <- structure(
    list(
      columns = names(table)[match(result$data$columns, sent_names(names(table)))],
      types = kinds_of(result$data, names(table)),
      grid = result[["grid"]],
      groups = if (!is.null(result[["groups"]])) read_groups(path("groups.csv"), result$groups$name),
      summary = c(brief$findings, brief$details),
      report = paste(readLines(path("report.html"), encoding = "UTF-8"), collapse = "\n"),
      result = result,
      changes = if (file.exists(path("changes.json"))) jsonlite::read_json(path("changes.json"), simplifyVector = TRUE),
      search_id = unlist(lapply(said$events, `[[`, "searchId")),
      data = table
    ),
    class = "cnmgrid",
    findings = brief$findings,
    search = list(
      command = command, options = options, place = place, saved = bytes("result.json"),
      fits = c(files("^fits[.]db"), if (!is.null(options[["id"]])) files("^rows[.]csv$")),
      baseline = files("^baseline[.]json$")
    )
  )

  # The program leaves a row of totals out of its file, which would shift the rest.
  rows <- read_rows(path("rows.csv"), brief$answerColumns)
  if (nrow(rows) != nrow(table)) rows <- predict(model, table)
  model$rows <- structure(rows, row.names = attr(table, "row.names"))
  model$cluster <- rows[["cluster"]]
  model$outlier <- rows[["outlier"]]
  model$outlier_score <- rows[["outlier_score"]]
  model
}

# The kind of every modelled column, by its name in the table.
kinds_of <- function(data, columns) {
  kinds <- stats::setNames(rep("number", length(data$columns)), data$columns)
  sources <- sources_of(data$types)
  kinds[unlist(sources)] <- rep(data$types$kind, lengths(sources))
  stats::setNames(kinds, columns[match(names(kinds), sent_names(columns))])
}

read_groups <- function(path, names) {
  groups <- read_text_table(path)
  counted <- c("rows", "clusters", "outliers", "bic")
  groups[counted] <- lapply(groups[counted], parse_cells)
  groups[[1]] <- names
  groups
}
