//! Writes a sweep as CSV (RFC 4180).

use std::fmt::Display;

use super::{Reading, RowOf};

const RESULTS: [&str; 5] = ["verdict", "value", "decimal", "low", "high"];

/// A line for each row. Exact numbers stand beside their decimals, which plotting tools can read.
pub(crate) fn table_of(constants: &[&str], rows: &[RowOf<impl Display>]) -> String {
    let mut header = vec![text("statement")];
    for &name in constants {
        let clashes = name == "statement" || RESULTS.contains(&name);
        let name = if clashes { format!("const {name}") } else { name.to_owned() };
        header.extend([text(&name), text(&format!("{name} decimal"))]);
    }
    header.extend(RESULTS.map(text));
    std::iter::once(header).chain(rows.iter().map(fields)).map(|f| f.join(",") + "\r\n").collect()
}

fn fields(row: &RowOf<impl Display>) -> Vec<String> {
    let mut fields = vec![text(&row.statement)];
    for value in &row.point {
        fields.extend([value.to_string(), value.to_f64().value().to_string()]);
    }
    fields.push(text(&row.verdict.to_string()));
    let reading = row.reading.as_ref().map(|(_, reading)| reading);
    fields.push(match reading {
        Some(Reading::Exact(value)) => value.to_string(),
        _ => String::new(),
    });
    let interval = reading.and_then(Reading::interval);
    let decimals =
        [reading.map(Reading::approximate), interval.map(|i| i[0]), interval.map(|i| i[1])];
    fields.extend(decimals.map(|number| number.map(|n| n.to_string()).unwrap_or_default()));
    fields
}

/// Quotes a name, and keeps a spreadsheet from taking it for a formula.
fn text(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@', '\t', '\r']) { "'" } else { "" };
    format!("\"{guard}{}\"", name.replace('"', "\"\""))
}
