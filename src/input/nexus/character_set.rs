//! Lists of characters, such as `1 4-9\2 wings 20-.`.

use std::cell::OnceCell;

use foldhash::HashMap;

use super::taxa::folded;
use super::words::{NexusWord, NexusWords};
use crate::forest::Strings;
use crate::warnings::quoted;

/// Each entry may take as long as all characters do.
const MOST_ENTRIES: usize = 10_000;

/// For each of the characters with these names, whether the command lists it.
pub fn listed_characters(command: &str, names: &Strings) -> Result<Vec<bool>, String> {
    let (count, by_name) = (names.len(), OnceCell::<HashMap<_, _>>::new());
    let index = || names.iter().map(folded).zip(1..).collect();
    let number = |word: Option<NexusWord>| {
        let Some(NexusWord::Name(word)) = word else {
            return Err("a range of characters lacks one of its ends".to_owned());
        };
        let by_name = || by_name.get_or_init(index).get(&folded(&word)).copied();
        let number = match &*word {
            "." => Some(count),
            _ => word.parse().ok().or_else(by_name),
        };
        (number.filter(|number| (1..=count).contains(number)))
            .ok_or_else(|| format!("{} is none of the {count} characters", quoted(&word)))
    };

    let mut listed = vec![false; count];
    let mut words = NexusWords::after_keyword(command, b"-\\").peekable();
    for _ in 0..MOST_ENTRIES {
        let Some(word) = words.next() else {
            return Ok(listed);
        };
        let mut after = |mark: u8, otherwise: usize| match words
            .next_if(|word| matches!(word, NexusWord::Mark(found) if *found == mark))
        {
            Some(_) => number(words.next()),
            None => Ok(otherwise),
        };

        let first = number(Some(word))?;
        let (last, step) = (after(b'-', first)?, after(b'\\', 1)?);
        if last < first {
            return Err(format!("the range {first}-{last} ends below its start"));
        }
        (first..=last)
            .step_by(step)
            .for_each(|character| listed[character - 1] = true);
    }
    Err(format!(
        "it has more than the limit of {MOST_ENTRIES} entries"
    ))
}
