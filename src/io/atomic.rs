//! Saving to a path without harm to what is there.
//!
//! The new contents are made whole in a temporary file first. That takes the old file's place by a
//! rename if it can be made like it in every way, and is copied over it otherwise.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};
use crate::kernel::runtime::interrupt;

type Writer<'a> = &'a mut dyn FnMut(&mut dyn Write) -> Result<()>;

/// As many links as Linux follows.
const MOST_LINKS: usize = 40;

/// Has `write` produce the contents of `path`. If that fails, the old file stays whole.
pub(crate) fn replace(path: &Path, write: Writer<'_>) -> Result<()> {
    try_replace(path, write).map_err(|error| error.within(path.display()))
}

fn try_replace(path: &Path, write: Writer<'_>) -> Result<()> {
    let path = match follow_links(path)? {
        Target::Stream(stream) => return fill(&stream, write),
        Target::Path(path) => path,
    };
    let old = match fs::metadata(&path) {
        // A pipe or a device must be written to, not replaced.
        Ok(old) if !old.is_file() => return fill(&File::create(path)?, write),
        Ok(old) if old.permissions().readonly() => {
            return Err(
                io::Error::new(io::ErrorKind::PermissionDenied, "the file is read-only").into()
            );
        }
        Ok(_) => Some(File::options().write(true).open(&path)?),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        Err(error) => return Err(error.into()),
    };

    let (folder, mut names) = (folder_of(&path), tempfile::Builder::new());
    names.prefix(".tenuis-");
    let Some(old) = old else {
        // Unlike tempfile's default, `create_new` gives the permissions of any other new file.
        let new = names.make_in(folder, |it| File::create_new(it));
        let place = format!("cannot create a file in {}", folder.display());
        let new = new.map_err(|error| Error::from(error).within(place))?;
        fill(new.as_file(), write)?;
        return Ok(rename(new, &path).map_err(|failure| failure.1)?);
    };
    let beside = names.tempfile_in(folder).ok();
    let is_like_old = beside.as_ref().is_some_and(|new| make_like(new.as_file(), &old));
    let mut new = beside.map_or_else(|| names.tempfile(), Ok)?;
    fill(new.as_file(), write)?;
    // Windows does not rename over a file that is open.
    drop(old);
    if is_like_old {
        // A file that is mounted on its own, as containers do, cannot be renamed over.
        match rename(new, &path) {
            Ok(()) => return Ok(()),
            Err((kept, _)) => new = kept,
        }
    }
    overwrite(&File::options().write(true).open(&path)?, new)
}

/// Waits until `file` is on the disk, as far as its file system can say so.
fn sync(file: &File) -> io::Result<()> {
    #[cfg(unix)]
    {
        use rustix::io::Errno;
        // On macOS `sync_all` also flushes the drive's cache, which network and FUSE volumes refuse. A few
        // file systems refuse the plain sync too.
        let is_refusal = |error: &io::Error| {
            let refusals =
                [Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY, Errno::INVAL, Errno::NOSYS];
            Errno::from_io_error(error).is_some_and(|it| refusals.contains(&it))
        };
        let unless_refused = |outcome: io::Result<()>| {
            Some(outcome).filter(|it| !it.as_ref().is_err_and(is_refusal))
        };
        unless_refused(file.sync_all())
            .or_else(|| unless_refused(rustix::fs::fsync(file).map_err(Into::into)))
            .unwrap_or(Ok(()))
    }
    #[cfg(not(unix))]
    file.sync_all()
}

