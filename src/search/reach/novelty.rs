//! How much of a state has been seen in no state before (width-based search, after Lipovetzky and
//! Geffner). A state is described by the shapes of its components, names made on the way left out.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::reach::steps::Stepper;
use crate::model::Name;
use crate::model::fingerprint::{fingerprint, mix};
use crate::semantics::psi::space::ComponentId;

/// More copies of one shape than this are nothing new.
const MAX_MULTIPLICITY: usize = 8;

/// The kinds of feature, the most telling first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    /// So many components of one shape.
    Shape,
    /// Two shapes that share a name.
    Link,
    /// Two shapes side by side.
    Pair,
}

#[derive(Default)]
pub(super) struct Novelty {
    shapes: FxHashMap<ComponentId, u64>,
    seen: FxHashSet<u64>,
    /// Features of the current state's successors. They count as seen once all are judged, since
    /// it is not known which of two steps that bring the same is the one that leads on.
    pending: Vec<u64>,
}

impl Novelty {
    /// The best kind of new feature that the components `added` bring to `state`.
    pub fn judge(
        &mut self,
        stepper: &Stepper<'_>,
        state: &[ComponentId],
        added: &[ComponentId],
    ) -> Option<Kind> {
        let shapes: Vec<u64> = state.iter().map(|&id| self.shape(stepper, id)).collect();
        let components = &stepper.space.components;
        let mut best: Option<Kind> = None;
        for &id in added {
            let shape = self.shape(stepper, id);
            let mut note = |kind: Kind, detail: u64| {
                let feature = mix(mix(shape, kind as u64), detail);
                if !self.seen.contains(&feature) {
                    self.pending.push(feature);
                    best = Some(best.map_or(kind, |best| best.min(kind)));
                }
            };
            let copies = shapes.iter().filter(|&&other| other == shape).count();
            note(Kind::Shape, copies.min(MAX_MULTIPLICITY) as u64);
            for (&other, &other_shape) in state.iter().zip(&shapes) {
                note(Kind::Pair, other_shape);
                for (mine, name) in components.generated_names(id).iter().enumerate() {
                    if let Some(its) =
                        components.generated_names(other).iter().position(|n| n == name)
                    {
                        note(Kind::Link, mix(other_shape, fingerprint(&(mine, its))));
                    }
                }
            }
        }
        best
    }

    pub fn commit(&mut self) {
        self.seen.extend(self.pending.drain(..));
    }

    pub fn shape(&mut self, stepper: &Stepper<'_>, id: ComponentId) -> u64 {
        *self.shapes.entry(id).or_insert_with(|| {
            let components = &stepper.space.components;
            let names = components.generated_names(id);
            let shape = components.agent(id).rename_generated(&mut |name| match name {
                Name::Fresh(number) if number < stepper.fixed => name,
                _ => Name::Local(names.iter().take_while(|&&other| other != name).count() as u32),
            });
            shape.fingerprint()
        })
    }
}
