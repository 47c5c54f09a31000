//! Changes to the weights of a graph before it is clustered.

use std::f64::consts::E;
use std::str::FromStr;

use crate::Error;

/// A change to the weights of a graph. Each variant names its spelling in `mcl -tf`.
///
/// [`Transform::apply_all`] changes single weights, as `mcl -abc-tf` does, and
/// [`Graph::from_edges_with`](crate::Graph::from_edges_with) changes a graph whose repeated edges
/// have been merged, as `mcl -tf` does. A weight that ends at 0 is no edge.
///
/// ```
/// use mcl::{Mcl, Transform};
///
/// // BLAST's E-values, of which the smallest is the best hit.
/// let hits = [("a", "b", 0.0), ("b", "c", 1e-3), ("c", "d", 1e-90)];
/// let steps = [Transform::NegLog(10.0), Transform::Ceil(200.0)];
/// assert_eq!(Transform::parse_list("neglog(10),ceil(200)")?, steps);
///
/// let edges = hits.map(|(a, b, evalue)| (a, b, Transform::apply_all(&steps, evalue)));
/// assert_eq!(edges, [("a", "b", 200.0), ("b", "c", 3.0), ("c", "d", 90.0)]);
/// assert_eq!(Mcl::default().cluster_edges(edges)?.clusters().len(), 2);
/// # Ok::<(), mcl::Error>(())
/// ```
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[cfg_attr(feature = "serde", serde(rename_all = "snake_case"))]
#[non_exhaustive]
pub enum Transform {
    /// `gq(x)`: keeps the edges of this weight or more.
    AtLeast(f64),
    /// `gt(x)`: keeps the edges of more than this weight.
    Above(f64),
    /// `lq(x)`: keeps the edges of this weight or less.
    AtMost(f64),
    /// `lt(x)`: keeps the edges of less than this weight.
    Below(f64),
    /// `ceil(x)`: lowers larger weights to this.
    Ceil(f64),
    /// `floor(x)`: raises smaller weights to this.
    Floor(f64),
    /// `add(x)`
    Add(f64),
    /// `mul(x)`
    Multiply(f64),
    /// `scale(x)`
    Divide(f64),
    /// `pow(x)`: raises the weight to this power.
    Power(f64),
    /// `exp(x)`: raises this base to the weight. `exp()` has the base e.
    Exp(f64),
    /// `log(x)`: the logarithm to this base. `log()` has the base e.
    Log(f64),
    /// `neglog(x)`: minus the logarithm to this base. A weight of 0 becomes the heaviest.
    NegLog(f64),
    /// `abs()`
    Abs,
    /// `acos()`
    Acos,
    /// `#knn(k)`: keeps an edge if it is among the k heaviest of both its nodes.
    MutualNearest(usize),
    /// `#knnj(k)`: keeps an edge if it is among the k heaviest of either of its nodes.
    EitherNearest(usize),
    /// `#max()`: an arc and its reverse both get the larger of their weights.
    MaxWithReverse,
    /// `#min()`: an arc and its reverse both get the smaller of their weights.
    MinWithReverse,
    /// `#add()`: an arc and its reverse both get the sum of their weights.
    AddReverse,
    /// `#mul()`: an arc and its reverse both get the product of their weights.
    MultiplyByReverse,
}

impl Transform {
    /// Reads a list such as `gq(0.7),add(-0.7)`.
    ///
    /// # Errors
    /// [`Error::Transform`] for the first step that is not understood.
    pub fn parse_list(list: &str) -> Result<Vec<Self>, Error> {
        list.split(',').filter(|step| !step.trim().is_empty()).map(str::parse).collect()
    }

    /// Whether it looks at more than one weight, as those that are spelt with `#` do.
    pub fn needs_graph(self) -> bool {
        use Transform::*;
        matches!(self, MutualNearest(_) | EitherNearest(_))
            || matches!(self, MaxWithReverse | MinWithReverse | AddReverse | MultiplyByReverse)
    }

