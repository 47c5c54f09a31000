//! The models to run.

use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, ensure};

use super::Args;
use super::trial::{Bench, succeed};
use crate::corpus::read_table;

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
    for name in args.families.iter().filter(|it| is_wanted(it)) {
        let (family, size) =
            name.rsplit_once('-').with_context(|| format!("`{name}` has no size"))?;
        let path = bench.scratch.path().join(format!("{name}.cif"));
        // In a process of its own, since what this one holds counts towards its children's memory.
        succeed(
            Command::new(std::env::current_exe()?).args(["model", family, size, "-o"]).arg(&path),
        )?;
        let (is_plain, family) = (family != "tunnel", Some(family.to_owned()));
        problems.push(Problem { name: name.clone(), path, family, is_plain, states: None });
    }
    ensure!(!problems.is_empty(), "no model is left to run");
    Ok(problems)
}
