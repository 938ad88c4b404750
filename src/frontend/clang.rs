//! Safe wrappers for the parts of libclang that the front end uses.
//!
//! Every handle borrows its `Parsed` unit, so none outlives the memory it points into. That, and the
//! library being loaded on this thread, is all that the calls below need.

mod sugar;

use clang_sys::{
    CX_SC_Extern, CX_SC_Register, CXBinaryOperatorKind, CXChildVisit_Continue, CXChildVisit_Recurse,
    CXChildVisitResult, CXClientData, CXCursor, CXCursorKind, CXDiagnostic_Error, CXDiagnostic_Warning,
    CXError_Crashed, CXError_Success, CXEval_Float, CXEval_Int, CXFile, CXIndex, CXLinkage_External,
    CXLinkage_NoLinkage, CXPrintingPolicy_SuppressInitializers, CXPrintingPolicy_TerseOutput, CXSourceLocation,
    CXSourceRange, CXString, CXToken_Comment, CXTranslationUnit, CXTranslationUnit_DetailedPreprocessingRecord,
    CXTranslationUnit_KeepGoing, CXTranslationUnit_VisitImplicitAttributes, CXType, CXTypeKind, CXUnaryOperatorKind,
    CXUnsavedFile, CXVisibility_Hidden, CXVisit_Continue, CXVisitorResult, clang_Cursor_Evaluate,
    clang_Cursor_getArgument, clang_Cursor_getNumArguments, clang_Cursor_getOffsetOfField,
    clang_Cursor_getStorageClass, clang_Cursor_getVarDeclInitializer, clang_Cursor_hasAttrs,
    clang_Cursor_hasVarDeclGlobalStorage, clang_Cursor_isFunctionInlined, clang_Cursor_isMacroFunctionLike,
    clang_EvalResult_dispose, clang_EvalResult_getAsDouble, clang_EvalResult_getAsLongLong,
    clang_EvalResult_getAsUnsigned, clang_EvalResult_getKind, clang_EvalResult_isUnsignedInt,
    clang_Location_isInSystemHeader, clang_PrintingPolicy_dispose, clang_PrintingPolicy_setProperty,
    clang_TargetInfo_dispose, clang_TargetInfo_getTriple, clang_Type_getSizeOf, clang_Type_getValueType,
    clang_Type_visitFields, clang_createIndex, clang_disposeDiagnostic, clang_disposeIndex,
    clang_disposeSourceRangeList, clang_disposeString, clang_disposeTokens, clang_disposeTranslationUnit,
    clang_equalLocations, clang_getAllSkippedRanges, clang_getArgType, clang_getArraySize, clang_getCString,
    clang_getCanonicalCursor, clang_getCanonicalType, clang_getClangVersion, clang_getCursorBinaryOperatorKind,
    clang_getCursorDefinition, clang_getCursorExtent, clang_getCursorLinkage, clang_getCursorLocation,
    clang_getCursorPrettyPrinted, clang_getCursorPrintingPolicy, clang_getCursorReferenced, clang_getCursorSpelling,
    clang_getCursorType, clang_getCursorUnaryOperatorKind, clang_getCursorVisibility, clang_getDiagnostic,
    clang_getDiagnosticLocation, clang_getDiagnosticOption, clang_getDiagnosticSeverity, clang_getDiagnosticSpelling,
    clang_getElementType, clang_getEnumConstantDeclValue, clang_getEnumDeclIntegerType, clang_getFieldDeclBitWidth,
    clang_getFileContents, clang_getFileLocation, clang_getFileName, clang_getIncludedFile, clang_getInclusions,
    clang_getLocationForOffset, clang_getNumArgTypes, clang_getNumDiagnostics, clang_getPointeeType, clang_getRange,
    clang_getRangeEnd, clang_getRangeStart, clang_getResultType, clang_getTokenExtent, clang_getTokenKind,
    clang_getTokenSpelling, clang_getTranslationUnitCursor, clang_getTranslationUnitTargetInfo,
    clang_getTypeDeclaration, clang_getTypeSpelling, clang_getUnqualifiedType, clang_isAttribute,
    clang_isConstQualifiedType, clang_isCursorDefinition, clang_isDeclaration, clang_isExpression, clang_isInvalid,
    clang_isInvalidDeclaration, clang_isVolatileQualifiedType, clang_parseTranslationUnit2, clang_tokenize,
    clang_visitChildren,
};
use std::ffi::{CStr, CString, c_uint, c_void};
use std::marker::PhantomData;
use std::ptr::null_mut;

