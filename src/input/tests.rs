//! What a [`Source`] hands on that no table shows, and inputs that only a library caller has.

use std::fs::{self, File};
use std::path::Path;
use std::sync::Arc;

use super::{LabelFrame, LabelMatrix, LabelSource, Missing, NamedText, Request, Source};
use crate::collection::CollectionWriter;
use crate::failure::Cause;
use crate::forest::{Forest, Needs, TreeView};

fn request(trees: &str, labels: LabelSource) -> Request {
    let text = NamedText {
        name: "t".into(),
        text: trees.into(),
    };
    Request {
        texts: vec![text],
        labels: Some(labels),
        ..Request::default()
    }
}

fn at(path: &Path) -> Request {
    Request {
        paths: vec![path.into()],
        ..Request::default()
    }
}

fn open(request: &Request) -> Source {
    Source::open(request, &Arc::default()).unwrap()
}

fn forests(source: &Source) -> Vec<Forest<'_>> {
    let chunks = source.chunks();
    chunks
        .map(|chunk| source.load(&chunk.unwrap(), Needs::ALL).unwrap())
        .collect()
}

fn each_tree<T>(source: &Source, describe: impl Fn(TreeView) -> T) -> Vec<T> {
    let forests = forests(source);
    forests
        .iter()
        .flat_map(Forest::iter)
        .map(describe)
        .collect()
}

/// Each problem as its trait, then its values or its cause.
fn problems(source: &Source) -> Vec<String> {
    let describe = |tree: &TreeView, problem: usize| {
        let values = tree.leaves_of(problem);
        let values = values.ranges().map(|range| match range {
            Some((low, high)) if low == high => low.to_string(),
            Some((low, high)) => format!("{low}..{high}"),
            None => "?".into(),
        });
        let content = match &tree.entry(problem).fault {
            Some(fault) => fault.cause.word().into(),
            None => values.collect::<Vec<_>>().join(" "),
        };
        format!("{}: {content}", tree.trait_name(problem))
    };

    let of_tree = |tree: TreeView| -> Vec<String> {
        let numbers = tree.problems.clone();
        numbers.map(|problem| describe(&tree, problem)).collect()
    };
    each_tree(source, of_tree).concat()
}

fn pack(source: &Source, path: &Path) {
    let mut writer = CollectionWriter::new(File::create(path).unwrap(), None).unwrap();
    writer.set_species_tree(source.species_tree().unwrap());
    for forest in forests(source) {
        writer.add(&forest).unwrap();
    }
    writer.finish().unwrap();
}

fn frame(rows: &[&[&str]]) -> LabelSource {
    LabelSource::Frame(LabelFrame::of_rows("frame", rows[0], rows[1..].iter().copied()).unwrap())
}

fn exact<const N: usize>(values: [i32; N]) -> [Option<(i32, i32)>; N] {
    values.map(|value| Some((value, value)))
}

fn fixture(name: &str) -> Request {
    at(&Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fixtures")
        .join(name))
}

#[test]
fn a_matrix_is_matched_by_name_like_a_file() {
    let mut matrix = LabelMatrix::new("m", ["c", "spare", "A a", "b"]);
    matrix.add_trait("x", exact([9, 0, 1, 5])).unwrap();
    assert!(matrix.add_trait("short", exact([1, 2, 3])).is_err());
    assert!(matrix.add_trait("crossed", [Some((2, 1)); 4]).is_err());
    let inexact = [None, None, Some((1, 2)), Some((3, 3))];
    matrix.add_trait("y", inexact).unwrap();

    let mut request = request("((a_a,b),c);\n(b,z);", LabelSource::Matrix(matrix.into()));
    assert_eq!(
        problems(&open(&request)),
        ["x: 1 5 9", "y: 1..2 3 ?", "x: unlisted", "y: unlisted"]
    );

    (request.scale, request.missing) = ("10".parse().ok(), Missing::Unknown);
    assert_eq!(
        problems(&open(&request)),
        ["x: 10 50 90", "y: 10..20 30 ?", "x: 50 ?", "y: 30 ?"]
    );
}

#[test]
fn a_matrix_of_many_traits_comes_in_slices_unless_trees_must_be_whole() {
    let mut matrix = LabelMatrix::new("m", ["b", "a"]);
    for number in 0..9000 {
        let name = format!("f{number}");
        matrix.add_trait(&name, exact([number, -number])).unwrap();
    }
    let source = open(&request("(a,b);", LabelSource::Matrix(matrix.into())));
    let expected: Vec<String> = (0..9000).map(|n| format!("f{n}: {} {n}", -n)).collect();

    assert_eq!(each_tree(&source, |tree| tree.is_whole()), [false; 3]);
    assert_eq!(problems(&source), expected);

    let source = source.with_whole_trees(true);
    assert_eq!(each_tree(&source, |tree| tree.is_whole()), [true]);
    assert_eq!(problems(&source), expected);
}

