compare <- function(.trees, labels = NULL, ..., model = NULL, folds = NULL, seed = NULL, hidden = NULL, quiet = FALSE) {
  given <- sort_arguments(.trees, named_options(...))
  request <- as_request(given$trees, labels, given$options)
  request$own <- as_flags(list(model = model, folds = folds, seed = seed, hidden = hidden))

  outcome <- call_engine("engine_compare", request, quiet)
  structure(as_frame(outcome$tables$models), summary = outcome$summary)
}
