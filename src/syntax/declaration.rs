//! The grammar of what every calculus declares: data, definitions, and the frame of a statement.

use super::tree::{Declarations, Definition, Expr, Ident, Location, SortBody, Statement};
use super::{Checked, Dialect, Fault, Parser};

const SHARED: [&str; 8] =
    ["claim", "refute", "const", "constructor", "sort", "rewrite", "default", "include"];

/// The declarations that only some calculi have.
const SPECIAL: [&str; 15] = [
    "table",
    "compose",
    "condition",
    "assertions",
    "equation",
    "locations",
    "step",
    "normal",
    "high",
    "moves",
    "types",
    "chain",
    "schedulers",
    "target",
    "estimate",
];

impl Parser {
    /// Reads a definition or a data declaration, if one is next. Try it before a calculus's own
    /// keywords, since a definition may be named like one.
    pub fn declaration(&mut self, into: &mut Declarations) -> Checked<bool> {
        let is_applied = self.is_ident_ahead(0) && self.is_ahead(1, "(");
        if is_applied && self.after_group(1).is("<=") {
            into.definitions.push(self.definition()?);
        } else if self.eat("const") {
            into.constants.extend(self.commas(Self::assignment)?);
        } else if self.eat("constructor") {
            into.constructors.extend(self.commas(Self::constructor)?);
        } else if self.eat("sort") {
            into.sorts.push(self.sort()?);
        } else if self.eat("rewrite") {
            into.rewrites.push(self.sides("=>")?);
        } else if self.eat("default") {
            let sort = self.ident("a sort")?;
            let span = sort.span;
            if into.default_sort.replace(sort).is_some() {
                return Err(span.fault("the default sort is already set"));
            }
        } else if self.dialect != Dialect::Psi && self.eat("locations") {
            into.locations.extend(self.list("{", "}", Self::location)?);
            self.eat(";");
            return Ok(true);
        } else {
            return Ok(false);
        }
        self.expect(";").map(|()| true)
    }

    /// Reads `KEYWORD NAME: proposition;` if it is next. `estimate` is a keyword in pebum alone.
    pub fn statement<P>(
        &mut self,
        proposition: impl FnOnce(&mut Self, &'static str) -> Checked<P>,
    ) -> Checked<Option<Statement<P>>> {
        let keywords = ["claim", "refute", "estimate"];
        let count = if self.dialect == Dialect::Pebum { 3 } else { 2 };
        let Some(keyword) = self.eat_any(&keywords[..count]) else { return Ok(None) };
        let name = self.ident("a name for the statement")?;
        self.expect(":").map_err(|fault| fault.help(format!("write `{keyword} NAME: ...;`")))?;
        let proposition = proposition(self, keyword)?;
        self.expect(";")?;
        Ok(Some(Statement { keyword, name, proposition }))
    }

    /// The complaint about what starts nothing. `own` are the calculus's own keywords.
    pub fn no_declaration(&self, own: &[&str]) -> Fault {
        if self.at("instance") || self.at("calculus") {
            return self.span().fault("a model has one `instance` or `calculus`, at its start");
        }
        if self.is_ident_ahead(0) && ["(", "<=", "=", "<"].iter().any(|s| self.is_ahead(1, s)) {
            let fault = self.span().fault("this is not a well-formed definition");
            return fault.help("write `Name(x, y) <= P;`, or `Name() <= P;` with no parameter");
        }
        if let Some(keyword) = SPECIAL.iter().find(|keyword| self.at(keyword)) {
            return self.dialect.lacks(&format!("`{keyword}` declaration"), self.span());
        }
        let fault = self.unexpected_among(
            "a declaration, a definition or a statement",
            &[&SHARED, own].concat(),
        );
        if self.at("include") { fault.help("write `include \"file.psi\";`") } else { fault }
    }

    fn definition(&mut self) -> Checked<Definition> {
        let name = self.ident("a name")?;
        let parameters = self.list("(", ")", |parser| parser.name("a parameter"))?;
        self.expect("<=")?;
        Ok(Definition { name, parameters, body: self.agent()? })
    }

    /// `name = term`
    pub fn assignment(&mut self) -> Checked<(Ident, Expr)> {
        let name = self.ident("the name of a constant")?;
        self.expect("=")?;
        Ok((name, self.with_decimals(self.dialect != Dialect::Psi, Self::term)?))
    }

    pub(super) fn sides(&mut self, between: &str) -> Checked<(Expr, Expr)> {
        let left = self.term()?;
        self.expect(between)?;
        Ok((left, self.term()?))
    }

    fn constructor(&mut self) -> Checked<(Ident, usize)> {
        let name = self.ident("the name of a constructor")?;
        self.expect("/")
            .map_err(|fault| fault.help(format!("give the arity, as in `{name}/2`")))?;
        let span = self.span();
        let arity = u16::try_from(self.number()?)
            .map_err(|_| span.fault(format!("this arity is over the limit of {}", u16::MAX)))?;
        Ok((name, arity.into()))
    }

    fn sort(&mut self) -> Checked<(Ident, SortBody)> {
        let name = self.ident("a name for the sort")?;
        self.expect("=")?;
        let body = if self.at("{") {
            SortBody::Constants(self.idents("a constant")?)
        } else if self.is_ahead(1, "of") && self.eat("set") {
            self.expect("of")?;
            SortBody::SetOf(self.ident("a sort")?)
        } else {
            let (low, high) = self.sides("..")?;
            SortBody::Range(low, high)
        };
        Ok((name, body))
    }

    /// `{a, b}`
    pub fn idents(&mut self, what: &str) -> Checked<Vec<Ident>> {
        self.list("{", "}", |parser| parser.ident(what))
    }

    fn location(&mut self) -> Checked<Location> {
        let name = self.ident("the name of a location")?;
        if !self.eat("=") {
            return Ok(Location { name, coordinates: None });
        }
        self.expect("(")?;
        let coordinates = Some(self.with_decimals(true, |parser| parser.sides(","))?);
        self.expect(")")?;
        Ok(Location { name, coordinates })
    }
}