#[test]
fn a_frame_may_have_any_layout() {
    let frames = [
        frame(&[&["", "x"], &["#a", "1"], &["b, c", "2..3"], &["d", "NA"]]),
        frame(&[&["id", "d", "#a", "b, c"], &["x", "", "1", "2-3"]]),
        frame(&[
            &["tree", "leaf", "x"],
            &["t", "#a", "1"],
            &["t", "b, c", "2..3"],
            &["t", "d", "?"],
        ]),
    ];
    for frame in frames {
        let source = open(&request("(('#a','b, c'),d);", frame));
        assert_eq!(problems(&source), ["x: 1 2..3 ?"]);
    }
}

#[test]
fn inputs_from_memory_have_checksums() {
    let matrix = |cell| {
        let mut matrix = LabelMatrix::new("m", ["a", "b"]);
        matrix.add_trait("x", [Some((1, 1)), cell]).unwrap();
        LabelSource::Matrix(matrix.into())
    };
    let table = |cell| frame(&[&["leaf", "x"], &["a", "1"], &["b", cell]]);
    let requests = [
        request("(a,b);", matrix(Some((0, 0)))),
        request("(b,a);", matrix(Some((0, 0)))),
        request("(a,b);", matrix(Some((0, 1)))),
        request("(a,b);", matrix(None)),
        request("(a,b);", table("2")),
        request("(a,b);", table("3")),
    ];

    for (i, a) in requests.iter().enumerate() {
        for (j, b) in requests.iter().enumerate() {
            assert_eq!(open(a).checksums() == open(b).checksums(), i == j);
        }
    }
}

/// The same trees as in the fixture of version 2.
fn marked_trees() -> Request {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/v2");
    Request {
        labels: Some(LabelSource::Table(folder.join("values.csv"))),
        ..at(&folder.join("Results"))
    }
}

fn assert_is_marked_trees(source: &Source) {
    assert_eq!(
        each_tree(source, |tree| (tree.rooted(), tree.weight())),
        [
            (Some(true), None),
            (Some(false), Some(0.25)),
            (None, None),
            (None, None),
        ]
    );

    let tags = each_tree(source, |tree| {
        let nodes = 0..tree.parents.len();
        let tags = nodes.map(|node| tree.species_tag(node).unwrap_or("-"));
        tags.collect::<Vec<_>>().join(" ")
    });
    assert_eq!(tags, ["- - - - -", "- fox - owl", "", "- - -"]);

    let entries = each_tree(source, |tree| {
        let entry = tree.entry(tree.problems.start);
        let fault = entry.fault.as_ref();
        let fault = fault.map(|fault| (fault.cause, fault.bad_leaves.clone()));
        (entry.unlisted.clone(), fault)
    });
    assert_eq!(
        entries,
        [
            (vec![], None),
            (vec![2], Some((Cause::Unlisted, vec![]))),
            (vec![], Some((Cause::Tree, vec![]))),
            (vec![0], Some((Cause::Value, vec![1]))),
        ]
    );

    let species = source.species_tree().unwrap();
    assert_eq!(species.unwrap(), "((fox:1,cat:1)N1:1,owl:2)N0;");
}

#[test]
fn marks_tags_causes_and_the_species_tree_survive_packing() {
    let (text, folder) = (open(&marked_trees()), tempfile::tempdir().unwrap());
    assert_is_marked_trees(&text);

    let path = folder.path().join("all.msc");
    pack(&text, &path);
    assert_is_marked_trees(&open(&at(&path)));
    assert_is_marked_trees(&open(&fixture("v2/collections/trees.msc")));
}

#[test]
fn a_collection_that_is_cut_while_open_gives_an_error() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("all.msc");

    for no_mmap in [false, true] {
        pack(&open(&marked_trees()), &path);
        let source = open(&Request {
            no_mmap,
            ..at(&path)
        });
        fs::write(&path, "").unwrap();

        let chunk = source.chunks().next().unwrap().unwrap();
        let error = source.load(&chunk, Needs::ALL).unwrap_err();
        assert!(format!("{error:#}").contains("truncated"), "{error:#}");
    }
}
