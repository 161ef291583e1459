//! Turns the bytes of a file into text, whatever editor wrote them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The text, in which every line ends in `\n`.
pub fn decode(bytes: &[u8]) -> String {
    // `decode` lets a byte order mark overrule the guess, and removes it.
    normalise(&guess_encoding(bytes).decode(bytes).0)
}

/// A model is mostly ASCII, so in UTF-16 every other byte is zero; no other encoding has zeros.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |parity| bytes.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    if 8 * even.max(odd) > bytes.len() {
        if even > odd { UTF_16BE } else { UTF_16LE }
    } else if std::str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

/// Makes every line end in `\n`, and spells out the ligatures of text pasted from a PDF.
pub fn normalise(text: &str) -> String {
    let mut clean = String::with_capacity(text.len());
    for character in text.replace("\r\n", "\n").chars() {
        match character {
            '\r' | '\u{85}' | '\u{2028}' | '\u{2029}' => clean.push('\n'),
            'ﬀ' => clean.push_str("ff"),
            'ﬁ' => clean.push_str("fi"),
            'ﬂ' => clean.push_str("fl"),
            'ﬃ' => clean.push_str("ffi"),
            'ﬄ' => clean.push_str("ffl"),
            _ => clean.push(character),
        }
    }
    clean
}
