//! The syntax of a path.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step<'a> {
    Field(&'a str),
    Index(u64),
}

/// The static's name with as much of its scope as was given, and the steps from it.
pub fn parse(path: &str) -> Result<(&str, Vec<Step<'_>>), String> {
    let path = path.trim();
    if path.contains("->") || path.starts_with(['*', '&']) {
        return Err(format!(
            "\"{path}\" goes through a pointer: name the static that it points to"
        ));
    }
    let malformed =
        || format!("\"{path}\" is not a path such as `leg.state`, `gains[2]` or `knee.c::state`");
    let word_end = |text: &str| {
        let is_end = |letter: char| !letter.is_alphanumeric() && !"_$".contains(letter);
        Some(text.find(is_end).unwrap_or(text.len())).filter(|&end| end > 0).ok_or_else(malformed)
    };
    let start = path.rfind("::").map_or(0, |at| at + 2);
    let (name, mut rest) = path.split_at(start + word_end(&path[start..])?);
    let mut steps = Vec::new();
    while !rest.is_empty() {
        let step;
        (step, rest) = match (rest.strip_prefix('.'), rest.strip_prefix('[')) {
            (Some(after), _) => {
                let (field, rest) = after.split_at(word_end(after)?);
                (Step::Field(field), rest)
            }
            (_, Some(after)) => {
                let (index, rest) = after.split_once(']').ok_or_else(malformed)?;
                (Step::Index(index.trim().parse().map_err(|_| malformed())?), rest)
            }
            _ => return Err(malformed()),
        };
        steps.push(step);
    }
    Ok((name.strip_prefix("crate::").unwrap_or(name), steps))
}
