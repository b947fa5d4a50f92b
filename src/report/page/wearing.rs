//! What a verdict is good for: whose gait it was, and how much of the wearer the device carried.

use maud::{Markup, html};

use crate::results::{Gait, ScenarioResult, Wearing};

/// So many load shares are named one by one.
const MOST_SHARES: usize = 3;

/// For all scenarios together.
pub fn summary(scenarios: &[ScenarioResult]) -> Markup {
    let known: Vec<Wearing> = scenarios.iter().filter_map(|it| it.wearing).collect();
    let told = |what: &str, count: usize| match count {
        _ if count == scenarios.len() => what.to_owned(),
        _ => format!("{what} in {count}"),
    };
    let count = |holds: &dyn Fn(&Wearing) -> bool| known.iter().filter(|it| holds(it)).count();
    let unknown = scenarios.len() - known.len();
    let unknown = (unknown > 0).then(|| told("not stated", unknown));

    let gaits = Gait::ALL.map(|gait| (gait.name(), count(&|it| it.gait == gait)));
    let gaits = gaits.into_iter().filter(|it| it.1 > 0).map(|(name, count)| told(name, count));
    let gaits: Vec<_> = gaits.chain(unknown.clone()).collect();

    let mut sorted = known.clone();
    sorted.sort_by_cached_key(Wearing::load_share);
    let mut shares: Vec<_> = sorted.chunk_by(|a, b| a.load_share() == b.load_share()).collect();
    shares.sort_by_key(|alike| std::cmp::Reverse(alike.len()));
    let rest = shares.split_off(shares.len().min(MOST_SHARES)).concat();
    shares.push(&rest);
    let share = |alike: &&[Wearing]| {
        let all = alike.iter().copied().reduce(Wearing::with)?;
        Some(told(&all.load_share(), alike.len()))
    };
    let shares: Vec<_> = shares.iter().filter_map(share).chain(unknown).collect();
    let following = match count(&|it| it.load_follows) {
        0 => "It never wholly followed the knee, as it must to show buckling".to_owned(),
        count => told("It followed the knee", count),
    };
    html! {
        @if !known.is_empty() {
            p.wearing {
                b { "Gait: " } (gaits.join(", ")) ". "
                b { "Share of the wearer's load on the device: " } (shares.join(", ")) ". "
                (following) "."
            }
        }
    }
}

/// For one scenario.
pub fn line(wearing: Wearing) -> String {
    let follows = if wearing.load_follows { ", following the knee" } else { "" };
    format!("{} gait; {} of the load{follows}", wearing.gait.name(), wearing.load_share())
}
