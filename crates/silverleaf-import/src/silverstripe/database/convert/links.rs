//! What each relation links, and the fields that this gives.

use std::collections::HashMap;

use silverleaf_content::Kind;

use super::{Converter, order};
use crate::model::{DataType, ItemId, Target, Value};
use crate::silverstripe::cms;
use crate::silverstripe::database::catalogue::{ClassId, POLYMORPHIC_NAMES};
use crate::silverstripe::database::records::{Record, Row};
use crate::silverstripe::database::relations::{Relation, Storage};
use crate::silverstripe::database::sorts::{Sort, sort_column};

/// The columns with which a many-many says which area a block is in.
const AREA_COLUMNS: [&str; 2] = ["BlockArea", "Area"];

/// The targets of each owner in order, with the area that the link names.
pub(super) type Links<'a> = HashMap<Record, Vec<(Record, Option<&'a str>)>>;

impl<'a> Converter<'a> {
    pub(super) fn add_relations(&mut self, relations: &[Relation]) {
        let elements = self.elements_by_area();
        self.export.of_absent_owners = relations
            .iter()
            .flat_map(|relation| self.of_absent_owners(relation))
            .filter_map(|record| self.items.get(&record).copied())
            .collect();
        let mut ordered: Vec<&Relation> = relations.iter().collect();
        // A page's own elements come before the strips that every page may have.
        ordered.sort_by_key(|relation| relation.is_list);
        for relation in ordered
            .into_iter()
            .filter(|relation| !self.is_placement(relation, relations))
            .collect::<Vec<_>>()
        {
            let Some(kind) = self.catalogue[relation.owner].sort.kind() else { continue };
            let links = self.links(relation);
            let target = relation.targets.first().map(|&target| self.catalogue[target].sort);
            match target {
                Some(Sort::Block) if kind != Kind::Page && !relation.is_list => {
                    self.add_field(relation, &links)
                }
                Some(Sort::Block | Sort::Area) if kind == Kind::Record => {
                    self.warn_of_blocks_in(relation, &links)
                }
                Some(Sort::Block | Sort::Area) => self.add_area(relation, &links, &elements),
                _ => self.add_field(relation, &links),
            }
        }
        self.cut_block_circles();
    }

    /// A block's or a link's has-one to what it is on, or a blog's list of terms, some of which
    /// only drafts use.
    fn is_placement(&self, relation: &Relation, all: &[Relation]) -> bool {
        let catalogue = self.catalogue;
        let is_listed_by = |list: &Relation| {
            list.storage == Storage::Reverse(relation.name.clone())
                && list.targets.iter().any(|&target| catalogue.is_a(target, relation.owner))
        };
        let is_term = |&class: &ClassId| {
            ["BlogCategory", "BlogTag"].iter().any(|stock| catalogue.is_stock(class, stock))
        };
        match relation.storage {
            Storage::Column => {
                (catalogue[relation.owner].sort == Sort::Block || relation.targets.is_empty())
                    && all.iter().any(is_listed_by)
            }
            Storage::Reverse(_) => relation.targets.iter().any(is_term),
            Storage::Join { .. } => false,
        }
    }

    /// Where a has-one leads. A polymorphic one names the class itself.
    fn follow(
        &self,
        class: Option<ClassId>,
        name: &str,
        text: impl Fn(&str) -> Option<&'a str>,
    ) -> Option<Record> {
        let id = text(&format!("{name}ID"))?.parse().ok()?;
        let is_class = |written: &&str| {
            class.is_none()
                || POLYMORPHIC_NAMES.contains(&name)
                || written.contains('\\')
                || self.catalogue.find(written).is_some()
        };
        let named = text(&format!("{name}Class"))
            .filter(is_class)
            .map(|class| Some(self.catalogue[self.catalogue.find(class)?].base));
        let found = self.joined.find(named.unwrap_or(class)?, id)?;
        class.is_none_or(|class| self.catalogue.is_a(found.class, class)).then_some(found)
    }

