//! Channels in targets and schedulers that stand for nothing, so that a value is not the one meant.

use std::collections::{HashMap, HashSet};

use crate::model::Word;
use crate::syntax::energy::{Clause, File};
use crate::syntax::tree::Ident;
use crate::syntax::{Fault, Span};

/// A barb's channel, how many values it has if it says, and its place.
pub(super) type Mention = (Word, Option<usize>, Span);

/// Warns of each barb that is none of the `outputs`: channels, with their numbers of values.
pub(super) fn silent_barbs(barbs: &[Mention], outputs: &HashSet<(Word, usize)>) -> Vec<Fault> {
    let channels: HashSet<Word> = outputs.iter().map(|&(channel, _)| channel).collect();
    let warning = |&(channel, length, span): &Mention| match length {
        _ if !channels.contains(&channel) => {
            let cause = format!("the network has no output on a free channel `{channel}`");
            Some(span.fault(cause).suggest(channel.as_str(), channels.iter().map(|it| it.as_str())))
        }
        Some(length) if !outputs.contains(&(channel, length)) => {
            Some(span.fault(format!("the network sends no message of this length on `{channel}`")))
        }
        _ => None,
    };
    barbs.iter().filter_map(warning).collect()
}

/// Warns of each channel that only scheduler clauses spell. `words` are the file's identifiers.
pub(super) fn unspelt_channels<'a>(
    file: &File,
    words: impl Iterator<Item = &'a str>,
) -> Vec<Fault> {
    let clauses = file.schedulers.iter().flat_map(|schedulers| &schedulers.clauses);
    let channels = clauses.flat_map(|(clause, _)| match clause {
        Clause::Priority(levels) => levels.iter().flatten().flat_map(|it| &it.0).collect(),
        Clause::Move(_, channels) => channels.iter().collect(),
        Clause::Lossless | Clause::Closed => Vec::new(),
    });
    let channels: Vec<&Ident> = channels.collect();
    let mut elsewhere: HashMap<&str, usize> = HashMap::new();
    words.for_each(|word| *elsewhere.entry(word).or_default() += 1);
    for channel in &channels {
        elsewhere.get_mut(&*channel.text).into_iter().for_each(|count| *count -= 1);
    }
    elsewhere.retain(|_, count| *count > 0);
    let unspelt = channels.into_iter().filter(|channel| !elsewhere.contains_key(&*channel.text));
    let warning = |name: &Ident| name.span.fault(format!("no channel is called `{name}`"));
    unspelt.map(warning).collect()
}
