//! The binary encoding of the structures in an HDF5 file, following version 3.0 of its
//! specification.
//!
//! Every number is little-endian, and addresses and lengths take eight bytes.

/// HDF5's undefined address, which marks a part that does not exist.
const NOWHERE: u64 = u64::MAX;
/// The size in bytes of the record that points to a variable-length value in the HDF5 global heap.
const HEAP_REFERENCE_BYTES: u32 = 16;
/// The minimum size of an HDF5 global heap, in bytes.
const SMALLEST_HEAP: usize = 4096;
/// The size in bytes of the header of the HDF5 global heap, and of the header of each object in it.
const HEAP_HEADER_BYTES: usize = 16;
/// An HDF5 flags byte with no flag set.
const NO_FLAGS: u8 = 0;

/// The HDF5 datatypes that our files use.
#[derive(Clone, Copy)]
pub enum Type {
    Double,
    /// A signed integer, with its size in bytes.
    Integer(u32),
    /// ASCII text, with its size in bytes including the final zero.
    FixedText(u32),
    /// UTF-8 text of variable length.
    Text,
    /// A variable-length list of the file addresses of HDF5 objects.
    Addresses,
    /// The address of a dataset, and the index of one of its axes in eight bytes.
    AxisOfDataset,
}

/// The HDF5 datatype classes. The high four bits of each code are a version, and the low four the
/// class.
enum Class {
    FixedPoint = 0x10,
    FloatingPoint = 0x11,
    String = 0x13,
    Reference = 0x17,
    VariableLength = 0x19,
    Compound = 0x36,
}

/// Returns the first eight bytes of an HDF5 datatype message: its `class`, the `flags` that this
/// class defines, and the `size` in bytes of one value.
fn type_start(class: Class, flags: [u8; 3], size: u32) -> Vec<u8> {
    [&[class as u8][..], &flags, &size.to_le_bytes()].concat()
}

fn integer_type(flags: u8, size: u32) -> Vec<u8> {
    let bits = (8 * size) as u16;
    [
        &type_start(Class::FixedPoint, [flags, 0, 0], size)[..],
        &[0, 0],
        &bits.to_le_bytes(),
    ]
    .concat()
}

impl Type {
    fn bytes(self) -> Vec<u8> {
        const SIGNED: u8 = 0x08;
        const WITH_IMPLIED_LEADING_ONE: u8 = 0x20;
        const OF_UTF_8_TEXT: [u8; 3] = [1, 1, 0];
        const TWO_MEMBERS: [u8; 3] = [2, 0, 0];
        let address = || type_start(Class::Reference, [0; 3], 8);
        match self {
            // In an IEEE double the sign is bit 63. The exponent has 11 bits from bit 52, and a
            // bias of 1023.
            Self::Double => {
                let layout = [0, 0, 64, 0, 52, 11, 0, 52];
                [
                    &type_start(Class::FloatingPoint, [WITH_IMPLIED_LEADING_ONE, 63, 0], 8)[..],
                    &layout,
                    &1023_u32.to_le_bytes(),
                ]
                .concat()
            }
            Self::Integer(size) => integer_type(SIGNED, size),
            Self::FixedText(size) => type_start(Class::String, [0; 3], size),
            Self::Text => [
                type_start(Class::VariableLength, OF_UTF_8_TEXT, HEAP_REFERENCE_BYTES),
                integer_type(0, 1),
            ]
            .concat(),
            Self::Addresses => [
                type_start(Class::VariableLength, [0; 3], HEAP_REFERENCE_BYTES),
                address(),
            ]
            .concat(),
            // Each member of an HDF5 compound type is encoded as its name, its offset and its type.
            Self::AxisOfDataset => [
                &type_start(Class::Compound, TWO_MEMBERS, 16)[..],
                b"dataset\0\x00",
                &address(),
                b"dimension\0\x08",
                &integer_type(SIGNED, 4),
            ]
            .concat(),
        }
    }
}

/// Encodes the HDF5 dataspace (the dimensions) of an array with this `shape`. An empty shape is a
/// scalar.
fn dataspace(shape: &[usize]) -> Vec<u8> {
    const VERSION: u8 = 2;
    let is_array = !shape.is_empty();
    let mut bytes = vec![VERSION, shape.len() as u8, NO_FLAGS, u8::from(is_array)];
    for &length in shape {
        bytes.extend((length as u64).to_le_bytes());
    }
    bytes
}

/// An HDF5 object header: the encoded records, called messages, that describe one group or dataset.
pub struct Header(Vec<u8>);

/// The type codes of the messages (records) in an HDF5 object header.
enum Message {
    Dataspace = 0x01,
    LinkInfo = 0x02,
    Datatype = 0x03,
    FillValue = 0x05,
    Link = 0x06,
    Layout = 0x08,
    GroupInfo = 0x0a,
    Attribute = 0x0c,
    AttributeInfo = 0x15,
}

/// Returns the body of an HDF5 header message which says that all links or attributes are stored in
/// the header itself, with no index.
fn no_index() -> Vec<u8> {
    [&[0, 0][..], &NOWHERE.to_le_bytes(), &NOWHERE.to_le_bytes()].concat()
}

impl Header {
    pub fn of_group() -> Self {
        let mut header = Self(Vec::new());
        header.add(Message::LinkInfo, &no_index());
        header.add(Message::GroupInfo, &[0, 0]);
        header.add(Message::AttributeInfo, &no_index());
        header
    }

