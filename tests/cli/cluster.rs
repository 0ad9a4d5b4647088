//! Shards, resuming and full disks.

use crate::sandbox::{Sandbox, assert_has, family_files};

pub const TABLES: &str = "--write scores,nodes,changes,branches,support,clades,trees";

#[test]
fn merged_shards_have_the_bytes_of_one_run() {
    let sandbox = family_files(1500);
    sandbox.run(
        "simulate --trees 40 --leaves 20 --traits 2 --range 1..40 -o trees.msc",
        0,
    );
    sandbox.write("few.nwk", "(1,2);(3,9);");
    let inputs = [
        ("tree.nwk --labels families.tsv --gzip", 1),
        ("trees.msc --ties random", 0),
        ("trees.msc --tuple --cost squared", 0),
        ("few.nwk --labels-in-names", 0),
    ];
    for (input, status) in inputs {
        sandbox.run(&format!("run {input} {TABLES} --out whole --force"), status);
        for index in 1..=3 {
            sandbox.run(
                &format!("run {input} {TABLES} --shard {index}/3 --out s{index} --force"),
                status,
            );
        }
        sandbox.run("merge s3 s1 s2 --out merged --force", status);
        sandbox.assert_same_tables("whole", "merged");
    }
}

#[test]
fn shards_share_out_work_and_read_only_their_part() {
    let sandbox = Sandbox::new(&[(
        "t.nwk",
        &format!("((1,2),(3,900));{}", "((1,2),(3,4));".repeat(9)),
    )]);
    assert_eq!(
        sandbox.rows(
            "t.nwk --labels-in-names --solver dense --shard 1/2",
            0,
            "tree"
        ),
        ["t#1"]
    );

    sandbox.run("simulate --trees 1000 -o all.msc", 0);
    let mut bytes = std::fs::read(sandbox.path("all.msc")).unwrap();
    bytes[100] ^= 1;
    sandbox.write("all.msc", bytes);
    sandbox.refuses("run all.msc --shard 1/2", &["damaged"]);
    assert_eq!(sandbox.rows("all.msc --shard 2/2", 0, "tree").len(), 500);
}

#[test]
fn merge_names_what_is_wrong() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run("simulate --trees 300 -o a.msc", 0);
    for (out, flags) in [
        ("s1", "1/3"),
        ("s2", "2/3"),
        ("s3", "3/3"),
        ("again", "2/3"),
        ("other", "3/3 --cost log"),
        ("edited", "3/3"),
    ] {
        sandbox.run(&format!("run a.msc --out {out} --shard {flags}"), 0);
    }
    sandbox.shell("ulimit -f 9; \"$0\" run a.msc --shard 3/3 --out cut", 2);
    sandbox.write("edited/scores.csv", "tree\n");
    for (shards, reasons) in [
        ("s1 s3", ["missing", "2/3"]),
        ("s1 s2 again s3", ["twice", "again"]),
        ("other s1 s2", ["other is from another run", "--cost"]),
        ("s1 s2 cut", ["cut", "unfinished"]),
        ("s1 s2 edited", ["edited/scores.csv", "changed"]),
    ] {
        sandbox.refuses(&format!("merge {shards} --out merged"), &reasons);
        assert!(!sandbox.path("merged").exists());
    }
    sandbox.refuses("merge s1 s2 s3 --out s1 --force", &["one of the shards"]);
}

#[test]
fn results_are_replaced_only_by_force_and_resumed_only_by_their_own_run() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "(1,2);(1,"),
        ("other/t.nwk", "(1,3);(1,"),
        ("out/mine.csv", "mine"),
    ]);
    let run = "run t.nwk --labels-in-names --out out --write scores,nodes,changes";
    sandbox.run(&format!("{run} --resume"), 1);
    let before = sandbox.files("out");
    sandbox.refuses(run, &["--force", "--resume"]);
    sandbox.run(&format!("{run} --resume --threads 1"), 1);
    for (flags, reason) in [
        ("--gain 2", "--gain"),
        ("--missing unknown", "--missing"),
        ("--gzip", "output"),
        ("--shard 1/1", "shard"),
    ] {
        sandbox.refuses(
            &format!("{run} --resume {flags}"),
            &["cannot resume", reason],
        );
    }
    sandbox.refuses(
        &format!("{} --resume", run.replace("t.nwk", "other/t.nwk")),
        &["other inputs"],
    );
    sandbox.refuses(
        "run nowhere --labels-in-names --out out --force",
        &["nowhere"],
    );
    assert!(sandbox.files("out") == before);
    sandbox.run(
        "run t.nwk --labels-in-names --out out --write scores --force",
        1,
    );
    assert!(
        sandbox.files("out").iter().map(|file| &file.0).eq([
            ".lock",
            "mine.csv",
            "run.json",
            "scores.csv",
            "starts.txt"
        ]
        .iter())
    );
}

#[test]
fn a_write_error_is_status_2_and_a_closed_pipe_is_quiet() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run("simulate --trees 300 -o a.msc", 0);
    sandbox.run("run a.msc --out whole", 0);
    for blocks in [0, 3, 1000] {
        assert_has(
            &sandbox
                .shell(
                    &format!("ulimit -f {blocks}; \"$0\" run a.msc --out out --resume"),
                    2,
                )
                .err,
            &["cannot write"],
        );
        assert!(!sandbox.path("out/nodes.csv").exists());
    }
    sandbox.run("run a.msc --out out --resume", 0);
    sandbox.assert_same_tables("whole", "out");
    sandbox.shell("ulimit -f 1; \"$0\" run a.msc > scores.csv", 2);

    // A pipeline's own status is that of its last program.
    let piped = sandbox.shell(
        "{ \"$0\" run a.msc --write nodes; echo $? > status; } | head -n 1",
        0,
    );
    assert_eq!(sandbox.read("status"), "141\n");
    assert_eq!(piped.err, "");
}

#[test]
fn threads_default_to_what_slurm_gave() {
    let sandbox = Sandbox::new(&[("t.nwk", "(1,2);"), ("wide.nwk", "((1,2),900000);")]);
    sandbox.shell(
        "SLURM_CPUS_PER_TASK=1 \"$0\" run t.nwk --labels-in-names --out out",
        0,
    );
    assert_has(&sandbox.read("out/run.json"), &["\"threads\": 1,"]);
    assert_has(
        &sandbox
            .shell(
                "SLURM_MEM_PER_NODE=10 \"$0\" run wide.nwk --labels-in-names --solver dense",
                1,
            )
            .out,
        &["--max-memory"],
    );
}

#[test]
fn force_never_removes_an_input() {
    let sandbox = Sandbox::new(&[
        ("t.nwk", "((a,b),c);"),
        ("mine/nodes.csv", "a,1\nb,5\nc,9\n"),
    ]);
    sandbox.refuses(
        "run t.nwk --labels mine/nodes.csv --out mine --force",
        &["nodes.csv is an input"],
    );
    sandbox.run(
        "run t.nwk --labels mine/nodes.csv --write trees --out out",
        0,
    );
    let before = sandbox.files("out");
    sandbox.refuses(
        "run out/trees.nex --attribute label --out out --force",
        &["trees.nex is an input"],
    );
    assert_eq!(sandbox.files("out"), before);
}
