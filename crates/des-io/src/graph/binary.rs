//! The binary matrix of `mcl`, as 64-bit little-endian machines write it.
//!
//! After the four bytes of [`MAGIC`] come the numbers of columns and of rows, and flags that tell
//! which of the two are numbered from 0 without gaps. For each that is not, a vector lists the
//! numbers. Then come an offset for each column and one more, and the columns as vectors. A vector
//! is its length, its number, an unused `f64`, and entries of an `i32` row and an `f32` weight.
//! All other numbers have 64 bits.

use std::io::{self, BufReader, Read};
use std::path::Path;

use super::builder::{Builder, side_of};
use super::{Graph, Reader, native};
use crate::Error;

pub(super) const MAGIC: [u8; 4] = [0x1b, 0xc2, 0x4d, 0xe8];

struct Input<'a> {
    path: &'a Path,
    stream: BufReader<&'a mut dyn Read>,
    offset: u64,
}

pub(super) fn read(path: &Path, stream: &mut dyn Read, reader: &Reader) -> Result<Graph, Error> {
    let mut input = Input { path, stream: BufReader::with_capacity(1 << 16, stream), offset: 0 };
    input.bytes::<{ MAGIC.len() }>()?;
    let (columns, rows, flags) = (input.long()?, input.long()?, input.long()?);
    let nodes = side_of(rows, columns).map_err(|fault| input.error(fault))?;
    let ids = input.domain(nodes, flags & 1 != 0)?;
    if input.domain(nodes, flags & 2 != 0)? != ids {
        return Err(input.error(native::DIFFERENT_NODES));
    }
    (0..=nodes).try_for_each(|_| input.long().map(drop))?;

    let mut builder = Builder::new(reader);
    for (from, &id) in (0..).zip(&ids) {
        let (len, found) = input.vector_head(nodes)?;
        if found != id {
            return Err(input.error(format_args!("expected column {id}, found {found}")));
        }
        for _ in 0..len {
            let (row, weight) = input.entry()?;
            let to = native::node_of(&ids, row).map_err(|fault| input.error(fault))?;
            if let Some(fault) = builder.fault_of(weight) {
                return Err(
                    input.error(format_args!("the weight from node {id} to node {row} {fault}"))
                );
            }
            builder.edges.push((from, to, weight));
        }
    }
    if input.stream.read_exact(&mut [0]).is_ok() {
        return Err(input.error("the file goes on after the matrix"));
    }
    Ok(Graph { is_directed: true, ..builder.finish_with(native::labels(&ids, reader)?)? })
}

impl Input<'_> {
    /// The numbers of the rows or of the columns.
    fn domain(&mut self, nodes: usize, is_plain: bool) -> Result<Vec<u64>, Error> {
        if is_plain {
            return Ok((0..nodes as u64).collect());
        }
        let (len, _) = self.vector_head(nodes)?;
        let ids: Vec<_> = (0..len).map(|_| Ok(self.entry()?.0)).collect::<Result<_, Error>>()?;
        match len == nodes && ids.is_sorted_by(|a, b| a < b) {
            true => Ok(ids),
            false => Err(self.error("the list of nodes is damaged")),
        }
    }

    /// The length and the number of a vector.
    fn vector_head(&mut self, nodes: usize) -> Result<(usize, u64), Error> {
        match (self.long()?, self.long()?, self.long()?) {
            (len, id, _) if len <= nodes as u64 => Ok((len as usize, id)),
            (len, ..) => {
                Err(self
                    .error(format_args!("a vector has {len} entries, but there are {nodes} nodes")))
            }
        }
    }

    fn entry(&mut self) -> Result<(u64, f64), Error> {
        Ok((u32::from_le_bytes(self.bytes()?).into(), f32::from_le_bytes(self.bytes()?).into()))
    }

    fn long(&mut self) -> Result<u64, Error> {
        self.bytes().map(u64::from_le_bytes)
    }

    fn bytes<const N: usize>(&mut self) -> Result<[u8; N], Error> {
        let mut bytes = [0; N];
        self.stream.read_exact(&mut bytes).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => self.error("the file ends too early"),
            _ => Error::io(self.path, "read", &cause),
        })?;
        self.offset += N as u64;
        Ok(bytes)
    }

    fn error(&self, fault: impl std::fmt::Display) -> Error {
        Error::in_file(
            self.path,
            format_args!("{fault}, at byte {} of this binary mcl matrix", self.offset),
        )
    }
}
