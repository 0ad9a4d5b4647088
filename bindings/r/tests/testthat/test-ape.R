skip_if_not_installed("ape")

random_values <- function(tree) stats::setNames(sample(0:9, ape::Ntip(tree), replace = TRUE), tree$tip.label)

shuffle_edges <- function(tree) {
  order <- sample(nrow(tree$edge))
  tree$edge <- tree$edge[order, ]
  tree$edge.length <- tree$edge.length[order]
  attr(tree, "order") <- NULL
  tree
}

test_that("ranges are those of ape::MPR", {
  set.seed(1)
  for (round in 1:20) {
    tree <- ape::unroot(ape::root(ape::rtree(12), "t1"))
    values <- random_values(tree)
    want <- ape::MPR(values, tree, "t1")

    nodes <- suppressWarnings(run(shuffle_edges(tree), values))$nodes
    got <- nodes[match(as.integer(rownames(want)), nodes$ape_node), c("min", "max")]
    expect_equal(as.matrix(got), want, ignore_attr = TRUE)
  }
})

test_that("ape_node is the node of the given tree, in any edge order", {
  set.seed(2)
  tree <- ape::makeNodeLabel(ape::rtree(15))
  values <- random_values(tree)
  want <- run(ape::write.tree(tree, digits = 17), values, edge_exponent = 1)$scores$cost

  for (given in list(tree, ape::reorder.phylo(tree, "postorder"), shuffle_edges(tree))) {
    tables <- run(given, values, edge_exponent = 1, write = c("scores", "nodes", "changes", "branches"), quiet = TRUE)
    expect_equal(tables$scores$cost, want)
    for (table in tables[-1]) {
      expect_identical(c(tree$tip.label, tree$node.label)[table$ape_node], table$name)
    }
  }
})

test_that("ape_node follows the nodes through rooting and dropping", {
  tree <- ape::read.tree(text = "(((a,b)90,c)80,(d,(e,f)70)80);")
  sizes <- c(a = 1, b = 2, c = 3, d = 4, e = 5)
  expect_warning(nodes <- run(tree, sizes, outgroup = "a", missing = "drop")$nodes, "drop")

  expect_identical(nodes$name, c(NA, "a", NA, "b", "90", "c", "80", "d", "e"))
  expect_identical(nodes$ape_node, c(NA, 1L, 9L, 2L, 8L, 3L, 10L, 4L, 5L))
})

test_that("each tree of a multiPhylo has its own numbers", {
  set.seed(3)
  trees <- ape::.compressTipLabel(ape::rmtree(3, 6))
  nodes <- run(trees, random_values(trees[[1]]))$nodes

  expect_identical(unique(nodes$tree), c("tree1", "tree2", "tree3"))
  for (index in 1:3) {
    own <- nodes[nodes$tree == paste0("tree", index), ]
    expect_setequal(
      paste(own$ape_node[own$parent + 1], own$ape_node)[-1],
      paste(trees[[index]]$edge[, 1], trees[[index]]$edge[, 2])
    )
  }
})

test_that("a damaged phylo is an error", {
  tree <- ape::read.tree(text = "((a,b),c);")
  for (edge in list(c(5, 5), c(4, 99), c(4, NA), c(1, 5))) {
    damaged <- tree
    damaged$edge[1, ] <- edge
    expect_error(run(damaged, c(a = 1, b = 5, c = 9)), "not that of a tree")
  }
})

test_that("a phylo gives what its file gives", {
  text <- "(('a x':1.5,\"b\":2.0)95/100:0.25,c:1.0,d):0.5;"
  tree <- ape::read.tree(text = text)
  sizes <- c("a x" = 1, b = 2, c = 4, d = 8)

  tables <- run(tree, sizes, write = c("nodes", "trees"), quiet = TRUE)
  from_text <- run(paste("[&R]", text), sizes, write = c("nodes", "trees"), quiet = TRUE)
  expect_identical(tables$nodes[names(from_text$nodes)], from_text$nodes)
  expect_identical(tables$trees, from_text$trees)

  by_tips <- suppressWarnings(run(tree, stats::setNames(sizes, tree$tip.label), quiet = TRUE))
  expect_identical(by_tips$nodes$label, tables$nodes$label)
})

test_that("ape_node tells apart tips of one name, and holds in every table", {
  tree <- ape::read.tree(text = "((1,1),(2,(2,9)));")
  tables <- run(tree, labels_in_names = TRUE, outgroup = "9", write = c("nodes", "changes"), quiet = TRUE)

  expect_setequal(tables$nodes$ape_node[tables$nodes$kind == "observed"], 1:5)
  expect_identical(tables$changes$ape_node, tables$nodes$ape_node[tables$changes$node + 1])
})
