//! Keeps channels, values and unknown radii apart, also when they pass through parameters.

use std::collections::HashMap;

use super::NetworkResolver;
use crate::model::{Name, Term, Word};
use crate::syntax::tree::{self, Expr, Head};
use crate::syntax::{Checked, Fault, Span};

/// A definition's number, and a position among its parameters.
type Parameter = (usize, usize);

/// What an identifier or a term is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A restricted name.
    Channel,
    /// An identifier of a statement that nothing declares.
    Free(Word),
    Value,
    Radius,
    /// Whatever is passed to it.
    Parameter(usize, usize),
}

/// What a place accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    Channel,
    Value,
    Location,
    /// A value or an unknown radius.
    Length,
    /// A value or a channel, as `=` compares.
    Known,
}

#[derive(Default)]
pub struct Roles {
    /// Of the variables in scope, innermost last.
    scope: Vec<Role>,
    needs: HashMap<Parameter, Vec<Need>>,
    /// The arguments since the last check.
    arguments: Vec<(Role, Parameter, Span)>,
}

impl Roles {
    /// Passes each parameter's needs back to its arguments.
    pub fn check(&mut self, definitions: &[tree::Definition]) -> Checked<()> {
        let arguments = std::mem::take(&mut self.arguments);
        let mut callers: HashMap<Parameter, Vec<Parameter>> = HashMap::new();
        for &(role, parameter, _) in &arguments {
            if let Role::Parameter(definition, position) = role {
                callers.entry(parameter).or_default().push((definition, position));
            }
        }
        let mut changed: Vec<Parameter> = arguments.iter().map(|&(_, to, _)| to).collect();
        while let Some(parameter) = changed.pop() {
            for need in self.needs.get(&parameter).cloned().unwrap_or_default() {
                let callers = callers.get(&parameter).into_iter().flatten();
                changed.extend(callers.filter(|&&caller| self.add(caller, need)));
            }
        }
        for (role, parameter, span) in arguments {
            let mut needs = self.needs.get(&parameter).into_iter().flatten();
            if let Some(fault) = needs.find_map(|&need| mismatch(role, need, span)) {
                let callee = &definitions[parameter.0].name;
                return Err(fault.help(format!("see how `{callee}` uses this parameter")));
            }
        }
        Ok(())
    }

    /// Whether the need is new.
    fn add(&mut self, parameter: Parameter, need: Need) -> bool {
        let needs = self.needs.entry(parameter).or_default();
        let is_new = !needs.contains(&need);
        needs.extend(is_new.then_some(need));
        is_new
    }
}

fn mismatch(role: Role, need: Need, span: Span) -> Option<Fault> {
    Some(span.fault(match (role, need) {
        (Role::Parameter(..), _) | (Role::Radius, Need::Length) => return None,
        (Role::Channel | Role::Free(_), Need::Channel | Need::Known) => return None,
        (Role::Value, Need::Channel) => "a channel must be a name, and this is a value".to_owned(),
        (Role::Value, _) => return None,
        (Role::Radius, _) => "an unknown radius can be used only in a node's radius".to_owned(),
        (Role::Free(word), Need::Location) => format!("no location is called `{word}`"),
        (Role::Free(word), _) => {
            format!("no location or constant is called `{word}`, and a channel is not a value")
        }
        (Role::Channel, _) => "a channel is not a value: it is never sent".to_owned(),
    }))
}

impl NetworkResolver<'_> {
    /// Opens the scope of one binder, whose `i`th variable has `role(i)`.
    pub(super) fn bind(&mut self, variables: &[Word], role: impl Fn(usize) -> Role) {
        self.terms.bind(variables);
        self.roles.scope.extend((0..variables.len()).rev().map(role));
    }

    pub(super) fn unbind(&mut self, variables: &[Word]) {
        self.terms.unbind(variables);
        self.roles.scope.truncate(self.roles.scope.len() - variables.len());
    }

    fn role(&mut self, expr: &Expr) -> Checked<Role> {
        let Some(name) = expr.as_word() else { return Ok(Role::Value) };
        Ok(match self.terms.identifier(name)? {
            Term::Var(index) => self.roles.scope[self.roles.scope.len() - 1 - index as usize],
            Term::Name(Name::Free(word)) if self.terms.bound(word).is_some() => Role::Radius,
            Term::Name(_) => Role::Free(name.into()),
            _ => Role::Value,
        })
    }

    /// Resolves a term, and checks that it is what is needed.
    pub(super) fn used(&mut self, expr: &Expr, need: Need) -> Checked<Term> {
        // Where a channel stands, `all` is an ordinary name.
        let ambient = self.terms.ambient;
        if need == Need::Channel && expr.as_word().is_some_and(|word| &*word.text == "all") {
            self.terms.ambient = &[];
        }
        let term = self.terms.term(expr);
        let checked = term.and_then(|term| self.demand(expr, need).map(|()| term));
        self.terms.ambient = ambient;
        checked
    }

    /// Checks a term, or the terms of a condition.
    pub(super) fn demand(&mut self, expr: &Expr, need: Need) -> Checked<()> {
        let role = self.role(expr)?;
        if let Role::Parameter(definition, position) = role {
            self.roles.add((definition, position), need);
        }
        if let Some(fault) = mismatch(role, need, expr.span) {
            let known = self.world.data.constructors.keys().map(|word| word.as_str());
            return Err(if let Role::Free(word) = role {
                fault.suggest(word.as_str(), known)
            } else {
                fault
            });
        }
        let inner = match expr.head {
            Head::Operator("=" | "!=") | Head::Is(_) => Need::Known,
            Head::Operator("+" | "-" | "*" | "/") if need == Need::Length => Need::Length,
            _ => Need::Value,
        };
        expr.parts.iter().try_for_each(|part| self.demand(part, inner))
    }

    pub(super) fn argument(&mut self, expr: &Expr, parameter: Parameter) -> Checked<Term> {
        let term = self.terms.term(expr)?;
        self.pass(expr, parameter).map(|()| term)
    }

    /// An unknown radius may pass inside `+`, `-` and `*`, but not `/`, which is on integers here.
    fn pass(&mut self, expr: &Expr, parameter: Parameter) -> Checked<()> {
        let role = self.role(expr)?;
        self.roles.arguments.push((role, parameter, expr.span));
        expr.parts.iter().try_for_each(|part| match expr.head {
            Head::Operator("+" | "-" | "*") => {
                let bare = part.parts.is_empty().then(|| self.demand(part, Need::Length));
                bare.unwrap_or(Ok(())).and_then(|()| self.pass(part, parameter))
            }
            _ => self.demand(part, Need::Value),
        })
    }
}
