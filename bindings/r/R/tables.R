# A column of text comes as its different texts and each row's place among them. Names keep their
# mark as UTF-8 where those of the given trees had one, so that the two are equal.
as_frame <- function(columns, is_marked = FALSE) {
  as_vector <- function(column) {
    if (!is.list(column)) {
      return(column)
    }
    distinct <- if (is_marked) column$distinct else unmarked(column$distinct)
    replace(distinct, !nzchar(distinct), NA)[column$places]
  }

  if (!is_marked) names(columns) <- unmarked(names(columns))
  list2DF(lapply(columns, as_vector))
}

# Gives the tables that have `node` ape's number for it.
add_ape_nodes <- function(tables, trees, given_nodes, species) {
  if (!is.null(species) && !is.null(tables[["species"]])) {
    tables$species$ape_node <- species$preorder[tables$species$node + 1]
  }
  if (is.null(trees$preorders)) {
    return(tables)
  }

  starts <- cumsum(c(1L, lengths(trees$preorders, use.names = FALSE)))
  numbers <- unlist(trees$preorders, use.names = FALSE)

  has_nodes <- vapply(tables, function(table) all(c("tree", "node") %in% names(table)), NA) & names(tables) != "wide"
  for (name in names(tables)[has_nodes]) {
    ids <- tables[[name]]$tree
    nodes <- tables[[name]]$node
    if (NROW(given_nodes) > 0) nodes <- given_nodes$given_node[match(ids, given_nodes$tree) + nodes]

    tables[[name]]$ape_node <- numbers[starts[match(as_utf8(ids), names(trees$preorders))] + nodes]
  }
  tables
}
