//! Drawing a picture with characters.

use unicode_width::UnicodeWidthStr;

use super::picture::Node;
use super::{Look, Markup, Picture, Style, counted};

/// The characters of a box: its top, middle and bottom, each as left, line, join and right.
type Border = [[&'static str; 4]; 3];

const CELLS: Border = [["┌", "─", "┬", "┐"], ["│", " ", "│", "│"], ["└", "─", "┴", "┘"]];
const SUMMARY: Border = [["╭", "┄", "┄", "╮"], ["┆", " ", "┆", "┆"], ["╰", "┄", "┄", "╯"]];
const ASCII_CELLS: Border = [["+", "-", "+", "+"], ["|", " ", "|", "|"], ["+", "-", "+", "+"]];
const ASCII_SUMMARY: Border = [[".", ".", ".", "."], [":", " ", ":", ":"], [":", ".", ".", ":"]];

/// The least room after a box.
const GAP: usize = 4;

/// The lines of a row of boxes: names, the three of the boxes, and addresses.
#[derive(Default)]
struct Row {
    lines: [Markup; 5],
    width: usize,
}

fn padded(text: &str, width: usize, filler: &str) -> String {
    format!("{text}{}", filler.repeat(width.saturating_sub(text.width())))
}

impl Look {
    pub fn picture(&self, picture: &Picture) -> Markup {
        let (mut drawn, mut row) = (Markup::default(), Row::default());
        let chains = if self.trees(picture, &mut drawn).is_some() { vec![] } else { picture.chains() };
        for chain in chains {
            for (place, node) in chain.iter().enumerate() {
                let piece = self.node(&picture.nodes[*node], place + 1 < chain.len());
                if row.width > 0
                    && (place == 0 || row.width + piece.width > self.width)
                    && (place > 0 || chain.len() > 1 || row.width + piece.width > self.width)
                {
                    row.flush(&mut drawn);
                }
                row.add(&piece, 0);
            }
        }
        row.flush(&mut drawn);
        if picture.more > 0 {
            drawn.line(Style::Faint, format!("and {}", counted(picture.more, "more cell")));
        }
        drawn
    }

    /// Draws trees a level at a time. If they are too wide, each level's boxes stand side by side, still in their order.
    fn trees(&self, picture: &Picture, drawn: &mut Markup) -> Option<()> {
        let pieces: Vec<Row> = picture.nodes.iter().map(|node| self.node(node, false)).collect();
        let spots = picture.as_trees(&pieces.iter().map(|piece| piece.width).collect::<Vec<_>>())?;
        let fits = spots.iter().zip(&pieces).all(|((_, left), piece)| left + piece.width <= self.width + GAP);
        let mut order: Vec<usize> = (0..pieces.len()).collect();
        order.sort_by_key(|node| spots[*node]);
        for level in order.chunk_by(|a, b| spots[*a].0 == spots[*b].0) {
            let mut row = Row::default();
            for node in level {
                if !fits && row.width + pieces[*node].width > self.width + GAP {
                    row.flush(drawn);
                }
                row.add(&pieces[*node], if fits { spots[*node].1.saturating_sub(row.width) } else { 0 });
            }
            row.flush(drawn);
        }
        Some(())
    }

    /// One box, and the gap or arrow after it.
    fn node(&self, node: &Node, is_linked: bool) -> Row {
        let border = match (self.unicode, node.is_summary) {
            (true, false) => CELLS,
            (true, true) => SUMMARY,
            (false, false) => ASCII_CELLS,
            (false, true) => ASCII_SUMMARY,
        };
        let (line, tip, pointer) = if self.unicode { ("─", "▶", "→") } else { ("-", ">", "->") };
        let mut row = Row::default();
        for (place, field) in node.fields.iter().enumerate() {
            let has_arrow = is_linked && place + 1 == node.fields.len();
            let points_elsewhere = field.target.is_some() && !has_arrow && !node.is_summary;
            let text = format!(" {}{} ", if points_elsewhere { pointer } else { "" }, field.text);
            let width = text.width().max(field.address.width() + 1);
            for (markup, [left, filler, join, _]) in row.lines[1..4].iter_mut().zip(border) {
                markup.plain(if place == 0 { left } else { join });
                let style = if field.is_marked && filler == " " { Style::Bad } else { Style::Plain };
                markup.push(style, padded(if filler == " " { &text } else { "" }, width, filler));
            }
            row.lines[4].push(
                if field.is_marked { Style::Bad } else { Style::Faint },
                padded(&format!("  {}", field.address), width + 1, " "),
            );
            row.width += width + 1;
        }
        let names = if node.names.is_empty() { String::new() } else { format!(" {}", node.names.join(", ")) };
        let gap = GAP.max((names.width() + 1).saturating_sub(row.width));
        for (markup, [.., right]) in row.lines[1..4].iter_mut().zip(border) {
            let arrow = is_linked && right == border[1][3] && markup.text().ends_with(' ');
            markup.plain(right).plain(if arrow { format!("{}{tip}", line.repeat(gap - 1)) } else { " ".repeat(gap) });
        }
        row.lines[4].plain(" ".repeat(gap + 1));
        row.width += gap + 1;
        row.lines[0].push(Style::Heading, &names).plain(" ".repeat(row.width - names.width()));
        row
    }
}

impl Row {
    fn add(&mut self, piece: &Row, gap: usize) {
        self.lines.iter_mut().zip(&piece.lines).for_each(|(line, more)| _ = line.plain(" ".repeat(gap)).append(more));
        self.width += gap + piece.width;
    }

    /// Adds the lines that are not blank to `drawn`, and starts afresh.
    fn flush(&mut self, drawn: &mut Markup) {
        for line in std::mem::take(self).lines {
            let mut left = line.text().trim_end().len();
            if left > 0 {
                for (style, text) in line.pieces() {
                    drawn.push(style, &text[..left.min(text.len())]);
                    left = left.saturating_sub(text.len());
                }
                drawn.end_line();
            }
        }
    }
}
