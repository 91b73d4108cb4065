//! The bytes of the parts of an HDF5 file, by version 3.0 of its specification.
//!
//! Every number is little-endian, and addresses and lengths take eight bytes.

/// The address of what is not there.
const NOWHERE: u64 = u64::MAX;
/// A value of variable length is stored in the heap, and stands in its place as so many bytes.
const HEAP_REFERENCE_BYTES: u32 = 16;
/// No heap is smaller than this.
const SMALLEST_HEAP: usize = 4096;
/// The heap, and each object in it, start with so many bytes.
const HEAP_HEADER_BYTES: usize = 16;

/// The types that are used.
#[derive(Clone, Copy)]
pub enum Type {
    Double,
    /// A signed one, of so many bytes.
    Integer(u32),
    /// ASCII in so many bytes, of which the last is zero.
    FixedText(u32),
    /// UTF-8 of any length.
    Text,
    /// Any number of addresses of objects.
    Addresses,
    /// The address of a dataset, and the index of one of its axes in eight bytes.
    AxisOfDataset,
}

/// The start of a type: its version and class in one byte, its flags, and its size.
fn type_start(version_and_class: u8, flags: [u8; 3], size: u32) -> Vec<u8> {
    [&[version_and_class][..], &flags, &size.to_le_bytes()].concat()
}

fn integer_type(flags: u8, size: u32) -> Vec<u8> {
    let bits = (8 * size) as u16;
    [
        &type_start(0x10, [flags, 0, 0], size)[..],
        &[0, 0],
        &bits.to_le_bytes(),
    ]
    .concat()
}

impl Type {
    fn bytes(self) -> Vec<u8> {
        const SIGNED: u8 = 0x08;
        let address = || type_start(0x17, [0; 3], 8);
        match self {
            // The sign is bit 63. The exponent has 11 bits from bit 52, and a bias of 1023.
            Self::Double => {
                let layout = [0, 0, 64, 0, 52, 11, 0, 52];
                [
                    &type_start(0x11, [0x20, 63, 0], 8)[..],
                    &layout,
                    &1023_u32.to_le_bytes(),
                ]
                .concat()
            }
            Self::Integer(size) => integer_type(SIGNED, size),
            Self::FixedText(size) => type_start(0x13, [0; 3], size),
            Self::Text => [
                type_start(0x19, [1, 1, 0], HEAP_REFERENCE_BYTES),
                integer_type(0, 1),
            ]
            .concat(),
            Self::Addresses => [type_start(0x19, [0; 3], HEAP_REFERENCE_BYTES), address()].concat(),
            // Each member has its name, its offset and its type.
            Self::AxisOfDataset => [
                &type_start(0x36, [2, 0, 0], 16)[..],
                b"dataset\0\x00",
                &address(),
                b"dimension\0\x08",
                &integer_type(SIGNED, 4),
            ]
            .concat(),
        }
    }
}

/// The extent of an array with this `shape`. With no lengths it is one number.
fn dataspace(shape: &[usize]) -> Vec<u8> {
    let mut bytes = vec![2, shape.len() as u8, 0, u8::from(!shape.is_empty())];
    for &length in shape {
        bytes.extend((length as u64).to_le_bytes());
    }
    bytes
}

/// The messages that describe one group or dataset.
pub struct Header(Vec<u8>);

/// The kinds of message.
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

/// This says that links or attributes are all in the header itself, with no index.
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

    /// That of numbers of eight bytes each, which lie together at an `address` if they have one.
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

    /// Adds a message. Long text goes in the heap, so no `body` nears the limit of 64 KiB.
    fn add(&mut self, kind: Message, body: &[u8]) {
        self.0.push(kind as u8);
        self.0.extend((body.len() as u16).to_le_bytes());
        self.0.push(0);
        self.0.extend(body);
    }

    /// Gives a group the member with this `name`, whose header is at an `address`.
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
        let parts = [
            [name.as_bytes(), &[0]].concat(),
            kind.bytes(),
            dataspace(shape),
        ];
        let mut body = vec![3, 0];
        for part in &parts {
            body.extend((part.len() as u16).to_le_bytes());
        }
        body.push(0);
        body.extend(parts.concat());
        body.extend(value);
        self.add(Message::Attribute, &body);
    }

    /// Adds an attribute of short ASCII `text`, in the form that dimension scales must have.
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

/// The one heap of a file, which holds every value of variable length.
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

    /// Stores the `bytes` of so many `items`, and returns what stands in their place.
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
        // The last object has the index 0, and takes up whatever room is left.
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

/// The first bytes of a file of this `length`. The header of its root group comes right after them.
pub fn superblock(length: u64) -> Vec<u8> {
    const ROOT: u64 = 48;
    let mut bytes = b"\x89HDF\r\n\x1a\n\x02\x08\x08\x00".to_vec();
    for address in [0, NOWHERE, length, ROOT] {
        bytes.extend(address.to_le_bytes());
    }
    with_checksum(bytes)
}

/// Appends the hash "lookup3" of R. Jenkins to some `bytes`, of which there is at least one.
fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
    const BLOCK: usize = 12;
    let mut state = [0xdead_beef_u32.wrapping_add(bytes.len() as u32); 3];
    let blocks = bytes.len().div_ceil(BLOCK);
    for (number, block) in bytes.chunks(BLOCK).enumerate() {
        for (place, &byte) in block.iter().enumerate() {
            state[place / 4] = state[place / 4].wrapping_add(u32::from(byte) << (8 * (place % 4)));
        }
        if number + 1 < blocks {
            mix(&mut state);
        }
    }
    for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (own, before) = ((round + 2) % 3, state[(round + 1) % 3]);
        state[own] = (state[own] ^ before).wrapping_sub(before.rotate_left(turn));
    }
    bytes.extend(state[2].to_le_bytes());
    bytes
}

/// The step of that hash between two blocks.
fn mix(state: &mut [u32; 3]) {
    for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
        let [own, next, before] = [0, 1, 2].map(|offset| (round + offset) % 3);
        state[own] = state[own].wrapping_sub(state[before]) ^ state[before].rotate_left(turn);
        state[before] = state[before].wrapping_add(state[next]);
    }
}
