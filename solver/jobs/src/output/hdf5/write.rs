//! From a table to an HDF5 file.
//!
//! The file holds the root group, the header of each dataset, the heap, and then the numbers. The
//! parts name each other's addresses, but their sizes do not depend on those. So they are made once
//! to find the addresses, and again with them.

use std::io::{self, Write};

use serde_json::Value;

use super::encoding::{Header, Heap, Type, superblock};
use super::{AXIS_LABELS, CRC32, SHORTFALL};
use crate::output::numbers::{crc32, write_numbers};
use crate::table::{Column, FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// With this name, netCDF and xarray take a scale for a bare dimension. Its length follows.
const BARE_DIMENSION: &str = "This is a netCDF dimension but not a netCDF variable.";

pub fn write(table: &Table, out: &mut impl Write) -> io::Result<()> {
    let objects = Objects::new(table)?;
    let unknown = Addresses {
        headers: vec![0; objects.datasets.len()],
        ..Addresses::default()
    };
    let addresses = objects.preamble(&unknown).found;
    out.write_all(&objects.preamble(&addresses).bytes)?;
    for column in &table.columns {
        write_numbers(column, out)?;
    }
    Ok(())
}

/// Everything in a file that comes before its numbers.
struct Preamble {
    bytes: Vec<u8>,
    /// Where its parts have turned out to lie.
    found: Addresses,
}

/// Where each part of a file starts.
#[derive(Default)]
struct Addresses {
    /// There is one header for each dataset.
    headers: Vec<u64>,
    heap: u64,
    numbers: u64,
}

/// One array of a file. It is a column, the scale of an axis, or both.
struct Dataset<'a> {
    name: String,
    /// A scale that only gives the length of its axis has none.
    column: Option<&'a Column>,
    /// The checksum of its numbers, if it has any.
    crc32: Option<u32>,
    /// The axis of which it is the scale.
    scale_of: Option<usize>,
}

/// The datasets that a table becomes.
struct Objects<'a> {
    table: &'a Table,
    /// The columns come first.
    datasets: Vec<Dataset<'a>>,
    /// For each axis, the index of its scale among those.
    scales: Vec<usize>,
}

impl<'a> Objects<'a> {
    /// An axis has the column of its own name for a scale, if that runs over it alone.
    /// Any other axis gets a scale with no numbers.
    fn new(table: &'a Table) -> io::Result<Self> {
        let mut datasets = Vec::new();
        for column in &table.columns {
            datasets.push(Dataset {
                name: column.name.clone(),
                column: Some(column),
                crc32: Some(crc32(column)?),
                scale_of: None,
            });
        }
        let mut scales = Vec::new();
        for (index, axis) in table.axes.iter().enumerate() {
            let namesake = table
                .columns
                .iter()
                .position(|column| column.name == axis.name);
            let scale = match namesake {
                Some(position) if table.columns[position].axes == [index] => position,
                _ => {
                    let suffix = if namesake.is_some() { "_index" } else { "" };
                    datasets.push(Dataset {
                        name: axis.name.clone() + suffix,
                        column: None,
                        crc32: None,
                        scale_of: None,
                    });
                    datasets.len() - 1
                }
            };
            datasets[scale].scale_of = Some(index);
            scales.push(scale);
        }
        Ok(Self {
            table,
            datasets,
            scales,
        })
    }

    /// Returns the preamble of a file whose parts name each other by these `addresses`.
    fn preamble(&self, addresses: &Addresses) -> Preamble {
        let mut heap = Heap::at(addresses.heap);
        let size_of = |column: &Column| 8 * column.values.len() as u64;
        let length = addresses.numbers + self.table.columns.iter().map(size_of).sum::<u64>();
        let mut bytes = superblock(length);
        bytes.extend(self.root(addresses, &mut heap).finish());

        let mut found = Addresses::default();
        let mut numbers = addresses.numbers;
        for dataset in &self.datasets {
            found.headers.push(bytes.len() as u64);
            bytes.extend(self.header(dataset, numbers, addresses, &mut heap).finish());
            numbers += dataset.column.map_or(0, size_of);
        }
        found.heap = bytes.len() as u64;
        bytes.extend(heap.finish());
        found.numbers = bytes.len() as u64;
        Preamble { bytes, found }
    }

