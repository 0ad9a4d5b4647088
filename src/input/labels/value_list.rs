//! Many leaf values, at four bytes for each ordinary one.

use super::value::LeafValue;

/// Stands in `dense` for a value that is unknown, or is to be found in `listed`.
const GAP: i32 = i32::MIN;

/// A list of values, most often one trait's for each row of a source.
#[derive(Clone, Debug, Default)]
pub struct ValueList {
    dense: Vec<i32>,
    /// The values that `dense` cannot hold, by rising place.
    listed: Vec<(u32, LeafValue)>,
    has_gaps: bool,
    /// What the places past `dense` are where they are not listed; otherwise they are unknown.
    rest_is_zero: bool,
}

impl ValueList {
    /// A list that holds only the given places, which must rise.
    pub fn sparse(listed: Vec<(u32, LeafValue)>, rest_is_zero: bool) -> ValueList {
        ValueList {
            dense: Vec::new(),
            listed,
            has_gaps: true,
            rest_is_zero,
        }
    }

    /// The number of values pushed.
    pub fn len(&self) -> usize {
        self.dense.len()
    }

    #[inline]
    pub fn push(&mut self, value: LeafValue) {
        match value {
            LeafValue::Exact(value) if value != GAP => return self.dense.push(value),
            LeafValue::Unknown => {}
            other => self.listed.push((self.dense.len() as u32, other)),
        }
        self.dense.push(GAP);
        self.has_gaps = true;
    }

    #[inline]
    pub fn get(&self, place: usize) -> LeafValue {
        let dense = self.dense.get(place).copied();
        if let Some(value) = dense.filter(|&value| value != GAP) {
            return LeafValue::Exact(value);
        }

        match (self.listed).binary_search_by_key(&place, |(place, _)| *place as usize) {
            Ok(found) => self.listed[found].1.clone(),
            Err(_) if dense.is_none() && self.rest_is_zero => LeafValue::Exact(0),
            Err(_) => LeafValue::Unknown,
        }
    }

    /// About how much memory a value takes in a list.
    #[inline]
    pub fn bytes_for(value: &LeafValue) -> usize {
        match value {
            LeafValue::Exact(_) | LeafValue::Unknown => 4,
            LeafValue::Bad(failure) => 100 + failure.message.len(),
            _ => 4 + size_of::<(u32, LeafValue)>(),
        }
    }

    /// A sparse list has so many `places`.
    pub fn count_unknown(&self, places: usize) -> usize {
        let unlisted = match (self.dense.is_empty(), self.rest_is_zero) {
            (true, true) => {
                return self
                    .listed
                    .iter()
                    .filter(|(_, value)| *value == LeafValue::Unknown)
                    .count();
            }
            (true, false) => places,
            (false, _) if self.has_gaps => self.dense.iter().filter(|&&value| value == GAP).count(),
            (false, _) => 0,
        };
        unlisted
            - self
                .listed
                .iter()
                .filter(|(_, value)| *value != LeafValue::Unknown)
                .count()
    }

    /// The values, where all are exact.
    pub fn exact(&self) -> Option<&[i32]> {
        (!self.has_gaps).then_some(&self.dense)
    }
}

impl FromIterator<LeafValue> for ValueList {
    fn from_iter<I: IntoIterator<Item = LeafValue>>(values: I) -> ValueList {
        let (values, mut list) = (values.into_iter(), ValueList::default());
        list.dense.reserve_exact(values.size_hint().0);
        values.for_each(|value| list.push(value));
        list
    }
}
