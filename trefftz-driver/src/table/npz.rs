//! NumPy's `.npz` archives: the values, with their coordinates and their mask if those are there.

use std::fmt::Display;
use std::io::{Cursor, Read};

use zip::ZipArchive;

use super::axis::{NAMES, check_order};
use super::npy::{self, Array, MAX_BYTES, show};
use super::options::Options;
use super::quote::{list, quote};
use super::samples::{Layout, Samples, orient};

pub fn read(bytes: &[u8], options: &Options) -> Result<Samples, String> {
    let mut archive = Archive::open(bytes)?;
    let name = archive.choose(options)?;
    let mut array = archive.array(&name)?;
    let axis_names: Vec<_> = NAMES[..options.dim]
        .iter()
        .map(|axis| [axis.to_string(), axis.to_uppercase()].into_iter().find(|n| *n != name && archive.has(n)))
        .collect();
    let masked = name != "inside" && archive.has("inside");
    if !masked && axis_names.iter().all(Option::is_none) {
        return Samples::from_array(array, options).map_err(within(&name));
    }

    let known = if masked { Some(mask(&archive.array("inside")?, &array)?) } else { None };
    array.check_finite(|k| known.as_ref().is_none_or(|known| known[k])).map_err(within(&name))?;
    orient(&mut array, options).map_err(within(&name))?;
    let mut coordinates = Vec::new();
    for (axis, name) in axis_names.iter().enumerate() {
        coordinates.push(match name {
            Some(name) => Some(nodes(archive.array(name)?, axis, array.shape[axis], options).map_err(within(name))?),
            None => None,
        });
    }
    Ok(Samples { array, coordinates, known, layout: Layout::default() })
}

fn within(name: &str) -> impl Fn(String) -> String {
    move |message| format!("in {}, {message}", quote(name))
}

/// Whether `inside` marks each value of `array`, in the order in which those are stored.
fn mask(inside: &Array, array: &Array) -> Result<Vec<bool>, String> {
    if inside.shape != array.shape {
        let (found, wanted) = (show(&inside.shape), show(&array.shape));
        return Err(format!("`inside` has shape {found} and the values {wanted}; save both on the same grid"));
    }
    let offset = |k| inside.strides.iter().enumerate().map(|(l, stride)| array.index(k, l) * stride).sum::<usize>();
    let known: Vec<_> = (0..array.values.len()).map(|k| inside.values[offset(k)].re != 0.0).collect();
    if !known.contains(&true) {
        return Err("`inside` is false everywhere; use a grid with points in the domain".into());
    }
    Ok(known)
}

/// The `count` nodes of `axis`, from a vector or from an array that `numpy.meshgrid` made.
fn nodes(mut array: Array, axis: usize, count: usize, options: &Options) -> Result<Vec<f64>, String> {
    array.check_finite(|_| true)?;
    if array.values.iter().any(|x| x.im != 0.0) {
        return Err("the coordinates are complex; save real ones".into());
    }
    let nodes: Vec<f64> = if array.shape.iter().filter(|&&n| n > 1).count() > 1 {
        orient(&mut array, options)?;
        let node = |i: usize| array.values[i * array.strides[axis]].re;
        if array.values.iter().enumerate().any(|(k, x)| x.re != node(array.index(k, axis))) {
            return Err("the coordinates vary along another axis; set `indexing` as in numpy.meshgrid, \
                        whose default is \"xy\""
                .into());
        }
        (0..array.shape[axis]).map(node).collect()
    } else {
        array.values.iter().map(|x| x.re).collect()
    };
    if nodes.len() != count {
        return Err(format!(
            "there are {} coordinates for an axis of {count} values; save one for each, \
             and set `indexing` as in numpy.meshgrid, whose default is \"xy\"",
            nodes.len()
        ));
    }
    check_order(&nodes, |i| format!("index {i}"))?;
    Ok(nodes)
}

struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    names: Vec<String>,
}

fn damaged(cause: impl Display) -> String {
    let cause = cause.to_string().replace(';', ",");
    format!("the archive is damaged or truncated ({cause}); save it again with numpy.savez")
}

impl<'a> Archive<'a> {
    fn open(bytes: &'a [u8]) -> Result<Self, String> {
        let zip = ZipArchive::new(Cursor::new(bytes)).map_err(damaged)?;
        let files = || zip.file_names().flatten();
        if files().any(|file| file == "[Content_Types].xml" || file == "content.xml") {
            return Err("the file is a spreadsheet workbook; save the sheet as CSV".into());
        }
        let names = files().filter_map(|file| file.strip_suffix(".npy").map(String::from)).collect();
        Ok(Self { zip, names })
    }

    fn has(&self, name: &str) -> bool {
        self.names.iter().any(|n| n == name)
    }

    /// The name of the array of values.
    fn choose(&self, options: &Options) -> Result<String, String> {
        let mut names: Vec<&str> = self.names.iter().map(String::as_str).collect();
        if !names.is_empty()
            && let Some(name) = &options.array
        {
            if !self.has(name) {
                return Err(format!("there is no array {}; set `array` to one of {}", quote(name), list(&names)));
            }
            return Ok(name.clone());
        }
        names.retain(|name| {
            !["inside", "t", "units", "format_version"].contains(name)
                && !NAMES[..options.dim].iter().any(|axis| axis.eq_ignore_ascii_case(name))
        });
        match names[..] {
            [name] => Ok(name.into()),
            [] => Err("the archive holds no array of values; save one with numpy.savez".into()),
            _ => Err(format!("the archive holds several arrays; set `array` to one of {}", list(&names))),
        }
    }

    fn array(&mut self, name: &str) -> Result<Array, String> {
        let file = self.zip.by_name(&format!("{name}.npy")).map_err(damaged)?;
        let size = file.size();
        if size > MAX_BYTES {
            return Err(format!("{} unpacks to more than {} MiB; use a coarser grid", quote(name), MAX_BYTES >> 20));
        }
        let mut bytes = Vec::new();
        // The checksum is compared by the read that finds the end.
        file.take(size + 1).read_to_end(&mut bytes).map_err(damaged)?;
        if bytes.len() as u64 != size {
            return Err(damaged("wrong size"));
        }
        npy::read(&bytes).map_err(within(name))
    }
}
