# Run in a copy of data/example. It calls each function of the package's library, with R alone.
minsum::run("species.nwk", "families.tsv", write = c("scores", "nodes", "changes", "branches"), out = "families")
proteins <- minsum::run("orthofinder", write = c("scores", "nodes", "changes", "species"), out = "proteins")
plot(minsum::run("species.nwk", "families.tsv", write = c("scores", "nodes", "changes", "branches")), file = "families/figure.png")

edge <- rbind(c(4, 5), c(5, 1), c(5, 2), c(4, 3))
tree <- structure(list(edge = edge, Nnode = 2, tip.label = c("a", "b", "c")), class = "phylo")
sizes <- data.frame(species = c("a", "b", "c"), size = c(1, 5, 9), other = c(2L, NA, 3L))
result <- minsum::run(tree, sizes, traits = "size", write = c("scores", "nodes", "changes", "branches"))
stopifnot(result$nodes$label == c(5, 5, 1, 5, 9), minsum::branch(result, "c")$change == 4)

grDevices::pdf(NULL)
plot(result)
minsum::report(proteins, "report.html")
models <- minsum::compare("species.nwk", "families.tsv", model = c("--cost linear", "--cost squared"), folds = 2)
stopifnot(file.size("report.html") > 0, nrow(models) >= 2)
