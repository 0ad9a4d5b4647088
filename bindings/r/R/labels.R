# The leaves' values as row names and columns, and the options with whatever says how to read them.
sort_labels <- function(labels, options) {
  if (is.null(labels) || is_path(labels)) {
    options[["labels"]] <- labels
    return(list(row_names = list(), columns = list(), options = options))
  }

  if (length(dim(labels)) == 2) {
    table <- if (is.data.frame(labels)) parts_of_frame(labels) else parts_of_matrix(labels)
  } else {
    table <- parts_of_vector(labels)
    options[c("layout", "id_column")] <- list("rows", "leaf")
  }
  columns <- table$columns
  if (length(columns) == 0) stop("the labels have no column", call. = FALSE)

  # Columns of names come before the first column of values.
  is_number <- vapply(columns, is.numeric, NA) | vapply(columns, is.logical, NA)
  may_name <- cumsum(is_number) == 0 & seq_along(columns) < length(columns)
  Map(check_column, names(columns), columns, may_name)

  names(columns) <- as_utf8(names(columns))
  row_names <- if (is.null(table$row_names)) list() else structure(list(as_cells(table$row_names)), names = "")
  list(row_names = row_names, columns = lapply(columns, as_cells), options = options)
}

is_path <- function(labels) {
  is.character(labels) && length(labels) == 1 && is.null(names(labels)) && is.null(dim(labels))
}

parts_of_vector <- function(labels) {
  if (!is.atomic(labels) || is.null(names(labels))) {
    stop("labels is a path, a data frame, a matrix or a vector, with the leaves' names", call. = FALSE)
  }
  if (is.factor(labels)) refuse_factor("labels")
  list(columns = list(leaf = names(labels), label = as.vector(labels)))
}

parts_of_frame <- function(frame) {
  are_automatic <- .row_names_info(frame) <= 0
  list(row_names = if (!are_automatic) attr(frame, "row.names"), columns = as.list(frame))
}

parts_of_matrix <- function(table) {
  if (is.null(dimnames(table))) stop("a matrix of labels needs the leaves as row or column names", call. = FALSE)

  columns <- lapply(seq_len(ncol(table)), function(column) as.vector(table[, column]))
  names(columns) <- if (is.null(colnames(table))) seq_along(columns) else colnames(table)
  list(row_names = rownames(table), columns = columns)
}

check_column <- function(name, cells, may_name) {
  # A factor of words is a column of notes. One of numbers could mean its levels or its codes.
  if (is.factor(cells) && !may_name && !anyNA(suppressWarnings(as.numeric(levels(cells))))) refuse_factor(name)
  if (!is.atomic(cells) || !is.null(dim(cells))) {
    stop("\"", name, "\" must be a plain vector of numbers or text", call. = FALSE)
  }
}

refuse_factor <- function(name) {
  stop(
    "\"", name, "\" is a factor, whose levels are no numbers to minsum. For levels that are numbers use ",
    "as.numeric(as.character(x)); for ordered states, as.integer(x)",
    call. = FALSE
  )
}

as_cells <- function(cells) {
  is_numeric <- is.logical(cells) || is.numeric(cells) && !inherits(cells, "integer64")
  if (is_numeric) as.vector(cells) else as_utf8(cells)
}
