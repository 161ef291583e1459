//! The laws of Theorem 11 and the rules of Theorems 8 and 10, as recipes for their instances.

use rand::RngExt;

use super::generator::{Generator, guarded, receive, restrict};
use super::vocabulary::{names, random_value};
use crate::kernel::laws::parts::with_children;
use crate::kernel::laws::plainly;
use crate::model::{Agent, Assertion, Comparand, Condition, Form, Model, Name, Sort, Term};

pub struct Law {
    pub name: &'static str,
    pub theorem: u32,
    pub text: &'static str,
    shape: Shape,
}

#[derive(Clone, Copy)]
enum Shape {
    Equation(fn(&Parts) -> [Agent; 2]),
    /// An operator that keeps the equivalence of two agents.
    Context(fn(&Parts, &Agent) -> Agent),
}

/// What a law's letters stand for. Each is an agent, so that all shrink alike.
#[derive(Clone)]
pub struct Parts {
    /// `P`, `Q`, `R`, an output, an input, a `case`, and the environment as an assertion.
    pub agents: [Agent; 7],
    names: [Name; 4],
    /// Which equivalence the premise of a congruence rule is.
    premise: u32,
    /// A substitution, under which a law that is stated with `~=` is tested.
    pub substitution: Option<(Name, Term)>,
}

/// One instance of a law, to be tested as `~`.
pub struct Trial {
    pub premise: Option<Comparand>,
    pub conclusion: Comparand,
}

const fn equation(name: &'static str, text: &'static str, sides: fn(&Parts) -> [Agent; 2]) -> Law {
    Law { name, theorem: 11, text, shape: Shape::Equation(sides) }
}

const fn rule(
    name: &'static str,
    theorem: u32,
    text: &'static str,
    context: fn(&Parts, &Agent) -> Agent,
) -> Law {
    Law { name, theorem, text, shape: Shape::Context(context) }
}

