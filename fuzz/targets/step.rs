//! The text of a step. A complaint about it must point into it.

#![no_main]

use std::sync::LazyLock;

use gaitrig_bench::{Declaration, Device};
use gaitrig_fuzz::seed;
use gaitrig_steps::language::{parse_arrangement, parse_exception, parse_judgement, reference};
use gaitrig_steps::words::Vocabulary;

static VOCABULARY: LazyLock<Vocabulary> =
    LazyLock::new(|| Vocabulary::of_firmware(&Declaration::default(), Device::usual()));

fn examples() -> impl Iterator<Item = String> {
    reference::grammar().into_iter().flat_map(|it| it.rows).map(|[.., example]| example)
}

libfuzzer_sys::fuzz_target!(init: seed("step", examples()), |text: &str| {
    let flaws = [
        parse_arrangement(text, &VOCABULARY).err(),
        parse_judgement(text, &VOCABULARY).err(),
        parse_exception(text, &VOCABULARY).and_then(Result::err),
    ];
    for flaw in flaws.into_iter().flatten() {
        assert!(text.get(flaw.span.clone()).is_some(), "{flaw:?}");
    }
});
