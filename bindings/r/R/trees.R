# Trees as they were given: paths, texts, and for phylo objects each tree's nodes in ape's numbers.
sort_trees <- function(trees) {
  if (inherits(trees, "phylo")) {
    return(from_phylos(list(tree = trees)))
  }
  if (inherits(trees, "multiPhylo") || is.list(trees) && length(trees) > 0) {
    return(from_phylos(as_phylo_list(trees)))
  }
  if (!is.character(trees) || anyNA(trees)) {
    stop("the trees are paths, Newick text, or a phylo or multiPhylo", call. = FALSE)
  }

  is_text <- grepl("^\\s*(\\(|#NEXUS)|[;)>]\\s*$|\n", trees, useBytes = TRUE)
  may_be_file <- is_text & nchar(trees, "bytes") <= 255
  is_text[may_be_file] <- !file.exists(as_path(trees[may_be_file]))

  texts <- as_utf8(trees[is_text])
  if (length(texts) > 1) texts <- sub(";?\\s*$", ";", texts)

  ids <- as_utf8(names(trees)[is_text])
  heads <- ifelse(nzchar(ids), paste0("'", gsub("'", "''", ids), "': "), "")
  list(
    paths = as_path(trees[!is_text]),
    texts = as_one_text(paste0(heads, texts)),
    is_marked = has_mark(trees[is_text])
  )
}

as_one_text <- function(lines) {
  if (length(lines) == 0) character() else c(tree = paste(lines, collapse = "\n"))
}

has_mark <- function(texts) {
  any(Encoding(as.character(texts)) != "unknown")
}

# A multiPhylo may keep its tip labels once, for all its trees.
as_phylo_list <- function(trees) {
  shared_tips <- attr(trees, "TipLabel")
  trees <- lapply(unclass(trees), function(tree) {
    if (!inherits(tree, "phylo")) stop("every item of a list of trees must be a phylo", call. = FALSE)
    if (!is.null(shared_tips)) tree$tip.label <- shared_tips
    tree
  })

  ids <- if (is.null(names(trees))) character(length(trees)) else names(trees)
  is_unnamed <- is.na(ids) | !nzchar(ids)
  ids[is_unnamed] <- paste0("tree", which(is_unnamed))
  names(trees) <- make.unique(ids)
  trees
}

from_phylos <- function(phylos) {
  names(phylos) <- as_utf8(names(phylos))
  given <- Map(from_phylo, phylos, names(phylos))
  list(
    paths = character(),
    texts = as_one_text(vapply(given, `[[`, "", "text")),
    preorders = lapply(given, `[[`, "preorder"),
    is_marked = has_mark(unlist(lapply(phylos, `[[`, "tip.label"), use.names = FALSE))
  )
}

check_phylo <- function(tree) {
  edge <- tree$edge
  if (!is.numeric(edge) || !identical(ncol(edge), 2L) || !is.numeric(tree$Nnode)) {
    stop("the phylo object lacks its edge matrix or Nnode", call. = FALSE)
  }
  if (!length(tree$edge.length) %in% c(0, nrow(edge))) {
    stop("the phylo object has not one length for each edge", call. = FALSE)
  }
}

# The tree as the engine reads it, and ape's number for each of its nodes in preorder.
from_phylo <- function(tree, id = character()) {
  check_phylo(tree)

  names <- c(as_utf8(tree$tip.label), as_utf8(tree$node.label)[seq_len(tree$Nnode)])
  names[is.na(names)] <- ""

  native("engine_tree", list(
    id = id, names = unquoted(names), tips = length(tree$tip.label),
    upper = as.integer(tree$edge[, 1]), lower = as.integer(tree$edge[, 2]), lengths = as.double(tree$edge.length),
    # A root edge is also how ape says that a root with three children is meant.
    root_edge = as.double(tree$root.edge)
  ))
}
