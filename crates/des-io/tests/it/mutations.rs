//! Damaged files give a model or an error, and never a panic.

use des_io::Format;
use fastrand::Rng;

use crate::files::*;
use crate::{encodings, result_file, tct};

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

#[test]
fn no_reader_panics() {
    let mut samples: Vec<_> = encodings::samples()
        .into_iter()
        .map(|(format, text)| (format, text.into_bytes()))
        .collect();
    samples.extend([1, 2].map(|version| ("des", tct::classic(version, 0, &[-1]))));
    samples.push(("des", rendered(&model("m.ads", tct::ADS), Format::Des)));
    let (folder, random) = (tempfile::tempdir().unwrap(), &mut Rng::with_seed(1));
    for (extension, sample) in samples {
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