pub struct Parsed {
    index: CXIndex,
    unit: CXTranslationUnit,
}

#[derive(Clone, Copy)]
pub struct Cursor<'u>(CXCursor, PhantomData<&'u Parsed>);

#[derive(Clone, Copy)]
pub struct Type<'u>(CXType, PhantomData<&'u Parsed>);

#[derive(Clone, Copy)]
pub struct Point<'u>(CXSourceLocation, PhantomData<&'u Parsed>);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct File<'u>(CXFile, PhantomData<&'u Parsed>);

pub enum Value {
    Int(i128),
    Float(f64),
}

fn text(string: CXString) -> String {
    unsafe {
        let bytes = clang_getCString(string);
        let owned = if bytes.is_null() { String::new() } else { CStr::from_ptr(bytes).to_string_lossy().into_owned() };
        clang_disposeString(string);
        owned
    }
}

pub fn version() -> String {
    text(unsafe { clang_getClangVersion() })
}

impl Parsed {
    /// `replaced` gives the bytes to read in place of some files.
    pub fn new(path: &str, arguments: &[String], replaced: &[(String, Vec<u8>)]) -> Result<Parsed, String> {
        let c_string = |text: &str| CString::new(text).map_err(|_| format!("`{text}` holds a NUL byte"));
        let path = c_string(path)?;
        let arguments = arguments.iter().map(|argument| c_string(argument)).collect::<Result<Vec<_>, _>>()?;
        let pointers: Vec<_> = arguments.iter().map(|argument| argument.as_ptr()).collect();
        let names = replaced.iter().map(|(name, _)| c_string(name)).collect::<Result<Vec<_>, _>>()?;
        let mut unsaved: Vec<_> = (names.iter().zip(replaced))
            .map(|(name, (_, bytes))| CXUnsavedFile {
                Filename: name.as_ptr(),
                Contents: bytes.as_ptr().cast(),
                Length: bytes.len() as _,
            })
            .collect();
        // Creating an index fills global tables of LLVM without a lock.
        static CREATING: std::sync::Mutex<()> = std::sync::Mutex::new(());
        let mut parsed = Parsed {
            index: CREATING.lock().map(|_| unsafe { clang_createIndex(0, 0) }).map_err(|e| e.to_string())?,
            unit: null_mut(),
        };
        let code = unsafe {
            clang_parseTranslationUnit2(
                parsed.index,
                path.as_ptr(),
                pointers.as_ptr(),
                pointers.len() as _,
                unsaved.as_mut_ptr(),
                unsaved.len() as _,
                CXTranslationUnit_DetailedPreprocessingRecord
                    | CXTranslationUnit_KeepGoing
                    | CXTranslationUnit_VisitImplicitAttributes,
                &mut parsed.unit,
            )
        };
        match code {
            CXError_Success => Ok(parsed),
            CXError_Crashed => Err("libclang crashed on this file".to_owned()),
            _ => Err("libclang rejected this file's compiler arguments or target".to_owned()),
        }
    }

