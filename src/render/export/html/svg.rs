//! Drawing a picture as SVG. Boxes stand in rows, and arrows keep to the gaps, so that none crosses a box.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use super::text::escaped;
use crate::render::picture::Node;
use crate::render::{Picture, counted};

// Lengths are in units of which the font's size has `EM`.
const EM: usize = 20;
const CHARACTER: usize = 12;
const PADDING: usize = 10;
const NAMES_HEIGHT: usize = 26;
const BOX_HEIGHT: usize = 38;
/// Between two boxes of a row.
const GAP: usize = 44;
/// Between two arrows that run side by side, and how many may.
const LANE: usize = 8;
const LANES: usize = 3;
/// A row ends before the box that would make it wider.
const WIDEST: usize = 820;

/// Where a node is.
#[derive(Clone, Default)]
struct Spot {
    row: usize,
    /// How many nodes come before it, in its own row and those above.
    column: usize,
    /// The left edge of each field, and then the right edge of the last.
    edges: Vec<usize>,
    top: usize,
}

impl Spot {
    fn span(&self) -> Range<usize> {
        self.edges[0]..self.edges[self.edges.len() - 1]
    }
}

/// An arrow from a field of one node to another node.
struct Link {
    from: usize,
    field: usize,
    to: usize,
}

/// The picture as an `svg` element, or in words if it has no cell.
pub fn drawing(picture: &Picture) -> String {
    if picture.nodes.is_empty() {
        return "<p class=\"empty\">empty</p>".to_owned();
    }
    if let Some(spots) = picture.as_trees(&picture.nodes.iter().map(|node| width(node) + 2 * LANE).collect::<Vec<_>>())
    {
        return trees(picture, &spots);
    }
    let mut spots = rows(picture);
    let is_straight = |link: &Link, spots: &[Spot]| {
        let (from, to) = (&spots[link.from], &spots[link.to]);
        from.row == to.row && link.field + 2 == from.edges.len() && from.column + 1 == to.column
    };
    let (straight, bent): (Vec<Link>, Vec<Link>) = links(picture).partition(|link| is_straight(link, &spots));
    // An arrow to a row that is neither its own nor the next goes by the left margin.
    let is_far =
        |link: &Link, spots: &[Spot]| !(spots[link.from].row..=spots[link.from].row + 1).contains(&spots[link.to].row);
    let is_entered = bent.iter().any(|link| is_far(link, &spots) || spots[link.to].span().start == 0);
    let (margin, mut height) = (if is_entered { GAP } else { 2 }, 0);
    for row in 0..=spots.iter().map(|spot| spot.row).max().unwrap_or(0) {
        let lanes = bent.iter().filter(|link| spots[link.from].row == row).count().min(LANES);
        for spot in spots.iter_mut().filter(|spot| spot.row == row) {
            spot.top = height + NAMES_HEIGHT;
            spot.edges.iter_mut().for_each(|edge| *edge += margin);
        }
        height += NAMES_HEIGHT + BOX_HEIGHT + LANE + lanes * LANE;
    }
    let mut shapes: String = picture.nodes.iter().zip(&spots).map(|(node, spot)| boxed(node, spot)).collect();
    for link in &straight {
        let (from, to) = (&spots[link.from], &spots[link.to]);
        let middle = from.top + BOX_HEIGHT / 2;
        shapes += &arrow(&[(from.span().end, middle), (to.span().start, middle)]);
    }
    for (place, link) in bent.iter().enumerate() {
        let (from, to) = (&spots[link.from], &spots[link.to]);
        let lane = bent[..place].iter().filter(|other| spots[other.from].row == from.row).count() % LANES * LANE;
        let (start, bottom) = ((from.edges[link.field] + from.edges[link.field + 1]) / 2, from.top + BOX_HEIGHT);
        let (below, beside) = (bottom + LANE + 2 + lane, to.span().start - 2 * LANE - 2 - lane);
        let entry = to.top + if to.row > from.row { LANE } else { BOX_HEIGHT - LANE };
        let (outside, above) = (2 + lane, to.top - NAMES_HEIGHT + 2);
        let detour = if is_far(link, &spots) {
            vec![(outside, below), (outside, above), (beside, above)]
        } else {
            vec![(beside, below)]
        };
        shapes += &arrow(
            &[&[(start, bottom), (start, below)], &detour[..], &[(beside, entry), (to.span().start, entry)]].concat(),
        );
    }
    framed(picture, &spots, height, &shapes)
}

