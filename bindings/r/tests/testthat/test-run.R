values <- c(a = 1, b = 5, c = 9)

test_that("the paper's example has its answer, in proper types", {
  tables <- run("((a,b),c);", values)

  expect_named(tables, c("scores", "nodes"))
  expect_identical(tables$scores$cost, 8)
  expect_identical(tables$nodes$label, c(5L, 5L, 1L, 5L, 9L))
  expect_identical(tables$nodes$parent, c(NA, 0L, 1L, 1L, 0L))
  expect_identical(tables$nodes$name, c(NA, NA, "a", "b", "c"))
})

test_that("labels come in many forms, and NA is unknown", {
  forms <- list(
    c(a = 1, b = NA, c = 9),
    c(a = "1", b = "1..9", c = "9"),
    cbind(x = c(a = 1L, b = NA, c = 9L)),
    cbind(c(a = 1, b = NA, c = 9)),
    rbind(family = c(a = 1, b = NA, c = 9)),
    data.frame(x = c(1, NA, 9), row.names = c("a", "b", "c")),
    data.frame(species = factor(c("z", "c", "b", "a")), x = c(0, 9, NA, 1))[-1, ],
    data.frame(family = "f", a = 1, b = NA, c = 9)
  )
  for (labels in forms) {
    nodes <- run("((a,b),c);", labels)$nodes
    expect_identical(nodes$max, c(9L, 9L, 1L, 9L, 9L))
    expect_identical(nodes$kind[4], "imputed")
  }
})

test_that("bad arguments are errors with clear words", {
  tree <- "((a,b),c);"
  expect_error(run(tree, factor(c(a = 10, b = 20, c = 30))), "is a factor")
  expect_error(run(tree, data.frame(leaf = names(values), x = factor(values))), "is a factor")
  expect_warning(run(tree, values / 2), "0.5.*scale")
  expect_identical(run(tree, values / 2, scale = 10)$scores$cost, 40)

  expect_error(run(tree, unname(values)), "leaves' names")
  expect_error(run(tree, values, gian = 2), "did you mean --gain")
  expect_error(run(tree, values, gain = NA), "no NA")
  expect_error(run(tree, values, "squared"), "needs its name")
  expect_error(run(7, values), "phylo")
  expect_error(run("nowhere.nwk", values), "nowhere.nwk")
})

test_that("a failed tree is a row, and warnings are R's", {
  expect_warning(scores <- run(c(good = "((a,b),c);", bad = "((a,b),x);"), values)$scores, "1 of 2 families or trees")
  expect_identical(scores[c("tree", "cost", "cause")], data.frame(
    tree = c("good", "bad"), cost = c(8, NA), cause = c(NA, "unlisted")
  ))
  expect_warning(run("(a,b,c);", values), "--outgroup")
})

test_that("numbers that R cannot hold are not spoilt", {
  tables <- run("(a,b);", c(a = -2^31, b = 2^31 - 1), cost = "power:3")
  expect_identical(tables$scores$cost, "19807040614731026349546274815")
  expect_identical(tables$nodes$label[2], -2^31)
})

test_that("a long run can be interrupted", {
  slow <- strrep("(((1,2),(3,4)),((5,6),(7,20000)));", 50000)
  system(sprintf("(sleep 1; kill -INT %d)", Sys.getpid()), wait = FALSE)

  outcome <- tryCatch(
    run(slow, labels_in_names = TRUE, solver = "dense", quiet = TRUE),
    interrupt = function(condition) "interrupted"
  )
  expect_identical(outcome, "interrupted")
})

test_that("an empty name is NA, and the name NA is not", {
  expected <- c(NA, NA, "\u00e9", "b", "NA")
  expect_identical(run("((\u00e9,b),'NA');", setNames(c(1, 5, 9), expected[3:5]))$nodes$name, expected)
  expect_identical(run("(a,b);", c(a = 1, b = 1), write = "changes")$changes$name, character())
})

test_that("plot draws on the device, and print shows the tables alone", {
  result <- run("((a,b),c);", values, quiet = TRUE)
  file <- tempfile()
  grDevices::pdf(file, compress = FALSE)
  plot(result, width = 50, names = c(a = "Ant"))
  grDevices::dev.off()

  expect_length(grepRaw("/Subtype /Image", readBin(file, "raw", file.size(file))), 1)
  expect_error(plot(result, trait = "none"), "none")
  expect_no_match(utils::capture.output(result), "views|minsum_result")
})
