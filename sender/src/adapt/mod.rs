//! Link adaptation: everything that the sender works out from how the line behaves.
//!
//! The ARQ decides *which* frame goes next. This module decides *how*, and each decision has a flag
//! that fixes it instead. To follow a run with fixed settings, you need not read any of it.
//!
//! | decision | fixed by | adapted in |
//! |---|---|---|
//! | how long to wait for an answer | `timeout` | [`timeout`] |
//! | when to repeat the OPEN | `timeout` | [`opening`] |
//! | how many attempts to make | `give_up` | [`loss`] |
//! | how much to keep on the line | `window` | [`in_flight`], [`bandwidth_delay`] |
//! | how many copies of each header | `header_copies` | [`header_strength`] |
//! | the code and the frame size | any `code` but `auto` | [`auto`] |
//!
//! The rest of the sender sees only [`LinkAdaptation`]. It says what it sent and what came back,
//! and asks for the current values. Every reply names the transmission that it answers and reports
//! the damage to it, so no measurement is ambiguous.

mod auto;
mod bandwidth_delay;
mod header_strength;
mod in_flight;
mod loss;
mod opening;
mod timeout;

use std::sync::OnceLock;
use std::time::Duration;

use linklab_common::wire::{
    Arrival, Coding, Content, Copies, Greeting, Header, Opening, Report, Status,
};

use self::auto::{AutoCode, Conditions};
pub(crate) use self::auto::{FrameHistory, Occasion, Plan};
pub use self::bandwidth_delay::GO_BACK_N_GAINS;
use self::header_strength::HeaderStrength;
pub(crate) use self::in_flight::Body;
use self::in_flight::{Answer, InFlight};
use self::loss::Attempts;
use self::opening::{KnownLine, OpenSchedule};
use self::timeout::TimeoutEstimator;
pub use self::timeout::{BACKOFF, TIMEOUT_MARGIN};
use crate::settings::Options;

/// The OPENs to send to a receiver that has greeted us. The line may lose 80% of the frames, and on
/// a slow one half of these will still be waiting in a queue.
const OPENS_WHEN_GREETED: u64 = 240;
/// The slowest line that the timers allow for, in bytes a second: 300 bit/s.
const SLOWEST_RATE: f64 = 37.5;
/// The longest round trip that they allow for, on an empty line.
const LONGEST_ROUND_TRIP: Duration = Duration::from_secs(20);
/// The OPENs to send when only noise has come back.
const OPENS_INTO_NOISE: u64 = 12;
/// A timeout that has this much added for a frame's length is worth checking with a probe.
const WORTH_A_PROBE: Duration = Duration::from_secs(2);

/// A line is lossy if this share of the transmissions is never answered.
const LOSSY_SHARE: f64 = 0.03;

/// The settings that new frames get from now on, and what was seen of the line.
#[derive(Debug)]
pub(crate) struct Change {
    pub coding: Coding,
    pub frame_size: usize,
    pub copies: Copies,
    pub reason: String,
}

#[derive(Debug)]
pub(crate) struct LinkAdaptation {
    fixed_timeout: Option<Duration>,
    fixed_copies: Option<Copies>,
    window_is_fixed: bool,
    frame_size: usize,
    /// A limit on the frames of `auto`, from a driver that knows the line better than we do.
    longest_frame: Option<u64>,
    saw_flips: bool,
    queue_ends: Duration,
    /// `None` once the OPEN is answered.
    open_schedule: Option<OpenSchedule>,
    attempts: Attempts,
    /// The same as they stood at the last progress. The failures since then are what is in question.
    attempts_at_progress: Option<Attempts>,
    /// What follows from those. It is costly to work out, and a stalled sender asks at every step.
    failures_to_be_sure: OnceLock<u64>,
    timeout: TimeoutEstimator,
    in_flight: InFlight,
    header: HeaderStrength,
    /// `None` when the code is fixed.
    auto: Option<AutoCode>,
}

/// What the sender asks.
impl LinkAdaptation {
    pub fn new(now: Duration, options: &Options, opening: &Opening) -> Self {
        let auto = match opening.code {
            Some(_) => None,
            None => Some(AutoCode::new(opening, options.frame_size.is_some())),
        };
        let open_schedule = OpenSchedule::new(now, opening, options.timeout, options.header_copies);
        Self {
            open_schedule: Some(open_schedule),
            longest_frame: None,
            saw_flips: false,
            queue_ends: Duration::ZERO,
            attempts: Attempts::default(),
            attempts_at_progress: None,
            failures_to_be_sure: OnceLock::new(),
            fixed_timeout: options.timeout,
            fixed_copies: options.header_copies,
            window_is_fixed: options.window.is_some(),
            frame_size: opening.frame_size as usize,
            timeout: TimeoutEstimator::default(),
            in_flight: InFlight::new(opening),
            header: HeaderStrength::new(options.header_copies, opening.arq),
            auto,
        }
    }

