//! `minsum branch`.

use minsum::{Plot, Run, Values};

use crate::sandbox::{Sandbox, assert_has, columns};

const RUN: &str = "run t.nwk --labels f.tsv --out out --force";

/// On the branch to ab: `big` grows, `new` arises, `gone` vanishes, and `tie` grows by 4 to 8.
fn families() -> Sandbox {
    let table = "Desc\tFamily ID\ta\tb\tc\td\n\
                 (null)\ttie\t9\t9\t1\t5\n\
                 =kinase, new\tnew\t1\t2\t0\t0\n\
                 receptor\tbig\t4\t4\t1\t1\n\
                 flat\tflat\t1\t1\t1\t1\n\
                 lost\tgone\t0\t0\t2\t2\n";
    let genes = "Orthogroup\ta\tb\tc\td\n\
                 tie\tt1\t\tt2\t\nnew\tn1\tn2, n3\t\t\nbig\tb1\tb2\tb3\tb4\nflat\tf1\tf2\tf3\tf4\ngone\t\t\tg1\tg2\n";

    Sandbox::new(&[
        ("t.nwk", "(((a:1,b:1)ab:1,c:2):1,d:3);"),
        ("f.tsv", table),
        ("of/Orthogroups/Orthogroups.tsv", genes),
    ])
}

#[test]
fn it_lists_the_largest_credible_changes_first_from_whichever_tables_there_are() {
    let sandbox = families();

    for tables in ["scores,nodes", "changes,branches", "nodes,changes"] {
        sandbox.run(&format!("{RUN} --write {tables}"), 0);
        let done = sandbox.run("branch out b,a", 0);

        assert!(done.out.starts_with("trait,change,event,description,"));
        assert_eq!(
            columns(&done.out, "trait change event description certainty"),
            [
                "tie 4   unambiguous",
                "big 3  receptor unambiguous",
                "gone -2 vanished lost unambiguous",
                "new 1 arose '=kinase, new unambiguous"
            ]
        );
        assert_has(&done.err, &["ab, ancestor of a and b"]);
        assert_eq!(sandbox.run("branch out ab", 0).out, done.out);
    }

    // Row numbers, which are the names of other families, are not taken for their names.
    let numbered =
        "\tFamily\ta\tb\tc\td\tDescription\n0\t1\t4\t4\t1\t1\tone\n1\t7\t2\t2\t1\t1\tseven\n";
    sandbox.write("numbered.tsv", numbered);
    sandbox.run("run t.nwk --labels numbered.tsv --out other", 0);
    assert_eq!(
        columns(&sandbox.run("branch other ab", 0).out, "trait description"),
        ["1 one", "7 seven"]
    );

    // A table that has changed since may describe other families.
    sandbox.write("f.tsv", sandbox.read("f.tsv") + "\n");
    assert!(!sandbox.run("branch out ab", 0).out.contains("description"));
}

#[test]
fn it_adds_the_genes_below_the_branch_and_gives_the_background() {
    let sandbox = families();
    sandbox.run(RUN, 0);
    let genes = |flags: &str| {
        columns(
            &sandbox.run(&format!("branch out a,b {flags}"), 0).out,
            "trait genes",
        )
    };

    assert_eq!(
        genes("--genes of"),
        ["tie t1", "big b1 b2", "gone ", "new n1 n2 n3"]
    );
    assert_eq!(
        genes("--genes of/Orthogroups/Orthogroups.tsv --background"),
        ["tie t1", "new n1 n2 n3", "big b1 b2", "flat f1 f2", "gone "]
    );

    let by_r = "\"a\" \"b\" \"c\"\n\"tie\" \"t1\" NA \"t2\"\n\"big\" \"b1;b2\" \"b3\" NA\n\"gone\" NA NA \"g1\"\n\"new\" \"n1\" \"n2\" NA\n";
    sandbox.write("by-r.txt", by_r);
    assert_eq!(
        genes("--genes by-r.txt"),
        ["tie t1", "big b1 b2 b3", "gone ", "new n1 n2"]
    );

    sandbox.write("few.tsv", "id\ta\tb\nbig\tb1\tb2\n");
    sandbox.write("other.tsv", "id\ta\tx\nbig\tb1\tb2\n");
    for (words, fault) in [
        ("a,b --genes f.tsv", "numbers of genes"),
        ("a,b --genes few.tsv", "no row for \"gone\""),
        ("a,b --genes other.tsv", "no column \"b\""),
        ("a,b --genes out", "no OrthoFinder folder"),
        ("a,bb", "no node \"bb\""),
    ] {
        sandbox.refuses(&format!("branch out {words}"), &[fault]);
    }

    sandbox.run(&format!("{RUN} --write scores,changes"), 0);
    sandbox.refuses("branch out a", &["changes and branches"]);
    sandbox.write("t.nwk", "t: (a,b,c,d);\nt: (a,b,(c,d));");
    sandbox.run(RUN, 0);
    sandbox.refuses("branch out a", &["several trees have the id"]);
}

