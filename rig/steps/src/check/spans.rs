//! Sets of ticks, as stretches in order of time that do not overlap.

use std::ops::Range;

pub type Span = Range<usize>;

/// `position`, in blocks with no early exit, which the compiler turns into vector code.
pub fn first_where(values: &[f32], test: impl Fn(f32) -> bool) -> Option<usize> {
    const BLOCK: usize = 64;
    let any = |block: &[f32]| block.iter().fold(false, |any, value| any | test(*value));
    let start = values.chunks(BLOCK).position(any)? * BLOCK;
    values[start..].iter().position(|value| test(*value)).map(|offset| start + offset)
}

/// The lowest and the highest, in lanes that the compiler turns into vector code. NaNs do not count.
pub fn extremes(values: &[f32]) -> (f32, f32) {
    const LANES: usize = 16;
    let (mut lowest, mut highest) = ([f32::INFINITY; LANES], [f32::NEG_INFINITY; LANES]);
    let mut widen = |block: &[f32]| {
        for ((lowest, highest), value) in lowest.iter_mut().zip(&mut highest).zip(block) {
            *lowest = if value < lowest { *value } else { *lowest };
            *highest = if value > highest { *value } else { *highest };
        }
    };
    let (blocks, rest) = values.as_chunks::<LANES>();
    blocks.iter().for_each(|block| widen(block));
    widen(rest);
    let lowest = lowest.into_iter().fold(f32::INFINITY, f32::min);
    (lowest, highest.into_iter().fold(f32::NEG_INFINITY, f32::max))
}

/// The first of the ticks at which `key` is lowest, and the key there. `ticks` is not empty.
pub fn lowest_by(ticks: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> (u32, f64) {
    ticks.fold((0, f64::INFINITY), |lowest, tick| {
        let value = key(tick);
        if value < lowest.1 { (tick as u32, value) } else { lowest }
    })
}

/// The stretches of `within` in which `test` holds.
pub fn holding(values: &[f32], within: Span, test: impl Fn(f32) -> bool) -> Vec<Span> {
    let next = |from: usize, wanted: bool| {
        first_where(&values[from..within.end], |value| test(value) == wanted).map(|it| from + it)
    };
    let (mut spans, mut from) = (Vec::new(), within.start);
    while let Some(start) = next(from, true) {
        from = next(start, false).unwrap_or(within.end);
        spans.push(start..from);
    }
    spans
}

pub fn instants(ticks: impl IntoIterator<Item = usize>) -> Vec<Span> {
    ticks.into_iter().map(|tick| tick..tick + 1).collect()
}

pub fn both(first: &[Span], second: &[Span]) -> Vec<Span> {
    let overlaps = first.iter().flat_map(|own| {
        let from = second.partition_point(|other| other.end <= own.start);
        let others = second[from..].iter().take_while(|other| other.start < own.end);
        others.map(|other| own.start.max(other.start)..own.end.min(other.end))
    });
    overlaps.filter(|span| !span.is_empty()).collect()
}

/// Joins stretches that come in any order, and may overlap or touch.
pub fn joined(mut spans: Vec<Span>) -> Vec<Span> {
    spans.retain(|span| !span.is_empty());
    spans.sort_by_key(|span| span.start);
    spans.dedup_by(|later, earlier| {
        let touches = later.start <= earlier.end;
        if touches {
            earlier.end = earlier.end.max(later.end);
        }
        touches
    });
    spans
}

/// The ticks below `ticks` that `spans` leave out.
pub fn outside(spans: &[Span], ticks: usize) -> Vec<Span> {
    let starts = [0].into_iter().chain(spans.iter().map(|span| span.end));
    let ends = spans.iter().map(|span| span.start).chain([ticks]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|span| !span.is_empty()).collect()
}
