//! The words of the page. Its lists and trees are made in the browser, in the elements named here.

use std::cmp::Reverse;

use super::digest::{
    Digest, FailureGroup, MAX_DRAWN_NODES, MAX_LARGEST, MAX_SPECIES_TRAITS, MAX_UNSOLVED,
};
use super::histogram;
use super::payload::Payload;
use super::scores::RapidTest;
use crate::cost::Total;
use crate::failure::Cause;
use crate::folder::Manifest;
use crate::output::Table;
use crate::view::markup::{escape, grouped, shorten};

/// Of the closing summary's remarks.
const MAX_REMARKS: usize = 10;

/// What the words of a page are made from.
pub struct PageText<'a> {
    pub manifest: &'a Manifest,
    pub caption: &'a str,
    pub notices: &'a [String],
    pub digest: &'a Digest,
    pub payload: &'a Payload,
}

fn note(text: &str) -> String {
    format!("<p class=\"note\">{}</p>\n", escape(text))
}

fn items<'t>(texts: impl IntoIterator<Item = &'t String>) -> String {
    let item = |text: &String| format!("<li>{}</li>", escape(text));
    format!(
        "<ul>{}</ul>",
        texts.into_iter().map(item).collect::<String>()
    )
}

/// A note above the element in which the script makes a list.
fn list(id: &str, about: &str) -> String {
    format!("{}<div id=\"{id}\" class=\"list\"></div>", note(about))
}

