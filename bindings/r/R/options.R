# The options whose value is a path, in which R users expect ~ to work.
path_options <- c("labels", "fasta", "species_tree", "species", "reference", "fit", "hidden", "names")

named_options <- function(...) {
  options <- list(...)
  if (sum(nzchar(names(options))) < length(options)) {
    stop("every option needs its name, as in cost = \"squared\"", call. = FALSE)
  }
  options
}

# A named list of each flag's value as bytes, or NULL for a switch. A vector gives its flag once for each item.
as_flags <- function(options) {
  options <- Filter(function(value) !is.null(value) && !isFALSE(value), options)
  words <- Map(as_words, names(options), options)

  flags <- as.list(do.call(c, unname(words)))
  names(flags) <- rep(chartr("_", "-", names(options)), lengths(words))
  flags
}

as_words <- function(name, value) {
  if (isTRUE(value)) {
    return(list(NULL))
  }
  if (!is.atomic(value) || length(value) == 0 || anyNA(value)) {
    stop(name, " takes a number, text or TRUE, and no NA", call. = FALSE)
  }

  if (is.numeric(value)) {
    as_bytes(sprintf("%.15g", value))
  } else if (name %in% path_options) {
    as_bytes(as_path(value))
  } else {
    as_bytes(as_utf8(value))
  }
}

# The states, and the costs row by row.
as_cost_matrix <- function(costs) {
  states <- lapply(list(rownames(costs), colnames(costs)), function(names) suppressWarnings(as.numeric(names)))
  are_integers <- function(states) length(states) > 0 && isTRUE(all(states == round(states) & abs(states) < 2^31))

  if (!all(vapply(states, are_integers, NA)) || !identical(sort(states[[1]]), sort(states[[2]]))) {
    stop(
      "a matrix of costs needs the same integer states as its row and column names, ",
      "as in dimnames = list(0:2, 0:2); the parent's state chooses the row",
      call. = FALSE
    )
  }
  if (!is.numeric(costs) || anyNA(costs)) {
    stop("a matrix of costs holds numbers, and Inf for a change that is forbidden", call. = FALSE)
  }

  in_order <- costs[, match(states[[1]], states[[2]]), drop = FALSE]
  list(states = as.integer(states[[1]]), costs = as.double(t(in_order)))
}