    /// Starts from what an earlier message on the same line has found.
    pub fn follow(&mut self, earlier: &Self) {
        self.attempts = earlier.attempts;
        self.attempts_at_progress = earlier.attempts_at_progress;
        if let Some(schedule) = &mut self.open_schedule {
            let copies = earlier.control_copies();
            schedule.assume(KnownLine {
                timeout: earlier.control_timeout(schedule.length(copies) as usize),
                copies,
            });
        }
    }

    pub fn assume_port_rate(&mut self, bytes_per_second: f64) {
        if let Some(schedule) = &mut self.open_schedule {
            schedule.assume_port_rate(bytes_per_second);
        }
    }

    pub fn limit_frames(&mut self, bytes: u64) {
        self.longest_frame = Some(bytes);
    }

    /// Starts the schedule afresh for a second OPEN. The first was answered with this strength.
    pub fn open_again(&mut self, now: Duration, copies: Copies) {
        let timeout = self.timeout.without_backoff(Duration::ZERO);
        if let Some(schedule) = &mut self.open_schedule {
            schedule.restart(now, KnownLine { timeout, copies });
        }
    }

    /// The bytes of data in a new frame.
    pub fn frame_size(&self) -> usize {
        self.frame_size
    }

    /// Whether the user has set the window, so that it does not follow the line.
    pub fn window_is_fixed(&self) -> bool {
        self.window_is_fixed
    }

    /// Whether another frame would be on its way soon, and not only wait in a queue.
    pub fn line_has_room(&self) -> bool {
        self.window_is_fixed || self.in_flight.has_room()
    }

    /// The header strength for a data frame.
    pub fn data_copies(&self) -> Copies {
        self.header.copies(self.unexplained_silences())
    }

    /// The timeouts in a row, less those that a line which drops whole frames would have anyway.
    fn unexplained_silences(&self) -> u32 {
        let count = self.timeout.backoff_count();
        if count == 0 || !self.drops_many_frames() {
            return count;
        }
        // On such a line, one run of failures in fifty is four times the mean length.
        count.saturating_sub((4.0 / self.attempts.success_rate()) as u32)
    }

    fn drops_many_frames(&self) -> bool {
        self.attempts.success_rate() < 0.5 && !self.header.headers_are_at_risk()
    }

    /// The header strength for a CLOSE or a WAIT. A control payload cannot have a bit repaired as a
    /// header can, and losing it costs a whole timeout. So on a line that has flipped any bit,
    /// it gets one step more.
    pub fn control_copies(&self) -> Copies {
        if self.fixed_copies.is_none() && self.saw_flips {
            self.data_copies().stronger()
        } else {
            self.data_copies()
        }
    }

    /// The header strength for an OPEN. Once one has been answered, the others are only probes.
    pub fn open_copies(&self) -> Copies {
        match &self.open_schedule {
            Some(schedule) => schedule.next().copies,
            None => self.header.usual_copies(),
        }
    }

    /// When the next OPEN is due, until one is answered.
    pub fn open_deadline(&self) -> Option<Duration> {
        Some(self.open_schedule.as_ref()?.next().due)
    }

    /// The header strength for an ABORT. It is sent only once, so it gets the most copies, unless the
    /// line is known to be so slow that those would take more than a second.
    pub fn abort_copies(&self, reason_bytes: usize) -> Copies {
        let bytes = Header::wire_len(Copies::Fifteen) + Copies::Fifteen.count() * reason_bytes;
        let is_slow = self.in_flight.extra_time(bytes) > Duration::from_secs(1);
        if is_slow || self.fixed_copies.is_some() {
            self.control_copies()
        } else {
            Copies::Fifteen
        }
    }

    /// What a frame's next transmission is to carry. It depends on the frame's history, so a repeat
    /// need not carry what the first transmission did.
    pub fn plan(&self, history: &FrameHistory, data_bytes: usize, occasion: Occasion) -> Plan {
        match &self.auto {
            Some(auto) => auto.plan(history, data_bytes, occasion, self.conditions()),
            None => Plan::whole(Coding::Opening, data_bytes),
        }
    }

    /// How long to wait for the answer to a data frame of this length.
    pub fn data_timeout(&self, wire_bytes: usize) -> Duration {
        if let Some(timeout) = self.fixed_timeout {
            return timeout;
        }
        let extra = self.in_flight.extra_time(wire_bytes);
        let usual = if self.unexplained_silences() == 0 {
            self.timeout.without_backoff(extra)
        } else {
            self.timeout.timeout(extra)
        };
        usual.min(self.brisk_timeout().unwrap_or(Duration::MAX))
    }

