//! The one place where files are read and bytes become text.

use std::fmt::Display;
use std::fs::{self, File};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::{Error, Note, Place};

/// The largest file that is read: 2 GiB.
const MAX_FILE_BYTES: u64 = 2 << 30;

/// The bytes of a file.
pub(crate) fn read_bytes(path: &Path) -> Result<Vec<u8>, Error> {
    let failed = |cause| Error::io(path, "read", &cause);
    let file = File::open(path).map_err(failed)?;
    let size = file.metadata().map_err(failed)?.len();
    check_size(path, size)?;
    read_stream(path, file, size as usize)
}

/// The bytes of a stream, which messages call `path`.
pub(crate) fn read_stream(
    path: &Path,
    stream: impl Read,
    expected: usize,
) -> Result<Vec<u8>, Error> {
    let mut bytes = Vec::with_capacity(expected);
    let read = stream.take(MAX_FILE_BYTES + 1).read_to_end(&mut bytes);
    check_size(path, read.map_err(|cause| Error::io(path, "read", &cause))? as u64)?;
    Ok(bytes)
}

/// The file that `source` calls `name`, relative to its own folder.
///
/// Windows and macOS ignore letter case, so files that were saved there may disagree with the names
/// that refer to them. Such a name is taken if only one file can be meant.
pub(crate) fn find_file(source: &Source, name: &str) -> Result<PathBuf, Error> {
    let (mut path, name) = (source.folder().to_owned(), name.replace('\\', "/"));
    for part in Path::new(&name) {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let folded = |name: &std::ffi::OsStr| name.to_string_lossy().to_lowercase();
        let entries = fs::read_dir(Path::new(".").join(&path)).into_iter().flatten().flatten();
        let mut alike = entries.map(|it| it.file_name()).filter(|it| folded(it) == folded(part));
        match (alike.next(), alike.next()) {
            (Some(only), None) => path.push(only),
            (Some(_), Some(_)) => {
                let message =
                    format!("`{name}` fits several files that differ only in letter case");
                return Err(Error::new(message));
            }
            (None, _) => path.push(part),
        }
    }
    let missing = || Error::new(format_args!("cannot read `{name}`: there is no such file"));
    path.is_file().then_some(path).ok_or_else(missing)
}

fn check_size(path: &Path, size: u64) -> Result<(), Error> {
    match size {
        ..=MAX_FILE_BYTES => Ok(()),
        _ => Err(Error::in_file(path, "the file is larger than the limit of 2 GiB")),
    }
}

/// The text of a file, with no byte-order mark and every line ended by `\n` alone. Clones share it.
#[derive(Clone, Debug)]
pub(crate) struct Source(Arc<Text>);

#[derive(Debug)]
struct Text {
    path: PathBuf,
    text: String,
    is_guessed: bool,
    /// Where each line after the first starts. It is made for the first message.
    line_starts: OnceLock<Vec<usize>>,
}

impl Source {
    /// Reads and decodes a file.
    pub(crate) fn load(path: &Path) -> Result<Self, Error> {
        Self::decode(path, read_bytes(path)?)
    }

    /// Decodes `bytes`, which messages call `path`.
    pub(crate) fn decode(path: &Path, bytes: Vec<u8>) -> Result<Self, Error> {
        let (mut text, is_guessed) =
            to_unicode(bytes).map_err(|cause| Error::in_file(path, cause))?;
        let marks = text.len() - text.trim_start_matches('\u{feff}').len();
        text.drain(..marks);
        // DOS programs end a file with Ctrl-Z.
        text.truncate(text.trim_end_matches('\u{1a}').len());
        if memchr::memchr(b'\r', text.as_bytes()).is_some() {
            text = text.replace("\r\n", "\n").replace('\r', "\n");
        }
        let (path, line_starts) = (path.to_owned(), OnceLock::new());
        let source = Self(Arc::new(Text { path, text, is_guessed, line_starts }));
        match memchr::memchr(0, source.text().as_bytes()) {
            Some(at) => Err(source.error(at..at, "this is not a text file: it holds a zero byte")),
            None => Ok(source),
        }
    }

