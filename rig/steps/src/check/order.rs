//! One change comes before another.

use super::{Bound, Check, Claim, Condition, Judged, Reach, Reader, Window};
use crate::verdict::Verdict;
use crate::words::Form;
use crate::words::units::show_tick;

#[derive(Debug)]
struct Order {
    earlier: Bound,
    later: Bound,
    /// Whether the step's own subject is the later change, which must then happen.
    claims_the_later: bool,
}

pub static FORMS: &[Form<Claim>] = &[Form {
    pattern: "the {signal} becomes {limit} (before|after) the {signal} becomes {limit}",
    about: "Both happen in the window, and their first times are in this order and in different ticks.",
    example: "the state becomes \"active\" before the state becomes \"lockout\"",
    build: |args| {
        let series = args.series()?;
        let (own, claims_the_later, series) =
            (args.bound_on(series)?, args.way() == 1, args.series()?);
        let other = args.bound_on(series)?;
        let (earlier, later) = if claims_the_later { (other, own) } else { (own, other) };
        Ok(Order { earlier, later, claims_the_later }.into())
    },
}];

impl Check for Order {
    fn judge(&self, reader: &Reader, window: &Window) -> Judged {
        let [earlier, later] =
            [&self.earlier, &self.later].map(|it| Condition::Becomes(it.clone()));
        let first = |change: &Condition| {
            Ok::<_, Verdict>(window.within(&change.spans(reader, window)?).map(|it| it.first()))
        };
        let verdict = match (first(&earlier)?, first(&later)?) {
            (Some(one), Some(other)) => {
                let detail =
                    format!("{earlier} at {}, and {later} at {}", show_tick(one), show_tick(other));
                let lead_ms = f64::from(other) - f64::from(one);
                Verdict::new(one < other, other, detail).with_margin(
                    lead_ms,
                    "ms",
                    window.sample_count() as f64,
                )
            }
            (None, Some(tick)) => Verdict::new(
                false,
                tick,
                format!("{later} at {}, but it is never so that {earlier}", show_tick(tick)),
            ),
            (Some(tick), None) if self.claims_the_later => {
                let detail =
                    format!("{earlier} at {}, but it is never so that {later}", show_tick(tick));
                Verdict::new(false, window.last(), detail)
            }
            (_, None) => return Err(later.never_held()),
        };
        Ok(self.later.draw(verdict))
    }

    fn reach(&self) -> Reach {
        Reach::Change
    }
}
