//! Files as people save them.

use des_io::Format;

use crate::files::*;
use crate::{faudes, fsm, ides_and_nadzoru, tct};

/// A sample of each text format, with an accent in a name.
pub(crate) fn samples() -> Vec<(&'static str, String)> {
    let toml = fixture("car-park.toml").replace("bays", "baies_é");
    let json = String::from_utf8(rendered(&model("m.toml", &toml), Format::Json)).unwrap();
    vec![
        ("toml", toml),
        ("json", json),
        ("gen", faudes::TOKENS.replace("busy", "occupé")),
        ("gen", faudes::XML.replace("busy", "occupé")),
        ("gen", faudes::LEGACY.replace("old", "âgé")),
        ("ads", tct::ADS.replace("M1", "Mé")),
        ("fsm", fsm::FSM.replace("busy", "occupé")),
        ("xmd", ides_and_nadzoru::IDES.replace("busy", "occupé")),
        ("nza", ides_and_nadzoru::NADZORU_1.replace("busy", "occupé")),
    ]
}

#[test]
fn every_way_of_saving_gives_the_same_model() {
    for (extension, text) in samples() {
        let name = format!("m.{extension}");
        let expected = description(&model(&name, &text));
        let utf16 =
            |text: &str, order: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(order).collect();
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 11] = [
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(&text, u16::to_le_bytes),
            utf16(&text, u16::to_be_bytes),
            text.chars().map(|it| it as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \t\n").into(),
            text.trim_end().into(),
            format!("\n\n{text}\n\u{1a}").into(),
        ];
        for (at, variant) in variants.iter().enumerate() {
            for name in [&name, &format!("m.{}", extension.to_uppercase()), "m.txt"] {
                assert_eq!(description(&model(name, variant)), expected, "{name}, variant {at}");
            }
        }
    }
}

#[test]
fn a_declared_encoding_counts() {
    let text =
        b"<?xml version='1.0' encoding='ISO-8859-2'?><Generator><T> \xb3 a \xb3 </T></Generator>";
    assert_eq!(outline_of("m.gen", text), "ł; a; ł a ł");
}

#[test]
fn what_is_no_text_is_refused() {
    assert_error(&load("m.toml", b"name = 1\n\n\0\0\0\0").unwrap_err(), Some(3), "zero byte");
    assert_error(&load("m.toml", b"\xff\xfea").unwrap_err(), None, "not valid UTF-16LE");
    assert_error(&load("m.txt", "Dear reader").unwrap_err(), None, "cannot tell the format");
    for format in Format::ALL {
        assert!(load(&format!("m.{format}"), [0xc1; 9]).is_err());
    }
}

#[test]
fn a_guess_is_reported_and_spares_what_is_utf8() {
    let loaded = load("m.fsm", b"1\n\xc3\xa9 0 1\na \xe9").unwrap();
    assert_eq!(outline(loaded.model(), &loaded.model().components()[0]), ">é; a!; é a é");
    assert!(loaded.notes()[0].message().contains("windows-1252"));
}
