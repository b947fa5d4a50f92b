//! How many frames a file has. It may say so in four places, which need not agree.

use gaitrig_text::Problem;

use super::parameters::Parameters;
use super::{BLOCK_BYTES, Header, damaged};

/// What a word holds when the count does not fit in it.
const FULL_WORD: usize = 65535;

/// Vicon's first and last frame, if the header's words are too small for them.
fn long_trial(parameters: &Parameters) -> Option<(usize, usize)> {
    let [first, last] =
        ["START", "END"].map(|end| parameters.long(&format!("TRIAL:ACTUAL_{end}_FIELD")));
    first.zip(last).filter(|&(_, last)| last > FULL_WORD)
}

/// Its number in the capture, from which events count their time.
pub fn first_frame(header: Header, parameters: &Parameters) -> usize {
    long_trial(parameters).map_or(header.word(4), |(first, _)| first)
}

/// `POINT:FRAMES` counts. The header's range is that of the capture, so it only stands in.
pub fn frames(
    header: Header,
    parameters: &Parameters,
    data: &[u8],
    frame_bytes: usize,
    warnings: &mut Vec<String>,
) -> Result<usize, Problem> {
    let span = |(first, last): (usize, usize)| (last + 1).saturating_sub(first);
    let in_header = span((header.word(4), header.word(5)));
    let present = data.len() / frame_bytes;
    // Zeros fill the last block.
    let filled = data.iter().rposition(|&byte| byte != 0).map_or(0, |last| last / frame_bytes + 1);
    let filled = filled.min(present);
    let long = [parameters.count("POINT:LONG_FRAMES"), long_trial(parameters).map(span)];
    let long = long.into_iter().flatten().find(|&count| count >= FULL_WORD);
    let stated = parameters.count("POINT:FRAMES").filter(|&count| count > 0);
    let count = match long.or(stated).unwrap_or(in_header) {
        FULL_WORD if long.is_none() && filled > FULL_WORD => {
            warnings.push(format!(
                "the file counts only to {FULL_WORD} frames, and holds {filled}: all are read"
            ));
            filled
        }
        count if count <= present => count,
        // A program that crops a trial may update only the header.
        count
            if (1..=present).contains(&in_header)
                && data.len() - in_header * frame_bytes < BLOCK_BYTES =>
        {
            warnings.push(format!(
                "POINT:FRAMES says {count} frames, but the header and the data have {in_header}"
            ));
            in_header
        }
        count => return Err(damaged(format!("it is cut short, with {present} of {count} frames"))),
    };
    if filled > count {
        let surplus = filled - count;
        warnings.push(format!(
            "the file says that it has {count} frames: the data of {surplus} more is not read"
        ));
    }
    Ok(count)
}
