//! A symbolic relation: pairs with variables, each under its constraint.

use itertools::Itertools;

use super::{MAX_LINE_PIECES, MAX_LINES, Writer, tidy};
use crate::export::notation::{Math, Piece};
use crate::kernel::pool::Decoded;
use crate::kernel::symbolic::{Constraint, Evidence};
use crate::model::{Agent, Hint, Name, Word};
use crate::semantics::psi::space::is_restricted;

impl Writer<'_> {
    pub(super) fn symbolic(&mut self, evidence: &Evidence) -> Option<()> {
        let triples = Some(&evidence.triples).filter(|triples| triples.len() <= MAX_LINES)?;
        let pool = evidence.pool.decode(self.context.model).ok()?;
        let count = triples.iter().map(|triple| triple.scope[0]).max()?;
        let variables = (0..count).map(|index| {
            self.namer.suggest(Name::Spare(index), Word::new(&format!("x{}", index + 1)));
            self.namer.name(Name::Spare(index))
        });
        let variables = variables.collect_vec();
        let mut constraints = Vec::new();
        for node in &evidence.constraints {
            let math =
                self.constraint(&without_implied(node, evidence, &pool), &pool, &constraints)?;
            constraints.push(Some(math).filter(|it| it.0.0.len() <= MAX_LINE_PIECES)?);
        }
        let mut lines = Vec::new();
        for triple in triples {
            let mut line = self.pair(&side(&pool, &triple.left)?, &side(&pool, &triple.right)?);
            if let Some(index) = triple.constraint {
                line = line + Math::keyword("if") + constraints.get(index as usize)?.0.clone();
            }
            lines.push((line, String::new()));
        }
        let mut sentence = "The relation holds these pairs".to_owned();
        if !variables.is_empty() {
            sentence += &format!(", for all values of {}", variables.iter().join(", "));
        }
        if !self.context.model.instance.has_only_unit() {
            sentence += ", in every environment";
        }
        if evidence.constraints.iter().any(|node| matches!(node, Constraint::Entails(..))) {
            sentence += ". Ψ0, Ψ1 and so on are the environments of earlier steps";
        }
        self.say(sentence + ".", lines);
        Some(())
    }

    /// A constraint, and whether it needs brackets inside another.
    fn constraint(
        &mut self,
        node: &Constraint,
        pool: &Decoded,
        earlier: &[(Math, bool)],
    ) -> Option<(Math, bool)> {
        let Self { notation, namer, .. } = self;
        let part = |index: &u32| {
            let (math, is_loose) = earlier.get(*index as usize)?.clone();
            Some(if is_loose { math.bracketed() } else { math })
        };
        let joined = |parts: &[u32], sign, unit| match parts {
            [] => Some((Math::keyword(unit), false)),
            _ => {
                let parts: Option<Vec<Math>> = parts.iter().map(part).collect();
                Some((Math::joined(parts?, &Math::sign(sign)), true))
            }
        };
        let mut spell = |term: &_| tidy::plain(&namer.term(term));
        let text = match node {
            Constraint::And(parts) => return joined(parts, "and", "true"),
            Constraint::Or(parts) => return joined(parts, "or", "false"),
            Constraint::Not(index) => {
                let mut inner = earlier.get(*index as usize)?.0.clone();
                let signs =
                    inner.0.iter().positions(|piece| *piece == Piece::Sign("=")).collect_vec();
                if let (false, &[at]) = (earlier[*index as usize].1, &signs[..])
                    && inner.0[0] != Piece::Sign("not")
                {
                    inner.0[at] = Piece::Sign("!=");
                    return Some((inner, false));
                }
                return Some((Math::sign("not") + inner.bracketed(), false));
            }
            Constraint::Test(index) => {
                pool.condition(*index).ok()?.map_terms(&mut spell).to_string()
            }
            Constraint::Built(constructor, index) => {
                let built =
                    notation.math(&format!("{} = {constructor}", spell(&pool.term(*index).ok()?)));
                let has_arguments =
                    self.context.model.data.constructors.get(constructor) != Some(&0);
                let arguments = has_arguments.then(|| Math::sign("…").bracketed());
                return Some((built + arguments.unwrap_or_default(), false));
            }
            Constraint::Mentions(name, index) => {
                let name = notation.math(&spell(&(*name).into()).to_string());
                let names = notation.math(&format!("names({})", spell(&pool.term(*index).ok()?)));
                return Some((name + Math::sign("∈") + names, false));
            }
            Constraint::Entails(stage, assertions, index) => {
                let mut frame = Math(vec![Piece::Name(format!("Ψ{stage}"))]);
                for &assertion in assertions {
                    let assertion = pool.assertion(assertion).ok()?.map_terms(&mut spell);
                    frame = frame + Math::sign("⊗") + notation.math(&assertion.to_string());
                }
                let condition = pool.condition(*index).ok()?.map_terms(&mut spell);
                return Some((
                    frame + Math::sign("⊢") + notation.math(&condition.to_string()),
                    true,
                ));
            }
        };
        Some((notation.math(&text), text.contains(" or ") || text.contains(" and ")))
    }
}

fn without_implied(node: &Constraint, evidence: &Evidence, pool: &Decoded) -> Constraint {
    let Constraint::And(parts) = node else { return node.clone() };
    let test = |&part: &u32| match evidence.constraints.get(part as usize)? {
        Constraint::Test(index) => pool.condition(*index).ok(),
        _ => None,
    };
    let tests = parts.iter().filter_map(test).collect_vec();
    let is_kept = |part: &u32| test(part).is_none_or(|it| !tidy::is_implied(&it, &tests));
    Constraint::And(parts.iter().copied().filter(is_kept).collect())
}

fn side(pool: &Decoded, components: &[u32]) -> Option<Agent> {
    let components: Vec<Agent> = components.iter().map(|&it| pool.agent(it)).try_collect().ok()?;
    let whole = Agent::parallel(components.into_iter());
    let restricted = whole.names().into_iter().filter(|&name| is_restricted(name));
    let binders = restricted.zip(1..).map(|(name, at)| (Hint(Word::new(&format!("k{at}"))), name));
    Some(whole.restrict(&binders.collect_vec()))
}
