//! A tree that another library holds in memory, as arrays.

use crate::api::Error;
use crate::{newick, tree};

/// A tree with all that a file could say of it. Nodes are numbered in preorder, the root 0.
///
/// ```
/// let mut tree = minsum::GivenTree::new(vec![0, 0, 0]);
/// tree.names = vec!["".into(), "a b".into(), "c".into()];
/// tree.annotations = vec![(1, "n".into(), "3".into()), (2, "n".into(), "7".into())];
///
/// let run = minsum::Run::new().text("t", tree.to_text()?).option("attribute", "n")?;
/// assert_eq!(run.to_memory()?.summary.ok, 1);
/// # Ok::<(), minsum::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct GivenTree {
    /// Its name in the tables.
    pub id: Option<String>,
    /// Each node's parent. The root's entry is 0.
    pub parents: Vec<u32>,
    /// Each node's name, or nothing at all.
    pub names: Vec<String>,
    /// The length of the branch above each node, or nothing at all. NaN is a missing length.
    pub lengths: Vec<f64>,
    /// Nodes, each with a key and its value. The key `S` names a leaf's species.
    pub annotations: Vec<(usize, String, String)>,
    /// Nodes, each with a comment that has not been parsed, without its brackets. The root's may
    /// hold the tree's marks, such as `&R`.
    pub comments: Vec<(usize, String)>,
    /// Whether its root is meant, where that is known.
    pub rooted: Option<bool>,
    /// Its weight in the table `clades`.
    pub weight: Option<f64>,
}

impl GivenTree {
    /// A tree that has only its shape.
    pub fn new(parents: Vec<u32>) -> GivenTree {
        GivenTree {
            parents,
            ..GivenTree::default()
        }
    }

    /// One line of a tree file, for [`Run::text`](crate::Run::text). Lines may be joined. So one
    /// reader serves files and memory, and the two cannot disagree.
    pub fn to_text(&self) -> Result<String, Error> {
        self.check()?;
        let mut comments = self.comments_by_node();
        let mut text = Vec::new();

        if let Some(id) = &self.id {
            newick::write_quoted(&mut text, id);
            text.extend(b": ");
        }
        if let Some(rooted) = self.rooted {
            text.extend(if rooted { b"[&R] " } else { b"[&U] " });
        }
        if let Some(weight) = self.weight {
            text.extend(format!("[&W {weight:?}] ").bytes());
        }
        if self.parents.len() > 1 {
            text.extend(std::mem::take(&mut comments[0]).bytes());
        }

        newick::write_tree(&mut text, &self.parents, |text, node| {
            if let Some(name) = self.names.get(node).filter(|name| !name.is_empty()) {
                newick::write_quoted(text, name);
            }
            text.extend(comments[node].bytes());
            if let Some(length) = self.lengths.get(node).filter(|length| length.is_finite()) {
                newick::write_length(text, &format!("{length:?}"));
            }
        });

        text.push(b';');
        Ok(String::from_utf8_lossy(&text).into_owned())
    }

    fn check(&self) -> Result<(), Error> {
        let nodes = self.parents.len();
        let annotated = self.annotations.iter().map(|(node, ..)| node);
        let mut named_nodes = annotated.chain(self.comments.iter().map(|(node, _)| node));
        let mut names = self.names.iter().chain(&self.id);

        let fault = if tree::count_leaves_checked(&self.parents).is_none() {
            "the parents are not those of a tree in preorder"
        } else if [self.names.len(), self.lengths.len()]
            .iter()
            .any(|&len| len != 0 && len != nodes)
        {
            "a tree needs a name and a length for every node, or none"
        } else if named_nodes.any(|&node| node >= nodes) {
            "an annotation is for a node that the tree does not have"
        } else if names.any(|name| name.contains(";\n") || name.contains(['\0', '\r'])) {
            "a name in a tree cannot hold a NUL, a carriage return, or a ; before a line end"
        } else {
            return Ok(());
        };
        Err(Error::Input(fault.into()))
    }

    fn comments_by_node(&self) -> Vec<String> {
        let annotations = self.annotations.iter().map(|(node, key, value)| {
            let [key, value] = [key, value].map(|text| text.replace(['"', '\\'], "?"));
            (*node, format!("&&NHX:\"{key}\"=\"{value}\""))
        });

        let mut by_node = vec![String::new(); self.parents.len()];
        for (node, comment) in self.comments.iter().cloned().chain(annotations) {
            by_node[node].extend(["[", &contained(comment), "]"]);
        }
        by_node
    }
}

/// A comment's text must not end the comment, nor leave another open.
fn contained(comment: String) -> String {
    let depth = comment.chars().try_fold(0usize, |depth, c| match c {
        '[' => Some(depth + 1),
        ']' => depth.checked_sub(1),
        _ => Some(depth),
    });

    match depth == Some(0) && !comment.contains('\0') {
        true => comment,
        false => comment.replace(['[', ']', '\0'], "?"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Run, Values};

    fn cherry() -> GivenTree {
        GivenTree {
            names: ["", "it's (a); [b", "c"].map(String::from).into(),
            ..GivenTree::new(vec![0, 0, 0])
        }
    }

    #[test]
    fn no_name_or_annotation_can_change_the_tree() {
        let mut tree = cherry();
        tree.id = Some("one: 'tree'".into());
        tree.comments = vec![(1, "],x[".into()), (2, "&k=7".into())];
        tree.annotations = vec![
            (1, "note".into(), "\":k=9]".into()),
            (1, "k".into(), "3".into()),
        ];

        let run = Run::new()
            .text("t", tree.to_text().unwrap())
            .option("attribute", "k");
        let results = run.unwrap().to_memory().unwrap();
        let nodes = results.table("nodes").unwrap();
        let texts = |column| match nodes.column(column) {
            Some(Values::Texts { distinct, .. }) => distinct.iter().collect::<Vec<_>>(),
            _ => panic!("{column} holds no texts"),
        };

        assert_eq!(texts("tree"), ["one: 'tree'"]);
        assert_eq!(texts("name"), tree.names);
        assert!(
            matches!(nodes.column("label"), Some(Values::Integers { values, .. }) if values[1..] == [3, 7])
        );
    }

    #[test]
    fn arrays_that_do_not_fit_are_refused() {
        let spoilers: [fn(&mut GivenTree); 5] = [
            |tree| tree.parents = vec![0, 2, 0],
            |tree| *tree = GivenTree::default(),
            |tree| tree.lengths = vec![1.0],
            |tree| tree.comments = vec![(3, "x".into())],
            |tree| tree.names[1] = "a;\nb".into(),
        ];
        for spoil in spoilers {
            let mut tree = cherry();
            spoil(&mut tree);
            assert!(tree.to_text().is_err(), "{tree:?}");
        }
    }
}
