//! Archives past 4 GiB, in memory that keeps only what is not zero.

use std::io::{self, Read, Seek, SeekFrom, Write};

use ndarray::array;

use super::zip_writer::ZipWriter;
use crate::io::pieces::Part;
use crate::{Coo, LoadOptions, SaveOptions};

static ZEROS: [u8; 1 << 20] = [0; 1 << 20];

/// A file that is written from start to end, and then read.
#[derive(Default)]
struct Holed {
    /// Each write that was not all zeros, and where it starts.
    kept: Vec<(u64, Vec<u8>)>,
    len: u64,
    position: u64,
}

impl Write for Holed {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if !ZEROS.starts_with(bytes) {
            self.kept.push((self.len, bytes.into()));
        }
        self.len += bytes.len() as u64;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Read for Holed {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let here = self.position;
        let next = self.kept.iter().find(|(start, bytes)| start + bytes.len() as u64 > here);
        let mut source = match next {
            Some((start, bytes)) if *start <= here => &bytes[(here - start) as usize..],
            _ => {
                let hole = next.map_or(self.len, |it| it.0).saturating_sub(here);
                &ZEROS[..hole.min(ZEROS.len() as u64) as usize]
            }
        };
        source.read(out).inspect(|&count| self.position += count as u64)
    }
}

impl Seek for Holed {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        self.position = match target {
            SeekFrom::Start(position) => position,
            SeekFrom::End(offset) => self.len.saturating_add_signed(offset),
            SeekFrom::Current(offset) => self.position.saturating_add_signed(offset),
        };
        Ok(self.position)
    }
}

#[test]
fn a_member_past_4_gib_and_those_after_it_read_back() {
    const SIZE: usize = (1 << 32) + 12_345;
    let (x, mut small) =
        (Coo::from_dense(&array![[0, 7], [-2, 0i64]]), io::Cursor::new(Vec::new()));
    SaveOptions::new().write(&mut small, &x).unwrap();
    let mut small = zip::ZipArchive::new(small).unwrap();

    let mut file = Holed::default();
    let mut writer = ZipWriter::new(&mut file, false);
    let zeros = Part::bytes(SIZE, |range, out| out.extend_from_slice(&ZEROS[..range.len()]));
    writer.add("large", &[zeros]).unwrap();
    for index in 0..small.len() {
        let (mut member, mut bytes) = (small.by_index(index).unwrap(), Vec::new());
        member.read_to_end(&mut bytes).unwrap();
        writer.add(&member.name().unwrap(), &[Part::of(&bytes)]).unwrap();
    }
    writer.finish().unwrap();

    assert_eq!(LoadOptions::new().read::<Coo<i64>>(&mut file).unwrap(), x);
    // The zip crate checks the member's checksum as it reaches the end.
    let mut archive = zip::ZipArchive::new(file).unwrap();
    let mut large = io::BufReader::with_capacity(1 << 20, archive.by_name("large").unwrap());
    assert_eq!(io::copy(&mut large, &mut io::sink()).unwrap(), SIZE as u64);
}
