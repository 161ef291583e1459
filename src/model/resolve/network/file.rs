//! Resolves a whole file of CMN, BUM or CSDT.

use std::collections::HashSet;
use std::sync::Arc;

use dashu::rational::RBig;

use super::NetworkResolver;
use crate::limits::with_deep_stack;
use crate::model::network::{
    Constraint, Forall, Library, Linear, Location, Network, NetworkModel, NetworkProposition, Says,
    Scene, Topology, World,
};
use crate::model::resolve::{
    Constants, Session, comparison, constants, distinct, number, rule_slips, statements, undeclared,
};
use crate::model::{Condition, Word};
use crate::syntax::network::{self as written, File, Link};
use crate::syntax::tree::{Expr, Head};
use crate::syntax::{Checked, Diagnostic, Dialect, Parser, Sources};

pub fn network_model(file: File, dialect: Dialect, session: &mut Session) -> Checked<NetworkModel> {
    let sources = &session.sources;
    let mut reader = Reader { file: &file, dialect, sources, checked: HashSet::new() };
    let world = reader.world(None)?;
    let topology = reader.topology(&world)?;
    let mut resolver = reader.resolver(&world)?;
    let resolved = statements(&file.statements, sources, |proposition| {
        let (scene, (subject, says)) = match &proposition.forall {
            Some(forall) => reader.quantified(forall, proposition)?,
            None => (None, resolver.proposition(proposition)?),
        };
        Ok((scene, subject, says, proposition.stationary))
    })?;
    let used = resolver.called().chain(reader.checked.iter().copied()).collect();
    resolver.resolve_rest(&reader.checked)?;
    resolver.review_unused(&used);
    session.warnings.append(&mut resolver.terms.warnings);
    session.warnings.extend(rule_slips(&file.declarations, None, sources));
    let processes = resolver.into_processes();
    let shared = Arc::new(Scene { library: Library { world, processes }, topology });
    let statements = resolved.into_iter().map(|statement| {
        statement.map(|(scene, subject, says, stationary)| {
            let scene = scene.map_or_else(|| shared.clone(), Arc::new);
            NetworkProposition { scene, subject, says, stationary }
        })
    });
    let (statements, sources) = (statements.collect(), sources.kept());
    Ok(NetworkModel { dialect, statements, file: Arc::new(file), sources })
}

impl NetworkModel {
    /// Reads a network with the file's locations and definitions.
    pub fn parse_network(&self, text: &str) -> Result<(Scene, Network), Diagnostic> {
        let mut sources = self.sources.clone();
        let read = with_deep_stack(|| {
            let written =
                Parser::whole(&mut sources.take("input", text)?, self.dialect, Parser::agent)?;
            let reader = Reader {
                file: &self.file,
                dialect: self.dialect,
                sources: &sources,
                checked: HashSet::new(),
            };
            let world = reader.world(None)?;
            let mut resolver = reader.resolver(&world)?;
            let (network, topology) = (resolver.network(&written)?, reader.topology(&world)?);
            let processes = resolver.processes;
            Ok((Scene { library: Library { world, processes }, topology }, network))
        });
        read.map_err(|fault| sources.error(fault))
    }
}

struct Reader<'a> {
    file: &'a File,
    dialect: Dialect,
    sources: &'a Sources,
    /// The definitions that were checked under some `forall`, whose locations they may mention.
    checked: HashSet<usize>,
}

impl<'a> Reader<'a> {
    fn world(&self, forall: Option<&written::Forall>) -> Checked<World> {
        let (written, listed) = (&self.file.declarations, forall.map(|it| it.locations.as_slice()));
        let constants = constants(written, &Constants::new(), self.dialect)?;
        World::new(written, listed, self.dialect, constants, self.sources)
    }

