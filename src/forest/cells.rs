//! The array of leaf values.

use std::borrow::Cow;

use crate::tree::LeafValues;

/// Leaf values, one problem or shared row after the other, as narrow as they were stored.
#[derive(Clone, Debug)]
pub enum Cells<'a> {
    I8(Cow<'a, [i8]>),
    I16(Cow<'a, [i16]>),
    I32(Cow<'a, [i32]>),
}

impl Default for Cells<'_> {
    fn default() -> Self {
        Cells::I32(Cow::default())
    }
}

impl Cells<'_> {
    #[inline]
    pub fn values(&self) -> LeafValues<'_> {
        match self {
            Cells::I8(values) => LeafValues::I8(values),
            Cells::I16(values) => LeafValues::I16(values),
            Cells::I32(values) => LeafValues::I32(values),
        }
    }

    pub fn widened(&self) -> Cow<'_, [i32]> {
        if let Cells::I32(values) = self {
            return Cow::Borrowed(values);
        }
        let mut wide = Vec::new();
        self.values().append_to(&mut wide);
        wide.into()
    }

    /// The values for appending, widened and copied first where they need it.
    pub fn to_mut(&mut self) -> &mut Vec<i32> {
        if !matches!(self, Cells::I32(_)) {
            *self = Cells::I32(self.widened().into_owned().into());
        }

        let Cells::I32(values) = self else {
            unreachable!("widened above")
        };
        values.to_mut()
    }
}
