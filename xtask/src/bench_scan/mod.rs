//! The size, the working memory and the time of scan code in C.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, ensure};
use des_io::io_table::{IoTable, first_table};
use hsc_emit::{Export, Target};

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// The models. Each gets the table that `hsc io` writes
    #[arg(required = true)]
    models: Vec<PathBuf>,
    /// How many scans to run for each figure
    #[arg(long, default_value_t = 50_000)]
    scans: u32,
}

/// The most inputs that change in one scan, for each figure. The last is as many as the plant can.
const BURSTS: [usize; 3] = [0, 4, usize::MAX];

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    println!(
        "| model | inputs | outputs | code and tables | memory | stack | idle scan \
         | worst scan, 4 changes | worst scan, any number | most events |"
    );
    println!("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|");
    for path in &args.models {
        println!("{}", row(path, args.scans).with_context(|| path.display().to_string())?);
    }
    Ok(())
}

fn row(path: &Path, scans: u32) -> anyhow::Result<String> {
    let loaded = des_io::read(path)?;
    let (model, options) = (loaded.model(), hsc_driver::Options::default());
    let table = IoTable::parse("io.toml".as_ref(), &first_table(model), model, &[])?;
    let (inputs, outputs) = (table.inputs().len(), table.outputs().len());
    let fields: Vec<_> = table.inputs().iter().map(|it| it.port.name.clone()).collect();
    let export = Export::new(model, &[Target::C], Some(table))?;
    let exported = export.render(&hsc_driver::synthesize(model, &options)?, &options)?;

    let folder = tempfile::tempdir()?;
    let here = folder.path();
    exported.files.files().try_for_each(|(name, bytes)| fs::write(here.join(name), bytes))?;
    let header = fs::read_to_string(here.join("controller.h")).context("there is no controller")?;
    ensure!(!header.contains("_start;"), "the plant has several initial states");
    let before_type = header.rsplit_once("_controller;").and_then(|it| it.0.rsplit(' ').next());
    let prefix = before_type.context("the header has no controller")?;
    let assignments =
        fields.iter().enumerate().map(|(at, it)| format!("inputs.{it} = reading[{at}];"));
    let driver = (include_str!("driver.c").replace("model_", &format!("{prefix}_")))
        .replace("MODEL_", &format!("{}_", prefix.to_uppercase()))
        .replace("/* assignments */", &assignments.collect::<String>());
    fs::write(here.join("driver.c"), driver)?;

    output_of(here, "cc -std=c99 -O2 -fstack-usage -c controller.c")?;
    let code = numbers(output_of(here, "size controller.o")?.lines().last().unwrap_or_default());
    // No function calls itself, so the frames of all together bound the stack.
    let stack: f64 = numbers(&fs::read_to_string(here.join("controller.su"))?).iter().sum();
    output_of(here, &format!("cc -O2 -DINPUTS={inputs} driver.c -o driver"))?;
    let mut figures = Vec::new();
    for burst in BURSTS {
        let command = format!("{} {scans} {}", here.join("driver").display(), burst.min(inputs));
        figures.push(numbers(&output_of(here, &command)?));
    }
    let name = path.parent().and_then(Path::file_name).unwrap_or_default().display();
    Ok(format!(
        "| {name} | {inputs} | {outputs} | {:.1} kB | {:.1} kB | {:.1} kB | {:.1} µs | {:.1} µs | {:.1} µs | {} |",
        (code[0] + code[1]) / 1e3,
        figures[0][0] / 1e3,
        stack / 1e3,
        figures[0][1] / 1e3,
        figures[1][2] / 1e3,
        figures[2][2] / 1e3,
        figures[0][3],
    ))
}

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().filter_map(|it| it.parse().ok()).collect()
}

/// What `command` prints in `folder`. Its words have spaces between them.
fn output_of(folder: &Path, command: &str) -> anyhow::Result<String> {
    let (program, arguments) = command.split_once(' ').context("a command has arguments")?;
    let output = Command::new(program).args(arguments.split(' ')).current_dir(folder).output()?;
    ensure!(output.status.success(), "{command}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(String::from_utf8(output.stdout)?)
}
