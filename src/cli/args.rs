//! The commands and their arguments. The flags of a run come from [`crate::options`].

use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::builder::{PossibleValue, PossibleValuesParser};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use crate::options::{FlagHelp, Settings};
use crate::platform;
use crate::view::plot_flags;

const ABOUT: &str = "\
Reconstruct the gene-family sizes, protein lengths or other whole numbers of the ancestors in trees.";

const EXAMPLES: &str = "\
Examples:
  Family sizes from OrthoFinder, with a figure of their expansions and contractions:
    minsum run OrthoFinder/Results_Jan01 --gene-counts --cost birth-death --out families
    minsum plot families -o families.pdf
  The same from CAFE's tree and table, with a test for rapidly changing families:
    minsum run species.nwk --labels families.tsv --cost birth-death --out families \\
      --write scores,nodes,changes,branches,rapid
  Protein lengths on OrthoFinder's gene trees, summed on the species tree:
    minsum run OrthoFinder/Results_Jan01 --write scores,nodes,changes,species --out proteins
  Any trees, with lengths from FASTA files:
    minsum run trees/ --fasta proteins/ --out results

Exit status: 0 nothing failed; 1 some trees or families failed, and all others were written;
2 the run could not start or finish; 128 + N stopped by signal N.

The manual is the folder docs that comes with minsum. Start with docs/tutorial.md.";

const QUIET: &str = "No progress and no summary; warnings and errors still show";

pub fn command() -> Command {
    let shell = Arg::new("shell").value_name("SHELL").required(true);
    let completions = Command::new("completions")
        .about("Print a shell's completion script")
        .arg(shell.value_parser(value_parser!(clap_complete::Shell)));

    // Only the command that is used has its arguments built.
    let subcommand = |name, about| Command::new(name).about(about);

    Command::new("minsum")
        .version(env!("CARGO_PKG_VERSION"))
        .about(ABOUT)
        .after_help(EXAMPLES)
        .max_term_width(100)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands([
            subcommand("run", "Reconstruct the ancestors, and write tables")
                .after_help(EXAMPLES)
                .defer(run),
            subcommand(
                "compare",
                "Rank models by how well they restore hidden values",
            )
            .defer(compare),
            subcommand(
                "pack",
                "Store an input in one file, a collection, that is quick to read again",
            )
            .defer(pack),
            subcommand(
                "info",
                "Show how an input is read, or describe and verify a collection",
            )
            .defer(info),
            subcommand("unpack", "Turn a collection back into Newick and CSV").defer(unpack),
            subcommand(
                "simulate",
                "Simulate trees, family sizes or protein lengths",
            )
            .defer(simulate),
            subcommand("merge", "Join the shards of one run").defer(merge),
            subcommand("plot", "Draw a figure of a finished run as SVG, PDF or PNG").defer(plot),
            subcommand("report", "Summarise a finished run in one HTML file").defer(report),
            subcommand(
                "branch",
                "List the families that changed on one branch of a finished run",
            )
            .defer(branch),
            completions,
        ])
}

fn run(command: Command) -> Command {
    let out = folder_out(
        "Write the tables and run.json here; without it, one table goes to standard output",
    );

    command
        .args([inputs(), out.required(false), quiet()])
        .args(run_flags(|_, _| true))
}

fn compare(command: Command) -> Command {
    command
        .args([inputs(), quiet()])
        .args(crate::compare::own_flags().map(run_flag))
        .mut_arg("model", |arg| {
            arg.action(ArgAction::Append).allow_hyphen_values(true)
        })
        .args(run_flags(crate::compare::takes))
}

fn pack(command: Command) -> Command {
    command
        .args([
            inputs(),
            file_out("FILE.msc", "The collection to write"),
            quiet(),
        ])
        .args(run_flags(|heading, name| {
            matches!(heading, "Input" | "Rooting and dropping" | "Species tree")
                || name == "threads"
        }))
}

fn info(command: Command) -> Command {
    command.arg(inputs()).args(run_flags(|heading, name| {
        heading == "Input" || matches!(name, "species-tree" | "threads")
    }))
}

fn unpack(command: Command) -> Command {
    command
        .args(collection())
        .arg(folder_out("The folder for trees.nwk and labels.csv"))
        .arg(switch("force", "Replace files that are there"))
}

