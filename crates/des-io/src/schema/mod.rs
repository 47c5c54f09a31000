//! JSON Schemas of the model file and the result file, by which editors complete and check them.
//!
//! ```
//! assert!(des_io::schema::model().contains("\"plants\""));
//! ```

// The readers take files apart piece by piece, to place their errors and to save memory. So these
// types only describe the files, and tests hold them to the readers and the writers.
#![allow(dead_code)]

mod model_file;
mod result_file;

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;

/// The schema of a model, in TOML or in JSON.
pub fn model() -> String {
    text_of::<model_file::ModelFile>()
}

/// The schema of a result.
pub fn result() -> String {
    text_of::<result_file::ResultFile>()
}

/// Draft 7 is the newest that every editor knows.
fn text_of<T: JsonSchema>() -> String {
    let schema = SchemaSettings::draft07().into_generator().into_root_schema_for::<T>();
    format!("{:#}\n", schema.as_value())
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use serde_json::Value;

    #[test]
    fn the_keys_are_those_of_the_reader() {
        let schema: Value = serde_json::from_str(&super::model()).unwrap();
        for (table, expected) in [
            (&schema, &crate::native::MODEL_KEYS[..]),
            (&schema["definitions"]["Automaton"], &crate::native::AUTOMATON_KEYS),
        ] {
            let keys = table["properties"].as_object().unwrap().keys().map(String::as_str);
            assert_eq!(keys.collect::<BTreeSet<_>>(), expected.iter().copied().collect());
        }
    }
}
