\name{run}
\alias{run}
\alias{minsum}
\alias{minsum-package}
\title{Label the Ancestors of Trees at the Least Cost of Change}
\description{
  Ancestral state reconstruction by maximum parsimony, for integers such as gene-family sizes,
  protein lengths or chromosome numbers. The answer is exact, and each label comes with the least
  and greatest value that it has in any equally good answer.
}
\usage{
run(.trees, labels = NULL, ..., write = NULL, out = NULL, quiet = FALSE)
}
\arguments{
  \item{.trees}{A \code{phylo} or \code{multiPhylo} in any edge order; Newick text; or paths of tree
    files, folders of them, OrthoFinder results or collections. Paths are read before text.}
  \item{labels}{The leaves' values: a named vector, a matrix or data frame with the leaves in its rows
    or its columns, or the path of a table. \code{NA} is an empty cell, which is unknown unless
    \code{blank = 0}, and the text \code{"3..5"} is a range. A factor of numbers is an error. A fraction
    fails its trait unless \code{scale} is given.}
  \item{...}{Any other flag of the program's \command{minsum run}, with \code{_} for \code{-}. The most
    used are \code{cost} (\code{"linear"}, \code{"squared"}, \code{"log"}, \code{"birth-death"} and
    others; or a matrix with the states as its \code{dimnames}, and the parent's in its rows), \code{gain} and
    \code{loss} (what an increase and a decrease cost), \code{edge_exponent} (to use branch lengths),
    \code{ties} (\code{"acctran"}, \code{"deltran"}, \code{"low"}, \code{"high"} or \code{"random"}),
    \code{outgroup}, \code{midpoint}, \code{drop}, \code{missing}, \code{origin}, \code{count},
    \code{gene_counts} (the family sizes of an OrthoFinder folder) and
    \code{species_tree}, which may be a \code{phylo}. A flag without a value is given as \code{TRUE}.}
  \item{write}{The tables wanted, by default \code{"scores"} and \code{"nodes"}. The others are
    \code{"changes"}, \code{"branches"}, \code{"support"}, \code{"clades"}, \code{"trees"},
    \code{"wide"}, \code{"rapid"} and \code{"species"}.}
  \item{out}{A folder to write the tables to, as the program does, in place of returning them.}
  \item{quiet}{Whether to show no progress, nor what was read, nor the closing notes. Warnings still come.}
}
\value{
  A list of data frames with the program's columns. \code{scores} has a row for each tree and trait,
  with its least \code{cost}; a tree that fails has the \code{status} \code{"error"} there, and does not
  stop the others. \code{nodes} has each node's \code{label}, and its \code{min} and \code{max} over all
  equally good answers. Where these differ, \code{label} is only the tie rule's choice.

  For a \code{phylo} or \code{multiPhylo}, tables with \code{node} also have \code{ape_node}, the node's
  number in the tree that was given. It is \code{NA} for a new root.

  Whole costs above 2^53, and counts above 1e308, come as text, because a double would spoil them.
  The attribute \code{summary} counts the problems, says how the labels were \code{read}, and holds the
  closing \code{notes}.
}
\seealso{
  \code{\link{compare}} chooses a cost. \code{\link{plot.minsum_result}}, \code{\link{report}} and
  \code{\link{branch}} show a result.
}
\references{
  Alexander Bolshoy and Valery M. Kirzhner, Algorithms of an optimal integer tree labeling.
}
\examples{
tables <- run("((a,b),c);", labels = c(a = 1, b = 5, c = 9), cost = "squared")
tables$nodes

# Simulated gene families, with gains twice as dear as losses.
families <- data.frame(family = c("f1", "f2"), a = c(0, 2), b = c(1, 2), c = c(1, NA))
run("((a,b),c);", families, gain = 2, write = "changes")

if (requireNamespace("ape", quietly = TRUE)) {
  tree <- ape::read.tree(text = "((a,b),(c,d));")
  nodes <- run(tree, c(a = 12, b = 14, c = 24, d = 24))$nodes
  inner <- nodes[nodes$kind == "inner", ]
  plot(tree)
  ape::nodelabels(inner$label, inner$ape_node)
}
}
