//! Addresses and types of IEC 61131-3.

use std::fmt;

use crate::Error;

/// One input or output of a PLC.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Port {
    /// What the table calls it.
    pub name: String,
    /// Its address in upper case, such as `%IX0.1`.
    pub address: String,
    /// Its type.
    pub plc_type: PlcType,
}

/// The type of an input or an output. It prints as Structured Text spells it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PlcType {
    name: &'static str,
    pub(super) bits: u32,
    is_signed: bool,
}

const fn plc_type(name: &'static str, bits: u32, is_signed: bool) -> PlcType {
    PlcType { name, bits, is_signed }
}

/// For each size, the type that is preferred comes first.
const TYPES: [PlcType; 7] = [
    plc_type("BOOL", 1, false),
    plc_type("USINT", 8, false),
    plc_type("SINT", 8, true),
    plc_type("INT", 16, true),
    plc_type("UINT", 16, false),
    plc_type("DINT", 32, true),
    plc_type("LINT", 64, true),
];

impl PlcType {
    /// The number of bits. `BOOL` has one.
    pub fn bits(self) -> u32 {
        self.bits
    }

    pub(super) fn parse(name: &str) -> Result<Self, Error> {
        TYPES.into_iter().find(|it| it.name.eq_ignore_ascii_case(name)).ok_or_else(|| {
            Error::new(format_args!("`{name}` is not a type that an input or output can have"))
                .with_help(format_args!("the types are {}", TYPES.map(|it| it.name).join(", ")))
        })
    }

    /// The type of `bits` bits that holds `bounds`, or failing that the usual one of that size.
    pub(super) fn of_size(bits: u32, bounds: (i32, i32)) -> Self {
        let sized = TYPES.into_iter().filter(|it| it.bits == bits);
        sized.min_by_key(|it| !it.holds(bounds)).expect("every size has a type")
    }

    pub(crate) fn holds(self, (low, high): (i32, i32)) -> bool {
        let count = 1_i128 << self.bits;
        let least = if self.is_signed { -count / 2 } else { 0 };
        least <= low.into() && i128::from(high) < least + count
    }
}

impl fmt::Display for PlcType {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name)
    }
}

/// A direct address. Two that are equal name the same place, however they are spelt.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Address {
    /// `I` for an input, `Q` for an output and `M` for memory.
    pub(super) area: char,
    /// With no letter for the size, an address is that of a bit.
    pub(super) bits: u32,
    numbers: Vec<u32>,
}

impl Address {
    /// The address that `text` spells in upper case, and whether it has a letter for its size.
    pub(super) fn parse(text: &str) -> Option<(Self, bool)> {
        let rest = text.strip_prefix('%')?;
        let area = rest.chars().next().filter(|it| "IQM".contains(*it))?;
        let sizes = [('X', 1), ('B', 8), ('W', 16), ('D', 32), ('L', 64)];
        let size = sizes.into_iter().find(|it| rest[1..].starts_with(it.0));
        let numbers = rest[1 + usize::from(size.is_some())..].split('.').map(|number| {
            number.parse().ok().filter(|_| number.bytes().all(|it| it.is_ascii_digit()))
        });
        let (bits, numbers) = (size.map_or(1, |it| it.1), numbers.collect::<Option<_>>()?);
        Some((Self { area, bits, numbers }, size.is_some()))
    }
}