fn simulate(command: Command) -> Command {
    let number = |name, default, help, most: u64| {
        let parser = value_parser!(u64).range(1..=most);
        valued(name, "N", help)
            .default_value(default)
            .value_parser(parser)
    };
    let shapes = [
        PossibleValue::new("yule").help("Every lineage is equally likely to split"),
        PossibleValue::new("balanced"),
        PossibleValue::new("ladder").help("Each split takes off one leaf"),
        PossibleValue::new("star"),
    ];

    command
        .args([
            file_out("FILE", "A collection if it ends in .msc; else Newick, with the values as the leaves' names"),
            valued("labels-out", "FILE.csv", "With Newick: name the leaves s1, s2... and write their values to this table")
                .value_parser(value_parser!(PathBuf)),
            number("trees", "100", "The number of trees", (1 << 40) - 1),
            number("leaves", "100", "The leaves of each tree", 10_000_000),
            valued("shape", "SHAPE", "The shape of the trees").default_value("yule").value_parser(shapes),
            number("traits", "1", "The traits on each tree", 1_000_000),
            valued("range", "LOW..HIGH", "The least and greatest label")
                .default_value("100..1000")
                .value_parser(parse_range)
                .allow_hyphen_values(true),
            valued("seed", "SEED", "The same seed gives the same data").default_value("1").value_parser(value_parser!(u64)),
            quiet(),
        ])
        .args(run_flags(|_, name| name == "threads"))
        .next_help_heading("Gene families within a species tree")
        .arg(number("families", "100", "The number of families", 10_000_000).requires("within"))
        .args(simulate_within())
}

fn simulate_within() -> [Arg; 6] {
    let within = "Let genes duplicate and be lost along this species tree; the output is a table of family sizes";
    let rate = "Each gene's rate of duplication, and of loss [default: 0.3 / the tree's height]";
    let proteins =
        "Make the output a folder of gene trees and proteins, laid out like OrthoFinder's";
    let grow = "Most proteins grow on the branch to the last common ancestor of these species";

    [
        valued("within", "FILE", within)
            .value_parser(value_parser!(PathBuf))
            .conflicts_with_all(["labels-out", "trees", "leaves", "shape", "traits"]),
        valued("rate", "R", rate)
            .value_parser(value_parser!(f64))
            .requires("within"),
        valued(
            "fast",
            "N",
            "So many of the families have ten times that rate",
        )
        .value_parser(value_parser!(u64))
        .requires("within")
        .conflicts_with("proteins"),
        switch("proteins", proteins).requires("within"),
        valued("grow", "NAME,...", grow).requires("proteins"),
        valued(
            "fragments",
            "SHARE",
            "This share of the proteins is given only in part",
        )
        .value_parser(value_parser!(f64))
        .requires("proteins"),
    ]
}

fn merge(command: Command) -> Command {
    command.args([
        path("shards", "DIR", "The folders of all shards, in any order").action(ArgAction::Append),
        folder_out("The folder for the joined tables"),
        switch("force", "Replace the results in the folder"),
        quiet().help("No summary"),
    ])
}

fn plot(command: Command) -> Command {
    command
        .args([
            path("run", "DIR", "The folder of a finished run"),
            file_out(
                "FILE",
                "The picture to write; it ends in .svg, .pdf or .png",
            ),
        ])
        .args(plot_flags().map(run_flag))
}

fn report(command: Command) -> Command {
    command.args([
        path("run", "DIR", "The folder of a finished run"),
        file_out("FILE.html", "The page to write"),
        genes(),
    ])
}

fn branch(command: Command) -> Command {
    let names = "The branch above this node, or above the last common ancestor of these leaves";

    command.args([
        path("run", "DIR", "The folder of a finished run"),
        Arg::new("names")
            .value_name("LEAF[,LEAF]")
            .help(names)
            .required(true),
        genes(),
        switch(
            "background",
            "List every solved family instead, as the background of an enrichment test",
        ),
        valued(
            "tree",
            "ID",
            "The tree [default: the species tree of --write species, else the only tree]",
        ),
        valued("trait", "NAME", "List only this trait"),
        switch(
            "raw-names",
            "Write names that start with = + - or @ as they are, not behind a ' for spreadsheets",
        ),
        quiet().help("Do not say which branch it is"),
    ])
}

fn genes() -> Arg {
    let help = "Add each family's genes below a branch, from a table of gene lists or an OrthoFinder folder";
    valued("genes", "FILE", help).value_parser(value_parser!(PathBuf))
}

fn switch(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .long(name)
        .help(help)
        .action(ArgAction::SetTrue)
}

fn valued(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value_name).help(help)
}

/// A path that must be given, by position unless it gets a flag.
fn path(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(name)
        .value_name(value_name)
        .help(help)
        .required(true)
        .value_parser(value_parser!(PathBuf))
}

fn inputs() -> Arg {
    let help =
        "Tree files, folders of them, collections, OrthoFinder results, or - for standard input";
    path("inputs", "INPUT", help).action(ArgAction::Append)
}

