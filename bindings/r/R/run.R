run <- function(.trees, labels = NULL, ..., write = NULL, out = NULL, quiet = FALSE) {
  given <- sort_arguments(.trees, named_options(...))
  request <- as_request(given$trees, labels, c(given$options, list(write = write)))
  request$out <- as_bytes(as_path(out))

  outcome <- call_engine("engine_run", request, quiet)
  tables <- lapply(outcome$tables, as_frame, given$trees$is_marked)

  is_hidden <- names(tables) %in% c("given_nodes", "notes")
  shown <- add_ape_nodes(tables[!is_hidden], given$trees, tables[["given_nodes"]], request$files[["species_tree"]])

  views <- list(notes = tables[["notes"]], folder = if (!is.null(out)) normalizePath(as_path(out)))
  result <- structure(shown, summary = outcome$summary, views = views, class = c("minsum_result", "list"))
  if (is.null(out)) result else invisible(result)
}

print.minsum_result <- function(x, ...) {
  print(structure(x[seq_along(x)], summary = attr(x, "summary")), ...)
  invisible(x)
}

sort_arguments <- function(trees, options) {
  if (missing(trees)) {
    # `trees` is also a flag, which chooses among the trees of the first argument.
    trees <- options[["trees"]]
    options[["trees"]] <- NULL
  }
  list(trees = sort_trees(trees), options = options)
}
