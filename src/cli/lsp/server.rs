//! The open texts, and the work that is under way on them.

use std::collections::{BTreeMap, HashMap};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use lsp_server::{ErrorCode, Message, Notification, Request, RequestId, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::findings::{self, Decision, underlined};
use super::language::Scope;
use super::text::{Extent, Position, Text};
use crate::cli::supervisor::Limits;
use crate::cli::unfinished::Unfinished;
use crate::limits::{Budget, Undecided, locked, spawn_deep};

pub(super) const DECIDE: &str = "psicert.decide";
pub(super) const CANCEL: &str = "psicert.cancel";

const LOADING_TIME: Duration = Duration::from_secs(10);

type Refusal = (ErrorCode, String);

pub(super) struct Server {
    send: Box<dyn Fn(Message) + Send + Sync>,
    limits: Limits,
    /// Whether the editor can be told to ask for the lenses again.
    refreshes: bool,
    requests_sent: AtomicI32,
    /// By URI.
    open: Mutex<HashMap<String, Open>>,
}

struct Open {
    text: Arc<Text>,
    version: Value,
    loading: Budget,
    faults: Vec<Value>,
    verdicts: BTreeMap<String, Value>,
    searches: Vec<Search>,
}

struct Search {
    request: RequestId,
    statement: String,
    budget: Budget,
}

/// An edit, or the closing of a text, ends all work on it.
impl Drop for Open {
    fn drop(&mut self) {
        self.loading.interrupt();
        self.searches.iter().for_each(|search| search.budget.interrupt());
    }
}

fn read<'a, T: Deserialize<'a>>(value: &'a Value) -> Result<T, Refusal> {
    T::deserialize(value).map_err(|error| (ErrorCode::InvalidParams, error.to_string()))
}

fn not_open(uri: &str) -> Refusal {
    (ErrorCode::InvalidParams, format!("{uri} is not open"))
}

impl Server {
    pub fn new(
        send: impl Fn(Message) + Send + Sync + 'static,
        limits: Limits,
        refreshes: bool,
    ) -> Arc<Self> {
        let (requests_sent, open) = Default::default();
        Arc::new(Self { send: Box::new(send), limits, refreshes, requests_sent, open })
    }

    pub fn stop(&self) {
        locked(&self.open).clear();
    }

    pub fn take(self: &Arc<Self>, Notification { method, params }: &Notification) {
        let (document, mut open) = (&params["textDocument"], locked(&self.open));
        let uri = document["uri"].as_str().unwrap_or_default();
        let last_change = params["contentChanges"].as_array().and_then(|changes| changes.last());
        match method.as_str() {
            "textDocument/didOpen" | "textDocument/didChange" => {
                if let Some(source) = last_change.unwrap_or(document)["text"].as_str() {
                    let text = Arc::new(Text::new(Some(uri.to_owned()), source.to_owned()));
                    open.insert(uri.to_owned(), self.load(text, document["version"].clone()));
                }
            }
            // Includes are read from the disk, so a file that is saved may change what others mean.
            "textDocument/didSave" => {
                let others = open.iter_mut().filter(|(other, _)| *other != uri).map(|(_, it)| it);
                for other in
                    others.filter(|it| it.text.tokens.iter().any(|token| token.is("include")))
                {
                    *other = self.load(Arc::clone(&other.text), other.version.clone());
                }
            }
            "textDocument/didClose" => {
                open.remove(uri);
                self.notify(
                    "textDocument/publishDiagnostics",
                    json!({ "uri": uri, "diagnostics": [] }),
                );
            }
            "$/cancelRequest" => {
                let id = read::<RequestId>(&params["id"]).ok();
                let searches = open.values().flat_map(|it| &it.searches);
                searches
                    .filter(|it| Some(&it.request) == id.as_ref())
                    .for_each(|it| it.budget.interrupt());
            }
            _ => {}
        }
    }

    /// The caller holds the lock, so the text is among the open ones before its faults are.
    fn load(self: &Arc<Self>, text: Arc<Text>, version: Value) -> Open {
        let loading = Budget::new(Some(LOADING_TIME), None);
        let (server, own, budget) = (Arc::clone(self), Arc::clone(&text), loading.clone());
        _ = spawn_deep(move || {
            if let Some(faults) = findings::faults(&own, &budget) {
                server.publish(&own, &budget, |open| open.faults = faults);
            }
        });
        Open {
            text,
            version,
            loading,
            faults: Vec::new(),
            verdicts: BTreeMap::new(),
            searches: Vec::new(),
        }
    }

    /// Changes what is underlined, unless the work that found it was called off meanwhile.
    fn publish(&self, text: &Text, budget: &Budget, change: impl FnOnce(&mut Open)) {
        let mut all = locked(&self.open);
        let is_wanted = budget.check() != Err(Undecided::Interrupted);
        if let Some(open) = text.uri.as_ref().and_then(|uri| all.get_mut(uri)).filter(|_| is_wanted)
        {
            change(open);
            let diagnostics: Vec<&Value> =
                open.faults.iter().chain(open.verdicts.values()).collect();
            let params =
                json!({ "uri": text.uri, "version": open.version, "diagnostics": diagnostics });
            self.notify("textDocument/publishDiagnostics", params);
        }
    }

    fn notify(&self, method: &str, params: Value) {
        (self.send)(Notification::new(method.into(), params).into());
    }

    fn respond(&self, id: RequestId, outcome: Result<Value, Refusal>) {
        (self.send)(Message::Response(match outcome {
            Ok(result) => Response::new_ok(id, result),
            Err((code, message)) => Response::new_err(id, code as i32, message),
        }));
    }

    fn refresh_lenses(&self) {
        if self.refreshes {
            let id = self.requests_sent.fetch_add(1, Ordering::Relaxed).into();
            (self.send)(Request::new(id, "workspace/codeLens/refresh".into(), Value::Null).into());
        }
    }

    pub fn answer(self: &Arc<Self>, Request { id, method, params }: Request) {
        let outcome = match (method.as_str(), params["command"].as_str()) {
            ("workspace/executeCommand", Some(DECIDE)) => {
                match self.begin(&id, &params["arguments"]) {
                    Ok(()) => return,
                    Err(refusal) => Err(refusal),
                }
            }
            ("workspace/executeCommand", Some(CANCEL)) => {
                let (open, [uri, name]) =
                    (locked(&self.open), [0, 1].map(|at| params["arguments"][at].as_str()));
                let texts = open.iter().filter(|(own, _)| uri.is_none_or(|uri| uri == *own));
                let searches = texts.flat_map(|(_, it)| &it.searches);
                searches
                    .filter(|it| name.is_none_or(|name| name == it.statement))
                    .for_each(|it| it.budget.interrupt());
                Ok(Value::Null)
            }
            (method, _) => self.inquire(method, &params),
        };
        self.respond(id, outcome);
    }

    fn inquire(&self, method: &str, params: &Value) -> Result<Value, Refusal> {
        let all = locked(&self.open);
        let open = || {
            let uri: &str = read(&params["textDocument"]["uri"])?;
            all.get(uri).ok_or_else(|| not_open(uri))
        };
        let cursor = || {
            let text = &open()?.text;
            let in_editor = |path: &std::path::Path| {
                all.values()
                    .map(|it| &it.text)
                    .find(|it| it.path().as_deref() == Some(path))
                    .cloned()
            };
            Ok((
                Scope::of(Arc::clone(text), in_editor),
                text.offset(read::<Position>(&params["position"])?),
            ))
        };
        Ok(match method {
            "textDocument/definition" => cursor().map(|(scope, at)| scope.definition(at))?.into(),
            "textDocument/hover" => cursor().map(|(scope, at)| scope.hover(at))?.into(),
            "textDocument/completion" => cursor().map(|(scope, at)| scope.completions(at))?,
            "textDocument/documentSymbol" => open()?.text.outline(),
            "textDocument/codeLens" => {
                let open = open()?;
                let lens = |(name, _, range)| json!({ "range": open.text.extent(range), "command": open.command(name) });
                open.text.statements().map(lens).collect()
            }
            "textDocument/codeAction" => {
                let (open, asked) = (open()?, read::<Extent>(&params["range"])?);
                let near = open.text.statements().filter(|(_, _, range)| {
                    let own = open.text.extent(range.clone());
                    own.start.line <= asked.end.line && asked.start.line <= own.end.line
                });
                near.map(|(name, ..)| open.command(name)).collect()
            }
            _ => {
                return Err((
                    ErrorCode::MethodNotFound,
                    format!("psicert does not offer {method}"),
                ));
            }
        })
    }

    /// Starts to decide a statement. The request is answered when that ends.
    fn begin(self: &Arc<Self>, id: &RequestId, arguments: &Value) -> Result<(), Refusal> {
        let ((uri, name), mut all) = (read::<(&str, &str)>(arguments)?, locked(&self.open));
        let open = all.get_mut(uri).ok_or_else(|| not_open(uri))?;
        let (server, text, budget) =
            (Arc::clone(self), Arc::clone(&open.text), Budget::unlimited());
        let search =
            || Search { request: id.clone(), statement: name.to_owned(), budget: budget.clone() };
        let own = search();
        let started = std::thread::Builder::new().spawn(move || server.search(&text, own));
        started.map_err(|error| (ErrorCode::RequestFailed, error.to_string()))?;
        open.searches.push(search());
        self.refresh_lenses();
        Ok(())
    }

    fn search(&self, text: &Text, Search { request, statement, budget }: Search) {
        let scratch = Unfinished::create(tempfile::tempdir).map_err(|error| error.to_string());
        let decided = scratch.and_then(|(folder, _kept)| {
            findings::decide(text, &statement, self.limits, folder.path(), &budget)
        });
        let outcome = match decided {
            _ if budget.check().is_err() => {
                Err((ErrorCode::RequestCanceled, format!("{statement} was cancelled")))
            }
            Err(why) => Err((ErrorCode::RequestFailed, why)),
            Ok(Decision { result, severity, message }) => {
                let place =
                    text.statements().find(|it| it.0 == statement).map(|it| it.1.span.range());
                let finding = underlined(text, place.unwrap_or_default(), severity, &message);
                self.publish(text, &budget, |open| _ = open.verdicts.insert(statement, finding));
                self.notify(
                    "window/showMessage",
                    json!({ "type": severity as u8, "message": message.lines().next() }),
                );
                Ok(result)
            }
        };
        locked(&self.open)
            .values_mut()
            .for_each(|it| it.searches.retain(|it| it.request != request));
        self.respond(request, outcome);
        self.refresh_lenses();
    }
}

impl Open {
    /// What the user can do with a statement now.
    fn command(&self, name: &str) -> Value {
        let (verb, command) = match self.searches.iter().any(|search| search.statement == name) {
            true => ("Stop deciding", CANCEL),
            false => ("Decide", DECIDE),
        };
        json!({ "title": format!("{verb} {name}"), "command": command, "arguments": [self.text.uri, name] })
    }
}
