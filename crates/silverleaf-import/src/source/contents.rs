//! Finds the export and the assets among the files of an archive, such as an sspak or a backup.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use silverleaf_core::diagnostic::{Diagnostic, Result, quoted_list};
use silverleaf_core::source::walk;

use super::assets::{AssetArchive, AssetLocation};
use super::format::{Format, Head};
use super::{Inputs, Source};

/// How deep archives may be nested. An sspak in a zip is two deep.
const MAX_NESTING: usize = 2;
const NAMES_LISTED: usize = 5;
/// Where a backup has its uploads, at its top or in one folder there. The best comes first.
const ASSET_FOLDERS: [&str; 4] = ["public/assets/", "assets/", "wp-content/uploads/", "uploads/"];
/// The folders of a project that hold other people's sample data.
const FOREIGN_FOLDERS: [&str; 3] = ["vendor", "node_modules", "tests"];

/// A file in an archive that may be an export.
struct Candidate {
    name: String,
    format: Format,
}

/// What one pass over an archive finds.
#[derive(Default)]
struct ArchiveScan {
    candidates: Vec<Candidate>,
    /// Whether any file is neither an export nor an asset.
    has_other_files: bool,
    /// The name of a tar of assets, as an sspak has one.
    packed_assets: Option<String>,
    /// Each folder of assets, after its position in `ASSET_FOLDERS`.
    asset_folders: BTreeSet<(usize, String)>,
}

/// Adds an archive's exports and assets to `inputs`. It is an error if it has neither.
pub(super) fn add(archive: Source, depth: usize, inputs: &mut Inputs) -> Result<()> {
    let scan = ArchiveScan::of(&archive)?;
    let exports = scan.exports(&archive)?;
    let assets = scan.asset_location();

    if exports.is_empty() && assets.is_none() {
        return Err(Diagnostic::error("this archive has no export and no assets in it")
            .at(&archive.file().whole())
            .hint(super::FORMATS_HINT));
    }

    for export in exports {
        let member = archive.member(&export.name, export.format.clone());
        match export.format {
            Format::Archive(_) if depth + 1 >= MAX_NESTING => {
                return Err(Diagnostic::error("this archive is inside too many others")
                    .at(&member.file().whole())
                    .hint("unpack the outer one first"));
            }
            Format::Archive(_) => add(member.extracted()?, depth + 1, inputs)?,
            Format::Fixture => inputs.exports.push(member.extracted()?),
            _ => inputs.exports.push(member),
        }
    }
    inputs.asset_archives.extend(assets.map(|location| AssetArchive { archive, location }));
    Ok(())
}

impl ArchiveScan {
    /// Scans an archive. It reads all of it, so it fails if that is cut off.
    fn of(archive: &Source) -> Result<Self> {
        let mut scan = Self::default();
        archive.walk(&mut |name, contents| {
            scan.add_file(name, contents);
            Ok(ControlFlow::Continue(()))
        })?;
        scan.candidates.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(scan)
    }

    fn add_file(&mut self, name: &str, contents: &mut dyn std::io::Read) {
        if is_system_file(name) {
            return;
        }
        if let Some(folder) = asset_folder(name) {
            self.asset_folders.insert(folder);
            return;
        }
        if name.split('/').any(|part| FOREIGN_FOLDERS.contains(&part)) {
            self.has_other_files = true;
            return;
        }

        let file_name = walk::split_folder(name).1.to_ascii_lowercase();
        if file_name.starts_with("assets.tar") || file_name == "assets.tgz" {
            self.packed_assets.get_or_insert(name.to_owned());
            return;
        }

        let head = Head::read(contents);
        let extension = walk::split_extension(&file_name).1;
        let format = head.format().ok().filter(|format| match format {
            Format::Sql => has_sql_extension(&file_name) || head.has_sql_statement(),
            Format::Fixture => matches!(extension.as_str(), "yml" | "yaml"),
            // Office documents are zip archives too.
            Format::Archive(_) => {
                ["sspak", "zip", "tar", "tgz", "gz", "bz2", "xz"].contains(&extension.as_str())
            }
            _ => true,
        });
        match format {
            Some(format) => self.candidates.push(Candidate { name: name.to_owned(), format }),
            None => self.has_other_files = true,
        }
    }

    /// The files to import. WordPress's parts, replies and fixtures go together; databases do not.
    fn exports(&self, archive: &Source) -> Result<Vec<&Candidate>> {
        let mut databases = self.matching(|format| matches!(format, Format::Sql | Format::Sqlite));
        if databases.iter().any(|database| has_sql_extension(&database.name)) {
            databases.retain(|file| file.format == Format::Sqlite || has_sql_extension(&file.name));
        }
        let wordpress = self.matching(|format| *format == Format::WordPress);
        let replies = self.matching(|format| *format == Format::GraphQl);
        let archives = self.matching(|format| matches!(format, Format::Archive(_)));

        // WordPress's database cannot be imported, so a dump beside its export is only a backup.
        if !wordpress.is_empty() {
            return Ok(wordpress);
        }
        if databases.len() > 1 {
            let names = databases.iter().take(NAMES_LISTED).map(|database| &database.name);
            let message = format!("this archive has several databases: {}", quoted_list(names));
            return Err(Diagnostic::error(message).at(&archive.file().whole()).hint(
                "unpack it, and name the one to import, or the structure and then the data",
            ));
        }
        if let Some(files) =
            [databases, replies, archives].into_iter().find(|files| !files.is_empty())
        {
            return Ok(files);
        }

        // YAML among other files is more likely a project's configuration than a fixture.
        if self.has_other_files {
            return Ok(Vec::new());
        }
        Ok(self.matching(|format| *format == Format::Fixture))
    }

    fn matching(&self, is_wanted: impl Fn(&Format) -> bool) -> Vec<&Candidate> {
        self.candidates.iter().filter(|candidate| is_wanted(&candidate.format)).collect()
    }

    fn asset_location(&self) -> Option<AssetLocation> {
        if let Some(name) = &self.packed_assets {
            return Some(AssetLocation::Tar(name.clone()));
        }
        let (_, folder) = self.asset_folders.first()?;
        Some(AssetLocation::Folder(folder.clone()))
    }
}

fn has_sql_extension(name: &str) -> bool {
    let file_name = walk::split_folder(name).1;
    file_name.split('.').skip(1).any(|extension| extension.eq_ignore_ascii_case("sql"))
}

/// Whether a file is one that an operating system adds, such as a Mac's `._` twin of each file.
fn is_system_file(name: &str) -> bool {
    name.split('/').any(|part| {
        part.starts_with("._")
            || ["__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini", ".git"].contains(&part)
    })
}

/// The folder of assets that a file is in, after that folder's position in `ASSET_FOLDERS`.
fn asset_folder(name: &str) -> Option<(usize, String)> {
    let below_dot = name.strip_prefix("./").unwrap_or(name);
    let below_top = below_dot.split_once('/').map_or("", |(_, rest)| rest);

    ASSET_FOLDERS.iter().enumerate().find_map(|(rank, folder)| {
        let inside = below_dot.strip_prefix(folder).or(below_top.strip_prefix(folder))?;
        Some((rank, name[..name.len() - inside.len()].to_owned()))
    })
}
