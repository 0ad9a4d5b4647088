\name{views}
\alias{plot.minsum_result}
\alias{report}
\alias{branch}
\title{The Figure, the Report, and the Changes on One Branch}
\description{
  What the program's commands \command{plot}, \command{report} and \command{branch} make of a run.
}
\usage{
\method{plot}{minsum_result}(x, y, ..., file = NULL)
report(result, file, genes = NULL)
branch(result, leaves, genes = NULL, background = FALSE)
}
\arguments{
  \item{x}{What \code{\link{run}} returned, with the table \code{nodes}, \code{branches} or \code{species}.}
  \item{y}{Not used.}
  \item{...}{Any flag of \command{minsum plot}, such as \code{tree}, \code{trait}, \code{title},
    \code{clade} or \code{circular = TRUE}. \code{names} may be a named vector of the names to show.}
  \item{file}{For \code{plot}, a file that ends in \code{.pdf}, \code{.svg} or \code{.png}, to write in
    place of drawing. Use it for a paper: on a device, the figure is made of pixels.
    For \code{report}, the page of HTML to write.}
  \item{result}{What \code{\link{run}} returned, or the folder of a run. \code{report} needs the table
    \code{scores}, and \code{branch} needs \code{changes}.}
  \item{leaves}{A leaf, a named node, or leaves that stand for their last common ancestor.}
  \item{genes}{A table of gene lists or an OrthoFinder folder, from which each family's genes below the
    branch are added.}
  \item{background}{Whether to list every solved family, as the background of an enrichment test.}
}
\value{
  \code{branch} returns a data frame with a row for each change on the branch above that node.
}
\examples{
# Simulated gene families.
families <- data.frame(family = c("f1", "f2"), a = c(3, 2), b = c(3, 2), c = c(1, 0), d = c(1, 0))
result <- run("(((a,b),c),d);", families, write = c("scores", "nodes", "changes", "branches"))

plot(result)
branch(result, c("a", "b"))
}