fn collection() -> [Arg; 2] {
    [
        path("collection", "FILE.msc", "The collection to read"),
        switch("no-mmap", "Read the file without mapping it into memory"),
    ]
}

fn folder_out(help: &'static str) -> Arg {
    path("out", "DIR", help).long("out").short('o')
}

fn file_out(value_name: &'static str, help: &'static str) -> Arg {
    path("output", value_name, help)
        .long("output")
        .short('o')
        .alias("out")
}

fn quiet() -> Arg {
    switch("quiet", QUIET).short('q')
}

/// Those flags of a run that are `wanted`, by their heading and name.
fn run_flags(wanted: fn(&str, &str) -> bool) -> impl Iterator<Item = Arg> {
    let flags = Settings::flags()
        .into_iter()
        .filter(move |(heading, flag)| wanted(heading, flag.name));
    flags.map(|(heading, flag)| run_flag(flag).help_heading(heading))
}

fn run_flag(flag: FlagHelp) -> Arg {
    let Some(value_name) = flag.value_name else {
        return switch(flag.name, flag.text);
    };
    let action = if flag.is_list() {
        ArgAction::Append
    } else {
        ArgAction::Set
    };
    let arg = valued(flag.name, value_name, flag.text)
        .action(action)
        .allow_negative_numbers(true);

    let Some(choices) = flag.choices else {
        let hint = if matches!(value_name, "FILE" | "PATH") {
            ValueHint::AnyPath
        } else {
            ValueHint::Other
        };
        return arg.value_parser(value_parser!(OsString)).value_hint(hint);
    };
    let words = choices().into_iter().map(|choice| {
        let word = PossibleValue::new(choice.name).aliases(choice.alias);
        if choice.help.is_empty() {
            word
        } else {
            word.help(choice.help)
        }
    });
    arg.value_parser(PossibleValuesParser::new(words))
        .value_delimiter(flag.is_list().then_some(','))
}

fn parse_range(text: &str) -> Result<(i32, i32), &'static str> {
    let ends = text
        .split_once("..")
        .and_then(|(low, high)| Some((low.parse().ok()?, high.parse().ok()?)));
    ends.filter(|(low, high)| low <= high)
        .ok_or("give two integers, the lower first, such as 100..1000")
}

/// The arguments that one command was given.
#[derive(Clone, Copy)]
pub struct CommandLine<'a>(pub &'a ArgMatches);

impl<'a> CommandLine<'a> {
    pub fn switch(self, name: &str) -> bool {
        self.0.get_flag(name)
    }

    pub fn optional<T: Clone + Send + Sync + 'static>(self, name: &str) -> Option<T> {
        self.0.get_one(name).cloned()
    }

    /// Of an argument that is required, or has a default.
    pub fn value<T: Clone + Send + Sync + 'static>(self, name: &str) -> T {
        self.optional(name).expect("clap insists on the argument")
    }

    pub fn text(self, name: &str) -> Option<&'a str> {
        self.0.get_one(name).map(String::as_str)
    }

    /// A value as it was typed.
    pub fn raw(self, name: &str) -> Option<&'a OsStr> {
        self.0.get_raw(name)?.next()
    }

    pub fn path(self, name: &str) -> PathBuf {
        self.value(name)
    }

    /// With the files of any pattern that the shell has left as it was typed.
    pub fn paths(self, name: &str) -> Result<Vec<PathBuf>> {
        let mut paths = Vec::new();
        for path in self.0.get_many::<PathBuf>(name).into_iter().flatten() {
            let files = platform::expand_pattern(path);
            paths.extend(files.with_context(|| format!("cannot read {}", path.display()))?);
        }
        Ok(paths)
    }

    /// The inputs and those flags of a run that were given.
    pub fn settings(self) -> Result<Settings> {
        self.settings_where(|_, _| true)
    }

    /// The same for a command that has a flag of its own under the name of a run's.
    pub fn settings_where(self, wanted: fn(&str, &str) -> bool) -> Result<Settings> {
        let mut settings = Settings::default();
        let has = |name: &str| self.0.ids().any(|id| id == name);

        for (_, flag) in Settings::flags()
            .into_iter()
            .filter(|(heading, flag)| wanted(heading, flag.name) && has(flag.name))
        {
            if flag.value_name.is_some() {
                let mut values = self.0.get_raw(flag.name).into_iter().flatten();
                values.try_for_each(|value: &OsStr| settings.set(flag.name, Some(value)))?;
            } else if self.switch(flag.name) {
                settings.set(flag.name, None)?;
            }
        }

        if has("inputs") {
            settings.input.paths = self.paths("inputs")?;
        }
        Ok(settings)
    }
}
