//! Resolves a whole file. Constants are read into processes and chains, so a statement that
//! overrides one gets its own reading of the file.

use std::cell::RefCell;
use std::collections::HashSet;
use std::sync::Arc;

use dashu::base::UnsignedAbs;
use indexmap::IndexMap;
use itertools::Itertools;

use super::slips::{silent_barbs, unspelt_channels};
use super::target::{Targets, label};
use super::{
    Chain, EnergyModel, EnergyProposition, Estimate, LocationId, Network, Node, Quantity, Query,
    Says, Scheduling, Setting, Target,
};
use crate::limits::with_deep_stack;
use crate::model::Word;
use crate::model::network::{Library, World};
use crate::model::resolve::{
    Constants, NetworkResolver, Session, comparison, constants, distinct, number, rule_slips,
    statements, undeclared,
};
use crate::syntax::energy::{self as written, File, Proviso};
use crate::syntax::tree::{Agent, Attribute, Expr, Form, Ident};
use crate::syntax::{Checked, Diagnostic, Dialect, Fault, Parser, Sources, Span};

const DEFAULT_RUNS: u64 = 10_000;

/// `words` are all the identifiers of the file.
pub(in crate::model) fn load<'a>(
    file: File,
    words: impl Iterator<Item = &'a str>,
    session: &mut Session,
) -> Checked<EnergyModel> {
    let reader = Reader::new(&file, &session.sources)?;
    let mut warnings = Vec::new();
    let (shared, resolved) = reader.read(&[], &mut session.warnings, |scope| {
        let resolved = statements(&file.statements, reader.sources, |proposition| {
            let written::Proposition { says, proviso } = proposition;
            let asks_for_value = matches!(says, written::Says::Compares(_, written::ASKED, _));
            let (own, says) = match &proviso.with[..] {
                [] => (None, scope.says(says)?),
                with => reader
                    .read(with, &mut warnings, |scope| scope.says(says))
                    .map(|(library, says)| (Some(library), says))?,
            };
            Ok((own, says, reader.scheduling(proviso)?, overridden(proviso), asks_for_value))
        })?;
        reader.review_unused(scope).map(|()| resolved)
    })?;
    session.warnings.append(&mut warnings);
    session.warnings.extend(rule_slips(&file.declarations, None, &session.sources));
    session.warnings.extend(unspelt_channels(&file, words));
    let statements = resolved.into_iter().map(|statement| {
        statement.map(|(own, says, scheduling, overridden, asks_for_value)| {
            let library = own.unwrap_or_else(|| Arc::clone(&shared));
            let setting = Setting::new(library, scheduling, overridden);
            EnergyProposition { setting: Setting { asks_for_value, ..setting }, says }
        })
    });
    let (statements, sources) = (statements.collect(), session.sources.kept());
    Ok(EnergyModel { statements, file: Arc::new(file), sources })
}

impl EnergyModel {
    /// Reads a network, perhaps with `under` and `with`, against the file.
    pub fn parse_network(&self, text: &str) -> Result<(Setting, Network), Diagnostic> {
        let mut sources = self.sources.clone();
        let read = with_deep_stack(|| {
            let grammar = |parser: &mut Parser| Ok((parser.agent()?, parser.under_and_with()?));
            let (written, proviso) =
                Parser::whole(&mut sources.take("input", text)?, Dialect::Pebum, grammar)?;
            let reader = Reader::new(&self.file, &sources)?;
            let (library, network) =
                reader.read(&proviso.with, &mut Vec::new(), |scope| scope.network(&written))?;
            let scheduling = reader.scheduling(&proviso)?;
            Ok((Setting::new(library, scheduling, overridden(&proviso)), network))
        });
        read.map_err(|fault| sources.error(fault))
    }
}

fn overridden(proviso: &Proviso) -> Vec<Word> {
    proviso.with.iter().map(|(name, _)| name.into()).collect()
}

/// What does not depend on the constants.
struct Reader<'a> {
    file: &'a File,
    sources: &'a Sources,
    schedulers: IndexMap<Word, Scheduling>,
    /// Of all nodes in the file.
    labels: HashSet<String>,
    /// The numbers of the definitions that a statement has called, in any reading.
    used: RefCell<HashSet<usize>>,
}

/// One reading of the file.
struct Scope<'a> {
    world: &'a World,
    networks: NetworkResolver<'a>,
    chains: IndexMap<Word, Arc<Chain>>,
    still: Arc<Chain>,
    targets: Targets<'a>,
    labels: &'a HashSet<String>,
}

