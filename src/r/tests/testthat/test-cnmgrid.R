# These need the program in CNMGRID, and a server in TEST_SERVER with its key in CNMGRID_API_KEY.

small <- function(search, data, ...) search(data, effort = "quick", structures = c("EII", "VVV"), ...)
scorer_ids <- function() vapply(scorers$kept, function(scorer) scorer$process$get_pid(), 0L)

test_that("the answer is the command's to the last digit, here and on a server", {
  folder <- tempfile()
  dir.create(folder)
  write.csv(iris, file.path(folder, "iris.csv"), row.names = FALSE)
  for (command in c("analyze", "fit")) {
    search <- if (command == "fit") cnm_fit else cnm_analyze
    processx::run(Sys.getenv("CNMGRID"), c(command, "iris.csv", "--effort=quick", "--structures=EII,VVV"), wd = folder)
    expect_warning(model <- small(search, iris), "Left out 'Species'", class = "cnmgrid_warning")
    expect_identical(model$result$best, jsonlite::fromJSON(file.path(folder, "iris.cnmgrid/result.json"))$best)
    expect_identical(model$cluster, read.csv(file.path(folder, "iris.cnmgrid/rows.csv"))$cluster)
    expect_type(model$outlier, "logical")
    expect_equal(predict(model, iris[5:1])[names(model$rows)], model$rows, tolerance = 1e-15)
    expect_identical(predict(model, iris)$log_density, model$rows$log_density)
    expect_identical(suppressWarnings(small(search, iris, server = Sys.getenv("TEST_SERVER")))$rows, model$rows)
    expect_identical(unique(suppressWarnings(cnm_choose(model, clusters = 1))$cluster), 1L)
  }
  expect_length(list.files(tempdir(), "^cnmgrid-"), 0)
})

test_that("a result prints, plots, joins its table, and scores in a loop after being saved", {
  model <- small(cnm_analyze, faithful[-1, ])
  expect_output(print(model), "form 2 clusters")
  expect_false(any(grepl("Best model", capture.output(print(model)))))
  expect_output(print(summary(model)), "Best model")
  expect_identical(as.data.frame(model)[names(faithful)], faithful[-1, ])
  grDevices::pdf(NULL)
  expect_silent(plot(model))
  expect_silent(plot(model, columns = "waiting"))
  expect_silent(plot(model, "criterion", xlab = "G"))
  grDevices::dev.off()

  saved <- unserialize(serialize(model, NULL))
  expect_identical(predict(saved, faithful[2, ])$cluster, model$cluster[1])
  before <- scorer_ids()
  for (i in 3:9) expect_identical(rownames(predict(saved, faithful[i, ])), as.character(i))
  expect_identical(scorer_ids(), before)
  expect_identical(predict(model, faithful[rep(2:3, 6000), ])$cluster, rep(model$cluster[1:2], 6000))
  expect_warning(blank <- predict(model, data.frame(eruptions = NA, waiting = NA)), "no value at all")
  expect_identical(as.list(blank), as.list(model$rows[NA_integer_, ]))
})

test_that("a choice of clusters undoes one of components, and a warning has its code and names arguments", {
  model <- cnm_choose(small(cnm_analyze, faithful, choose_components = 1), clusters = 2, structures = "VVV")
  expect_setequal(model$cluster, 1:2)
  told <- tryCatch(small(cnm_analyze, rbind(faithful, c(NA, 50)), missing = "drop"), warning = identity)
  expect_identical(told$code, "rows-left-out")
  expect_match(conditionMessage(told), "`missing = \"model\"` would keep them", fixed = TRUE)
})

test_that("awkward names, gaps and groups survive", {
  set.seed(1)
  table <- as.data.frame(matrix(rnorm(80 * 6), 80) %*% diag(10^(-3:2)))
  names(table) <- c(" a, b ", "say \"x\"\nagain", "gr\u00f6\u00dfe", "gr\u00f6\u00dfe", "cluster", "distance")
  table[c(1, 80), ] <- NA
  model <- suppressWarnings(cnm_analyze(table, clusters = 1, exclude = " a, b "))
  expect_identical(model$columns, names(table)[-1])
  expect_identical(which(is.na(model$cluster)), c(1L, 80L))
  expect_identical(suppressWarnings(predict(model, table))$outlier_score, model$outlier_score)
  expect_false("distance" %in% names(model$rows))

  stores <- cbind(faithful, store = c(rep(1234567890123451 + 0:1, 135), 9, NA))
  model <- suppressWarnings(small(cnm_analyze, stores, by = "store"))
  expect_identical(model$groups$status, c("done", "done", "failed"))
  expect_identical(suppressWarnings(predict(model, stores))$cluster, model$cluster)
})

