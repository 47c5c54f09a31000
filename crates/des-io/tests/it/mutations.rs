//! Damaged files give a model or an error, and never a panic.

use des_io::Format;
use fastrand::Rng;

use crate::files::*;
use crate::{encodings, result_file, supremica, tct};

fn mutated(sample: &[u8], random: &mut Rng) -> Vec<u8> {
    const PIECES: [&str; 16] = [
        "\"",
        "'",
        "<",
        ">",
        "[",
        "]",
        "{",
        "(",
        "\n",
        "-",
        "0",
        "#",
        ".",
        "é",
        "\\",
        "99999999999999999999",
    ];
    let mut bytes = sample.to_vec();
    for _ in 0..random.usize(1..=3) {
        let start = random.usize(0..=bytes.len());
        let span = start..bytes.len().min(start + random.usize(0..12));
        let other = random.usize(0..sample.len());
        match random.u8(0..9) {
            0 => bytes.truncate(start),
            1 | 2 => _ = bytes.drain(span),
            3 | 4 => _ = bytes.splice(start..start, PIECES[random.usize(0..PIECES.len())].bytes()),
            5 | 6 => {
                _ = bytes.splice(span, sample[other..].iter().copied().take(random.usize(0..30)))
            }
            _ => bytes.iter_mut().skip(start).take(1).for_each(|byte| *byte = random.u8(..)),
        }
    }
    bytes
}

/// Reads copies of `text` with whole words damaged. Each must give a model or an error with a place, and never panic.
pub(crate) fn survives_mutation(name: &str, text: &str, beside: &[(&str, &str)]) {
    let folder = tempfile::tempdir().unwrap();
    beside.iter().for_each(|(name, text)| _ = put(folder.path(), name, text));
    let words: Vec<_> = text.split_inclusive([' ', '\n', '"', '>', ';', '(', ')']).collect();
    let extremes = ["2147483647", "-2147483648", "99999999999", "0", "é", "$", ".", "&"];
    let mut outcomes = [0, 0];
    for seed in 0..800 {
        let (mut random, mut mutant) = (Rng::with_seed(seed), words.clone());
        for _ in 0..random.usize(1..=2) {
            let [at, other] = [(); 2].map(|()| random.usize(0..mutant.len()));
            match random.u32(0..7) {
                0 => mutant[at] = "",
                1 => mutant.swap(at, other),
                2 => mutant.truncate(at + 1),
                3 => mutant.insert(at, extremes[random.usize(0..extremes.len())]),
                // A word with the same ending more often keeps the syntax whole.
                _ => {
                    let end = mutant[at].chars().last();
                    let mut alike = words.iter().cycle().skip(other).take(words.len());
                    mutant[at] = alike.find(|it| it.chars().last() == end).unwrap_or(&"");
                }
            }
        }
        let outcome = des_io::read(&put(folder.path(), name, mutant.concat()));
        outcomes[usize::from(outcome.is_ok())] += 1;
        assert!(outcome.err().is_none_or(|error| error.place().is_some()), "seed {seed}");
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

/// A file of each format that is read, with its extension.
fn samples() -> Vec<(&'static str, Vec<u8>)> {
    let mut samples: Vec<_> = encodings::samples()
        .into_iter()
        .map(|(format, text)| (format, text.into_bytes()))
        .collect();
    samples.extend([1, 2].map(|version| ("des", tct::classic(version, 0, &[-1]))));
    samples.push(("des", rendered(&model("m.ads", tct::ADS), Format::Des)));
    samples.push(("cif", fixture("pump-station.cif").into()));
    samples.push(("wmod", rendered(&model("m.toml", fixture("car-park.toml")), Format::Wmod)));
    samples.push(("xml", supremica::older_xml::FILE.into()));
    samples
}

#[test]
fn no_reader_panics() {
    let (folder, random) = (tempfile::tempdir().unwrap(), &mut Rng::with_seed(1));
    for (extension, sample) in samples() {
        let mut refused = 0;
        for _ in 0..1_000 {
            let path = put(folder.path(), &format!("m.{extension}"), mutated(&sample, random));
            let outcome = des_io::read(&path);
            std::fs::remove_file(path).unwrap();
            match outcome {
                Ok(loaded) => _ = rendered(loaded.model(), Format::Toml),
                Err(error) => {
                    assert!(error.place().is_some(), "{error}");
                    refused += 1;
                }
            }
        }
        assert!((200..1_000).contains(&refused), "{extension}: {refused}");
    }
}

/// A piece that is repeated makes a long line, a long list or deep nesting. A reader whose time
/// grew with the square of those would take hours here, and one that recursed would overflow.
#[test]
fn a_piece_may_be_repeated_at_any_length() {
    let random = &mut Rng::with_seed(3);
    for (extension, sample) in samples() {
        for _ in 0..25 {
            let start = random.usize(0..sample.len());
            let end = sample.len().min(start + (1 << random.u32(0..8)));
            let piece = sample[start..end].repeat(200_000 / (end - start));
            let file = [&sample[..start], &piece, &sample[end..]].concat();
            if let Err(error) = load(&format!("m.{extension}"), file) {
                assert!(error.iter().all(|it| it.place().is_some()), "{error}");
            }
        }
    }
}

#[test]
fn the_result_reader_does_not_panic() {
    let (model, random) = (model("m.toml", fixture("car-park.toml")), &mut Rng::with_seed(2));
    let sample = result_file::written(&model, &result_file::full_solution(&model));
    for error in
        (0..2_000).filter_map(|_| result_file::read(&model, mutated(&sample, random)).err())
    {
        assert!(error.place().is_some(), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let whole = [
        ("m.gen", crate::faudes::TOKENS.trim_end().into()),
        ("m.gen", crate::faudes::XML.trim_end().into()),
        ("m.gen", crate::faudes::LEGACY.into()),
        ("m.des", tct::classic(2, 0, &[-1])),
        ("m.des", rendered(&model("m.ads", tct::ADS), Format::Des)),
    ];
    for (name, bytes) in whole {
        assert!((0..bytes.len()).all(|length| load(name, &bytes[..length]).is_err()));
    }
}
