//! Packing coordinates into keys, with their bounds checked on the way.

use std::sync::Mutex;

use crate::error::{Error, Result, ensure, error};
use crate::kernel::Keys;
use crate::kernel::runtime::simd::vectorised;
use crate::kernel::runtime::{memory, parallel};
use crate::shape::Layout;

/// The keys of `len` positions, which must be given as a slice of that length for each axis.
pub(crate) fn pack(shape: &[usize], coords: &[&[usize]], len: usize) -> Result<Keys> {
    ensure!(
        coords.len() == shape.len(),
        Shape,
        "shape {shape:?} needs {} slices of coordinates, one for each axis, not {}",
        shape.len(),
        coords.len()
    );
    for (axis, coords) in coords.iter().enumerate() {
        ensure!(
            coords.len() == len,
            Shape,
            "axis {axis} has {} coordinates for {len} values",
            coords.len()
        );
    }
    let layout = Layout::new(shape);
    let failure = Mutex::new(None::<(usize, Error)>);
    let words = (0..layout.words()).map(|word| {
        parallel::build(len, &|start, out| {
            let mut axes = layout.axes_in(word);
            if let Err(error) =
                axes.try_for_each(|axis| insert(&layout, axis, start, &coords[axis][start..], out))
            {
                // Report the earliest, whichever thread finds its own first.
                let mut failure = parallel::lock(&failure);
                if failure.as_ref().is_none_or(|(earliest, _)| start < *earliest) {
                    *failure = Some((start, error));
                }
            }
        })
    });
    let keys = Keys::new(layout.clone(), words);
    parallel::lock(&failure).take().map_or(Ok(keys), |(_, error)| Err(error))
}

/// Keys whose coordinates arrive a stretch of one axis at a time.
pub(crate) struct KeyBuilder {
    layout: Layout,
    words: Vec<Vec<u64>>,
}

impl KeyBuilder {
    pub(crate) fn new(shape: &[usize]) -> Self {
        let layout = Layout::new(shape);
        Self { words: vec![Vec::new(); layout.words()], layout }
    }

    /// Gives the word that holds `axis` a buffer with capacity, unless it has one.
    pub(crate) fn provide(
        &mut self,
        axis: usize,
        buffer: impl FnOnce() -> Result<Vec<u64>>,
    ) -> Result<()> {
        let word = &mut self.words[self.layout.field(axis).word];
        if word.is_empty() {
            *word = buffer()?;
        }
        Ok(())
    }

    /// Sets the coordinates on `axis` of the entries from `start` on.
    pub(crate) fn insert(&mut self, axis: usize, start: usize, coords: &[usize]) -> Result<()> {
        let (word, end) = (&mut self.words[self.layout.field(axis).word], start + coords.len());
        if let Some(more) = end.checked_sub(word.len()) {
            memory::try_reserve(word, more, "the coordinates")?;
            word.resize(end, 0);
        }
        insert(&self.layout, axis, start, coords, &mut word[start..end])
    }

    /// Every axis must have been given the same number of coordinates.
    pub(crate) fn finish(mut self) -> Keys {
        self.words.iter_mut().for_each(Vec::shrink_to_fit);
        Keys::new(self.layout, self.words)
    }
}

/// Puts the coordinates on `axis` of the entries from `start` on into their key word, `out`.
fn insert(
    layout: &Layout,
    axis: usize,
    start: usize,
    coords: &[usize],
    out: &mut [u64],
) -> Result<()> {
    let (shift, length) = (layout.field(axis).shift, layout.shape()[axis]);
    let largest = vectorised(
        #[inline(always)]
        move || {
            let mut largest = 0;
            for (word, &coordinate) in out.iter_mut().zip(coords) {
                *word |= (coordinate as u64) << shift;
                largest = largest.max(coordinate);
            }
            largest
        },
    );
    if largest >= length
        && let Some(i) = coords.iter().position(|&coordinate| coordinate >= length)
    {
        return Err(out_of_bounds(start + i, coords[i], axis, length));
    }
    Ok(())
}

fn out_of_bounds(entry: usize, coordinate: usize, axis: usize, length: usize) -> Error {
    error!(
        OutOfBounds,
        "entry {entry} has coordinate {coordinate} on axis {axis}, whose length is {length}"
    )
}
