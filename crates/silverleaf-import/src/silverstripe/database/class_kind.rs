//! The kinds of class that a database holds.

use silverleaf_content::ItemKind;

use crate::public;
use crate::silverstripe::cms;

/// What a family of classes is to a static site.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ClassKind {
    Page,
    Block,
    /// Elemental's container of blocks.
    Area,
    /// Files and folders.
    File,
    /// The site's settings, `SiteConfig`.
    Settings,
    /// The redirect table.
    Redirect,
    /// Any other content.
    Record,
    /// Records with a way to reach someone, and no sign that an editor wrote them.
    Contact,
    /// Records whose name says that visitors, staff or a program left them.
    Private,
    /// Members, groups, permissions and logins.
    Account,
    /// The fields, recipients and submissions of forms.
    Form,
    /// What the CMS and its modules keep for themselves.
    Bookkeeping,
}

impl ClassKind {
    /// The kind of type that the class becomes in `types.yml`, if it becomes one.
    pub(super) fn type_kind(self) -> Option<ItemKind> {
        match self {
            Self::Page => Some(ItemKind::Page),
            Self::Block => Some(ItemKind::Block),
            Self::Record | Self::Contact | Self::Settings => Some(ItemKind::Record),
            _ => None,
        }
    }

    /// Whether a field or an area may lead to a record of this kind.
    pub(super) fn is_content(self) -> bool {
        matches!(
            self,
            Self::Page | Self::Block | Self::Area | Self::File | Self::Record | Self::Contact
        )
    }

    /// The report's reason for a family of this kind that is not read at all.
    pub(super) fn why_skipped(self) -> &'static str {
        match self {
            Self::Account => cms::ACCOUNTS,
            Self::Form => cms::FORMS,
            Self::Bookkeeping | Self::Area => "the CMS keeps it for itself",
            Self::Contact | Self::Private => {
                "it may hold personal or private data (see --record-type)"
            }
            _ => public::UNUSED_RECORD,
        }
    }
}
