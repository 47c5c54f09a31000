//! PiTCT's `.DES`, which is MessagePack.

use rmp::{Marker, decode, encode};

use super::{Filler, Numbered, check_initial};
use crate::Error;

pub(super) fn is_pitct(bytes: &[u8]) -> bool {
    let marker = bytes.first().map(|&byte| Marker::from_u8(byte));
    matches!(marker, Some(Marker::FixMap(_) | Marker::Map16 | Marker::Map32))
}

struct Cursor<'a> {
    rest: &'a [u8],
    size: usize,
}

impl<'a> Cursor<'a> {
    fn read<T, E>(
        &mut self,
        what: &str,
        read: impl FnOnce(&mut &'a [u8]) -> Result<T, E>,
    ) -> Result<T, Error> {
        let at = self.size - self.rest.len();
        read(&mut self.rest).map_err(|_| {
            Error::new(format_args!(
                "the file is cut short or corrupt: expected {what} at byte {at}"
            ))
        })
    }

    fn number(&mut self) -> Result<u64, Error> {
        self.read("a number, 0 or more", decode::read_int)
    }

    fn text(&mut self) -> Result<&'a str, Error> {
        self.read("a string", |rest| {
            decode::read_str_from_slice(*rest).map(|(text, after)| {
                *rest = after;
                text
            })
        })
    }

    /// The length of a map or an array, where nil stands for an empty one.
    fn length<E>(
        &mut self,
        what: &str,
        read: fn(&mut &'a [u8]) -> Result<u32, E>,
    ) -> Result<u32, Error> {
        match self.rest.split_first() {
            Some((&first, rest)) if Marker::from_u8(first) == Marker::Null => {
                self.rest = rest;
                Ok(0)
            }
            _ => self.read(what, read),
        }
    }
}

fn unknown_key(key: &str) -> Error {
    Error::new(format_args!(
        "the file is corrupt: it has the unknown or repeated key `{}`",
        key.escape_debug()
    ))
}

pub(super) fn read(bytes: &[u8], filler: &mut Filler<'_>) -> Result<(), Error> {
    let mut cursor = Cursor { rest: bytes, size: bytes.len() };
    let (mut size, mut listed) = (None, None);
    for _ in 0..cursor.length("a map", decode::read_map_len)? {
        match cursor.text()? {
            "name" | "version" => _ = cursor.text()?,
            "size" => size = Some(cursor.number()?),
            "init" => check_initial(
                u64::try_from(cursor.read("a state", decode::read_int::<i64, _>)?).ok(),
            )?,
            "states" if listed.is_none() => listed = Some(states(&mut cursor, filler)?),
            other => return Err(unknown_key(other)),
        }
    }
    match size.is_some() && size == listed {
        true => Ok(()),
        false => {
            Err(Error::new("the file is corrupt: its `size` is not the number of its `states`"))
        }
    }
}

fn states(cursor: &mut Cursor<'_>, filler: &mut Filler<'_>) -> Result<u64, Error> {
    let count = cursor.length("a map of states", decode::read_map_len)?.into();
    filler.set_size(count)?;
    let mut is_listed = vec![false; filler.part.states.count()];
    for _ in 0..count {
        let state = cursor.number()?;
        if std::mem::replace(&mut is_listed[filler.state(state)?.index()], true) {
            return Err(Error::new(format_args!(
                "the file is corrupt: state {state} stands twice"
            )));
        }
        for _ in 0..cursor.length("a state", decode::read_map_len)? {
            match cursor.text()? {
                "marked" if cursor.read("a boolean", decode::read_bool)? => filler.mark(state)?,
                "marked" => {}
                "vocal" => _ = cursor.number()?,
                "next" => {
                    for _ in 0..cursor.length("a list of transitions", decode::read_array_len)? {
                        cursor.read("a transition", |it| {
                            decode::read_array_len(it).ok().filter(|&it| it == 2).ok_or(())
                        })?;
                        filler.edge([state, cursor.number()?, cursor.number()?], 0..0)?;
                    }
                }
                other => return Err(unknown_key(other)),
            }
        }
    }
    Ok(count)
}

pub(super) fn write(automaton: &Numbered) -> Vec<u8> {
    let mut out = encode::ByteBuf::new();
    let text = |out: &mut encode::ByteBuf, text| _ = encode::write_str(out, text);
    let number =
        |out: &mut encode::ByteBuf, number: u32| _ = encode::write_uint(out, number.into());
    let size = automaton.marked.len() as u32;
    _ = encode::write_map_len(&mut out, 5);
    ["name", "libtct", "version", "2.0", "size"].into_iter().for_each(|it| text(&mut out, it));
    number(&mut out, size);
    text(&mut out, "init");
    number(&mut out, 0);
    text(&mut out, "states");
    _ = encode::write_map_len(&mut out, size);
    let mut rest = &automaton.transitions[..];
    for (state, &marked) in (0..).zip(&automaton.marked) {
        let row;
        (row, rest) = rest.split_at(rest.iter().take_while(|it| it[0] == state).count());
        number(&mut out, state);
        _ = encode::write_map_len(&mut out, 3);
        text(&mut out, "marked");
        _ = encode::write_bool(&mut out, marked);
        text(&mut out, "next");
        match row.len() {
            0 => _ = encode::write_nil(&mut out),
            length => _ = encode::write_array_len(&mut out, length as u32),
        }
        for &[_, event, target] in row {
            _ = encode::write_array_len(&mut out, 2);
            [event, target].into_iter().for_each(|it| number(&mut out, it));
        }
        text(&mut out, "vocal");
        number(&mut out, 0);
    }
    out.into_vec()
}
