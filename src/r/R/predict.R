# Scores rows through processes that stay up, so that a loop pays for a single start.

rows_per_request <- 10000
most_scorers <- 4

# The processes of the models that were last used, the latest first. They end with R.
scorers <- new.env()

.onUnload <- function(path) { # nolint: object_name_linter.
  for (scorer in scorers$kept) scorer$process$kill()
}

predict.cnmgrid <- function(object, newdata = new_data, ..., new_data) {
  # Rows under another name must not pass for a call that asks for the fitted ones.
  if (missing(newdata) && missing(new_data)) {
    if (any(lengths(lapply(list(...), dim)) > 0)) fail("Give the rows to score as `newdata`.")
    return(object$rows)
  }
  table <- as_table(newdata)
  if (is.null(colnames(newdata)) && ncol(table) == ncol(object$data)) names(table) <- names(object$data)
  if (nrow(table) == 0) {
    return(object$rows[0, ])
  }
  requests <- split(json_rows(object, table), (seq_len(nrow(table)) - 1) %/% rows_per_request)
  answers <- jsonlite::rbind_pages(lapply(unname(requests), function(rows) ask(scorer_of(object), rows)))
  for (reason in unique(stats::na.omit(answers[["reason"]]))) {
    count <- sum(answers$reason %in% reason)
    warn(sprintf("No cluster for %d of the %d rows. %s", count, nrow(table), reason), "rows-not-scored")
  }
  for (warning in unique(stats::na.omit(answers[["warning"]]))) {
    warn(sprintf("In %d of the %d rows: %s", sum(answers$warning %in% warning), nrow(table), warning), "new-levels")
  }
  structure(as_rows(answers, object$rows), row.names = attr(table, "row.names"))
}

# JSON has no infinity, so that goes as text, for the program to read as it reads a file.
json_numbers <- function(numbers) {
  cells <- ifelse(is.infinite(numbers), paste0("\"", numbers, "\""), digits(numbers))
  replace(cells, is.na(numbers), "null")
}

json_rows <- function(model, table) {
  known <- names(model$data)
  json <- function(text) {
    distinct <- unique(text)
    vapply(distinct, function(one) as.character(jsonlite::toJSON(one, auto_unbox = TRUE)), "")[match(text, distinct)]
  }
  field <- function(name) {
    place <- match(name, sent_names(known))
    if (!identical(names(table), known)) {
      place <- which(names(table) == known[[place]])
      if (length(place) != 1) fail(sprintf("The model needs one column '%s', not %d.", name, length(place)))
    }
    column <- table[[place]]
    is_measured <- is.numeric(column) && !identical(name, model$result$options[["by"]])
    paste0(json(name), ":", if (is_measured) json_numbers(column) else json(texts(column)))
  }

  # A constant, or a column of levels or angles, may be absent. It then counts as missing.
  types <- model$result$data$types
  is_worded <- types$kind %in% c("category", "angle") | seq_along(types$kind) %in% which(lengths(types$levels) > 0)
  optional <- c(unlist(sources_of(types)[is_worded]), model$result$data$constants$column)
  present <- optional[known[match(optional, sent_names(known))] %in% names(table)]
  sent <- c(setdiff(unlist(model$result$data$columns), optional), present)
  if (length(sent) == 0) fail(sprintf("The table has none of the model's columns, such as '%s'.", optional[[1]]))
  fields <- lapply(c(sent, model$result$options[["by"]]), field)
  paste0("{", do.call(paste, c(fields, sep = ",")), "}")
}

# The answers under the headings of rows.csv. Those of the fitted rows are there even if no row was scored.
as_rows <- function(answers, fitted) {
  names(answers) <- tolower(gsub("([A-Z])", "_\\1", names(answers)))
  probabilities <- answers[["probabilities"]]
  for (k in seq_len(max(0, lengths(probabilities)))) {
    answers[[paste0("probability_", k)]] <- vapply(probabilities, function(row) as.double(row)[k], 0)
  }
  for (name in setdiff(names(fitted), c(names(answers), "outlier_frequency"))) {
    answers[[name]] <- fitted[[name]][NA_integer_]
  }
  not_columns <- c("probabilities", "reason", "warning")
  answers[setdiff(union(intersect(names(fitted), names(answers)), names(answers)), not_columns)]
}

scorer_of <- function(model) {
  saved <- attr(model, "search")$saved

  # A fork must not share its parent's pipes.
  kept <- Filter(function(scorer) scorer$owner == Sys.getpid() && scorer$process$is_alive(), scorers$kept)
  is_it <- vapply(kept, function(scorer) identical(scorer$saved, saved), NA)
  kept <- c(if (any(is_it)) kept[is_it] else list(start_scorer(saved)), kept[!is_it])
  for (scorer in utils::tail(kept, -most_scorers)) scorer$process$kill()
  scorers$kept <- utils::head(kept, most_scorers)
  kept[[1]]$process
}

start_scorer <- function(saved) {
  path <- tempfile("cnmgrid-", fileext = ".json")
  on.exit(unlink(path))
  writeBin(saved, path)

  # It is ended by a signal that lets it remove nothing, so .NET must make no diagnostic sockets.
  process <- processx::process$new(
    find_program(), c("score", path, "--events"),
    stdin = "|", stdout = "|", stderr = "|", encoding = "UTF-8", env = c("current", DOTNET_EnableDiagnostics = "0")
  )

  # Once it answers, it has read the file.
  ask(process, character())
  list(process = process, saved = saved, owner = Sys.getpid())
}

ask <- function(process, rows) {
  # An answer that was cut off would be taken for the next one.
  line <- character()
  on.exit(if (length(line) == 0) process$kill())
  unsent <- charToRaw(paste0("{\"rows\":[", paste(rows, collapse = ","), "]}\n"))
  while (length(unsent) > 0) unsent <- process$write_input(unsent)
  while (length(line) == 0 && process$is_incomplete_output()) {
    process$poll_io(200)
    line <- process$read_output_lines(1)
  }
  if (length(line) == 0) fail_as(process, lapply(process$read_all_error_lines(), as_event))
  answer <- jsonlite::parse_json(line, simplifyVector = TRUE)
  if (!is.null(answer[["error"]])) fail(answer$error)
  answer$rows
}