test_that("the command's server variable sends no table away", {
  key <- Sys.getenv("CNMGRID_API_KEY")
  on.exit(Sys.setenv(CNMGRID_SERVER = "", CNMGRID_API_KEY = key))
  Sys.setenv(CNMGRID_SERVER = Sys.getenv("TEST_SERVER"), CNMGRID_API_KEY = "wrong")
  expect_setequal(small(cnm_analyze, faithful)$cluster, 1:2)
})

test_that("numbers as classes keep their names, and an infinite value is not taken for a gap", {
  model <- small(cnm_analyze, cbind(faithful, dose = ifelse(faithful$eruptions > 3, 0.1, 0.3)), labels = "dose")
  expect_setequal(model$rows$label, c("0.1", "0.3"))
  expect_error(predict(model, data.frame(eruptions = Inf, waiting = 50)), "'Inf' for 'eruptions'")
})

test_that("factors, logicals and given types are modelled, scored and drawn", {
  set.seed(1)
  long <- faithful$eruptions > 3
  noisy <- function() xor(long, stats::runif(length(long)) < 0.1)
  table <- data.frame(
    long = noisy(), loud = noisy(), vent = factor(noisy() + 7), bearing = 350 * noisy() + seq_along(long) %% 9,
    size = factor(c("a<b", "mid", "top, really")[1 + noisy() + noisy()], c("a<b", "mid", "top, really"), ordered = TRUE)
  )
  model <- small(cnm_analyze, table, types = c(bearing = "angle"))
  expect_identical(unname(model$types[names(table)]), c("category", "category", "category", "angle", "rating"))
  expect_identical(predict(model, table)$outlier_score, model$outlier_score)
  expect_warning(predict(model, data.frame(long = TRUE, vent = 3)), "'vent' is new")
  grDevices::pdf(NULL)
  expect_silent(plot(model))
  grDevices::dev.off()
})

test_that("errors are R's own, and name arguments", {
  expect_error(cnm_analyze(faithful, max_iterations = "many"), "`max_iterations`", class = "cnmgrid_error")
  expect_error(cnm_analyze(faithful, tidy = "yes"), "TRUE or FALSE")
  expect_error(cnm_fit(iris, labels = iris$Species), "takes the name of a column")
  expect_identical(small(cnm_fit, iris, labels = "Species")$rows$label, as.character(iris$Species))
  expect_error(cnm_fit(faithful, G = 2), "no option `G`")
  expect_error(predict(cnm_fit(faithful, clusters = 1, structures = "EII"), faithful[1]), "needs one column 'waiting'")
})

test_that("progress shows, and an interrupt stops the search", {
  programs <- function() length(scan(sprintf("/proc/%1$d/task/%1$d/children", Sys.getpid()), quiet = TRUE))
  before <- programs()
  ended <- tryCatch(
    withCallingHandlers(
      cnm_fit(faithful, starts = 3000, threads = 1, progress = TRUE),
      message = function(shown) {
        expect_match(conditionMessage(shown), "% ")
        tools::pskill(Sys.getpid(), tools::SIGINT)
        Sys.sleep(5)
      }
    ),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(ended, "interrupted")
  expect_identical(programs(), before)
  expect_length(list.files(tempdir(), "^cnmgrid-"), 0)
})

test_that("new rows are scored under either name, and plots take colours", {
  model <- cnm_analyze(cbind(faithful, name = paste0("n", seq_len(272))), id = "name", effort = "quick")
  expect_identical(nrow(predict(model, new_data = faithful[1:3, ])), 3L)
  expect_error(predict(model, data = faithful[1:3, ]), "newdata")
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  expect_invisible(plot(model, col = c("red", "blue"), pch = 1))
  expect_invisible(plot(model, "criterion", col = 2))

  again <- cnm_rerun(model, model$data[-1, ], steady = TRUE)
  expect_identical(again$cluster, model$cluster[-1])
  expect_false(cnm_drift(model, faithful)$drifted)
  expect_identical(cnm_drift(model, transform(faithful, waiting = waiting + 20))$columns$name[[1]], "waiting")
})

test_that("a search on a server becomes a named model", {
  server <- Sys.getenv("TEST_SERVER")
  model <- cnm_analyze(faithful, effort = "quick", server = server)
  expect_equal(cnm_publish(model, "geyser", alias = "live"), 1)
  scored <- cnm_request(server, "POST", "models/geyser/score?alias=live", list(rows = faithful[1:3, ]))
  expect_equal(scored$rows$cluster, model$cluster[1:3])
})

test_that("a constant that moves in new rows is an outlier", {
  model <- suppressWarnings(cnm_analyze(cbind(faithful, errors = 0), effort = "quick"))
  expect_identical(predict(model, cbind(faithful[1:2, ], errors = c(0, 5000)))$outlier, c(FALSE, TRUE))
})
