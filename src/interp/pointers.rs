//! The objects that the pointers in an object lead to.

use super::memory::{Background, Content, ObjectId};
use super::{Data, Halt, Machine, Step};
use crate::core::{Constant, Init};

impl<'a> Machine<'a> {
    /// Ends the run if a part without a model is wide enough to be a pointer.
    pub(super) fn pointers_in(&mut self, id: ObjectId) -> Step<Vec<ObjectId>> {
        let mut found = Vec::new();
        let parts = self.memory.all_pieces(id);
        self.spend(parts.len() as u64)?;
        for (_, width, content) in parts {
            self.pointers_in_part(width, content, &mut found)?;
        }
        Ok(found)
    }

    /// Leaves out the parts without a model.
    pub(super) fn known_pointers_in(&mut self, id: ObjectId) -> Step<Vec<ObjectId>> {
        let mut found = Vec::new();
        let parts = self.memory.all_pieces(id);
        self.spend(parts.len() as u64)?;
        for (_, width, content) in parts {
            self.pointers_in_part(width, content, &mut found).ok();
        }
        Ok(found)
    }

    fn pointers_in_part(&mut self, width: i64, content: Content<'a>, found: &mut Vec<ObjectId>) -> Step<()> {
        if width < i64::from(self.program.target.pointer) {
            return Ok(());
        }
        match content {
            Content::Scalar(value) => match value.data {
                Data::Pointer(id, _) => found.push(id),
                Data::Unknown => return Err(Halt::Ended),
                Data::Int(_) | Data::Float(_) | Data::Collection(_) => {}
            },
            Content::Fill(Background::Unknown) => return Err(Halt::Ended),
            Content::Fill(Background::Byte(_) | Background::Init(Init::Text(_), _)) => {}
            Content::Fill(Background::Init(Init::Cells(cells), _)) => {
                for cell in cells {
                    match cell.value {
                        Constant::Addr(object, _) => {
                            let address = self.address(object);
                            self.pointers_in_part(width, Content::Scalar(address), found)?;
                        }
                        Constant::Unknown => return Err(Halt::Ended),
                        Constant::Int(_) | Constant::Float(_) => {}
                    }
                }
            }
            // An input that has not been read yet will lead to an object of its own.
            Content::Fill(Background::Input(source, _)) => {
                for (_, content) in self.memory.sources[source].cells.values() {
                    if let Content::Scalar(value) = content
                        && let Data::Pointer(id, _) = value.data
                    {
                        found.push(id);
                    }
                }
            }
        }
        Ok(())
    }
}
