//! Files and folders as inputs: their names, their order and their checksums.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use anyhow::{Context, Result, ensure};
use rayon::iter::Either;
use rayon::prelude::*;
use xxhash_rust::xxh3::Xxh3;

use crate::platform;

/// The endings of compressed files, which are no part of a file's stem or extension.
pub const COMPRESSED: [&str; 4] = [".gz", ".xz", ".bz2", ".zst"];

/// Named bytes that can be read more than once: a file, the copy of a pipe, or text in memory.
#[derive(Clone, Debug)]
pub struct InputFile {
    pub path: PathBuf,
    /// Without its folder, so that ids and messages do not depend on where a run starts.
    pub name: String,
    pub size: u64,
    /// Set where the id of its trees is not its stem.
    pub family: Option<String>,
    /// The bytes, where they are not to be found at `path`.
    held: Option<OpenFile>,
    checksum: OnceLock<u128>,
}

/// Bytes that any thread can read at any place.
#[derive(Clone, Debug)]
pub enum OpenFile {
    Disk(Arc<File>),
    Memory(Arc<[u8]>),
}

impl OpenFile {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        match self {
            OpenFile::Disk(file) => platform::read_at(file, buffer, offset),
            OpenFile::Memory(bytes) => {
                let mut rest = bytes.get(offset as usize..).unwrap_or_default();
                rest.read(buffer)
            }
        }
    }

    /// Reads up to `end`, whatever other readers do.
    pub fn reader(&self, offset: u64, end: u64) -> impl Read + Send + use<> {
        RangeReader {
            file: self.clone(),
            offset,
            end,
        }
    }
}

impl InputFile {
    /// `-` is standard input. That and other pipes are copied to a temporary file.
    pub fn open(path: &Path) -> Result<InputFile> {
        let describe = || format!("cannot read {}", path.display());
        if path == Path::new("-") {
            return InputFile::spooled(path, "stdin", io::stdin().lock()).with_context(describe);
        }

        // Windows would only say that access is denied.
        ensure!(
            !path.is_dir(),
            "{}: it is a directory, and a file is needed",
            describe()
        );

        let file = File::open(path).with_context(describe)?;
        let metadata = file.metadata().with_context(describe)?;
        if !metadata.is_file() {
            return InputFile::spooled(path, &name_of(path), file).with_context(describe);
        }
        Ok(InputFile::at(path.into(), metadata.len()))
    }

    fn at(path: PathBuf, size: u64) -> InputFile {
        InputFile {
            name: name_of(&path),
            path,
            size,
            family: None,
            checksum: OnceLock::new(),
            held: None,
        }
    }

    /// The copy has no name in any folder, so nothing can leave it behind.
    pub fn spooled(path: &Path, name: &str, mut content: impl Read) -> io::Result<InputFile> {
        let mut spool = tempfile::tempfile()?;
        let size = io::copy(&mut content, &mut spool)?;

        Ok(InputFile {
            path: path.into(),
            name: name.into(),
            size,
            family: None,
            checksum: OnceLock::new(),
            held: Some(OpenFile::Disk(Arc::new(spool))),
        })
    }

    pub fn in_memory(name: &str, content: Arc<[u8]>) -> InputFile {
        InputFile {
            path: name.into(),
            name: name.into(),
            size: content.len() as u64,
            family: None,
            checksum: OnceLock::new(),
            held: Some(OpenFile::Memory(content)),
        }
    }

    pub fn is_in_memory(&self) -> bool {
        matches!(self.held, Some(OpenFile::Memory(_)))
    }

    pub fn handle(&self) -> io::Result<OpenFile> {
        match &self.held {
            Some(held) => Ok(held.clone()),
            None => Ok(OpenFile::Disk(Arc::new(File::open(&self.path)?))),
        }
    }