    fn resolver<'w>(&self, world: &'w World) -> Checked<NetworkResolver<'w>>
    where
        'a: 'w,
    {
        distinct("type", &self.file.types)?;
        let is_taken = |name: &&_| world.data.constructors.contains_key(&Word::from(*name));
        if let Some(name) = self.file.types.iter().find(is_taken) {
            return Err(name.span.fault(format!("`{name}` is both a type and a value")));
        }
        let resolver = NetworkResolver::new(world, &self.file.declarations, self.sources)?;
        Ok(NetworkResolver { types: &self.file.types, ..resolver })
    }

    fn step(&self, world: &World) -> Checked<RBig> {
        self.file.step.as_ref().map_or(Ok(RBig::ZERO), |step| length(step, "a step", world))
    }

    fn topology(&self, world: &World) -> Checked<Topology> {
        if self.dialect != Dialect::Csdt {
            return Ok(Topology::Plane { step: self.step(world)? });
        }
        let File { normal, high, moves, .. } = self.file;
        Ok(Topology::Links {
            normal: links(normal, world)?,
            high: links(high, world)?,
            moves: links(moves, world)?,
        })
    }

    fn quantified(
        &mut self,
        forall: &written::Forall,
        proposition: &written::Proposition,
    ) -> Checked<(Option<Scene>, (Network, Says))> {
        if let written::Says::MinimumRadius(radius) = &proposition.says {
            return Err(radius.span.fault("`minimum_radius` needs fixed distances, not `forall`"));
        }
        distinct("location or radius", forall.locations.iter().chain(&forall.radii))?;
        let (world, radii) = (self.world(Some(forall))?, distinct("radius", &forall.radii)?);
        let mut resolver = self.resolver(&world)?;
        resolver.declare_radii(radii.clone());
        let (written, constraint) = match &forall.constraint {
            Some(constraint) => resolver.proviso(constraint)?,
            None => (Condition::True, Constraint::All(Vec::new())),
        };
        let said = resolver.proposition(proposition)?;
        self.checked.extend(resolver.called());
        let forall = Forall { step: self.step(&world)?, radii, constraint, written };
        let processes = resolver.processes;
        let topology = Topology::Forall(Box::new(forall));
        Ok((Some(Scene { library: Library { world, processes }, topology }), said))
    }
}

fn length(expr: &Expr, what: &str, world: &World) -> Checked<RBig> {
    let value = number(expr, &world.data.constants, world.dialect)?;
    let negative = || expr.span.fault(format!("{what} cannot be negative, and this is {value}"));
    if value < RBig::ZERO { Err(negative()) } else { Ok(value) }
}

fn links(written: &[Link], world: &World) -> Checked<Vec<Vec<Location>>> {
    let find = |name| {
        let found = world.locations.get_index_of(&Word::from(name));
        found.ok_or_else(|| undeclared("location", name, &world.locations))
    };
    let mut ends = vec![Vec::new(); world.locations.len()];
    for (from, to) in written {
        ends[find(from)?].push(find(to)?);
    }
    for ends in &mut ends {
        ends.sort_unstable();
        ends.dedup();
    }
    Ok(ends)
}

impl NetworkResolver<'_> {
    fn proposition(&mut self, written: &written::Proposition) -> Checked<(Network, Says)> {
        let subject = self.network(&written.subject)?;
        let says = match &written.says {
            written::Says::Bisimilar(other) => Says::Bisimilar(self.network(other)?),
            written::Says::Simulates(other) => Says::Simulates(self.network(other)?),
            written::Says::MinimumRadius(radius) => {
                Says::MinimumRadius(match radius.as_application() {
                    Some((name, [square])) if &*name.text == "sqrt" => {
                        length(square, "a square", self.world)?
                    }
                    _ => length(radius, "a radius", self.world)?.sqr(),
                })
            }
            written::Says::Interference(level) => Says::Interference(self.terms.integer(level)?),
            written::Says::InterferenceFree => Says::InterferenceFree,
            written::Says::Inert => Says::Inert,
            written::Says::Determinate => Says::Determinate,
            written::Says::Confluent => Says::Confluent,
        };
        Ok((subject, says))
    }

    /// What follows `where`, as it is written and as a constraint.
    fn proviso(&mut self, written: &Expr) -> Checked<(Condition, Constraint)> {
        let functions = std::mem::replace(&mut self.terms.functions, &[("d", 2)]);
        let constraint = self.constraint(written)?;
        let condition = self.terms.condition(written)?;
        self.terms.functions = functions;
        Ok((condition, constraint))
    }

    fn constraint(&mut self, written: &Expr) -> Checked<Constraint> {
        let mut parts =
            || written.parts.iter().map(|it| self.constraint(it)).collect::<Checked<_>>();
        match written.head {
            Head::Truth(true) | Head::Operator("and") => return parts().map(Constraint::All),
            Head::Truth(false) | Head::Operator("or") => return parts().map(Constraint::Any),
            Head::Operator("not") => return Ok(Constraint::Not(Constraint::All(parts()?).into())),
            _ => {}
        }
        let compared = written
            .as_infix()
            .and_then(|(sign, left, right)| Some((comparison(sign)?, left, right)));
        let expected = || written.span.fault("expected a comparison of distances and radii");
        let (how, left, right) = compared.ok_or_else(expected)?;
        Ok(Constraint::Compare(how, self.linear(left)?, self.linear(right)?))
    }

    fn linear(&mut self, written: &Expr) -> Checked<Linear> {
        let term = self.terms.term(written)?;
        Linear::of(&term, self.world, &self.radii).map_err(|cause| written.span.fault(cause))
    }
}