    pub fn root(&self) -> Cursor<'_> {
        Cursor(unsafe { clang_getTranslationUnitCursor(self.unit) }, PhantomData)
    }

    pub fn triple(&self) -> String {
        unsafe {
            let target = clang_getTranslationUnitTargetInfo(self.unit);
            let triple = text(clang_TargetInfo_getTriple(target));
            clang_TargetInfo_dispose(target);
            triple
        }
    }

    pub fn errors(&self) -> Vec<(Point<'_>, String)> {
        let read = |index| unsafe {
            let diagnostic = clang_getDiagnostic(self.unit, index);
            let is_error = clang_getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Error;
            let point = Point(clang_getDiagnosticLocation(diagnostic), PhantomData);
            let error = is_error.then(|| (point, text(clang_getDiagnosticSpelling(diagnostic))));
            clang_disposeDiagnostic(diagnostic);
            error
        };
        (0..unsafe { clang_getNumDiagnostics(self.unit) }).filter_map(read).collect()
    }

    /// Each with the option that turns it on.
    pub fn warnings(&self) -> Vec<(Point<'_>, String)> {
        let mut found = Vec::new();
        unsafe {
            for index in 0..clang_getNumDiagnostics(self.unit) {
                let diagnostic = clang_getDiagnostic(self.unit, index);
                if clang_getDiagnosticSeverity(diagnostic) >= CXDiagnostic_Warning {
                    let point = Point(clang_getDiagnosticLocation(diagnostic), PhantomData);
                    found.push((point, text(clang_getDiagnosticOption(diagnostic, null_mut()))));
                }
                clang_disposeDiagnostic(diagnostic);
            }
        }
        found
    }

    /// The tokens from a point on, where they are spelled: in a macro's body, or in the text of a `_Pragma`.
    pub fn tokens_at(&self, mut point: Point, most: usize) -> Vec<String> {
        let mut found = Vec::new();
        while found.len() < most {
            let mut tokens = null_mut();
            let mut count = 0;
            unsafe {
                clang_tokenize(self.unit, clang_getRange(point.0, point.0), &mut tokens, &mut count);
                if count == 0 {
                    break;
                }
                if clang_getTokenKind(*tokens) != CXToken_Comment {
                    found.push(text(clang_getTokenSpelling(self.unit, *tokens)));
                }
                let next = ends(clang_getTokenExtent(self.unit, *tokens)).1;
                clang_disposeTokens(self.unit, tokens, count);
                if next.same_as(point) {
                    break;
                }
                point = next;
            }
        }
        found
    }

    /// Each file once for every time it was entered.
    pub fn inclusions(&self) -> Vec<File<'_>> {
        extern "C" fn push(file: CXFile, _: *mut CXSourceLocation, _: c_uint, data: CXClientData) {
            unsafe { &mut *data.cast::<Vec<File>>() }.push(File(file, PhantomData));
        }
        let mut files: Vec<File> = Vec::new();
        unsafe { clang_getInclusions(self.unit, push, (&raw mut files).cast()) };
        files
    }

    pub fn contents(&self, file: File) -> &[u8] {
        let mut size = 0;
        let bytes = unsafe { clang_getFileContents(self.unit, file.0, &mut size) };
        if bytes.is_null() { &[] } else { unsafe { std::slice::from_raw_parts(bytes.cast(), size) } }
    }

    pub fn is_system(&self, file: File) -> bool {
        unsafe { clang_Location_isInSystemHeader(clang_getLocationForOffset(self.unit, file.0, 0)) != 0 }
    }

    /// What `#if` left out.
    pub fn skipped(&self) -> Vec<(Point<'_>, Point<'_>)> {
        unsafe {
            let list = clang_getAllSkippedRanges(self.unit);
            let ranges = (0..(*list).count as usize).map(|index| ends(*(*list).ranges.add(index))).collect();
            clang_disposeSourceRangeList(list);
            ranges
        }
    }

    /// What follows `#define`, on one line and without comments.
    pub fn macro_text(&self, definition: Cursor) -> String {
        let mut tokens = null_mut();
        let mut count = 0;
        let mut line = String::new();
        unsafe {
            clang_tokenize(self.unit, clang_getCursorExtent(definition.0), &mut tokens, &mut count);
            let takes_arguments = clang_Cursor_isMacroFunctionLike(definition.0) != 0;
            for (index, token) in (0..count as usize).map(|index| (index, *tokens.add(index))) {
                if clang_getTokenKind(token) != CXToken_Comment {
                    line += &text(clang_getTokenSpelling(self.unit, token)).replace("\\\n", "");
                    line += if index == 0 && takes_arguments { "" } else { " " };
                }
            }
            clang_disposeTokens(self.unit, tokens, count);
        }
        line
    }
}

impl Drop for Parsed {
    fn drop(&mut self) {
        unsafe {
            clang_disposeTranslationUnit(self.unit);
            clang_disposeIndex(self.index);
        }
    }
}

fn ends<'u>(range: CXSourceRange) -> (Point<'u>, Point<'u>) {
    unsafe { (Point(clang_getRangeStart(range), PhantomData), Point(clang_getRangeEnd(range), PhantomData)) }
}

/// Defines methods that pass the handle to one function of libclang and convert its answer.
macro_rules! getters {
    ($($name:ident -> $result:ty = $function:ident, $convert:expr;)*) => {$(
        pub fn $name(self) -> $result {
            $convert(unsafe { $function(self.0) })
        }
    )*};
}

fn cursor<'u>(raw: CXCursor) -> Cursor<'u> {
    Cursor(raw, PhantomData)
}

