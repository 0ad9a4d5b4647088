# MINSUM names the program, and MINSUM_EXAMPLE the project's folder data/example.
program <- Sys.getenv("MINSUM")
example <- Sys.getenv("MINSUM_EXAMPLE")
skip_if(program == "" || example == "", "the program is not at hand")

expect_same_as_program <- function(tables, arguments) {
  out <- tempfile()
  write <- paste(names(tables), collapse = ",")
  testthat::expect_equal(system2(program, shQuote(c("run", arguments, "--write", write, "--out", out, "--quiet"))), 0)

  for (name in setdiff(names(tables), "trees")) {
    classes <- unname(vapply(tables[[name]], class, ""))
    file <- file.path(out, paste0(name, ".csv"))
    want <- utils::read.csv(file, check.names = FALSE, na.strings = "", colClasses = classes)

    testthat::expect_gt(nrow(want), 0)
    testthat::expect_equal(tables[[name]], want, tolerance = 1e-12)
  }
  out
}

test_that("every family table is the program's", {
  files <- file.path(example, c("species.nwk", "families.tsv"))
  write <- c("scores", "nodes", "changes", "branches", "support", "clades", "trees", "wide", "rapid")
  families <- utils::read.delim(files[2], check.names = FALSE)
  tables <- run(files[1], families, gain = 1.5, count = TRUE, write = write, quiet = TRUE)

  out <- expect_same_as_program(tables, c(files[1], "--labels", files[2], "--gain", "1.5", "--count"))
  written <- grep("TREE ", readLines(file.path(out, "trees.nex")), value = TRUE)
  expect_identical(tables$trees$newick, sub("^[^]]*\\] ", "", written))
})

test_that("every gene tree table is the program's", {
  folder <- file.path(example, "orthofinder")
  write <- c("scores", "nodes", "changes", "species")
  tables <- run(folder, cost = "squared", midpoint = TRUE, write = write, quiet = TRUE)

  expect_same_as_program(tables, c(folder, "--cost", "squared", "--midpoint"))
})

as_csv <- function(arguments, like) {
  lines <- system2(program, shQuote(arguments), stdout = TRUE, stderr = FALSE)
  utils::read.csv(text = lines, na.strings = "", colClasses = unname(vapply(like, class, "")))
}

test_that("the fitted cost and its columns are the program's", {
  tree <- file.path(example, "species.nwk")
  file <- tempfile()
  writeLines(readLines(file.path(example, "families.tsv"), 61), file)

  write <- c("scores", "nodes", "changes", "branches", "wide")
  families <- utils::read.delim(file, check.names = FALSE)
  tables <- run(tree, families, cost = "birth-death", rates = "one", categories = 2, write = write, quiet = TRUE)

  flags <- c("--cost", "birth-death", "--rates", "one", "--categories", "2")
  expect_same_as_program(tables, c(tree, "--labels", file, flags))
  expect_true(all(tables$nodes$probability <= 1 & is.na(tables$nodes$min)))
})

test_that("a comparison is the program's", {
  files <- file.path(example, c("trees.nwk", "lengths.csv"))
  models <- c("--cost affine:5,1", "--cost squared --edge-exponent 1")
  ranking <- minsum::compare(files[1], files[2], model = models, folds = 3, seed = 7, quiet = TRUE)

  arguments <- c("compare", files[1], "--labels", files[2], paste0("--model=", models), "--folds", 3, "--seed", 7)
  expect_equal(ranking, as_csv(arguments, ranking), ignore_attr = "summary")
  expect_match(utils::tail(attr(ranking, "summary")$notes, 1), paste("use", ranking$model[1]))
  expect_error(minsum::compare(files[1], files[2], cost = "squared"), "only within --model")
})

test_that("the figure, a branch and the report are the program's, without a folder", {
  files <- file.path(example, c("species.nwk", "families.tsv"))
  write <- c("scores", "nodes", "changes", "branches")
  out <- expect_same_as_program(run(files[1], files[2], write = write, quiet = TRUE), c(files[1], "--labels", files[2]))
  result <- run(files[1], files[2], write = write, quiet = TRUE)

  figures <- file.path(out, c("ours.svg", "theirs.svg"))
  plot(result, title = "Sizes", file = figures[1])
  system2(program, shQuote(c("plot", out, "--title", "Sizes", "-o", figures[2])))
  expect_identical(readLines(figures[1]), readLines(figures[2]))

  leaves <- c(result$branches$first_leaf[2], result$branches$last_leaf[2])
  listed <- branch(result, leaves)
  expect_gt(nrow(listed), 0)
  expect_equal(listed, as_csv(c("branch", out, paste(leaves, collapse = ",")), listed))
  expect_identical(branch(out, leaves), listed)
  expect_identical(nrow(branch(result, leaves, background = TRUE)), nrow(result$scores))

  # The longest line of a report is its data.
  data_of <- function(file) (\(lines) lines[which.max(nchar(lines))])(readLines(file, warn = FALSE))
  system2(program, shQuote(c("report", out, "-o", file.path(out, "theirs.html"))))
  expect_identical(data_of(report(result, file.path(out, "ours.html"))), data_of(file.path(out, "theirs.html")))
})
