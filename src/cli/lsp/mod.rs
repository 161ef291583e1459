//! `psicert lsp`: a language server on standard input and output.

mod findings;
mod language;
mod server;
mod symbols;
mod text;

use lsp_server::{Connection, Message};
use serde_json::json;

use self::server::{CANCEL, DECIDE, Server};
use super::supervisor::Limits;
use super::{BadInput, Status, signals};

#[derive(clap::Args, Debug)]
#[command(after_help = "An editor starts this command itself; docs/editors.md shows how.")]
pub struct Arguments {
    /// Accepted because some editors pass it; there is no other transport
    #[arg(long, hide = true)]
    stdio: bool,
    #[command(flatten)]
    limits: Limits,
}

pub fn run(arguments: &Arguments) -> Result<Status, BadInput> {
    const WHOLE_TEXT: u8 = 1;
    signals::end_at_once();
    let (connection, threads) = Connection::stdio();
    let capabilities = json!({
        "textDocumentSync": { "openClose": true, "change": WHOLE_TEXT, "save": true },
        "definitionProvider": true,
        "hoverProvider": true,
        "completionProvider": {},
        "documentSymbolProvider": true,
        "codeActionProvider": true,
        "codeLensProvider": {},
        "executeCommandProvider": { "commands": [DECIDE, CANCEL] },
    });
    let client = connection.initialize(capabilities).map_err(BadInput::new)?;
    let sender = connection.sender.clone();
    let refreshes = client["capabilities"]["workspace"]["codeLens"]["refreshSupport"] == true;
    let server = Server::new(move |message| _ = sender.send(message), arguments.limits, refreshes);
    // The protocol asks for status 1 if the server ends without having been shut down.
    let mut status = Status::Contrary;
    for message in &connection.receiver {
        match message {
            Message::Request(request) if request.method == "shutdown" => {
                server.stop();
                if connection.handle_shutdown(&request).is_ok() {
                    status = Status::AsStated;
                }
                break;
            }
            Message::Request(request) => server.answer(request),
            Message::Notification(notification) => server.take(&notification),
            Message::Response(_) => {}
        }
    }
    server.stop();
    drop((server, connection));
    threads
        .join()
        .map_err(|error| BadInput::new(format_args!("the editor cannot be understood: {error}")))?;
    Ok(status)
}
