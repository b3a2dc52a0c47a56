//! The text of a module, for turning an error's span into a line and a column.

#[derive(Debug)]
pub struct ModuleText {
    /// Absent for a query or a module that was given as text.
    pub uri: Option<String>,
    pub text: String,
}

impl ModuleText {
    /// The line and the column of the byte at `offset`, both counted from one.
    pub fn place_of(&self, offset: usize) -> (usize, usize) {
        let before = &self.text[..self.text.floor_char_boundary(offset)];
        crate::budget::spend_bytes_unchecked(before.len());
        let start_of_line = before.rfind('\n').map_or(0, |end| end + 1);
        let lines = before.matches('\n').count();
        (lines + 1, before[start_of_line..].chars().count() + 1)
    }
}
