//! Regular expressions that are part of the program.

/// Makes a regular expression for a `static`. It is compiled when it is first used.
#[macro_export]
macro_rules! pattern {
    ($source:expr) => {
        std::sync::LazyLock::new(|| regex::Regex::new($source).expect("a valid pattern"))
    };
}

pub use pattern;
