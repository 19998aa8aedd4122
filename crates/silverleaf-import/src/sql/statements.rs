//! Tells the statements of a dump apart, and keeps the list of its tables.

use std::collections::HashMap;

use super::lexer::{Lexer, Token};
use super::values::{self, Selection};
use super::{CUT_OFF_HINT, Cell, Column, Error, Result, RowVisitor, Table, copy, definitions};

/// Words between a statement's verb and the name of its table.
const MODIFIERS: [&str; 14] = [
    "into",
    "ignore",
    "delayed",
    "low_priority",
    "high_priority",
    "quick",
    "from",
    "table",
    "only",
    "if",
    "not",
    "exists",
    "or",
    "replace",
];
/// How the other statements of a dump start. Any other word means that the file is damaged, and
/// reading on could take the inside of a string for statements.
const PASSED_VERBS: [&str; 14] = [
    "alter", "analyze", "call", "change", "comment", "do", "drop", "flush", "grant", "optimize",
    "refresh", "reset", "revoke", "select",
];
/// With one of these in it, a message of the dump tool is no error.
const HARMLESS_MESSAGES: [&str; 3] = ["warning", "deprecated", "enter password:"];
const MAX_SETTING_BYTES: usize = 4096;

/// Reads one row into the cells, and returns the number of its values.
type RowReader = fn(&mut Lexer, &Selection, &mut [Cell]) -> Result<usize>;

/// Where a statement's rows go. Many dumps repeat the same opening for every row.
#[derive(Default)]
struct RowDestination {
    /// The number of the table.
    table: Option<usize>,
    /// The columns that the statement names, if any.
    listed: Vec<String>,
    selection: Selection,
    /// Reused for each row. Those of columns that the statement leaves out keep their defaults.
    cells: Vec<Cell>,
}

/// Reads the statements of one dump.
pub(super) struct Parser<'a> {
    lexer: Lexer<'a>,
    tables: &'a mut Vec<Table>,
    /// The position of each table in `tables`, by its database and its name.
    numbers_by_name: HashMap<(String, String), usize>,
    visitor: &'a mut dyn RowVisitor,
    /// The database that a bare name of a table is in.
    database: String,
    destination: RowDestination,
    is_locked: bool,
    is_in_transaction: bool,
}

impl<'a> Parser<'a> {
    /// Goes on from the `tables` of earlier files, in the database of the last one.
    pub(super) fn new(
        lexer: Lexer<'a>,
        tables: &'a mut Vec<Table>,
        visitor: &'a mut dyn RowVisitor,
    ) -> Self {
        let names = tables.iter().map(|table| (table.database.clone(), table.name.clone()));
        Self {
            numbers_by_name: names.zip(0..).collect(),
            database: tables.last().map(|table| table.database.clone()).unwrap_or_default(),
            lexer,
            tables,
            visitor,
            destination: RowDestination::default(),
            is_locked: false,
            is_in_transaction: false,
        }
    }

    /// Reads to the end of the dump, and checks that it is whole.
    pub(super) fn run(mut self) -> Result<()> {
        self.lexer.input.eat("\u{feff}".as_bytes())?;
        loop {
            match self.lexer.next()? {
                Token::End => break,
                Token::Sign(b';') => {}
                Token::Sign(b'\\') => self.psql_command()?,
                verb => self.statement(&verb).map_err(|error| self.blame_the_end(error))?,
            }
        }

        if self.is_locked || self.is_in_transaction || self.lexer.dialect.lacks_footer() {
            let how = "it lacks the closing lines that its dump tool writes";
            return Err(Error::cut_off(self.lexer.input.line(), how));
        }
        Ok(())
    }

    /// Reports an error at the very end as a dump that is cut off. Half a word or half a row is
    /// wrong in many ways, which all have one cause.
    fn blame_the_end(&mut self, error: Error) -> Error {
        if error.hint != CUT_OFF_HINT && self.lexer.input.peek() == Ok(None) {
            self.lexer.cut_off("a statement")
        } else {
            error
        }
    }

    /// Reads the statement that starts with `verb`.
    fn statement(&mut self, verb: &Token) -> Result<()> {
        let word =
            if let Token::Word(word) = verb { word.to_ascii_lowercase() } else { String::new() };

        match word.as_str() {
            "insert" | "replace" => return self.insert(),
            "copy" => return self.copy(),
            "delimiter" => return self.pass_routines(),
            "set" => return self.setting(),
            "create" => self.create()?,
            "use" => self.database = self.lexer.next_within()?.into_text().unwrap_or_default(),
            "update" | "delete" | "truncate" => self.note_change()?,
            "lock" | "unlock" => self.is_locked = word == "lock",
            "begin" => return self.begin(),
            "start" | "commit" | "end" => self.is_in_transaction = word == "start",
            "pragma" => self.lexer.dialect.note_sqlite(),
            "mysqldump" | "mariadb" | "pg_dump" | "warning" | "enter" => {
                return self.pass_message(&word);
            }
            _ if verb.is_any(&PASSED_VERBS) => {}
            _ => return Err(self.lexer.expected("a statement's first word, such as `INSERT`")),
        }
        self.pass_statement()
    }

