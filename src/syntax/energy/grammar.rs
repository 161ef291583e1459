//! Reads chains, scheduler clauses, targets and statements.

use super::{
    ASKED, Aggregate, Chain, Clause, File, Measure, Movers, Proposition, Proviso, Query, Row, Says,
    Schedulers, Target, TargetDefinition,
};
use crate::syntax::tree::{Expr, Head, Ident};
use crate::syntax::{Checked, Parser, Span};

const DECLARATIONS: [&str; 3] = ["chain", "schedulers", "target"];
const CLAUSES: [&str; 4] = ["lossless", "closed", "priority", "move"];
const COMPARISONS: [&str; 6] = ["=", "!=", "<", "<=", ">", ">="];

impl Parser {
    /// Reads what follows the header.
    pub fn energy_file(&mut self) -> Checked<File> {
        let mut file = File::default();
        while !self.at_end() {
            if self.declaration(&mut file.declarations)? {
                continue;
            }
            match self.eat_any(&DECLARATIONS) {
                Some("chain") => file.chains.push(self.chain()?),
                Some("schedulers") => file.schedulers.push(self.schedulers()?),
                Some(_) => file.targets.push(self.target_definition()?),
                None => {
                    let statement = self.statement(Self::energy_proposition)?;
                    let own = || [&DECLARATIONS[..], &["locations", "estimate"]].concat();
                    file.statements.push(statement.ok_or_else(|| self.no_declaration(&own()))?);
                }
            }
        }
        Ok(file)
    }

    fn chain(&mut self) -> Checked<Chain> {
        let name = self.ident("a name for the chain")?;
        let rows = self.list("{", "}", Self::row)?;
        self.eat(";");
        Ok(Chain { name, rows })
    }

    fn row(&mut self) -> Checked<Row> {
        let from = self.ident("a location")?;
        self.expect("->")?;
        let entries = self.list("{", "}", |parser| {
            let to = parser.ident("a location")?;
            parser.expect(":")?;
            Ok((to, parser.rational_term()?))
        })?;
        Ok(Row { span: self.since(from.span), from, entries })
    }

    fn schedulers(&mut self) -> Checked<Schedulers> {
        let name = self.ident("a name for the schedulers")?;
        self.expect("{")?;
        let mut clauses = Vec::new();
        while !self.eat("}") {
            let start = self.span();
            clauses.push((self.scheduler_clause()?, self.since(start)));
            self.expect(";")?;
        }
        self.eat(";");
        Ok(Schedulers { name, clauses })
    }

    fn scheduler_clause(&mut self) -> Checked<Clause> {
        match self.eat_any(&CLAUSES) {
            Some("lossless") => Ok(Clause::Lossless),
            Some("closed") => Ok(Clause::Closed),
            Some("priority") => {
                self.separated(">", |parser| parser.commas(Self::ranked)).map(Clause::Priority)
            }
            Some(_) => {
                let movers = match self.eat_any(&["sender", "all"]) {
                    Some("sender") => Movers::Sender,
                    Some(_) => Movers::All,
                    None => return Err(self.unexpected_among("`sender` or `all`", &["sender"])),
                };
                self.expect("before")?;
                Ok(Clause::Move(movers, self.commas(|parser| parser.ident("a channel"))?))
            }
            None => {
                Err(self.unexpected_among("`lossless`, `closed`, `priority` or `move`", &CLAUSES))
            }
        }
    }

    fn ranked(&mut self) -> Checked<(Option<Ident>, Span)> {
        let span = self.span();
        let channel = (!self.eat("tau")).then(|| self.ident("a channel or `tau`")).transpose()?;
        Ok((channel, span))
    }

    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn target_definition(&mut self) -> Checked<TargetDefinition> {
        let name = self.ident("a name for the target")?;
        let parameters = match self.at("(") {
            true => self.list("(", ")", |parser| parser.ident("a parameter"))?,
            false => Vec::new(),
        };
        self.expect("=")?;
        let body = self.target()?;
        self.expect(";")?;
        Ok(TargetDefinition { name, parameters, body })
    }

    fn target(&mut self) -> Checked<Target> {
        let conjunction =
            |parser: &mut Self| parser.separated("and", Self::literal).map(Target::All);
        self.nested(1, |parser| parser.separated("or", conjunction).map(Target::Any))
    }

