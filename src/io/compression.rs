//! Undoing the compression of a whole file.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::error::{Error, Result};

type Source<'a> = BufReader<Box<dyn Read + 'a>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Zstd,
}

impl Compression {
    pub(super) const EXTENSIONS: [&str; 4] = ["gz", "bz2", "xz", "zst"];

    /// That of the file which starts with `head`.
    pub(super) fn of(head: &[u8]) -> Option<Self> {
        match head {
            [0x1f, 0x8b, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', 0x31 | 0x17, 0x41 | 0x72, ..] => Some(Self::Bzip2),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Self::Zstd),
            _ => None,
        }
    }

    pub(super) fn undo<'a>(self, source: Box<dyn Read + 'a>) -> Result<Box<dyn Read + 'a>> {
        let source = BufReader::with_capacity(1 << 16, source);
        Ok(match self {
            Self::Gzip => Members::<GzDecoder<_>>::of(source)?,
            #[cfg(feature = "compression")]
            Self::Bzip2 => Members::<bzip2::bufread::BzDecoder<_>>::of(source)?,
            #[cfg(feature = "compression")]
            Self::Xz => Members::<lzma_rust2::XzReader<_>>::of(source)?,
            #[cfg(feature = "compression")]
            Self::Zstd => Members::<others::ZstdFrame<'_>>::of(source)?,
            #[cfg(not(feature = "compression"))]
            other => {
                let name = ["gzip", "bzip2", "xz", "zstd"][other as usize];
                return Err(crate::error::error!(
                    Format,
                    "it is compressed with {name}; decompress it, or turn on the feature `compression`"
                ));
            }
        })
    }
}

/// The decoder of one member of a file, which checks it at its end.
trait Member<'a>: Read + Sized + 'a {
    fn start(source: Source<'a>) -> io::Result<Self>;
    fn finish(self) -> io::Result<Source<'a>>;
}

impl<'a> Member<'a> for GzDecoder<Source<'a>> {
    fn start(source: Source<'a>) -> io::Result<Self> {
        Ok(Self::new(source))
    }

    fn finish(self) -> io::Result<Source<'a>> {
        Ok(self.into_inner())
    }
}

/// Members end to end, as `cat` and parallel compressors make them. Tapes and block devices pad them
/// with zeros.
struct Members<M>(Option<M>);

impl<'a, M: Member<'a>> Members<M> {
    fn of(source: Source<'a>) -> Result<Box<dyn Read + 'a>> {
        let first = M::start(source).map_err(as_damage).map_err(super::npy::read_failure)?;
        Ok(Box::new(Self(Some(first))))
    }

    fn read_on(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            match member.read(out)? {
                0 if !out.is_empty() => {}
                count => return Ok(count),
            }
            let mut source = self.0.take().expect("it was just read").finish()?;
            while let zeros @ 1.. = source.fill_buf()?.iter().take_while(|&&it| it == 0).count() {
                source.consume(zeros);
            }
            if !source.fill_buf()?.is_empty() {
                self.0 = Some(M::start(source)?);
            }
        }
        Ok(0)
    }
}

impl<'a, M: Member<'a>> Read for Members<M> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        self.read_on(out).map_err(as_damage)
    }
}

/// Decoders differ in the kind that they give an error in the data.
fn as_damage(error: io::Error) -> io::Error {
    match error.kind() {
        _ if error.get_ref().is_some_and(|it| it.is::<Error>()) => error,
        io::ErrorKind::Other if error.raw_os_error().is_none() => {
            io::Error::new(io::ErrorKind::InvalidData, error.to_string())
        }
        _ => error,
    }
}

#[cfg(feature = "compression")]
mod others {
    use std::io::{self, Read};

    use bzip2::bufread::BzDecoder;
    use lzma_rust2::XzReader;
    use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
    use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

    use super::{Member, Source};
    use crate::kernel::runtime::{interrupt, memory};

    /// A header may ask for a dictionary of any size. `xz -9` uses a quarter of this.
    const XZ_KILOBYTES: u32 = 257 << 10;

    /// The window of `zstd --long=31`, which is the largest that the program writes.
    const ZSTD_WINDOW: u64 = 1 << 31;

    /// The most that a block of zstd decodes to.
    const ZSTD_BLOCK: usize = 128 << 10;

    impl<'a> Member<'a> for BzDecoder<Source<'a>> {
        fn start(source: Source<'a>) -> io::Result<Self> {
            Ok(Self::new(source))
        }

        fn finish(self) -> io::Result<Source<'a>> {
            Ok(self.into_inner())
        }
    }

    impl<'a> Member<'a> for XzReader<Source<'a>> {
        fn start(source: Source<'a>) -> io::Result<Self> {
            Ok(Self::new_mem_limit(source, false, XZ_KILOBYTES))
        }

        fn finish(self) -> io::Result<Source<'a>> {
            Ok(self.into_inner())
        }
    }

    pub(super) struct ZstdFrame<'a> {
        source: Source<'a>,
        /// None for a frame that holds no data.
        decoder: Option<FrameDecoder>,
    }

    impl Read for ZstdFrame<'_> {
        fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
            let Some(decoder) = &mut self.decoder else { return Ok(0) };
            // The decoder holds back a whole window, in a buffer that it doubles without asking.
            let mut blocks = 0usize;
            while decoder.can_collect() == 0 && !decoder.is_finished() {
                blocks += 1;
                if blocks.is_power_of_two() {
                    memory::ensure_room(4.0 * blocks as f64, ZSTD_BLOCK, "zstd's window")
                        .map_err(io::Error::other)?;
                }
                interrupt::check();
                let one = BlockDecodingStrategy::UptoBlocks(1);
                decoder.decode_blocks(&mut self.source, one).map_err(io::Error::other)?;
            }
            decoder.read(out)
        }
    }

    impl<'a> Member<'a> for ZstdFrame<'a> {
        fn start(mut source: Source<'a>) -> io::Result<Self> {
            let mut decoder = FrameDecoder::new();
            decoder.set_max_window_size(ZSTD_WINDOW);
            match decoder.reset(&mut source) {
                Ok(()) => Ok(Self { source, decoder: Some(decoder) }),
                Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                    length,
                    ..
                })) => {
                    let skipped =
                        io::copy(&mut source.by_ref().take(length.into()), &mut io::sink())?;
                    (skipped == u64::from(length))
                        .then_some(Self { source, decoder: None })
                        .ok_or(io::ErrorKind::UnexpectedEof.into())
                }
                Err(error) => Err(io::Error::other(error)),
            }
        }

        fn finish(self) -> io::Result<Source<'a>> {
            let sums = self
                .decoder
                .and_then(|it| it.get_checksum_from_data().zip(it.get_calculated_checksum()));
            match sums {
                Some((stated, found)) if stated != found => {
                    Err(io::Error::other("the checksum does not match"))
                }
                _ => Ok(self.source),
            }
        }
    }
}
