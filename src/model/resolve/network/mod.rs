//! Resolves the networks and definitions of CMN, BUM, CSDT and pebum.

mod file;
mod flatten;
mod outputs;
mod process;
mod roles;
mod world;

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

pub(in crate::model) use file::network_model;
use flatten::Flattening;
pub(in crate::model) use flatten::UNKNOWN;
use roles::{Need, Role, Roles};

use super::{Resolver, Setting, check_arity, check_recursion, distinct, undeclared};
use crate::model::network::{Call, Network, NetworkTerm, NodeTerm, Process, World};
use crate::model::{Domain, Hint, Name, Term, Word};
use crate::syntax::tree::{self, Attribute, Declarations, Expr, Form, Head, Ident};
use crate::syntax::{Checked, Dialect, Sources, Span};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Kind {
    Network,
    Process,
}

/// Resolves networks in one world, and each definition when it is first called.
pub struct NetworkResolver<'a> {
    /// For further terms, such as those of a target. Its undeclared identifiers are free names.
    pub terms: Resolver<'a>,
    world: &'a World,
    sources: &'a Sources,
    written: &'a [tree::Definition],
    /// The kind of each definition; `None` for one that is just `0`.
    kinds: IndexMap<Word, Option<Kind>>,
    default_sort: Domain,
    types: &'a [Ident],
    radii: Vec<Word>,
    roles: Roles,
    called: HashSet<(usize, Kind)>,
    pending: Vec<(usize, Kind)>,
    /// The calls under no prefix since the last check.
    unguarded_calls: Vec<(usize, Span)>,
    networks: HashMap<Word, NetworkTerm>,
    processes: IndexMap<Word, Process>,
}

impl<'a> NetworkResolver<'a> {
    pub fn new(world: &'a World, written: &'a Declarations, sources: &'a Sources) -> Checked<Self> {
        let mut terms = world.data.resolver(world.dialect).within(&sources.budget);
        terms.setting = Setting::Statement;
        let default_sort = match &written.default_sort {
            Some(name) => terms.domain(name)?,
            None => Domain::Plain(world.data.default_sort.clone()),
        };
        Ok(Self {
            terms,
            world,
            sources,
            written: &written.definitions,
            kinds: kinds(&written.definitions)?,
            default_sort,
            types: &[],
            radii: Vec::new(),
            roles: Roles::default(),
            called: HashSet::new(),
            pending: Vec::new(),
            unguarded_calls: Vec::new(),
            networks: HashMap::new(),
            processes: IndexMap::new(),
        })
    }

    /// A network of a statement, checked and flattened.
    pub fn network(&mut self, written: &tree::Agent) -> Checked<Network> {
        let term = self.network_term(written)?;
        self.settle()?;
        Flattening::new(self.world, &self.networks, &self.radii, self.sources).network(term)
    }

    /// The numbers of the definitions that are called so far.
    pub fn called(&self) -> impl Iterator<Item = usize> {
        self.called.iter().map(|&(index, _)| index)
    }

    /// Resolves the definitions that nothing has called, but for those `checked` elsewhere.
    pub fn resolve_rest(&mut self, checked: &HashSet<usize>) -> Checked<()> {
        for index in (0..self.written.len()).rev().filter(|index| !checked.contains(index)) {
            self.require(index, self.kinds[index].unwrap_or(Kind::Process));
        }
        self.settle()
    }

    /// Warns of the faults in the resolved networks that are not `used`, which a call would make
    /// errors.
    pub fn review_unused(&mut self, used: &HashSet<usize>) {
        let unused = self.written.iter().enumerate().filter(|(index, _)| !used.contains(index));
        let unused = unused.map(|(_, it)| (Word::from(&it.name), it.parameters.len()));
        let networks = unused.filter(|(name, _)| self.networks.contains_key(name));
        let flattening = Flattening::new(self.world, &self.networks, &[], self.sources);
        let faults = flattening.review(networks.map(|(it, own)| (it, own + self.types.len())));
        self.terms.warnings.extend(faults);
    }

    pub fn into_processes(self) -> IndexMap<Word, Process> {
        self.processes
    }

    fn require(&mut self, index: usize, kind: Kind) {
        self.pending.extend(self.called.insert((index, kind)).then_some((index, kind)));
    }

