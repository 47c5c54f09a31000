//! The models to run.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, ensure};

use super::trial::{Bench, succeed};
use super::{Args, Section, scale};
use crate::corpus::read_table;

const FAMILIES: &str = "transfer-line-3,transfer-line-100,transfer-line-1000,philosophers-8,\
    philosophers-200,cluster-tool-5,cluster-tool-12,cluster-tool-30,agv-1,agv-8,agv-16";

pub(super) struct Problem {
    pub(super) name: String,
    pub(super) path: PathBuf,
    pub(super) family: Option<String>,
    pub(super) is_plain: bool,
    /// The size of the monolithic supervisor, if it is known.
    pub(super) states: Option<String>,
}

impl Problem {
    pub(super) fn is_cif(&self) -> bool {
        self.path.extension().is_some_and(|it| it.eq_ignore_ascii_case("cif"))
    }
}

/// The rows of the folder's table, then the members of the families.
pub(super) fn gather(args: &Args, bench: &Bench) -> anyhow::Result<Vec<Problem>> {
    let is_wanted = |name: &str| {
        let has_any = |texts: &[String]| texts.iter().any(|it| name.contains(it));
        (args.only.is_empty() || has_any(&args.only)) && !has_any(&args.except)
    };
    let mut problems = Vec::new();
    if let Some(folder) = &args.folder {
        for mut row in read_table(&folder.join("problems.tsv"))? {
            let name = row.remove("model").context("problems.tsv has no column `model`")?;
            let (path, states) =
                (folder.join(&name), row.remove("states").filter(|it| !it.is_empty()));
            let is_plain = row.get("kind").is_some_and(|it| it == "plain");
            problems.push(Problem { name, path, family: None, is_plain, states });
        }
    }
    problems.retain(|it| is_wanted(&it.name));
    let standard = if args.section == [Section::Scale] { scale::FAMILIES } else { FAMILIES };
    let families = args.families.as_deref().unwrap_or(standard);
    for name in families.split(',').filter(|it| !it.is_empty() && is_wanted(it)) {
        problems.push(member(name, None, bench)?);
    }
    ensure!(!problems.is_empty(), "no model is left to run");
    Ok(problems)
}

/// Writes the member of a family that has this `name`, such as `agv-8` or `track-11-6`.
pub(super) fn member(name: &str, shuffle: Option<u64>, bench: &Bench) -> anyhow::Result<Problem> {
    let digit = name.find(|it: char| it.is_ascii_digit()).filter(|&at| at > 1);
    let (family, sizes) = name.split_at(digit.with_context(|| format!("`{name}` has no size"))?);
    let family = family.trim_end_matches('-');
    let path = bench.scratch.path().join(format!("{name}-{}.cif", shuffle.unwrap_or(0)));
    // In a process of its own, since what this one holds counts towards its children's memory.
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["model", family]).args(sizes.split('-')).arg("-o").arg(&path);
    succeed(command.args(shuffle.map(|seed| format!("--shuffle={seed}"))))?;
    let (is_plain, family) = (family != "tunnel", Some(family.to_owned()));
    Ok(Problem { name: name.to_owned(), path, family, is_plain, states: None })
}
