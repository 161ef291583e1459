//! The tree and grammar of a psi-calculus file: its instance and its statements.

use super::property::Formula;
use super::tree::{Agent, Binder, Declarations, Expr, Ident, Statement};
use super::{Checked, Parser, Span};

const IN_BLOCK: [&str; 5] = ["table", "compose", "condition", "assertions", "equation"];
const OBSERVATIONS: [&str; 3] = ["trace_includes", "trace_equivalent", "branching_bisimilar"];

#[derive(Clone, Debug)]
pub struct File {
    pub instance: Ident,
    /// `None` if the instance is a built-in.
    pub block: Option<Block>,
    pub declarations: Declarations,
    pub statements: Vec<Statement<Proposition>>,
}

/// A file with all that the language has. `File` is public, and so cannot take the additions.
pub(crate) struct WholeFile {
    /// Without its statements.
    pub file: File,
    /// With `assertions equations`, for which the block `has_formulas` too.
    pub has_equations: bool,
    /// Each is an identifier, perhaps indexed.
    pub globals: Vec<Expr>,
    pub statements: Vec<Statement<Said>>,
}

/// What a statement says.
pub(crate) enum Said {
    Basic(Proposition),
    Satisfies { agent: Agent, alone: bool, formula: Formula, under: Vec<Expr> },
    Observes { left: Agent, observation: Observation, right: Agent, under: Vec<Expr> },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Observation {
    /// The left has the traces of the right; if `weak`, without their `tau`s.
    Traces {
        weak: bool,
        both_ways: bool,
    },
    Branching,
}

#[derive(Clone, Debug, Default)]
pub struct Block {
    pub has_formulas: bool,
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
    /// Reads a file that has nothing for which `File` has no place.
    pub fn psi_file(&mut self) -> Checked<File> {
        let WholeFile { mut file, has_equations, globals, statements } = self.whole_file()?;
        let lacking = |span: Span| span.fault("only `Document` can read this");
        if let Some(global) = globals.first() {
            return Err(lacking(global.span));
        } else if has_equations {
            return Err(lacking(file.instance.span));
        }
        for Statement { keyword, name, proposition } in statements {
            let Said::Basic(proposition) = proposition else { return Err(lacking(name.span)) };
            file.statements.push(Statement { keyword, name, proposition });
        }
        Ok(file)
    }

    pub(crate) fn whole_file(&mut self) -> Checked<WholeFile> {
        self.expect("instance")?;
        let instance = self.ident("the name of an instance")?;
        let mut file = File {
            instance,
            block: None,
            declarations: Default::default(),
            statements: Vec::new(),
        };
        let (mut globals, mut statements, mut has_equations) = (Vec::new(), Vec::new(), false);
        if self.eat("{") {
            file.block =
                Some(self.block(&mut file.declarations, &mut globals, &mut has_equations)?);
            self.eat(";");
        } else {
            self.expect(";")?;
        }
        while !self.at_end() {
            if let Some(statement) = self.statement(|parser, _| parser.said())? {
                statements.push(statement);
            } else if !self.declaration(&mut file.declarations)? && !self.globals(&mut globals)? {
                return Err(match IN_BLOCK.iter().find(|keyword| self.at(keyword)) {
                    Some(keyword) => (self.span())
                        .fault(format!("`{keyword}` may stand only inside `instance NAME {{ }}`")),
                    None => self.no_declaration(&["global"]),
                });
            }
        }
        Ok(WholeFile { file, has_equations, globals, statements })
    }

    /// Reads `global a, b;` if it is next.
    fn globals(&mut self, into: &mut Vec<Expr>) -> Checked<bool> {
        if !self.eat("global") {
            return Ok(false);
        }
        into.extend(self.commas(|parser| parser.name("a name"))?);
        self.expect(";").map(|()| true)
    }

    fn block(
        &mut self,
        declarations: &mut Declarations,
        globals: &mut Vec<Expr>,
        has_equations: &mut bool,
    ) -> Checked<Block> {
        let mut block = Block::default();
        while !self.eat("}") {
            if self.declaration(declarations)? || self.globals(globals)? {
                continue;
            }
            match self.eat_any(&IN_BLOCK) {
                Some("table") => block.tables.extend(self.commas(Self::table)?),
                Some("compose") => block.compositions.push(self.composition()?),
                Some("condition") => block.rules.push((self.expression()?, self.proviso()?)),
                Some("equation") => block.equations.push(self.sides("=")?),
                Some(_) => self.logic(&mut block, has_equations)?,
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
    fn logic(&mut self, block: &mut Block, has_equations: &mut bool) -> Checked<()> {
        let span = self.span();
        let Some(logic) = self.eat_any(&["formulas", "equations"]) else {
            return Err(span.fault("expected `formulas` or `equations`"));
        };
        if block.has_formulas && *has_equations != (logic == "equations") {
            return Err(span.fault("an instance has formulas or equations, not both"));
        }
        (block.has_formulas, *has_equations) = (true, logic == "equations");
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

    fn said(&mut self) -> Checked<Said> {
        // Before one of these words, `requisite` is an input.
        let goes_on =
            ["satisfies", "alone"].iter().chain(&OBSERVATIONS).any(|it| self.is_ahead(1, it));
        if self.is_ident_ahead(1) && !goes_on && self.eat("requisite") {
            return Ok(Said::Basic(Proposition::Requisite(self.ident("a requisite")?)));
        }
        let left = self.agent()?;
        if self.at("alone") || self.at("satisfies") {
            let alone = self.eat("alone");
            self.expect("satisfies")?;
            let formula = self.formula()?;
            return Ok(Said::Satisfies { agent: left, alone, formula, under: self.under()? });
        }
        match self.observation() {
            Some(observation) => {
                Ok(Said::Observes { left, observation, right: self.agent()?, under: self.under()? })
            }
            None => self.proposition(left).map(Said::Basic),
        }
    }

    fn observation(&mut self) -> Option<Observation> {
        let is_strong = self.at("strongly");
        let index = OBSERVATIONS.iter().position(|word| self.is_ahead(is_strong.into(), word))?;
        let observation = match index {
            0 | 1 => Observation::Traces { weak: !is_strong, both_ways: index == 1 },
            _ if is_strong => return None,
            _ => Observation::Branching,
        };
        self.skip(1 + usize::from(is_strong));
        Some(observation)
    }

    fn under(&mut self) -> Checked<Vec<Expr>> {
        if self.eat("under") { self.assertion() } else { Ok(Vec::new()) }
    }

    fn proposition(&mut self, left: Agent) -> Checked<Proposition> {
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
        let (under, mut invariants) = (self.under()?, Vec::new());
        while self.at("invariant") {
            invariants.push(self.invariant()?);
        }
        Ok(Proposition::Relates(Box::new(Relates { left, relation, right, under, invariants })))
    }

    fn relation(&mut self) -> Checked<Relation> {
        let behaves = |weak, symmetric| Ok(Relation::Behaves { weak, symmetric });
        let signs = ["~", "~~", "~=", "==", "simulates", "strongly", "reaches", "satisfies"];
        match self.eat_any(&signs[..6]) {
            Some("~") => behaves(false, true),
            Some("~~") => behaves(true, true),
            Some("~=") => Ok(Relation::StronglyCongruent),
            Some("==") => Ok(Relation::StructurallyCongruent),
            Some("simulates") => behaves(true, false),
            Some(_) => self.expect("simulates").and(behaves(false, false)),
            None => {
                let known = [&signs[..], &OBSERVATIONS].concat();
                Err(self.unexpected_among("a relation, such as `~` or `simulates`", &known))
            }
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
