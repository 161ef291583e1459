//! The tree and grammar of a psi-calculus file: its instance and its statements.

use super::tree::{Agent, Binder, Declarations, Expr, Ident, Statement};
use super::{Checked, Parser, Span};

const IN_BLOCK: [&str; 5] = ["table", "compose", "condition", "assertions", "equation"];

#[derive(Clone, Debug)]
pub struct File {
    pub instance: Ident,
    /// `None` if the instance is a built-in.
    pub block: Option<Block>,
    pub declarations: Declarations,
    pub statements: Vec<Statement<Proposition>>,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    /// With `assertions formulas` or `assertions equations`.
    pub has_formulas: bool,
    /// With `assertions equations`.
    pub has_equations: bool,
    pub tables: Vec<Table>,
    pub compositions: Vec<Composition>,
    /// Each head, and its body if it has one.
    pub rules: Vec<(Expr, Option<Expr>)>,
    pub equations: Vec<(Expr, Expr)>,
}

#[derive(Clone, Debug)]
pub struct Table {
    pub name: Ident,
    pub keys: Vec<Ident>,
    pub is_nat: bool,
}

#[derive(Clone, Debug)]
pub struct Composition {
    pub table: Ident,
    pub keys: Vec<Ident>,
    pub value: Expr,
}

#[derive(Clone, Debug)]
pub enum Proposition {
    Relates(Box<Relates>),
    Reaches { agent: Agent, subject: Box<Expr>, objects: Vec<Expr>, condition: Option<Box<Expr>> },
    Requisite(Ident),
}

#[derive(Clone, Debug)]
pub struct Relates {
    pub left: Agent,
    pub relation: Relation,
    pub right: Agent,
    pub under: Vec<Expr>,
    pub invariants: Vec<Invariant>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Behaves { weak: bool, symmetric: bool },
    StronglyCongruent,
    StructurallyCongruent,
}

#[derive(Clone, Debug)]
pub struct Invariant {
    pub binders: Vec<Binder>,
    pub left: Agent,
    pub right: Agent,
    pub constraint: Option<Expr>,
    pub span: Span,
}

impl Parser {
    pub fn psi_file(&mut self) -> Checked<File> {
        self.expect("instance")?;
        let instance = self.ident("the name of an instance")?;
        let mut file = File {
            instance,
            block: None,
            declarations: Default::default(),
            statements: Vec::new(),
        };
        if self.eat("{") {
            file.block = Some(self.block(&mut file.declarations)?);
            self.eat(";");
        } else {
            self.expect(";")?;
        }
        while !self.at_end() {
            if let Some(statement) = self.statement(|parser, _| parser.proposition())? {
                file.statements.push(statement);
            } else if !self.declaration(&mut file.declarations)? {
                return Err(match IN_BLOCK.iter().find(|keyword| self.at(keyword)) {
                    Some(keyword) => (self.span())
                        .fault(format!("`{keyword}` may stand only inside `instance NAME {{ }}`")),
                    None => self.no_declaration(&[]),
                });
            }
        }
        Ok(file)
    }

    fn block(&mut self, declarations: &mut Declarations) -> Checked<Block> {
        let mut block = Block::default();
        while !self.eat("}") {
            if self.declaration(declarations)? {
                continue;
            }
            match self.eat_any(&IN_BLOCK) {
                Some("table") => block.tables.extend(self.commas(Self::table)?),
                Some("compose") => block.compositions.push(self.composition()?),
                Some("condition") => block.rules.push((self.expression()?, self.proviso()?)),
                Some("equation") => block.equations.push(self.sides("=")?),
                Some(_) => self.logic(&mut block)?,
                None if self.at("claim") || self.at("refute") => {
                    return Err(self.span().fault("a statement stands after the instance's `}`"));
                }
                None => return Err(self.no_declaration(&IN_BLOCK)),
            }
            self.expect(";")?;
        }
        Ok(block)
    }

