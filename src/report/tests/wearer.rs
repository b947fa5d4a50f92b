//! What the page says of the wearer, and which margins it leads with.

use gaitrig_trace::ABSENT;

use super::browser::Browser;
use super::*;
use crate::results::{Gait, Wearing};

fn channel(name: &str, source: Source, unit: &str, value: fn(f32) -> f32) -> Channel {
    let values = (0..1000).map(|tick| value(tick as f32)).collect();
    Channel { signal: Signal::quantity(name, source, unit), values }
}

fn held(signal: &str, tick: u32, margin: f64, unit: &str) -> Verdict {
    let verdict = Verdict::new(true, tick, String::new());
    verdict.with_margin(margin, unit, 100.0).showing(&[signal], Vec::new())
}

#[test]
fn the_verdict_says_whose_gait_it_was_and_what_the_knee_carried() {
    let mut sample = Sample::new();
    let usual = Wearing { gait: Gait::Modelled, load_share_pct: [25.0; 2], load_follows: false };
    sample.add("a", verdict(true), None).wearing = Some(usual);
    let parts = ["<h1>Passed", "</b>modelled. ", "</b>25 %. It never wholly followed", "</header>"];
    assert_in_order(&sample.html(&Extras::default()), &parts);

    let heavy = Wearing { gait: Gait::Recorded, load_share_pct: [50.0, 100.0], load_follows: true };
    sample.add("b", verdict(true), None).wearing = Some(heavy);
    sample.add("c", verdict(true), None).wearing = Some(usual);
    sample.add("log", verdict(true), None);
    let parts = [
        "recorded in 1, modelled in 2, not stated in 1.",
        "25 % in 2, 50 to 100 % in 1, not stated in 1. It followed the knee in 1.",
        "recorded gait; 50 to 100 % of the load, following the knee",
    ];
    assert_in_order(&sample.html(&Extras::default()), &parts);
}

#[test]
fn margins_lead_with_the_wearer_and_leave_out_clamps_the_motion_and_repeats() {
    let channels = vec![
        channel("reference", Source::Firmware, "deg", |tick| tick.min(100.0)),
        channel("estimate", Source::Firmware, "degC", |tick| {
            (-(tick / 50.0 - 10.0).powi(2)).round()
        }),
        channel("foot load", Source::Motion, "%", |tick| tick),
        channel("hip drop", Source::Wearer, "mm", |tick| tick),
    ];
    let (mut sample, trace) = (Sample::new(), Trace { channels, markers: Vec::new() });
    for (id, verdict) in [
        ("clamp", held("reference", 100, 0.1, "deg")),
        ("motion", held("foot load", 999, 0.2, "%")),
        ("peak", held("estimate", 490, 1.0, "degC")),
        ("repeat", held("estimate", 490, 2.0, "degC")),
        ("wearer", held("hip drop", 999, 30.0, "mm")),
    ] {
        sample.add(id, verdict, Some(&trace));
    }
    let mut rule = sample.results.scenarios[0].checks[0].clone();
    (rule.step, rule.verdict) = ("a rule".into(), held("current", 1, 0.5, "A"));
    sample.results.scenarios[0].near_rules.push(rule);
    let html = sample.html(&Extras::default());
    assert_in_order(
        &html,
        &["Left out: 1 check ", "(reference)", "of wearer", "a rule", "of peak", "</table>"],
    );
    let section = html.split_once("id=\"margins\"").unwrap().1.split_once("</section>").unwrap().0;
    assert_eq!(section.matches("check of").count(), 2, "{section}");
}

#[test]
fn the_leg_stands_on_its_floor_and_an_absent_sample_is_a_gap() {
    let channels = vec![
        channel("recorded hip angle", Source::Motion, "deg", |tick| tick / 100.0),
        channel("knee angle", Source::Plant, "deg", |tick| tick / 20.0),
        channel(
            "toe clearance",
            Source::Wearer,
            "mm",
            |it| if it < 400.0 { -30.0 } else { ABSENT },
        ),
        channel("hip drop", Source::Wearer, "mm", |it| if it > 600.0 { 80.0 } else { ABSENT }),
    ];
    let mut sample = Sample::new();
    let trace = Trace { channels, markers: Vec::new() };
    sample.add("a", held("toe clearance", 1, 1.0, "mm"), Some(&trace));
    sample.html(&Extras::default());
    let mut browser = Browser::open(&sample.folder.path().join(FILE));
    browser.eval("$('.scenario').scrollIntoView()");
    browser.wait_for("$('.plot canvas')");
    browser.eval(
        "var plots = plotsIn($('.plots')), box = (it) => $(it).getBoundingClientRect();
         var view = (time_s) => (plots.follow(time_s), [
             $('.leg .caption').textContent, $$('.leg .caught').length,
             box('.floor').height && Math.round(box('polygon.prosthetic').bottom - box('.floor').top) + 0,
         ])",
    );
    // A pixel is a centimetre.
    assert_eq!(browser.eval("view(0.3)"), json!(["toe clearance -30 mm", 1, 3]));
    assert_eq!(browser.eval("view(0.5)"), json!(["", 0, 0]));
    assert_eq!(browser.eval("view(0.9)"), json!(["hip drop 80 mm", 0, 0]));
    assert_eq!(browser.eval("$('.plot .legend').textContent"), "toe clearance –");
    assert_eq!(
        browser.eval("stretches(plots.sheet.curves[0]).map((it) => it.value)"),
        json!([-30])
    );
    assert_eq!(browser.problems(), [&json!(null); 0]);
}
