//! Works out which part of an object each expression of an initialiser is for.

use crate::core::Alias;
use crate::frontend::ast::{Designator, Expr, ExprKind};
use crate::frontend::types::{Kind, Member, TypeId, Types};

/// A range designator may stand for this many elements.
const RANGE_LIMIT: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub(super) enum Piece<'a> {
    /// What braces leave out is zero.
    Zero,
    /// A string literal for an array.
    Text(&'a Expr),
    Value(&'a Expr),
}

/// In order. A later piece overrides an earlier one.
pub(super) fn flatten<'a>(types: &Types, ty: TypeId, init: &'a Expr) -> Option<Vec<(Member, Piece<'a>)>> {
    let mut flattener = Flattener { types, pieces: Vec::new(), end: 0 };
    flattener.fill(Member::whole(ty, Alias::Plain), init, true)?;
    Some(flattener.pieces)
}

struct Flattener<'t, 'a> {
    types: &'t Types,
    pieces: Vec<(Member, Piece<'a>)>,
    /// No piece so far starts at or after this bit.
    end: u64,
}

/// The aggregates that are open, each with the index of its next member.
type Cursor = Vec<(Member, u64)>;

impl<'a> Flattener<'_, 'a> {
    fn push(&mut self, member: Member, piece: Piece<'a>) {
        self.pieces.push((member, piece));
        if !matches!(piece, Piece::Zero) {
            self.end = self.end.max(member.offset + self.types[member.ty].bytes.map_or(1, |bytes| bytes * 8));
        }
    }

    fn is_text_for(&self, member: Member, init: &Expr) -> bool {
        let is_array =
            matches!(self.types[member.ty].kind, Kind::Array(element, _) if self.types.int(element).is_some());
        is_array && matches!(init.without_casts().kind, ExprKind::Text(_))
    }

    fn fill(&mut self, member: Member, init: &'a Expr, is_whole: bool) -> Option<()> {
        match &init.kind {
            _ if self.is_text_for(member, init) => self.push(member, Piece::Text(init.without_casts())),
            ExprKind::CompoundLiteral(list) if matches!(self.types[member.ty].kind, Kind::Array(..)) => {
                self.fill(member, list, is_whole)?
            }
            ExprKind::List(_) if matches!(self.types[member.ty].kind, Kind::Opaque(_)) => {
                self.push(member, Piece::Value(init))
            }
            ExprKind::List(items) => match items.first() {
                Some((_, first)) if self.types.scalar(member.ty).is_some() || self.is_text_for(member, first) => {
                    self.fill(member, first, is_whole)?;
                }
                _ => {
                    if is_whole || member.offset < self.end {
                        self.push(member, Piece::Zero);
                    }
                    let mut cursor = vec![(member, 0)];
                    for (designators, item) in items {
                        cursor.truncate(if designators.is_empty() { cursor.len() } else { 1 });
                        self.place(&mut cursor, designators, item)?;
                    }
                }
            },
            _ => self.push(member, Piece::Value(init)),
        }
        Some(())
    }

    fn place(&mut self, cursor: &mut Cursor, designators: &[Designator], item: &'a Expr) -> Option<()> {
        let Some((designator, rest)) = designators.split_first() else { return self.place_next(cursor, item) };
        let depth = cursor.len();
        let outer = cursor.last()?.0;
        let paths: Vec<Vec<u64>> = match designator {
            Designator::Field(name) => {
                vec![self.types.path_to(outer.ty, name)?.into_iter().map(|index| index as u64).collect()]
            }
            Designator::Range(first, last) if last.saturating_sub(*first) < RANGE_LIMIT => {
                (*first..=*last).map(|index| vec![index]).collect()
            }
            Designator::Range(..) => return None,
        };
        for path in paths {
            cursor.truncate(depth);
            for (step, &index) in path.iter().enumerate() {
                cursor.last_mut()?.1 = index;
                if step + 1 < path.len() || !rest.is_empty() {
                    let inner = self.current(cursor)?;
                    cursor.push((inner, 0));
                }
            }
            self.place(cursor, rest, item)?;
        }
        Some(())
    }

    /// Gives the item to the next member, opening and closing the aggregates whose braces are left out.
    fn place_next(&mut self, cursor: &mut Cursor, item: &'a Expr) -> Option<()> {
        loop {
            match self.current(cursor) {
                // Clang drops excess items.
                None if cursor.len() == 1 => return Some(()),
                None => {
                    cursor.pop();
                    self.advance(cursor);
                }
                Some(member) => {
                    let key = |ty| self.types.record(ty).map(|record| record.key);
                    let is_open = match self.types[member.ty].kind {
                        Kind::Array(..) => !self.is_text_for(member, item),
                        Kind::Record(_) => key(item.ty) != key(member.ty),
                        _ => false,
                    };
                    if is_open && !matches!(item.kind, ExprKind::List(_)) {
                        cursor.push((member, 0));
                    } else {
                        self.advance(cursor);
                        return self.fill(member, item, false);
                    }
                }
            }
        }
    }

    /// A union takes one item only.
    fn advance(&self, cursor: &mut Cursor) {
        if let Some((outer, index)) = cursor.last_mut() {
            *index =
                if self.types.record(outer.ty).is_some_and(|record| record.is_union) { u64::MAX } else { *index + 1 };
        }
    }

    fn current(&self, cursor: &mut Cursor) -> Option<Member> {
        let (outer, index) = cursor.last_mut()?;
        if let Kind::Array(element, length) = self.types[outer.ty].kind {
            let offset = outer.offset + *index * self.types[element].bytes? * 8;
            return length.is_none_or(|length| *index < length).then_some(Member { ty: element, offset, ..*outer });
        }
        let record = self.types.record(outer.ty)?;
        // Padding bit-fields take no item.
        while record.fields.get(*index as usize).map(|field| field.name.is_empty() && field.width.is_some())? {
            *index += 1;
        }
        Some(self.types.field(*outer, record, *index as usize))
    }
}