    pub(crate) fn path(&self) -> &Path {
        &self.0.path
    }

    fn folder(&self) -> &Path {
        self.path().parent().unwrap_or(Path::new(""))
    }

    /// A remark, if nothing in the file said how to decode it.
    pub(crate) fn encoding_note(&self) -> Option<Note> {
        let message = "this file is not UTF-8, so it is read as windows-1252";
        self.0.is_guessed.then(|| Note::info(message).at(Place::whole(self.path())))
    }

    /// The name of the file without its extension.
    pub(crate) fn stem(&self) -> String {
        self.path().file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub(crate) fn text(&self) -> &str {
        &self.0.text
    }

    /// Where `part`, a slice of [`text`](Self::text), lies in it.
    pub(crate) fn span_of(&self, part: &str) -> Range<usize> {
        let start = part.as_ptr().addr().wrapping_sub(self.text().as_ptr().addr());
        start..start.saturating_add(part.len())
    }

    /// The place of these bytes of the text. It copies from the line, so call it only for a message.
    pub(crate) fn place(&self, span: Range<usize>) -> Place {
        let text = self.text();
        if text.is_empty() {
            return Place::whole(self.path());
        }
        let start = text.floor_char_boundary(span.start);
        let starts = (self.0.line_starts)
            .get_or_init(|| memchr::memchr_iter(b'\n', text.as_bytes()).map(|at| at + 1).collect());
        let line = starts.partition_point(|&it| it <= start) + 1;
        let line_start = line.checked_sub(2).map_or(0, |at| starts[at]);
        let line_end = starts.get(line - 1).map_or(text.len(), |next| next - 1);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        let parts = [line_start..start, start..end, end..line_end].map(|part| &text[part]);
        Place::on_line(self.path(), line, parts)
    }

    /// An error at these bytes of the text.
    pub(crate) fn error(&self, span: Range<usize>, message: impl Display) -> Error {
        Error::new(message).at(self.place(span))
    }
}

/// The text, and whether its encoding is a guess.
///
/// A byte-order mark decides. Valid UTF-8 comes before a declared encoding, because editors that
/// convert a file leave its declaration as it was.
fn to_unicode(bytes: Vec<u8>) -> Result<(String, bool), String> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err("the file is in UTF-32; save it as UTF-8".to_owned());
    }
    let marked = Encoding::for_bom(&bytes).map(|it| it.0).or_else(|| unmarked_utf16(&bytes));
    let (bytes, encoding) = match marked {
        Some(encoding) if encoding != UTF_8 => (bytes, encoding),
        _ => match String::from_utf8(bytes) {
            Ok(text) => return Ok((text, false)),
            Err(invalid) => match marked.or_else(|| declared_encoding(invalid.as_bytes())) {
                Some(encoding) => (invalid.into_bytes(), encoding),
                None => return Ok((from_windows_1252(invalid.as_bytes()), true)),
            },
        },
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes);
    text.map(|text| (text.into(), false))
        .ok_or_else(|| format!("the file is not valid {}", encoding.name()))
}

/// What is valid UTF-8 stays so: one pasted byte must not change the other names of a file.
fn from_windows_1252(bytes: &[u8]) -> String {
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
    });
    parts.collect()
}

/// Every format is mostly ASCII, so in UTF-16 most high bytes are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(512);
    let zeros = |side: usize| pairs().filter(|it| it[side] == 0 && it[1 - side] != 0).count();
    let is_high = |side: usize| zeros(side) * 4 > pairs().len() && zeros(side) > zeros(1 - side);
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find(|it| is_high(it.0)).map(|it| it.1)
}

/// The legacy encoding that an XML declaration names.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.trim_ascii_start().strip_prefix(b"<?xml")?;
    let declaration = declaration.split(|&byte| byte == b'>').next()?;
    let value = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = value.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label_no_replacement(label).filter(|it| it.output_encoding() != UTF_8)
}
