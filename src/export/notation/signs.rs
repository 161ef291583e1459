//! How each sign is set.

pub(crate) struct Sign {
    pub latex: &'static str,
    /// With the spaces around it.
    pub unicode: &'static str,
}

/// By the language's spelling; a sign that the language lacks goes by its own character.
const SIGNS: &[(&str, &str, &str)] = &[
    ("new", r"\nu", "ν"),
    ("tau", r"\tau", "τ"),
    ("not", r"\neg", "¬"),
    ("and", r"\wedge", " ∧ "),
    ("or", r"\vee", " ∨ "),
    ("subset", r"\subseteq", " ⊆ "),
    ("(|", r"(\!|", "(|"),
    ("|)", r"|\!)", "|)"),
    ("|", r"\mid", " | "),
    ("[]", r"\mathrel{[\,]}", " [] "),
    ("<->", r"\mathrel{\dot{\leftrightarrow}}", " ↔ "),
    ("-<", r"\mathrel{\dot{\prec}}", " ≺ "),
    (">-", r"\mathrel{\dot{\succ}}", " ≻ "),
    ("~", r"\mathrel{\dot{\sim}}", " ⩪ "),
    ("≁̇", r"\mathrel{\dot{\nsim}}", " ≁̇ "),
    ("~=", r"\sim", " ∼ "),
    ("≁", r"\nsim", " ≁ "),
    ("~~", r"\approx", " ≈ "),
    ("≉", r"\not\approx", " ≉ "),
    ("==", r"\equiv", " ≡ "),
    ("≢", r"\not\equiv", " ≢ "),
    ("=", "=", " = "),
    ("!=", r"\ne", " ≠ "),
    ("<", "<", " < "),
    ("≮", r"\nless", " ≮ "),
    (">", ">", " > "),
    ("≯", r"\ngtr", " ≯ "),
    ("<=", r"\le", " ≤ "),
    ("≰", r"\nleq", " ≰ "),
    (">=", r"\ge", " ≥ "),
    ("≱", r"\ngeq", " ≱ "),
    ("->", r"\to", " → "),
    ("=>", r"\Rightarrow", " ⇒ "),
    ("⇐", r"\Leftarrow", " ⇐ "),
    ("⟨", r"\langle", "⟨"),
    ("⟩", r"\rangle", "⟩"),
    ("⊢", r"\vdash", " ⊢ "),
    ("⊗", r"\otimes", " ⊗ "),
    ("∈", r"\in", " ∈ "),
    ("ℛ", r"\mathrel{\mathcal{R}}", " ℛ "),
    ("…", r"\ldots", "…"),
    ("\\", r"\lambda", "λ"),
    ("{", r"\{", "{"),
    ("}", r"\}", "}"),
    ("+", "+", " + "),
    ("-", "-", " − "),
    ("−", "{-}", "−"),
    ("%", r"\bmod", " mod "),
    ("*", r"\cdot", " · "),
    ("!", "{!}", "!"),
    (":", ":", " : "),
    (";", r";\allowbreak", "; "),
    ("..", r"\mathbin{..}", ".."),
    (".", r".\allowbreak", ".\u{200b}"),
    (",", r",\allowbreak", ", "),
    (" ", r"\,", "\u{2009}"),
    ("  ", r"\quad", "\u{2003}"),
];

const NEGATIONS: [(&str, &str); 10] = [
    ("~", "≁̇"),
    ("~=", "≁"),
    ("~~", "≉"),
    ("==", "≢"),
    ("=", "!="),
    ("!=", "="),
    ("<", "≮"),
    (">", "≯"),
    ("<=", "≰"),
    (">=", "≱"),
];

/// A sign that is not listed is a bracket or the like, and stands for itself.
pub(crate) fn sign(key: &'static str) -> Sign {
    let (_, latex, unicode) = SIGNS.iter().find(|it| it.0 == key).unwrap_or(&("", "", ""));
    if latex.is_empty() { Sign { latex: key, unicode: key } } else { Sign { latex, unicode } }
}

pub(super) fn is_listed(key: &str) -> bool {
    SIGNS.iter().any(|it| it.0 == key)
}

pub(super) fn negation(key: &str) -> Option<&'static str> {
    NEGATIONS.iter().find(|it| it.0 == key).map(|it| it.1)
}
