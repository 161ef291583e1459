//! Decides each statement of a model: `cargo run --release --example decide examples/handover.psi`

use std::error::Error;
use std::time::Duration;

use psicert::{Certificate, Decision, Limits, Model};

fn main() -> Result<(), Box<dyn Error>> {
    let model = Model::read(std::env::args().nth(1).ok_or("give the path of a model")?)?;
    let limits = Limits::default().time(Duration::from_secs(60));
    for statement in model.statements() {
        let name = statement.name;
        match model.decide(&name, limits) {
            Decision::Certified { certificate, .. } => {
                // The text is all that someone else needs in order to recheck it.
                let checked = Certificate::from_json(&certificate.to_json())?.verify(limits)?;
                println!("{name} is {}: {}", checked.verdict, checked.statement);
            }
            Decision::Unknown { reason, .. } => println!("{name} is unknown: {reason}"),
            other => println!("{name} has no verdict: {other:?}"),
        }
    }
    Ok(())
}
