//! Passes bytes to and from JavaScript. `web/src/wasm.ts` is the other side.
//!
//! A request has three fields: a header in JSON, a source and an input. JavaScript calls
//! [`serve`] with their lengths. This module allocates a buffer for each, and calls
//! `receive` to have JavaScript fill it. Everything that goes back is passed to `send`,
//! with a [`Channel`] that says what it is.

#![expect(unsafe_code, reason = "this is the boundary with JavaScript")]

use std::cell::{Cell, RefCell};
use std::io::{self, Write};

use crate::jobs;

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Channel {
    /// The JSON that ends the job.
    Reply,
    Output,
    Log,
    /// JSON that tells how far a long job is.
    Progress,
}

#[derive(Clone, Copy)]
#[repr(u32)]
enum Field {
    /// The request, as JSON.
    Header,
    Source,
    Input,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    fn receive(field: Field, buffer: *mut u8, length: usize);
    fn send(channel: Channel, bytes: *const u8, length: usize);
    /// The time in milliseconds, from an arbitrary start.
    pub safe fn now() -> f64;
}

#[unsafe(no_mangle)]
extern "C" fn serve(header_length: usize, source_length: usize, input_length: usize) {
    let header = Field::Header.receive(header_length);
    let source = Field::Source.receive(source_length);
    let input = Field::Input.receive(input_length);
    let reply = jobs::serve(&header, &source, &input);
    Channel::Reply.send(reply.to_string().as_bytes());
}

impl Field {
    fn receive(self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        // SAFETY: JavaScript writes no more than `length` bytes.
        unsafe { receive(self, bytes.as_mut_ptr(), length) };
        bytes
    }
}

impl Channel {
    pub fn send(self, bytes: &[u8]) {
        // SAFETY: JavaScript copies the bytes before it returns.
        unsafe { send(self, bytes.as_ptr(), bytes.len()) }
    }
}

/// A buffered stream to a channel. It accepts `limit` bytes in all, and after that a
/// write fails. The bytes are sent when the buffer is full, on [`Self::send`] and on
/// drop. `flush` sends nothing, since a message for each printed byte would swamp the
/// page.
pub struct Outbox {
    channel: Channel,
    room: Cell<u64>,
    waiting: RefCell<Vec<u8>>,
}

impl Outbox {
    pub fn new(channel: Channel, limit: u64) -> Self {
        Self {
            channel,
            room: Cell::new(limit),
            waiting: RefCell::default(),
        }
    }

    pub fn send(&self) {
        let bytes = self.waiting.take();
        if !bytes.is_empty() {
            self.channel.send(&bytes);
        }
    }
}

impl Write for &Outbox {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        const MOST_WAITING: usize = 1 << 16;
        let count = self.room.get().min(bytes.len() as u64) as usize;
        self.room.set(self.room.get() - count as u64);
        self.waiting.borrow_mut().extend(&bytes[..count]);
        if self.waiting.borrow().len() >= MOST_WAITING {
            self.send();
        }
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Drop for Outbox {
    fn drop(&mut self) {
        self.send();
    }
}
