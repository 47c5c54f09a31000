//! TCT's binary `.DES`, with 32-bit (version 1) or 64-bit (version 2) words.

use super::{Filler, check_initial};
use crate::Error;

const SIGNATURE: &[u8] = b"\x1aZ8^0L;";
const BYTE_ORDER: [u8; 4] = [0x55, 0xaa, 0x00, 0xff];
const MAX_BANNER: usize = 1024;

/// What follows the banner and the signature, if `bytes` have them.
pub(super) fn body(bytes: &[u8]) -> Option<&[u8]> {
    let at = memchr::memmem::find(&bytes[..bytes.len().min(MAX_BANNER)], SIGNATURE)?;
    Some(&bytes[at + SIGNATURE.len()..])
}

struct Cursor<'a> {
    rest: &'a [u8],
    is_wide: bool,
}

impl Cursor<'_> {
    fn take<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let (taken, rest) =
            self.rest.split_first_chunk().ok_or_else(|| Error::new("the file is cut short"))?;
        self.rest = rest;
        Ok(*taken)
    }

    /// A word, or `None` for the -1 that ends a list.
    fn word(&mut self) -> Result<Option<u64>, Error> {
        let word = match self.is_wide {
            true => i64::from_le_bytes(self.take()?),
            false => i32::from_le_bytes(self.take()?).into(),
        };
        match word {
            ..-1 => {
                Err(Error::new(format_args!("the file is corrupt: it holds the number {word}")))
            }
            _ => Ok(u64::try_from(word).ok()),
        }
    }

    /// The event and the target of a transition.
    fn record(&mut self) -> Result<(u64, u64), Error> {
        if !self.is_wide {
            let packed = u64::from(u32::from_le_bytes(self.take()?));
            return Ok((packed >> 22, packed & 0x3f_ffff));
        }
        let (target, event) = (u64::from_le_bytes(self.take()?), u16::from_le_bytes(self.take()?));
        // TCT leaves stale memory in the padding.
        self.take::<6>().map(|_| (event.into(), target))
    }

    /// Moves into the block of the automaton, whose own length TCT writes wrongly.
    fn find_automaton(&mut self) -> Result<(), Error> {
        loop {
            let (kind, length) =
                (i32::from_le_bytes(self.take()?), u32::from_le_bytes(self.take()?));
            self.rest = match (kind, self.rest.get(length as usize..)) {
                (0, _) => return Ok(()),
                (-1, _) | (_, None) => return Err(Error::new("the file holds no automaton")),
                (_, Some(rest)) => rest,
            };
        }
    }
}

pub(super) fn read(body: &[u8], filler: &mut Filler<'_>) -> Result<(), Error> {
    let mut cursor = Cursor { rest: body, is_wide: false };
    cursor.is_wide = match (cursor.take()?, cursor.take()?) {
        ([b'1'], BYTE_ORDER) => false,
        ([b'2'], BYTE_ORDER) => true,
        _ => return Err(Error::new("this is an unknown version of TCT's `.des` format")),
    };
    cursor.find_automaton()?;
    let size =
        cursor.word()?.ok_or_else(|| Error::new("the file is corrupt: its state size is -1"))?;
    check_initial(cursor.word()?)?;
    filler.set_size(size)?;
    while let Some(state) = cursor.word()? {
        filler.mark(state)?;
    }
    while let Some(source) = cursor.word()? {
        for _ in 0..u16::from_le_bytes(cursor.take()?) {
            let (event, target) = cursor.record()?;
            filler.edge([source, event, target], 0..0)?;
        }
    }
    match cursor.word()? {
        Some(_) => Err(Error::new("vocal states in a binary `.des` file are not supported")
            .with_help("export the automaton from TCT as `.ads`")),
        None => Ok(()),
    }
}