/// Trees, from each node's depth and left edge. An arrow goes straight down to the middle of its child.
fn trees(picture: &Picture, places: &[(usize, usize)]) -> String {
    let level = NAMES_HEIGHT + BOX_HEIGHT + 2 * LANE;
    let spot = |(node, (row, left)): (&Node, &(usize, usize))| Spot {
        row: *row,
        column: 0,
        edges: edges(node, left + 2),
        top: row * level + NAMES_HEIGHT,
    };
    let spots: Vec<Spot> = picture.nodes.iter().zip(places).map(spot).collect();
    let mut shapes: String = picture.nodes.iter().zip(&spots).map(|(node, spot)| boxed(node, spot)).collect();
    for Link { from, field, to } in links(picture) {
        let (start, bottom) =
            ((spots[from].edges[field] + spots[from].edges[field + 1]) / 2, spots[from].top + BOX_HEIGHT);
        let (end, top) = ((spots[to].span().start + spots[to].span().end) / 2, spots[to].top);
        shapes += &format!(
            r#"<g class="arrow"><circle cx="{start}" cy="{bottom}" r="4"/><polyline points="{start},{bottom} {end},{} {end},{}"/><path d="M{end} {top}l-6 -11h12z"/></g>"#,
            top - NAMES_HEIGHT + LANE / 2,
            top - LANE
        );
    }
    framed(picture, &spots, spots.iter().map(|spot| spot.top).max().unwrap_or(0) + BOX_HEIGHT + LANE, &shapes)
}

fn framed(picture: &Picture, spots: &[Spot], height: usize, shapes: &str) -> String {
    let reach = |(node, spot): (&Node, &Spot)| spot.span().start + width(node);
    let width = picture.nodes.iter().zip(spots).map(reach).max().unwrap_or(0) + 2;
    let more =
        if picture.more > 0 { format!("<p>and {}</p>", counted(picture.more, "more part")) } else { String::new() };
    let size = width as f64 / EM as f64;
    format!(
        "<svg viewBox=\"0 0 {width} {height}\" style=\"width:{size}em\"><g font-size=\"{EM}\">{shapes}</g></svg>{more}"
    )
}

fn links(picture: &Picture) -> impl Iterator<Item = Link> {
    picture.nodes.iter().enumerate().flat_map(|(from, node)| {
        node.fields.iter().enumerate().filter_map(move |(field, it)| Some(Link { from, field, to: it.target? }))
    })
}

fn field_width(text: &str) -> usize {
    (text.width() * CHARACTER + 2 * PADDING).max(BOX_HEIGHT)
}

/// The room that a node and its names take.
fn width(node: &Node) -> usize {
    let names = node.names.join(", ").width() * CHARACTER + PADDING;
    node.fields.iter().map(|field| field_width(&field.text)).sum::<usize>().max(names)
}

fn edges(node: &Node, left: usize) -> Vec<usize> {
    let mut edges = vec![left];
    node.fields.iter().for_each(|field| edges.push(edges[edges.len() - 1] + field_width(&field.text)));
    edges
}

/// Each node's row and edges. Chains share a row where they fit.
fn rows(picture: &Picture) -> Vec<Spot> {
    let (mut spots, mut row, mut left, mut column) = (vec![Spot::default(); picture.nodes.len()], 0, 0, 0);
    for chain in picture.chains() {
        let length: usize = chain.iter().map(|node| width(&picture.nodes[*node]) + GAP).sum();
        for (place, id) in chain.into_iter().enumerate() {
            let node = &picture.nodes[id];
            if left > 0 && left + if place == 0 { length - GAP } else { width(node) } > WIDEST {
                (row, left) = (row + 1, 0);
            }
            spots[id] = Spot { row, column, edges: edges(node, left), top: 0 };
            column += 1;
            left += width(node) + GAP;
        }
    }
    spots
}

fn boxed(node: &Node, spot: &Spot) -> String {
    let (Range { start, end }, top) = (spot.span(), spot.top);
    let (class, radius) = if node.is_summary { ("summary", BOX_HEIGHT / 3) } else { ("cells", 2) };
    let mut shapes = format!(
        r#"<rect class="{class}" x="{start}" y="{top}" width="{}" height="{BOX_HEIGHT}" rx="{radius}"/>"#,
        end - start
    );
    let names = escaped(&node.names.join(", "));
    shapes += &format!(r#"<text class="names" x="{}" y="{}">{names}</text>"#, start + PADDING / 2, top - LANE + 1);
    for (field, edges) in node.fields.iter().zip(spot.edges.windows(2)) {
        if edges[0] > start {
            shapes += &format!(r#"<path class="cells" d="M{} {top}v{BOX_HEIGHT}"/>"#, edges[0]);
        }
        let class = if field.is_marked { r#" class="marked""# } else { "" };
        let (x, y) = ((edges[0] + edges[1]) / 2, top + BOX_HEIGHT / 2 + EM / 3);
        shapes += &format!(r#"<text{class} x="{x}" y="{y}" text-anchor="middle">{}</text>"#, escaped(&field.text));
    }
    shapes
}

/// A line through `points` that ends going right.
fn arrow(points: &[(usize, usize)]) -> String {
    let [(from_x, from_y), .., (x, y)] = points else { return String::new() };
    let corners: String = points[..points.len() - 1].iter().map(|(x, y)| format!("{x},{y} ")).collect();
    format!(
        r#"<g class="arrow"><circle cx="{from_x}" cy="{from_y}" r="4"/><polyline points="{corners}{},{y}"/><path d="M{x} {y}l-11 -6v12z"/></g>"#,
        x - LANE
    )
}
