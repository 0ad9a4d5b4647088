//! Compressed files, whole and cut, and archives.

use std::io::Write;

use flate2::{Compression, GzBuilder};

use super::{Reading, TREE};
use crate::sandbox::{Sandbox, assert_has, gzip};

/// Each holds the tree `one: ((1,3),(7,9));`.
const FILES: [(&str, &[u8]); 4] = [
    ("gz", include_bytes!("../../seeds/compressed/one.nwk.gz")),
    ("xz", include_bytes!("../../seeds/compressed/one.nwk.xz")),
    ("bz2", include_bytes!("../../seeds/compressed/one.nwk.bz2")),
    ("zst", include_bytes!("../../seeds/compressed/one.nwk.zst")),
];
const ONE: &str = "label: 1 3 7 9";

#[track_caller]
fn read(bytes: &[u8], status: i32) -> Reading {
    let sandbox = Sandbox::new(&[("in/good.nwk", "(5,5);")]);
    sandbox.write("in/x", bytes);
    let mut reading = Reading::of(&sandbox, "in --labels-in-names", status);
    assert_eq!(reading.problems.remove(0), "label: 5 5");
    reading
}

#[test]
fn every_kind_is_read_to_its_last_part() {
    for (_, bytes) in FILES {
        read(&bytes.repeat(2), 0).gives(&[ONE, ONE]);
    }

    let skipped_frame = b"\x50\x2a\x4d\x18\x02\0\0\0ab";
    read(&[skipped_frame, FILES[3].1].concat(), 0).gives(&[ONE]);
}

#[test]
fn a_cut_or_changed_file_is_an_error() {
    for (_, bytes) in FILES {
        read(&bytes[..bytes.len() - 3], 1).says(&["cut or damaged"]);

        let mut changed = bytes.to_vec();
        changed[bytes.len() / 2] ^= 2;
        read(&changed, 1).gives(&[]).says(&["cut or damaged"]);
    }
}

#[test]
fn endings_are_no_part_of_a_name() {
    let mut packer = bzip2::write::BzEncoder::new(Vec::new(), bzip2::Compression::fast());
    packer.write_all(b">1\nM\n>3\nM\n>7\nM\n>9\nMKV\n").unwrap();
    let (fasta, sandbox) = (packer.finish().unwrap(), Sandbox::new(&[]));

    for (ending, bytes) in FILES {
        sandbox.write(&format!("trees/{ending}_tree.txt.{ending}"), bytes);
        sandbox.write(&format!("fasta/{ending}.fa.bz2"), &fasta);
    }
    assert_eq!(sandbox.rows("trees --fasta fasta", 0, "cost"), ["2"; 4]);
}

#[test]
fn bgzip_must_end_in_its_empty_block() {
    let block = |text: &str| {
        let builder = GzBuilder::new().extra(*b"BC\x02\0\0\0");
        let mut block = builder.write(Vec::new(), Compression::fast());
        block.write_all(text.as_bytes()).unwrap();
        block.finish().unwrap()
    };
    let trees = block("((1,3),(7,9));\n");

    read(&[&trees[..], &block(""), &trees, &block("")].concat(), 0).gives(&[ONE, ONE]);
    read(&trees, 1).says(&["bgzip"]);

    let sandbox = Sandbox::new(&[TREE]);
    sandbox.write("x", block("leaf,x\nant,1\nbee,2\n"));
    sandbox.refuses("run t.nwk --labels x --missing unknown", &["bgzip"]);
}

#[test]
fn zeros_may_follow_the_data_but_not_stand_within_it() {
    let zeros = [0; 600];
    for (ending, tree) in FILES {
        read(&[tree, &zeros].concat(), 0).gives(&[ONE]);

        // The format xz allows them there.
        if ending != "xz" {
            read(&[tree, &zeros, tree].concat(), 1).says(&["cut or damaged"]);
        }
    }
}

#[test]
fn an_archive_is_called_one() {
    let sandbox = Sandbox::new(&[TREE]);
    sandbox.shell("mkdir in && cp t.nwk in && tar cf in/all.tar t.nwk", 0);
    sandbox.write(
        "all.tgz",
        gzip(&std::fs::read(sandbox.path("in/all.tar")).unwrap()),
    );

    for arguments in [
        "all.tgz --labels-in-names",
        "t.nwk --labels in/all.tar",
        "t.nwk --fasta all.tgz",
    ] {
        sandbox.refuses(&format!("run {arguments}"), &["tar archive", "unpack"]);
    }
    assert_has(
        &sandbox.run("run in --attribute k --missing unknown", 0).err,
        &["skipped", "all.tar"],
    );
}

#[test]
fn small_files_share_what_they_may_unpack_to() {
    let trees = format!("(1,2)[{}];", " ".repeat(1 << 20)).repeat(10);
    let sandbox = Sandbox::new(&[("in/c.nwk", "(1,9);")]);
    for name in ["in/a", "in/b"] {
        sandbox.write(name, gzip(trees.as_bytes()));
    }

    let done = sandbox.run("run in --labels-in-names", 1);
    assert_has(
        &done.out,
        &["a#10,label,ok", "decompress it first", "c,label,ok"],
    );
}
