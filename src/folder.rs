//! A run's folder: its manifest and tables, written, resumed, merged and read back.

mod finished;
mod fit_file;
mod lock;
mod manifest;
mod merge;
mod notes;
mod stored;
mod stream;
mod writer;

pub use finished::Finished;
pub use fit_file::{FIT_FILE, unchanged_fit};
pub use lock::{Earlier, Folder};
pub use manifest::{Manifest, Shard};
pub use merge::merge;
pub use notes::Notes;
pub use stream::close;
pub use writer::FolderWriter;
