//! The marks of a class as a table, CSV, JSON, or Gradescope's results. `docs/marking.md` describes them.

use serde_json::{Value, json};
use unicode_width::UnicodeWidthStr;

use super::{Markup, Style};
use crate::session::mark::{Asked, Grade, Mark};
use crate::syntax::ast::Points;

const VERSION: u32 = 1;

/// The marks of one answer, in the order of the questions.
pub struct Row {
    pub file: String,
    pub marks: Vec<Mark>,
}

fn sum(points: impl Iterator<Item = Points>) -> Points {
    Points(points.map(|it| it.0).sum())
}

impl Row {
    fn total(&self) -> Points {
        sum(self.marks.iter().map(|mark| mark.points))
    }
}

fn number(Points(hundredths): Points) -> Value {
    if hundredths % 100 == 0 { json!(hundredths / 100) } else { json!(hundredths as f64 / 100.0) }
}

fn word(grade: Grade) -> String {
    format!("{grade:?}").to_lowercase()
}

fn most(questions: &[Asked]) -> Points {
    sum(questions.iter().map(|asked| asked.terms.points))
}

/// A row for each answer. Under a single one stands why it lost each question.
pub fn table(questions: &[Asked], rows: &[Row]) -> Markup {
    let headings = questions.iter().map(|asked| format!("{} ({})", asked.name, asked.terms.points));
    let headings = ["file".to_owned()].into_iter().chain(headings).chain([format!("total ({})", most(questions))]);
    let mut lines: Vec<Vec<(Style, String)>> = vec![headings.map(|text| (Style::Heading, text)).collect()];
    for row in rows {
        let cell = |mark: &Mark| {
            let style = if mark.grade == Grade::Correct { Style::Good } else { Style::Doubtful };
            (style, format!("{} {}", mark.points, word(mark.grade)))
        };
        let (file, total) =
            ((Style::Plain, row.file.replace(['\n', '\t'], " ")), (Style::Heading, row.total().to_string()));
        lines.push([file].into_iter().chain(row.marks.iter().map(cell)).chain([total]).collect());
    }
    let widest = |column: usize| lines.iter().map(|line| line[column].1.width()).max().unwrap_or_default();
    let (widths, mut markup): (Vec<usize>, _) = ((0..=questions.len()).map(widest).collect(), Markup::default());
    for line in &lines {
        for (place, (style, text)) in line.iter().enumerate() {
            markup
                .push(*style, text)
                .plain(widths.get(place).map_or("\n".to_owned(), |width| " ".repeat(width + 2 - text.width())));
        }
    }
    if let [only] = rows {
        for (asked, reason) in
            questions.iter().zip(&only.marks).filter_map(|(asked, mark)| Some((asked, mark.reason.as_ref()?)))
        {
            markup.push(Style::Heading, &*asked.name).line(Style::Plain, format!(": {reason}"));
        }
    }
    markup
}

/// `name` with an apostrophe in front, if a spreadsheet would read it as a formula, a number, a date or a truth value.
fn as_text(name: &str) -> String {
    let is_formula = name.trim_start().starts_with(['=', '+', '-', '@']) || name.starts_with(['\t', '\r']);
    let is_number = name.contains(|c: char| c.is_ascii_digit())
        && name.chars().all(|c| c.is_ascii_digit() || " .,:/-+%$eE".contains(c));
    let is_truth = ["true", "false"].contains(&&*name.to_lowercase());
    if is_formula || is_truth || (is_number && !name.starts_with(['e', 'E'])) {
        format!("'{name}")
    } else {
        name.to_owned()
    }
}

pub fn csv(questions: &[Asked], rows: &[Row]) -> String {
    let mut writer = csv::Writer::from_writer(Vec::new());
    let mut record = |first: String, middle: Vec<String>, last: String| {
        writer.write_record([vec![first], middle, vec![last]].concat())
    };
    // Writing records of one length to memory cannot fail.
    let _ = record("file".to_owned(), questions.iter().map(|asked| as_text(&asked.name)).collect(), "total".to_owned());
    for row in rows {
        let _ = record(
            as_text(&row.file),
            row.marks.iter().map(|mark| mark.points.to_string()).collect(),
            row.total().to_string(),
        );
    }
    String::from_utf8_lossy(&writer.into_inner().unwrap_or_default()).into_owned()
}

pub fn json(questions: &[Asked], rows: &[Row]) -> String {
    let asked = |Asked { name, terms, .. }: &Asked| {
        let forbidden: Vec<&str> = terms.forbidden.iter().map(|word| &**word).collect();
        json!({"name": &**name, "points": number(terms.points), "partial": terms.is_partial, "forbid": forbidden})
    };
    let answer = |row: &Row| {
        let mark = |(asked, mark): (&Asked, &Mark)| json!({"name": &*asked.name, "verdict": mark.grade, "points": number(mark.points), "reason": mark.reason});
        let marks: Vec<Value> = questions.iter().zip(&row.marks).map(mark).collect();
        json!({"file": row.file, "questions": marks, "total": number(row.total())})
    };
    let (asked, answers): (Vec<_>, Vec<_>) = (questions.iter().map(asked).collect(), rows.iter().map(answer).collect());
    format!(
        "{:#}\n",
        json!({"version": VERSION, "questions": asked, "total": number(most(questions)), "answers": answers})
    )
}

/// The `results.json` of one submission. For each question, the best of its files counts.
pub fn gradescope(questions: &[Asked], rows: &[Row]) -> String {
    let none = Mark::nothing(Grade::Missing, "the submission has no file");
    // A file that is no script at all says nothing of a question that another file has.
    let is_noise = |row: &Row| row.marks.iter().all(|mark| mark.grade == Grade::Unreadable);
    let best = |place: usize| {
        let best = rows.iter().max_by_key(|row| (!is_noise(row), row.marks[place].grade));
        best.map_or(&none, |row| &row.marks[place])
    };
    let test = |(place, asked): (usize, &Asked)| {
        let Mark { grade, points, reason } = best(place);
        json!({
            "name": &*asked.name,
            "score": number(*points),
            "max_score": number(asked.terms.points),
            "status": if *grade == Grade::Correct { "passed" } else { "failed" },
            "output": reason.as_ref().map_or(word(*grade), |reason| format!("{}: {reason}", word(*grade))),
            "output_format": "text",
        })
    };
    let (score, tests) =
        (sum((0..questions.len()).map(|place| best(place).points)), questions.iter().enumerate().map(test));
    format!("{:#}\n", json!({"score": number(score), "tests": tests.collect::<Vec<_>>()}))
}
