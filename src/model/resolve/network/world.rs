//! Resolves the data and the locations of a network calculus.

use std::sync::Arc;

use dashu::rational::RBig;

use crate::model::network::World;
use crate::model::resolve::{Constants, distinct, number};
use crate::model::{Data, Equation, FiniteSort, Members, Sort, Symbol, Term, Word};
use crate::syntax::tree::{Declarations, Ident, Location};
use crate::syntax::{Checked, Dialect, Sources};

impl World {
    /// The locations are those `listed` by a `forall`, if given, and else the file's.
    pub(in crate::model) fn new(
        written: &Declarations,
        listed: Option<&[Ident]>,
        dialect: Dialect,
        constants: Constants,
        sources: &Sources,
    ) -> Checked<Self> {
        let mut data = Data::with_constants(constants);
        let own = || written.locations.iter().map(|location| &location.name);
        own().try_for_each(|name| data.declare_constructor(name, 0))?;
        let mut locations = distinct("location", own())?;
        let points = written.locations.iter().map(|it| point(it, dialect, &data.constants));
        let mut coordinates: Vec<_> =
            points.filter_map(Result::transpose).collect::<Checked<_>>()?;
        if let Some(listed) = listed {
            (locations, coordinates) = (distinct("location", listed)?, Vec::new());
        }
        let (name, members) = (Word::new("location"), Members::Constants(locations.clone()));
        data.sorts.insert(name, Sort::Finite(Arc::new(FiniteSort { name, members })));
        if dialect == Dialect::Pebum {
            declare_positions(&mut data, written, &coordinates, sources);
        }
        data.declare(written, dialect, sources)?;
        // Only now, or they would capture the variables of the `rewrite` rules.
        listed.into_iter().flatten().try_for_each(|name| data.declare_constructor(name, 0))?;
        Ok(Self { dialect, data, locations: locations.into_iter().collect(), coordinates })
    }
}

fn point(
    location: &Location,
    dialect: Dialect,
    constants: &Constants,
) -> Checked<Option<(RBig, RBig)>> {
    let Location { name, coordinates } = location;
    let coordinate = |expr| match number(expr, constants, dialect)? {
        value if dialect == Dialect::Pebum && !value.is_int() => {
            Err(expr.span.fault(format!("a coordinate is an integer here, and this is {value}")))
        }
        value => Ok(value),
    };
    match (coordinates, dialect) {
        (None, Dialect::Csdt) => Ok(None),
        (Some((x, _)), Dialect::Csdt) => Err(dialect.lacks("coordinates", x.span)),
        (Some((x, y)), _) => Ok(Some((coordinate(x)?, coordinate(y)?))),
        (None, _) => {
            Err(name.span.fault(format!("a location needs coordinates: `{name} = (0, 0)`")))
        }
    }
}

/// `xpos` and `ypos`, as one rewrite rule a location.
fn declare_positions(
    data: &mut Data,
    written: &Declarations,
    points: &[(RBig, RBig)],
    sources: &Sources,
) {
    let functions = [Word::new("xpos"), Word::new("ypos")];
    for function in functions {
        data.constructors.entry(function).or_insert(1);
    }
    for (Location { name, .. }, (x, y)) in written.locations.iter().zip(points) {
        for (function, value) in functions.into_iter().zip([x, y]) {
            data.rewrites.push(Equation {
                variables: Vec::new(),
                left: Term::apply(Symbol::Constructor(function), vec![Term::constant(name.into())]),
                right: Term::Int(value.numerator().clone()),
                place: sources.place(name.span),
            });
        }
    }
}
