//! What `hsc cluster` writes: the clusters of one run, or a comparison of several.

use std::io::{self, Write};

use mcl::Clustering;
use serde_json::json;

/// The result at one inflation.
pub(super) struct Run {
    pub(super) inflation: f64,
    pub(super) clustering: Clustering,
    /// Only where runs are compared, and the graph has edges.
    pub(super) modularity: Option<f64>,
}

impl Run {
    fn named<'a>(&'a self, labels: &'a [String]) -> impl Iterator<Item = Vec<&'a str>> {
        let named =
            |cluster: &Vec<usize>| cluster.iter().map(|&node| labels[node].as_str()).collect();
        self.clustering.clusters().iter().map(named)
    }

    fn sizes(&self) -> Vec<usize> {
        self.clustering.clusters().iter().map(Vec::len).collect()
    }
}

pub(super) fn write_text(out: &mut dyn Write, runs: &[Run], labels: &[String]) -> io::Result<()> {
    if let [run] = runs {
        return run.named(labels).try_for_each(|cluster| writeln!(out, "{}", cluster.join("\t")));
    }
    writeln!(out, "inflation  clusters  modularity  sizes")?;
    for run in runs {
        let sizes = run.sizes();
        let equal_sizes = sizes.chunk_by(usize::eq).map(|equal| match equal.len() {
            1 => equal[0].to_string(),
            times => format!("{} ({times} times)", equal[0]),
        });
        let modularity = run.modularity.map_or_else(|| "-".to_owned(), |it| format!("{it:.4}"));
        let (inflation, clusters, sizes) =
            (run.inflation, sizes.len(), Vec::from_iter(equal_sizes).join(", "));
        writeln!(out, "{inflation:>9}  {clusters:>8}  {modularity:>10}  {sizes}")?;
    }
    Ok(())
}

pub(super) fn write_json(out: &mut dyn Write, runs: &[Run], labels: &[String]) -> io::Result<()> {
    let compared = |run: &Run| {
        json!({
            "inflation": run.inflation,
            "modularity": run.modularity,
            "sizes": run.sizes(),
            "iterations": run.clustering.iterations(),
            "converged": run.clustering.converged(),
            "clusters": Vec::from_iter(run.named(labels)),
        })
    };
    let report = match runs {
        [run] => json!({
            "format": 1,
            "nodes": labels.len(),
            "iterations": run.clustering.iterations(),
            "converged": run.clustering.converged(),
            "clusters": Vec::from_iter(run.named(labels)),
        }),
        _ => {
            json!({"format": 1, "nodes": labels.len(), "runs": Vec::from_iter(runs.iter().map(compared))})
        }
    };
    writeln!(out, "{report:#}")
}
