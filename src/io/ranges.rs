//! Reading a file a range at a time, so that several processes can share the work.
//!
//! Each call opens the file anew and reads its header, so nothing but numbers passes between them.

use std::fs::File;
use std::path::Path;

use super::loaded::Description;
use super::target::Contents;
use super::{Band, LoadOptions, Tally, npz, stream};
use crate::error::{Result, error};
use crate::format::Untyped;
use crate::kernel::runtime::memory;

/// A range of a file's entries.
#[expect(missing_debug_implementations, reason = "a band holds a callback")]
pub enum Piece<'a> {
    /// Whole data lines of a `.tns` file.
    Lines(&'a [u8]),
    /// Entries of an npz file.
    Band(Band<'a>),
}

#[doc(hidden)]
impl LoadOptions {
    /// Describes a file. An npz file is verified, and cut into bands of `step` entries. A `.tns` file is
    /// judged as a whole once there is the `tally` of all its lines.
    pub fn describe(&self, path: &Path, step: usize, tally: Option<&Tally>) -> Result<Description> {
        let mut found = Description::Whole;
        // Opening an archive that is compressed once more takes all of it into memory.
        let is_plain = stream::binary_format(&stream::head(&mut File::open(path)?)?).is_some();
        let mut file = File::open(path)?;
        if is_plain
            || stream::decompressed(&mut file)
                .is_ok_and(|it| stream::binary_format(&it.0).is_none())
        {
            self.with_contents(path, &mut |contents| {
                found = match contents {
                    Contents::Tns(reader) => reader.describe(tally)?,
                    Contents::Npz(archive) => npz::describe(archive, step)?,
                    _ => Description::Whole,
                };
                Ok(())
            })?;
        }
        Ok(found)
    }

    /// The entries of a piece, and its tally if it is text. The indices of text stay as they are written.
    pub fn read_range(&self, path: &Path, piece: &Piece<'_>) -> Result<(Untyped, Tally)> {
        let mut found = None;
        self.with_contents(path, &mut |contents| {
            found = match (contents, piece) {
                (Contents::Tns(reader), Piece::Lines(text)) => Some(reader.read_lines(text)?),
                (Contents::Npz(archive), Piece::Band(band)) => {
                    let (x, _) = npz::load(archive, Some(band), npz::dtype(archive)?)?;
                    Some((x.in_order(), Tally::default()))
                }
                _ => None,
            };
            Ok(())
        })?;
        found.ok_or_else(|| error!(Format, "{} has no such piece", path.display()))
    }

    fn with_contents(
        &self,
        path: &Path,
        visit: &mut dyn FnMut(Contents<'_>) -> Result<()>,
    ) -> Result<()> {
        let outcome = self.open_path(path, &mut |_| {}, &mut |file, format| {
            self.check_settings(format)?;
            memory::checked(|| visit(file.0))
        });
        outcome.map_err(|error| error.within(path.display()))
    }
}
