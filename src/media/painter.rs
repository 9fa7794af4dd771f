//! Finds the nearest shape of a rune at each sample of a canvas.
//!
//! Parts whose box holds no sample are skipped. In a rune of very many shapes, a part that recurs
//! at a tiny size is painted once, on a small canvas of its own, and then stamped from there.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::canvas::{Canvas, Sample, WorkMeter, between, to_rgb};
use super::placed::Placed;
use super::{Failure, Poll, bitmap, outline};
use crate::runtime::scene::{Affine, Bounds, Form, Rune, Shape};

/// Up to this many shapes, each is painted by itself, and a rune is given more time.
const FEW_SHAPES: u64 = 1 << 16;
/// In units of [`WorkMeter`]: a second or two.
const MOST_WORK: u64 = 1_000_000_000;
const MOST_WORK_FOR_FEW_SHAPES: u64 = 20 * MOST_WORK;
const WORK_OF_A_NODE: usize = 40;
const WORK_OF_A_CORNER: usize = 8;
const WORK_OF_A_RUN: usize = 30;
const WORK_OF_A_STAMPED_SAMPLE: usize = 6;
/// A part is tiny if it spans no more samples than this, in one of its two directions.
const TINY: f64 = 8.0;
const LONGEST_STAMP: f64 = 4096.0;
/// Bounds on memory. Past them, parts are painted shape by shape.
const MOST_STAMPED_SAMPLES: usize = 1 << 20;
const MOST_PARTS_REMEMBERED: usize = 1 << 18;

/// A rune's identity, with the columns and rows of its stamp.
type StampKey = (usize, [usize; 2]);

/// How a rune's square lies on the canvas.
#[derive(Clone, Copy)]
pub struct View {
    pub map: Affine,
    /// How many columns to the right a shape moves, from depth 0 to depth 1.
    pub parallax: f64,
}

pub struct Painter<'a> {
    pub meter: WorkMeter<'a>,
    images: FxHashMap<*const u8, Rc<Canvas>>,
    seen: FxHashSet<StampKey>,
    stamps: FxHashMap<StampKey, Rc<Canvas>>,
    stamped_samples: usize,
    may_stamp: bool,
    run_ends: Vec<(usize, usize)>,
}

