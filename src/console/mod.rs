//! Shows the events of a transfer to the user.
//!
//! The sender, the channel and the receiver print nothing themselves. They hand events to an
//! [`Observer`], and [`Console`] is the observer that the four programs use. It sends each event to
//! up to four places:
//!
//! - The trace file, if there is one, gets every event.
//! - The log on stderr gets a line, if the event is of enough `interest` and the `rate_limiter`
//!   allows it. `narration` words the line, and at the end `summary` words the totals.
//! - The `progress` bar, also on stderr, counts the bytes that are done.
//! - With `--json`, stdout gets each summary as an object.

mod bits;
mod flags;
mod interest;
mod log_line;
mod narration;
mod pace;
mod progress;
mod rate_limiter;
pub mod style;
mod summary;
mod trace_file;

use std::fmt::Display;
use std::fs::File;
use std::io::Write;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};

use anyhow::Result;
use linklab_common::event::{Event, Observer, Role};
use linklab_common::trace;

pub use self::flags::{Flags, LogFlags};
use self::interest::Interest;
use self::log_line::{LogLine, Origin};
use self::progress::Progress;
use self::rate_limiter::RateLimiter;
pub use self::trace_file::TraceInUse;
use crate::{output, screen, shutdown};

/// How a program uses the screen. The default suits one role that has stdout to itself.
#[derive(Debug, Clone, Copy, Default)]
pub struct Layout {
    /// All three roles write here, so each line names its own.
    pub all_roles: bool,
    /// The transfer is short enough to show also the data frames that went well.
    pub shows_good_data: bool,
    /// Received data goes to stdout, so JSON must go to stderr.
    pub stdout_is_taken: bool,
}

pub struct Console {
    flags: Flags,
    layout: Layout,
    started: Instant,
    state: Mutex<State>,
}

/// What changes as events come in. Several threads report events, so it is behind a lock.
struct State {
    trace: Option<trace::Writer<File>>,
    rate_limiter: RateLimiter,
    progress: Progress,
    /// Whether there has been a second connection. From then on, each line names its connection.
    several_connections: bool,
}

impl Console {
    pub fn new(flags: &Flags) -> Result<Arc<Self>> {
        Self::with_layout(flags, Layout::default())
    }

    pub fn with_layout(flags: &Flags, layout: Layout) -> Result<Arc<Self>> {
        let since_1970 = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
        let started = Instant::now();
        let mut trace = None;
        if let Some(path) = &flags.log.trace {
            trace = Some(trace_file::start(path, since_1970)?);
        }
        let state = State {
            trace,
            rate_limiter: RateLimiter::new(),
            progress: Progress::new(!flags.log.quiet),
            several_connections: false,
        };
        Ok(Arc::new(Self {
            flags: flags.clone(),
            layout,
            started,
            state: Mutex::new(state),
        }))
    }

    /// Says that a listener is ready. Scripts wait for this line, so even `-q` prints it.
    pub fn listening(&self, address: impl Display) {
        self.lock().print(&format!("listening on {address}\n"));
    }

    /// Prints a line of the program's own, unless `-q` was given.
    pub fn say(&self, text: &str) {
        if !self.flags.log.quiet {
            self.lock().print(&format!("{text}\n"));
        }
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Whether an event of this interest gets a line in the log.
    fn shows(&self, interest: Interest, rate_limiter: &mut RateLimiter) -> bool {
        if self.flags.log.quiet {
            return false;
        }
        if self.flags.log.verbose > 0 {
            return true;
        }
        match interest {
            Interest::Routine => false,
            Interest::GoodData if !self.layout.shows_good_data => false,
            Interest::GoodData | Interest::Trouble => rate_limiter.allows(self.started.elapsed()),
            Interest::Always => true,
        }
    }

    /// Adds an event's line to the log, if it is to be shown.
    fn narrate(&self, origin: Origin, event: &Event, state: &mut State, log: &mut String) {
        let interest = Interest::of(event, origin.role, self.layout.all_roles);
        if !self.shows(interest, &mut state.rate_limiter) {
            return;
        }
        if state.rate_limiter.take_hidden() {
            LogLine::note("... (thinned out; -v shows every frame)").write(origin, log);
        }
        if let Some(line) = narration::line(event, self.flags.log.verbose > 0) {
            line.write(origin, log);
        }
        if self.flags.log.verbose > 1 {
            bits::write(event, log);
        }
    }

    fn print_json(&self, role: Role, event: &Event, state: &State) {
        let Some(json) = summary::json(role, event) else {
            return;
        };
        if self.layout.stdout_is_taken {
            state.print_unbroken(&format!("{json}\n"));
            return;
        }
        let written = output::line(json);
        // A listener never ends by itself, so it would outlive the pipeline that it was started for.
        let is_listener = role != Role::Sender && !self.layout.all_roles;
        if written.is_err() && is_listener {
            shutdown::request();
        }
    }
}

impl Observer for Console {
    fn observe(&self, role: Role, connection: u64, events: &[Event]) {
        let state = &mut *self.lock();
        // The time is read under the lock, so that times in a trace never go back.
        let at = self.started.elapsed();
        // The text of all these events is collected here, and then printed in one write.
        let mut log = String::new();

        if let Some(trace) = &mut state.trace
            && let Err(error) = trace.write(at.as_micros() as u64, role, connection, events)
        {
            log += &format!("error: the trace stops here: {error}\n");
            state.trace = None;
        }

        if connection > 1 {
            state.several_connections = true;
        }
        // Connection 0 is the program as a whole.
        let connection_shown = state.several_connections && connection > 0;
        let origin = Origin {
            at,
            role,
            role_shown: self.layout.all_roles,
            connection: connection_shown.then_some(connection),
        };
        // With both ends on one screen, the bar follows only the sender, or bytes would count twice.
        let moves_the_bar = role == Role::Sender || !self.layout.all_roles;
        for event in events {
            if moves_the_bar {
                state.progress.update(connection, event);
            }
            self.narrate(origin, event, state, &mut log);
            summary::write(origin, event, self.flags.log.quiet, &mut log);
        }
        state.print(&log);

        if self.flags.json {
            for event in events {
                self.print_json(role, event, state);
            }
        }
    }

    fn wants_frames(&self) -> bool {
        let mut state = self.lock();
        if state.trace.is_some() || self.flags.log.verbose > 0 {
            return true;
        }
        !self.flags.log.quiet && state.rate_limiter.is_open(self.started.elapsed())
    }

    fn wants_fingerprints(&self) -> bool {
        self.lock().trace.is_some()
    }
}

impl State {
    /// Prints text on stderr, above the progress bar.
    fn print(&self, text: &str) {
        if !text.is_empty() {
            self.print_unbroken(&screen::fit_stderr(text));
        }
    }

    /// Prints text as it is, even if it is wider than the terminal.
    fn print_unbroken(&self, text: &str) {
        self.progress.suspend(|| {
            // If stderr is closed, the work goes on without a log.
            let _ = anstream::stderr().write_all(text.as_bytes());
        });
    }
}
