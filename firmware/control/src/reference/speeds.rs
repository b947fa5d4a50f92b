//! Tables with a row for each of a few walking speeds.

pub const SPEEDS: usize = 5;

/// The two rows that `key` lies between, and how far it is from the first to the second. `keys`
/// rise, and beyond them the first or the last row holds.
pub fn neighbours<'a, Row>(
    keys: &[f32; SPEEDS],
    rows: &'a [Row; SPEEDS],
    key: f32,
) -> (&'a Row, &'a Row, f32) {
    let ([first_key, ..], [first_row, ..]) = (keys, rows);
    let mut slower = (*first_key, first_row);
    for faster in keys.iter().copied().zip(rows).skip(1) {
        if key <= slower.0 {
            break;
        }
        if key < faster.0 {
            return (slower.1, faster.1, (key - slower.0) / (faster.0 - slower.0));
        }
        slower = faster;
    }
    (slower.1, slower.1, 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[rstest::rstest]
    #[case::below(0.0, ('a', 'a', 0.0))]
    #[case::between(2.5, ('b', 'c', 0.25))]
    #[case::a_table_that_repeats_its_last_row(4.0, ('c', 'c', 0.0))]
    #[case::beyond(9.0, ('e', 'e', 0.0))]
    fn finds_the_rows_around_a_key(#[case] key: f32, #[case] expected: (char, char, f32)) {
        let (slower, faster, share) =
            neighbours(&[1.0, 2.0, 4.0, 4.0, 4.0], &['a', 'b', 'c', 'd', 'e'], key);
        assert_eq!((*slower, *faster, share), expected);
    }
}
