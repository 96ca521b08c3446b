//! Opening the members of an npz archive, several at a time if need be.

use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Mutex;

use zip::ZipArchive;
use zip::result::ZipError;

use crate::element::DType;
use crate::error::{Error, ErrorKind, Result, ensure, error};
use crate::io::counted::SizeLimit;
use crate::io::npy::{Reader, read_failure};
use crate::kernel::runtime::interrupt;
use crate::kernel::runtime::parallel::lock;

/// Coordinates rarely deflate to less than this fraction of their size. Buffers for members that
/// claim more grow as the bytes arrive.
const PLAUSIBLE_RATIO: u64 = 16;

pub(in crate::io) trait ArchiveBytes: Read + Seek + Send {}

impl<S: Read + Seek + Send> ArchiveBytes for S {}

/// One thread's own position in a source that several share.
#[derive(Clone)]
struct Window<'a> {
    source: &'a Mutex<dyn ArchiveBytes + 'a>,
    position: u64,
    len: u64,
}

impl Read for Window<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.len {
            return Ok(0);
        }
        interrupt::check();
        let mut source = lock(self.source);
        source.seek(SeekFrom::Start(self.position))?;
        let count = source.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Window<'_> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

pub(in crate::io) struct Archive<'a> {
    zip: ZipArchive<Window<'a>>,
    len: u64,
    /// What the names of the tensor's members start with.
    prefix: String,
}

impl<'a> Archive<'a> {
    /// The members are read through `source`, which threads take in turn. `matrix` names one of several.
    pub(in crate::io) fn open(
        source: &'a Mutex<dyn ArchiveBytes + 'a>,
        limit: SizeLimit,
        matrix: Option<&str>,
    ) -> Result<Self> {
        let len = lock(source).seek(SeekFrom::End(0))?;
        let mut zip =
            ZipArchive::new(Window { source, position: 0, len }).map_err(|error| match error {
                ZipError::Io(error) => read_failure(error),
                error => error!(Format, "it is not an npz archive, or is cut off ({error})"),
            })?;
        let sizes =
            (0..zip.len()).map(|index| zip.by_index_raw(index).map(|member| member.size() as f64));
        limit.check(sizes.sum::<Result<f64, _>>().map_err(zip_failure)?)?;
        let mut archive = Self { zip, len, prefix: String::new() };
        if matrix.is_some() || !archive.has("shape") {
            archive.prefix = archive.choose(matrix)?;
        }
        Ok(archive)
    }

    /// The prefix of the members of the matrix that is `wanted`, or of the only one.
    fn choose(&self, wanted: Option<&str>) -> Result<String> {
        let members: Vec<String> =
            self.zip.file_names().flatten().map(|it| it.trim_end_matches(".npy").into()).collect();
        let is_matrix = |prefix: &&str| {
            ["indptr", "coords", "row", "offsets"]
                .iter()
                .any(|index| self.has(&format!("{prefix}{index}")))
        };
        let prefixes: Vec<&str> =
            members.iter().filter_map(|it| it.strip_suffix("shape")).filter(is_matrix).collect();
        let name = |prefix: &str| prefix.trim_end_matches(['_', '.', '/', '-']).to_owned();
        let names: Vec<String> = prefixes.iter().take(20).map(|it| name(it)).collect();
        match (wanted, &prefixes[..]) {
            (None, []) => Ok(String::new()),
            (None, [only]) => Ok((*only).into()),
            (None, _) => Err(error!(
                Format,
                "it holds the matrices {names:?}; set matrix to the name of one"
            )),
            (Some(wanted), _) => {
                let found = prefixes.iter().find(|it| name(it) == name(wanted));
                found
                    .map(|it| (*it).into())
                    .ok_or_else(|| error!(Value, "it has no matrix {wanted:?}, only {names:?}"))
            }
        }
    }

    fn index_of(&self, name: &str) -> Option<usize> {
        let name = format!("{}{name}", self.prefix);
        self.zip.index_for_name(&format!("{name}.npy")).or_else(|| self.zip.index_for_name(&name))
    }