fn fill(file: &File, write: Writer<'_>) -> Result<()> {
    let mut writer = BufWriter::new(file);
    write(&mut writer)?;
    // This is the last moment at which a save that is stopped leaves the old file.
    interrupt::check();
    Ok(writer.flush()?)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|it| !it.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

enum Target {
    /// It is no link, and need not exist.
    Path(PathBuf),
    /// Something that the process has open, such as its standard output.
    Stream(File),
}

fn follow_links(path: &Path) -> io::Result<Target> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let folder = folder_of(&path);
        let is_descriptors =
            |it: PathBuf| it.ends_with("fd") && (it.starts_with("/proc") || it.starts_with("/dev"));
        if folder.canonicalize().is_ok_and(is_descriptors) {
            return open_descriptor(&path).map(Target::Stream);
        }
        match fs::read_link(&path) {
            Ok(target) => path = folder.join(target),
            Err(_) => return Ok(Target::Path(path)),
        }
    }
    Err(io::Error::other("there are too many levels of symbolic links"))
}

/// A file that goes on from where the descriptor that `path` names has come to.
fn open_descriptor(path: &Path) -> io::Result<File> {
    #[cfg(unix)]
    {
        use std::os::fd::AsFd;
        let own = ["/proc/self/fd", "/dev/fd"].map(|it| Path::new(it).canonicalize().ok());
        match path.file_name().filter(|_| own.contains(&folder_of(path).canonicalize().ok())) {
            Some(name) if name == "1" => {
                io::stdout().flush()?;
                return io::stdout().as_fd().try_clone_to_owned().map(File::from);
            }
            Some(name) if name == "2" => {
                return io::stderr().as_fd().try_clone_to_owned().map(File::from);
            }
            _ => {}
        }
    }
    File::options().append(true).open(path)
}

/// Gives `new` the owner and permissions of `old`, and says whether it can then stand for it.
fn make_like(new: &File, old: &File) -> bool {
    let copy = |metadata: Metadata| {
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            if metadata.nlink() > 1 || attributes(old) != attributes(new) {
                return Ok(false);
            }
            fchown(new, Some(metadata.uid()), Some(metadata.gid()))?;
        }
        new.set_permissions(metadata.permissions()).map(|()| true)
    };
    old.metadata().and_then(copy).unwrap_or(false)
}

/// A file's extended attributes, which hold its access control list.
#[cfg(unix)]
fn attributes(file: &File) -> std::collections::BTreeMap<std::ffi::OsString, Option<Vec<u8>>> {
    use xattr::FileExt;
    let names = file.list_xattr().into_iter().flatten();
    names.map(|name| (name.clone(), file.get_xattr(name).ok().flatten())).collect()
}

fn rename(new: NamedTempFile, path: &Path) -> Result<(), (NamedTempFile, io::Error)> {
    if let Err(error) = sync(new.as_file()) {
        return Err((new, error));
    }
    new.persist(path).map_err(|failure| (failure.file, failure.error))?;
    // The rename is durable once its folder is. Not every system can sync a folder.
    _ = File::open(folder_of(path)).and_then(|folder| folder.sync_all());
    Ok(())
}

/// Copies `new` over `old`. What lies past the old end goes first, so that a full disk does no harm.
fn overwrite(mut old: &File, new: NamedTempFile) -> Result<()> {
    let mut source = new.as_file();
    sync(source)?;
    let (before, after) = (old.metadata()?.len(), source.metadata()?.len());
    let mut copy = |start: u64, end: u64| {
        source.seek(SeekFrom::Start(start))?;
        old.seek(SeekFrom::Start(start))?;
        io::copy(&mut source.take(end.saturating_sub(start)), &mut old)
    };
    let grown = copy(before, after);
    let copied = grown.as_ref().ok().map(|_| copy(0, before.min(after)));
    if let Err(error) = grown {
        old.set_len(before)?;
        return Err(error.into());
    }
    copied.transpose().and_then(|_| old.set_len(after)).and_then(|()| sync(old)).map_err(|error| {
        let kept = new.keep().map(|(_, path)| {
            format!("the file is damaged, and its new contents are in {}", path.display())
        });
        Error::from(error).advise(kept.as_deref().unwrap_or("the file is damaged"))
    })
}