impl<'a> Painter<'a> {
    /// A painter for one or more views of `rune`.
    pub fn new(rune: &Rune, poll: Poll<'a>) -> Painter<'a> {
        let has_many = rune.shapes() > FEW_SHAPES;
        Painter {
            meter: WorkMeter::new(
                if has_many { MOST_WORK } else { MOST_WORK_FOR_FEW_SHAPES },
                poll,
            ),
            images: FxHashMap::default(),
            seen: FxHashSet::default(),
            stamps: FxHashMap::default(),
            stamped_samples: 0,
            may_stamp: has_many,
            run_ends: Vec::new(),
        }
    }

    pub fn paint(&mut self, canvas: &mut Canvas, rune: &Rune, view: View) -> Result<(), Failure> {
        let mut pending = vec![Placed::new(rune, view.map)];
        while let Some(part) = pending.pop() {
            self.meter.spend(WORK_OF_A_NODE)?;
            let Some(bounds) = part.rune.bounds() else { continue };
            let mut map = part.map;
            map.origin[0] += view.parallax * part.depth;
            let spread = if part.rune.is_flat() { 0.0 } else { view.parallax * part.depth_share };
            if !map.is_finite() || misses(canvas, bounds.mapped(&map), spread) {
                continue;
            }
            match part.rune.form() {
                Form::Shape(shape) => self.fill(canvas, *shape, &map, &part)?,
                Form::Image(bytes) => {
                    let image = self.image(bytes)?;
                    self.stamp(canvas, &image, &map, &part)?;
                }
                Form::Both(..) if self.may_stamp && spread.abs() < TINY / 2.0 => {
                    let box_map = map.after(&onto(bounds));
                    match self.stamp_of(part.rune, bounds, &box_map)? {
                        Some(stamp) => self.stamp(canvas, &stamp, &box_map, &part)?,
                        None => part.push_parts(&mut pending),
                    }
                }
                _ => part.push_parts(&mut pending),
            }
        }
        Ok(())
    }

    fn fill(
        &mut self,
        canvas: &mut Canvas,
        shape: Shape,
        map: &Affine,
        part: &Placed,
    ) -> Result<(), Failure> {
        let colour = part.colour.map_or([0; 3], |colour| to_rgb(*colour));
        let ink = Sample { depth: part.depth, colour, is_image: false };
        for polygon in outline::polygons(shape) {
            canvas.runs(polygon, map, &mut self.run_ends);
            let mut work = polygon.len() * WORK_OF_A_CORNER;
            for &[(row, first), (_, end)] in self.run_ends.as_chunks().0 {
                work += WORK_OF_A_RUN + end - first;
                for sample in &mut canvas.row(row)[first..end] {
                    if ink.depth < sample.depth {
                        *sample = ink;
                    }
                }
            }
            self.meter.spend(work)?;
        }
        Ok(())
    }

    /// Stretches `stamp` over the square that `map` places.
    fn stamp(
        &mut self,
        canvas: &mut Canvas,
        stamp: &Canvas,
        map: &Affine,
        part: &Placed,
    ) -> Result<(), Failure> {
        let to_stamp = stamp.frame().after(&map.inverse());
        let colouring = part.colour.map(|colour| to_rgb(*colour));
        canvas.runs(&outline::polygons(Shape::Square)[0], map, &mut self.run_ends);
        for &[(row, first), (_, end)] in self.run_ends.as_chunks().0 {
            self.meter.spend(WORK_OF_A_RUN + (end - first) * WORK_OF_A_STAMPED_SAMPLE)?;
            for (column, sample) in (first..end).zip(&mut canvas.row(row)[first..end]) {
                let [x, y] = to_stamp.apply([column as f64, row as f64]);
                let x = ((x + 0.5) as usize).min(stamp.columns - 1);
                let y = ((y + 0.5) as usize).min(stamp.rows - 1);
                let found = stamp.samples[y * stamp.columns + x];
                let depth = part.depth + part.depth_share * found.depth;
                if depth < sample.depth {
                    let colour = colouring.filter(|_| !found.is_image).unwrap_or(found.colour);
                    *sample = Sample { depth, colour, ..found };
                }
            }
        }
        Ok(())
    }

    fn image(&mut self, bytes: &Rc<[u8]>) -> Result<Rc<Canvas>, Failure> {
        if let Some(image) = self.images.get(&bytes.as_ptr()) {
            return Ok(image.clone());
        }
        let image = Rc::new(bitmap::read_image(bytes, &mut self.meter)?);
        self.images.insert(bytes.as_ptr(), image.clone());
        Ok(image)
    }

    /// The rune's stamp, if it is tiny under `box_map` and is huge or was met at this size before.
    fn stamp_of(
        &mut self,
        rune: &Rune,
        bounds: Bounds,
        box_map: &Affine,
    ) -> Result<Option<Rc<Canvas>>, Failure> {
        let [width, height] = [box_map.x, box_map.y].map(|[x, y]| 2.0 * (x * x + y * y).sqrt());
        if !box_map.is_finite() || width.min(height) > TINY || width.max(height) > LONGEST_STAMP {
            return Ok(None);
        }
        // Not a power of two, or every sample would meet the same spot of a repeated tile.
        let size = [width, height].map(|span| (span as usize).next_power_of_two().max(32) + 5);
        let key = (rune.identity(), size);
        if let Some(stamp) = self.stamps.get(&key) {
            return Ok(Some(stamp.clone()));
        }
        if self.seen.len() == MOST_PARTS_REMEMBERED {
            self.seen.clear();
        }
        let pays = rune.shapes() > FEW_SHAPES || !self.seen.insert(key);
        if !pays || self.stamped_samples > MOST_STAMPED_SAMPLES {
            return Ok(None);
        }
        let mut stamp = Canvas::new(size[0], size[1], &mut self.meter)?;
        self.stamped_samples += stamp.samples.len();
        let view = View { map: stamp.frame().after(&onto(bounds).inverse()), parallax: 0.0 };
        // A stamp holds no stamps, which keeps this recursion to one level.
        self.may_stamp = false;
        self.paint(&mut stamp, rune, view)?;
        self.may_stamp = true;
        Ok(Some(self.stamps.entry(key).or_insert(Rc::new(stamp)).clone()))
    }
}

/// Takes the square from -1 to 1 onto the box.
fn onto(Bounds { least, most }: Bounds) -> Affine {
    let origin = [0, 1].map(|axis| (least[axis] + most[axis]) / 2.0);
    Affine { origin, ..Affine::scaling(most[0] - origin[0], most[1] - origin[1]) }
}

/// Whether the box holds no sample, even when moved sideways by up to `spread`.
fn misses(canvas: &Canvas, Bounds { least, most }: Bounds, spread: f64) -> bool {
    let is_known = least[0] <= most[0] && least[1] <= most[1];
    let columns = between(least[0] + spread.min(0.0), most[0] + spread.max(0.0), canvas.columns);
    is_known && (columns.is_empty() || between(least[1], most[1], canvas.rows).is_empty())
}