impl<'a> Reader<'a> {
    fn new(file: &'a File, sources: &'a Sources) -> Checked<Self> {
        let names = distinct("set of schedulers", file.schedulers.iter().map(|it| &it.name))?;
        let schedulers: Vec<_> = file.schedulers.iter().map(Scheduling::resolve).try_collect()?;
        let bodies = file.declarations.definitions.iter().map(|definition| &definition.body);
        let stated = file.statements.iter().flat_map(|it| it.proposition.says.networks());
        let mut labels = HashSet::new();
        for network in bodies.chain(stated) {
            for_each_node(network, &mut |written, _| labels.extend(label(written)));
        }
        let schedulers = names.into_iter().zip(schedulers).collect();
        Ok(Self { file, sources, schedulers, labels, used: RefCell::default() })
    }

    /// Warns of the faults in the networks and targets that no statement uses.
    fn review_unused(&self, scope: &mut Scope<'_>) -> Checked<()> {
        let used = self.used.take().into_iter().chain(scope.networks.called()).collect();
        scope.networks.resolve_rest(&HashSet::new())?;
        scope.networks.review_unused(&used);
        let mut faults = scope.targets.review();
        for definition in &self.file.declarations.definitions {
            for_each_node(&definition.body, &mut |_, attributes| {
                let moves = attributes.iter().filter(|it| &*it.name.text == "moves");
                let chains = moves.filter_map(|it| it.value.as_ref()?.as_word());
                faults.extend(chains.filter_map(|name| scope.chain(name).err()));
            });
        }
        faults.extend(scope.targets.labels.iter().filter_map(|it| scope.check_label(it).err()));
        scope.networks.terms.warnings.append(&mut faults);
        Ok(())
    }

    fn scheduling(&self, proviso: &Proviso) -> Checked<Scheduling> {
        let Some(name) = &proviso.under else { return Ok(Scheduling::default()) };
        let found = self.schedulers.get(&Word::from(name)).cloned();
        found.ok_or_else(|| undeclared("set of schedulers", name, self.schedulers.keys()))
    }

    /// Each value of a `with` is read after those before it.
    fn overrides(&self, with: &[(Ident, Expr)]) -> Checked<Constants> {
        distinct("value for a constant", with.iter().map(|(name, _)| name))?;
        let mut overrides = Constants::new();
        let declared = constants(&self.file.declarations, &overrides, Dialect::Pebum)?;
        for (name, expr) in with {
            if !declared.contains_key(&Word::from(name)) {
                return Err(undeclared("`const`", name, declared.keys()));
            }
            // Half of a `with` may divide by 0 where the whole does not; a number needs neither.
            let value = number(expr, &Constants::new(), Dialect::Pebum).or_else(|_| {
                let so_far = constants(&self.file.declarations, &overrides, Dialect::Pebum)?;
                number(expr, &so_far, Dialect::Pebum)
            })?;
            overrides.insert(name.into(), value);
        }
        Ok(overrides)
    }

    /// Reads the file under `with`, and then what `further` asks for.
    fn read<T>(
        &self,
        with: &[(Ident, Expr)],
        warnings: &mut Vec<Fault>,
        further: impl FnOnce(&mut Scope<'_>) -> Checked<T>,
    ) -> Checked<(Arc<Library>, T)> {
        let (declarations, overrides) = (&self.file.declarations, self.overrides(with)?);
        let read = || {
            let constants = constants(declarations, &overrides, Dialect::Pebum)?;
            let world = World::new(declarations, None, Dialect::Pebum, constants, self.sources)?;
            let mut scope = self.scope(&world)?;
            let result = further(&mut scope)?;
            self.used.borrow_mut().extend(scope.networks.called());
            scope.networks.resolve_rest(&HashSet::new())?;
            warnings.append(&mut scope.networks.terms.warnings);
            let processes = scope.networks.into_processes();
            Ok((Arc::new(Library { world, processes }), result))
        };
        read().map_err(|fault: Fault| match with.first() {
            Some((first, _)) if fault.help.is_none() => {
                let values = overrides.iter().map(|(name, value)| format!("{name} = {value}"));
                let place = self.sources.place(first.span);
                fault.help(format!("this is read with {}, from {place}", values.format(", ")))
            }
            _ => fault,
        })
    }

    fn scope<'w>(&'w self, world: &'w World) -> Checked<Scope<'w>> {
        let names = distinct("chain", self.file.chains.iter().map(|chain| &chain.name))?;
        let chains = self.file.chains.iter().map(|chain| {
            chain.name.span.within(&self.sources.budget).and_then(|()| Chain::resolve(chain, world))
        });
        let chains: Vec<_> = chains.map_ok(Arc::new).try_collect()?;
        Ok(Scope {
            world,
            networks: NetworkResolver::new(world, &self.file.declarations, self.sources)?,
            chains: names.into_iter().zip(chains).collect(),
            still: Arc::new(Chain::still(world)),
            targets: Targets::new(&self.file.targets, world, &self.sources.budget)?,
            labels: &self.labels,
        })
    }
}

/// Visits the label and the attributes of each node that is written in `network`.
fn for_each_node(network: &Agent, visit: &mut impl FnMut(&Expr, &[Attribute])) {
    match &*network.form {
        Form::Node { label, attributes, .. } => visit(label, attributes),
        Form::Parallel(parts) => parts.iter().for_each(|part| for_each_node(part, visit)),
        Form::New(_, body) => for_each_node(body, visit),
        _ => {}
    }
}

impl Scope<'_> {
    fn says(&mut self, written: &written::Says) -> Checked<Says> {
        Ok(match written {
            written::Says::Compares(query, written::ASKED, _) => Says::Compares(
                self.query(query)?,
                crate::model::Comparison::GreaterOrEqual,
                Quantity::ZERO,
            ),
            written::Says::Compares(query, sign, bound) => {
                let how = comparison(sign).expect("the grammar reads only comparisons");
                Says::Compares(self.query(query)?, how, self.bound(bound)?)
            }
            written::Says::Estimates { query, range, runs } => Says::Estimates(Estimate {
                query: self.query(query)?,
                range: range.as_ref().map(|(low, high)| self.range(low, high)).transpose()?,
                runs: runs.as_ref().map_or(Ok(DEFAULT_RUNS), |runs| self.runs(runs))?,
            }),
            written::Says::Bisimilar([left, right]) => {
                Says::Bisimilar([self.network(left)?, self.network(right)?])
            }
            written::Says::Below([left, right], targets) => {
                let networks = [self.network(left)?, self.network(right)?];
                let targets = targets.iter().map(|it| self.target(it, &networks)).try_collect()?;
                Says::Below(networks, targets)
            }
        })
    }