    /// Resolves and checks the definitions that are called but not yet resolved.
    fn settle(&mut self) -> Checked<()> {
        // A definition does not see the radii of a statement.
        let mut terms = self.world.data.resolver(self.world.dialect).within(&self.sources.budget);
        std::mem::swap(&mut self.terms, &mut terms);
        let mut calls = Vec::new();
        while let Some((index, kind)) = self.pending.pop() {
            self.unguarded_calls.clear();
            self.definition(index, kind)?;
            calls.extend(self.unguarded_calls.iter().map(|&(callee, span)| (index, callee, span)));
        }
        terms.warnings.append(&mut self.terms.warnings);
        self.terms = terms;
        calls.sort();
        if !calls.is_empty() {
            check_recursion(self.written, &calls)?;
        }
        self.roles.check(self.written)
    }

    fn definition(&mut self, index: usize, kind: Kind) -> Checked<()> {
        let tree::Definition { name, parameters, body } = &self.written[index];
        let mut variables = self.terms.declared("parameter", parameters)?;
        variables.extend(self.types.iter().map(Word::from));
        self.terms.setting = Setting::Body(name.into());
        self.bind(&variables, |position| Role::Parameter(index, position));
        if kind == Kind::Network {
            let body = self.network_term(body)?;
            self.networks.insert(name.into(), body);
        } else {
            let body = self.whole_process(body)?;
            self.processes.insert(name.into(), body);
        }
        self.unbind(&variables);
        Ok(())
    }

    fn network_term(&mut self, written: &tree::Agent) -> Checked<NetworkTerm> {
        self.terms.ambient = ambient(self.world.dialect, Kind::Network);
        Ok(match &*written.form {
            Form::Nil => NetworkTerm::Nil,
            Form::Node { label, process, attributes } => {
                NetworkTerm::Node(Box::new(self.node(label, process, attributes)?))
            }
            Form::Parallel(parts) => {
                let parts = parts.iter().map(|part| self.network_term(part));
                NetworkTerm::Parallel(parts.collect::<Checked<_>>()?)
            }
            Form::New(names, body) => {
                let names = self.terms.declared("binder", names)?;
                self.bind(&names, |_| Role::Channel);
                let body = self.network_term(body)?;
                self.unbind(&names);
                NetworkTerm::New(names.into_iter().map(Hint).collect(), Box::new(body))
            }
            Form::Call(callee, arguments) => {
                NetworkTerm::Call(self.call(callee, arguments, Kind::Network, false)?, written.span)
            }
            Form::Replicate(_) => {
                return Err(self.world.dialect.lacks("replication", written.span));
            }
            Form::Assert(_) => return Err(self.world.dialect.lacks("assertions", written.span)),
            _ => {
                let fault = written.span.fault("expected a network, found a process");
                return Err(fault.help("a process runs in a node: `n[P]{at l, ...}`"));
            }
        })
    }

    fn node(
        &mut self,
        label: &Expr,
        process: &tree::Agent,
        written: &[Attribute],
    ) -> Checked<NodeTerm> {
        let (allowed, required): (&[&str], _) = match self.world.dialect {
            Dialect::Csdt => (&["at", "normal", "high"], 1),
            Dialect::Bum => (&["at", "radius", "mobile", "disconnected"], 2),
            Dialect::Pebum => (&["at", "radius", "moves"], 2),
            Dialect::Cmn | Dialect::Psi => (&["at", "radius", "mobile"], 2),
        };
        self.check_attributes("a node", label.span, written, allowed, required)?;
        let name = match (&label.head, self.world.dialect) {
            (Head::Int(number), _) => Term::Int(number.clone()),
            (Head::Word(word), dialect) if dialect != Dialect::Csdt => Term::constant(word.into()),
            _ => self.used(label, Need::Value)?,
        };
        let (mut attributes, mut chain) = (Vec::new(), None);
        for Attribute { name, value } in written {
            let need = match (&*name.text, value) {
                ("mobile" | "disconnected", None) => Need::Value,
                ("mobile" | "disconnected", Some(value)) => {
                    return Err(value.span.fault(format!("`{name}` takes no value")));
                }
                (_, None) => return Err(name.span.fault(format!("`{name}` needs a value"))),
                ("moves", Some(value)) => {
                    let expected = || value.span.fault("expected the name of a chain");
                    chain = Some(value.as_word().ok_or_else(expected)?.clone());
                    continue;
                }
                ("radius", _) => Need::Length,
                ("at", _) => Need::Location,
                _ => Need::Value,
            };
            let value = value.as_ref().map(|value| Ok((self.used(value, need)?, value.span)));
            attributes.push((name.clone(), value.transpose()?));
        }
        Ok(NodeTerm {
            label: (name, label.span),
            process: self.whole_process(process)?,
            attributes,
            chain,
        })
    }

