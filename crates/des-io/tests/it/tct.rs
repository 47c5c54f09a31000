//! The formats of TCT and PiTCT.

use des_io::{Format, Reader};
use des_testkit::families;

use crate::files::*;

pub(crate) const ADS: &str = "# a comment\nM1\n\nState size (State set will be (0,1....,size-1)):\n3 # three\n\n\
    Marker states:\n0\n2\n\nVocal states:\n1 10\n\nTransitions:\n1 0 2\n\n0  11  1\n1 10 0\n";
const OUTLINE: &str = ">*0 1 *2; 0 10 11!; 0 11 1, 1 0 2, 1 10 0";

/// The automaton of [`ADS`] as TCT saves it, with a wrong block length and stale padding.
pub(crate) fn classic(version: u8, initial: i64, vocal: &[i64]) -> Vec<u8> {
    let words = |words: &[i64]| -> Vec<u8> {
        words
            .iter()
            .flat_map(|it| it.to_le_bytes().into_iter().take(4 * usize::from(version)))
            .collect()
    };
    let record = |event: u16, target: u32| match version {
        1 => (u32::from(event) << 22 | target).to_le_bytes().to_vec(),
        _ => [&words(&[target.into()])[..], &event.to_le_bytes(), b"litter"].concat(),
    };
    [
        &b"TCT DES file. Version 1.0\x1aZ8^0L;"[..],
        &[b'0' + version, 0x55, 0xaa, 0, 0xff],
        &[7, 0, 0, 0, 2, 0, 0, 0, 9, 9],
        &[0, 0, 0, 0, 1, 0, 0, 0],
        &words(&[3, initial, 0, 2, -1, 0]),
        &[1, 0],
        &record(11, 1),
        &words(&[1]),
        &[2, 0],
        &record(0, 2),
        &record(10, 0),
        &words(&[-1]),
        &words(vocal),
    ]
    .concat()
}

#[test]
fn every_layout_gives_the_same_automaton() {
    let terse = "State Size\n3\nMarker States:\n0 2\nTransitions:\n0 11 1 1 0 2 1 10 0";
    let pitct = rendered(&model("m.ads", ADS), Format::Des);
    assert!(pitct.starts_with(b"\x85\xa4name"));
    for (name, content) in [
        ("m.ads", ADS.into()),
        ("m.ADS", terse.into()),
        ("m.des", classic(1, 0, &[-1])),
        ("m.DES", classic(2, 0, &[-1])),
        ("m.des", pitct),
    ] {
        assert_eq!(outline_of(name, &content), OUTLINE);
        assert_eq!(outline_of("no-extension", &content), OUTLINE);
    }
    assert_eq!(
        outline_of("m.ads", "State size:\n2\nMarker states:\n*\nTransitions:"),
        ">*0 *1; ; "
    );
    assert_eq!(outline_of("m.ads", "State size:\n0\nMarker states:\nTransitions:"), "; ; ");
}

#[test]
fn wrong_files_are_refused() {
    for (from, to, line, words) in [
        ("1 10 0", "1 10 3", 18, "no state 3"),
        ("1 10 0", "1 10", 18, "needs a source, an event and a target"),
        ("1 10 0", "1 x 0", 18, "expected a number"),
        ("3 #", "99999999999 #", 5, "too many"),
        ("3 #", "#", 7, "number of states is missing"),
        ("Vocal", "Marker", 11, "repeated or out of order"),
        ("1 10\n", "1\n", 14, "lacks its output"),
    ] {
        assert_refused("m.ads", &ADS.replacen(from, to, 1), line, words);
    }
    assert_error(&load("m.des", classic(2, -1, &[-1])).unwrap_err(), None, "control data");
    assert_error(&load("m.des", classic(1, 0, &[1, 10, -1])).unwrap_err(), None, "vocal states");
    assert_error(
        &load("m.des", b"\x81\xa6states\xdf\xff\xff\xff\xff").unwrap_err(),
        None,
        "too many",
    );
    assert_error(&load("m.des", ADS).unwrap_err(), None, "neither");
}

#[test]
fn numbers_that_fit_are_kept_and_others_go_through_the_table() {
    let output = des_io::render(&families::agv(1), Format::Ads, "").unwrap();
    assert!(
        str::from_utf8(output.files().next().unwrap().1)
            .unwrap()
            .contains("0 11 1\n1 10 2\n2 13 3\n3 12 0\n")
    );
    assert_eq!(output.notes(), []);

    let folder = tempfile::tempdir().unwrap();
    let lone = folder.path().join("lone.ads");
    des_io::write(&model("m.fsm", "1\ns 1 3\ngo s c\n2 s c\n0 s uc"), Format::Ads, &lone).unwrap();
    let back = des_io::read(&lone).unwrap().into_model();
    assert_eq!(outline(&back, &back.components()[0]), ">*0; 0 2! go!; 0 0 0, 0 2 0, 0 go 0");
    let by_number = put(folder.path(), "spec.ads", ADS);
    assert!(
        Reader::new()
            .read_automata(&[lone], &[by_number])
            .unwrap_err()
            .message()
            .contains("only some")
    );
}

#[test]
fn a_folder_has_each_file_under_the_name_that_pitct_opens_too() {
    let (folder, model) =
        (tempfile::tempdir().unwrap(), model("m.toml", fixture("two-machines.toml")));
    des_io::write(&model, des_io::Format::Des, folder.path()).unwrap();
    let [lower, upper] =
        ["plants/M1.des", "plants/M1.DES"].map(|it| std::fs::read(folder.path().join(it)));
    assert_eq!(lower.unwrap(), upper.unwrap());
    let loaded = des_io::read(folder.path()).unwrap();
    assert_eq!(loaded.model().components().len(), 3);
    assert!(loaded.is_from_tct());
}
