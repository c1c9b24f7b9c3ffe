//! Files as people save them, in each language.

use crate::{scratch_file, solve};

const SAMPLES: [(&str, &str); 3] = [
    ("smt2", "; café\n(declare-const p Bool)\n(assert (and p (not p))) ; note\n(check-sat)\n"),
    ("p", "% café\nfof(fact, axiom, p). % note\nfof(goal, conjecture, p).\n"),
    ("nun", "# café\nval p : prop. # note\ngoal p && ~ p.\n"),
];

#[test]
fn every_way_of_saving_gives_the_same_answer() {
    for (extension, text) in SAMPLES {
        let answer =
            |extension: &str, bytes: Vec<u8>| solve(&[&scratch_file(&format!("saved.{extension}"), bytes)], "").out;
        let clean = answer(extension, text.into());
        assert!(clean == "unsat\n" || clean.starts_with("% SZS status Theorem"), "{clean}");
        let marked = format!("\u{feff}{text}");
        for bytes in [
            marked.clone().into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.chars().map(|latin_1| latin_1 as u8).collect(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            text.trim_end().into(),
        ] {
            assert_eq!(answer(extension, bytes), clean);
        }
        assert_eq!(answer(&extension.to_uppercase(), text.into()), clean);
    }
}

#[test]
fn a_binary_file_is_named_as_such() {
    let output = solve(&[], b"PK\x03\x04\x14\0\0\0");
    assert!(output.out.contains("this is not a text file") && output.status == Some(1), "{output:?}");
}