    /// Notes the first statement that changes a table's rows after they were inserted.
    fn note_change(&mut self) -> Result<()> {
        let number = self.table()?;
        let table = &mut self.tables[number];
        if table.row_count > 0 && table.changed_at.is_none() {
            table.changed_at = Some(self.lexer.input.line());
        }
        Ok(())
    }

    /// Reads the rest of a `BEGIN`. Of the dump tools, only SQLite's write `BEGIN TRANSACTION`.
    fn begin(&mut self) -> Result<()> {
        self.is_in_transaction = true;

        let next = self.lexer.next_within()?;
        if next.is("transaction") {
            self.lexer.dialect.note_sqlite();
        }
        if next == Token::Sign(b';') {
            return Ok(());
        }
        self.pass_statement()
    }

    /// Passes an SQLite trigger up to its `END`. The statements in it are not rows.
    fn pass_trigger(&mut self) -> Result<()> {
        loop {
            self.pass_statement()?;
            if self.lexer.next_within()?.is("end") {
                return Ok(());
            }
        }
    }

    /// Passes a message that is harmless. A dump made with `2>&1` has what its tool printed in it.
    fn pass_message(&mut self, first_word: &str) -> Result<()> {
        let rest = String::from_utf8_lossy(&self.lexer.rest_of_line()?).to_lowercase();
        let message = [first_word, &rest].concat();
        if HARMLESS_MESSAGES.iter().any(|harmless| message.contains(harmless)) {
            return Ok(());
        }

        Err(Error {
            line: self.lexer.input.line(),
            message: "the dump tool printed an error here, so the dump is not whole".to_owned(),
            hint: "read that line, and export again",
        })
    }

    /// Passes the rest of a statement, with its `;`.
    fn pass_statement(&mut self) -> Result<()> {
        while self.lexer.next_within()? != Token::Sign(b';') {}
        Ok(())
    }

    /// Reads a line that starts with a backslash, which is for `psql` and not for the server.
    fn psql_command(&mut self) -> Result<()> {
        let command = String::from_utf8_lossy(&self.lexer.rest_of_line()?).into_owned();
        if let Some(database) = command.strip_prefix("connect ") {
            self.database = database.trim().to_owned();
        }
        Ok(())
    }

    /// Passes triggers and procedures, whose `INSERT`s are not rows. They come
    /// between two `DELIMITER` lines.
    fn pass_routines(&mut self) -> Result<()> {
        let mut is_over = self.lexer.rest_of_line()?.trim_ascii() == b";";
        while !is_over {
            if self.lexer.input.peek()?.is_none() {
                return Err(self.lexer.cut_off("a trigger or procedure"));
            }
            self.lexer.input.advance(1);
            let line = self.lexer.rest_of_line()?.to_ascii_lowercase();
            let delimiter = line.trim_ascii().strip_prefix(b"delimiter");
            is_over = delimiter.is_some_and(|delimiter| delimiter.trim_ascii() == b";");
        }
        Ok(())
    }

    fn setting(&mut self) -> Result<()> {
        let line = self.lexer.input.line();
        let mut setting = String::new();
        loop {
            match self.lexer.next_within()? {
                Token::Sign(b';') => return self.lexer.dialect.note_setting(&setting, line),
                _ if setting.len() > MAX_SETTING_BYTES => {}
                token => setting.extend(token.into_text().map(|word| word + " ")),
            }
        }
    }

    /// Reads a table's name, and returns its position in the list.
    fn table(&mut self) -> Result<usize> {
        let mut token = self.lexer.next_within()?;
        while token.is_any(&MODIFIERS) {
            token = self.lexer.next_within()?;
        }

        let mut database = self.database.clone();
        if self.lexer.eat(b'.')? {
            // PostgreSQL's default schema is what a bare name means.
            database = token.into_text().filter(|schema| schema != "public").unwrap_or(database);
            token = self.lexer.next_within()?;
        }
        let name = token.into_text().ok_or_else(|| self.lexer.expected("the name of a table"))?;

        Ok(*self.numbers_by_name.entry((database, name)).or_insert_with_key(|(database, name)| {
            self.tables.push(Table {
                database: database.clone(),
                name: name.clone(),
                columns: Vec::new(),
                line: self.lexer.input.line(),
                row_count: 0,
                changed_at: None,
            });
            self.tables.len() - 1
        }))
    }

