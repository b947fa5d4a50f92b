//! At every sample of the window, one of several conditions holds.

use super::spans;
use super::{
    CONDITIONS, Check, Claim, Condition, JOINED_CONDITIONS, Judged, Reach, Reader, Window,
};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct Either(Condition);

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "either {condition} or {conditions}",
    about: "At every sample of the window, at least one of them holds.",
    example: "either the state is \"active\" or the drive is \"brake\" or the state is \"lockout\"",
    build: |args| match (args.nested(CONDITIONS)?, args.nested(JOINED_CONDITIONS)?) {
        (_, Condition::All(_)) => {
            Err(args.flaw("`and` and `or` together can be read in two ways", "write two steps"))
        }
        (first, rest) => Ok(Either(Condition::Any(vec![first, rest])).into()),
    },
}];

impl Check for Either {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let broken = spans::outside(&self.0.spans(reader, window)?, reader.ticks() as usize);
        Ok(match window.within(&broken) {
            None if self.holds_for_any_firmware(reader, window)? => Verdict::not_exercised(
                "what the rig and the motion did satisfies this throughout, whatever the firmware does",
            ),
            None => Verdict::new(true, window.first(), format!("throughout, {}", self.0)),
            Some(broken) => {
                let detail =
                    format!("at {} it is not so that {}", show_tick(broken.first()), self.0);
                let broken_ms = broken.sample_count() as f64;
                Verdict::new(false, broken.first(), detail).with_margin(
                    -broken_ms,
                    "ms",
                    window.sample_count() as f64,
                )
            }
        })
    }

    fn reach(&self) -> Reach {
        Reach::Samples
    }
}

impl Either {
    fn holds_for_any_firmware(&self, reader: &Reader, window: &Window) -> Result<bool, Verdict> {
        let given = Condition::Any(self.0.parts_given_by_the_rig());
        let rest = spans::outside(&given.spans(reader, window)?, reader.ticks() as usize);
        Ok(window.within(&rest).is_none())
    }
}
