//! The built-in font, DejaVu Sans: the widths and the outlines of text. A size is that of the em.

use std::sync::LazyLock;

use ab_glyph::{Font, FontRef, OutlineCurve, Point};
use tiny_skia::{Path, PathBuilder};

static FONT: LazyLock<FontRef<'static>> =
    LazyLock::new(|| FontRef::try_from_slice(dejavu::sans::regular()).expect("a fixed font"));

fn scale(size: f32) -> f32 {
    size / FONT.units_per_em().expect("a fixed font")
}

pub(super) fn width(text: &str, size: f32) -> f32 {
    let advances = text.chars().map(|letter| FONT.h_advance_unscaled(FONT.glyph_id(letter)));
    advances.sum::<f32>() * scale(size)
}

/// The text with its baseline starting at the origin, or `None` if it is blank.
pub(super) fn outline(text: &str, size: f32) -> Option<Path> {
    let (mut path, mut pen, scale) = (PathBuilder::new(), 0.0, scale(size));
    for glyph in text.chars().map(|letter| FONT.glyph_id(letter)) {
        let place = |point: Point| ((pen + point.x) * scale, -point.y * scale);
        let mut end = None;
        for curve in FONT.outline(glyph).into_iter().flat_map(|outline| outline.curves) {
            let (OutlineCurve::Line(start, stop)
            | OutlineCurve::Quad(start, _, stop)
            | OutlineCurve::Cubic(start, _, _, stop)) = curve;
            if end.replace(stop) != Some(start) {
                let (x, y) = place(start);
                path.move_to(x, y);
            }
            let (x, y) = place(stop);
            match curve {
                OutlineCurve::Line(..) => path.line_to(x, y),
                OutlineCurve::Quad(_, a, _) => path.quad_to(place(a).0, place(a).1, x, y),
                OutlineCurve::Cubic(_, a, b, _) => {
                    let (a, b) = (place(a), place(b));
                    path.cubic_to(a.0, a.1, b.0, b.1, x, y);
                }
            }
        }
        pen += FONT.h_advance_unscaled(glyph);
    }
    path.finish()
}
