//! The checksum of HDF5, which is the hash "lookup3" of R. Jenkins.

/// Appends the hash to some `bytes`, of which there is at least one.
pub fn with_checksum(mut bytes: Vec<u8>) -> Vec<u8> {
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
    mix_finally(&mut state);
    bytes.extend(state[2].to_le_bytes());
    bytes
}

/// Mixes the `state` between two blocks.
fn mix(state: &mut [u32; 3]) {
    for (round, turn) in [4, 6, 8, 16, 19, 4].into_iter().enumerate() {
        let [own, next, before] = [0, 1, 2].map(|offset| (round + offset) % 3);
        state[own] = state[own].wrapping_sub(state[before]) ^ state[before].rotate_left(turn);
        state[before] = state[before].wrapping_add(state[next]);
    }
}

/// Mixes the `state` after the last block.
fn mix_finally(state: &mut [u32; 3]) {
    for (round, turn) in [14, 11, 25, 16, 4, 14, 24].into_iter().enumerate() {
        let (own, before) = ((round + 2) % 3, state[(round + 1) % 3]);
        state[own] = (state[own] ^ before).wrapping_sub(before.rotate_left(turn));
    }
}
