//! Device files as users write them.

use std::fs;

use rstest::rstest;

use super::*;

/// The first file is the one to load.
fn load(files: &[(&str, &str)]) -> Result<&'static Device, Problem> {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(format!("{name}.toml"));
    files
        .iter()
        .for_each(|(name, text)| fs::write(path(name), format!("format = 1\n{text}")).unwrap());
    Device::load(files[0].0, &|name, _| Ok(Some(path(name)).filter(|it| it.exists())))
}

fn nominal(device: &'static Device, name: &str) -> f64 {
    Settings::nominal(device).get(device.setting(name).unwrap())
}

#[test]
fn each_bundled_device_loads_and_only_the_first_is_the_usual_one() {
    let loaded = BUNDLED.map(|(name, _)| Device::load(name, &|_, _| Ok(None)).unwrap());
    assert_eq!(
        loaded.map(|it| (it.joints.len(), it.is_usual())),
        [(1, true), (2, false), (2, false)]
    );
}

#[test]
fn a_data_sheets_units_and_real_parts_are_taken() {
    let text = r#"extends = "re40-knee"
        [settings]
        "Supply voltage" = "48V"
        [joints.knee]
        gear_ratio = "6:1"
        torque_constant = "0.21 Nm/A"
        winding_resistance = "186 mΩ"
        winding_inductance = "138 µH"
        rotor_inertia = "1.2e-4 kg·m²"
        series_spring = "300 Nm/rad"
        shank_mass = "700 g"
        extension_stop = "−0.1 rad""#;
    let device = load(&[("mine", text)]).unwrap();
    let expected = [
        ("supply voltage", 48.0),
        ("gear ratio", 6.0),
        ("torque constant", 210.0),
        ("winding resistance", 0.186),
        ("winding inductance", 0.138),
        ("rotor inertia", 1200.0),
        ("series spring", 300.0),
        ("extension stop", -5.729578),
        ("backlash", 1.0),
        ("shank mass", 0.7),
    ];
    for (name, value) in expected {
        assert!((nominal(device, name) / value - 1.0).abs() < 1e-6, "{name}");
    }
}

#[test]
fn a_file_can_take_a_bundled_name_and_leave_parts_out() {
    let text = r#"extends = "osl-v2"
        without = ["knee", "knee encoder", "knee motor encoder", "knee current sensor", "knee temperature sensor", "ankle.series_spring"]"#;
    let device = load(&[("osl-v2", text)]).unwrap();
    assert_eq!((device.joints.len(), device.files.len()), (1, 2));
    assert_eq!(nominal(device, "gear ratio"), 41.5);
    assert!(device.setting("series spring").is_none() && device.part("motor").is_some());
}

#[test]
fn a_setting_of_all_imus_goes_when_they_differ() {
    let text = "extends = \"re40-knee\"\n[sensors.\"shank IMU\"]\naccelerometer_noise = \"0.1 g\"";
    let device = load(&[("mine", text)]).unwrap();
    assert!(device.setting("accelerometer noise").is_none());
    assert_eq!(nominal(device, "shank IMU accelerometer noise"), 0.1);
    let mut settings = Settings::nominal(device);
    settings.set(device.setting("accelerometer bias").unwrap(), 0.5);
    assert_eq!(settings.get(device.setting("shank IMU accelerometer bias").unwrap()), 0.5);
}

/// The line is counted in the case's text, and its last line is at fault unless another is given.
#[rstest]
#[case::slip("[joints.knee]\ngear_ration = 50", 2, "did you mean \"gear_ratio\"")]
#[case::no_unit("[joints.knee]\ntorque_constant = 0.21", 2, "mNm/A, Nm/A")]
#[case::wrong_unit("[joints.knee]\nbacklash = \"1 mm\"", 2, "deg, rad")]
#[case::decimal_comma("[joints.knee]\nbacklash = \"0,5 deg\"", 2, "decimal point")]
#[case::not_a_number("[joints.knee]\ngear_ratio = nan", 2, "plain number")]
#[case::perpetual_motion("[joints.knee]\ngear_efficiency = \"120 %\"", 2, "20 % to 100 %")]
#[case::twice("[joints.knee]\n\"gear ratio\" = 5\ngear_ratio = 6", 3, "twice")]
#[case::misplaced("[settings]\ngear_ratio = 6", 2, "[joints.knee]")]
#[case::too_fast("control_rate = \"2 kHz\"", 1, "1 Hz to 1000 Hz")]
#[case::no_supply("[settings]\nsupply_voltage = \"0 V\"", 2, "0 V")]
#[case::hip("[joints.hip]", 1, "no model of a hip")]
#[case::half_an_ankle("[joints.ankle]\nfoot_mass = \"1 kg\"", 1, "add `plantarflexion_stop")]
#[case::no_command("[joints.knee]\ncommands = []", 2, "nothing could drive")]
#[case::unknown_command("[joints.knee]\ncommands = [\"position\"]", 2, "duty, current")]
#[case::hasty("control_rate = \"100 Hz\"\n[joints.knee]\ntime_out = \"5 ms\"", 3, "at least 10 ms")]
#[case::unknown_kind("[sensors.emg]\nkind = \"EMG\"", 2, "motor encoder")]
#[case::no_such_joint("[sensors.pot]\nkind = \"joint encoder\"\non = \"ankle\"", 3, "knee")]
#[case::a_parts_name("[sensors.link]\nkind = \"current\"", 1, "two things")]
#[case::the_supplys_other_name("[sensors.battery]\nkind = \"supply\"", 1, "two things")]
#[case::the_motors_other_name("[sensors.knee_motor]\nkind = \"temperature\"", 1, "two things")]
#[case::half_blind("[sensors.\"joint sensor\"]\nzero = 0", 1, "from 0.0 to 359.9 deg")]
#[case::unsayable("[sensors.\"a \\\"b\\\"\"]\nkind = \"current\"", 1, "plain words")]
#[case::second_button("[sensors.kill]\nkind = \"stop button\"", 1, "already")]
#[case::no_resolution("[sensors.supply]\nresolution = \"0 V\"", 2, "one count")]
#[case::zero_outside("[sensors.supply]\nzero = 5000", 2, "0 to 4095")]
#[case::half_a_tick("[sensors.supply]\ndelay = \"1.5 ms\"", 2, "whole number")]
#[case::nothing_to_leave("without = [\"ankle\"]", 1, "has no \"ankle\"")]
fn a_wrong_device_is_refused_at_its_place(
    #[case] text: &str,
    #[case] line: usize,
    #[case] cure: &str,
) {
    let problem = load(&[("mine", &format!("extends = \"re40-knee\"\n{text}"))]).unwrap_err();
    assert_eq!(problem.line(), Some(2 + line), "{problem}");
    assert!(
        problem.file().unwrap().ends_with("mine.toml") && problem.to_string().contains(cure),
        "{problem}"
    );
}

#[test]
fn a_drive_that_regulates_must_state_its_limit_in_the_file_that_made_it_so() {
    let text = "extends = \"re40-knee\"\n[joints.knee]\ncommands = [\"torque\"]";
    let problem = load(&[("mine", text)]).unwrap_err();
    assert!(
        problem.file().unwrap().ends_with("mine.toml")
            && problem.to_string().contains("current_limit"),
        "{problem}"
    );
}

#[test]
fn files_that_extend_one_another_are_refused() {
    let problem = load(&[("a", "extends = \"b\""), ("b", "extends = \"a\"")]).unwrap_err();
    assert!(problem.file().unwrap().ends_with("b.toml") && problem.message().contains("itself"));
}
