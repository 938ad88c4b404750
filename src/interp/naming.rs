//! Names the inputs of a run as C would: `strm->state->bits`, `file->x.pos`, `rows[2].width`.

use super::Machine;
use super::inputs::{InputId, Key};
use super::memory::Read;
use crate::core::shapes::{CType, Shape, ShapeKey, Shapes};
use crate::core::{Access, Alias, FunctionId, Scalar};

/// An input, as an expression.
struct Named<'a> {
    text: String,
    ty: Option<&'a CType>,
}

/// The way from the start of a struct to a scalar in it.
#[derive(Default)]
struct Path<'a> {
    /// Such as `.x.pos` or `.rows[2]`.
    text: String,
    ty: Option<&'a CType>,
    /// Each struct on the way, with the scalar's first bit in it.
    records: Vec<(ShapeKey, u64)>,
}

impl<'a> Machine<'a> {
    /// How C would name an input of the entry `root`. A choice inside a contract has no name.
    pub fn input_name(&self, root: FunctionId, id: InputId) -> Option<String> {
        Some(self.named(root, id)?.text)
    }

    fn named(&self, root: FunctionId, id: InputId) -> Option<Named<'a>> {
        let program = self.program;
        if let Some(name) = self.script.names.get(&id) {
            return Some(Named { text: name.clone(), ty: None });
        }
        let text = match self.inputs.get(id).key {
            Key::Logical(_) | Key::Decimal(_, -1) | Key::Argument(..) => return None,
            Key::Parameter(index) => {
                let function = &program.functions[root];
                let text = function.body.vars[index as usize].name.clone()?;
                return Some(Named { text, ty: function.signature.params.get(index as usize) });
            }
            Key::Inside(parent, at) => return self.named_inside(root, parent, at),
            Key::Global(sym) => program.name(sym).to_owned(),
            Key::Result(function, site, count) => {
                let callee = self.recording.as_ref()?.callees.get(&(function, site))?;
                if count == 0 { format!("{callee}()") } else { format!("{callee}() #{}", count + 1) }
            }
            Key::Written(call, _) => format!("what {} writes", self.input_name(root, call)?),
            Key::Uninitialised(function, index, in_memory) => {
                let body = &program.functions[program.index[&function]].body;
                let name = if in_memory {
                    body.locals.get(index as usize).map(|local| local.name.as_str())
                } else {
                    body.vars[index as usize].name.as_deref()
                };
                format!("uninitialised {}", name.unwrap_or("memory"))
            }
            Key::Decimal(parent, _) => format!("the number in {}", self.input_name(root, parent)?),
        };
        Some(Named { text, ty: None })
    }

    fn named_inside(&self, root: FunctionId, parent: InputId, at: i64) -> Option<Named<'a>> {
        let outer = self.named(root, parent)?;
        let read = self.reads_inside(parent).find(|read| read.at == at)?;
        let name = &outer.text;
        let is_pointer = match self.inputs.get(parent).key {
            Key::Global(_) | Key::Uninitialised(..) | Key::Written(..) => false,
            _ => outer.ty.is_none_or(|ty| ty.record().is_none()),
        };
        let declared = outer.ty.map(|ty| ty.pointee().unwrap_or(ty));
        for record in self.likely_records(parent, declared, read) {
            let Some(bits) = self.program.shapes.get(&record).map(|shape| shape.bytes as i64 * 8) else { continue };
            // What lies past the end belongs to a flexible array, or else to a later element.
            for index in [0, at.div_euclid(bits.max(1))] {
                let Ok(inside) = u64::try_from(at - index * bits) else { continue };
                let Some(path) = find_path(&self.program.shapes, record, inside, read) else { continue };
                let text = if index != 0 || self.is_global_array(parent, bits) {
                    format!("{name}[{index}]{}", path.text)
                } else if is_pointer {
                    format!("{name}->{}", path.text.trim_start_matches('.'))
                } else {
                    format!("{name}{}", path.text)
                };
                return Some(Named { text, ty: path.ty });
            }
        }
        let width = i64::from(read.access.width.max(1));
        let is_element = read.within.is_none()
            && at % width == 0
            && matches!(read.access.alias, Alias::Plain | Alias::Any)
            && declared.is_none_or(|ty| ty.record().is_none());
        let text = if !is_element {
            let address = if is_pointer { "" } else { "&" };
            format!("(*({} *)((char *){address}{name} + {}))", type_name(read.access), at.div_euclid(8))
        } else if at == 0 && !is_pointer && !self.is_global_array(parent, width) {
            outer.text
        } else {
            format!("{name}[{}]", at / width)
        };
        Some(Named { text, ty: declared.filter(|_| is_element) })
    }

    fn is_global_array(&self, input: InputId, element_bits: i64) -> bool {
        let Key::Global(sym) = self.inputs.get(input).key else { return false };
        let bytes = self.program.globals.get(&sym).and_then(|global| global.bytes);
        bytes.is_some_and(|bytes| bytes as i64 * 8 >= element_bits * 2)
    }

    /// What the object may be an array of. Code often casts a pointer, so its declared type is only the first guess.
    fn likely_records(&self, parent: InputId, declared: Option<&CType>, read: &Read) -> Vec<ShapeKey> {
        let mut records: Vec<ShapeKey> = declared.and_then(CType::record).into_iter().collect();
        for other in [read].into_iter().chain(self.reads_inside(parent)) {
            if let Some(within) = other.within
                && i64::from(within.offset) == other.at
                && !records.contains(&within.record)
            {
                records.push(within.record);
            }
        }
        records.extend(read.within.map(|within| within.record));
        if let Alias::Field(key, _) = read.access.alias {
            records.extend(self.program.shapes.iter().find(|(_, shape)| shape.key == key).map(|(record, _)| *record));
        }
        records
    }
}

