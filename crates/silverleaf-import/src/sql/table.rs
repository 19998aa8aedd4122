//! The tables of a dump, and the visitor that is given their rows.

/// What a dump says about one table, apart from the values in its rows.
pub(crate) struct Table {
    /// Empty unless the dump names one.
    pub database: String,
    pub name: String,
    pub columns: Vec<Column>,
    /// The line at which the dump first names it.
    pub line: usize,
    /// How many rows have been read.
    pub row_count: usize,
    /// The line of a statement that changes rows after they were inserted.
    pub changed_at: Option<usize>,
}

impl Table {
    /// The position of the column with this name, in any case.
    pub(crate) fn column_position(&self, column: &str) -> Option<usize> {
        self.columns.iter().position(|other| other.name.eq_ignore_ascii_case(column))
    }

    /// Whether it has a column with this name, in any case.
    pub(crate) fn has_column(&self, column: &str) -> bool {
        self.column_position(column).is_some()
    }
}

/// The definition of one column of a [`Table`].
#[derive(Clone, Default)]
pub(crate) struct Column {
    pub name: String,
    /// The first word of the type in lower case, or empty if the dump does not define the table.
    pub sql_type: String,
    /// The values that an `enum` permits.
    pub choices: Vec<String>,
    /// What a row has here if its statement leaves the column out.
    pub(super) default: Cell,
}

impl Column {
    /// A column without choices or a default.
    pub(crate) fn new(name: String, sql_type: String) -> Self {
        Self { name, sql_type, ..Self::default() }
    }

    /// Whether its type is an integer, or is not known.
    pub(crate) fn may_be_integer(&self) -> bool {
        self.sql_type.is_empty() || self.sql_type.contains("int")
    }
}

/// One value of a row, as text. `None` is SQL's `NULL`.
pub(crate) type Cell = Option<String>;

/// Receives the rows of a dump. A table's `number` is its position in the list that
/// [`read`](super::read) fills.
pub(crate) trait RowVisitor {
    /// Chooses the columns to decode, by their positions. With none, the rows are only counted.
    fn select(&mut self, number: usize, table: &Table) -> Vec<usize>;
    /// Takes the selected cells of one row, in the order of the selection.
    fn row(&mut self, number: usize, cells: &[Cell], line: usize);
}
