# Runs shorter than this many seconds show no progress.
silent_seconds <- 2

# Calls a function of the package's library, and raises its error.
native <- function(name, ...) {
  outcome <- .Call(paste0("wrap__", name), ..., PACKAGE = "minsum")
  if (!is.null(outcome[["error"]])) stop(unmarked(outcome[["error"]]), call. = FALSE)
  outcome[["value"]]
}

# The trees, labels and options of `run` or `compare`, as the engine takes them.
as_request <- function(trees, labels, options) {
  values <- sort_labels(labels, options)
  options <- values$options

  costs <- if (is.matrix(options[["cost"]])) as_cost_matrix(options[["cost"]])
  if (!is.null(costs)) options[["cost"]] <- NULL

  # The engine reads these two trees from files.
  files <- list()
  for (name in c("species_tree", "reference")) {
    if (inherits(options[[name]], "phylo")) {
      files[[name]] <- c(from_phylo(options[[name]]), path = tempfile(fileext = ".nwk"))
      options[[name]] <- files[[name]]$path
    }
  }

  list(
    paths = as_bytes(trees$paths), texts = trees$texts, row_names = values$row_names, columns = values$columns,
    costs = costs, flags = as_flags(options), files = files,
    is_vector = !is.null(names(labels)) && is.null(dim(labels))
  )
}

# Turns what the engine reports into R's warnings, errors and interrupts.
call_engine <- function(name, request, quiet) {
  progress <- progress_line(quiet)
  on.exit(progress$close())
  on.exit(unlink(unlist(lapply(request$files, `[[`, "path"))), add = TRUE)
  for (file in request$files) writeLines(file$text, file$path, useBytes = TRUE)

  outcome <- native(name, request, progress$tick)
  progress$close()
  if (outcome$interrupted) {
    signalCondition(structure(list(message = "interrupted", call = NULL), class = c("interrupt", "condition")))
    invokeRestart("abort")
  }
  for (words in unmarked(outcome$warnings)) warning(words, call. = FALSE)
  if (!is.null(outcome[["failure"]])) stop(unmarked(outcome[["failure"]]), call. = FALSE)

  outcome$summary <- rapply(outcome$summary, unmarked, "character", how = "replace")
  # A named vector can be read in one way only.
  tell_summary(outcome$summary, quiet, tells_reading = !request$is_vector)
  outcome
}

tell_summary <- function(summary, quiet, tells_reading) {
  for (line in if (!quiet && tells_reading) summary$read) message("minsum: read ", line)
  if (summary$failed > 0) {
    words <- "%.0f of %.0f families or trees failed; the first is %s"
    warning(sprintf(words, summary$failed, summary$problems, summary$first_failure), call. = FALSE)
  }
  for (note in if (!quiet) summary$notes) message("minsum: note: ", note)
}

# `tick` returns FALSE once the user has interrupted.
progress_line <- function(quiet) {
  next_seconds <- silent_seconds
  is_open <- FALSE

  show <- function(problems, share, seconds) {
    if (!quiet && seconds >= next_seconds) {
      count <- format(problems, big.mark = ",", scientific = FALSE)
      cat(sprintf("\rminsum: %.0f%%, %s done", 100 * share, count), file = stderr())
      next_seconds <<- seconds + 0.5
      is_open <<- TRUE
    }
    # R looks for an interrupt here.
    Sys.sleep(0)
    TRUE
  }

  list(
    tick = function(...) tryCatch(show(...), interrupt = function(condition) FALSE),
    close = function() {
      if (is_open) cat("\n", file = stderr())
      is_open <<- FALSE
    }
  )
}
