//! A file that appears under its name only once it is complete.

use std::fs::File;
use std::io::{self, BufWriter, IsTerminal, Stdout, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use tempfile::TempPath;

use super::signals;
use crate::{folder, platform};

/// What a [`NewFile`] is written to.
trait Destination: Write + Send + Sync {
    fn close(self: Box<Self>, durable: bool) -> io::Result<()>;
}

impl Destination for File {
    fn close(self: Box<Self>, durable: bool) -> io::Result<()> {
        folder::close(*self, durable)
    }
}

/// For a terminal, since only `Stdout` gives a Windows console the encoding that it needs.
impl Destination for Stdout {
    fn close(mut self: Box<Self>, _durable: bool) -> io::Result<()> {
        self.flush()
    }
}

/// A file on its way to its name, or standard output.
pub struct NewFile {
    out: BufWriter<Box<dyn Destination>>,
    path: PathBuf,
    /// `None` for standard output and devices, which are written as they are.
    temporary: Option<TempPath>,
}

impl NewFile {
    /// `-` is standard output.
    pub fn create(path: &Path) -> Result<NewFile> {
        let (file, temporary) =
            open(path).with_context(|| format!("cannot write {}", path.display()))?;
        Ok(NewFile {
            out: BufWriter::with_capacity(1 << 16, file),
            path: path.into(),
            temporary,
        })
    }

    pub fn write(path: &Path, content: &[u8]) -> Result<()> {
        let mut file = NewFile::create(path)?;
        file.write_all(content)?;
        file.finish()
    }

    pub fn finish(self) -> Result<()> {
        let finish = || {
            self.out.into_inner()?.close(self.temporary.is_some())?;

            if let Some(mut temporary) = self.temporary {
                let target = self.path.canonicalize().unwrap_or(self.path.clone());
                platform::rename(&temporary, &target)?;
                temporary.disable_cleanup(true);
            }
            io::Result::Ok(())
        };
        finish().with_context(|| format!("cannot write {}", self.path.display()))
    }
}

fn open(path: &Path) -> io::Result<(Box<dyn Destination>, Option<TempPath>)> {
    if path == Path::new("-") {
        return Ok(match io::stdout().is_terminal() {
            true => (Box::new(io::stdout()), None),
            false => (Box::new(platform::standard_output()?), None),
        });
    }
    if path.metadata().is_ok_and(|found| !found.is_file()) {
        return Ok((Box::new(File::options().write(true).open(path)?), None));
    }

    // A link is followed, not replaced.
    let target = path.canonicalize().unwrap_or(path.into());
    let folder = target
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());

    // Made as any other file is, since a temporary one would be for its owner alone.
    let (file, temporary) = tempfile::Builder::new()
        .prefix(".minsum-")
        .suffix(".part")
        .make_in(folder.unwrap_or(Path::new(".")), |path| {
            File::create_new(path)
        })?
        .into_parts();
    signals::remove_at_signal(temporary.to_path_buf());
    Ok((Box::new(file), Some(temporary)))
}

impl Write for NewFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.out.write(bytes).map_err(|error| {
            io::Error::new(
                error.kind(),
                format!("cannot write {}: {error}", self.path.display()),
            )
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
