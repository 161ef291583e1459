//! Lays a graph out in layers, after Sugiyama, Tagawa and Toda.
//!
//! Boxes stand in the even layers. An edge has a slot of its own in each layer that it crosses, and
//! the first one holds its label. It runs straight through its slots and bends only between layers,
//! so it meets no box and no label.

use itertools::Itertools;

/// While it is laid out: across the layers, and along the flow. Afterwards: x and y.
pub(super) type Point = [f64; 2];
/// A cubic Bézier curve.
pub(super) type Curve = [Point; 4];

/// What a page can show without shrinking it.
const GOOD_WIDTH: f64 = 1000.0;
const MARGIN: f64 = 8.0;
const GAP: f64 = 16.0;
const LABEL_GAP: f64 = 4.0;
const LOOP: f64 = 22.0;
/// An edge runs straight for this long at a box, to carry its arrowhead.
const STUB: f64 = 8.0;
/// How much wider than its widest row a small picture may get, so that its edges run straight.
const MIN_SLACK: f64 = 70.0;
const SWEEPS: usize = 12;

pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: Point,
}

pub(super) struct Route {
    pub curves: Vec<Curve>,
    /// The top left corner of its label.
    pub label: Point,
}

pub(super) struct Drawing {
    pub size: Point,
    /// The top left corner of each box.
    pub boxes: Vec<Point>,
    pub routes: Vec<Route>,
}

/// The room of a box, or of an edge, in one layer.
#[derive(Default)]
struct Slot {
    layer: usize,
    /// How far it reaches on each side of `at`.
    before: f64,
    after: f64,
    depth: f64,
    at: f64,
    /// Its neighbours in the layer above, and in the one below.
    neighbours: [Vec<usize>; 2],
}

struct Layers<'a> {
    sizes: &'a [Point],
    links: &'a [Link],
    /// The boxes come first.
    slots: Vec<Slot>,
    /// For each link, the slots from its source to its target.
    paths: Vec<Vec<usize>>,
    rows: Vec<Vec<usize>>,
}

/// Downwards if that fits a page; otherwise sideways or in shorter rows, whichever is narrowest.
pub(super) fn draw(sizes: &[Point], links: &[Link]) -> Drawing {
    let mut tried = Vec::new();
    for (is_sideways, row) in [(false, usize::MAX), (true, usize::MAX), (false, 4), (false, 3)] {
        let turn = |[one, other]: Point| if is_sideways { [other, one] } else { [one, other] };
        let sizes = sizes.iter().copied().map(turn).collect_vec();
        let links = links.iter().map(|it| Link { label: turn(it.label), ..*it }).collect_vec();
        let mut layers = Layers::new(&sizes, &links, row);
        layers.order();
        layers.place();
        let drawing = layers.drawing().turned(turn);
        if drawing.size[0] <= GOOD_WIDTH {
            return drawing;
        }
        tried.push(drawing);
    }
    tried.into_iter().min_by(|one, other| one.size[0].total_cmp(&other.size[0])).expect("four")
}

impl Drawing {
    fn turned(self, turn: impl Fn(Point) -> Point + Copy) -> Self {
        let route = |Route { curves, label }| Route {
            curves: curves.into_iter().map(|curve: Curve| curve.map(turn)).collect(),
            label: turn(label),
        };
        Self {
            size: turn(self.size),
            boxes: self.boxes.into_iter().map(turn).collect(),
            routes: self.routes.into_iter().map(route).collect(),
        }
    }
}

/// A box stands below its neighbours with lower numbers, in a row of at most `row` boxes.
fn ranks(count: usize, links: &[Link], row: usize) -> Vec<usize> {
    let ends = links.iter().filter(|it| it.from != it.to);
    let earlier = ends.map(|it| (it.from.max(it.to), it.from.min(it.to))).into_group_map();
    let (mut ranks, mut filled) = (Vec::new(), vec![0; count]);
    for node in 0..count {
        let least = earlier.get(&node).into_iter().flatten().map(|&it| ranks[it] + 1).max();
        let rank = (least.unwrap_or(0)..count).find(|&rank| filled[rank] < row).unwrap_or(node);
        filled[rank] += 1;
        ranks.push(rank);
    }
    ranks
}

