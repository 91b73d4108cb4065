//! Writes a table as an HDF5 file.
//!
//! The file holds the root group, the header of each dataset, the heap, and then the numbers. The
//! parts contain each other's addresses, but their sizes do not depend on the addresses. They are
//! therefore encoded twice: once to find the addresses, and again with the addresses filled in.

use std::io::{self, Write};

use serde_json::Value;

use super::encoding::{Header, Heap, Type, superblock};
use super::{AXIS_LABELS, CRC32, SHORTFALL};
use crate::output::numbers::{crc32, write_numbers};
use crate::table::{Column, FORMAT_VERSION, Kind, PROGRAM_VERSION, Table};

/// The name that makes netCDF and xarray read an HDF5 dimension scale as an axis without
/// coordinates. The axis length is appended to it.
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

/// The metadata that comes before the numbers in an HDF5 file.
struct Preamble {
    bytes: Vec<u8>,
    /// The address at which each part of the file was found to start during encoding.
    found: Addresses,
}

/// The byte offset at which each part of an HDF5 file starts.
#[derive(Default)]
struct Addresses {
    /// The file address of each dataset's header.
    headers: Vec<u64>,
    heap: u64,
    numbers: u64,
}

/// One array of an HDF5 file: a column of the table, the dimension scale (coordinates) of an axis,
/// or both.
struct Dataset<'a> {
    name: String,
    /// The table column that the dataset stores, or `None` if the dataset only gives an axis its
    /// length.
    column: Option<&'a Column>,
    /// The checksum of the dataset's numbers, if it has any.
    crc32: Option<u32>,
    /// The index of the table axis for which this dataset is the dimension scale (coordinates), if
    /// any.
    scale_of: Option<usize>,
}

/// The HDF5 datasets that represent a table.
struct Objects<'a> {
    table: &'a Table,
    /// The HDF5 datasets: first the table's columns, then those that only give an axis its length.
    datasets: Vec<Dataset<'a>>,
    /// For each axis, the index in `datasets` of its dimension scale (the dataset of its
    /// coordinates).
    scales: Vec<usize>,
}

impl<'a> Objects<'a> {
    /// Lists the HDF5 datasets of a `table`. An axis takes the column of the same name as its
    /// dimension scale (coordinates), if that column spans only this axis. Any other axis gets a
    /// scale with no numbers.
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

    /// Encodes the metadata that opens an HDF5 file, using these `addresses` for the references
    /// between its parts.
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

    /// Returns the header of the HDF5 root group, which lists the datasets and holds the table's
    /// metadata.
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

    /// Returns the HDF5 header of a `dataset`, whose numbers are at this `address` if it has any.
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
        // HDF5 treats a dataset as corrupt if it has an address but no numbers.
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

    /// Marks a `dataset`, in its HDF5 `header`, as the dimension scale (coordinates) of an `axis`,
    /// and lists the datasets that use that axis.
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
