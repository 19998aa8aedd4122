//! A value of the CMS's configuration, whether PHP or YAML gave it.

use silverleaf_core::source::{Node, Shape};

/// A value of the CMS's configuration.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Setting {
    Null,
    /// Only running the code would tell.
    Unknown,
    Text(String),
    /// As in PHP, some members may have keys and others not.
    Array(Vec<(Option<String>, Setting)>),
}

impl Setting {
    /// An array with this one member.
    pub(super) fn list_of(member: Self) -> Self {
        Self::Array(vec![(None, member)])
    }

    /// The setting that a YAML value stands for.
    pub(super) fn from_yaml(node: &Node) -> Self {
        match &node.shape {
            Shape::Null => Self::Null,
            Shape::Scalar { text, .. } => Self::Text(text.to_string()),
            Shape::List(items) => {
                Self::Array(items.iter().map(|item| (None, Self::from_yaml(item))).collect())
            }
            Shape::Map(entries) => Self::Array(
                entries
                    .iter()
                    .map(|entry| (Some(entry.name.to_owned()), Self::from_yaml(&entry.value)))
                    .collect(),
            ),
        }
    }

    /// Merges a later value into this one, as the CMS does: two arrays are joined, and anything else is replaced.
    pub(super) fn merged_with(self, later: Self) -> Self {
        match (self, later) {
            (Self::Array(mut members), Self::Array(more)) => {
                for (key, value) in more {
                    match members.iter_mut().find(|(other, _)| other.is_some() && *other == key) {
                        Some((_, earlier)) => *earlier = value,
                        None => members.push((key, value)),
                    }
                }
                Self::Array(members)
            }
            (_, later) => later,
        }
    }

    /// The value, if it is text.
    pub(crate) fn text(&self) -> Option<&str> {
        if let Self::Text(text) = self { Some(text) } else { None }
    }

    /// The members that have keys.
    pub(crate) fn entries(&self) -> impl Iterator<Item = (&str, &Self)> {
        let members = if let Self::Array(members) = self { &members[..] } else { &[] };
        members.iter().filter_map(|(key, value)| Some((key.as_deref()?, value)))
    }

    /// The member with this key, in any letter case.
    pub(crate) fn get(&self, key: &str) -> Option<&Self> {
        self.entries().find(|(other, _)| other.eq_ignore_ascii_case(key)).map(|(_, value)| value)
    }

    /// The members that are text. A single text counts as a list of one.
    pub(crate) fn texts(&self) -> Vec<&str> {
        match self {
            Self::Array(members) => members.iter().filter_map(|(_, value)| value.text()).collect(),
            other => other.text().into_iter().collect(),
        }
    }

    /// Whether every member is known, if not every member's value.
    pub(crate) fn is_whole(&self) -> bool {
        match self {
            Self::Array(members) => !members.contains(&(None, Self::Unknown)),
            other => *other != Self::Unknown,
        }
    }
}