    /// The first `required` of the `allowed` attributes must be there.
    fn check_attributes(
        &self,
        owner: &str,
        span: Span,
        written: &[Attribute],
        allowed: &[&str],
        required: usize,
    ) -> Checked<()> {
        let names = || written.iter().map(|attribute| &attribute.name);
        if let Some(name) = names().find(|name| !allowed.contains(&&*name.text)) {
            let fault = self.world.dialect.lacks(&format!("`{name}` in {owner}"), name.span);
            return Err(fault.suggest(&name.text, allowed.iter().copied()));
        }
        distinct("setting", names())?;
        match allowed[..required].iter().find(|wanted| names().all(|name| *name.text != ***wanted))
        {
            Some(missing) => Err(span.fault(format!("{owner} needs `{missing}`"))),
            None => Ok(()),
        }
    }

    fn call(
        &mut self,
        callee: &Ident,
        written: &[Expr],
        kind: Kind,
        is_guarded: bool,
    ) -> Checked<Call> {
        let Some((index, &word, &defined)) = self.kinds.get_full(&Word::from(callee)) else {
            return Err(undeclared("definition", callee, self.kinds.keys()));
        };
        if defined.is_some_and(|defined| defined != kind) {
            return Err(callee.span.fault(match kind {
                Kind::Network => format!("expected a network, but `{callee}` is a process"),
                Kind::Process => format!("expected a process, but `{callee}` is a network"),
            }));
        }
        check_arity(callee, self.written[index].parameters.len(), written.len())?;
        self.require(index, kind);
        self.unguarded_calls.extend((!is_guarded).then_some((index, callee.span)));
        let types =
            self.types.iter().map(|it| Expr::word(Ident { span: callee.span, ..it.clone() }));
        let types: Vec<Expr> = types.collect();
        let arguments = written.iter().chain(&types).enumerate();
        let arguments =
            arguments.map(|(position, argument)| self.argument(argument, (index, position)));
        Ok(Call {
            callee: word,
            arguments: arguments.collect::<Checked<_>>()?,
            written: written.len(),
        })
    }

    /// Makes `radii` unknown lengths in the statements that follow.
    fn declare_radii(&mut self, radii: Vec<Word>) {
        radii.iter().for_each(|&radius| self.terms.define(radius, Name::Free(radius).into()));
        self.radii = radii;
    }
}

fn ambient(dialect: Dialect, kind: Kind) -> &'static [&'static str] {
    match (dialect, kind) {
        (Dialect::Csdt, Kind::Process) => &["id", "loc", "N", "H"],
        (Dialect::Pebum, Kind::Process) => &["here", "all"],
        (Dialect::Bum | Dialect::Pebum, _) => &["all"],
        _ => &[],
    }
}

/// A body shows its kind at its top, unless it is a call.
fn kinds(written: &[tree::Definition]) -> Checked<IndexMap<Word, Option<Kind>>> {
    let names = distinct("definition", written.iter().map(|definition| &definition.name))?;
    let mut kinds: IndexMap<Word, Option<Kind>> =
        names.into_iter().map(|name| (name, None)).collect();
    let mut seen = vec![false; written.len()];
    for start in 0..written.len() {
        let (mut chain, mut next, mut kind) = (Vec::new(), Some(start), None);
        while let Some(index) = next.take() {
            kind = kinds[index];
            if !std::mem::replace(&mut seen[index], true) {
                chain.push(index);
                match &*written[index].body.form {
                    Form::Call(callee, _) => next = kinds.get_index_of(&Word::from(callee)),
                    _ => kind = own_kind(&written[index].body),
                }
            }
        }
        chain.into_iter().for_each(|index| kinds[index] = kind);
    }
    Ok(kinds)
}

fn own_kind(body: &tree::Agent) -> Option<Kind> {
    match &*body.form {
        Form::Nil => None,
        Form::Node { .. } | Form::Parallel(_) | Form::New(..) => Some(Kind::Network),
        _ => Some(Kind::Process),
    }
}
