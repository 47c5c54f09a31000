//! What `hsc synth` prints for a person.

use std::io::{self, Write};
use std::path::Path;
use std::time::Duration;

use des_core::{Model, Solution};
use hsc_driver::Dependencies;

use crate::messages::printable;

/// `file` is the path of the model, if it has one.
pub(super) fn text(
    model: &Model,
    file: Option<&Path>,
    solution: &Solution,
    elapsed: Duration,
) -> String {
    let seconds = elapsed.as_secs_f64();
    let time =
        if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") };
    format!("{}\ntime: {time}\n", hsc_explain::summary(model, file, solution))
}

/// The DMM, the DSM and the stochastic matrix, with tabs between columns.
pub(super) fn matrices(model: &Model, out: &mut dyn Write) -> io::Result<()> {
    let dependencies = Dependencies::of(model);
    let (rows, dmm, dsm) = (dependencies.requirements(), dependencies.dmm(), dependencies.dsm());
    // The DSM is symmetric, so a row adds up to the same as its column.
    let sums: Vec<f64> = dsm.outer_iterator().map(|row| row.data().iter().sum()).collect();
    let mut table = |title: &str, columns: &[String], cell: &dyn Fn(usize, usize) -> String| {
        let heading: Vec<_> = columns.iter().map(|name| printable(name)).collect();
        writeln!(out, "{title}\n\t{}", heading.join("\t"))?;
        for (row, name) in rows.iter().enumerate() {
            let cells: Vec<_> = (0..columns.len()).map(|column| cell(row, column)).collect();
            writeln!(out, "{}\t{}", printable(name), cells.join("\t"))?;
        }
        writeln!(out)
    };
    let shared = |row, column| dsm.get(row, column).copied().unwrap_or(0.0);
    table("domain mapping matrix P", dependencies.plants(), &|row, column| {
        dmm.get(row, column).unwrap_or(&0.0).to_string()
    })?;
    table("dependency structure matrix P x P'", rows, &|row, column| {
        shared(row, column).to_string()
    })?;
    table("stochastic matrix M", rows, &|row, column| {
        format!("{:.4}", shared(row, column) / sums[column].max(1.0))
    })
}
