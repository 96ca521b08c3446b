//! The encodings of a table other than Unicode's, which [`TextLines`](crate::io::text::lines::TextLines)
//! finds by itself.

use std::borrow::Cow;
use std::io::{self, BufRead, BufReader, Cursor, Read};

use encoding_rs::{Decoder, DecoderResult, Encoding, WINDOWS_1252};

use crate::error::{Result, error};

/// The bytes that are decoded at once.
const CHUNK: usize = 1 << 16;

/// The names that Python and Windows use and the Encoding Standard lacks, without their punctuation.
const ALIASES: [(&str, &str); 14] = [
    ("utf8sig", "utf-8"),
    ("utf8bom", "utf-8"),
    ("cp65001", "utf-8"),
    ("utf16le", "utf-16le"),
    ("utf16be", "utf-16be"),
    ("cp874", "windows-874"),
    ("cp932", "shift_jis"),
    ("shiftjis", "shift_jis"),
    ("cp936", "gbk"),
    ("cp949", "euc-kr"),
    ("cp950", "big5"),
    ("latin9", "iso-8859-15"),
    ("macroman", "macintosh"),
    ("maccyrillic", "x-mac-cyrillic"),
];

/// Text in UTF-8, or failing that in Windows-1252. Only the latter is owned.
pub(super) fn decode(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed)
}

/// `source`, which is in the encoding of this `name`, in an encoding of Unicode.
pub(super) fn to_unicode<'a>(source: Box<dyn Read + 'a>, name: &str) -> Result<Box<dyn Read + 'a>> {
    let dashed = name.to_ascii_lowercase().replace(['_', ' '], "-");
    let bare = dashed.replace('-', "");
    if bare == "utf16" || bare.starts_with("utf32") {
        return Ok(source);
    }
    let alias = ALIASES.iter().find(|it| it.0 == bare).map_or(&*bare, |it| it.1);
    let found = [name, &dashed, alias]
        .into_iter()
        .find_map(|it| Encoding::for_label_no_replacement(it.as_bytes()));
    let encoding = found.ok_or_else(|| {
        error!(Value, "the encoding {name:?} is not known; some that are: utf-8, windows-1250 to windows-1258, iso-8859-2, koi8-r, macintosh, shift_jis, gbk, big5, euc-kr")
    })?;
    Ok(Box::new(Decoded {
        source: BufReader::with_capacity(CHUNK, source),
        decoder: Some(encoding.new_decoder()),
        text: Cursor::default(),
        line: 1,
    }))
}

/// Another encoding as UTF-8.
struct Decoded<R> {
    source: BufReader<R>,
    /// `None` once the source has ended.
    decoder: Option<Decoder>,
    text: Cursor<String>,
    /// The line on which `text` ends.
    line: usize,
}

impl<R: Read> Read for Decoded<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        while self.text.position() == self.text.get_ref().len() as u64
            && let Some(decoder) = &mut self.decoder
        {
            let bytes = self.source.fill_buf()?;
            let (mut text, is_last) = (String::with_capacity(4 * CHUNK), bytes.is_empty());
            let (outcome, taken) =
                decoder.decode_to_string_without_replacement(bytes, &mut text, is_last);
            self.source.consume(taken);
            self.line += text.bytes().filter(|&it| it == b'\n').count();
            if let DecoderResult::Malformed(..) = outcome {
                let (line, name) = (self.line, decoder.encoding().name());
                return Err(io::Error::other(error!(
                    Format,
                    "line {line}: it is not in {name}; set encoding to the file's"
                )));
            }
            self.text = Cursor::new(text);
            self.decoder.take_if(|_| is_last);
        }
        self.text.read(out)
    }
}
