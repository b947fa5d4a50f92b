//! The states, the faults, and which leads to which.

/// In order of gravity. `as u8` gives the index into `LABELS`, as it does for [`Fault`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum State {
    /// Braked, while the encoder is homed and the sensors prove themselves.
    Starting,
    Active,
    /// Level walking on the thigh IMU alone.
    Fallback,
    /// The knee is driven onto its hyperextension stop and held there.
    Lockout,
    /// Braked.
    Stopped,
}

impl State {
    pub const LABELS: &[&str] = &["starting", "active", "fallback", "lockout", "stopped"];
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    None,
    EmergencyStop,
    Link,
    /// The encoder and the joint sensor disagree. With two witnesses, either may be the liar.
    Encoder,
    OverCurrent,
    CurrentSensor,
    /// The current does not fit the voltage and the speed: the motor's wiring, or a sensor.
    MotorCircuit,
    Stall,
    Overload,
    Heat,
    Supply,
    ThighImu,
    ShankImu,
    HipGoniometer,
    KneeGoniometer,
    LoadCell,
}

impl Fault {
    pub const LABELS: &[&str] = &[
        "none",
        "emergency stop",
        "link",
        "encoder",
        "over-current",
        "current sensor",
        "motor circuit",
        "stall",
        "overload",
        "heat",
        "supply",
        "thigh IMU",
        "shank IMU",
        "hip goniometer",
        "knee goniometer",
        "load cell",
    ];

    fn is_goniometer(self) -> bool {
        matches!(self, Self::HipGoniometer | Self::KneeGoniometer)
    }
}

/// The least grave state that `fault` allows, where `first` is the run's first fault. `None`: the
/// fault is reported, and the knee carries on.
pub fn response(fault: Fault, first: Fault, on_stairs: bool) -> Option<State> {
    // The fallback needs neither goniometer, so losing both is one loss.
    let is_second = fault != first && !(fault.is_goniometer() && first.is_goniometer());
    match fault {
        Fault::HipGoniometer | Fault::KneeGoniometer if !on_stairs && !is_second => {
            Some(State::Fallback)
        }
        Fault::ShankImu if !is_second => None,
        Fault::HipGoniometer
        | Fault::KneeGoniometer
        | Fault::ShankImu
        | Fault::LoadCell
        | Fault::ThighImu => Some(State::Lockout),
        // Everything else means that the motor cannot be trusted to move the knee.
        _ => Some(State::Stopped),
    }
}
