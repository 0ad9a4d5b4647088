//! Files of sequences that are called after species, as the starts of their genes' leaves are.

use super::file_names::MARKS;
use crate::input::file::InputFile;
use crate::names::Affixes;

/// Of a file's name: without its extension, without the ending that all files share, and up to its first point.
const FORMS: usize = 3;

/// The species that each of some files may be called after.
pub struct Proteomes {
    /// File by file, its name in each form. A form that is no shorter than the one before is empty.
    names: Vec<String>,
    starts: Affixes,
}

impl Proteomes {
    pub fn new(files: &[InputFile]) -> Proteomes {
        let stems: Vec<&str> = files.iter().map(InputFile::stem).collect();
        let ending = shared_ending(&stems);
        let forms = |stem: &str| -> [String; FORMS] {
            let own = &stem[..stem.len() - ending.len()];
            let start = own.split_once('.').map_or("", |(start, _)| start);
            [stem, if ending.is_empty() { "" } else { own }, start].map(String::from)
        };

        let names: Vec<String> = stems.iter().copied().flat_map(forms).collect();
        Proteomes {
            starts: Affixes::new(names.iter().map(String::as_str)),
            names,
        }
    }

    /// The number of the file whose species starts the leaf's name, and that species.
    pub fn of_leaf(&self, leaf: &str) -> Option<(usize, &str)> {
        let place = self.starts.starting(leaf).next()?;
        Some((place / FORMS, &self.names[place]))
    }

    /// Whether most of these leaves start with the name of a file, and not all with the same.
    pub fn are_those_of<'a>(&self, leaves: impl Iterator<Item = &'a str>) -> bool {
        let file_of = |leaf: &str| self.of_leaf(leaf).filter(|(_, own)| own.len() < leaf.len());
        let files: Vec<_> = leaves.map(|leaf| Some(file_of(leaf)?.0)).collect();
        let found: Vec<usize> = files.iter().flatten().copied().collect();
        2 * found.len() > files.len() && found.iter().any(|file| *file != found[0])
    }

    /// Each file's species, by its shortest name.
    pub fn species(&self) -> impl Iterator<Item = &str> {
        let shortest = self
            .names
            .chunks(FORMS)
            .filter_map(|forms| forms.iter().rfind(|name| !name.is_empty()));
        shortest.map(String::as_str)
    }
}

/// Such as `_proteins`. It starts with a mark, and leaves something of each name.
fn shared_ending<'a>(names: &[&'a str]) -> &'a str {
    let mut endings = names[0].match_indices(MARKS).map(|(at, _)| &names[0][at..]);
    let is_shared = |ending: &&str| {
        let has_it = |name: &&str| name.len() > ending.len() && name.ends_with(ending);
        names.len() > 1 && names.iter().all(has_it)
    };
    endings.find(is_shared).unwrap_or("")
}