    fn create(&mut self) -> Result<()> {
        let mut kind = self.lexer.next_within()?;
        while kind.is_any(&["or", "replace", "unlogged"]) {
            kind = self.lexer.next_within()?;
        }
        if kind.is("trigger") && self.lexer.dialect.is_sqlite {
            return self.pass_trigger();
        }
        if !kind.is("table") {
            return Ok(());
        }

        let number = self.table()?;
        if self.tables[number].row_count > 0 {
            return Err(Error {
                line: self.lexer.input.line(),
                message: format!("the table `{}` is defined twice", self.tables[number].name),
                hint: "import one dump of one database",
            });
        }

        if self.lexer.eat(b'(')? {
            self.tables[number].columns = definitions::columns(&mut self.lexer)?;
            self.destination = RowDestination::default();
        }
        Ok(())
    }

    /// Reads `table (columns)`, and asks the visitor what it wants of them. Returns the number of
    /// the table, or `None` if its rows are to be passed over.
    fn read_destination(&mut self) -> Result<Option<usize>> {
        let number = self.table()?;
        let listed = self.column_list()?;
        if self.destination.table == Some(number) && self.destination.listed == listed {
            return Ok(Some(number));
        }

        let table = &mut self.tables[number];
        let positions = column_positions(table, &listed);
        if positions.is_empty() {
            // SQLite fills its own tables without defining them.
            if self.lexer.dialect.is_sqlite && table.name.starts_with("sqlite_") {
                return Ok(None);
            }
            return Err(Error {
                line: self.lexer.input.line(),
                message: format!("the dump has rows of `{}`, but not its columns", table.name),
                hint: "export the structure as well as the data",
            });
        }

        let selected = self.visitor.select(number, table);
        let selection = Selection::new(&positions, &selected);
        let cells =
            selected.iter().map(|&column| table.columns.get(column)?.default.clone()).collect();
        self.destination = RowDestination { table: Some(number), listed, selection, cells };
        Ok(Some(number))
    }

    /// Reads the names in brackets after that of a table, if there are any.
    fn column_list(&mut self) -> Result<Vec<String>> {
        let mut names = Vec::new();
        if !self.lexer.eat(b'(')? {
            return Ok(names);
        }

        loop {
            names.extend(self.lexer.next_within()?.into_text());
            if names.len() >= definitions::MAX_COLUMNS || !self.lexer.eat(b',')? {
                break;
            }
        }
        if !self.lexer.eat(b')')? {
            return Err(self.lexer.expected("the `)` that ends a list of columns"));
        }
        Ok(names)
    }

    fn insert(&mut self) -> Result<()> {
        let Some(number) = self.read_destination()? else { return self.pass_statement() };
        let mut keyword = self.lexer.next_within()?;
        if keyword.is("overriding") {
            while !keyword.is("values") {
                keyword = self.lexer.next_within()?;
            }
        }
        if !keyword.is_any(&["values", "value"]) {
            return Err(self.lexer.expected("`VALUES` in an `INSERT`"));
        }

        loop {
            self.lexer.peek()?;
            self.row(number, values::row)?;
            if !self.lexer.eat(b',')? {
                break;
            }
        }

        match self.lexer.next_within()? {
            Token::Sign(b';') => Ok(()),
            conflict_rule if conflict_rule.is("on") => self.pass_statement(),
            _ => Err(self.lexer.expected("a `,` or `;` after a row")),
        }
    }

    fn copy(&mut self) -> Result<()> {
        let Some(number) = self.read_destination()? else { return self.pass_statement() };
        let source = [self.lexer.next_within()?, self.lexer.next_within()?];
        if !source[1].is("stdin") || !self.lexer.eat(b';')? {
            return Err(self.lexer.expected("`FROM stdin;` in a `COPY`"));
        }

        self.lexer.rest_of_line()?;
        while copy::has_row(&mut self.lexer)? {
            self.row(number, copy::row)?;
        }
        Ok(())
    }

    /// Reads one row of the table with this number, and gives it to the visitor.
    fn row(&mut self, number: usize, read: RowReader) -> Result<()> {
        let RowDestination { listed, selection, cells, .. } = &mut self.destination;
        let table = &mut self.tables[number];
        let line = self.lexer.input.line();

        let count = read(&mut self.lexer, selection, cells)?;
        let expected = if listed.is_empty() { table.columns.len() } else { listed.len() };
        if count != expected {
            let message =
                format!("a row of `{}` has {count} values for {expected} columns", table.name);
            return Err(Error::syntax(line, message));
        }

        table.row_count += 1;
        if !cells.is_empty() {
            self.visitor.row(number, cells, line);
        }
        Ok(())
    }
}

/// The position in `table` of each column that a statement lists, or of all if it lists none. A
/// column that the table lacks is added to it.
fn column_positions(table: &mut Table, listed: &[String]) -> Vec<usize> {
    if listed.is_empty() {
        return (0..table.columns.len()).collect();
    }

    let mut positions = Vec::new();
    for name in listed {
        let position = table.column_position(name).unwrap_or(table.columns.len());
        if position == table.columns.len() {
            table.columns.push(Column::new(name.clone(), String::new()));
        }
        positions.push(position);
    }
    positions
}