    /// The weight after all steps, or 0 if one of them drops the edge. A step that
    /// [needs the graph](Self::needs_graph) gives NaN, which no graph takes.
    ///
    /// As in `mcl`, each step works with the precision of an `f32`.
    pub fn apply_all(steps: &[Self], weight: f64) -> f64 {
        let step = |weight, step: &Self| step.apply(weight).map(rounded);
        steps.iter().try_fold(weight, step).unwrap_or(0.0)
    }

    fn apply(self, exact: f64) -> Option<f64> {
        let weight = rounded(exact);
        let log = |base: f64| match exact {
            0.0 => f64::from(f32::MIN),
            _ => exact.ln() / base.ln(),
        };
        Some(match self {
            _ if weight.is_nan() => weight,
            Self::AtLeast(bound) => (weight >= rounded(bound)).then_some(weight)?,
            Self::Above(bound) => (weight > rounded(bound)).then_some(weight)?,
            Self::AtMost(bound) => (weight <= rounded(bound)).then_some(weight)?,
            Self::Below(bound) => (weight < rounded(bound)).then_some(weight)?,
            Self::Ceil(bound) => weight.min(bound),
            Self::Floor(bound) => weight.max(bound),
            Self::Add(term) => weight + rounded(term),
            Self::Multiply(factor) => weight * rounded(factor),
            Self::Divide(divisor) => weight / rounded(divisor),
            Self::Power(power) => weight.powf(rounded(power)),
            Self::Exp(base) => base.powf(weight),
            Self::Log(base) => log(base),
            Self::NegLog(base) => -log(base),
            Self::Abs => weight.abs(),
            Self::Acos => weight.clamp(-1.0, 1.0).acos(),
            _ => f64::NAN,
        })
    }
}

/// The nearest `f32`. Numbers outside its range, such as small E-values, stay as they are.
fn rounded(number: f64) -> f64 {
    let short = number as f32;
    if short.is_normal() { short.into() } else { number }
}

impl FromStr for Transform {
    type Err = Error;

    fn from_str(step: &str) -> Result<Self, Error> {
        let error = |problem| Error::Transform { step: step.trim().to_owned(), problem };
        let parts = step.trim().strip_suffix(')').and_then(|call| call.split_once('('));
        let (name, argument) = parts.ok_or_else(|| error("is not of the form `name(number)`"))?;
        let argument = argument.trim();
        let number = || {
            let number = argument.parse().ok().filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| error("needs a number"))
        };
        let base = || match argument {
            "" | "0" => Ok(E),
            _ if number()? > 0.0 && number()? != 1.0 => number(),
            _ => Err(error("needs a base above 0 that is not 1")),
        };
        let count = || {
            let count = argument.parse().ok().filter(|&count| count > 0);
            count.ok_or_else(|| error("needs a whole number above 0"))
        };
        let bare =
            |step| argument.is_empty().then_some(step).ok_or_else(|| error("takes no number"));
        match name.trim().replacen('@', "#", 1).as_str() {
            "gq" => number().map(Self::AtLeast),
            "gt" => number().map(Self::Above),
            "lq" => number().map(Self::AtMost),
            "lt" => number().map(Self::Below),
            "ceil" => number().map(Self::Ceil),
            "floor" => number().map(Self::Floor),
            "add" => number().map(Self::Add),
            "mul" => number().map(Self::Multiply),
            "scale" => number().map(Self::Divide),
            "pow" => number().map(Self::Power),
            "exp" => base().map(Self::Exp),
            "log" => base().map(Self::Log),
            "neglog" => base().map(Self::NegLog),
            "abs" => bare(Self::Abs),
            "acos" => bare(Self::Acos),
            "#knn" => count().map(Self::MutualNearest),
            "#knnj" => count().map(Self::EitherNearest),
            "#max" => bare(Self::MaxWithReverse),
            "#min" => bare(Self::MinWithReverse),
            "#add" => bare(Self::AddReverse),
            "#mul" => bare(Self::MultiplyByReverse),
            _ => Err(error(
                "is not one of gq, gt, lq, lt, ceil, floor, add, mul, scale, pow, exp, log, \
                 neglog, abs, acos, #knn, #knnj, #max, #min, #add and #mul",
            )),
        }
    }
}
