//! Another team's signals, bad samples and hostile text, as Chromium shows them.

use gaitrig_trace::{Marker, MarkerKind};

use super::browser::Browser;
use super::*;
use crate::results::Timing;

const HOSTILE: &str = r#"</script><!--<script>"'><img src=x onerror="document.title=1">&lt;\"#;

/// Every text is hostile, and the trace has no knee.
fn hostile() -> (Sample, Extras) {
    let text = || HOSTILE.to_owned();
    let mut values: Vec<f32> = (0..90_000).map(|tick| (tick % 1000) as f32 / 1000.0).collect();
    (values[40_123], values[50_000], values[60_001]) = (-7.25, f32::NAN, f32::INFINITY);
    let mut modes = vec![0.0; values.len()];
    (modes[70_007], modes[80_000]) = (1.0, 9.0);
    let signal = Signal::labelled("state", Source::Firmware, &[HOSTILE, "brief"]);
    let trace = Trace {
        channels: vec![
            quantity(HOSTILE, HOSTILE, values.clone()),
            Channel { signal, values: modes },
            quantity("never a number", "", vec![f32::NAN; values.len()]),
            quantity("tick time", "us", vec![12.0; values.len()]),
        ],
        markers: vec![Marker { text: text(), ..Marker::at(MarkerKind::Fault, 5) }],
    };
    let verdict = Verdict::new(false, 100, text()).with_margin(-1.0, HOSTILE, 1.0);
    let mut sample = Sample::new();
    let it = sample.add(HOSTILE, verdict.showing(&[HOSTILE, "absent"], vec![2.0]), Some(&trace));
    for list in [&mut it.tags, &mut it.reasons, &mut it.steps, &mut it.notes, &mut it.derived] {
        list.push(text());
    }
    (it.feature, it.file, it.timing) = (text(), text(), Timing::of(&trace, None));
    it.points.push(it.as_point(vec![text()]));
    sample.add("one tick", super::verdict(false), Some(&trace_of(vec![f32::MAX])));
    let results = &mut sample.results;
    (results.firmware.name, results.caveats) = (text(), vec![text()]);
    let entry = json!([{ "id": HOSTILE, "text": HOSTILE }]);
    results.requirements =
        serde_json::from_value(json!({ "hazards": entry, "requirements": entry })).unwrap();
    let waiver = Waiver { scenario: text(), reason: text(), owner: text(), ..Waiver::default() };
    let gate = Gate { waivers: vec![waiver], record: vec![(text(), text())], ..Gate::default() };
    let sabotages = vec![Sabotage { name: text(), about: text(), ..Sabotage::default() }];
    (sample, Extras { gate: Some(gate), sabotages })
}

#[test]
fn hostile_text_is_inert_and_every_odd_sample_reaches_the_plots() {
    let (mut sample, extras) = hostile();
    // So many that the long trace is thinned.
    let filler = sample.add("filler", super::verdict(false), None).clone();
    sample.results.scenarios.extend(vec![filler; 500]);
    sample.html(&extras);
    let mut browser = Browser::open(&sample.folder.path().join(FILE));
    assert_eq!(browser.eval("$$('canvas').length"), 0, "plots are drawn only near the screen");

    browser.eval("$('#waivers a').click()");
    browser.wait_for("$('.plot canvas')");
    browser.eval("$('[title=\"All signals\"]').click()");
    assert_eq!(browser.eval("$$('img').length + $$('script:not([type])').length"), 1);
    assert_eq!(browser.eval("$('.scenario .name').textContent"), HOSTILE);
    assert_eq!(browser.eval("$('.plot .legend').textContent"), format!("{HOSTILE} 0.1 {HOSTILE}"));
    assert_eq!(browser.eval("$('.head .legend span').textContent"), format!("state {HOSTILE}"));
    assert_eq!(browser.eval("$('.leg')"), json!(null));

    browser.eval("var [pressure, state] = plotsIn($('.plots')).sheet.curves");
    assert_eq!(browser.eval("pressure.times.length < 45000"), true);
    let readings = browser.eval(
        "[[pressure, 40.123], [pressure, 50], [pressure, 60.001], [state, 70.007], [state, 80]]
            .map(([curve, time_s]) => reading(curve, time_s))",
    );
    let improper = "no proper value";
    assert_eq!(
        readings,
        json!([format!("-7.25 {HOSTILE}"), improper, improper, "brief", improper])
    );

    browser.eval("$$('.scenario')[1].scrollIntoView()");
    browser.wait_for("$$('.scenario')[1].querySelector('canvas')");
    assert_eq!(browser.problems(), [&json!(null); 0]);
}