impl<'a> Layers<'a> {
    fn new(sizes: &'a [Point], links: &'a [Link], row: usize) -> Self {
        let slot = |(&[breadth, depth], rank): (&Point, usize)| {
            let half = breadth / 2.0;
            Slot { layer: 2 * rank, before: half, after: half, depth, ..Slot::default() }
        };
        let slots = sizes.iter().zip(ranks(sizes.len(), links, row)).map(slot).collect();
        let mut layers = Self { sizes, links, slots, paths: Vec::new(), rows: Vec::new() };
        layers.paths = links.iter().map(|link| layers.add(link)).collect();
        for (number, slot) in layers.slots.iter().enumerate() {
            layers.rows.resize(layers.rows.len().max(slot.layer + 1), Vec::new());
            layers.rows[slot.layer].push(number);
        }
        layers
    }

    fn add(&mut self, &Link { from, to, label }: &Link) -> Vec<usize> {
        if from == to {
            let slot = &mut self.slots[from];
            (slot.after, slot.depth) = (slot.after + LOOP + label[0], slot.depth.max(label[1]));
            return vec![from];
        }
        let (start, end) = (self.slots[from].layer, self.slots[to].layer);
        let mut path = vec![from];
        for step in 1..start.abs_diff(end) {
            let layer = if start < end { start + step } else { start - step };
            let [after, depth] =
                if step == 1 { [LABEL_GAP + label[0], label[1]] } else { [0.0; 2] };
            path.push(self.slots.len());
            self.slots.push(Slot { layer, after, depth, ..Slot::default() });
        }
        path.push(to);
        for (&one, &next) in path.iter().tuple_windows() {
            self.slots[one].neighbours[usize::from(start < end)].push(next);
            self.slots[next].neighbours[usize::from(start > end)].push(one);
        }
        path
    }

    /// The mean place of a slot's neighbours on the given sides; its own if it has none.
    fn pull(&self, slot: usize, sides: &[usize]) -> f64 {
        let slot = &self.slots[slot];
        let neighbours = sides.iter().flat_map(|&side| &slot.neighbours[side]);
        let (sum, count) =
            neighbours.fold((0.0, 0.0), |it, &at| (it.0 + self.slots[at].at, it.1 + 1.0));
        if count > 0.0 { sum / count } else { slot.at }
    }

    /// Sorts each row by where its neighbours are, sweeping down and up, so that few edges cross.
    fn order(&mut self) {
        for sweep in 0..=SWEEPS {
            for step in 0..self.rows.len() {
                let layer = if sweep % 2 == 0 { step } else { self.rows.len() - 1 - step };
                let pulled =
                    self.rows[layer].iter().map(|&slot| (self.pull(slot, &[sweep % 2]), slot));
                let sorted = pulled.sorted_by(|one, other| one.0.total_cmp(&other.0));
                self.rows[layer] = sorted.map(|(_, slot)| slot).collect();
                for (place, &slot) in self.rows[layer].iter().enumerate() {
                    self.slots[slot].at = (place as f64 + 0.5) / self.rows[layer].len() as f64;
                }
            }
        }
    }

