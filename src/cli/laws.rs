//! `psicert laws`

use std::collections::BTreeSet;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::sync::Arc;

use itertools::Itertools;
use serde_json::json;

use super::certify::status_of;
use super::supervisor::{Limits, is_interrupted};
use super::{BadInput, Ruled, Status, complain, files, output, say};
use crate::export::Ruling;
use crate::kernel::requisites::Basis;
use crate::kernel::{self, Certificate, Context, Evidence, Verdict};
use crate::limits::{Budget, Undecided};
use crate::model::{Calculus, Model, Overrides, Proposition, Requisite};
use crate::search::count;
use crate::search::laws::validation::{self, LAWS, Law, Tested};
use crate::search::requisites::{Survey, survey};
use crate::semantics::psi::RuleName::{self, *};

/// The rules of Tables 1 and 2.
const RULES: [RuleName; 14] =
    [In, Out, Case, Com, Par, Scope, Open, Rep, BrOut, BrIn, BrMerge, BrCom, BrOpen, BrClose];

#[derive(clap::Args, Debug)]
#[command(after_help = "\
Examples:
  psicert laws model.psi
  psicert laws model.psi --agents 2000 --seed 7 --json

Exit status: 0 if every law is proved, 1 if one is refuted, otherwise 3.")]
pub struct Arguments {
    /// A model of a psi-calculus; only its instance and data matter
    file: PathBuf,
    /// How many random instances of each law to test
    #[arg(long, value_name = "N", default_value = "200")]
    agents: NonZeroUsize,
    /// The seed of the random agents
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The folder for the certificates of counterexamples
    #[arg(long, value_name = "DIR", default_value = "out")]
    out: PathBuf,
    /// Print one JSON object, and nothing else, on standard output
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: Limits,
}

/// An instance, with the requisites whose proofs the kernel has checked.
struct Surveyed {
    source: String,
    model: Model,
    survey: Survey,
    proved: BTreeSet<Requisite>,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    let instance = Arc::new(arguments.survey()?);
    if !arguments.json {
        output::lines(instance.summary().lines());
    }
    let (mut records, mut fired) = (Vec::new(), BTreeSet::new());
    for law in LAWS.iter().take_while(|_| !is_interrupted()) {
        let record = arguments.validate(&instance, law, &mut fired)?;
        if !arguments.json {
            record.print(&format!(
                "{}: {} (Theorem {}: {})",
                law.name, record.verdict, law.theorem, law.text
            ));
        }
        records.push(record);
    }
    let (fired, idle): (Vec<RuleName>, Vec<RuleName>) =
        RULES.into_iter().partition(|rule| fired.contains(rule));
    if arguments.json {
        let missing = instance.missing().map(Requisite::keyword).collect_vec();
        output::json(
            &json!({ "results": records, "requisites_not_proved": missing, "rules_fired": spelt(&fired), "rules_not_fired": spelt(&idle) }),
        );
    } else {
        say!("{} of the {} rules fired: {}", fired.len(), RULES.len(), spelt(&fired).join(", "));
        if !idle.is_empty() {
            say!("never fired: {}", spelt(&idle).join(", "));
        }
    }
    Ok(status_of(&records))
}

fn spelt<'a>(rules: impl IntoIterator<Item = &'a RuleName>) -> Vec<String> {
    rules.into_iter().filter(|rule| RULES.contains(rule)).map(|rule| format!("{rule:?}")).collect()
}

impl Arguments {
    fn survey(&self) -> Result<Surveyed, BadInput> {
        let document = self
            .limits
            .load(&self.file, &Overrides::default())
            .inspect_err(|error| error.print_no_results(self.json))?;
        let Calculus::Psi(model) = document.calculus else {
            let path = files::label(&self.file);
            return Err(BadInput::new(format_args!(
                "{path}: it is not a psi-calculus, and these laws are those of psi-calculi"
            )));
        };
        let copy = model.clone();
        let surveyed = self.limits.supervise("requisites", move |budget| {
            let survey = survey(&copy, budget)?;
            let proved = survey
                .proved
                .check(&copy, budget)
                .map_err(|rejection| Undecided::Because(rejection.to_string()))?
                .0;
            Ok((survey, proved))
        });
        let (survey, proved) = surveyed.outcome.unwrap_or_else(|reason| {
            complain!("warning: the requisites were not settled: {}", self.limits.explain(&reason));
            Default::default()
        });
        Ok(Surveyed { source: document.source, model, survey, proved })
    }

