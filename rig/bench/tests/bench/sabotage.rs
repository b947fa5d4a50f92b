use gaitrig_bench::*;

use crate::mock::*;

fn sabotaged(name: &str, setup: Setup) -> Observed {
    let sabotage = SABOTAGES.iter().find(|it| it.name == name).unwrap();
    Observed::of(&Setup { sabotage: Some(sabotage), ..setup })
}

/// Gives each sabotage its chance.
fn eventful() -> Setup<'static> {
    let faults = (1..)
        .zip(Device::ALL)
        .map(|(at, device)| during(at * 100..at * 100 + 20, fault(device, FaultKind::Silent)));
    let wearer = [
        during(1500..1600, Action::EmergencyStop),
        from(50, Action::Request(Activity::StairDescent)),
    ];
    walk(2100, faults.chain(wearer))
}

#[test]
fn each_sabotage_changes_something_of_its_own_and_leaves_the_markers() {
    let mut runs = vec![Observed::of(&eventful())];
    for sabotage in SABOTAGES {
        let run = sabotaged(sabotage.name, eventful());
        assert!(!runs.contains(&run), "{}", sabotage.name);
        assert_eq!(run.trace.markers, runs[0].trace.markers);
        runs.push(run);
    }
}

#[test]
fn a_hidden_fault_leaves_the_readings_healthy() {
    let broken = |device| walk(100, [from(10, fault(device, FaultKind::Silent))]);
    assert_eq!(
        sabotaged("hidden encoder fault", broken(Device::Encoder)).seen,
        Observed::of(&walk(100, [])).seen
    );
    let run = sabotaged("hidden supply fault", broken(Device::Supply));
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
    assert!(SABOTAGES.iter().all(|it| it.applies_to(&declaration)));
    declaration.signals.clear();
    let idle: Vec<_> =
        SABOTAGES.iter().filter(|it| !it.applies_to(&declaration)).map(|it| it.name).collect();
    assert_eq!(idle, ["lockout not acted on", "fallback not acted on", "no fault code"]);
}
