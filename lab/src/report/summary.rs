//! The top of the page: how a message ended, each role's figures, and what the traces leave open.

use std::time::Duration;

use linklab_common::event::{
    ChannelSummary, Direction, Event, Fate, Handling, LineTotals, Outcome, ReceiverSummary, Role,
    SenderSummary,
};
use linklab_common::units::{show_rate, show_size, show_time};
use linklab_common::wire::Kind;
use maud::{Markup, html};

use super::gather::{Message, ROLES};
use super::plain;
use super::story::Story;

type Figures = Vec<(&'static str, String)>;

const UNKNOWN: &str = "unknown";

pub fn title(message: &Message) -> String {
    match message.opened() {
        Some(opened) if !opened.name.is_empty() => plain(&opened.name),
        _ if message.is_foreign() => format!("Connection {}", message.connection()),
        _ => format!("A message on connection {}", message.connection()),
    }
}

/// The worse of the ends' outcomes, as a word.
pub fn outcome(message: &Message) -> &'static str {
    match endings(message).map(|ending| ending.outcome).max() {
        Some(Outcome::Delivered) => "delivered",
        Some(Outcome::Damaged) => "damaged",
        Some(Outcome::Failed) => "failed",
        None if message.is_foreign() => "another protocol",
        None => "outcome unknown",
    }
}

pub fn heading(story: &Story) -> Markup {
    let (message, outcome) = (story.message, outcome(story.message));
    html! {
        header {
            h1 { bdi { (title(message)) } " " span.outcome data-outcome=(outcome) { (outcome) } }
            p.settings { (settings(message).join(" · ")) }
        }
        @if let Some(count @ 1..) = story.undetected {
            p.alarm {
                strong { (count) @if count == 1 { " frame was" } @else { " frames were" }
                         " accepted with damage." }
                " " button data-find="undetected" { "Show" }
            }
        }
        @for ending in endings(message).filter(|ending| !ending.remarks.is_empty()) {
            p.reason { strong { (name(ending.role)) ": " } (plain(&ending.remarks)) }
        }
        @for caveat in caveats(story) { p.caveat { (caveat) } }
    }
}

pub fn figures(story: &Story) -> Markup {
    let message = story.message;
    html! {
        @for role in ROLES {
            section.figures data-role=(name(role)) {
                h2 { (name(role))
                    @if message.has(role) && message.done(role).is_none() { " (so far)" } }
                @if message.has(role) {
                    dl { @for (label, value) in of_role(story, role) { dt { (label) } dd { (value) } } }
                } @else {
                    p.absent { "no trace" }
                }
            }
        }
    }
}

fn name(role: Role) -> &'static str {
    ["sender", "channel", "receiver"][role as usize]
}

/// What an end said last.
struct Ending {
    role: Role,
    outcome: Outcome,
    bits: u64,
    seconds: f64,
    remarks: String,
}

fn endings(message: &Message) -> impl Iterator<Item = Ending> {
    ROLES.into_iter().filter_map(|role| {
        let (outcome, bits, seconds, remarks) = match message.done(role)? {
            Event::SenderDone(s) => (s.outcome, s.bits, s.seconds, [&s.reason, &s.advice]),
            Event::ReceiverDone(s) => (s.outcome, s.bits, s.seconds, [&s.reason, &None]),
            _ => return None,
        };
        let remarks = remarks.into_iter().flatten().cloned().collect::<Vec<_>>().join("; ");
        Some(Ending { role, outcome, bits, seconds, remarks })
    })
}

fn settings(message: &Message) -> Vec<String> {
    let mut parts = Vec::new();
    if let Some(opened) = message.opened() {
        parts.extend(opened.size.map(show_size));
        parts.extend([plain(&opened.code), opened.arq.to_string()]);
        parts.extend((opened.code != "auto").then(|| format!("{}-byte frames", opened.frame_size)));
        // The limit on a window that follows the link is in the thousands, and tells nothing.
        let is_telling = (2..1000).contains(&opened.window);
        parts.extend(is_telling.then(|| format!("window {}", opened.window)));
        parts.extend((opened.seq_bits < 32).then(|| format!("{}-bit numbers", opened.seq_bits)));
    }
    if let Some(Ending { bits, seconds, .. }) =
        endings(message).find(|ending| ending.outcome != Outcome::Failed && ending.seconds > 0.0)
    {
        parts.push(format!("{} ({})", show_seconds(seconds), show_rate(bits as f64 / seconds)));
    }
    parts
}

fn show_seconds(seconds: f64) -> String {
    Duration::try_from_secs_f64(seconds).map_or(UNKNOWN.into(), show_time)
}

fn caveats(story: &Story) -> Vec<String> {
    let message = story.message;
    let mut caveats = Vec::from_iter(blind_spot(message).map(String::from));
    for (role, shift) in ROLES.into_iter().zip(story.shifts) {
        let (Some(view), name) = (message.view(role), name(role)) else { continue };
        if view.done.is_none() {
            caveats.push(format!("The {name}'s trace stops before the end."));
        }
        if view.overflowed {
            let kept = view.events.len();
            caveats.push(format!("Only the {name}'s first {kept} events fit into this page."));
        }
        if shift != 0 {
            let by = show_time(Duration::from_micros(shift.unsigned_abs()));
            caveats.push(format!(
                "By the {name}'s clock, frames arrived before they were sent, so its times are \
                 moved by {by}. One-way times are estimates."
            ));
        }
    }
    if let Some(Event::ChannelDone(done)) = message.done(Role::Channel) {
        caveats.extend(done.reason.iter().map(|reason| format!("channel: {}", plain(reason))));
    }
    caveats
}

