//! The two ways in which a command ends with no verdict.

use gaitrig_text::Problem;

#[derive(Debug)]
pub enum Stop {
    /// Bad input, found before anything ran. Exit code 2.
    Refused(Vec<Problem>),
    /// The rig or the disk broke. Exit code 3.
    Broken(String),
}

impl From<Problem> for Stop {
    fn from(problem: Problem) -> Self {
        Self::Refused(vec![problem])
    }
}

impl From<Vec<Problem>> for Stop {
    fn from(problems: Vec<Problem>) -> Self {
        Self::Refused(problems)
    }
}

impl From<std::io::Error> for Stop {
    fn from(error: std::io::Error) -> Self {
        Self::Broken(error.to_string())
    }
}
