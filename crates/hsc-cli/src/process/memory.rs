//! Amounts of memory, and the limit of a run.

use std::fmt;
use std::str::FromStr;

use super::machine;

/// A number of bytes, written as `512M` or `1.5GB`. Units are powers of 1024.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Size(u64);

impl FromStr for Size {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const EXPECTED: &str = "expected a size such as 500M or 1.5G";
        let number = text.trim_end_matches(|it: char| it.is_ascii_alphabetic());
        let shift = match text[number.len()..].to_ascii_uppercase().as_str() {
            "" | "B" => 0,
            "K" | "KB" | "KIB" => 10,
            "M" | "MB" | "MIB" => 20,
            "G" | "GB" | "GIB" => 30,
            "T" | "TB" | "TIB" => 40,
            _ => return Err(EXPECTED),
        };
        let bytes = number.trim().parse::<f64>().or(Err(EXPECTED))? * (1u64 << shift) as f64;
        if bytes >= 1.0 { Ok(Self(bytes as u64)) } else { Err(EXPECTED) }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            ..0x400 => write!(formatter, "{} bytes", self.0),
            0x400..0x10_0000 => write!(formatter, "{} kB", self.0 >> 10),
            0x10_0000..0x4000_0000 => write!(formatter, "{} MB", self.0 >> 20),
            _ => write!(formatter, "{:.1} GB", self.0 as f64 / f64::from(1 << 30)),
        }
    }
}

/// The most memory that a run may take, and who says so.
#[derive(Clone, Copy, Debug)]
pub(crate) struct MemoryLimit {
    size: Size,
    source: Source,
}

#[derive(Clone, Copy, Debug)]
enum Source {
    Flag,
    Machine,
    Cgroup,
    AddressSpace,
}

impl MemoryLimit {
    /// The tightest limit that applies. A `flag` overrules the machine's memory, as there may be
    /// swap space, but not what the system enforces.
    pub(super) fn new(flag: Option<Size>, address_space: Option<u64>) -> Self {
        // The rest is for other programs, for stacks, and for the gaps that malloc leaves.
        let most_of = |bytes: Option<u64>, source| {
            bytes.map(|bytes| Self { size: Size(bytes / 8 * 7), source })
        };
        let wanted = match flag {
            Some(size) => Some(Self { size, source: Source::Flag }),
            None => most_of(machine::physical_memory(), Source::Machine),
        };
        let cgroup = most_of(machine::cgroup_memory(), Source::Cgroup);
        let limits = [wanted, cgroup, most_of(address_space, Source::AddressSpace)];
        (limits.into_iter().flatten().min_by_key(|limit| limit.size))
            .unwrap_or(Self { size: Size(u64::MAX), source: Source::Machine })
    }

    pub(super) fn bytes(self) -> u64 {
        self.size.0
    }

    /// How to get more.
    pub(crate) fn remedy(self) -> &'static str {
        match self.source {
            Source::Flag => "raise --max-memory",
            Source::Machine => {
                "use a machine with more memory, or allow swapping with --max-memory"
            }
            Source::Cgroup => "give the container or the job more memory",
            Source::AddressSpace => "raise the limit on address space (`ulimit -v`, `ulimit -d`)",
        }
    }
}

impl fmt::Display for MemoryLimit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let source = match self.source {
            Source::Flag => "--max-memory",
            Source::Machine => "this machine",
            Source::Cgroup => "the cgroup",
            Source::AddressSpace => "the limit on address space",
        };
        write!(formatter, "the {} that {source} allows", self.size)
    }
}

#[cfg(test)]
mod tests {
    use super::Size;

    #[test]
    fn sizes_take_any_usual_spelling() {
        for text in ["1536M", "1536 MB", "1.5g", "1.5GiB", "1572864k", "1610612736"] {
            assert_eq!(text.parse(), Ok(Size(3 << 29)), "{text}");
        }
        for text in ["", "G", "0", "-1G", "2X", "nan", "inf", "1G5", "é"] {
            assert!(text.parse::<Size>().is_err(), "{text}");
        }
    }
}