    /// Moves each row towards its neighbours, within a little more than the widest row needs.
    fn place(&mut self) {
        let offsets = self.rows.iter().map(|row| self.packed(row)).collect_vec();
        let extent = |(row, offsets): (&Vec<usize>, &Vec<f64>)| {
            row.last().map_or(0.0, |&last| offsets[row.len() - 1] + self.slots[last].after)
        };
        let extents = self.rows.iter().zip(&offsets).map(extent).collect_vec();
        let widest = extents.iter().copied().fold(0.0, f64::max);
        let room = widest + (0.1 * widest).max(MIN_SLACK);
        self.slots.iter_mut().for_each(|slot| slot.at *= room);
        for layer in (0..self.rows.len()).cycle().take(3 * SWEEPS * self.rows.len()) {
            let (row, offsets) = (&self.rows[layer], &offsets[layer]);
            let wanted =
                row.iter().zip(offsets).map(|(&slot, offset)| self.pull(slot, &[0, 1]) - offset);
            for ((&slot, offset), shift) in row.iter().zip(offsets).zip(nondecreasing(wanted)) {
                self.slots[slot].at = offset + shift.clamp(0.0, room - extents[layer]);
            }
        }
        let least = self.slots.iter().map(|slot| slot.at - slot.before).fold(f64::MAX, f64::min);
        self.slots.iter_mut().for_each(|slot| slot.at = (slot.at + MARGIN - least).round());
    }

    /// Where the slots of a row stand when they are as close as they may be.
    fn packed(&self, row: &[usize]) -> Vec<f64> {
        let place = |end: &mut f64, &slot: &usize| {
            let at = *end + self.slots[slot].before;
            *end = at
                + self.slots[slot].after
                + if slot < self.sizes.len() { GAP } else { 0.75 * GAP };
            Some(at)
        };
        row.iter().scan(0.0, place).collect()
    }

    /// Where each layer starts and ends. Edges that go far sideways get more room to bend in.
    fn bands(&self) -> Vec<[f64; 2]> {
        let band = |start: &mut f64, row: &Vec<usize>| {
            let slots = || row.iter().map(|&slot| &self.slots[slot]);
            let stubs =
                if row.iter().any(|&slot| slot < self.sizes.len()) { 2.0 * STUB } else { 0.0 };
            let band =
                [*start, *start + stubs + slots().map(|slot| slot.depth).fold(0.0, f64::max)];
            let reach = |slot: &Slot| {
                let below =
                    slot.neighbours[1].iter().map(|&it| (self.slots[it].at - slot.at).abs());
                below.fold(0.0, f64::max)
            };
            *start = band[1] + (slots().map(reach).fold(0.0, f64::max) / 3.0).clamp(14.0, 70.0);
            Some(band)
        };
        self.rows.iter().scan(0.0, band).collect()
    }

    fn drawing(&self) -> Drawing {
        let bands = self.bands();
        let middle = |slot: &Slot| (bands[slot.layer][0] + bands[slot.layer][1]) / 2.0;
        let corner =
            |(slot, size): (&Slot, &Point)| [slot.at - slot.before, middle(slot) - size[1] / 2.0];
        let route = |(link, path): (&Link, &Vec<usize>)| {
            let Some(holder) = path.get(1).map(|&slot| &self.slots[slot]) else {
                let slot = &self.slots[link.from];
                let (edge, mid) = (slot.at + slot.before, middle(slot));
                let far = edge + LOOP;
                let curves = vec![[
                    [edge, mid - 6.0],
                    [far, mid - 12.0],
                    [far, mid + 12.0],
                    [edge, mid + 6.0],
                ]];
                return Route { curves, label: [far, mid - link.label[1] / 2.0] };
            };
            let label = [holder.at + LABEL_GAP, middle(holder) - link.label[1] / 2.0];
            Route { curves: self.curves(path, &bands), label }
        };
        let breadth = self.slots.iter().map(|slot| slot.at + slot.after).fold(0.0, f64::max);
        Drawing {
            size: [breadth + MARGIN, bands.last().map_or(0.0, |band| band[1])],
            boxes: self.slots.iter().zip(self.sizes).map(corner).collect(),
            routes: self.links.iter().zip(&self.paths).map(route).collect(),
        }
    }

