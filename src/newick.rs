//! Writing Newick text.

use crate::tree;

/// Appends the tree without its `;`. `label` writes what follows a node's subtree.
pub fn write_tree(out: &mut Vec<u8>, parents: &[u32], mut label: impl FnMut(&mut Vec<u8>, usize)) {
    for node in 0..parents.len() {
        if !tree::is_leaf(parents, node) {
            out.push(b'(');
            continue;
        }
        label(out, node);

        // Close every subtree that ends here: up to the parent of the next node.
        let next_parent = parents.get(node + 1).map(|&parent| parent as usize);
        let mut open = node;
        while open != 0 && Some(parents[open] as usize) != next_parent {
            open = parents[open] as usize;
            out.push(b')');
            label(out, open);
        }
        out.extend(next_parent.map(|_| b','));
    }
}

/// Appends a name, in quotes unless it is one plain word even in strict NEXUS.
pub fn write_name(out: &mut Vec<u8>, name: &str) {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"_.|".contains(&byte);
    write_word(out, name, !name.bytes().all(is_plain));
}

/// Appends a name, in quotes only where tree readers need them: some keep the quotes in the name.
pub fn write_label(out: &mut Vec<u8>, name: &str) {
    let is_special = |c: char| c.is_whitespace() || c.is_control() || "()[]{}:;,='\"\\".contains(c);
    write_word(
        out,
        name,
        name.starts_with('*') || name.contains(is_special),
    );
}

fn write_word(out: &mut Vec<u8>, name: &str, in_quotes: bool) {
    if in_quotes {
        write_quoted(out, name);
    } else {
        out.extend(name.as_bytes());
    }
}

pub fn write_quoted(out: &mut Vec<u8>, name: &str) {
    out.push(b'\'');
    out.extend(name.replace('\'', "''").as_bytes());
    out.push(b'\'');
}

/// Appends `:length` unless there is none.
pub fn write_length(out: &mut Vec<u8>, length: &str) {
    if !length.is_empty() {
        out.push(b':');
        out.extend(length.as_bytes());
    }
}