impl PageText<'_> {
    /// What the run's problems are called.
    fn unit(&self) -> &'static str {
        match &self.digest.kind {
            kind if kind.is_family_table() => "families",
            kind if kind.has_one_trait => "trees",
            _ => "reconstructions",
        }
    }

    /// The lines under the title.
    pub fn summary(&self) -> String {
        let counts = &self.manifest.counts;
        let line = format!(
            "{} of {} {} solved",
            grouped(counts.ok),
            grouped(counts.problems),
            self.unit()
        );
        let mut line = escape(&format!("{line}; {}", shorten(self.caption, 300)));
        for notice in self.notices {
            line += &format!(" <strong class=\"notice\">{}.</strong>", escape(notice));
        }

        let left_out = self.left_out();
        match left_out.len() {
            0 => format!("<p>{line}</p>"),
            count => format!(
                "<p>{line}</p>\n<details id=\"left-out\"><summary>Left out of this page ({count})</summary>{}</details>",
                items(&left_out)
            ),
        }
    }

    fn left_out(&self) -> Vec<String> {
        let (digest, payload, counts) = (self.digest, self.payload, &self.manifest.counts);
        let (format, unit) = (&self.manifest.output, self.unit());
        let mut texts = Vec::new();

        if let more @ 1.. = counts.problems.saturating_sub(payload.problems) {
            texts.push(format!(
                "{} {unit}, for lack of room: those of least cost, and any failures past the first {}. The table scores has them all.",
                grouped(more),
                grouped(MAX_UNSOLVED)
            ));
        }
        if let (more @ 1.., true) = (
            counts.ok.saturating_sub(payload.labelings + digest.untold),
            digest.has_changes,
        ) {
            texts.push(format!(
                "The pictures of {} solved {unit}, and their changes in the lists of the branches: trees of more than {} nodes, and for lack of room those of least cost. minsum plot draws any of them from the table nodes.",
                grouped(more),
                grouped(MAX_DRAWN_NODES as u64)
            ));
        }
        if digest.untold > 0 {
            texts.push(format!(
                "The changes of {} {unit} that share their names, since the release that made this run did not record whose changes are whose: run it again.",
                grouped(digest.untold)
            ));
        }
        if payload.overviews < digest.overviews.len() {
            texts.push("The species tree, which is too large. minsum plot draws it.".into());
        } else if digest.has_more_traits {
            texts.push(format!("The species tree of all traits but the first {MAX_SPECIES_TRAITS}. minsum plot draws any of them."));
        }

        let lacks = [
            (
                digest.overviews.is_empty() && format.style.species && !format.has(Table::Species),
                "The species tree: add species to --write.",
            ),
            (
                digest.overviews.is_empty() && digest.kind.is_family_table() && counts.ok > 0,
                "The species tree: add branches to --write.",
            ),
            (
                digest.kind.may_be_one_tree && !digest.kind.has_one_trait,
                "The species tree. Names repeat, and the release that made this run did not record whether on one tree or on several: run it again.",
            ),
            (
                !digest.has_changes,
                "All changes and trees: add changes and nodes to --write.",
            ),
            (
                digest.has_changes && !digest.has_trees,
                "The trees, the leaves below each ancestor, and the genes worth checking: add nodes to --write.",
            ),
            (
                digest.has_trees && !format.has(Table::Nodes),
                "The ranges of the labels below the root, and which leaves were imputed: add nodes to --write.",
            ),
            (
                digest.undecided > 0 && !digest.kind.is_fitted,
                "Which changes rest on ties, which this run's tables do not always tell apart: run again with changes in --write.",
            ),
        ];
        texts.extend(
            lacks
                .into_iter()
                .filter(|(holds, _)| *holds)
                .map(|(_, text)| text.into()),
        );
        texts
    }

    /// The tabs, and the section that each one shows. The first is open.
    pub fn sections(&self) -> String {
        let (digest, counts) = (self.digest, &self.manifest.counts);
        let is_family_table = digest.kind.is_family_table();
        let unsolved = counts.error + counts.no_data;

        // The leaves of a run's only tree are as likely to be species.
        let suspects = match digest.kind.only_tree {
            Some(_) => "Leaves worth checking",
            None => "Genes worth checking",
        };

        let all = [
            (self.payload.overviews > 0)
                .then(|| ("species", "Species tree".into(), self.species())),
            digest.has_rapid.then(|| {
                (
                    "rapid",
                    "Rapid families".into(),
                    rapid(digest.kind.is_fitted),
                )
            }),
            Some(("families", "Families".into(), self.families())),
            digest
                .has_changes
                .then(|| ("changes", "Largest changes".into(), self.largest())),
            (digest.has_trees && !is_family_table).then(|| ("genes", suspects.into(), genes())),
            (unsolved > 0).then(|| {
                (
                    "failures",
                    format!("Failures ({})", grouped(unsolved)),
                    self.failures(),
                )
            }),
            Some(("run", "About the run".to_owned(), self.about())),
        ];

        let (mut tabs, mut sections) = (String::new(), String::new());
        for (id, heading, body) in all.into_iter().flatten() {
            tabs += &format!(
                "<button role=\"tab\" id=\"tab-{id}\" aria-controls=\"{id}\">{heading}</button>"
            );
            sections += &format!(
                "<section id=\"{id}\" role=\"tabpanel\" aria-labelledby=\"tab-{id}\">\n{body}</section>\n"
            );
        }
        format!(
            "<nav role=\"tablist\" aria-label=\"Parts of the report\">{tabs}</nav>\n<main>\n{sections}</main>"
        )
    }

    fn species(&self) -> String {
        let counted = &self.digest.overviews[0];
        let mut about = String::from(match counted.trait_name {
            Some(_) => {
                "How many edges of the gene trees go down and up on each branch. The sums describe; they are not a test."
            }
            None => "How many families shrink and grow on each branch.",
        });

        about += match counted.tells_ties() {
            _ if counted.is_expected() => {
                " These are expected counts, over all histories, with 95% intervals that take the model as right. The lists show each family's likeliest history."
            }
            _ if self.digest.kind.is_fitted => {
                " These count each family's likeliest history, which misses changes; add branches to --write for the expected counts."
            }
            true => {
                " A change is unambiguous if every most parsimonious history has it, and tied if only some do."
            }
            false => {
                " Ties are not told apart in this run's tables, so any count may rest on the tie rule."
            }
        };

        about += " Click a row to list its changes.";

        let remarks = self.manifest.counts.notes().into_iter().take(MAX_REMARKS);
        let remarks: Vec<_> = remarks
            .map(|remark| format!("Note: {}.", shorten(&remark, 1000)))
            .collect();
        note(&about) + include_str!("page/species.html") + &note(&remarks.join(" "))
    }

    fn families(&self) -> String {
        let choice = match self.digest.has_trees {
            true => "Choose one to see its tree. ",
            false => "",
        };
        let meaning = match self.digest.kind.is_fitted {
            true => "The cost is −ln of the chance of the family's likeliest history.",
            false => "A range after the root's label means that the labels in it may tie.",
        };
        list("family-list", &format!("{choice}{meaning}"))
    }

    fn largest(&self) -> String {
        let kept = &self.digest.kept;
        let all = grouped(kept.increases.total() + kept.decreases.total());
        let apart = match self.digest.has_trees && !self.digest.kind.is_family_table() {
            true => {
                " Those on the edges to single leaves are listed apart, as genes worth checking."
            }
            false => "",
        };

        let most = grouped(MAX_LARGEST as u64);
        let source = match self.digest.kind.is_fitted {
            true => "the likeliest histories",
            false => "the histories that the tie rule chose",
        };
        let about =
            format!("The largest of the run's {all} changes, at most {most}, in {source}.{apart}");
        list("change-list", &about)
    }

    fn failures(&self) -> String {
        let mut groups: Vec<_> = self.digest.kept.failures.iter().collect();
        groups.sort_by_key(|(_, group)| Reverse(group.count));

        let describe = |(cause, group): (&String, &FailureGroup)| {
            let more = match group.count - group.examples.len() as u64 {
                0 => None,
                more => Some(format!("and {} more; see the table scores", grouped(more))),
            };
            format!(
                "<h2>{} × {}</h2>{}\n",
                grouped(group.count),
                escape(&meaning_of(cause)),
                items(group.examples.iter().chain(&more))
            )
        };
        groups.into_iter().map(describe).collect()
    }

    fn about(&self) -> String {
        let kept = &self.digest.kept;
        let mut bars = histogram::bars("Cost", &[(self.unit(), &kept.costs)]);
        if self.digest.has_changes {
            let sizes = [
                ("increases", &kept.increases),
                ("decreases", &kept.decreases),
            ];
            bars += &histogram::bars("Size of change", &sizes);
        }

        let fact = |(what, fact): (&str, String)| {
            format!(
                "<dt>{what}</dt><dd>{}</dd>\n",
                escape(&shorten(&fact, 2000))
            )
        };
        format!(
            "<h2>What was run</h2><dl>{}</dl>\n<h2>Distributions</h2>{}<div class=\"beside\">{bars}</div>",
            self.facts().into_iter().map(fact).collect::<String>(),
            note("Each bin is twice as wide as the one before.")
        )
    }

    fn facts(&self) -> Vec<(&'static str, String)> {
        let (manifest, counts) = (self.manifest, &self.manifest.counts);
        let [problems, ok, no_data, error] =
            [counts.problems, counts.ok, counts.no_data, counts.error].map(grouped);

        let inputs = manifest.inputs.iter();
        let inputs: Vec<_> = inputs
            .map(|input| format!("{} (XXH3 {})", input.path, input.checksum))
            .collect();
        let solvers = counts.solvers.iter();
        let solvers: Vec<_> = solvers
            .map(|(name, &count)| format!("{name} ({})", grouped(count)))
            .collect();
        let Manifest {
            version,
            instruction_set,
            threads,
            seconds,
            ..
        } = manifest;

        let mut facts = vec![
            (
                "Command",
                format!("minsum {}", manifest.arguments.join(" ")),
            ),
            (
                "Reconstructions",
                format!(
                    "{problems}, each one trait on one tree: {ok} ok, {no_data} without data, {error} failed"
                ),
            ),
            ("Model", self.caption.into()),
            ("Inputs", inputs.join(", ")),
            ("Solvers", solvers.join(", ")),
            (
                "Program",
                format!("minsum {version}, {instruction_set}, {threads} threads, {seconds:.2} s"),
            ),
        ];
        if let [(_, rate)] = &manifest.rates[..] {
            facts.push((
                "Rate",
                format!(
                    "{} duplications, and as many losses, for each gene and unit of branch length",
                    Total::Real(*rate)
                ),
            ));
        }
        facts.extend(
            counts
                .notes()
                .into_iter()
                .take(MAX_REMARKS)
                .map(|remark| ("Note", remark)),
        );
        facts
    }
}

