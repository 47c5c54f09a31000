//! `mcl`'s way of writing a command line, turned into that of `hsc cluster`.

use std::ffi::OsString;
use std::path::Path;

/// The options of `mcl` that take a value, with their names here. `mcl` takes each as `-name value`
/// and as `--name=value`.
const VALUED: [(&str, &str); 25] = [
    ("I", "inflation"),
    ("P", "prune"),
    ("R", "recover"),
    ("S", "select"),
    ("V", "log"),
    ("aa", "name-suffix"),
    ("abc-tf", "abc-tf"),
    ("annot", "log"),
    ("c", "loop-factor"),
    ("discard-loops", "discard-loops"),
    ("o", "out"),
    ("odir", "name-folder"),
    ("overlap", "overlap"),
    ("pct", "pct"),
    ("pi", "pi"),
    ("q", "log"),
    ("scheme", "scheme"),
    ("show-log", "log"),
    ("t", "threads"),
    ("te", "threads"),
    ("tf", "tf"),
    ("use-tab", "use-tab"),
    ("v", "log"),
    ("warn-factor", "log"),
    ("warn-pct", "log"),
];

/// The arguments of `hsc`, with the options of `mcl` respelled. If the program was started under
/// the name `mcl`, they become those of `hsc cluster`.
pub(crate) fn respell_mcl_options(arguments: impl Iterator<Item = OsString>) -> Vec<OsString> {
    let mut arguments: Vec<_> = arguments.collect();
    let is_word = |it: &OsString| it.to_str().is_some_and(|it| it.starts_with(char::is_alphabetic));
    if arguments
        .first()
        .is_some_and(|program| Path::new(program).file_stem() == Some("mcl".as_ref()))
    {
        let as_mcl = format!("--as-mcl={}", as_recorded(&arguments[1..]));
        let start = ["hsc", "cluster", &as_mcl].map(OsString::from);
        return start.into_iter().chain(respelled(arguments.split_off(1))).collect();
    }
    let command = arguments.iter().skip(1).position(is_word).map(|at| at + 1);
    if let Some(command) = command.filter(|&at| arguments[at] == "cluster") {
        let options = respelled(arguments.split_off(command + 1));
        arguments.extend(options);
    }
    arguments
}

/// The arguments as `mcl` records them in its output: all but the first in quotes.
fn as_recorded(arguments: &[OsString]) -> String {
    let mut words = arguments.iter().map(|it| it.to_string_lossy().replace(['\n', '\r'], " "));
    let Some(graph) = words.next() else { return String::new() };
    format!("{graph} {}", Vec::from_iter(words.map(|word| format!("\"{word}\""))).join(" "))
}

fn respelled(arguments: Vec<OsString>) -> Vec<OsString> {
    let mut done: Vec<OsString> = Vec::new();
    let mut arguments = arguments.into_iter().peekable();
    while let Some(argument) = arguments.next() {
        let text = argument.to_str().unwrap_or_default();
        let (name, attached) = match (text.strip_prefix("--"), text.strip_prefix('-')) {
            (Some(""), _) => return done.into_iter().chain([argument]).chain(arguments).collect(),
            (Some(long), _) => long.split_once('=').map_or((long, None), |it| (it.0, Some(it.1))),
            (None, name) => (name.unwrap_or_default(), None),
        };
        let Some(&(_, ours)) =
            VALUED.iter().find(|it| it.0 == name || (it.1 == name && text.starts_with("--")))
        else {
            // With two dashes, an unknown option is named in full. `-ofile` is `-o file`.
            let is_long = name.len() > 1
                && !text.starts_with("--")
                && !name.starts_with(['o', 'v', 'q'])
                && name.bytes().all(|it| it.is_ascii_lowercase() || it == b'-');
            done.push(if is_long { format!("-{text}").into() } else { argument });
            continue;
        };
        let is_answer = |it: &OsString| {
            ["y", "n", "yes", "no", "1", "0"].iter().any(|word| it.eq_ignore_ascii_case(word))
        };
        let value = match (attached, name) {
            (Some(value), _) => Some(value.into()),
            (None, "discard-loops" | "show-log") => {
                arguments.next_if(is_answer).or(Some("y".into()))
            }
            (None, _) => arguments.next(),
        };
        let mut option = OsString::from(format!("--{ours}"));
        if let Some(value) = value {
            option.push("=");
            // To mcl, no threads means only the main one.
            option.push(if matches!(name, "t" | "te") && value == "0" {
                "1".into()
            } else {
                value
            });
        }
        let is_inflation = |it: &OsString| {
            it.to_str().is_some_and(|it| it.parse::<f64>().is_ok()) && !Path::new(it).exists()
        };
        while let Some(further) = arguments.next_if(|it| ours == "inflation" && is_inflation(it)) {
            option.extend([",".into(), further]);
        }
        if ours == "scheme" {
            // As in mcl, a scheme replaces the settings before it.
            let settings = ["--prune=", "--select=", "--recover=", "--pct="];
            done.retain(|it| {
                !settings.iter().any(|name| it.as_encoded_bytes().starts_with(name.as_bytes()))
            });
        }
        done.push(option);
    }
    done
}
