//! The groups of components that a proof replaces by smaller ones.

use super::{MAX_LINES, Writer};
use crate::export::notation::Math;
use crate::kernel::Context;
use crate::kernel::composition::{Composition, ports};
use crate::model::{Form, Proposition};

/// Stand-ins with more states than this are named, and not spelt out.
const MAX_DEFINITIONS: usize = MAX_LINES / 2;

impl Writer<'_> {
    pub(super) fn composition(
        &mut self,
        proposition: &Proposition,
        composition: &Composition,
    ) -> Option<()> {
        let reading = composition.outline.read_for(self.context, proposition).ok()?;
        let mut inner = Writer::new(Context { model: &reading.model, ..self.context });
        let unexplained = |math| (math, String::new());
        let lemmas = reading.lemmas.iter().take(MAX_LINES + 1);
        let lemmas =
            lemmas.map(|it| inner.agent(&it.left) + Math::sign("~~") + inner.agent(&it.right));
        let lemmas = lemmas.map(unexplained).collect();
        inner.say(
            "Each of these groups gives way to a stand-in, which the certificate defines.",
            lemmas,
        );
        let added = reading.model.definitions.iter().skip(self.context.model.definitions.len());
        if added.len() <= MAX_DEFINITIONS {
            let definitions = added.map(|(&name, defined)| {
                let ports = ports(defined.parameters.len());
                let body = inner.agent(&defined.body.instantiate(&ports));
                inner.agent(&Form::Call(name, ports).into()) + Math::sign("⇐") + body
            });
            let definitions = definitions.map(unexplained).collect();
            inner.say("These are its definitions.", definitions);
        }
        let reduced = inner.notation.math(&reading.reduced.to_string());
        inner.say("It remains to decide:", vec![unexplained(Math::keyword("whether") + reduced)]);
        self.passages.extend(inner.passages);
        Some(())
    }
}
