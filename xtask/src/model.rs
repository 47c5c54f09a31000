//! `cargo xtask model`

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, ensure};
use des_io::Format;
use des_testkit::families;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The family
    family: Family,
    /// Its size: cells, philosophers, robots, copies, devices, vehicles, jobs, machines or sections
    size: usize,
    /// For a track, the number of trains
    #[arg(default_value_t = 2)]
    trains: usize,
    /// Rename the automata and events, and put them in the random order of this seed
    #[arg(long, value_name = "SEED")]
    shuffle: Option<u64>,
    /// Write this file, in the format of its extension, and not TOML to standard output
    #[arg(short, long, value_name = "FILE")]
    out: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Family {
    TransferLine,
    Philosophers,
    ClusterTool,
    Agv,
    Tunnel,
    Grid,
    Track,
    Shop,
    Tree,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let (member, smallest): (&dyn Fn(usize) -> _, _) = match args.family {
        Family::TransferLine => (&families::transfer_line, 1),
        Family::Philosophers => (&families::philosophers, 2),
        Family::ClusterTool => (&families::cluster_tool, 1),
        Family::Agv => (&families::agv, 1),
        Family::Tunnel => (&families::tunnel, 1),
        Family::Grid => (&families::grid, 1),
        Family::Track => (&|sections| families::track(sections, args.trains), 1),
        Family::Shop => (&families::shop, 5),
        Family::Tree => (&families::tree, 1),
    };
    ensure!(args.size >= smallest, "the smallest size of this family is {smallest}");
    let mut model = member(args.size);
    if let Some(seed) = args.shuffle {
        ensure!(model.is_plain(), "only families of plain automata can be shuffled");
        model = families::shuffled(&model, seed);
    }
    if let Some(path) = &args.out {
        let format = Format::of_path(path).context("the extension names no format")?;
        des_io::write(&model, format, path)?
            .iter()
            .for_each(|note| eprintln!("note: {}", note.message()));
        return Ok(());
    }
    let output = des_io::render(&model, Format::Toml, "")?;
    match output.files().try_for_each(|(_, bytes)| io::stdout().write_all(bytes)) {
        Err(cause) if cause.kind() != io::ErrorKind::BrokenPipe => Err(cause.into()),
        _ => Ok(()),
    }
}