fn optional<'u>(raw: CXCursor) -> Option<Cursor<'u>> {
    (unsafe { clang_isInvalid(raw.kind) } == 0).then(|| cursor(raw))
}

fn ty<'u>(raw: CXType) -> Type<'u> {
    Type(raw, PhantomData)
}

fn flag(raw: c_uint) -> bool {
    raw != 0
}

impl<'u> Cursor<'u> {
    getters! {
        name -> String = clang_getCursorSpelling, text;
        ty -> Type<'u> = clang_getCursorType, ty;
        point -> Point<'u> = clang_getCursorLocation, |raw| Point(raw, PhantomData);
        ends -> (Point<'u>, Point<'u>) = clang_getCursorExtent, ends;
        referenced -> Option<Cursor<'u>> = clang_getCursorReferenced, optional;
        definition -> Option<Cursor<'u>> = clang_getCursorDefinition, optional;
        initializer -> Option<Cursor<'u>> = clang_Cursor_getVarDeclInitializer, optional;
        canonical -> Cursor<'u> = clang_getCanonicalCursor, cursor;
        is_definition -> bool = clang_isCursorDefinition, flag;
        is_invalid -> bool = clang_isInvalidDeclaration, flag;
        is_inline -> bool = clang_Cursor_isFunctionInlined, flag;
        has_attributes -> bool = clang_Cursor_hasAttrs, flag;
        is_external -> bool = clang_getCursorLinkage, |linkage| linkage == CXLinkage_External;
        has_linkage -> bool = clang_getCursorLinkage, |linkage| linkage != CXLinkage_NoLinkage;
        is_extern -> bool = clang_Cursor_getStorageClass, |class| class == CX_SC_Extern;
        is_register -> bool = clang_Cursor_getStorageClass, |class| class == CX_SC_Register;
        has_static_storage -> bool = clang_Cursor_hasVarDeclGlobalStorage, |answer| answer == 1;
        binary_operator -> CXBinaryOperatorKind = clang_getCursorBinaryOperatorKind, |kind| kind;
        unary_operator -> CXUnaryOperatorKind = clang_getCursorUnaryOperatorKind, |kind| kind;
        field_offset -> Option<u64> = clang_Cursor_getOffsetOfField, |bits| u64::try_from(bits).ok();
        field_width -> Option<u16> = clang_getFieldDeclBitWidth, |bits| u16::try_from(bits).ok();
        enum_type -> Type<'u> = clang_getEnumDeclIntegerType, ty;
        enum_value -> i128 = clang_getEnumConstantDeclValue, i128::from;
    }

    pub fn kind(self) -> CXCursorKind {
        self.0.kind
    }

    /// For an `#include`.
    pub fn included_file(self) -> File<'u> {
        File(unsafe { clang_getIncludedFile(self.0) }, PhantomData)
    }

    pub fn is_hidden(self) -> bool {
        unsafe { clang_getCursorVisibility(self.0) == CXVisibility_Hidden }
    }

    pub fn is_attribute(self) -> bool {
        unsafe { clang_isAttribute(self.0.kind) != 0 }
    }

    pub fn is_expression(self) -> bool {
        unsafe { clang_isExpression(self.0.kind) != 0 }
    }

    /// The address of the declaration or statement in clang's tree.
    pub fn identity(self) -> usize {
        self.0.data[usize::from(unsafe { clang_isDeclaration(self.0.kind) } == 0)] as usize
    }

    pub fn children(self) -> Vec<Cursor<'u>> {
        self.visit(CXChildVisit_Continue)
    }

    /// In source order.
    pub fn descendants(self) -> Vec<Cursor<'u>> {
        self.visit(CXChildVisit_Recurse)
    }

    fn visit(self, next: CXChildVisitResult) -> Vec<Cursor<'u>> {
        extern "C" fn push(child: CXCursor, _: CXCursor, data: *mut c_void) -> CXChildVisitResult {
            let (found, next) = unsafe { &mut *data.cast::<(Vec<Cursor>, CXChildVisitResult)>() };
            found.push(cursor(child));
            *next
        }
        let mut state = (Vec::new(), next);
        unsafe { clang_visitChildren(self.0, push, (&raw mut state).cast()) };
        state.0
    }

    pub fn parameters(self) -> Vec<Cursor<'u>> {
        let count = unsafe { clang_Cursor_getNumArguments(self.0) }.max(0) as c_uint;
        (0..count).map(|index| cursor(unsafe { clang_Cursor_getArgument(self.0, index) })).collect()
    }

    /// Wraps in silence and cuts values to 64 bits, so it serves for literals and `sizeof` alone.
    pub fn evaluate(self) -> Option<Value> {
        unsafe {
            let result = clang_Cursor_Evaluate(self.0);
            if result.is_null() {
                return None;
            }
            let kind = clang_EvalResult_getKind(result);
            let value = if kind == CXEval_Float {
                Some(Value::Float(clang_EvalResult_getAsDouble(result)))
            } else if kind != CXEval_Int {
                None
            } else if clang_EvalResult_isUnsignedInt(result) != 0 {
                Some(Value::Int(clang_EvalResult_getAsUnsigned(result).into()))
            } else {
                Some(Value::Int(clang_EvalResult_getAsLongLong(result).into()))
            };
            clang_EvalResult_dispose(result);
            value
        }
    }

    /// The declaration after macro expansion, with or without its body or initialiser.
    pub fn printed(self, with_body: bool) -> String {
        unsafe {
            let policy = clang_getCursorPrintingPolicy(self.0);
            for property in [CXPrintingPolicy_TerseOutput, CXPrintingPolicy_SuppressInitializers] {
                clang_PrintingPolicy_setProperty(policy, property, c_uint::from(!with_body));
            }
            let printed = text(clang_getCursorPrettyPrinted(self.0, policy));
            clang_PrintingPolicy_dispose(policy);
            printed
        }
    }
}