    fn query(&mut self, written: &written::Query) -> Checked<Query> {
        let network = self.network(&written.network)?;
        let target = self.target(&written.target, std::slice::from_ref(&network))?;
        Ok(Query { aggregate: written.aggregate, measure: written.measure, network, target })
    }

    fn network(&mut self, written: &Agent) -> Checked<Network> {
        let flat = self.networks.network(written)?;
        let nodes = flat.nodes.iter().map(|node| {
            let chain = node.chain.as_ref().map_or(Ok(&self.still), |name| self.chain(name))?;
            Ok(Node {
                label: node.label.to_string(),
                process: node.process.clone(),
                location: node.location as LocationId,
                radius: node.radius.constant.floor().unsigned_abs(),
                mobile: node.chain.is_some(),
                chain: Arc::clone(chain),
            })
        });
        let nodes = nodes.collect::<Checked<_>>()?;
        Ok(Network { nodes, written: flat.to_string(), restricted: flat.restricted })
    }

    fn chain(&self, name: &Ident) -> Checked<&Arc<Chain>> {
        let found = self.chains.get(&Word::from(name));
        found.ok_or_else(|| undeclared("chain", name, self.chains.keys()))
    }

    fn check_label(&self, (label, span): &(String, Span)) -> Checked<()> {
        if self.labels.contains(label) {
            return Ok(());
        }
        let fault = span.fault(format!("no node is called `{label}`"));
        Err(fault.suggest(label, self.labels.iter().map(String::as_str)))
    }

    fn target(&mut self, written: &written::Target, networks: &[Network]) -> Checked<Target> {
        let target = self.targets.resolve(written)?;
        let processes = networks.iter().flat_map(|it| &it.nodes).map(|node| &node.process);
        if let Some(outputs) = self.networks.outputs(processes) {
            self.networks.terms.warnings.extend(silent_barbs(&self.targets.barbs, &outputs));
        }
        for mention @ (label, span) in &self.targets.labels {
            self.check_label(mention)?;
            if let Some(network) = networks.iter().find(|it| it.position(label).is_none()) {
                let cause = format!("`{network}` has no node `{label}`, so this is never true");
                self.networks.terms.warnings.push(span.fault(cause));
            }
        }
        Ok(target)
    }

    fn bound(&self, written: &Expr) -> Checked<Quantity> {
        let constants = &self.world.data.constants;
        match written.as_word().map(Word::from) {
            Some(word) if word.as_str() == "inf" && !constants.contains_key(&word) => {
                Ok(Quantity::Infinite)
            }
            _ => number(written, constants, Dialect::Pebum).map(Quantity::Finite),
        }
    }

    fn range(&self, low: &Expr, high: &Expr) -> Checked<[Quantity; 2]> {
        let (least, most) = (self.bound(low)?, self.bound(high)?);
        if least > most {
            return Err(low.span.to(high.span).fault(format!("[{least}, {most}] is empty")));
        }
        Ok([least, most])
    }

    fn runs(&self, written: &Expr) -> Checked<u64> {
        let runs = number(written, &self.world.data.constants, Dialect::Pebum)?;
        match u32::try_from(runs.numerator()) {
            Ok(count @ 1..) if runs.is_int() => Ok(count.into()),
            _ => Err(written.span.fault(format!("the number of runs is from 1 to {}", u32::MAX))),
        }
    }
}