#[test]
fn families_of_one_name_keep_their_own_q() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data/example");
    let table = sandbox.read("families.tsv");
    let renamed = table
        .lines()
        .take(80)
        .enumerate()
        .map(|(row, line)| match row {
            0 => format!("{line}\n"),
            _ => format!("f\t{}\n", line.split_once('\t').unwrap().1),
        });
    sandbox.write("alike.tsv", renamed.collect::<String>());
    sandbox.write(
        "distinct.tsv",
        table.lines().take(80).collect::<Vec<_>>().join("\n"),
    );

    let list = |table: &str| {
        let run = format!(
            "run species.nwk --labels {table} --write changes,branches,rapid --rate 0.001 --out out --force"
        );
        sandbox.run(&run, 0);
        sandbox.run("branch out Kraken", 0).out
    };
    let (alike, distinct) = (list("alike.tsv"), list("distinct.tsv"));
    assert_eq!(
        columns(&alike, "change from q"),
        columns(&distinct, "change from q")
    );

    let tested = columns(&sandbox.read("out/rapid.csv"), "trait q");
    assert!(
        columns(&distinct, "trait q")
            .iter()
            .all(|row| tested.contains(row))
    );
}

#[test]
fn of_gene_trees_it_lists_the_placed_edges_with_their_genes() {
    let sandbox = Sandbox::new(&[]);
    sandbox.import("data/example");
    sandbox.run("run orthofinder --write nodes,changes,species --out out", 0);

    let listed = sandbox.run("branch out Dragon,Wyvern", 0).out;
    let mut ours = columns(&listed, "tree node change after");
    let all = columns(
        &sandbox.read("out/changes.csv"),
        "species_node tree node change after",
    );
    let mut placed: Vec<&str> = all
        .iter()
        .filter_map(|row| row.strip_prefix("3 "))
        .collect();
    ours.sort();
    placed.sort_unstable();
    assert!(ours == placed && ours.len() > 40);

    let background = columns(&sandbox.run("branch out N3 --background", 0).out, "genes").join(" ");
    for gene in columns(&listed, "genes").join(" ").split(' ') {
        assert!(gene.starts_with("Dragon") || gene.starts_with("Wyvern"));
        assert_has(&background, &[gene]);
    }
    assert!(!background.contains("Kraken"));
}

#[test]
fn a_run_in_memory_has_its_branches_and_its_report() {
    let sandbox = families();
    let run = Run::new()
        .path(sandbox.path("t.nwk"))
        .option("labels", sandbox.path("f.tsv"));
    let run = run
        .unwrap()
        .option("write", "scores,changes,branches")
        .unwrap();
    let results = run.for_views().to_memory().unwrap();

    let list = Plot::of(&results).branch("a,b", None).unwrap();
    let changes = Values::Integers {
        values: vec![4, 3, -2, 1],
        empty: Vec::new(),
    };
    assert_eq!(list.column("change"), Some(&changes));
    assert_has(
        &Plot::of(&results).report().unwrap(),
        &["5 of 5 families solved"],
    );
}

#[test]
fn a_list_that_must_be_empty_is_refused() {
    let sandbox = families();
    sandbox.run(RUN, 0);
    sandbox.refuses("branch out a,d", &["means the root"]);
    sandbox.refuses("branch out a,b --trait other", &["no trait \"other\""]);
    assert_eq!(
        sandbox
            .run("branch out a,b --trait flat", 0)
            .out
            .lines()
            .count(),
        1
    );

    sandbox.run(&format!("{RUN} --ancestor 0"), 0);
    assert_has(&sandbox.run("branch out a,d", 0).out, &["flat,1,arose"]);
}
