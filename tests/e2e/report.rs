//! `report.html` of real runs, as text and in headless Chromium.

#[path = "../../src/report/tests/browser.rs"]
mod browser;

use base64::prelude::{BASE64_STANDARD, Engine as _};
use serde_json::{Value, json};

use self::browser::Browser;
use crate::support::Project;

const REPORT: &str = "gaitrig-out/report.html";
const FEATURE: &str = r#"Feature: Knee
  @REQ-STOP @button
  Scenario: It stops
    Given the motion "standing"
    When the emergency stop is pressed at 0.5 s
    And the rig runs for 1 s
    Then from 0.6 s, the drive stays "brake"

  @walking
  Scenario: It hardly bends
    Given the motion "level-walk"
    When the rig runs for 3 s
    Then from 1.5 s, the knee angle stays below 40 deg

  @walking
  Scenario: It has room
    Given the motion "level-walk"
    When the rig runs for 1 s
    Then the knee angle stays below 150 deg
"#;

fn project() -> Project {
    let project = Project::new();
    project.write("features/knee.feature", FEATURE);
    project.write("features/requirements.toml", "[[requirement]]\nid = 'REQ-STOP'\ntext = 'Stop.'");
    project
}

#[test]
fn the_verdict_and_the_failure_come_first_and_need_no_script() {
    let project = project();
    project.gaitrig(["run", "--jobs", "1"]).exits(1);
    let html = project.read(REPORT);
    let results = project.results();
    let parts = [
        "<h1>Failed</h1>",
        "2 passed, 1 failed",
        results["firmware"]["name"].as_str().unwrap(),
        "<h2>Failures",
        results["scenarios"][1]["checks"][0]["detail"].as_str().unwrap(),
        "<h2>Tightest margins",
        "<script",
    ];
    let places = parts.map(|part| html.find(part).unwrap_or_else(|| panic!("no {part}")));
    assert!(places.is_sorted(), "{places:?}");

    project.gaitrig(["run", "--jobs", "3"]).exits(1);
    assert!(project.read(REPORT) == html, "equal runs give equal reports");
}

#[test]
fn a_pass_of_part_of_the_suite_says_so() {
    let project = project();
    project.gaitrig(["run", "--tags", "@button"]).exits(0);
    let html = project.read(REPORT);
    assert!(html.contains("Only part of the suite ran: --tags @button."));
    assert!(html.contains(">partly shown<"), "other scenarios may name the requirement too");
}

#[test]
fn firmware_that_never_answers_gets_a_report() {
    let project = project();
    let ran = project.gaitrig(["run", "--target", "exec", "--firmware", "/usr/bin/true"]);
    assert_ne!(ran.code, Some(0));
    let html = project.read(REPORT);
    assert!(html.contains("it never answered") && !html.contains("<h1>Passed"));
}

fn filter(browser: &mut Browser, name: &str, value: &str) -> Value {
    browser.eval(&format!(
        "$$('#filters select, #filters input').forEach(it => it.value = it.name == '{name}' ? '{value}' : '');
         $('#filters').dispatchEvent(new Event('input'));
         $$('.scenario > summary .name').filter(it => it.checkVisibility()).map(it => it.textContent)"
    ))
}

/// Sends a mouse event at a share of the way across the first plot.
fn mouse(browser: &mut Browser, kind: &str, share: f64) {
    let frame = browser.eval("$('.plot .u-over').getBoundingClientRect().toJSON()");
    let [left, top, width] = ["left", "top", "width"].map(|it| frame[it].as_f64().unwrap());
    let button = if kind == "mouseMoved" { "none" } else { "left" };
    let (x, y) = (left + share * width, top + 40.0);
    let event = json!({ "type": kind, "x": x, "y": y, "button": button, "clickCount": 1 });
    browser.call("Input.dispatchMouseEvent", event);
}

#[test]
fn chromium_filters_draws_zooms_and_prints() {
    let project = project();
    project.gaitrig(["run"]).exits(1);
    let browser = &mut Browser::open(&project.path(REPORT));

    assert_eq!(filter(browser, "outcome", "not-passed"), json!(["It hardly bends"]));
    assert_eq!(filter(browser, "outcome", "passed"), json!(["It stops", "It has room"]));
    assert_eq!(filter(browser, "tag", "walking"), json!(["It hardly bends", "It has room"]));
    assert_eq!(filter(browser, "words", "EMERGENCY"), json!(["It stops"]));
    assert_eq!(filter(browser, "requirement", "REQ-STOP"), json!(["It stops"]));
    let told = browser.eval("$('#shown').textContent");
    assert_eq!(told, "Filtered: 1 of 3 scenarios are shown (REQ-STOP).");

    // The link leads past the filter, and the readings rest at the violation.
    browser.eval("$('#failures a').click()");
    browser.wait_for("$('.plot canvas')");
    let at_s = project.results()["scenarios"][1]["checks"][0]["at_s"].as_f64().unwrap();
    assert_eq!(browser.eval("$('.clock').textContent"), format!("{at_s:.3} s"));
    let knee_deg = browser.eval("parseFloat($('.plot .legend b').textContent)").as_f64().unwrap();
    assert!((40.0..41.0).contains(&knee_deg), "{knee_deg}");
    for (what, colour) in [("curve", "22,96,184"), ("violation", "192,33,46")] {
        let pixels = browser.eval(&format!(
            "var canvas = $('.plot canvas');
             canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height).data.join()
                 .split('{colour},255').length"
        ));
        assert!(pixels.as_u64().unwrap() > 200, "{what}: {pixels}");
    }

    let pose = "$('.leg .prosthetic').getAttribute('points')";
    let pose_at_rest = browser.eval(pose);
    mouse(browser, "mouseMoved", 0.1);
    browser.wait_for("Math.abs(parseFloat($('.clock').textContent) - 0.3) < 0.02");
    assert_ne!(browser.eval(pose), pose_at_rest);
    for (kind, share) in [("mousePressed", 0.1), ("mouseMoved", 0.2), ("mouseReleased", 0.2)] {
        mouse(browser, kind, share);
    }
    browser.eval("var { plots } = plotsIn($('.scenario[open] .plots'))");
    browser.wait_for(
        "plots.length > 3 && plots.every(({ scales: { x } }) => Math.hypot(x.min - 0.3, x.max - 0.6) < 0.03)",
    );

    // Also the plots that were never on the screen are printed, at the paper's width.
    browser.eval(
        "scrollTo(0, 0); $('[name=open]').click();
         addEventListener('beforeprint', () => window.printed = [...document.querySelectorAll('.plots')]
             .map(it => it.querySelector('.plot .u-wrap')?.style.width))",
    );
    let pdf = browser.call("Page.printToPDF", json!({}));
    assert!(BASE64_STANDARD.decode(pdf["data"].as_str().unwrap()).unwrap().starts_with(b"%PDF"));
    assert_eq!(browser.eval("printed"), json!(["670px", "670px", "670px"]));
    assert_eq!(browser.problems(), [&json!(null); 0]);
}
