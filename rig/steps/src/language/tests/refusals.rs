//! A step with two readings is refused with both, and one that is not understood with a wording that is.

use gaitrig_bench::{Declaration, Device};
use gaitrig_trace::{Signal, Source};
use rstest::rstest;

use crate::language::{parse_arrangement, parse_judgement};
use crate::words::Vocabulary;

fn vocabulary() -> Vocabulary {
    let mut vocabulary = Vocabulary::of_firmware(&Declaration::default(), Device::usual());
    vocabulary.signals.extend([
        Signal::labelled("state", Source::Firmware, &["active", "lockout", "stopped"]),
        Signal::quantity("knee reference", Source::Firmware, "deg"),
    ]);
    vocabulary
}

fn help(step: &str) -> String {
    match step.split_once(' ').unwrap() {
        ("Then", text) => parse_judgement(text, &vocabulary()).unwrap_err().help,
        (_, text) => parse_arrangement(text, &vocabulary()).unwrap_err().help,
    }
}

#[rstest]
#[case("When the supply is biased to 3 V from 2 s", ["biased by 3 V", "drops to 3 V"])]
#[case("When the supply is biased at 3 V from 2 s", ["biased by 3 V", "drops to 3 V"])]
#[case("When the link is delayed to 50 ms from 2 s", ["delayed by 50 ms", "error"])]
#[case("When the supply falls from 14 V to 24 V over 1 s from 2 s", ["verb", "voltages"])]
#[case("Then at 2 s, the state stays \"active\"", ["`is`", "`from …,`"])]
#[case("Then whenever the state becomes \"active\", the state is never \"lockout\"", ["`is not`", "`from when …,`"])]
#[case("Then whenever the state changes, the drive is always \"on\"", ["`is`", "`from when …,`"])]
#[case("Then at the heel strike, the knee angle is below 9 deg", ["the first heel strike", "at every heel strike"])]
#[case("Then the knee angle exceeds 30 deg", ["rises above 30 deg", "stays above 30 deg"])]
#[case("Then the knee angle rises below 30 deg", ["becomes below 30 deg", "rises above"])]
#[case("Then the knee angle changes by less than 5 deg", ["5 deg per tick", "… 5 deg in all"])]
#[case("Then while the drive is \"on\" and the state is \"active\" or the state is \"lockout\", the drive is \"on\"", ["two windows", "two steps"])]
#[case("Then between 50 ms and 100 ms after the fault, the state becomes lockout", ["50 ms after the …", "after the start"])]
#[case("Then the knee angle rises above 30 deg at all times", ["`stays`", "leave"])]
#[case("Then the knee angle stays above 5 deg below the knee reference", ["`at most", "`at least"])]
fn two_readings_are_refused_with_both_wordings(#[case] step: &str, #[case] offers: [&str; 2]) {
    let help = help(step);
    assert!(offers.iter().all(|offer| help.contains(offer)), "{help}");
}

#[rstest]
#[case("Then the knee angle stay below 100 deg", "the knee angle stays below 100 deg")]
#[case("Then the motor current is limited to 12 A", "the motor current stays below 12 A")]
#[case(
    "Then the knee angle tracks the knee reference to 5 deg",
    "the knee angle stays within 5 deg of the knee reference"
)]
#[case(
    "Then from 1 s, the knee locks with lockout no more than 20 ms after a fault",
    "from 1 s, the state becomes \"lockout\" within 20 ms of the fault"
)]
#[case("Then the energy consumed is small, like 40 J", "")]
#[case("Then the leg consumes under 40 J of energy", "the energy drawn is below 40 J")]
#[case(
    "Then following lockout, the drive stays \"on\"",
    "from when the state becomes \"lockout\", the drive stays \"on\""
)]
#[case("When the thigh IMU dies at 2 s and is lost", "the thigh IMU is silent from 2 s")]
#[case("Then the state becomes lockout no sooner than 5 ms after the fault", "")]
#[case("Then the drive stays on for 500 ms before the fault", "")]
#[case(
    "Then the state never leaves lockout",
    "mean `from when the state becomes \"lockout\", the state stays \"lockout\"`?"
)]
#[case("Then the knee behaves nicely", "")]
#[case("Then the weather is fine every day", "")]
fn a_hint_is_a_whole_step_that_works_or_there_is_none(#[case] step: &str, #[case] wording: &str) {
    let help = help(step);
    assert_eq!(help.contains("did you mean `"), !wording.is_empty(), "{help}");
    assert!(help.contains(wording), "{help}");
    for offer in help.split('`').skip(1).step_by(2).filter(|_| !wording.is_empty()) {
        assert!(
            parse_judgement(offer, &vocabulary()).is_ok()
                || parse_arrangement(offer, &vocabulary()).is_ok(),
            "{offer}"
        );
    }
}

#[test]
fn a_garbled_step_whose_words_were_moved_is_refused() {
    let step = "within ±11}lte\u{1e}gfrom 1 s, the\u{8}\0\0\0 difference$between tze knee angle and the knee referen";
    let flaw = parse_judgement(step, &vocabulary()).unwrap_err();
    assert!(step.get(flaw.span.clone()).is_some(), "{flaw:?}");
}
