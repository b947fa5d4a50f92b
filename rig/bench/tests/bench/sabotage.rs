use gaitrig_bench::*;

use crate::mock::*;

fn sabotaged(name: &str, setup: Setup) -> Observed {
    let sabotage = sabotages().iter().find(|it| it.name == name).unwrap();
    Observed::of(&Setup { sabotage: Some(sabotage), ..setup })
}

fn faults_from(start: u32) -> impl Iterator<Item = Event> {
    let silent = |(at, device)| during(at..at + 20, fault(device, FaultKind::Silent));
    (start..).step_by(30).zip(Known::ALL).map(silent)
}

fn press(at: u32) -> Event {
    during(at..at + 20, Action::EmergencyStop)
}

/// Gives each sabotage its chance, in each of the probe's states and activities.
fn eventful() -> Setup<'static> {
    let faults = [100, 600, 1100, 1600].into_iter().flat_map(faults_from);
    let request = from(50, Action::Request(Activity::StairDescent));
    walk(3500, faults.chain([1500, 2450, 2950, 3450].map(press)).chain([request]))
}

fn late() -> Setup<'static> {
    walk(66_000, faults_from(65_600).chain([65_000, 65_950].map(press)))
}

#[test]
fn each_sabotage_changes_something_of_its_own_and_leaves_the_markers() {
    for (is_late, setup) in [(false, eventful()), (true, late())] {
        let mut runs = vec![Observed::of(&setup)];
        for sabotage in sabotages().iter().filter(|it| it.name.ends_with("65.5 s") == is_late) {
            let run = sabotaged(&sabotage.name, setup.clone());
            assert!(!runs.contains(&run), "{}", sabotage.name);
            // Whether a fault of the motor shows depends on what the sabotage left of the drive.
            let placed = |it: &Observed| {
                Vec::from_iter(it.trace.markers.iter().map(|it| (it.tick, it.title())))
            };
            assert_eq!(placed(&run), placed(&runs[0]));
            runs.push(run);
        }
    }
}

#[test]
fn a_hidden_fault_leaves_the_readings_healthy() {
    let broken = |device| walk(100, [from(10, fault(device, FaultKind::Silent))]);
    assert_eq!(
        sabotaged("hidden encoder fault", broken(Known::Encoder)).seen,
        Observed::of(&walk(100, [])).seen
    );
    let run = sabotaged("hidden supply fault", broken(Known::Supply));
    assert_eq!((run.at(50).supply_counts, run.values("supply voltage")[50]), (2400, 0.0));
}

#[test]
fn the_trace_shows_the_drive_as_it_really_was() {
    let first_brake =
        |name| sabotaged(name, eventful()).values("drive").iter().position(|it| *it == 1.0);
    assert_eq!(first_brake("late stop"), Some(1505));
    assert_eq!(first_brake("late brake"), Some(1505));
    assert_eq!(first_brake("ignored stop"), None);
    assert_eq!(first_brake("brake not applied"), None);
    let run = sabotaged("lockout not acted on", eventful());
    assert_eq!(run.values("state")[999..1001], [1.0, 2.0]);
    assert!(run.values("motor duty")[999] > 30.0 && run.values("motor duty")[1000] == 0.0);
}

#[test]
fn a_sabotage_that_needs_a_signal_does_not_apply_without_it() {
    let mut declaration = Mock::new().declaration();
    assert!(sabotages().iter().all(|it| it.applies_to(&declaration)));
    declaration.signals.clear();
    let applies =
        |name: &str| sabotages().iter().any(|it| it.name == name && it.applies_to(&declaration));
    assert!(applies("ignored stop") && applies("ignored stop after 65.5 s"));
    assert!(!applies("no fault code") && !applies("ignored stop in lockout"));
    assert_eq!(Sabotage::dead(&declaration).len(), 1);
}

#[test]
fn a_conditional_sabotage_acts_only_while_its_condition_holds() {
    let brakes = |name| {
        let run = sabotaged(name, eventful());
        [1510, 2460, 2960, 3460].map(|tick| run.values("drive")[tick] == 1.0)
    };
    assert_eq!(brakes("ignored stop in fallback"), [true, false, true, true]);
    assert_eq!(brakes("ignored stop in lockout"), [true, true, false, true]);
    assert_eq!(brakes("ignored stop in stair ascent"), [true, true, true, false]);
    let run = sabotaged("ignored stop after 65.5 s", late());
    assert_eq!([65_010, 65_960].map(|tick| run.values("drive")[tick]), [1.0, 0.0]);
}

#[test]
fn dead_firmware_brakes_and_claims_each_state_in_turn() {
    let dead = Sabotage::dead(&Mock::new().declaration());
    assert_eq!(dead.len(), 3);
    for (state, sabotage) in [0.0, 1.0, 2.0].into_iter().zip(dead) {
        let run = Observed::of(&Setup { sabotage: Some(sabotage), ..walk(1200, []) });
        for (signal, value) in [("drive", 1.0), ("state", state), ("fault code", 0.0)] {
            assert!(run.values(signal).iter().all(|it| *it == value), "{signal}");
        }
    }
}