/// The member that was read, if the struct has it at this bit. Of the members of a union, the first that fits.
fn find_path<'a>(shapes: &'a Shapes, record: ShapeKey, at: u64, read: &Read) -> Option<Path<'a>> {
    let mut paths = Vec::new();
    paths_in_record(shapes, record, at, &Path::default(), &mut paths);
    paths.retain(|path| match read.within {
        Some(within) => path.records.contains(&(within.record, within.offset.into())),
        None => true,
    });
    let is_exact = |path: &Path| path.ty.and_then(CType::scalar) == Some(read.access.ty);
    let is_alike = |path: &Path| read.within.is_some() || path.ty.and_then(|ty| ty.bytes) == Some(read.access.bytes());
    let best = paths.iter().position(is_exact).or_else(|| paths.iter().position(is_alike))?;
    Some(paths.swap_remove(best))
}

fn paths_in_record<'a>(shapes: &'a Shapes, record: ShapeKey, at: u64, outer: &Path<'a>, found: &mut Vec<Path<'a>>) {
    let Some(shape) = shapes.get(&record) else { return };
    for (index, field) in shape.fields.iter().enumerate() {
        let Some(inside) = at.checked_sub(field.offset) else { continue };
        // Old code gives a flexible array one element.
        let is_short_array = matches!(&field.ty.shape, Shape::Array(element) if field.ty.bytes <= element.bytes);
        let is_open = is_short_array && index + 1 == shape.fields.len();
        if !is_open && field.bits().is_some_and(|bits| inside >= bits) {
            continue;
        }
        let mut path = Path { text: outer.text.clone(), ty: None, records: outer.records.clone() };
        path.records.push((record, at));
        if !field.name.is_empty() {
            path.text += &format!(".{}", field.name);
        }
        paths_in_type(shapes, &field.ty, inside, path, found);
    }
}

fn paths_in_type<'a>(shapes: &'a Shapes, ty: &'a CType, at: u64, mut path: Path<'a>, found: &mut Vec<Path<'a>>) {
    match &ty.shape {
        Shape::Record(record) => paths_in_record(shapes, *record, at, &path, found),
        Shape::Array(element) => {
            let bits = element.bytes.unwrap_or(1).max(1) * 8;
            path.text += &format!("[{}]", at / bits);
            paths_in_type(shapes, element, at % bits, path, found);
        }
        _ if at == 0 => found.push(Path { ty: Some(ty), ..path }),
        _ => {}
    }
}

fn type_name(access: Access) -> String {
    match access.ty {
        Scalar::Pointer => "void *".to_owned(),
        Scalar::Float(32) => "float".to_owned(),
        Scalar::Float(64) => "double".to_owned(),
        Scalar::Float(_) => "long double".to_owned(),
        Scalar::Int(ty) => {
            format!("{}int{}_t", if ty.signed { "" } else { "u" }, access.bytes().next_power_of_two() * 8)
        }
    }
}