pub const LAWS: [Law; 25] = [
    equation("parallel_unit", "P ~= P | 0", |parts| {
        [parts.p(), Agent::par(parts.p(), Agent::nil())]
    }),
    equation("parallel_commutes", "P | Q ~= Q | P", |parts| {
        [Agent::par(parts.p(), parts.q()), Agent::par(parts.q(), parts.p())]
    }),
    equation("parallel_associates", "P | (Q | R) ~= (P | Q) | R", |parts| {
        [
            Agent::par(parts.p(), Agent::par(parts.q(), parts.r())),
            Agent::par(Agent::par(parts.p(), parts.q()), parts.r()),
        ]
    }),
    // Alone, neither side has a step, so the law is tested beside an agent.
    equation("restriction_of_nil", "(new a)0 ~= 0", |parts| {
        [parts.new_a(&Agent::nil()), Agent::nil()].map(|side| Agent::par(side, parts.p()))
    }),
    equation("restrictions_commute", "(new b)(new a)P ~= (new a)(new b)P", |parts| {
        let new_b = |agent: &Agent| restrict(parts.names[1], agent);
        [new_b(&parts.new_a(&parts.p_and_q())), parts.new_a(&new_b(&parts.p_and_q()))]
    }),
    equation("scope_extension", "Q | (new a)P ~= (new a)(Q | P), if a is not in Q", |parts| {
        let outside = parts.without_a(&parts.r());
        [
            Agent::par(outside.clone(), parts.new_a(&parts.p_and_q())),
            parts.new_a(&Agent::par(outside, parts.p_and_q())),
        ]
    }),
    equation(
        "restriction_passes_output",
        "'M<N>.(new a)P ~= (new a)'M<N>.P, if a is not in M or N",
        |parts| {
            parts
                .passing(|agent| with_children(&parts.without_a(&parts.agents[3]), [agent.clone()]))
        },
    ),
    equation(
        "restriction_passes_input",
        "M(\\x)N.(new a)P ~= (new a)M(\\x)N.P, if a is not in x, M or N",
        |parts| {
            parts
                .passing(|agent| receive(&parts.without_a(&parts.agents[4]), parts.names[1], agent))
        },
    ),
    equation("restriction_passes_tau", "tau.(new a)P ~= (new a)tau.P", |parts| {
        parts.passing(|agent| in_tau(parts, agent))
    }),
    equation(
        "restriction_passes_case",
        "case C : (new a)P [] D : (new a)Q ~= (new a)case C : P [] D : Q, if a is not in C or D",
        |parts| {
            let (guards, branches) =
                (parts.without_a(&parts.agents[5]), [guarded(&parts.p()), guarded(&parts.q())]);
            [
                with_children(&guards, branches.iter().map(|branch| parts.new_a(branch))),
                parts.new_a(&with_children(&guards, branches)),
            ]
        },
    ),
    equation("replication_unfolds", "!P ~= P | !P", |parts| {
        let replication = in_replication(parts, &parts.p());
        [replication.clone(), Agent::par(guarded(&parts.p()), replication)]
    }),
    rule("bisimilar_parallel", 8, "P ~ Q gives P | R ~ Q | R", in_parallel),
    rule("bisimilar_restriction", 8, "P ~ Q gives (new a)P ~ (new a)Q", Parts::new_a),
    rule("bisimilar_replication", 8, "P ~ Q gives !P ~ !Q", in_replication),
    rule("bisimilar_case", 8, "P ~ Q gives case C : P [] D : R ~ case C : Q [] D : R", in_case),
    rule("bisimilar_output", 8, "P ~ Q gives 'M<N>.P ~ 'M<N>.Q", in_output),
    rule("bisimilar_input", 8, "P ~ Q for every value of x gives M(\\x)N.P ~ M(\\x)N.Q", in_input),
    rule("bisimilar_tau", 8, "P ~ Q gives tau.P ~ tau.Q", in_tau),
    rule("congruent_parallel", 10, "P ~= Q gives P | R ~= Q | R", in_parallel),
    rule("congruent_restriction", 10, "P ~= Q gives (new a)P ~= (new a)Q", Parts::new_a),
    rule("congruent_replication", 10, "P ~= Q gives !P ~= !Q", in_replication),
    rule("congruent_case", 10, "P ~= Q gives case C : P [] D : R ~= case C : Q [] D : R", in_case),
    rule("congruent_output", 10, "P ~= Q gives 'M<N>.P ~= 'M<N>.Q", in_output),
    rule("congruent_input", 10, "P ~= Q gives M(\\x)N.P ~= M(\\x)N.Q", in_input),
    rule("congruent_tau", 10, "P ~= Q gives tau.P ~= tau.Q", in_tau),
];

fn in_parallel(parts: &Parts, agent: &Agent) -> Agent {
    Agent::par(agent.clone(), parts.r())
}

fn in_replication(_: &Parts, agent: &Agent) -> Agent {
    Form::Replicate(guarded(agent)).into()
}

fn in_case(parts: &Parts, agent: &Agent) -> Agent {
    with_children(&parts.agents[5], [guarded(agent), guarded(&parts.r())])
}

fn in_output(parts: &Parts, agent: &Agent) -> Agent {
    with_children(&parts.agents[3], [agent.clone()])
}

fn in_input(parts: &Parts, agent: &Agent) -> Agent {
    receive(&parts.agents[4], parts.names[1], agent)
}

fn in_tau(_: &Parts, agent: &Agent) -> Agent {
    Form::Tau(agent.clone()).into()
}

impl Law {
    /// The name of its theorem in `proofs/Results.v`.
    pub fn coq_theorem(&self) -> String {
        let ending = if self.name == "replication_unfolds" { "_replication" } else { "" };
        format!("theorem_{}{ending}", self.theorem)
    }

    /// Whether the premise, if there is one, must hold under substitutions.
    pub fn needs_congruent_premise(&self) -> bool {
        self.theorem != 8 || self.name == "bisimilar_input"
    }

