//! `tenuis spy`.

use std::path::Path;

use tenuis::ndarray::Array2;

use crate::{Result, Tensor, labels};

/// The rows and columns of a drawing in the terminal.
const TERMINAL: [usize; 2] = [32, 76];
/// The most pixels along each side of a picture.
const PIXELS: usize = 800;
const SHADES: [char; 5] = [' ', '░', '▒', '▓', '█'];

/// One of the two axes of the drawing. A vector is drawn as one row, which has no axis.
struct Edge {
    name: String,
    length: usize,
    coords: Vec<usize>,
}

pub fn draw(tensor: &Tensor, axes: Option<&[isize]>, output: Option<&Path>) -> Result<String> {
    let x = tensor.inner();
    let rank = x.shape().len() as isize;
    let side = |axis: isize| -> Result<Edge> {
        let coords = x.coords(axis)?;
        let axis = axis.rem_euclid(rank) as usize;
        let own = &tensor.axes()[axis];
        let ends = own.labels().and_then(|it| it.first().zip(it.last()));
        let ends = ends.map(|(first, last)| {
            format!(
                ", {}, from {} to {}",
                labels::shown(&own.name_or_number(axis)),
                labels::shown(first),
                labels::shown(last)
            )
        });
        Ok(Edge {
            name: format!("axis {axis}{}", ends.unwrap_or_default()),
            length: x.shape()[axis],
            coords,
        })
    };
    let sides = match axes {
        None if rank == 1 => {
            [Edge { name: "one row".into(), length: 1, coords: vec![0; x.nnz()] }, side(0)?]
        }
        None => [side(0)?, side(1)?],
        Some(&[down, across]) => [side(down)?, side(across)?],
        Some(other) => return Err(format!("--axes takes two axes, not {}", other.len()).into()),
    };
    let [down, across] = &sides;
    if down.name == across.name {
        return Err(format!("--axes names {} twice", down.name).into());
    }

    let (shades, fullest) = shade(&sides, if output.is_some() { [PIXELS; 2] } else { TERMINAL });
    let caption = format!(
        "{} ({}) down, {} ({}) across; the darkest cell has {fullest} entries\n",
        down.name, down.length, across.name, across.length
    );
    match output {
        Some(path) => {
            let bytes = picture(&shades)?;
            tenuis::save_with(path, |file| file.write_all(&bytes))?;
            Ok(format!("wrote {}: {caption}", path.display()))
        }
        None => Ok(drawing(&shades) + &caption),
    }
}

/// A grid of at most `most` cells, each from 0 for no entries to 1 for the fullest on a logarithmic
/// scale, and the entries in the fullest.
fn shade(sides: &[Edge; 2], most: [usize; 2]) -> (Array2<f64>, u64) {
    let cells = [0, 1].map(|side| sides[side].length.clamp(1, most[side]));
    let cell = |side: usize, entry: usize| {
        (sides[side].coords[entry] as u128 * cells[side] as u128 / sides[side].length as u128)
            as usize
    };
    let mut counts = Array2::<u64>::zeros(cells);
    (0..sides[0].coords.len()).for_each(|entry| counts[[cell(0, entry), cell(1, entry)]] += 1);
    let fullest = counts.fold(0, |fullest, &count| count.max(fullest));
    (counts.mapv(|count| (count as f64).ln_1p() / (fullest.max(1) as f64).ln_1p()), fullest)
}

fn drawing(shades: &Array2<f64>) -> String {
    let character = |shade: &f64| SHADES[(shade * (SHADES.len() - 1) as f64).ceil() as usize];
    let rows = shades
        .rows()
        .into_iter()
        .map(|row| format!("│{}│\n", row.iter().map(character).collect::<String>()));
    let rule = "─".repeat(shades.ncols());
    format!("┌{rule}┐\n{}└{rule}┘\n", rows.collect::<String>())
}

fn picture(shades: &Array2<f64>) -> Result<Vec<u8>> {
    // A short axis gets several pixels for each position.
    let zoom = [shades.nrows(), shades.ncols()].map(|cells| (PIXELS / cells).min(40));
    let (height, width) = (shades.nrows() * zoom[0], shades.ncols() * zoom[1]);
    // Even a single entry has to show against the white.
    let grey = |shade: f64| if shade == 0.0 { 255 } else { (200.0 * (1.0 - shade)) as u8 };
    let pixels: Vec<u8> = (0..height * width)
        .map(|i| grey(shades[[i / width / zoom[0], i % width / zoom[1]]]))
        .collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, height as u32);
    encoder.set_color(png::ColorType::Grayscale);
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&pixels)?;
    writer.finish()?;
    Ok(bytes)
}
