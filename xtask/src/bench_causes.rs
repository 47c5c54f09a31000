//! `cargo xtask bench-causes`

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use anyhow::Context;
use des_core::{
    Component, ComponentBuilder, Condition, EventId, Invariant, Model, ModelBuilder, Role,
};
use serde_json::Value;

use crate::corpus::read_table;
use crate::measure::measure;
use crate::process::build_hsc;

/// How many rules are broken in turn, in the hope that one kills an event or the whole result.
const ATTEMPTS: usize = 6;

#[derive(Debug, clap::Args)]
pub(crate) struct Args {
    /// A folder with `problems.tsv` and the models that it names
    folder: PathBuf,
    /// Take only the rows whose model has this in its path
    #[arg(long, value_name = "TEXT", default_value = "")]
    only: String,
    /// Chooses the rules to break
    #[arg(long, default_value_t = 0)]
    seed: u64,
    /// The time limit of one synthesis; `explain` gets 30 times the time that it took
    #[arg(long, value_name = "SECONDS", default_value_t = 20)]
    time_limit: u64,
    /// Use this binary, and do not build one
    #[arg(long, value_name = "FILE")]
    hsc: Option<PathBuf>,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<()> {
    let hsc = args.hsc.clone().map_or_else(build_hsc, Ok)?;
    let scratch = tempfile::tempdir()?;
    let bench = Bench { hsc, file: scratch.path().join("model.json"), args };
    let mut ratios = Vec::new();
    println!(
        "| model | effect | causes | synth, s | explain, s | ratio |\n|---|---|--:|--:|--:|--:|"
    );
    for row in read_table(&args.folder.join("problems.tsv"))? {
        let name = row.get("model").context("problems.tsv has no column `model`")?;
        if name.contains(&args.only) {
            match bench.row(&args.folder.join(name), &mut ratios) {
                Ok(cells) => println!("| {name} | {cells} |"),
                Err(cause) => println!("| {name} | {cause:#} |"),
            }
        }
    }
    ratios.sort_by(f64::total_cmp);
    if let Some(worst) = ratios.last() {
        let (count, median) = (ratios.len(), ratios[ratios.len() / 2]);
        println!("\n{count} models: the median ratio is {median:.1}, and the worst {worst:.1}");
    }
    Ok(())
}

struct Bench<'a> {
    hsc: PathBuf,
    /// Where the model under test is written.
    file: PathBuf,
    args: &'a Args,
}

impl Bench<'_> {
    fn row(&self, path: &Path, ratios: &mut Vec<f64>) -> anyhow::Result<String> {
        let model = des_io::read(path)?.into_model();
        let (sound, _) = self.synthesize(&model)?;
        let was_dead = sound["dead_events"].as_array().context("no `dead_events`")?;
        let mut random = fastrand::Rng::with_seed(self.args.seed);
        for _ in 0..ATTEMPTS {
            let Some(broken) = with_one_rule_broken(&model, &mut random) else { continue };
            let (result, synthesis) = self.synthesize(&broken)?;
            let dead = result["dead_events"].as_array().into_iter().flatten();
            let newly_dead: Vec<_> = dead.filter(|it| !was_dead.contains(it)).collect();
            let (effect, question) = match random.choice(newly_dead).and_then(Value::as_str) {
                Some(event) => ("dead event", vec!["--why", event]),
                None if result["status"] == "empty" => ("empty", Vec::new()),
                None => continue,
            };
            let limit = Duration::from_secs_f64(30.0 * synthesis + self.args.time_limit as f64);
            let (answer, explanation) = self.hsc("explain", &question, limit)?;
            let causes = answer["causes"].as_array().context("no `causes`")?.len();
            let ratio = explanation / synthesis;
            ratios.push(ratio);
            return Ok(format!(
                "{effect} | {causes} | {synthesis:.3} | {explanation:.3} | {ratio:.1}"
            ));
        }
        Ok("no broken rule had an effect".to_owned())
    }

    fn synthesize(&self, model: &Model) -> anyhow::Result<(Value, f64)> {
        des_io::write(model, des_io::Format::Json, &self.file)?;
        self.hsc("synth", &[], Duration::from_secs(self.args.time_limit))
    }

    /// What a command prints, and its processor seconds on one thread.
    fn hsc(&self, verb: &str, flags: &[&str], limit: Duration) -> anyhow::Result<(Value, f64)> {
        let output = self.file.with_file_name("output.json");
        let mut command = Command::new(&self.hsc);
        command.arg(verb).arg(&self.file).args(["--json", "--threads", "1"]).args(flags);
        command.stdout(File::create(&output)?).stderr(Stdio::null());
        let usage = measure(&mut command, limit)?.with_context(|| format!("{verb} timed out"))?;
        let answer = serde_json::from_slice(&std::fs::read(output)?)
            .with_context(|| format!("{verb} ended with {}", usage.status))?;
        Ok((answer, usage.cpu.as_secs_f64()))
    }
}

/// `model` with one requirement spoilt: a specification loses its transitions on one event, or a
/// condition or an invariant is negated.
fn with_one_rule_broken(model: &Model, random: &mut fastrand::Rng) -> Option<Model> {
    let roles = (model.components().iter().map(Component::role))
        .chain(model.conditions().iter().map(Condition::role))
        .chain(model.invariants().iter().map(Invariant::role));
    let requirements = roles.enumerate().filter(|it| it.1 == Role::Specification);
    let victim = random.choice(requirements.map(|it| it.0).collect::<Vec<_>>())?;
    let mut is_victim = (0..).map(|at| at == victim);

    let mut broken = ModelBuilder::over_events_of(model);
    *broken.exprs_mut() = model.exprs().clone();
    for (component, is_victim) in model.components().iter().zip(&mut is_victim) {
        broken.add_component(match is_victim {
            true => without_edges_on(component, random.choice(component.alphabet())?),
            false => component.clone(),
        });
    }
    for (it, is_victim) in model.conditions().iter().zip(&mut is_victim) {
        let needs = if is_victim { broken.exprs_mut().not(it.needs()) } else { it.needs() };
        broken.add_condition(Condition::new(it.name(), it.role(), it.events(), needs));
    }
    for (it, is_victim) in model.invariants().iter().zip(&mut is_victim) {
        let negated = Invariant::specification(it.name(), broken.exprs_mut().not(it.holds()));
        broken.add_invariant(if is_victim { negated } else { it.clone() });
    }
    model.reachable().iter().for_each(|it| broken.add_reachable(it.clone()));
    model.initial_predicates().iter().for_each(|&it| broken.add_initial_predicate(it));
    model.marked_predicates().iter().for_each(|&it| broken.add_marked_predicate(it));
    broken.build().ok()
}

fn without_edges_on(component: &Component, event: EventId) -> Component {
    let mut copy = ComponentBuilder::new(component.name(), component.role());
    for state in component.states() {
        copy.state(&component.state_name(state));
        copy.set_marked(state, component.marking(state));
        if component.is_forbidden(state) {
            copy.forbid(state);
        }
    }
    component.initial_states().iter().for_each(|&(state, when)| copy.set_initial(state, when));
    component.alphabet().iter().for_each(|it| copy.add_event(it));
    for it in component.edges().filter(|it| it.event != event) {
        copy.guarded_edge(it.source, it.event, it.target, it.guard, it.updates.to_vec());
    }
    copy.build()
}