    pub fn draw(&self, model: &Model, generator: &mut Generator<'_>) -> Parts {
        // The plain rules list every way to unfold a replication, so two of them are too many.
        let replicates = self.text.contains('!');
        generator.replications = u32::from(!replicates && generator.random.random_bool(0.3));
        let [p, q, r] = [3, 2, 2].map(|most| {
            let size = generator.random.random_range(1..=most - u32::from(replicates));
            generator.agent(size)
        });
        let under = match generator.random.random_range(0..4) {
            0 => Assertion::UNIT,
            1 => generator.assertion(),
            _ => generator.vocabulary.everything.clone(),
        };
        let agents = [
            p,
            q,
            r,
            generator.output(),
            generator.input(),
            generator.guards(),
            Form::Assert(under).into(),
        ];
        let substitutes = self.theorem != 8 && generator.random.random_bool(0.3);
        let substitution = substitutes.then(|| {
            (generator.name(), random_value(model, generator.random, &model.data.default_sort))
        });
        // The last premise does not survive substitution.
        let premises = if self.needs_congruent_premise() { 5 } else { 6 };
        Parts {
            agents,
            names: names(model),
            premise: generator.random.random_range(0..premises),
            substitution,
        }
    }

    pub fn trial(&self, parts: &Parts) -> Trial {
        // The environment never mentions a name that is restricted around it.
        let environment = if self.name.ends_with("_restriction") {
            parts.without_a(&parts.agents[6])
        } else {
            parts.agents[6].clone()
        };
        let under = if let Form::Assert(under) = environment.form() {
            under.clone()
        } else {
            Assertion::UNIT
        };
        let compare = |sides: [Agent; 2]| {
            let value_of = |name| {
                parts.substitution.clone().filter(|(own, _)| *own == name).map(|(_, value)| value)
            };
            Comparand {
                under: under.clone(),
                ..plainly(&sides[0].substitute(&value_of), &sides[1].substitute(&value_of))
            }
        };
        match self.shape {
            Shape::Equation(sides) => Trial { premise: None, conclusion: compare(sides(parts)) },
            Shape::Context(context) => {
                let sides = parts.equivalent_agents();
                Trial {
                    conclusion: compare(sides.each_ref().map(|side| context(parts, side))),
                    premise: Some(compare(sides)),
                }
            }
        }
    }
}

impl Parts {
    fn p(&self) -> Agent {
        self.agents[0].clone()
    }

    fn q(&self) -> Agent {
        self.agents[1].clone()
    }

    fn r(&self) -> Agent {
        self.agents[2].clone()
    }

    /// `P | Q`, or whichever of them is not `0`.
    fn p_and_q(&self) -> Agent {
        Agent::parallel([self.p(), self.q()].into_iter().filter(|agent| *agent != Agent::nil()))
    }

    fn new_a(&self, agent: &Agent) -> Agent {
        restrict(self.names[0], agent)
    }

    fn without_a(&self, agent: &Agent) -> Agent {
        agent.substitute(&|name| (name == self.names[0]).then(|| self.names[3].into()))
    }

    fn passing(&self, prefix: impl Fn(&Agent) -> Agent) -> [Agent; 2] {
        [prefix(&self.new_a(&self.p())), self.new_a(&prefix(&self.p()))]
    }

    /// Two agents that are bisimilar in a sound instance. Only the first pair is structurally congruent.
    fn equivalent_agents(&self) -> [Agent; 2] {
        let (p, q) = (guarded(&self.p()), guarded(&self.q()));
        let sum = |branches: &[&Agent]| {
            Agent::from(Form::Case(
                branches.iter().map(|&branch| (Condition::True, branch.clone())).collect(),
            ))
        };
        let tau = |agent: &Agent| in_tau(self, agent);
        match self.premise {
            0 => [Agent::par(self.p(), self.q()), Agent::par(self.q(), self.p())],
            1 => [sum(&[&p, &p]), p],
            2 => [sum(&[&p, &q]), sum(&[&q, &p])],
            3 => [tau(&sum(&[&p, &Agent::nil()])), sum(&[&tau(&p), &tau(&p)])],
            4 => {
                let (first, second) =
                    (Agent::par(self.p(), tau(&self.q())), Agent::par(tau(&self.p()), self.q()));
                [Agent::par(tau(&self.p()), tau(&self.q())), sum(&[&tau(&first), &tau(&second)])]
            }
            _ => [
                Form::Case(vec![(Condition::Is(self.names[1].into(), Sort::Name), p.clone())])
                    .into(),
                p,
            ],
        }
    }
}
