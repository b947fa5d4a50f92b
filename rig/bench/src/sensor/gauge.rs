//! Sensors that turn one quantity into one count.

use gaitrig_text::Problem;

use super::scale::{Converter, Dealer};
use super::{Failure, Fitting, Kind, Model, Role, Scale, Truth};
use crate::device::{Figure, Slots};
use crate::fault::{Active, Magnitudes};
use crate::{FaultKind, Settings};

/// What tells one kind of gauge from another.
#[derive(Debug)]
struct Quantity {
    usual_per_unit: f64,
    /// The usual noise, the usual bias, and the most of either.
    errors: [f64; 3],
    faults: Magnitudes,
    /// Takes the index of the joint, where it is on one.
    truth: fn(&Truth, usize) -> f64,
}

pub(super) const ANGLE_FAULTS: Magnitudes =
    Magnitudes::of(["deg", "deg/s"], [10.0, 20.0, 10.0], 360.0);

const JOINT_ANGLE: Quantity = Quantity {
    usual_per_unit: 16384.0 / 360.0,
    errors: [0.03, 0.05, 10.0],
    faults: ANGLE_FAULTS,
    truth: |truth, joint| truth.plant.joints[joint].state.joint_rad.to_degrees(),
};

const CURRENT: Quantity = Quantity {
    usual_per_unit: 200.0,
    errors: [0.02, 0.02, 5.0],
    faults: Magnitudes::of(["A", "A/s"], [5.0, 5.0, 2.0], 80.0),
    // The shunt is in the bridge, so it cannot tell that the leads are swapped.
    truth: |truth, joint| {
        truth.plant.joints[joint].state.current_a * truth.power.motors[joint].polarity()
    },
};

const TEMPERATURE: Quantity = Quantity {
    usual_per_unit: 10.0,
    errors: [0.1, 0.5, 20.0],
    faults: Magnitudes::of(["degC", "degC/s"], [10.0, -30.0, -5.0], 200.0),
    truth: |truth, joint| truth.plant.joints[joint].winding_degc(),
};

const HOUSING_TEMPERATURE: Quantity =
    Quantity { truth: |truth, joint| truth.plant.joints[joint].housing_degc(), ..TEMPERATURE };

const SUPPLY: Quantity = Quantity {
    usual_per_unit: 100.0,
    errors: [0.02, 0.03, 5.0],
    faults: Magnitudes::SUPPLY,
    truth: |truth, _| truth.power.supply_v,
};

/// Of body weight.
const LOAD: Quantity = Quantity {
    usual_per_unit: 16.0,
    errors: [0.3, 0.3, 50.0],
    faults: Magnitudes::of(["%", "%/s"], [30.0, 50.0, 20.0], 250.0),
    truth: |truth, _| truth.body.foot_load_pct.into(),
};

#[derive(Debug)]
struct Gauge {
    quantity: &'static Quantity,
    role: Role,
    joint: usize,
    /// Of its settings and its stream of noise.
    label: String,
    scale: Scale,
    errors: Slots,
}

pub(super) fn fit_joint_encoder(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let joint = fitting.joint()?;
    fit(fitting, &JOINT_ANGLE, Role::JointAngle(joint), joint)
}

pub(super) fn fit_current(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let joint = fitting.joint()?;
    fit(fitting, &CURRENT, Role::Current(joint), joint)
}

pub(super) fn fit_temperature(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    let (joint, place) =
        (fitting.joint()?, fitting.table.choice("reads", &["winding", "housing"])?);
    fit(fitting, [&TEMPERATURE, &HOUSING_TEMPERATURE][place.unwrap_or(0)], Role::Other, joint)
}

pub(super) fn fit_supply(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    fit(fitting, &SUPPLY, Role::Supply, 0)
}

pub(super) fn fit_load_cell(fitting: &mut Fitting) -> Result<Box<dyn Kind>, Problem> {
    fit(fitting, &LOAD, Role::Load, 0)
}

fn fit(
    fitting: &mut Fitting,
    quantity: &'static Quantity,
    role: Role,
    joint: usize,
) -> Result<Box<dyn Kind>, Problem> {
    let (unit, [noise, bias, highest]) = (quantity.faults.unit, quantity.errors);
    let scale = Scale::read(fitting.table, unit, quantity.usual_per_unit)?;
    fitting.channel("", unit, scale);
    let ([least_deg, most_deg], ends) =
        (fitting.joints[joint].travel_deg, [scale.lowest, scale.highest]);
    let [from_deg, to_deg] = ends.map(|counts| scale.value(counts));
    if role == Role::JointAngle(joint) && (from_deg > least_deg || to_deg < most_deg) {
        let message = format!(
            "this reads from {from_deg:.1} to {to_deg:.1} deg, and the joint goes from {least_deg} to {most_deg} deg"
        );
        return Err(fitting.table.place.refuse(message, "correct `resolution`, `bits` or `zero`"));
    }
    let figure = |(name, usual, about)| Figure {
        name,
        unit,
        lowest: 0.0,
        highest,
        usual: Some(usual),
        about,
    };
    let figures = [("noise", noise, "RMS"), ("bias", bias, "at most")].map(figure);
    let label = match fitting.table.name.as_str() {
        SUPPLY_ITSELF if role == Role::Supply => "supply sensor".to_owned(),
        name => name.to_owned(),
    };
    let errors = fitting.sheet.read(fitting.table, &figures, &label)?;
    Ok(Box::new(Gauge { quantity, role, joint, label, scale, errors }))
}

/// A step that gives this name a fault means the supply, so a sensor of this name cannot fail.
const SUPPLY_ITSELF: &str = "supply";

impl Kind for Gauge {
    fn role(&self) -> Role {
        self.role
    }

    fn model(&self, _: &str, dealer: &Dealer, settings: &Settings) -> Box<dyn Model> {
        let errors = settings.values(&self.errors);
        let converter = dealer.converter(&self.label, self.scale, errors[0], errors[1]);
        Box::new(Running { converter, truth: self.quantity.truth, joint: self.joint })
    }

    fn magnitudes(&self) -> Option<Magnitudes> {
        Some(self.quantity.faults)
    }

    fn failure(&self, _: &Settings) -> Box<dyn Failure> {
        Box::new(self.scale)
    }
}

#[derive(Clone)]
struct Running {
    converter: Converter,
    truth: fn(&Truth, usize) -> f64,
    joint: usize,
}

impl Model for Running {
    fn sample(&mut self, truth: &Truth, counts: &mut [i32]) {
        counts[0] = self.converter.read((self.truth)(truth, self.joint));
    }
}

impl Failure for Scale {
    fn corrupt(&mut self, fault: Option<&mut Active>, counts: &mut [i32], old: &[i32]) {
        if let Some(fault) = fault {
            counts[0] = corrupted(fault, *self, counts[0], old[0]);
        }
    }
}

/// What a fault makes of one channel behind a converter.
pub(super) fn corrupted(fault: &mut Active, scale: Scale, counts: i32, old_counts: i32) -> i32 {
    match fault.kind {
        _ if fault.is_out() => 0,
        FaultKind::Stuck | FaultKind::Delayed => old_counts,
        FaultKind::Saturated => scale.highest,
        FaultKind::Garbled => scale.wrapped(fault.noise.bits() as i64),
        FaultKind::Reversed => scale.counts(-scale.value(counts)),
        _ => scale.counts(scale.value(counts) + fault.error()),
    }
}
