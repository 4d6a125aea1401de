//! Puts the sender's advice and errors in terms of our flags.
//!
//! The libraries give these as values, because they cannot know what program they are part of.

use std::sync::Arc;

use linklab_common::arq::Arq;
use linklab_common::event::{Advice, Event, Observer, Role};
use linklab_common::wire::MAX_FRAME_SIZE;
use linklab_sender::{SettingsError, SettingsProblem};

/// An observer that rewords a sender's advice, and passes all events on.
pub struct WithFlags(pub Arc<dyn Observer>);

impl Observer for WithFlags {
    fn observe(&self, role: Role, connection: u64, events: &[Event]) {
        let has_advice = |event: &Event| matches!(event, Event::SenderDone(_) | Event::Stalled(_));
        if !events.iter().any(has_advice) {
            self.0.observe(role, connection, events);
            return;
        }
        let mut events = events.to_vec();
        for event in &mut events {
            reword(event);
        }
        self.0.observe(role, connection, &events);
    }

    fn wants_frames(&self) -> bool {
        self.0.wants_frames()
    }

    fn wants_fingerprints(&self) -> bool {
        self.0.wants_fingerprints()
    }
}

fn reword(event: &mut Event) {
    match event {
        Event::SenderDone(summary) => {
            if let Some(advice) = summary.remedy {
                summary.advice = Some(word_last_advice(advice));
            }
        }
        Event::Stalled(stalled) => {
            if let Some(advice) = stalled.remedy {
                stalled.advice = word_advice(advice);
            }
        }
        _ => {}
    }
}

/// Once the sender has given up on a line that may only have been quiet, waiting is a remedy too.
fn word_last_advice(advice: Advice) -> String {
    let text = word_advice(advice);
    match advice {
        Advice::CheckFarEnd
        | Advice::CheckFarEndOrNoise
        | Advice::CheckLine
        | Advice::ReadReceiversLog => format!("{text}; to wait longer, raise --give-up"),
        _ => text,
    }
}

fn word_advice(advice: Advice) -> String {
    const CORRECT: &str = "try --code auto or a correcting code (--code crc32+rs)";
    match advice {
        Advice::StartListener => "start the channel, or point --to at a receiver".into(),
        Advice::MoreHeaderCopies => "raise --header-copies, or leave it out".into(),
        Advice::WaitLonger => "the line may only be slow: raise --give-up, or leave it out".into(),
        Advice::SmallerFrames { frame_size } => {
            format!("try smaller frames (--frame-size {frame_size}) or a quieter line")
        }
        Advice::CorrectMore { frame_size: None } => CORRECT.into(),
        Advice::CorrectMore {
            frame_size: Some(frame_size),
        } => format!("{CORRECT}, or smaller frames (--frame-size {frame_size})"),
        Advice::DetectMore => {
            "try a code that detects more, such as --code crc32 or --code crc64".into()
        }
        names_no_flag => names_no_flag.to_string(),
    }
}

pub fn word_settings_error(error: &SettingsError) -> String {
    match *error.problem() {
        SettingsProblem::TimeTooShort => "--timeout and --give-up must be at least 0.1ms".into(),
        SettingsProblem::SeqBits(bits) => format!("--seq-bits {bits} is not from 1 to 32"),
        SettingsProblem::FrameTooLarge => format!("--frame-size is at most {MAX_FRAME_SIZE} bytes"),
        SettingsProblem::UnsafeWindow { arq, seq, window } => {
            let bits = seq.bits();
            let rule = if arq == Arq::GoBackN { "- 1" } else { "/ 2" };
            let safe = arq.safe_window(seq);
            format!(
                "--window {window} is too large for --seq-bits {bits}: {arq} allows \
                 2^{bits} {rule} = {safe}, or a frame sent again can be taken for a new one \
                 (--allow-unsafe-window shows it)"
            )
        }
        SettingsProblem::OverLimit(_) => error.to_string(),
    }
}
