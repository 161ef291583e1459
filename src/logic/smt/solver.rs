//! An incremental Z3 session that speaks SMT-LIB text.

use std::ffi::{CStr, CString};
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

// The safe interface of the `z3` crate neither runs commands nor reports their errors.
use z3_sys::{
    Z3_context, Z3_del_config, Z3_del_context, Z3_eval_smtlib2_string, Z3_interrupt, Z3_mk_config,
    Z3_mk_context_rc, Z3_set_error_handler,
};

use super::{Obligation, Sexp, text};
use crate::limits::{Budget, Query, Undecided};

const WATCH_INTERVAL: Duration = Duration::from_millis(20);
/// Opens a script that a verdict needs to be `sat`.
const SATISFIABLE: &str = "(set-info :status sat)\n";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Answer {
    Sat,
    Unsat,
    /// Z3 gave up, or spent its effort.
    Unknown,
}

/// A limit in Z3's own steps, so that one session gives the same answers on every run.
/// A million steps take some tenths of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort(pub u32);

impl Effort {
    /// Only the budget stops the solver.
    pub const UNLIMITED: Self = Self(0);
}

/// Commands are queued, and Z3 is not started, until the first `check`. If Z3 says anything but an
/// answer, as it does on a command that it refuses or ignores, every later `check` fails.
pub struct Solver {
    budget: Budget,
    z3: Option<Z3>,
    queued: String,
    /// The commands in force, and where each open scope starts among them.
    script: String,
    scopes: Vec<usize>,
    failure: Option<Undecided>,
}

impl Solver {
    pub fn new(budget: &Budget) -> Self {
        Self {
            budget: budget.clone(),
            z3: None,
            queued: String::new(),
            script: String::new(),
            scopes: Vec::new(),
            failure: None,
        }
    }

    /// Adds declarations, definitions and assertions. Options would reach every session: set none.
    pub fn add(&mut self, commands: &str) {
        commands.lines().for_each(|line| self.script.extend([line, "\n"]));
        self.queue(commands);
    }

    fn queue(&mut self, commands: &str) {
        for line in commands.lines() {
            let veiled = veil(line).filter(|_| !self.sets_logic());
            self.queued.extend([veiled.as_deref().unwrap_or(line), "\n"]);
        }
    }

    /// Goes on with a new Z3 that knows only what is in force. Z3's luck with quantifiers depends
    /// on its earlier queries, and is worst after one that it gave up on.
    pub fn restart(&mut self) {
        (self.z3, self.queued) = (None, String::new());
        let (script, mut start) = (self.script.clone(), 0);
        for end in self.scopes.clone() {
            self.queue(&script[start..end]);
            self.queued.push_str("(push 1)\n");
            start = end;
        }
        self.queue(&script[start..]);
    }

    fn sets_logic(&self) -> bool {
        self.script.starts_with("(set-logic")
    }

    pub fn assert(&mut self, formula: &str) {
        self.add(&text::assert(formula));
    }

    pub fn declare(&mut self, constant: &str, sort: &str) {
        self.add(&text::declare(constant, 0, sort));
    }

    pub fn push(&mut self) {
        self.scopes.push(self.script.len());
        self.queued.push_str("(push 1)\n");
    }

    /// Forgets all that was added since the matching `push`.
    pub fn pop(&mut self) {
        self.script.truncate(self.scopes.pop().unwrap_or(0));
        self.queued.push_str("(pop 1)\n");
    }

    /// Runs `work` between a `push` and a `pop`.
    pub fn scoped<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        self.push();
        let outcome = work(self);
        self.pop();
        outcome
    }

    pub fn check(&mut self, effort: Effort) -> Result<Answer, Undecided> {
        // Unlike `:rlimit`, this option stays within the session.
        let limit = |steps| format!("(set-option :reproducible-resource-limit {steps})");
        let output = self.run(&format!("{}(check-sat){}", limit(effort.0), limit(0)))?;
        let is_satisfiable = match output.trim() {
            "sat" => true,
            "unsat" => false,
            "unknown" => return Ok(Answer::Unknown),
            complaint => return Err(self.fail(format!("Z3 refused a query: {complaint}"))),
        };
        self.budget.log_query(|| Query { script: self.obligation("").script, is_satisfiable });
        Ok(if is_satisfiable { Answer::Sat } else { Answer::Unsat })
    }

    fn fail(&mut self, reason: String) -> Undecided {
        self.budget.note_failure();
        self.failure.insert(Undecided::Because(reason)).clone()
    }

    /// The values of `expressions`, after `Sat`. After `Unknown` they are a guess, or an error.
    pub fn values(&mut self, expressions: &[String]) -> Result<Vec<Sexp>, Undecided> {
        if expressions.is_empty() {
            return Ok(Vec::new());
        }
        if !self.queued.is_empty() {
            return Err(Undecided::because("values were asked for before a check"));
        }
        // `get-value` would refuse a veiled function.
        let evaluate = |expression| format!("(eval {expression} :completion true)");
        let output = self.run(&expressions.iter().map(evaluate).collect::<String>())?;
        let values = match Sexp::parse(&format!("({output})")) {
            Some(Sexp::List(values)) if !output.contains("(error") => Some(values),
            _ => None,
        };
        values
            .filter(|values| values.len() == expressions.len())
            .ok_or_else(|| Undecided::Because(format!("Z3 gave no values: {}", output.trim())))
    }

    /// What is in force now, as a script for any solver.
    pub fn obligation(&self, name: impl Into<String>) -> Obligation {
        let logic = if self.sets_logic() { "" } else { "(set-logic ALL)\n" };
        Obligation { name: name.into(), script: format!("{logic}{}(check-sat)\n", self.script) }
    }

    /// The obligation that `formula` contradicts what is in force, if Z3 shows that it does.
    pub fn refute(
        &mut self,
        name: impl Into<String>,
        formula: &str,
        effort: Effort,
    ) -> Result<Option<Obligation>, Undecided> {
        self.scoped(|solver| {
            solver.assert(formula);
            Ok((solver.check(effort)? == Answer::Unsat).then(|| solver.obligation(name)))
        })
    }

    fn run(&mut self, command: &str) -> Result<String, Undecided> {
        self.budget.check()?;
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let commands = std::mem::take(&mut self.queued) + command;
        let Some(z3) = self.z3.take().or_else(|| Z3::start(&self.budget)) else {
            return Err(self.fail("there is too little memory to start Z3".to_owned()));
        };
        let output = self.z3.insert(z3).evaluate(&commands);
        self.budget.check()?;
        Ok(output)
    }
}

