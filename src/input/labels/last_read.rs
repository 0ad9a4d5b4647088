//! Labels that one thread keeps from tree to tree.

use crate::failure::{Cause, Failure};

/// What was read for the last tree, which the next may share.
pub struct LastRead<T> {
    /// With the name of the family or tree that it is for.
    last: Option<(String, Result<T, String>)>,
}

impl<T> Default for LastRead<T> {
    fn default() -> Self {
        LastRead { last: None }
    }
}

impl<T> LastRead<T> {
    pub(super) fn holds(&self, key: &str) -> bool {
        self.last.as_ref().is_some_and(|(held, _)| held == key)
    }

    pub(super) fn forget(&mut self) {
        self.last = None;
    }

    /// The labels for `key`. An error of `read` is the whole message.
    pub(super) fn get(
        &mut self,
        key: &str,
        read: impl FnOnce() -> Result<T, String>,
    ) -> Result<&T, Failure> {
        self.last.take_if(|(held, _)| held != key);
        let (_, labels) = self.last.get_or_insert_with(|| (key.into(), read()));
        (labels.as_ref()).map_err(|message| Failure::new(Cause::Input, message))
    }
}
