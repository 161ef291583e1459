//! Files as other tools and editors write them, and files that are refused.

use super::Files;
use crate::support::command;

const PLAIN: &str = "des (0,2,2)\n(0,\"é(1, 2)\",1)\n(1,\"b\",0)\n";

#[test]
fn encodings_and_layouts_change_nothing() {
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 8] = [
        format!("\u{feff}{PLAIN}").into(),
        PLAIN.replace('\n', "\r\n").into(),
        PLAIN.replace('\n', "\r").into(),
        wide(&format!("\u{feff}{PLAIN}"), u16::to_le_bytes),
        wide(PLAIN, u16::to_be_bytes),
        "\n des ( 0 , 2 , 2 ) \n\n\t(1, b, 0)\n(0 , é(1, 2) , 1)".into(),
        "des (0,3,2)\n(0,\"é(1, 2)\",1)\n(1,b,0)\n(1,b,0)\n".into(),
        "des (7,2,9000000000)\n(7,\"é(1, 2)\",8999999999)\n(8999999999,b,7)\n".into(),
    ];
    for variant in variants {
        let compared = Files::new(PLAIN, &variant).compare("strong", &[]);
        assert_eq!((compared.status, compared.stderr.as_str()), (0, ""), "{variant:?}");
    }
    let legacy: Vec<u8> = PLAIN.chars().map(|letter| letter as u8).collect();
    let compared = Files::new(PLAIN, legacy).compare("strong", &[]);
    assert!(compared.status == 0 && compared.stderr.contains("r.aut:2: "), "{compared:?}");
}

#[test]
fn a_refusal_names_the_file_and_the_cause() {
    for (text, status, words) in [
        ("des (0,2,3)\n(0,\"flip\",1 1/3 2)\n(1,\"win\",0)\n", 2, ["r.aut:2:1", "probabilistic"]),
        ("des (0 1/2 1,0,2)\n", 2, ["r.aut:1:1", "probabilistic"]),
        ("des (0,1,2)\r\n\r\n(0,\"a/b\",x)\r\n", 2, ["r.aut:3:1", "expected"]),
        ("des (0,1,2)\n(0,a,1)\n(1,a,0)\n", 2, ["r.aut:1:1", "the file has 2"]),
        ("des (0,100000001,2)\n", 2, ["r.aut:1:1", "at most 100,000,000 transitions"]),
        ("des (0,100000000,2)\n", 3, ["r.aut has 100,000,000 transitions", "--memory-limit"]),
    ] {
        let files = Files::new(PLAIN, text);
        for command in [&["compare-aut", "l.aut", "r.aut"][..], &["minimise", "r.aut"]] {
            let refused = files.run(&[command, &["--memory-limit", "1000"]].concat());
            let printed = refused.stdout + &refused.stderr;
            assert_eq!(refused.status, status, "{printed}");
            assert!(words.iter().all(|word| printed.contains(word)), "{printed}");
        }
        assert!(!files.path().join("out").exists());
    }
}

#[test]
fn a_file_may_be_standard_input() {
    let files = Files::new(PLAIN, "");
    let input = std::fs::File::open(files.path().join("l.aut")).unwrap();
    let compared = command(files.path()).args(["compare-aut", "-", "l.aut"]).stdin(input).output();
    assert!(compared.unwrap().status.success());
    assert!(files.certificate("main").source.contains("\"file\":\"stdin\""));
}
