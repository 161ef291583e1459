//! Resolves a whole psi-calculus file.

use indexmap::IndexMap;

use super::data::{Constants, constants};
use super::instance::instance;
use super::slips::{has_only_named_channels, idle_messages, process_variables, rule_slips};
use super::{
    AgentResolver, Parameters, Resolver, Session, Setting, Signature, Subject, check_guarded,
    check_recursion, distinct, formula, undeclared,
};
use crate::model::{
    BUILTINS, Behaviour, Comparand, Condition, Data, Definition, Instance, Invariant, Model,
    Observes, Proposition, Reaches, Requisite, Satisfies, Word, builtin,
};
use crate::syntax::psi::{self, Relates, Relation, Said, WholeFile};
use crate::syntax::tree::{self, Expr, Ident};
use crate::syntax::{Checked, Dialect, Parser, Sources};

pub fn psi(whole: WholeFile, session: &mut Session) -> Checked<Model> {
    let file = &whole.file;
    let (data, instance) = data_and_instance(&whole, &mut session.sources)?;
    let (written, sources) = (&file.declarations.definitions, &session.sources);
    let mut terms =
        Resolver::new(&data, Signature::of(&instance), Setting::Closed).within(&sources.budget);
    let parameters = parameters(&whole, &mut terms)?;

    let mut agents = AgentResolver::new(terms, parameters);
    agents.has_only_named_channels = has_only_named_channels(&instance);
    let definitions = agents.definitions(written, sources)?;
    agents.terms.setting = Setting::Statement;
    let statements = super::statements(&whole.statements, sources, |it| agents.said(it, sources))?;
    check_guarded(&agents.sheltered_calls, &definitions)?;
    session.warnings.append(&mut agents.terms.warnings);
    let inputs = agents.inputs;
    let model = Model { data, instance, definitions, statements };
    session.warnings.extend(rule_slips(&file.declarations, file.block.as_ref(), sources));
    session.warnings.extend(process_variables(&whole));
    session.warnings.extend(idle_messages(&model, &whole, &inputs));
    Ok(model)
}

/// The parameters of each definition.
pub fn parameters(
    whole: &WholeFile,
    terms: &mut Resolver<'_>,
) -> Checked<IndexMap<Word, Parameters>> {
    let globals = terms.declared("global", &whole.globals)?;
    for global in &whole.globals {
        let spellings = terms.spellings(global)?;
        let is_constant = |name: &&Ident| {
            let word = Word::from(*name);
            terms.data.constants.contains_key(&word)
                || terms.data.constructors.get(&word) == Some(&0)
        };
        if let Some(name) = spellings.iter().find(is_constant) {
            return Err(name.span.fault(format!("`{name}` is a constant, so it cannot be global")));
        }
    }
    let definitions = &whole.file.declarations.definitions;
    let names = distinct("definition", definitions.iter().map(|definition| &definition.name))?;
    let parameters = names.into_iter().zip(definitions).map(|(name, definition)| {
        let written = terms.declared("parameter", &definition.parameters)?;
        let implicit = globals.iter().filter(|it| !written.contains(it)).copied().collect();
        Ok((name, Parameters { written, implicit }))
    });
    parameters.collect()
}

fn data_and_instance(whole: &WholeFile, sources: &mut Sources) -> Checked<(Data, Instance)> {
    let file = &whole.file;
    let constants = constants(&file.declarations, &Constants::new(), Dialect::Psi)?;
    if let Some(block) = &file.block {
        let mut data = Data::with_constants(constants);
        data.declare(&file.declarations, Dialect::Psi, sources)?;
        let instance =
            instance((&file.instance).into(), block, whole.has_equations, &data, sources)?;
        return Ok((data, instance));
    }
    let (mut data, instance) = data_and_instance(&built_in(&file.instance, sources)?, sources)?;
    let mut names = file.declarations.constants.iter().map(|(name, _)| name);
    if let Some(name) = names.find(|&name| data.constructors.contains_key(&Word::from(name))) {
        return Err(name.span.fault(format!("`{name}` is a constructor of the instance")));
    }
    data.constants = constants;
    data.declare(&file.declarations, Dialect::Psi, sources).map(|()| (data, instance))
}

fn built_in(name: &Ident, sources: &mut Sources) -> Checked<WholeFile> {
    let Some(text) = builtin(&name.text) else {
        let known: Vec<Word> = BUILTINS.iter().map(|(name, _)| Word::new(name)).collect();
        let fault = undeclared("built-in instance", name, &known);
        let all = format!("the built-ins are {}", itertools::join(&known, ", "));
        return Err(if fault.help.is_some() { fault } else { fault.help(all) });
    };
    Parser::new(&mut sources.take(&format!("built-in {name}"), text)?)?.whole_file()
}

