# Tables in the forms that the program reads and writes.

reading_flags <- c("--delimiter=comma", "--decimal=point", "--encoding=utf-8", "--header-line=1")

as_table <- function(data) {
  if (is.null(data) || !(is.data.frame(data) || is.atomic(data))) fail("Give a data frame, a matrix or a vector.")
  table <- if (is.null(dim(data))) data.frame(x = data) else as.data.frame(data)
  is_plain <- vapply(table, function(column) is.null(dim(column)) || NCOL(column) == 1, NA)
  if (!all(is_plain)) fail(sprintf("Column '%s' holds a table. Spread it over columns.", names(table)[!is_plain][[1]]))
  table
}

# The program takes only distinct lines of text for names.
sent_names <- function(names) {
  plain <- trimws(gsub("[\\p{Z}\\p{C}]+", " ", enc2utf8(names), perl = TRUE))
  make.unique(ifelse(is.na(plain) | plain == "", paste0("x", seq_along(names)), plain), sep = "_")
}

# Seventeen digits give back the same number.
digits <- function(numbers) sprintf("%.17g", as.double(numbers))

# A column of names as text, in which a missing one is blank.
texts <- function(column) {
  if (!is.numeric(column)) {
    return(ifelse(is.na(column), "", enc2utf8(as.character(column))))
  }
  short <- sprintf("%.15g", column)
  ifelse(is.na(column), "", ifelse(suppressWarnings(as.double(short)) == column, short, digits(column)))
}

# `naming` lists the columns whose values are names, even if they are numbers.
write_table <- function(table, naming, path) {
  quoted <- function(text) paste0("\"", gsub("\"", "\"\"", text, fixed = TRUE), "\"")
  cells <- lapply(seq_along(table), function(j) {
    is_measured <- is.numeric(table[[j]]) && !tolower(names(table)[[j]]) %in% tolower(naming)
    if (is_measured) digits(table[[j]]) else quoted(texts(table[[j]]))
  })
  lines <- c(paste(quoted(sent_names(names(table))), collapse = ","), do.call(paste, c(cells, sep = ",")))
  writeLines(lines, path, useBytes = TRUE)
}

# The command's words for the options that are given.
option_flags <- function(options, columns) {
  given <- if (is.null(names(options))) rep("", length(options)) else names(options)
  unknown <- setdiff(given, names(option_kinds))
  if (length(unknown) > 0) fail(sprintf("There is no option `%s`. ?cnm_options names them.", unknown[[1]]))
  sent <- function(value) ifelse(value %in% columns, sent_names(columns)[match(value, columns)], value)
  words <- function(name, value) {
    flag <- chartr("_", "-", name)
    kind <- option_kinds[[name]]
    if (kind %in% c("switch", "on") && !isTRUE(value) && !isFALSE(value)) {
      fail(sprintf("`%s` takes TRUE or FALSE.", name))
    }
    if (kind == "column" && length(value) > 1) {
      fail(sprintf("`%s` takes the name of a column. Add the values to the table as one.", name))
    }
    switch(kind,
      switch = paste0(if (isTRUE(value)) "--" else "--no-", flag),
      on = if (isTRUE(value)) paste0("--", flag),
      value = paste0("--", flag, "=", paste(texts(value), collapse = ",")),
      types = paste0("--", flag, "=", if (!is.null(names(value))) paste0(sent(names(value)), "="), unlist(value)),
      paste0("--", flag, "=", sent(value))
    )
  }
  options <- options[lengths(options) > 0]
  unlist(Map(words, names(options), options), use.names = FALSE)
}

# The command's words for the table's factors, whose type a CSV file loses.
declared_types <- function(table) {
  kind <- function(column) {
    escaped <- vapply(enc2utf8(levels(column)), utils::URLencode, "", reserved = TRUE, repeated = TRUE)
    if (is.ordered(column)) paste0("rating:", paste(escaped, collapse = "<")) else "category"
  }
  is_factor <- vapply(table, nlevels, 0L) > 0
  sprintf("--declared-types=%s=%s", sent_names(names(table))[is_factor], vapply(table[is_factor], kind, ""))
}

# The table's columns that make the model's: each itself, or its one-hot columns.
sources_of <- function(types) {
  indicators <- if (is.null(types$indicators)) vector("list", NROW(types)) else types$indicators
  Map(function(name, own) if (length(own) > 0) own else name, types$name, indicators, USE.NAMES = FALSE)
}

# R's own reader can be off in the last digit, and the one for JSON is not.
parse_cells <- function(cells) {
  jsonlite::parse_json(paste0("[", paste(ifelse(cells == "", "null", cells), collapse = ","), "]"), TRUE)
}

read_text_table <- function(path) {
  utils::read.csv(path, colClasses = "character", check.names = FALSE, na.strings = NULL, encoding = "UTF-8")
}

# The columns of rows.csv that hold the answer.
read_rows <- function(path, headings) {
  answers <- read_text_table(path)[headings]
  parse <- function(cells, name) if (name == "label") replace(cells, cells == "", NA) else parse_cells(cells)
  answers[] <- Map(parse, answers, headings)
  answers
}
