//! A collection's bytes, through a map or by reads.

use std::borrow::Cow;
use std::fs::File;
use std::io;
use std::sync::Arc;

use memmap2::Mmap;

use crate::platform;

/// A file as it was when it was opened, from which any range can be taken.
pub struct CollectionBytes {
    file: Arc<File>,
    map: Option<Mmap>,
    len: u64,
}

impl CollectionBytes {
    /// Falls back to reads where the file cannot be mapped.
    pub fn open(file: Arc<File>, no_mmap: bool) -> io::Result<CollectionBytes> {
        // SAFETY: a map is sound while nobody changes the file in place. minsum never does: `pack`
        // writes a new file and renames it. Where others might, `no_mmap` avoids the map.
        #[allow(unsafe_code)]
        let map = (!no_mmap).then(|| unsafe { Mmap::map(&*file) }.ok());
        let map = map.flatten();

        let len = match &map {
            Some(map) => map.len() as u64,
            None => file.metadata()?.len(),
        };
        Ok(CollectionBytes { file, map, len })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    /// Touching a mapped page that the file has lost ends the process with SIGBUS. This turns that
    /// into an error, unless the file is cut between this call and the last use of a range.
    pub fn check_not_shortened(&self) -> io::Result<()> {
        if self.map.is_some() && self.file.metadata()?.len() < self.len {
            return Err(shortened());
        }
        Ok(())
    }

    /// `None` where the range is not in the file.
    pub fn read(&self, offset: u64, len: u64) -> io::Result<Option<Cow<'_, [u8]>>> {
        let Some(end) = offset.checked_add(len).filter(|&end| end <= self.len) else {
            return Ok(None);
        };
        if let Some(map) = &self.map {
            return Ok(Some(Cow::Borrowed(&map[offset as usize..end as usize])));
        }

        let mut bytes = vec![0; len as usize];
        match platform::read_exact_at(&self.file, &mut bytes, offset) {
            Ok(()) => Ok(Some(Cow::Owned(bytes))),
            Err(error) if error.kind() == io::ErrorKind::UnexpectedEof => Err(shortened()),
            Err(error) => Err(error),
        }
    }
}

fn shortened() -> io::Error {
    io::Error::other(
        "it was truncated or overwritten while it was being read; put it back, and run again",
    )
}