impl AgentResolver<'_> {
    fn definitions(
        &mut self,
        written: &[tree::Definition],
        sources: &Sources,
    ) -> Checked<IndexMap<Word, Definition>> {
        let (mut definitions, mut calls) = (IndexMap::new(), Vec::new());
        for (caller, definition) in written.iter().enumerate() {
            let Parameters { written, implicit } = &self.parameters[caller];
            let parameters = [&written[..], implicit].concat();
            let (name, place) = (Word::from(&definition.name), sources.place(definition.name.span));
            self.terms.setting = Setting::Body(name);
            self.terms.bind(&parameters);
            let body = self.agent(&definition.body)?;
            self.terms.unbind(&parameters);
            calls.extend(
                self.unguarded_calls.drain(..).map(|(callee, span)| (caller, callee, span)),
            );
            definitions.insert(name, Definition { parameters, body, place });
        }
        check_recursion(written, &calls).map(|()| definitions)
    }

    fn said(&mut self, written: &Said, sources: &Sources) -> Checked<Proposition> {
        Ok(match written {
            Said::Basic(proposition) => self.proposition(proposition, sources)?,
            Said::Satisfies { agent, alone, formula: written, under } => {
                Proposition::Satisfies(Satisfies {
                    agent: self.agent(agent)?,
                    alone: *alone,
                    formula: formula(written, Subject::Agent(&mut self.terms))?,
                    under: self.terms.assertion(under)?,
                })
            }
            Said::Observes { left, observation, right, under } => {
                let (left, right) = (self.agent(left)?, self.agent(right)?);
                let under = self.terms.assertion(under)?;
                let sides = Comparand { left, right, under, invariants: Vec::new() };
                Proposition::Observes(Observes { observation: *observation, sides })
            }
        })
    }

    fn proposition(
        &mut self,
        written: &psi::Proposition,
        sources: &Sources,
    ) -> Checked<Proposition> {
        match written {
            psi::Proposition::Relates(relates) => self.relates(relates, sources),
            psi::Proposition::Requisite(name) => {
                let known = Requisite::ALL.into_iter().find(|it| it.keyword() == &*name.text);
                let all = Requisite::ALL.map(|requisite| Word::new(requisite.keyword()));
                known.map(Proposition::Requisite).ok_or_else(|| undeclared("requisite", name, &all))
            }
            psi::Proposition::Reaches { agent, subject, objects, condition } => {
                Ok(Proposition::Reaches(Reaches {
                    agent: self.agent(agent)?,
                    subject: self.terms.term(subject)?,
                    objects: self.terms.terms(objects)?,
                    condition: self.condition_or_true(condition.as_deref())?,
                }))
            }
        }
    }

    fn condition_or_true(&mut self, written: Option<&Expr>) -> Checked<Condition> {
        written.map_or(Ok(Condition::True), |condition| self.terms.condition(condition))
    }

    fn relates(&mut self, written: &Relates, sources: &Sources) -> Checked<Proposition> {
        let (left, right) = (self.agent(&written.left)?, self.agent(&written.right)?);
        let under = self.terms.assertion(&written.under)?;
        let invariants = written.invariants.iter().map(|it| self.invariant(it, sources));
        let comparand =
            Comparand { left, right, under, invariants: invariants.collect::<Checked<_>>()? };
        Ok(match written.relation {
            Relation::Behaves { weak, symmetric } => {
                Proposition::Behaves(Behaviour { weak, symmetric }, comparand)
            }
            Relation::StronglyCongruent => Proposition::StronglyCongruent(comparand),
            Relation::StructurallyCongruent => {
                Proposition::StructurallyCongruent(comparand.left, comparand.right)
            }
        })
    }

    fn invariant(&mut self, written: &psi::Invariant, sources: &Sources) -> Checked<Invariant> {
        let variables = distinct("binder", written.binders.iter().map(|binder| &binder.name))?;
        self.terms.bind(&variables);
        let invariant = Invariant {
            binders: self.binders(&written.binders)?,
            left: self.agent(&written.left)?,
            right: self.agent(&written.right)?,
            constraint: self.condition_or_true(written.constraint.as_ref())?,
            place: sources.place(written.span),
        };
        self.terms.unbind(&variables);
        Ok(invariant)
    }
}
