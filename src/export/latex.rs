//! Model text as LaTeX, in the papers' notation. It needs only `amsmath`, `amssymb` and `longtable`.

use std::collections::HashSet;

use super::notation::{Math, Notation, Piece, sign, subscripted};

const GREEK: &str = "α alpha β beta γ gamma δ delta ε varepsilon ζ zeta η eta θ theta ι iota κ kappa λ lambda μ mu ν nu ξ xi \
    π pi ρ rho σ sigma τ tau υ upsilon φ varphi χ chi ψ psi ω omega Γ Gamma Δ Delta Θ Theta Λ Lambda Ξ Xi Π Pi Σ Sigma Φ Phi \
    Ψ Psi Ω Omega ⟨ langle ⟩ rangle ⇒ Rightarrow → to ⊗ otimes ≈ approx ∼ sim ≡ equiv ≤ le ≥ ge ≠ ne … ldots";

/// Any text, such that it stays text.
pub fn text(text: &str) -> String {
    let letter = |letter: char| match letter {
        '#' | '$' | '%' | '&' | '_' | '{' | '}' => format!("\\{letter}"),
        '\\' => "\\textbackslash{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '~' => "\\ensuremath{\\sim}".into(),
        '<' | '>' | '|' => format!("\\ensuremath{{{letter}}}"),
        '[' | ']' | '*' | '`' => format!("{{{letter}}}"),
        '"' => "''".into(),
        ' '..='~' => letter.to_string(),
        'À'..='ÿ' if !"ÐÞðþ×÷".contains(letter) => letter.to_string(),
        _ if letter.is_whitespace() => " ".into(),
        _ => {
            let mut table = GREEK.split_whitespace().skip_while(|entry| !entry.starts_with(letter));
            table.nth(1).map_or_else(
                || format!("{{[U+{:04X}]}}", u32::from(letter)),
                |command| format!("\\ensuremath{{\\{command}}}"),
            )
        }
    };
    text.chars().map(letter).collect()
}

/// Model text as inline mathematics. After a word in `callable`, `<` opens arguments.
pub fn mathematics(source: &str, callable: &HashSet<&str>) -> String {
    inline(&Notation::new(callable.iter().copied(), true).math(source))
}

pub(crate) fn inline(math: &Math) -> String {
    match pieces(&math.0).trim() {
        "" => String::new(),
        latex => format!("${latex}$"),
    }
}

fn pieces(pieces: &[Piece]) -> String {
    let written = |piece: &Piece| match piece {
        Piece::Name(name) => match subscripted(name) {
            Some((letter, "")) => format!("{} ", text(letter)),
            Some((letter, digits)) => format!("{}_{{{digits}}} ", text(letter)),
            None => format!("\\textit{{{}}} ", text(name)),
        },
        Piece::Keyword(word) => {
            format!("\\allowbreak\\mathinner{{\\textbf{{{}}}\\,}} ", text(word))
        }
        Piece::Number(digits) => format!("{digits} "),
        Piece::Verbatim(quoted) => format!("\\texttt{{{}}} ", text(quoted)),
        Piece::Sign(key) => format!("{} ", sign(key).latex),
        Piece::Doubted(key) => format!("\\mathrel{{\\overset{{?}}{{{}}}}} ", sign(key).latex),
        Piece::Barred(subject) => format!("\\overline{{{}}}", self::pieces(subject).trim()),
    };
    pieces.iter().map(written).collect()
}