fn blind_spot(message: &Message) -> Option<&'static str> {
    Some(match ROLES.map(|role| message.has(role)) {
        _ if message.is_foreign() => {
            "These are not linklab's frames, so only what the channel did is known. Of a stream \
             with no --framing, only the stretches that it hit are traced."
        }
        [true, true, true] | [false, false, false] => return None,
        [true, false, true] => {
            "Without the channel's trace, flips are found by comparing the two ends' bits, and \
             why a frame never arrived is unknown."
        }
        [true, true, false] => {
            "Without the receiver's trace, which frames it corrected, rejected or accepted with \
             damage is unknown."
        }
        [false, true, true] => {
            "Without the sender's trace, its timeouts, and which replies reached it, are unknown."
        }
        [true, false, false] => {
            "With only the sender's trace, flips, repairs and losses are unknown. A frame that was \
             answered is drawn as arriving halfway through its round trip, which is a guess."
        }
        [false, false, true] => {
            "With only the receiver's trace, what was sent and when is unknown, and so are losses \
             and damage that the code missed."
        }
        [false, true, false] => {
            "With only the channel's trace, what the two ends made of each frame is unknown."
        }
    })
}

/// A role's own totals, or else a count of the events that there are.
fn of_role(story: &Story, role: Role) -> Figures {
    let events = story.message.events(role).iter().map(|(_, event)| event);
    match (role, story.message.done(role)) {
        (Role::Sender, Some(Event::SenderDone(done))) => sender(done),
        (Role::Sender, _) => sender(&count_sent(events)),
        (Role::Channel, Some(Event::ChannelDone(done))) => channel(done, true),
        (Role::Channel, _) => channel(&count_carried(events), false),
        (Role::Receiver, Some(Event::ReceiverDone(done))) => receiver(done, story.undetected),
        (Role::Receiver, _) => receiver(&count_received(events), story.undetected),
    }
}

fn sender(totals: &SenderSummary) -> Figures {
    vec![
        ("data frames", totals.frames.to_string()),
        ("sent again", totals.transmissions.saturating_sub(totals.frames).to_string()),
        ("NAKs", totals.naks.to_string()),
        ("timeouts", totals.timeouts.to_string()),
        ("on the wire", show_size(totals.wire_bytes)),
        ("round trip", totals.rtt_ms.map_or(UNKNOWN.into(), |ms| show_seconds(ms / 1e3))),
    ]
}

fn channel(totals: &ChannelSummary, has_seed: bool) -> Figures {
    let both = |count: fn(&LineTotals) -> u64| {
        format!("{} → ← {}", count(&totals.forward), count(&totals.reverse))
    };
    vec![
        ("bits flipped", both(|way| way.flips)),
        ("frames dropped", both(|way| way.dropped)),
        ("duplicated", both(|way| way.duplicated)),
        ("held back", both(|way| way.reordered)),
        ("bytes slipped", both(|way| way.lost_bytes.saturating_add(way.stray_bytes))),
        ("seed", if has_seed { totals.seed.to_string() } else { UNKNOWN.into() }),
    ]
}

fn receiver(totals: &ReceiverSummary, undetected: Option<usize>) -> Figures {
    vec![
        ("clean", totals.clean.to_string()),
        ("corrected", totals.corrected.to_string()),
        ("rejected", totals.rejected.to_string()),
        ("duplicates", totals.duplicates.to_string()),
        ("out of order", totals.discarded.to_string()),
        ("accepted with damage", undetected.map_or(UNKNOWN.into(), |count| count.to_string())),
    ]
}

fn count_sent<'a>(events: impl Iterator<Item = &'a Event>) -> SenderSummary {
    let mut totals = SenderSummary::default();
    for event in events {
        match event {
            Event::Sent(sent) => {
                let is_data = sent.frame.kind == Kind::Data;
                totals.frames += u64::from(is_data && sent.cause.is_none());
                totals.transmissions += u64::from(is_data);
                totals.wire_bytes = totals.wire_bytes.saturating_add(sent.wire_bytes as u64);
            }
            Event::Received(got) if got.frame.kind == Kind::Nak => totals.naks += 1,
            Event::Timeout { .. } => totals.timeouts += 1,
            _ => {}
        }
    }
    totals
}

fn count_carried<'a>(events: impl Iterator<Item = &'a Event>) -> ChannelSummary {
    let mut totals = ChannelSummary::default();
    for event in events {
        let Event::Carried(passage) = event else { continue };
        let way = match passage.direction {
            Direction::Forward => &mut totals.forward,
            Direction::Reverse => &mut totals.reverse,
        };
        way.flips += passage.flips.len() as u64 + u64::from(passage.header_flips);
        way.lost_bytes += u64::from(passage.lost_bytes);
        way.stray_bytes += u64::from(passage.stray_bytes);
        match passage.handling {
            Handling::Dropped => way.dropped += 1,
            Handling::Duplicated => way.duplicated += 1,
            Handling::Reordered | Handling::Delayed => way.reordered += 1,
            _ => {}
        }
    }
    totals
}

fn count_received<'a>(events: impl Iterator<Item = &'a Event>) -> ReceiverSummary {
    let mut totals = ReceiverSummary::default();
    for event in events {
        let Event::Received(got) = event else { continue };
        *match got.fate {
            Fate::Clean => &mut totals.clean,
            Fate::Corrected => &mut totals.corrected,
            Fate::Rejected => &mut totals.rejected,
            Fate::Duplicate => &mut totals.duplicates,
            _ => &mut totals.discarded,
        } += u64::from(got.frame.kind == Kind::Data);
    }
    totals
}