fn rapid(is_fitted: bool) -> String {
    let null_model = match is_fitted {
        true => "under the model that was fitted to all families",
        false => "if all genes duplicate and are lost at one rate",
    };
    let about = format!(
        "Families that change more than chance allows, {null_model}. \
         Of those with q up to {}, at most that share is expected to be false discoveries. \
         The smallest p and q are upper limits, since the simulations resolve no less.",
        RapidTest::LEVEL
    );
    list("rapid-list", &about)
}

fn genes() -> String {
    let about = format!(
        "The largest changes on the edges to single leaves, at most {}. Where the values are protein lengths, \
         such a change is often an error in a gene model rather than evolution: a much shorter protein may be a \
         fragment, and a much longer one two genes fused.",
        grouped(MAX_LARGEST as u64)
    );
    list("gene-list", &about)
}

/// The heading of the problems that have this word for their cause.
fn meaning_of(word: &str) -> String {
    let meanings = [
        (Cause::Tree, "the tree could not be read"),
        (Cause::Unlisted, "a leaf has no value"),
        (Cause::Ambiguous, "a leaf has several values"),
        (Cause::Value, "a value cannot be used"),
        (Cause::Input, "the input has a fault"),
        (
            Cause::Length,
            "a branch length is missing or cannot be used",
        ),
        (
            Cause::Rooting,
            "the tree cannot be rooted or pruned as asked",
        ),
        (Cause::Species, "a leaf is of no known species"),
        (Cause::Forbidden, "the model allows no labeling"),
        (Cause::TooLarge, "it needs too much memory or time"),
        (Cause::Internal, "minsum met a fault of its own"),
    ];

    match (
        word,
        meanings.iter().find(|(cause, _)| cause.word() == word),
    ) {
        (_, Some((_, meaning))) => format!("{meaning} (cause {word})"),
        ("no_data", _) => "no data".into(),
        ("", _) => "failed; this run's tables do not give the causes".into(),
        _ => format!("cause {}", shorten(word, 100)),
    }
}