    /// On a lossy line, a needless timeout costs `auto` little: it asks before it sends a frame again,
    /// unless the line is idle anyway. So it waits only until all that is in flight should be answered.
    fn brisk_timeout(&self) -> Option<Duration> {
        let can_query = self.auto.as_ref().is_some_and(AutoCode::can_query);
        let is_lossy =
            self.in_flight.unanswered_share() > LOSSY_SHARE || self.timeout.backoff_count() > 0;
        if !(can_query && is_lossy) {
            return None;
        }
        self.in_flight.time_to_drain()?.checked_add(TIMEOUT_MARGIN)
    }

    /// Timers start no earlier than this, since the line may be busy with needless OPENs until then.
    pub fn queue_ends(&self) -> Duration {
        match self.fixed_timeout {
            Some(_) => Duration::ZERO,
            None => self.queue_ends,
        }
    }

    /// How soon to follow a data frame of this length with a short one, if that is worthwhile.
    ///
    /// The timeout for a frame far longer than those so far rests on a guess at the line's rate, and
    /// the guess errs on the slow side. If the frame is lost, an answer to the short one shows that
    /// much sooner, and measures the rate too.
    pub fn rate_probe_interval(&self, wire_bytes: usize) -> Option<Duration> {
        let usual = self.timeout.without_backoff(Duration::ZERO);
        let is_a_guess = self.in_flight.extra_time(wire_bytes) > WORTH_A_PROBE.max(2 * usual);
        let dwarfs_a_probe = wire_bytes >= 16 * Header::wire_len(self.header.usual_copies()) + 1024;
        (is_a_guess && dwarfs_a_probe && self.fixed_timeout.is_none()).then_some(usual)
    }

    /// How many failed attempts in a row show that the line does not work.
    pub fn failures_to_be_sure(&self) -> u64 {
        match self.attempts_at_progress {
            Some(attempts) => *self
                .failures_to_be_sure
                .get_or_init(|| attempts.failures_to_be_sure()),
            None if self.is_greeted() => OPENS_WHEN_GREETED,
            None if self.opening_saw_noise() => OPENS_INTO_NOISE,
            // A receiver on a working line would have greeted us.
            None => 0,
        }
    }

    /// Whether the OPEN is still unanswered, although a receiver has greeted us.
    pub fn is_greeted(&self) -> bool {
        self.open_schedule
            .as_ref()
            .is_some_and(OpenSchedule::is_greeted)
    }

    /// Whether the OPEN is still unanswered, and either end has had bytes that it could not read.
    pub fn opening_saw_noise(&self) -> bool {
        self.open_schedule
            .as_ref()
            .is_some_and(OpenSchedule::has_seen_noise)
    }

    /// How long to wait for the answer to a CLOSE. A fixed timeout that suits data may be far too
    /// short for this longer frame.
    pub fn control_timeout(&self, wire_bytes: usize) -> Duration {
        let estimated = self.timeout.without_backoff(Duration::ZERO);
        match self.fixed_timeout {
            Some(timeout) => timeout.max(estimated),
            None => self.data_timeout(wire_bytes),
        }
    }

    /// The smoothed round trip, once one has been measured.
    pub fn round_trip(&self) -> Option<Duration> {
        self.timeout.smoothed_rtt()
    }

    /// The bit error rate that headers show, in the worse direction.
    pub fn bit_error_rate(&self) -> f64 {
        self.header.bit_error_rate()
    }

    fn conditions(&self) -> Conditions {
        Conditions {
            header_bytes: Header::wire_len(self.header.usual_copies()),
            bytes_per_second: self.in_flight.rate(),
            average_rate: self.in_flight.average_rate(),
            header_error_rate: self.header.bit_error_rate(),
            longest_frame: self.longest_frame,
            in_flight_limit: self.in_flight.limit(),
            frame_size: self.frame_size,
            unanswered_share: self.in_flight.unanswered_share(),
        }
    }
}

/// What the sender tells.
impl LinkAdaptation {
    /// A frame of any kind has been sent. The first has the serial 0, and each next one more.
    pub fn on_sent(&mut self, now: Duration, wire_bytes: usize, body: Body) {
        let silence = self.timeout.backoff_count() > 0;
        self.in_flight.on_sent(now, wire_bytes, body, silence);
        if let Some(schedule) = &mut self.open_schedule {
            schedule.on_sent(now, wire_bytes);
        }
    }

