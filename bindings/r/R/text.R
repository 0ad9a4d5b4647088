# In the C locale R knows no letter beyond ASCII, and writes each byte of one as <c3> when it converts
# text. Such text is taken for UTF-8 as it is.
is_c_locale <- function() {
  !l10n_info()[["UTF-8"]] && Sys.getlocale("LC_CTYPE") %in% c("C", "POSIX")
}

as_utf8 <- function(texts) {
  texts <- as.character(texts)
  if (is_c_locale() && length(texts) > 0) {
    is_unmarked <- Encoding(texts) == "unknown"
    Encoding(texts)[is_unmarked] <- ifelse(validUTF8(texts[is_unmarked]), "UTF-8", "latin1")
  }
  enc2utf8(texts)
}

# The same bytes without their mark, as the C locale reads them from a file and writes them whole.
unmarked <- function(texts) {
  if (is_c_locale() && length(texts) > 0) Encoding(texts) <- "unknown"
  texts
}

# Paths as the system spells them, with ~ expanded.
as_path <- function(paths) {
  paths <- as.character(paths)
  is_marked <- Encoding(paths) != "unknown"
  paths[is_marked] <- if (is_c_locale()) unmarked(enc2utf8(paths[is_marked])) else enc2native(paths[is_marked])
  path.expand(paths)
}

# Paths need not be UTF-8, so they go to the engine as bytes. On Windows they are always text.
as_bytes <- function(texts) {
  if (.Platform$OS.type == "windows") texts <- enc2utf8(texts)
  lapply(unname(texts), charToRaw)
}

# ape leaves the quotes of a Newick file in its labels.
unquoted <- function(names) {
  for (mark in c("'", "\"")) {
    is_quoted <- nchar(names, "bytes") > 1 & startsWith(names, mark) & endsWith(names, mark)
    inner <- substr(names[is_quoted], 2, nchar(names[is_quoted]) - 1)
    names[is_quoted] <- gsub(strrep(mark, 2), mark, inner, fixed = TRUE)
  }
  names
}
