//! Lines of a node and its neighbours: SIF, in which the kind of interaction stands between them,
//! and `mcl`'s etc, in which it does not.

use super::builder::{Builder, Comma, number};
use super::lines::Lines;
use super::rows::Dialect;
use super::{Format, Graph, Reader};
use crate::Error;

pub(super) fn read(lines: &mut Lines, reader: &Reader, format: Format) -> Result<Graph, Error> {
    let mut builder = Builder::new(reader);
    lines.for_each_row(Dialect::Abc, |line, fields| {
        let (from, neighbours) = match (fields, format) {
            ([], _) => return Ok(()),
            ([_, _], Format::Sif) => {
                let error = line.fault("this line has a kind of interaction, but no second node");
                return Err(error.with_help("for lines of two nodes, use --abc"));
            }
            ([from, _, neighbours @ ..], Format::Sif) | ([from, neighbours @ ..], _) => {
                (from, neighbours)
            }
        };
        let from = builder.node(line, from.text, from.text)?;
        for field in neighbours {
            let valued = field.text.rsplit_once(':').filter(|it| number(it.1).is_some());
            let (label, weight) = match valued {
                Some((label, value)) if reader.expects_values => {
                    (label, builder.weight(line, value, Comma::Fault)?)
                }
                // Whole numbers are common in names, such as `GO:0008150`.
                Some((_, value)) if value.contains('.') && builder.notes.is_empty() => {
                    let message =
                        "this is taken for a label; for `label:weight` add --expect-values";
                    builder.warn(line.place(field.text), message);
                    (field.text, 1.0)
                }
                _ => (field.text, 1.0),
            };
            let to = builder.node(line, field.text, label)?;
            builder.edges.push((from, to, weight));
        }
        Ok(())
    })?;
    builder.finish()
}
