//! Files as people have them: each is read as it is meant, or refused with the reason.

mod compressed;
mod matrices;
mod names;
mod orthofinder;
mod plans;
mod sequences;
mod tables;
mod tree_formats;
mod workbooks;
mod written;

use crate::sandbox::{Sandbox, assert_has, columns};

const TREE: (&str, &str) = ("t.nwk", "((ant,bee),(cod,doe));");

/// What became of a run: each problem's trait and its leaves' values, and all that was said.
struct Reading {
    problems: Vec<String>,
    said: String,
}

impl Reading {
    /// Runs with these arguments. A leaf that is unknown, or has a range, shows as `?`.
    #[track_caller]
    fn of(sandbox: &Sandbox, arguments: &str, status: i32) -> Reading {
        let done = sandbox.run(&format!("run {arguments} --write nodes"), status);

        let mut problems: Vec<String> = Vec::new();
        for row in columns(&done.out, "node kind label trait") {
            let [node, kind, label, name] = row.splitn(4, ' ').collect::<Vec<_>>()[..] else {
                unreachable!("four columns were joined")
            };
            if node == "0" {
                problems.push(format!("{name}:"));
            }
            match (kind, problems.last_mut().unwrap()) {
                ("inner", _) => {}
                ("imputed", problem) => *problem += " ?",
                (_, problem) => *problem += &format!(" {label}"),
            }
        }
        Reading {
            problems,
            said: done.err,
        }
    }

    /// Of a table for [`TREE`], in a file of this name.
    #[track_caller]
    fn of_file(name: &str, content: impl AsRef<[u8]>, flags: &str, status: i32) -> Reading {
        let sandbox = Sandbox::new(&[TREE]);
        sandbox.write(name, content);
        Reading::of(&sandbox, &format!("t.nwk --labels {name} {flags}"), status)
    }

    #[track_caller]
    fn gives(self, problems: &[&str]) -> Reading {
        assert_eq!(self.problems, problems, "{}", self.said);
        self
    }

    #[track_caller]
    fn says(&self, parts: &[&str]) {
        assert_has(&self.said, parts);
    }

    #[track_caller]
    fn without_warning(&self) {
        assert!(!self.said.contains("warning"), "{}", self.said);
    }
}

#[track_caller]
fn table(content: impl AsRef<[u8]>, flags: &str) -> Reading {
    Reading::of_file("x", content, flags, 0)
}

#[track_caller]
fn refused(content: impl AsRef<[u8]>, flags: &str, parts: &[&str]) {
    let sandbox = Sandbox::new(&[TREE]);
    sandbox.write("x", content);
    sandbox.refuses(&format!("run t.nwk --labels x {flags}"), parts);
}

/// The one problem fails, with these words.
#[track_caller]
fn fails(content: impl AsRef<[u8]>, flags: &str, parts: &[&str]) {
    Reading::of_file("x", content, flags, 1)
        .gives(&[])
        .says(parts);
}