    pub fn on_greeting(&mut self, now: Duration, greeting: Greeting, arrival: &Arrival) {
        if let Some(schedule) = &mut self.open_schedule {
            let bits = 8 * Header::wire_len(arrival.frame.stamp.copies);
            schedule.on_greeting_damage(f64::from(arrival.header_flips) / bits as f64);
            schedule.on_greeting(now, greeting);
        }
    }

    /// Bytes have come back by `now` that should have been the answer to an OPEN, and were no frames.
    pub fn on_unreadable_greeting(&mut self, now: Duration, bytes: u64) {
        if let Some(schedule) = &mut self.open_schedule {
            schedule.on_noise(now, bytes);
        }
    }

    /// The ACCEPT has said whether the receiver agrees to incremental redundancy.
    pub fn on_agreement(&mut self, agreed: bool) {
        if let Some(auto) = &mut self.auto {
            auto.set_incremental(agreed);
            self.header.set_can_query(auto.can_query());
        }
    }

    /// The OPEN or more data has been acknowledged.
    pub fn on_progress(&mut self) {
        self.open_schedule = None;
        self.attempts_at_progress = Some(self.attempts);
        self.failures_to_be_sure.take();
    }

    /// A reply has come to the transmission `serial`. Says whether it is the first to answer this
    /// or a later one; the others have nothing new to tell of the line.
    pub fn on_reply(
        &mut self,
        now: Duration,
        serial: u64,
        report: Report,
        reply: &Arrival,
    ) -> bool {
        let Some(answer) = self.in_flight.on_answer(now, serial) else {
            return false;
        };
        let is_accept = matches!(reply.frame.content, Content::Accept(_) | Content::Offer(..));
        if is_accept {
            self.on_open_answered(now, &answer, reply);
        } else {
            self.timeout.on_sample(answer.rtt);
            self.queue_ends = Duration::ZERO;
        }
        self.attempts.add_failures(answer.lost_count);
        if !matches!(report.status, Status::Decoded | Status::Unread) {
            self.attempts.add_failures(1);
            self.saw_flips |= report.status != Status::Absent;
        } else if self.open_schedule.is_some() || !is_accept {
            // Only the first ACCEPT counts. On a lossy line each is sent several times, so their
            // success says too little about that of data.
            self.attempts.add_success();
        }
        if report.header_flips > 0 || report.damaged_bytes > 0 || reply.header_flips > 0 {
            self.timeout.on_damage();
            self.saw_flips = true;
        }
        let copies = reply.frame.stamp.copies;
        self.header
            .on_reply(copies, report.header_flips.into(), reply.header_flips);
        if let Some(auto) = &mut self.auto {
            auto.on_report(answer.body, report, copies, self.in_flight.rate());
        }
        true
    }

    /// On a slow line, repeats of the OPEN wait in a queue behind each other. That queue will soon be
    /// gone, so it must not count as part of the round trip. Timers wait for its end instead.
    fn on_open_answered(&mut self, now: Duration, answer: &Answer, reply: &Arrival) {
        let bytes = answer.wire_bytes + reply.frame.wire_len();
        let longest = LONGEST_ROUND_TRIP + Duration::from_secs_f64(bytes as f64 / SLOWEST_RATE);
        self.timeout.on_rough_sample(answer.rtt.min(longest));
        self.queue_ends = now + self.in_flight.time_for_control_frames();
    }

    /// Bytes have come back that should have been replies to data, and were no frames.
    pub fn on_unreadable_replies(&mut self, bytes: u64) {
        self.header.on_garbage(bytes);
    }

    /// There has been a NAK, a timeout or an unreadable reply.
    pub fn on_loss(&mut self) {
        self.timeout.on_damage();
    }

    /// A timer has run out with nothing heard since its frame was sent.
    pub fn on_silence(&mut self) {
        self.timeout.back_off();
    }

    /// Chooses the code, the frame size and the header strength again, and says if any changed.
    pub fn adapt(&mut self, acknowledged_bytes: u64) -> Option<Change> {
        let conditions = self.conditions();
        let mut reason = None;
        if let Some(auto) = &mut self.auto
            && let Some(size) = auto.choose(acknowledged_bytes, conditions)
        {
            self.frame_size = size;
            reason = Some(auto.describe_line());
        }
        let header_changed = self.header.choose(self.frame_size);
        if header_changed && reason.is_none() {
            reason = Some(self.header.describe_line());
        }
        let reason = reason?;
        let new_frame = FrameHistory::default();
        Some(Change {
            reason,
            coding: self
                .plan(&new_frame, self.frame_size, Occasion::default())
                .coding,
            frame_size: self.frame_size,
            copies: self.header.usual_copies(),
        })
    }
}