    pub(in crate::io) fn has(&self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    /// Whether a member `name` is in the file although the directory does not list it. No checksum
    /// covers the directory, so this is how damage to it shows when the member is optional.
    fn has_lost(&self, name: &str) -> Result<bool> {
        const NAME_OFFSET: usize = 30;
        /// The most that lies between two members: a zip64 data descriptor.
        const GAP: usize = 24;
        let (mut zip, name) = (self.zip.clone(), format!("{}{name}.npy", self.prefix));
        let mut places = vec![zip.offset()];
        for index in 0..zip.len() {
            let member = zip.by_index_raw(index).map_err(zip_failure)?;
            places.push(member.header_start());
            places.extend(
                member.data_start().map(|start| start.saturating_add(member.compressed_size())),
            );
        }
        let (mut cursor, mut bytes) = (zip.into_inner(), Vec::new());
        for place in places {
            bytes.clear();
            cursor.position = place;
            cursor
                .by_ref()
                .take((GAP + NAME_OFFSET + name.len()) as u64)
                .read_to_end(&mut bytes)?;
            let names_it = |header: &[u8]| {
                header.starts_with(b"PK\x03\x04") && header.ends_with(name.as_bytes())
            };
            if bytes.windows(NAME_OFFSET + name.len()).any(names_it) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Whether the tensor's members have their usual names, with nothing before them.
    pub(super) fn is_plain(&self) -> bool {
        self.prefix.is_empty()
    }

    /// Whether the members are large enough to be worth reading on two threads.
    pub(super) fn is_large(&self) -> bool {
        self.len > 1 << 18
    }

    /// Has `body` read the array `name`, and then verifies its checksum.
    pub(in crate::io) fn read<R>(
        &self,
        name: &str,
        mut body: impl FnMut(&mut Reader<'_>) -> Result<R>,
    ) -> Result<R> {
        let mut result = None;
        self.visit_array(name, true, &mut |array| body(array).map(|value| result = Some(value)))?;
        Ok(result.expect("a visit that succeeds has run the body"))
    }

    /// The element type of the array `name`, from its header alone.
    pub(super) fn dtype_of(&self, name: &str) -> Result<DType> {
        let mut dtype = DType::Float64;
        self.visit_array(name, false, &mut |array| array.dtype().map(|found| dtype = found))?;
        Ok(dtype)
    }

    fn visit_array(
        &self,
        name: &str,
        verify: bool,
        body: &mut dyn FnMut(&mut Reader<'_>) -> Result<()>,
    ) -> Result<()> {
        self.visit(name, verify, &mut |member, plausible| {
            body(&mut Reader::new(member, plausible)?)
        })
    }

    /// Gives `body` the member `name`, and the number of bytes that it may plausibly have.
    pub(super) fn visit(
        &self,
        name: &str,
        verify: bool,
        body: &mut dyn FnMut(&mut dyn Read, u64) -> Result<()>,
    ) -> Result<()> {
        let index = self.index_of(name).ok_or_else(|| {
            let found: Vec<_> = self.zip.file_names().flatten().take(8).collect();
            error!(
                Format,
                "it is not a sparse tensor: there is no member `{name}` beside {found:?}"
            )
        })?;
        let mut read = || {
            let mut zip = self.zip.clone();
            let member = zip.by_index(index).map_err(zip_failure)?;
            let plausible = member.compressed_size().min(self.len).saturating_mul(PLAUSIBLE_RATIO);
            // The size limit was checked against the stated size, so no more than that is read.
            let size = member.size();
            let mut member = member.take(size.saturating_add(1));
            let outcome = body(&mut member, plausible);
            // Damage can look like any other fault, such as a wrong type or index, and only the checksum tells.
            if outcome.as_ref().map_or_else(
                |error| !matches!(error.kind(), ErrorKind::Format | ErrorKind::Io),
                |()| verify,
            ) {
                io::copy(&mut member, &mut io::sink()).map_err(read_failure)?;
                ensure!(member.limit() > 0, Format, "it is longer than the {size} bytes stated");
            }
            outcome
        };
        read().map_err(|error: Error| error.within(format_args!("member `{name}`")))
    }

    /// Where the bytes of the member `name` start and end in the file, and whether they are deflated.
    pub(super) fn place_of(&self, name: &str) -> Result<(u64, u64, bool)> {
        let mut zip = self.zip.clone();
        let member = zip.by_index_raw(self.index_of(name).unwrap_or(usize::MAX));
        let member = member.map_err(zip_failure)?;
        let start = member.data_start().unwrap_or_default();
        let is_deflated = member.compression() != zip::CompressionMethod::Stored;
        Ok((start, start.saturating_add(member.compressed_size()), is_deflated))
    }

    /// Whether there is a member `name`. It is an error if the directory has lost it.
    pub(in crate::io) fn finds(&self, name: &str) -> Result<bool> {
        let is_listed = self.has(name);
        ensure!(
            is_listed || !self.has_lost(name)?,
            Format,
            "its directory is damaged: member `{name}` is not listed"
        );
        Ok(is_listed)
    }

    /// The verified bytes of the npy file `name`, if there is one.
    pub(in crate::io) fn bytes(&self, name: &str) -> Result<Option<Vec<u8>>> {
        let mut bytes = Vec::new();
        let mut copy = |member: &mut dyn Read, _| {
            member.read_to_end(&mut bytes).map(drop).map_err(read_failure)
        };
        let found = self.finds(name)?.then(|| self.visit(name, true, &mut copy)).transpose()?;
        Ok(found.map(|()| bytes))
    }

    /// As [`read`](Self::read), for a member that may be absent.
    pub(in crate::io) fn read_optional<R>(
        &self,
        name: &str,
        body: impl FnMut(&mut Reader<'_>) -> Result<R>,
    ) -> Result<Option<R>> {
        self.finds(name)?.then(|| self.read(name, body)).transpose()
    }
}

fn zip_failure(error: ZipError) -> Error {
    match error {
        ZipError::Io(error) => read_failure(error),
        error => error!(Format, "{error}"),
    }
}
