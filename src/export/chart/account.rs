//! The run of a network's refutation, read from the certificate's account of it.
//!
//! An indented line there is a step, and opens with the node that takes it. Any other line is a
//! note, so nothing that the account says is lost.

use super::{Chart, Delivery, Event, Party};

pub(super) fn chart(account: &[String]) -> Chart {
    let (mut chart, mut party) = (Chart::default(), Party::Left);
    for line in account {
        let event = line.strip_prefix("  ").and_then(|step| step_of(&mut chart, party, step));
        chart.events.push(event.unwrap_or_else(|| {
            if !line.starts_with(' ') {
                let is_right = line.starts_with("the right") || line.starts_with("its copy");
                party = if is_right { Party::Right } else { Party::Left };
            }
            let text = line.trim().trim_end_matches(':').to_owned();
            if line.contains(" cannot answer ") { Event::Loss(text) } else { Event::Note(text) }
        }));
    }
    chart
}

fn step_of(chart: &mut Chart, party: Party, step: &str) -> Option<Event> {
    let (told, label) =
        step.split_once("  [").map_or((step, None), |it| (it.0, it.1.strip_suffix(']')));
    let (node, deed) = told.split_once(' ').filter(|(node, _)| *node != "...")?;
    let actor = chart.named(party, &format!("node {node}"));
    if let Some((sending, hearers)) = deed.split_once(", heard by ") {
        let hearers = hearers.split(", ").filter_map(|hearer| hearer.split_once(" at "));
        let mut to: Vec<_> =
            hearers.map(|(node, _)| chart.named(party, &format!("node {node}"))).collect();
        to.extend(label.map(|_| chart.outside()));
        let text = label.map_or(sending.to_owned(), |label| format!("{sending}: {label}"));
        return Some(Event::Message { from: actor, to, text, kind: Delivery::Broadcast });
    }
    Some(match label.filter(|_| deed.ends_with(" from outside")) {
        Some(label) => Event::Message {
            from: chart.outside(),
            to: vec![actor],
            text: label.into(),
            kind: Delivery::Seen,
        },
        None => Event::Local(actor, deed.to_owned()),
    })
}
