\name{compare}
\alias{compare}
\title{Find the Cost that Fits the Data}
\description{
  Ranks models by how well they restore hidden values. The known values of each tree and trait are
  dealt into folds. Each fold in turn is made unknown, and the labels that \code{\link{run}} then gives
  those leaves are held against the truth.
}
\usage{
compare(.trees, labels = NULL, ..., model = NULL, folds = NULL, seed = NULL,
        hidden = NULL, quiet = FALSE)
}
\arguments{
  \item{.trees, labels}{The trees and the leaves' values, as for \code{\link{run}}.}
  \item{...}{The options of \code{\link{run}} for input, rooting and execution.}
  \item{model}{The models, each as flags of the program, such as \code{"--cost log --gain 2"}. By
    default, about ten that suit the input.}
  \item{folds}{One value in so many is hidden at a time; by default 10.}
  \item{seed}{It deals the values into folds; by default 0.}
  \item{hidden}{A CSV file to write each hidden value to, with each model's guess.}
  \item{quiet}{Whether to show no progress, nor what was read, nor the closing notes.}
}
\value{
  A data frame with a row for each model, best first. \code{score} is the mean of ln(1 + distance)
  over the guesses; \code{behind} is its excess over the best model's, with its \code{standard_error}.
  The last of the notes in the attribute \code{summary} says which model to use.
}
\examples{
compare("(((1,1),(1,2)),((8,9),(9,9)));", labels_in_names = TRUE)
}
