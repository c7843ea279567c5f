# Searches. All their statistics are the program's.

cnm_analyze <- function(data, ..., server = NULL, threads = NULL, progress = interactive()) {
  run_search("analyze", as_table(data), list(...), list(server = server, threads = threads), progress)
}

cnm_fit <- function(data, ..., server = NULL, threads = NULL, progress = interactive()) {
  run_search("fit", as_table(data), list(...), list(server = server, threads = threads), progress)
}

cnm_choose <- function(model, clusters = NULL, structures = NULL, families = NULL, progress = interactive()) {
  if (!inherits(model, "cnmgrid")) fail("Give a result of cnm_analyze or cnm_fit.")
  choice <- list(clusters, choose_structures = structures, choose_families = families)
  names(choice)[[1]] <- if (is.null(model$result$options[["merge"]])) "choose_components" else "merge"
  search <- attr(model, "search")
  options <- utils::modifyList(search$options, c(choice[lengths(choice) > 0], list(bootstrap = NULL)))
  run_search(search$command, model$data, options, search$place, progress, search$fits)
}

# `fits` holds the files of an earlier search's fits, by name.
run_search <- function(command, table, options, place, progress, fits = list()) {
  place <- place[lengths(place) > 0]
  flags <- c(option_flags(options, names(table)), sprintf("--%s=%s", names(place), unlist(place)))
  folder <- tempfile("cnmgrid-")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  path <- function(name) file.path(folder, name)
  bytes <- function(name) readBin(path(name), "raw", file.size(path(name)))

  write_table(table, unlist(options[c("by", "labels", "truth")]), path("data.csv"))
  for (name in names(fits)) writeBin(fits[[name]], path(name))
  summary <- run_program(c(command, "data.csv", "--out=.", reading_flags, flags), folder, progress)

  result <- jsonlite::read_json(path("result.json"), simplifyVector = TRUE)
  model <- structure(
    list(
      columns = names(table)[match(result$data$columns, sent_names(names(table)))],
      grid = result[["grid"]],
      groups = if (!is.null(result[["groups"]])) read_groups(path("groups.csv"), result$groups$name),
      summary = summary,
      report = paste(readLines(path("report.html"), encoding = "UTF-8"), collapse = "\n"),
      result = result,
      data = table
    ),
    class = "cnmgrid",
    search = list(
      command = command, options = options, place = place, saved = bytes("result.json"),
      fits = sapply(list.files(folder, "^fits[.]db"), bytes, simplify = FALSE)
    )
  )

  # The program leaves a row of totals out of its file, which would shift the rest.
  rows <- read_rows(path("rows.csv"), result$options)
  if (nrow(rows) != nrow(table)) rows <- predict(model, table)
  model$rows <- structure(rows, row.names = attr(table, "row.names"))
  model$cluster <- rows[["cluster"]]
  model$outlier <- rows[["outlier"]]
  model$outlier_score <- rows[["outlier_score"]]
  model
}

read_groups <- function(path, names) {
  groups <- read_text_table(path)
  counted <- c("rows", "clusters", "outliers", "bic")
  groups[counted] <- lapply(groups[counted], parse_cells)
  groups[[1]] <- names
  groups
}
