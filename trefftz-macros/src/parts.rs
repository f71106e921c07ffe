//! What differs between the expansions of two bases.

use proc_macro2::TokenStream;

pub struct Parts {
    /// The type's documentation, unless the caller gives some.
    pub summary: String,
    /// The items of the module `__trefftz`, as commented text. There `runtime` names the support code.
    pub kernel: String,
    /// Those of the type.
    pub implementations: TokenStream,
}
