//! Lays graphs out with Graphviz.

use std::process::Command;

use super::Figure;
use crate::extracted::output_of;
use crate::limits::{Budget, Undecided};

/// The version of `dot`, which must be installed.
pub(crate) fn version(budget: &Budget) -> Result<String, Undecided> {
    let (_, banner) = dot("-V", "", budget)?;
    Ok(banner.split_once("version ").map_or(&*banner, |it| it.1).trim().to_owned())
}

/// Draws a graph again. A map or a chart stays as it is, since its places have a meaning.
pub(crate) fn redraw(figure: &mut Figure, budget: &Budget) -> Result<(), Undecided> {
    if figure.dot.starts_with("digraph") {
        (figure.svg, _) = dot("-Tsvg", &figure.dot, budget)?;
    }
    Ok(())
}

fn dot(option: &str, input: &str, budget: &Budget) -> Result<(String, String), Undecided> {
    let ended = output_of(Command::new("dot").arg(option), input, budget);
    budget.check()?;
    match ended {
        Ok((status, printed, remarks)) if status.success() => Ok((printed, remarks)),
        Ok((status, _, why)) => {
            Err(Undecided::Because(format!("dot ended with {status}: {}", why.trim())))
        }
        Err(error) => Err(Undecided::Because(format!("Graphviz's `dot` did not start: {error}"))),
    }
}