impl Obligation {
    pub(crate) fn of(Query { script, is_satisfiable }: Query) -> Self {
        let script = if is_satisfiable { SATISFIABLE.to_owned() + &script } else { script };
        Self { name: "query".to_owned(), script }
    }

    pub(crate) fn is_satisfiable(&self) -> bool {
        self.script.starts_with(SATISFIABLE)
    }
}

/// A line that is one `define-fun` with parameters, with its body put under a `lambda` that Z3
/// simplifies away. Z3 4.8.12 otherwise lists every combination of the body's `ite`s when it reads
/// the definition, which no limit stops.
fn veil(line: &str) -> Option<String> {
    let (function, rest) = line.strip_prefix("(define-fun ")?.split_once(' ')?;
    let (parameters, rest) = split_expression(rest)?;
    let (sort, rest) = split_expression(rest)?;
    let (body, rest) = split_expression(rest)?;
    (parameters != "()" && rest == ")").then(|| {
        format!("(define-fun {function} {parameters} {sort} (select (lambda ((veil! Bool)) {body}) true))")
    })
}

/// The first expression in `text`, and what follows it.
fn split_expression(text: &str) -> Option<(&str, &str)> {
    let (text, mut depth) = (text.trim_start(), 0_usize);
    for (index, byte) in text.bytes().enumerate() {
        match byte {
            b' ' | b')' if depth == 0 => return Some(text.split_at(index)),
            b')' if depth == 1 => return Some(text.split_at(index + 1)),
            b')' => depth -= 1,
            b'(' => depth += 1,
            _ => {}
        }
    }
    None
}

#[derive(Clone, Copy)]
struct Handle(Z3_context);

// SAFETY: a context is tied to no thread, and only `Z3_interrupt`, which is made for it, is called
// while another thread uses the context.
unsafe impl Send for Handle {}

/// A context, and the thread that interrupts it once the budget is spent.
struct Z3 {
    context: Handle,
    watcher: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Z3 {
    fn start(budget: &Budget) -> Option<Self> {
        // SAFETY: each pointer comes from Z3 and is used before it is deleted.
        let context = unsafe {
            let config = Z3_mk_config()?;
            let context = Z3_mk_context_rc(config);
            Z3_del_config(config);
            let context = context?;
            // The default handler ends the process.
            Z3_set_error_handler(context, None);
            Handle(context)
        };
        let (budget, (alive, ended)) = (budget.clone(), channel());
        let mut z3 = Self { context, watcher: None };
        let watcher = std::thread::Builder::new().spawn(move || {
            let context = context;
            while ended.recv_timeout(WATCH_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                if budget.check().is_err() {
                    // SAFETY: `drop` joins this thread before it deletes the context.
                    unsafe { Z3_interrupt(context.0) };
                }
            }
        });
        z3.watcher = Some((alive, watcher.ok()?));
        Some(z3)
    }

    /// All that Z3 prints for `commands`, errors included.
    fn evaluate(&mut self, commands: &str) -> String {
        let Ok(commands) = CString::new(commands) else { return "a NUL character".to_owned() };
        // SAFETY: the context is live, and its string is copied before the next call.
        unsafe {
            let output = Z3_eval_smtlib2_string(self.context.0, commands.as_ptr());
            match output.is_null() {
                true => String::new(),
                false => CStr::from_ptr(output).to_string_lossy().into_owned(),
            }
        }
    }
}

impl Drop for Z3 {
    fn drop(&mut self) {
        if let Some((alive, watcher)) = self.watcher.take() {
            drop(alive);
            _ = watcher.join();
        }
        // SAFETY: nothing else holds the context now.
        unsafe { Z3_del_context(self.context.0) };
    }
}
