//! What is defined by recursion on terms: being in normal form, and the names in a term.

use super::Signature;
use super::signature::{Shape, label};
use super::text::{self, and, apply, is, ite, not, numbered, or};

impl Signature<'_> {
    /// `ite` over the constructors of `x`, with `case` of its subterms; `leaf` for names and numbers.
    fn by_cases(&self, leaf: &str, case: impl Fn(Vec<String>) -> String) -> String {
        self.shapes().iter().fold(leaf.to_owned(), |otherwise, shape| {
            let parts = shape.selectors.iter().map(|selector| format!("({selector} x)"));
            ite(&is(&shape.constructor, "x"), &case(parts.collect()), &otherwise)
        })
    }

    /// Defines `(normal x)` by recursion. Add it before the first `push`.
    pub fn normal_definition(&self) -> String {
        let at_root = self.evaluated.in_order().into_iter().map(|symbol| {
            let (test, parts) = self.take_apart(symbol, "x");
            text::implies(&test, &self.is_normal_at_root(symbol, &parts))
        });
        let indices =
            self.shapes().into_iter().filter_map(|Shape { constructor, members, .. }| {
                let last = members? - 1;
                Some(format!("(=> {} (<= 0 ({constructor}.op x) {last}))", is(&constructor, "x")))
            });
        let inside =
            self.by_cases(text::TRUE, |parts| and(parts.iter().map(|x| format!("(normal {x})"))));
        let body = and(at_root.chain(indices).chain([inside]));
        format!("(define-fun-rec normal ((x Term)) Bool {body})\n")
    }

    /// Defines by recursion `(occ i x)`, that `(nm i)` is in `x`, and `(sub x y)`, that the names of
    /// `x` are in `y`. Z3 finds models with these. Add them before the first `push`.
    pub fn name_definitions(&self) -> String {
        let occ =
            self.by_cases("(= x (nm i))", |parts| or(parts.iter().map(|x| format!("(occ i {x})"))));
        let sub = self.by_cases("(=> ((_ is nm) x) (occ (nm.id x) y))", |parts| {
            and(parts.iter().map(|x| format!("(sub {x} y)")))
        });
        format!(
            "(define-fun-rec occ ((i Int) (x Term)) Bool {occ})\n\
             (define-fun-rec sub ((x Term) (y Term)) Bool {sub})\n"
        )
    }

    /// `occ` and `sub` as uninterpreted functions, in place of `name_definitions`.
    pub const NAME_DECLARATIONS: &'static str =
        "(declare-fun occ (Int Term) Bool)\n(declare-fun sub (Term Term) Bool)\n";

    /// Triggered axioms for `NAME_DECLARATIONS`. They serve proofs, but rule out an answer `sat`.
    pub fn name_axioms(&self) -> String {
        let axiom = |binders: &str, term: &str, relation: &str, meaning: &str| {
            format!(
                "(assert (forall ((i Int) {binders}) \
                 (! ({relation} (occ i {term}) {meaning}) :pattern ((occ i {term})))))\n"
            )
        };
        let in_any = |parts: &[String]| or(parts.iter().map(|x| format!("(occ i {x})")));
        let mut script = axiom("(n Int)", "(nm n)", "=", "(= i n)");
        script += &axiom("(x Term)", "x", "=>", &not(&is("num", "x")));
        for Shape { constructor, selectors, members } in self.shapes() {
            let parts = numbered("x", selectors.len());
            let binders = members.map_or("", |_| "(n Int) ").to_owned() + &text::binders(&parts);
            let fields = members.map(|_| "n").into_iter().chain(parts.iter().map(String::as_str));
            let term = apply(&constructor, &fields.collect::<Vec<_>>());
            script += &axiom(&binders, &term, "=", &in_any(&parts));
        }
        // No rewrite rule has a name in it, so evaluation adds none.
        for symbol in self.inexact_symbols() {
            let parts = numbered("x", self.arity(symbol));
            let call = apply(&label("again", symbol), &parts);
            script += &axiom(&text::binders(&parts), &call, "=>", &in_any(&parts));
        }
        script + SUBSET_AXIOMS
    }
}

const SUBSET_AXIOMS: &str = "\
(declare-fun missing (Term Term) Int)
(assert (forall ((i Int) (x Term) (y Term)) \
(! (=> (and (sub x y) (occ i x)) (occ i y)) :pattern ((sub x y) (occ i x)))))
(assert (forall ((x Term) (y Term)) \
(! (or (sub x y) (and (occ (missing x y) x) (not (occ (missing x y) y)))) :pattern ((sub x y)))))
";