    /// Returns the header of the root group, which lists the datasets and holds the table's record.
    fn root(&self, addresses: &Addresses, heap: &mut Heap) -> Header {
        let table = self.table;
        let mut header = Header::of_group();
        for (dataset, &address) in self.datasets.iter().zip(&addresses.headers) {
            header.add_link(&dataset.name, address);
        }

        header.add_attribute(
            "format_version",
            Type::Integer(8),
            &[],
            &FORMAT_VERSION.to_le_bytes(),
        );
        let names = Vec::from_iter(table.columns.iter().map(|column| column.name.as_str()));
        for (name, text) in [
            ("program_version", PROGRAM_VERSION.to_owned()),
            ("command", table.command.clone()),
            ("columns", names.join(",")),
            (
                "parameters",
                Value::from(table.parameters.clone()).to_string(),
            ),
            ("plan", Value::from(table.plan.clone()).to_string()),
        ] {
            header.add_attribute(name, Type::Text, &[], &heap.store_text(&text));
        }
        if let Some(shortfall) = table.shortfall_for_file() {
            header.add_attribute(SHORTFALL, Type::Text, &[], &heap.store_text(&shortfall));
        }
        header
    }

    /// Returns the header of a `dataset`, whose numbers are at this `address` if it has any.
    fn header(
        &self,
        dataset: &Dataset,
        address: u64,
        addresses: &Addresses,
        heap: &mut Heap,
    ) -> Header {
        let axes = dataset
            .column
            .map_or(dataset.scale_of.as_slice(), |column| &column.axes);
        let shape = Vec::from_iter(axes.iter().map(|&axis| self.table.axes[axis].length));
        let kind = match dataset.column {
            Some(column) if column.kind == Kind::Real => Type::Double,
            _ => Type::Integer(8),
        };
        // HDF5 takes a dataset for corrupt if it has an address but no numbers.
        let has_numbers = dataset
            .column
            .is_some_and(|column| !column.values.is_empty());
        let mut header = Header::of_dataset(kind, &shape, has_numbers.then_some(address));
        if let Some(crc32) = dataset.crc32 {
            header.add_attribute(
                CRC32,
                Type::Integer(8),
                &[],
                &u64::from(crc32).to_le_bytes(),
            );
        }
        if axes.is_empty() {
            return header;
        }

        let labels = axes
            .iter()
            .flat_map(|&axis| heap.store_text(&self.table.axes[axis].name));
        header.add_attribute(
            AXIS_LABELS,
            Type::Text,
            &[axes.len()],
            &Vec::from_iter(labels),
        );
        if let Some(axis) = dataset.scale_of {
            self.mark_as_scale(&mut header, dataset, axis, addresses);
        } else {
            let scale_of =
                |&axis: &usize| heap.store(&addresses.headers[self.scales[axis]].to_le_bytes(), 1);
            let scales = Vec::from_iter(axes.iter().flat_map(scale_of));
            header.add_attribute("DIMENSION_LIST", Type::Addresses, &[axes.len()], &scales);
        }
        header
    }

    /// Says in the `header` of a `dataset` that it is the scale of an `axis`, and which others use
    /// it.
    fn mark_as_scale(
        &self,
        header: &mut Header,
        dataset: &Dataset,
        axis: usize,
        addresses: &Addresses,
    ) {
        let name = match dataset.column {
            Some(column) => column.name.clone(),
            None => format!("{BARE_DIMENSION}{:10}", self.table.axes[axis].length),
        };
        header.add_fixed_text("CLASS", "DIMENSION_SCALE");
        header.add_fixed_text("NAME", &name);

        let mut users = Vec::new();
        for (other, address) in self.datasets.iter().zip(&addresses.headers) {
            if let (Some(column), None) = (other.column, other.scale_of)
                && let Some(place) = column.axes.iter().position(|&own| own == axis)
            {
                users.push([address.to_le_bytes(), (place as u64).to_le_bytes()].concat());
            }
        }
        if !users.is_empty() {
            header.add_attribute(
                "REFERENCE_LIST",
                Type::AxisOfDataset,
                &[users.len()],
                &users.concat(),
            );
        }
    }
}
