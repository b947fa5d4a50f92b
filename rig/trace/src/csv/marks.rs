//! Whether the commas and points of a column mark decimals or thousands.

#[derive(Default)]
pub struct Marks {
    has_point: bool,
    has_whole_number: bool,
    has_decimal_comma: bool,
    /// The first cell such as `15,000`.
    doubtful: Option<String>,
}

impl Marks {
    /// `cell` is a number.
    pub fn note(&mut self, cell: &str) {
        let digits = cell.trim_start_matches(['+', '-']);
        match digits.split_once(',') {
            Some((whole, rest))
                if rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') =>
            {
                self.doubtful.get_or_insert_with(|| cell.to_owned());
            }
            Some(_) => self.has_decimal_comma = true,
            None if digits.contains('.') => self.has_point = true,
            None => {
                self.has_whole_number |=
                    digits.bytes().all(|it| it.is_ascii_digit()) && !digits.is_empty()
            }
        }
    }

    /// Why the column could be read in two ways, if it could.
    pub fn doubt(&self) -> Option<String> {
        if self.has_point && (self.has_decimal_comma || self.doubtful.is_some()) {
            return Some(
                "has both commas and points, so one of them may mark thousands".to_owned(),
            );
        }
        let cell =
            self.doubtful.as_ref().filter(|_| self.has_whole_number && !self.has_decimal_comma)?;
        Some(format!("has {cell} among whole numbers, so its comma may mark thousands"))
    }
}
