# The tables that no view reads.
unread_tables <- c("wide", "trees", "support")

plot.minsum_result <- function(x, y, ..., file = NULL) {
  if (!missing(y)) stop("every option needs its name, as in trait = \"OG0000001\"", call. = FALSE)
  view <- as_view(x, named_options(...))
  if (!is.null(file)) {
    native("engine_save", c(view, list(file = as_bytes(as_path(file)))))
    return(invisible(file))
  }

  picture <- native("engine_raster", view)
  raster <- structure(picture$pixels, dim = c(picture$height, picture$width), class = "nativeRaster", channels = 4L)

  before <- graphics::par(mar = rep(0, 4))
  on.exit(graphics::par(before))
  graphics::plot.new()
  graphics::plot.window(c(0, picture$width), c(0, picture$height), xaxs = "i", yaxs = "i", asp = 1)
  graphics::rasterImage(raster, 0, 0, picture$width, picture$height)
  invisible(x)
}

report <- function(result, file, genes = NULL) {
  page <- native("engine_report", c(as_view(result), list(genes = as_bytes(as_path(genes)))))
  writeLines(page, as_path(file), sep = "", useBytes = TRUE)
  invisible(file)
}

branch <- function(result, leaves, genes = NULL, background = FALSE) {
  wanted <- list(leaves = as_list(leaves), genes = as_bytes(as_path(genes)), background = isTRUE(background))
  as_frame(native("engine_branch", c(as_view(result), wanted)))
}

as_list <- function(leaves) {
  paste(as_utf8(leaves), collapse = ",")
}

# A result or the folder of a run, with the options of a picture, as the engine takes them.
as_view <- function(result, options = list()) {
  if (is_path(result)) {
    result <- structure(list(), views = list(folder = result))
  } else if (!inherits(result, "minsum_result")) {
    stop("give what minsum::run returned, or the folder of a run", call. = FALSE)
  }
  views <- attr(result, "views")
  tables <- c(result[!names(result) %in% unread_tables], if (!is.null(views$notes)) list(notes = views$notes))

  renamed <- character()
  if (!is.null(names(options[["names"]]))) {
    renamed <- structure(as_utf8(options[["names"]]), names = as_utf8(names(options[["names"]])))
    options[["names"]] <- NULL
  }
  if (!is.null(options[["clade"]])) options[["clade"]] <- as_list(options[["clade"]])

  list(
    tables = lapply(tables, lapply, as_column), folder = as_bytes(as_path(views$folder)),
    flags = as_flags(options), renamed = renamed
  )
}

# The reverse of what `as_frame` does.
as_column <- function(cells) {
  if (is.numeric(cells)) {
    return(cells)
  }
  distinct <- unique(cells)
  list(distinct = replace(as_utf8(distinct), is.na(distinct), ""), places = match(cells, distinct))
}
