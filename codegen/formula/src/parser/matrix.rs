//! The grammar of a matrix, which is a list of rows such as `[[a, b], [c, d]]`.

use super::Parser;
use crate::error::Mistake;
use crate::graph::NodeId;
use crate::system::LARGEST_SIZE;
use crate::tokens::Kind;

pub const MATRIX_IN_ARITHMETIC: &str = "a matrix must stand alone, after any definitions; put each \
    factor or term into its entries";

impl Parser<'_> {
    /// If the next tokens start a matrix, whether it has more than one entry. Otherwise `[[` only
    /// opens two brackets.
    pub(super) fn matrix_ahead(&self) -> Option<bool> {
        let kinds = Vec::from_iter(self.tokens.iter().map(|token| &token.kind));
        let [Kind::Sign('['), Kind::Sign('['), rest @ ..] = &kinds[..] else {
            return None;
        };
        let mut depth = 0;
        for (index, kind) in rest.iter().enumerate() {
            match (kind, &rest[index + 1..]) {
                (Kind::Sign('(' | '['), _) => depth += 1,
                (Kind::Sign(')' | ']'), _) if depth > 0 => depth -= 1,
                (Kind::Sign(','), _) if depth == 0 => return Some(true),
                (Kind::Sign(']'), [Kind::Sign(','), ..]) => return Some(true),
                (Kind::Sign(']'), [Kind::Sign(']'), Kind::End]) => return Some(false),
                (Kind::Sign(')' | ']'), _) => return None,
                _ => {}
            }
        }
        None
    }

    /// Parses `[item, item, ...]`.
    fn list<T>(
        &mut self,
        item: impl Fn(&mut Self) -> Result<T, Mistake>,
    ) -> Result<Vec<T>, Mistake> {
        if self.take_sign("[").is_none() {
            let message = "a row of a matrix starts with [, as in [[a, b], [c, d]]";
            return Err(Mistake::new(self.next().place, message));
        }
        let mut items = vec![item(self)?];
        while self.take_sign(",").is_some() && self.next().kind != Kind::Sign(']') {
            items.push(item(self)?);
        }
        if self.next().kind == Kind::Sign('[') {
            return Err(Mistake::new(
                self.next().place,
                "a comma is missing; put it here",
            ));
        }
        self.close(']')?;
        Ok(items)
    }

    pub(super) fn matrix(&mut self) -> Result<Vec<Vec<NodeId>>, Mistake> {
        let start = self.next().place;
        let rows = self.list(|parser| Ok((parser.next().place, parser.list(Self::sum)?)))?;
        let size = rows.len();
        if let Some((place, row)) = rows.iter().find(|(_, row)| row.len() != size) {
            let message = format!(
                "the matrix has {size} rows, but this row's length is {}; make it square",
                row.len()
            );
            return Err(Mistake::new(*place, message));
        }
        if size > LARGEST_SIZE {
            let message = format!(
                "this matrix is past the limit of {LARGEST_SIZE} rows; solve its blocks apart"
            );
            return Err(Mistake::new(start, message));
        }
        if matches!(self.next().kind, Kind::Sign('+' | '-' | '*' | '/' | '^')) {
            return Err(Mistake::new(self.next().place, MATRIX_IN_ARITHMETIC));
        }
        Ok(rows.into_iter().map(|(_, row)| row).collect())
    }
}