    fn links(&mut self, relation: &Relation) -> Links<'a> {
        let (joined, target) = (self.joined, relation.targets.first().copied());
        let mut links = Links::new();
        let mut in_order: Vec<Record> = target
            .filter(|_| relation.storage != Storage::Column)
            .into_iter()
            .flat_map(|target| joined.all(target))
            .collect();
        target.into_iter().for_each(|target| order::sort_by_default(joined, target, &mut in_order));
        match &relation.storage {
            Storage::Column => links.extend(joined.all(relation.owner).filter_map(|owner| {
                Some((
                    owner,
                    vec![(
                        self.follow(target, &relation.name, |column| joined.text(owner, column))?,
                        None,
                    )],
                ))
            })),
            Storage::Reverse(back) => {
                for child in in_order {
                    let owner = self
                        .follow(Some(relation.owner), back, |column| joined.text(child, column));
                    let named = joined.text(child, &format!("{back}Relation"));
                    if let Some(owner) =
                        owner.filter(|_| named.is_none_or(|named| named == relation.name))
                    {
                        links.entry(owner).or_default().push((child, None));
                    }
                }
            }
            Storage::Join { table, from, to } => {
                let rows = joined.records.rows(Some(*table));
                let sort = sort_column(self.catalogue.dump.tables[*table].columns.iter())
                    .map(|column| &column.name);
                let ranks: HashMap<Record, usize> = in_order.into_iter().zip(0..).collect();
                let link = |row: Row<'a>| {
                    let end =
                        |class, name: &str| self.follow(class, name, |column| row.text(column));
                    Some((end(Some(relation.owner), from)?, end(target, to)?, row))
                };
                let mut all: Vec<_> = rows.iter().filter_map(link).collect();
                all.sort_by_key(|(_, target, row)| {
                    (sort.map(|sort| row.number(sort)), ranks.get(target))
                });
                for (owner, target, row) in all {
                    let area = AREA_COLUMNS.iter().find_map(|column| row.text(column));
                    links.entry(owner).or_default().push((target, area));
                }
                let is_extra = |column: &&String| {
                    let is_key = [from, to].iter().any(|end| {
                        column
                            .strip_prefix(*end)
                            .is_some_and(|rest| ["ID", "Class"].contains(&rest))
                    });
                    !(is_key
                        || Some(*column) == sort
                        || AREA_COLUMNS.contains(&column.as_str())
                        || cms::BOOKKEEPING.contains(&&*column.to_lowercase()))
                };
                for column in rows.columns.iter().filter(is_extra) {
                    let count = rows
                        .iter()
                        .filter(|row| row.text(column).is_some_and(|text| text != "0"))
                        .count();
                    let field =
                        format!("{}.{}.{column}", self.class_name(relation.owner), relation.name);
                    self.export.skip(
                        field,
                        count,
                        "a list has no place for the extra fields of a many-many",
                    );
                }
            }
        }
        links
    }

    /// The records that this relation ties to a page or block that is a draft, or gone.
    fn of_absent_owners(&self, relation: &Relation) -> Vec<Record> {
        let (joined, target) = (self.joined, relation.targets.first().copied());
        let is_owner =
            |class: ClassId| matches!(self.catalogue[class].sort, Sort::Page | Sort::Block);
        let is_absent =
            |owner: Option<Record>| owner.is_none_or(|owner| !self.items.contains_key(&owner));
        match &relation.storage {
            Storage::Column if !is_owner(relation.owner) && target.is_none_or(is_owner) => {
                let has_lost_owner =
                    |&record: &Record| {
                        joined.number(record, &format!("{}ID", relation.name)) != 0
                            && is_absent(self.follow(target, &relation.name, |column| {
                                joined.text(record, column)
                            }))
                    };
                joined.all(relation.owner).filter(has_lost_owner).collect()
            }
            Storage::Join { table, from, to } if is_owner(relation.owner) => {
                let end = |row: Row<'a>, class, name: &str| {
                    self.follow(class, name, |column| row.text(column))
                };
                let rows = joined.records.rows(Some(*table)).iter();
                rows.filter(|&row| is_absent(end(row, Some(relation.owner), from)))
                    .filter_map(|row| end(row, target, to))
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    fn add_field(&mut self, relation: &Relation, links: &Links) {
        let name = self.field_name(relation.owner, &relation.name);
        let mut is_all_images = true;
        for (owner, targets) in links {
            let ids: Vec<ItemId> = targets
                .iter()
                .filter(|(target, _)| self.catalogue[target.class].sort != Sort::Settings)
                .filter_map(|(target, _)| self.items.get(target).copied())
                .collect();
            is_all_images &=
                ids.iter().all(|&id| Target::of(&self.export[id]) == Some(Target::Image));
            match ids[..] {
                [] => {}
                [first, ..] if !relation.is_list => {
                    self.set_field(*owner, &name, Value::One(first))
                }
                _ => self.set_field(*owner, &name, Value::Many(ids)),
            }
        }
        let Some(&class) = relation.targets.first() else { return };
        let target = match self.catalogue[class].sort {
            Sort::Page => Target::Page(self.class_name(class).to_owned()),
            Sort::Record | Sort::Contact => Target::Record(self.class_name(class).to_owned()),
            Sort::File if self.catalogue.is_stock(class, "Folder") => return,
            Sort::File
                if is_all_images
                    && (self.catalogue.is_stock(class, "Image")
                        || !(relation.is_certain || links.is_empty())) =>
            {
                Target::Image
            }
            Sort::File => Target::File,
            _ => return,
        };
        let is_worth_declaring = relation.is_certain
            || !links.is_empty()
            || !self.catalogue.project.is_stock_table(&self.catalogue[relation.owner].name);
        if let Some(class) = self.class_mut(relation.owner).filter(|_| is_worth_declaring) {
            class.fields.insert(name, DataType::Links { target, many: relation.is_list });
        }
    }
}
