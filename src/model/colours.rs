//! Colour refinement: tells the vertices of a structure apart by hashes of their surroundings.

use smallvec::SmallVec;

use super::fingerprint::mix;

/// Recolours `vertices` until a round tells no more of them apart, and counts their colours.
///
/// `surround` gets the colours, and adds to each vertex's sum a hash of each thing that it touches.
/// The first round is compared with `known` colours. Stored certificates depend on the hashes.
pub(crate) fn refine<E>(
    colours: &mut [u64],
    vertices: impl Iterator<Item = usize> + Clone,
    mut known: usize,
    sums: &mut [u64],
    mut surround: impl FnMut(&[u64], &mut [u64]) -> Result<(), E>,
) -> Result<usize, E> {
    let all = vertices.clone().count();
    while known < all {
        vertices.clone().for_each(|vertex| sums[vertex] = 0);
        surround(colours, sums)?;
        vertices.clone().for_each(|vertex| colours[vertex] = mix(colours[vertex], sums[vertex]));
        let before = std::mem::replace(&mut known, count(vertices.clone().map(|it| colours[it])));
        if known <= before {
            break;
        }
    }
    Ok(known)
}

/// How many different colours there are.
pub(crate) fn count(colours: impl Iterator<Item = u64>) -> usize {
    let mut colours: SmallVec<[u64; 32]> = colours.collect();
    colours.sort_unstable();
    colours.dedup();
    colours.len()
}
