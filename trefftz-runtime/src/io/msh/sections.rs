//! Finds a file's version and encoding, and hands each section to its reader.

use super::cursor::{Binary, Cursor, WRITE_AGAIN, excerpt};
use super::draft::Draft;
use super::version::Version;
use super::{periodic, version2, version4};

const CONVERT: &str = "convert the file with `gmsh OLD.msh -save -format msh41 -o NEW.msh`";

pub(super) fn read(bytes: &[u8]) -> Result<Draft, String> {
    let mut cursor = Cursor::new(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes));
    let cursor = &mut cursor;
    let mut draft = Draft::new(bytes.len());
    let mut version = None;
    while let Some(name) = cursor.open() {
        match (name, version) {
            (b"MeshFormat", _) => version = Some(format(cursor)?),
            (b"NOD" | b"NOE", None) => return Err(cursor.fault("version 1 of the format is not supported", CONVERT)),
            (b"Nodes" | b"Elements", None) => {
                return Err(cursor.fault("no $MeshFormat section comes before this one", WRITE_AGAIN));
            }
            (b"PhysicalNames", _) => draft.groups.read_names(cursor)?,
            (b"Nodes", Some(Version::Two)) => version2::nodes(cursor, &mut draft, false)?,
            (b"ParametricNodes", Some(Version::Two)) => version2::nodes(cursor, &mut draft, true)?,
            (b"Elements", Some(Version::Two)) => version2::elements(cursor, &mut draft)?,
            (b"Entities", Some(Version::Four)) => version4::entities(cursor, &mut draft, false)?,
            (b"PartitionedEntities", Some(Version::Four)) => version4::entities(cursor, &mut draft, true)?,
            (b"Nodes", Some(Version::Four)) => version4::nodes(cursor, &mut draft)?,
            (b"Elements", Some(Version::Four)) => version4::elements(cursor, &mut draft)?,
            (b"Periodic", Some(version)) => {
                draft.links.extend(periodic::read(cursor.section_body()?, version).unwrap_or_default());
                continue;
            }
            _ => {
                cursor.section_body()?;
                continue;
            }
        }
        cursor.close()?;
    }
    match version {
        Some(_) => Ok(draft),
        None => Err(foreign(bytes)),
    }
}

fn format(cursor: &mut Cursor) -> Result<Version, String> {
    cursor.binary = None;
    let version = match cursor.word()? {
        b"2" | b"2.0" | b"2.1" | b"2.2" => Ok(Version::Two),
        b"4.1" => Ok(Version::Four),
        b"3" => Err("3.0".to_string()),
        b"4" => Err("4.0".to_string()),
        other => Err(excerpt(other)),
    };
    let (file_type, size): (u8, u8) = (cursor.text("0 for ASCII or 1 for binary")?, cursor.text("a data size")?);
    let version = version.map_err(|name| {
        cursor.fault(format_args!("version {name} of the format is not supported, only 2.2 and 4.1 are"), CONVERT)
    })?;
    // The size is that of a coordinate in version 2, and that of a count or a tag in version 4.
    let wide = match (file_type, version, size) {
        (0, ..) => return Ok(version),
        (1, Version::Two, 8) | (1, Version::Four, 4) => false,
        (1, Version::Four, 8) => true,
        _ => {
            let cause = format!("file type {file_type} with data size {size} is not supported");
            return Err(cursor.fault(cause, WRITE_AGAIN));
        }
    };
    cursor.line();
    cursor.binary = Some(Binary { big_endian: false, wide });
    match cursor.int()? {
        1 => {}
        0x0100_0000 => cursor.binary = Some(Binary { big_endian: true, wide }),
        _ => return Err(cursor.fault("the mark of the byte order is damaged", WRITE_AGAIN)),
    }
    Ok(version)
}

/// The refusal of a file without a `$MeshFormat` section.
fn foreign(bytes: &[u8]) -> String {
    let (cause, remedy) = match bytes {
        [] => ("the file is empty", WRITE_AGAIN),
        [0x1f, 0x8b, ..] => ("the file is compressed", "unpack it with gunzip"),
        [0xff, 0xfe, ..] | [0xfe, 0xff, ..] => ("the file is UTF-16 text", "save it as UTF-8"),
        _ if bytes.starts_with(b"version https://git-lfs") => ("the file is a Git LFS pointer", "run `git lfs pull`"),
        _ => (
            "this is not a Gmsh mesh, as it has no $MeshFormat section",
            "write one with `gmsh -2 MODEL.geo -o MESH.msh`, or -3 for volumes",
        ),
    };
    format!("line 1: {cause}; {remedy}")
}
