costs <- function(...) {
  scores <- run(..., quiet = TRUE)$scores
  stats::setNames(scores$cost, scores$trait)
}

test_that("NA is a blank, of any type", {
  counts <- data.frame(family = c("f", "g"), a = c(2, 1), b = c(2L, 1L), c = NA)
  expect_identical(costs("((a,b),c);", counts, blank = 0), c(f = 2, g = 1))

  genes <- data.frame(Orthogroup = "OG1", a = "a1, a2", b = "b1, b2", c = NA_character_)
  expect_identical(costs("((a,b),c);", genes), c(OG1 = 2))
})

test_that("numbered leaves are matched by row name, and never by row", {
  frame <- utils::read.csv(text = "id,x,y\n3,30,2\n1,1,3\n2,2,1", row.names = 1)
  nodes <- run("((1,2),3);", frame, quiet = TRUE)$nodes
  expect_identical(nodes$label[nodes$kind == "observed"], c(1L, 2L, 30L, 3L, 1L, 2L))
})

test_that("the summary says what was read", {
  frame <- data.frame(species = c("a", "b", "c"), x = c(1, 5, 9), habitat = factor(c("sea", "sea", "land")))
  expect_message(tables <- suppressWarnings(run("((a,b),c);", frame)), "\"species\"")
  expect_match(paste(attr(tables, "summary")$read, collapse = " "), "\"habitat\"")
})

test_that("a matrix of costs has the parent's state in its rows", {
  steps <- matrix(c(0, 1, 5, 0), 2, byrow = TRUE, dimnames = list(1:2, 1:2))
  root <- function(cost) run("(a,b);", c(a = 1, b = 2), cost = cost, quiet = TRUE)$scores[c("cost", "root")]

  expect_identical(root(steps), data.frame(cost = 1, root = 1L))
  expect_identical(root(t(steps)), data.frame(cost = 1, root = 2L))
  expect_identical(root(steps[, 2:1]), root(steps))
  expect_identical(root(replace(steps, 3, Inf)), data.frame(cost = 5, root = 2L))

  expect_error(root(unname(steps)), "dimnames")
  expect_error(root(steps + 1), "must be 0")
})

test_that("names and paths stay whole in the C locale", {
  locale <- Sys.getlocale("LC_CTYPE")
  on.exit(Sys.setlocale("LC_CTYPE", locale))
  Sys.setlocale("LC_CTYPE", "C")

  as_read <- rawToChar(as.raw(c(0x4c, 0xc3, 0xa9, 0x61)))
  for (name in list(as_read, "L\u00e9a")) {
    tree <- paste0("((", name, ",b),c);")
    values <- stats::setNames(c(1, 5, 9), c(name, "b", "c"))
    expect_identical(run(tree, values, outgroup = name, quiet = TRUE)$nodes$name[2], name)

    folder <- tempfile()
    dir.create(folder)
    writeLines(tree, paste0(folder, "/", as_read, ".nwk"), useBytes = TRUE)
    path <- paste0(folder, "/", name)

    expect_identical(run(paste0(path, ".nwk"), values, quiet = TRUE)$scores$tree, as_read)
    run(tree, values, out = path, quiet = TRUE)
    expect_true(file.exists(paste0(folder, "/", as_read, "/scores.csv")))
  }
})
