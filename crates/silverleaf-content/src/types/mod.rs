//! Page, block and record types, with inherited fields and rules already resolved.
//!
//! `read` makes them from `types.yml`. The other modules say what they are.

mod computed;
pub mod conventional;
mod field;
mod kind;
mod order;
mod outputs;
mod read;
mod registry;
mod rules;

pub use computed::Computed;
pub use conventional::is_conventional;
pub use field::{Cast, Field, FieldType};
pub use kind::ItemKind;
pub(crate) use order::{SortKey, read_order};
pub use outputs::{Outputs, Taxonomy};
pub use read::type_keys;
pub(crate) use read::{FILE_NAMES, read_page_length};
pub use registry::{SITE_TYPE, Type, Types};
pub(crate) use rules::Rules;