    fn validate(
        &self,
        instance: &Arc<Surveyed>,
        law: &'static Law,
        fired: &mut BTreeSet<RuleName>,
    ) -> Result<Ruled, BadInput> {
        let (shared, agents, seed) = (Arc::clone(instance), self.agents.get(), self.seed);
        let supervised = self.limits.supervise(law.name, move |budget| {
            let tested = validation::test(
                Context { model: &shared.model, proved: &shared.proved, budget },
                law,
                agents,
                seed,
            )?;
            Ok((shared.certificates(law, &tested, budget)?, tested))
        });
        let mut record = Ruled::new(law.name, supervised.time);
        record
            .details
            .extend([("theorem".into(), law.theorem.into()), ("law".into(), law.text.into())]);
        let is_proved = instance.missing().next().is_none();
        if is_proved {
            record.verdict = Ruling::Proved;
            record.explanation.push(format!(
                "proved: the requisites hold, so it applies ({} in proofs/Results.v)",
                law.coq_theorem()
            ));
            record.details.insert("coq_theorem".into(), law.coq_theorem().into());
        }
        match supervised.outcome {
            Ok((certificates, tested)) => {
                fired.extend(&tested.fired);
                add_tests(&mut record, &tested);
                self.add_counterexample(&mut record, &tested, &certificates)?;
            }
            Err(reason) => record
                .explanation
                .push(format!("not tested to the end: {}", self.limits.explain(&reason))),
        }
        Ok(match record.verdict == Ruling::Unknown {
            true => record.unknown(
                "not proved, since a requisite is not, and no counterexample was found".into(),
            ),
            false => record,
        })
    }

    fn add_counterexample(
        &self,
        record: &mut Ruled,
        tested: &Tested,
        certificates: &[Certificate],
    ) -> Result<(), BadInput> {
        let Some(example) = &tested.counterexample else { return Ok(()) };
        (record.verdict, record.status) = (Ruling::Refuted, Status::Contrary);
        record.statement = Some(example.conclusion.to_string());
        record
            .explanation
            .extend(example.premise.iter().map(|(premise, _)| format!("premise: {premise}")));
        record.explanation.push(format!("counterexample: {}", example.conclusion));
        record.explanation.extend(example.story.iter().cloned());
        for certificate in certificates {
            let path = files::write_certificate(&self.out, &certificate.name, certificate)?;
            record.explanation.push(format!("certificate: {}", path.display()));
            record.certificate = Some(path);
        }
        Ok(())
    }
}

fn add_tests(record: &mut Ruled, tested: &Tested) {
    let Tested { agents, with_transition, inconclusive, .. } = *tested;
    let rules = spelt(&tested.fired);
    let further = if inconclusive > 0 {
        format!(", and {inconclusive} more inconclusively")
    } else {
        String::new()
    };
    record.explanation.push(format!(
        "tested: {} ({with_transition} with a transition){further}; rules: {}",
        count(agents, "agent"),
        rules.join(", ")
    ));
    let details = json!({ "agents": agents, "with_transition": with_transition, "inconclusive": inconclusive, "rules_fired": rules });
    record.details.insert("tested".into(), details);
}

impl Surveyed {
    /// The requisites that the theorems need, and that are not proved.
    fn missing(&self) -> impl Iterator<Item = Requisite> {
        Requisite::STRUCTURAL.iter().copied().filter(|requisite| !self.proved.contains(requisite))
    }

    fn summary(&self) -> String {
        let line = |requisite: Requisite| match self
            .survey
            .refuted
            .iter()
            .find(|refuted| refuted.0 == requisite)
        {
            Some((_, example)) => format!("\n  {} fails: {example}", requisite.keyword()),
            None => format!("\n  {} is unknown", requisite.keyword()),
        };
        match self.missing().map(line).join("") {
            none if none.is_empty() => format!(
                "{} meets the requisites of Theorems 8, 10 and 11",
                self.model.instance.name
            ),
            lines => format!(
                "Theorems 8, 10 and 11 are not known to apply to {}:{lines}",
                self.model.instance.name
            ),
        }
    }

    /// The counterexample's certificates, checked by the kernel; the refutation's is last.
    fn certificates(
        &self,
        law: &Law,
        tested: &Tested,
        budget: &Budget,
    ) -> Result<Vec<Certificate>, Undecided> {
        let Some(example) = &tested.counterexample else { return Ok(Vec::new()) };
        let premise = example.premise.iter().map(|(premise, proof)| {
            (format!("{}_premise", law.name), premise, Verdict::Proved, proof)
        });
        let conclusion =
            (law.name.to_owned(), &example.conclusion, Verdict::Refuted, &example.refutation);
        premise
            .chain([conclusion])
            .map(|(name, stated, verdict, evidence)| {
                self.certificate(name, stated, verdict, evidence, budget)
            })
            .collect()
    }

    fn certificate(
        &self,
        mut name: String,
        stated: &Proposition,
        verdict: Verdict,
        evidence: &Evidence,
        budget: &Budget,
    ) -> Result<Certificate, Undecided> {
        while self.model.statements.iter().any(|statement| statement.name.as_str() == name) {
            name.push('_');
        }
        let keyword = if verdict == Verdict::Proved { "claim" } else { "refute" };
        let source = format!("{}\n{keyword} {name}: {stated};\n", self.source);
        let basis = if self.missing().next().is_none() {
            self.survey.proved.clone()
        } else {
            Basis::default()
        };
        let certificate = Certificate {
            format: kernel::FORMAT,
            name,
            verdict,
            source,
            explanation: Vec::new(),
            basis,
            evidence: evidence.clone(),
        };
        kernel::verify(&certificate, budget).map_err(|rejection| {
            Undecided::Because(format!("the kernel did not accept a counterexample: {rejection}"))
        })?;
        Ok(certificate)
    }
}