    fn literal(&mut self) -> Checked<Target> {
        if self.eat("not") {
            return Ok(Target::Not(Box::new(self.nested(1, Self::literal)?)));
        }
        if self.eat("(") {
            let inner = self.target()?;
            return self.expect(")").map(|()| inner);
        }
        if let Some(truth) = self.eat_any(&["true", "false"]) {
            return Ok(if truth == "true" { Target::All } else { Target::Any }(Vec::new()));
        }
        // `barb at l` is about a node called `barb`; `barb at` is about a channel called `at`.
        let is_placed = self.is_ahead(1, "at") && self.is_ident_ahead(2) && !self.is_ahead(2, "at");
        if self.at("barb") && self.is_ident_ahead(1) && !is_placed {
            return self.barb();
        }
        if self.is_ahead(1, "at") {
            let node = self.primary()?;
            self.expect("at")?;
            return Ok(Target::At { node, location: self.primary()? });
        }
        let name = self.ident("a target")?;
        let arguments = if self.at("(") { self.list("(", ")", Self::term)? } else { Vec::new() };
        Ok(Target::Call(name, arguments))
    }

    fn barb(&mut self) -> Checked<Target> {
        self.expect("barb")?;
        let channel = self.ident("a channel")?;
        let values = self.at("<").then(|| self.list("<", ">", Self::term)).transpose()?;
        let at = self.eat("at").then(|| self.primary()).transpose()?;
        Ok(Target::Barb { channel, values, at })
    }

    fn energy_proposition(&mut self, keyword: &'static str) -> Checked<Proposition> {
        let says = if keyword == "estimate" {
            self.estimate()?
        } else if ["min", "max", "mean"].iter().any(|word| self.at(word)) && self.is_ident_ahead(1)
        {
            let query = self.query()?;
            let sign = self.eat_any(&COMPARISONS);
            let sign = sign.ok_or_else(|| self.unexpected("a comparison, such as `= 1/2`"))?;
            match self.span() {
                span if sign == "=" && self.eat(ASKED) => {
                    Says::Compares(query, ASKED, Expr::new(Head::Truth(true), Vec::new(), span)?)
                }
                _ => Says::Compares(query, sign, self.rational_term()?),
            }
        } else {
            self.related_networks()?
        };
        Ok(Proposition { says, proviso: self.under_and_with()? })
    }

    pub fn under_and_with(&mut self) -> Checked<Proviso> {
        let under = self.eat("under").then(|| self.ident("the name of schedulers")).transpose()?;
        let with = if self.eat("with") { self.commas(Self::assignment)? } else { Vec::new() };
        Ok(Proviso { under, with })
    }

    fn query(&mut self) -> Checked<Query> {
        let aggregates = [Aggregate::Min, Aggregate::Max, Aggregate::Mean];
        let aggregate = aggregates.into_iter().find(|aggregate| self.eat(aggregate.keyword()));
        let aggregate = aggregate.ok_or_else(|| self.unexpected("`min`, `max` or `mean`"))?;
        let measure = Measure::ALL.into_iter().find(|measure| self.eat(measure.keyword()));
        let keywords = Measure::ALL.map(Measure::keyword);
        let measure =
            measure.ok_or_else(|| self.unexpected_among("`prob` or `cost`", &keywords))?;
        self.expect("(")?;
        let network = self.agent()?;
        self.expect(",")?;
        let target = self.target()?;
        self.expect(")")?;
        Ok(Query { aggregate, measure, network, target })
    }

    fn estimate(&mut self) -> Checked<Says> {
        if !self.at("mean") {
            let fault = self.unexpected("`mean`");
            return Err(fault.help("only `mean prob` and `mean cost` can be simulated"));
        }
        let query = self.query()?;
        let range = self.eat("in").then(|| self.interval()).transpose()?;
        let runs = self.eat("runs").then(|| self.rational_term()).transpose()?;
        Ok(Says::Estimates { query, range, runs })
    }

    fn interval(&mut self) -> Checked<(Expr, Expr)> {
        self.expect("[")?;
        let ends = self.with_decimals(true, |parser| parser.sides(","))?;
        self.expect("]").map(|()| ends)
    }

    fn related_networks(&mut self) -> Checked<Says> {
        let left = self.agent()?;
        let start = self.span();
        if let Some(sign) = self.eat_any(&["~", "~=", "==", "simulates", "strongly", "reaches"]) {
            let fault = self.dialect.lacks(&format!("`{sign}`"), start);
            return Err(fault.help("networks are compared by `~~` and `below`"));
        }
        match self.eat_any(&["~~", "below"]) {
            Some("~~") => Ok(Says::Bisimilar([left, self.agent()?])),
            Some(_) => {
                let networks = [left, self.agent()?];
                self.expect("for")?;
                Ok(Says::Below(networks, self.commas(Self::target)?))
            }
            None => Err(self.unexpected_among("`~~` or `below`", &["below"])),
        }
    }
}
