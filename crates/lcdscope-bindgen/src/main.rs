//! Writes a WebAssembly module's JavaScript bindings, and the module that goes with them.
//!
//! wasm-bindgen's own command must have exactly the version of the library in the module, and it
//! builds a test server too. As a member of the workspace, this gets its version from the same lock
//! file.

use std::env;
use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else {
        return Err("usage: lcdscope-bindgen MODULE FOLDER".into());
    };
    let mut bindgen = Bindgen::new();
    // A classic script, which the page can make a worker of without fetching anything.
    bindgen.input_path(module).no_modules(true)?;
    bindgen.remove_name_section(true).generate(folder)?;
    Ok(())
}
