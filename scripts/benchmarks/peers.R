# Usage: peers.R INPUT OUTPUT sankoff COST distinct|range, or peers.R INPUT OUTPUT mpr
# INPUT has a tree and its leaves' values on each line. Only the peer's own call is timed:
# not starting R, reading the trees, or building the cost matrix and the data object.
suppressMessages({
  library(ape)
  library(phangorn)
})
args <- commandArgs(trailingOnly = TRUE)
costs <- list(
  "linear" = function(d) d,
  "squared" = function(d) d^2,
  "power:0.5" = sqrt,
  "affine:10,1" = function(d) ifelse(d == 0, 0, 10 + d)
)

timed <- function(call) {
  began <- Sys.time()
  force(call)
  list(value = call, seconds = as.numeric(Sys.time() - began, units = "secs"))
}

with_sankoff <- function(tree, values) {
  states <- if (args[5] == "range") min(values):max(values) else sort(unique(values))
  # phangorn needs two states at least.
  if (length(states) == 1) states <- c(states, states + 1L)
  cost <- costs[[args[4]]](abs(outer(states, states, "-"))) + 0
  data <- phyDat(matrix(as.character(values), dimnames = list(names(values))), type = "USER", levels = as.character(states))
  tree <- reorder(tree, "postorder")
  result <- timed(parsimony(tree, data, method = "sankoff", cost = cost))
  data.frame(answer = sprintf("%.17g", result$value), seconds = result$seconds)
}

# MPR wants an unrooted tree. A linear cost gives the other nodes the same ranges without the root.
with_mpr <- function(tree, values) {
  tree$node.label[1] <- tree$node.label[tree$edge[tree$edge[, 1] == Ntip(tree) + 1 & tree$edge[, 2] > Ntip(tree), 2][1] - Ntip(tree)]
  tree <- unroot(tree)
  result <- timed(MPR(values, tree, tree$tip.label[1]))
  ranges <- result$value
  answer <- paste(sprintf("%s:%d:%d", substring(rownames(ranges), 2), as.integer(ranges[, 1]), as.integer(ranges[, 2])), collapse = " ")
  data.frame(answer = answer, seconds = result$seconds)
}

solve <- function(line) {
  fields <- strsplit(line, "\t", fixed = TRUE)[[1]]
  tree <- read.tree(text = fields[1])
  values <- setNames(as.integer(strsplit(fields[2], " ", fixed = TRUE)[[1]]), tree$tip.label)
  if (args[3] == "mpr") with_mpr(tree, values) else with_sankoff(tree, values)
}
write.csv(do.call(rbind, lapply(readLines(args[1]), solve)), args[2], row.names = FALSE)
