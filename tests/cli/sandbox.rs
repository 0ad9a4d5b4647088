//! A temporary folder in which to run minsum.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

pub const MINSUM: &str = env!("CARGO_BIN_EXE_minsum");

pub struct Sandbox(tempfile::TempDir);

pub struct Done {
    pub out: String,
    pub err: String,
}

pub fn gzip(bytes: &[u8]) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(bytes).unwrap();
    encoder.finish().unwrap()
}

/// The given columns of each row, joined by spaces.
pub fn columns(csv: &str, names: &str) -> Vec<String> {
    let mut reader = csv::Reader::from_reader(csv.as_bytes());
    let header = reader.headers().unwrap().clone();
    let places: Vec<usize> = names
        .split(' ')
        .map(|name| header.iter().position(|column| column == name).unwrap())
        .collect();
    reader
        .records()
        .map(|row| {
            places
                .iter()
                .map(|&place| &row.as_ref().unwrap()[place])
                .collect::<Vec<_>>()
                .join(" ")
        })
        .collect()
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in {text:?}");
    }
}

impl Sandbox {
    /// With these files in it.
    pub fn new(files: &[(&str, &str)]) -> Sandbox {
        let sandbox = Sandbox(tempfile::tempdir().unwrap());
        files
            .iter()
            .for_each(|(name, content)| sandbox.write(name, content));
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Copies a folder of the project into the sandbox.
    pub fn import(&self, folder: &str) {
        let source = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
        copy_folder(&source, self.0.path());
    }

    /// The arguments are separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(MINSUM);
        command
            .args(arguments.split_whitespace())
            .current_dir(self.0.path());
        command
    }

    /// Runs a shell line in which `$0` is minsum.
    #[track_caller]
    pub fn shell(&self, line: &str, status: i32) -> Done {
        check(
            Command::new("sh")
                .args(["-c", line, MINSUM])
                .current_dir(self.0.path())
                .output()
                .unwrap(),
            line,
            status,
        )
    }

    #[track_caller]
    pub fn run(&self, arguments: &str, status: i32) -> Done {
        check(self.command(arguments).output().unwrap(), arguments, status)
    }

    /// The given columns of what `minsum run` prints.
    #[track_caller]
    pub fn rows(&self, arguments: &str, status: i32, names: &str) -> Vec<String> {
        columns(&self.run(&format!("run {arguments}"), status).out, names)
    }

    #[track_caller]
    pub fn refuses(&self, arguments: &str, reasons: &[&str]) {
        assert_has(&self.run(arguments, 2).err, reasons);
    }

    /// Each file of a folder, with its bytes.
    pub fn files(&self, folder: &str) -> Vec<(String, Vec<u8>)> {
        let entries = fs::read_dir(self.path(folder)).unwrap().map(Result::unwrap);
        let mut files: Vec<_> = entries
            .map(|entry| {
                (
                    entry.file_name().into_string().unwrap(),
                    fs::read(entry.path()).unwrap(),
                )
            })
            .collect();
        files.sort();
        files
    }

    #[track_caller]
    pub fn assert_same_tables(&self, a: &str, b: &str) {
        let [a, b] = [a, b].map(|folder| {
            self.files(folder)
                .into_iter()
                .filter(|(name, _)| name != "run.json" && name != ".lock")
                .map(|(name, bytes)| match name.as_str() {
                    // It repeats a tree's row for each chunk, and a collection has larger chunks than its text.
                    "lengths.txt" => (name, without_repeated_lines(&bytes)),
                    _ => (name, bytes),
                })
                .collect::<Vec<_>>()
        });
        assert!(
            !a.is_empty()
                && a.iter()
                    .map(|file| &file.0)
                    .eq(b.iter().map(|file| &file.0)),
            "the folders hold other files"
        );
        a.iter()
            .zip(&b)
            .for_each(|(a, b)| assert!(a.1 == b.1, "{} differs", a.0));
    }
}

fn without_repeated_lines(text: &[u8]) -> Vec<u8> {
    let mut lines: Vec<_> = text.split_inclusive(|&byte| byte == b'\n').collect();
    lines.dedup();
    lines.concat()
}

fn copy_folder(from: &Path, to: &Path) {
    fs::create_dir_all(to).unwrap();
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        let target = to.join(entry.file_name());
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &target);
        } else {
            fs::copy(entry.path(), target).unwrap();
        }
    }
}

#[track_caller]
fn check(output: Output, what: &str, status: i32) -> Done {
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert_eq!(output.status.code(), Some(status), "{what}: {err}");
    Done { out, err }
}

/// A tree `((a,b)ab,(c,d)cd)` and this many families on it, a few with unknown or bad cells. Long
/// descriptions make 1,300 of them more than one chunk.
pub fn family_files(families: usize) -> Sandbox {
    let cells = |family: usize| match family % 331 {
        5 => "?\t1..3\t4\t2".into(),
        6 => "x\t1\t1\t1".into(),
        _ => format!(
            "{}\t{}\t{}\t{}",
            family % 3,
            family % 7,
            family % 11,
            family % 200
        ),
    };
    let description = "simulated ".repeat(20);
    let rows = (0..families).map(|family| format!("{description}\tf{family}\t{}\n", cells(family)));
    let table = "Desc\tFamily ID\ta\tb\tc\td\n".to_owned() + &rows.collect::<String>();

    Sandbox::new(&[
        ("tree.nwk", "((a:1,b:2)ab:1,(c:1,d:3)cd:2);"),
        ("families.tsv", &table),
    ])
}
