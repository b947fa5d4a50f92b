//! Switches: the wearer's stop button and selector, and one under the foot.

use gaitrig_text::Problem;

use super::{Dealer, Failure, Fitting, Kind, Model, Role, Scale, Truth};
use crate::FaultKind::{self, *};
use crate::Settings;
use crate::device::{Slots, figures};
use crate::fault::{Active, Magnitudes};

figures! {
    Contact {
        threshold_pct: "threshold" "%" in 1.0..=100.0 = Some(5.0), "of body weight, above which it closes";
    }
}

#[derive(Clone, Debug)]
struct Switch {
    role: Role,
    /// Of one under the foot.
    contact: Slots,
}

pub(super) fn fit_stop_button(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    Ok(fit(fitting, Role::StopButton, Slots::default()))
}

pub(super) fn fit_selector(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    Ok(fit(fitting, Role::Selector, Slots::default()))
}

pub(super) fn fit_foot_switch(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let contact = fitting.figures(Contact::ALL)?;
    Ok(fit(fitting, Role::Other, contact))
}

fn fit(fitting: &mut Fitting, role: Role, contact: Slots) -> Box<dyn Kind> {
    fitting.channel("", "", Scale::BYTE);
    Box::new(Switch { role, contact })
}

impl Kind for Switch {
    fn role(&self) -> Role {
        self.role
    }

    fn model(&self, _: &str, _: &Dealer, settings: &Settings) -> Box<dyn Model> {
        Box::new(Running(self.role, Contact::of(settings.values(&self.contact))))
    }

    /// Steps work the wearer's switches themselves.
    fn faults(&self) -> &'static [FaultKind] {
        match self.role {
            Role::Other => &[Silent, Stuck, Delayed, Intermittent, Reversed, Garbled],
            _ => &[],
        }
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        None
    }

    fn failure(&self, _: &Settings) -> Box<dyn Failure> {
        Box::new(self.clone())
    }
}

#[derive(Clone)]
struct Running(Role, Contact);

impl Model for Running {
    fn sample(&mut self, truth: &Truth, counts: &mut [i32]) {
        counts[0] = match self.0 {
            Role::StopButton => truth.is_stop_pressed.into(),
            Role::Selector => truth.request.into(),
            _ => (f64::from(truth.body.foot_load_pct) > self.1.threshold_pct).into(),
        };
    }
}

impl Failure for Switch {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        let Some(fault) = fault else { return };
        counts[0] = match fault.kind {
            _ if fault.is_out() => 0,
            Stuck | Delayed => old[0],
            Reversed => 1 - counts[0],
            Garbled => (fault.noise.bits() & 1) as i32,
            _ => counts[0],
        };
    }
}