    /// What follows `assertions`.
    fn logic(&mut self, block: &mut Block) -> Checked<()> {
        let span = self.span();
        let Some(logic) = self.eat_any(&["formulas", "equations"]) else {
            return Err(span.fault("expected `formulas` or `equations`"));
        };
        let has_equations = logic == "equations";
        if block.has_formulas && block.has_equations != has_equations {
            return Err(span.fault("an instance has formulas or equations, not both"));
        }
        (block.has_formulas, block.has_equations) = (true, has_equations);
        Ok(())
    }

    fn proviso(&mut self) -> Checked<Option<Expr>> {
        self.eat("if").then(|| self.expression()).transpose()
    }

    fn keys(&mut self) -> Checked<Vec<Ident>> {
        if self.at("(") { self.list("(", ")", |parser| parser.ident("a key")) } else { Ok(vec![]) }
    }

    fn table(&mut self) -> Checked<Table> {
        let (name, keys, is_nat) =
            (self.ident("the name of a table")?, self.keys()?, self.eat(":"));
        if is_nat {
            self.expect("nat")?;
        }
        Ok(Table { name, keys, is_nat })
    }

    fn composition(&mut self) -> Checked<Composition> {
        let (table, keys) = (self.ident("a table")?, self.keys()?);
        self.expect("=")?;
        self.in_compose = true;
        let value = self.expression();
        self.in_compose = false;
        Ok(Composition { table, keys, value: value? })
    }

    fn proposition(&mut self) -> Checked<Proposition> {
        if self.is_ident_ahead(1) && self.eat("requisite") {
            return self.ident("a requisite").map(Proposition::Requisite);
        }
        let left = self.agent()?;
        if self.eat("reaches") {
            let (subject, objects) = self.output()?;
            let condition = self.eat("with").then(|| self.expression()).transpose()?.map(Box::new);
            return Ok(Proposition::Reaches {
                agent: left,
                subject: subject.into(),
                objects,
                condition,
            });
        }
        let (relation, right) = (self.relation()?, self.agent()?);
        if relation == Relation::StructurallyCongruent && (self.at("under") || self.at("invariant"))
        {
            return Err(self.span().fault("`==` is syntactic, so nothing may follow its agents"));
        }
        let under = if self.eat("under") { self.assertion()? } else { Vec::new() };
        let mut invariants = Vec::new();
        while self.at("invariant") {
            invariants.push(self.invariant()?);
        }
        Ok(Proposition::Relates(Box::new(Relates { left, relation, right, under, invariants })))
    }

    fn relation(&mut self) -> Checked<Relation> {
        let behaves = |weak, symmetric| Ok(Relation::Behaves { weak, symmetric });
        let signs = ["~", "~~", "~=", "==", "simulates", "strongly", "reaches"];
        match self.eat_any(&signs[..6]) {
            Some("~") => behaves(false, true),
            Some("~~") => behaves(true, true),
            Some("~=") => Ok(Relation::StronglyCongruent),
            Some("==") => Ok(Relation::StructurallyCongruent),
            Some("simulates") => behaves(true, false),
            Some(_) => self.expect("simulates").and(behaves(false, false)),
            None => Err(self.unexpected_among("a relation, such as `~` or `simulates`", &signs)),
        }
    }

    fn invariant(&mut self) -> Checked<Invariant> {
        let span = self.span();
        self.expect("invariant")?;
        let mut binders = Vec::new();
        if self.is_ident_ahead(1) && self.eat("forall") {
            binders = self.commas(|parser| {
                let name = parser.ident("a variable")?;
                parser.expect(":")?;
                Ok(Binder { name, sort: Some(parser.ident("a sort")?) })
            })?;
            self.expect(":")?;
        }
        let left = self.agent()?;
        self.relation()?;
        Ok(Invariant { binders, left, right: self.agent()?, constraint: self.proviso()?, span })
    }
}