    /// Starts the HDF5 header of a dataset of eight-byte numbers. The numbers, if there are any,
    /// are stored contiguously at the file `address`.
    pub fn of_dataset(kind: Type, shape: &[usize], address: Option<u64>) -> Self {
        const CONTIGUOUS: [u8; 2] = [3, 1];
        const NO_FILL_VALUE: [u8; 2] = [3, 0x0a];
        let size = 8 * shape.iter().product::<usize>() as u64;
        let place = [
            &CONTIGUOUS[..],
            &address.unwrap_or(NOWHERE).to_le_bytes(),
            &size.to_le_bytes(),
        ];
        let mut header = Self(Vec::new());
        header.add(Message::Dataspace, &dataspace(shape));
        header.add(Message::Datatype, &kind.bytes());
        header.add(Message::FillValue, &NO_FILL_VALUE);
        header.add(Message::Layout, &place.concat());
        header.add(Message::AttributeInfo, &no_index());
        header
    }

    /// Appends a message (record) to the HDF5 header. Long text goes in the global heap, so no
    /// `body` nears the limit of 64 KiB.
    fn add(&mut self, kind: Message, body: &[u8]) {
        self.0.push(kind as u8);
        self.0.extend((body.len() as u16).to_le_bytes());
        self.0.push(NO_FLAGS);
        self.0.extend(body);
    }

    /// Adds to an HDF5 group a link to the member `name`, whose header is at the file `address`.
    pub fn add_link(&mut self, name: &str, address: u64) {
        const UTF_8_WITH_LONG_NAME: [u8; 3] = [1, 0x11, 1];
        let length = (name.len() as u16).to_le_bytes();
        let body = [
            &UTF_8_WITH_LONG_NAME[..],
            &length,
            name.as_bytes(),
            &address.to_le_bytes(),
        ];
        self.add(Message::Link, &body.concat());
    }

    pub fn add_attribute(&mut self, name: &str, kind: Type, shape: &[usize], value: &[u8]) {
        const VERSION: u8 = 3;
        const NAME_IN_ASCII: u8 = 0;
        let parts = [
            [name.as_bytes(), &[0]].concat(),
            kind.bytes(),
            dataspace(shape),
        ];
        let mut body = vec![VERSION, NO_FLAGS];
        for part in &parts {
            body.extend((part.len() as u16).to_le_bytes());
        }
        body.push(NAME_IN_ASCII);
        body.extend(parts.concat());
        body.extend(value);
        self.add(Message::Attribute, &body);
    }

    /// Adds an attribute of short ASCII `text`, in the form that HDF5 requires for dimension scales
    /// (axis coordinates).
    pub fn add_fixed_text(&mut self, name: &str, text: &str) {
        let bytes = [text.as_bytes(), &[0]].concat();
        self.add_attribute(name, Type::FixedText(bytes.len() as u32), &[], &bytes);
    }

    pub fn finish(self) -> Vec<u8> {
        const VERSION_2_WITH_LONG_SIZE: &[u8] = b"OHDR\x02\x02";
        with_checksum(
            [
                VERSION_2_WITH_LONG_SIZE,
                &(self.0.len() as u32).to_le_bytes(),
                &self.0,
            ]
            .concat(),
        )
    }
}

/// The single global heap of an HDF5 file, which holds every value of variable length.
pub struct Heap {
    address: u64,
    objects: Vec<u8>,
    count: u16,
}

impl Heap {
    pub fn at(address: u64) -> Self {
        Self {
            address,
            objects: Vec::new(),
            count: 0,
        }
    }

    /// Stores `bytes`, which encode `items` elements, in the HDF5 heap. Returns the reference to
    /// them that an attribute holds.
    pub fn store(&mut self, bytes: &[u8], items: usize) -> Vec<u8> {
        self.count += 1;
        self.start_object(self.count, bytes.len());
        self.objects.extend(bytes);
        self.objects
            .resize(self.objects.len().next_multiple_of(8), 0);
        let index = u32::from(self.count).to_le_bytes();
        [
            &(items as u32).to_le_bytes()[..],
            &self.address.to_le_bytes(),
            &index,
        ]
        .concat()
    }

    pub fn store_text(&mut self, text: &str) -> Vec<u8> {
        self.store(text.as_bytes(), text.len())
    }

    fn start_object(&mut self, index: u16, size: usize) {
        self.objects.extend(u64::from(index).to_le_bytes());
        self.objects.extend((size as u64).to_le_bytes());
    }

    pub fn finish(mut self) -> Vec<u8> {
        // HDF5 marks the heap's free space by a last object of index 0, which fills the remaining
        // bytes.
        let size = SMALLEST_HEAP.max(self.objects.len() + 2 * HEAP_HEADER_BYTES);
        self.start_object(0, size - HEAP_HEADER_BYTES - self.objects.len());
        let mut bytes = [
            &b"GCOL\x01\0\0\0"[..],
            &(size as u64).to_le_bytes(),
            &self.objects,
        ]
        .concat();
        bytes.resize(size, 0);
        bytes
    }
}

/// Returns the superblock, which opens an HDF5 file of `length` bytes. The header of the root group
/// follows it.
pub fn superblock(length: u64) -> Vec<u8> {
    const ROOT: u64 = 48;
    // HDF5's file signature is followed by the superblock's version, the sizes of an address and of
    // a length, and an empty flags byte.
    let mut bytes = b"\x89HDF\r\n\x1a\n\x02\x08\x08\x00".to_vec();
    for address in [0, NOWHERE, length, ROOT] {
        bytes.extend(address.to_le_bytes());
    }
    with_checksum(bytes)
}

/// Appends HDF5's checksum to the `bytes` of a header.
fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    bytes.extend(hdf5_core::jenkins_lookup3(&bytes).to_le_bytes());
    bytes
}