    fn curves(&self, path: &[usize], bands: &[[f64; 2]]) -> Vec<Curve> {
        let [source, second, .., target] = *path else { return Vec::new() };
        let down = usize::from(self.slots[source].layer < self.slots[target].layer);
        let through = path[1..path.len() - 1].iter().flat_map(|&slot| {
            let Slot { at, layer, .. } = self.slots[slot];
            [[at, bands[layer][1 - down]], [at, bands[layer][down]]]
        });
        let arrival = self.port(target, path[path.len() - 2], 1 - down, bands);
        let points = self.port(source, second, down, bands).into_iter().chain(through);
        let bend = |(from, to): (Point, Point)| {
            let halfway = (from[1] + to[1]) / 2.0;
            [from, [from[0], halfway], [to[0], halfway], to]
        };
        points.chain(arrival.into_iter().rev()).tuple_windows().map(bend).collect()
    }

    /// Where the edge to `neighbour` leaves a box on one side, and where it leaves the box's layer.
    fn port(&self, node: usize, neighbour: usize, side: usize, bands: &[[f64; 2]]) -> [Point; 2] {
        let (slot, [breadth, depth]) = (&self.slots[node], self.sizes[node]);
        let (all, own) = (&slot.neighbours[side], self.slots[neighbour].at);
        let place = all.iter().filter(|&&other| self.slots[other].at < own).count();
        let at = slot.at + breadth * ((place + 1) as f64 / (all.len() + 1) as f64 - 0.5);
        let band = bands[slot.layer];
        [[at, (band[0] + band[1]) / 2.0 + depth * (side as f64 - 0.5)], [at, band[side]]]
    }
}

/// The nearest sequence that never falls, by pooling adjacent values that do.
fn nondecreasing(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut pools: Vec<(f64, usize)> = Vec::new();
    for value in values {
        let (mut sum, mut count) = (value, 1);
        while let Some(last) = pools.pop_if(|last| last.0 / last.1 as f64 > sum / count as f64) {
            (sum, count) = (sum + last.0, count + last.1);
        }
        pools.push((sum, count));
    }
    pools.into_iter().flat_map(|(sum, count)| vec![sum / count as f64; count]).collect()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    fn along([a, b, c, d]: Curve, t: f64) -> Point {
        let s = 1.0 - t;
        [0, 1].map(|i| s * s * s * a[i] + 3.0 * s * t * (s * b[i] + t * c[i]) + t * t * t * d[i])
    }

    #[test]
    fn no_edge_meets_a_box_or_a_label_and_none_of_those_overlap() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for count in 1..=16 {
            let mut size = || [random.random_range(20.0..300.0), random.random_range(15.0..70.0)];
            let (sizes, labels) = (
                (0..count).map(|_| size()).collect_vec(),
                (0..2 * count).map(|_| size()).collect_vec(),
            );
            let link = |label| Link {
                from: random.random_range(0..count),
                to: random.random_range(0..count),
                label,
            };
            let links = labels.into_iter().map(link).unique_by(|it| (it.from, it.to)).collect_vec();
            let drawing = draw(&sizes, &links);
            let labels =
                drawing.routes.iter().zip(&links).map(|(route, link)| (route.label, link.label));
            let rooms = drawing
                .boxes
                .iter()
                .copied()
                .zip(sizes.iter().copied())
                .chain(labels)
                .collect_vec();
            let meet = |(one, size): (Point, Point), (other, extent): (Point, Point)| {
                (0..2).all(|i| {
                    one[i] + 0.6 < other[i] + extent[i] && other[i] + 0.6 < one[i] + size[i]
                })
            };
            assert!(rooms.iter().array_combinations().all(|[one, other]| !meet(*one, *other)));
            assert!(rooms.iter().all(|(at, size)| {
                (0..2).all(|i| at[i] >= 0.0 && at[i] + size[i] <= drawing.size[i])
            }));
            for &curve in drawing.routes.iter().flat_map(|route| &route.curves) {
                for point in (0..=10).map(|step| along(curve, f64::from(step) / 10.0)) {
                    assert!(rooms.iter().all(|&room| !meet(room, (point, [0.0; 2]))), "{count}");
                }
            }
        }
    }
}
