//! The tree and grammar of a file of CMN, BUM or CSDT.

use super::tree::{Agent, Declarations, Expr, Ident, Statement};
use super::{Checked, Dialect, Parser, Span};

const PROPERTIES: [&str; 4] = ["interference_free", "inert", "determinate", "confluent"];

#[derive(Clone, Debug, Default)]
pub struct File {
    pub declarations: Declarations,
    pub step: Option<Expr>,
    pub normal: Vec<Link>,
    pub high: Vec<Link>,
    pub moves: Vec<Link>,
    pub types: Vec<Ident>,
    pub statements: Vec<Statement<Proposition>>,
}

/// `from -> to`
pub type Link = (Ident, Ident);

#[derive(Clone, Debug)]
pub struct Proposition {
    pub forall: Option<Forall>,
    pub subject: Agent,
    pub says: Says,
    pub stationary: bool,
}

#[derive(Clone, Debug)]
pub struct Forall {
    pub locations: Vec<Ident>,
    pub radii: Vec<Ident>,
    pub constraint: Option<Expr>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum Says {
    Bisimilar(Agent),
    Simulates(Agent),
    MinimumRadius(Expr),
    Interference(Expr),
    InterferenceFree,
    Inert,
    Determinate,
    Confluent,
}

impl Parser {
    /// Reads what follows the header.
    pub fn network_file(&mut self) -> Checked<File> {
        let mut file = File::default();
        let own: &[&str] = match self.dialect {
            Dialect::Csdt => &["normal", "high", "moves", "types", "locations"],
            _ => &["step", "locations"],
        };
        while !self.at_end() {
            if let Some(statement) = self.statement(|parser, _| parser.network_proposition())? {
                file.statements.push(statement);
            } else if !self.declaration(&mut file.declarations)? {
                self.network_declaration(own, &mut file)?;
            }
        }
        Ok(file)
    }

    fn network_declaration(&mut self, own: &[&'static str], file: &mut File) -> Checked<()> {
        let start = self.span();
        match self.eat_any(own) {
            Some("normal") => return self.links(&mut file.normal),
            Some("high") => return self.links(&mut file.high),
            Some("moves") => return self.links(&mut file.moves),
            Some("types") => file.types.extend(self.commas(|parser| parser.ident("a type"))?),
            Some(_) if file.step.is_some() => return Err(start.fault("the step is already set")),
            Some(_) => file.step = Some(self.rational_term()?),
            None => return Err(self.no_declaration(own)),
        }
        self.expect(";")
    }

    fn links(&mut self, links: &mut Vec<Link>) -> Checked<()> {
        self.list("{", "}", |parser| {
            let from = parser.ident("a location")?;
            let arrow = parser.eat_any(&["->", "<->"]);
            let arrow = arrow.ok_or_else(|| parser.unexpected("`->` or `<->`"))?;
            let to = parser.ident("a location")?;
            links.extend((arrow == "<->").then(|| (to.clone(), from.clone())));
            links.push((from, to));
            Ok(())
        })?;
        self.eat(";");
        Ok(())
    }

    fn network_proposition(&mut self) -> Checked<Proposition> {
        let quantifies = self.at("forall") && self.is_ident_ahead(1);
        let forall = quantifies.then(|| self.forall()).transpose()?;
        let (subject, says) = (self.agent()?, self.says()?);
        if self.at("stationary") {
            self.only_in(&[Dialect::Csdt], "`stationary`", self.span())?;
        }
        Ok(Proposition { forall, subject, says, stationary: self.eat("stationary") })
    }

    fn only_in(&self, dialects: &[Dialect], construct: &str, span: Span) -> Checked<()> {
        let has_it = dialects.contains(&self.dialect);
        if has_it { Ok(()) } else { Err(self.dialect.lacks(construct, span)) }
    }

    fn forall(&mut self) -> Checked<Forall> {
        let span = self.span();
        self.only_in(&[Dialect::Cmn, Dialect::Bum], "`forall`", span)?;
        self.expect("forall")?;
        self.expect("locations")?;
        let locations = self.idents("a location")?;
        let radii = if self.eat("radii") { self.idents("a radius")? } else { Vec::new() };
        let constraint = self.eat("where").then(|| self.with_decimals(true, Self::expression));
        let constraint = constraint.transpose()?;
        self.expect(":")?;
        Ok(Forall { locations, radii, constraint, span })
    }

    fn says(&mut self) -> Checked<Says> {
        let start = self.span();
        if let Some(sign) = self.eat_any(&["~", "~=", "==", "strongly", "reaches", "below"]) {
            let fault = self.dialect.lacks(&format!("`{sign}`"), start);
            return Err(fault.help("networks are compared by `~~` and `simulates`"));
        }
        let (keyword, says) = match self.eat_any(&["~~", "simulates", "has", "is"]) {
            Some("~~") => return self.agent().map(Says::Bisimilar),
            Some("simulates") => return self.agent().map(Says::Simulates),
            Some("has") => self.measure()?,
            Some(_) => self.property()?,
            None => {
                return Err(
                    self.unexpected_among("`~~`, `simulates`, `has` or `is`", &["simulates"])
                );
            }
        };
        let is_of_csdt = matches!(says, Says::Inert | Says::Determinate | Says::Confluent);
        let dialect = if is_of_csdt { Dialect::Csdt } else { Dialect::Bum };
        self.only_in(&[dialect], &format!("`{keyword}`"), self.since(start)).map(|()| says)
    }

    fn measure(&mut self) -> Checked<(&'static str, Says)> {
        let measures = ["minimum_radius", "interference"];
        match self.eat_any(&measures) {
            Some(word @ "interference") => Ok((word, Says::Interference(self.term()?))),
            Some(word) => Ok((word, Says::MinimumRadius(self.rational_term()?))),
            None => Err(self.unexpected_among("`minimum_radius` or `interference`", &measures)),
        }
    }

    fn property(&mut self) -> Checked<(&'static str, Says)> {
        match self.eat_any(&PROPERTIES) {
            Some(word @ "inert") => Ok((word, Says::Inert)),
            Some(word @ "determinate") => Ok((word, Says::Determinate)),
            Some(word @ "confluent") => Ok((word, Says::Confluent)),
            Some(word) => Ok((word, Says::InterferenceFree)),
            None => Err(self.unexpected_among("a property of networks", &PROPERTIES)),
        }
    }
}
