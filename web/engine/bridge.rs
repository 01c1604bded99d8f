//! Passes messages between this module's memory and `page/worker.ts`.
//!
//! It is two imports and two exports. wasm-bindgen would replace little of it, and would be one more
//! tool to install, at exactly the right version.

use std::cell::RefCell;

use serde_json::{Value, json};

#[link(wasm_import_module = "worker")]
unsafe extern "C" {
    /// The worker copies both parts before it returns.
    fn receive(kind: Kind, json: *const u8, json_length: usize, bytes: *const u8, length: usize);
    pub safe fn milliseconds() -> f64;
}

#[repr(u32)]
enum Kind {
    Progress,
    Answer,
    Error,
}

pub struct Message {
    pub json: Value,
    pub bytes: Vec<u8>,
}

impl Message {
    pub fn of_json(json: Value) -> Self {
        Self { json, bytes: Vec::new() }
    }

    pub fn of_bytes(bytes: impl Into<Vec<u8>>) -> Self {
        Self { json: json!({}), bytes: bytes.into() }
    }
}

fn send(kind: Kind, Message { json, bytes }: &Message) {
    let json = json.to_string();
    // SAFETY: both ranges are alive through the call, and the worker only reads them.
    unsafe { receive(kind, json.as_ptr(), json.len(), bytes.as_ptr(), bytes.len()) }
}

pub fn send_progress(message: &Message) {
    send(Kind::Progress, message);
}

pub fn send_answer(message: &Message) {
    send(Kind::Answer, message);
}

pub fn send_error(finding: Value) {
    send(Kind::Error, &Message::of_json(finding));
}

/// A panic traps, and a trap has no message, so the message goes first.
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let message = format!("esolc has a bug: {panic}");
        send_error(json!({ "severity": "error", "message": message, "notes": [], "range": null }));
    }));
}

thread_local! {
    static INBOX: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

/// Makes room for a request of so many bytes, and returns its address.
#[unsafe(no_mangle)]
extern "C" fn inbox(length: usize) -> *mut u8 {
    INBOX.with_borrow_mut(|inbox| {
        inbox.resize(length, 0);
        inbox.as_mut_ptr()
    })
}

pub fn take_inbox() -> Vec<u8> {
    INBOX.take()
}