    /// Reads from the start up to the size that the file had at first: a sample that is still
    /// being written then has the same trees for every pass.
    pub fn reader(&self) -> io::Result<impl Read + Send + use<>> {
        Ok(self.handle()?.reader(0, self.size))
    }

    pub fn starts_with(&self, magic: &[u8]) -> bool {
        let mut start = vec![0; magic.len()];
        let read = (self.reader()).and_then(|mut reader| reader.read_exact(&mut start));
        read.is_ok() && start == magic
    }

    /// The id of a tree in it that has no name of its own.
    pub fn tree_id(&self) -> &str {
        let stem = self.stem();
        (self.family.as_deref()).unwrap_or(stem.strip_suffix("_tree").unwrap_or(stem))
    }

    /// The name without `.gz` or the like, and without the extension before that.
    pub fn stem(&self) -> &str {
        self.split_name().0
    }

    /// The last extension before any `.gz` or the like, in lower case.
    pub fn extension(&self) -> String {
        self.split_name().1.to_ascii_lowercase()
    }

    pub fn is_named_as_compressed(&self) -> bool {
        COMPRESSED.iter().any(|ending| self.name.ends_with(ending))
    }

    /// The name without `.gz` or the like.
    pub fn unpacked_name(&self) -> &str {
        let mut endings = COMPRESSED.iter();
        endings
            .find_map(|ending| self.name.strip_suffix(ending))
            .unwrap_or(&self.name)
    }

    fn split_name(&self) -> (&str, &str) {
        let name = self.unpacked_name();
        match name.rsplit_once('.') {
            Some((stem, extension)) if !stem.is_empty() => (stem, extension),
            _ => (name, ""),
        }
    }

    /// Of the name and the bytes. An unreadable file has one too: it fails its own trees later.
    pub fn checksum(&self) -> u128 {
        *self.checksum.get_or_init(|| self.read_checksum())
    }

    fn read_checksum(&self) -> u128 {
        let mut hasher = Xxh3::new();
        hasher.update(self.name.as_bytes());
        hasher.update(self.family.as_deref().unwrap_or("").as_bytes());

        let mut buffer = vec![0; self.size.clamp(1, 1 << 18) as usize];
        if let Ok(mut reader) = self.reader() {
            while let Ok(count @ 1..) = reader.read(&mut buffer) {
                hasher.update(&buffer[..count]);
            }
        }
        hasher.digest128()
    }
}

/// One reader's place in a file that others may be reading too.
struct RangeReader {
    file: OpenFile,
    offset: u64,
    end: u64,
}

impl Read for RangeReader {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = (self.end - self.offset).min(buffer.len() as u64) as usize;
        if len == 0 {
            return Ok(0);
        }

        let count = self.file.read_at(&mut buffer[..len], self.offset)?;
        self.offset += count as u64;
        Ok(count)
    }
}

pub fn name_of(path: &Path) -> String {
    let name = path.file_name().unwrap_or(path.as_os_str());
    name.to_string_lossy().into_owned()
}

/// A folder's files in the byte order of their names, and the names of its hidden files,
/// folders and other entries.
pub fn list(folder: &Path) -> Result<(Vec<InputFile>, Vec<String>)> {
    let describe = || format!("cannot read the folder {}", folder.display());
    let entries =
        fs::read_dir(folder).and_then(|entries| entries.map(|entry| Ok(entry?.path())).collect());
    let mut paths: Vec<PathBuf> = entries.with_context(describe)?;
    paths.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));

    Ok(paths.into_par_iter().partition_map(|path| {
        let name = name_of(&path);
        match fs::metadata(&path) {
            _ if name.starts_with('.') => Either::Right(name),
            Ok(metadata) if !metadata.is_file() => Either::Right(name),
            Ok(metadata) => Either::Left(InputFile::at(path, metadata.len())),
            // A link to nowhere stays, to be reported by whatever needs it.
            Err(_) => Either::Left(InputFile::at(path, 0)),
        }
    }))
}