impl<'u> Type<'u> {
    getters! {
        name -> String = clang_getTypeSpelling, text;
        canonical -> Type<'u> = clang_getCanonicalType, ty;
        unqualified -> Type<'u> = clang_getUnqualifiedType, ty;
        pointee -> Type<'u> = clang_getPointeeType, ty;
        element -> Type<'u> = clang_getElementType, ty;
        atomic_value -> Type<'u> = clang_Type_getValueType, ty;
        result -> Type<'u> = clang_getResultType, ty;
        declaration -> Cursor<'u> = clang_getTypeDeclaration, cursor;
        length -> Option<u64> = clang_getArraySize, |length| u64::try_from(length).ok();
        bytes -> Option<u64> = clang_Type_getSizeOf, |bytes| u64::try_from(bytes).ok();
        is_const -> bool = clang_isConstQualifiedType, flag;
        is_volatile -> bool = clang_isVolatileQualifiedType, flag;
    }

    pub fn kind(self) -> CXTypeKind {
        self.0.kind
    }

    pub fn identity(self) -> usize {
        self.0.data[0] as usize
    }

    pub fn parameters(self) -> Vec<Type<'u>> {
        let count = unsafe { clang_getNumArgTypes(self.0) }.max(0) as c_uint;
        (0..count).map(|index| ty(unsafe { clang_getArgType(self.0, index) })).collect()
    }

    pub fn fields(self) -> Vec<Cursor<'u>> {
        extern "C" fn push(field: CXCursor, data: CXClientData) -> CXVisitorResult {
            unsafe { &mut *data.cast::<Vec<Cursor>>() }.push(cursor(field));
            CXVisit_Continue
        }
        let mut fields: Vec<Cursor> = Vec::new();
        unsafe { clang_Type_visitFields(self.0, push, (&raw mut fields).cast()) };
        fields
    }
}

impl<'u> Point<'u> {
    /// Where it is written, or for a token from a macro's body, where the macro is used.
    pub fn in_file(self) -> Option<(File<'u>, u32)> {
        let mut file = null_mut();
        let mut offset = 0;
        unsafe { clang_getFileLocation(self.0, &mut file, null_mut(), null_mut(), &mut offset) };
        (!file.is_null()).then_some((File(file, PhantomData), offset))
    }

    pub fn line_and_column(self) -> (u32, u32) {
        let mut line = 0;
        let mut column = 0;
        unsafe { clang_getFileLocation(self.0, null_mut(), &mut line, &mut column, null_mut()) };
        (line, column)
    }

    pub fn is_system(self) -> bool {
        unsafe { clang_Location_isInSystemHeader(self.0) != 0 }
    }

    pub fn same_as(self, other: Point) -> bool {
        unsafe { clang_equalLocations(self.0, other.0) != 0 }
    }
}

impl File<'_> {
    pub fn name(self) -> String {
        text(unsafe { clang_getFileName(self.0) })
    }
}
