//! Reads from a scenario's plans who wears the knee.

use crate::plan::{Case, Plan};
use crate::results::{Gait, Wearing};
use crate::terminal::counted;

pub fn of(case: &Case) -> Option<Wearing> {
    case.points.iter().map(|point| of_plan(&point.plan)).reduce(Wearing::with)
}

/// A pass with no load says nothing of heat, torque or buckling.
pub fn caveat(cases: &[Case]) -> Option<String> {
    let count = cases.iter().filter_map(of).filter(|it| it.load_share_pct == [0.0; 2]).count();
    (count > 0).then(|| {
        format!("In {} the leg carries none of the wearer's load.", counted(count, "scenario"))
    })
}

fn of_plan(plan: &Plan) -> Wearing {
    let settings = plan.setup().settings;
    Wearing {
        gait: match (plan.motion.files().is_empty(), plan.motion.has_modelled_gait()) {
            (true, _) => Gait::Modelled,
            (false, true) => Gait::Mixed,
            (false, false) => Gait::Recorded,
        },
        load_share_pct: [settings.load_share_pct(); 2],
        load_follows: settings.load_follows(),
    }
}
