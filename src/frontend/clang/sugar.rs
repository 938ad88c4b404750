//! The wrappers that look at a type as it was written, before it is made canonical.

use super::{Cursor, Type, ty};
use clang_sys::{clang_Type_getAlignOf, clang_Type_getNamedType, clang_getTypedefDeclUnderlyingType};

impl<'u> Cursor<'u> {
    /// What a `typedef` stands for.
    pub fn underlying_type(self) -> Type<'u> {
        ty(unsafe { clang_getTypedefDeclUnderlyingType(self.0) })
    }
}

impl<'u> Type<'u> {
    /// The `typedef` or tag that an elaborated type names.
    pub fn named(self) -> Type<'u> {
        ty(unsafe { clang_Type_getNamedType(self.0) })
    }

    /// In bytes. The type must have a size.
    pub fn alignment(self) -> Option<u64> {
        u64::try_from(unsafe { clang_Type_getAlignOf(self.0) }).ok()
    }
}
