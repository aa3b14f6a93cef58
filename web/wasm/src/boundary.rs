//! Bytes to and from JavaScript. `web/src/wasm.ts` is the other side.
//!
//! JavaScript calls [`serve`] with the lengths of a request's three parts, and
//! copies each in when it is asked to. All that goes back is sent on a channel.

#![expect(unsafe_code, reason = "this is the boundary with JavaScript")]

use std::io::{self, Write};

use crate::jobs;

#[derive(Clone, Copy)]
#[repr(u32)]
pub enum Channel {
    /// The JSON that ends the job.
    Reply,
    Output,
    Log,
    /// JSON that tells how far the composer is.
    Progress,
}

#[derive(Clone, Copy)]
#[repr(u32)]
enum Part {
    /// The request, as JSON.
    Header,
    Source,
    Input,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    fn receive(part: Part, buffer: *mut u8, length: usize);
    fn send(channel: Channel, bytes: *const u8, length: usize);
}

#[unsafe(no_mangle)]
extern "C" fn serve(header_length: usize, source_length: usize, input_length: usize) {
    let header = Part::Header.receive(header_length);
    let source = Part::Source.receive(source_length);
    let input = Part::Input.receive(input_length);
    let reply = jobs::serve(&header, &source, &input);
    Channel::Reply.send(reply.to_string().as_bytes());
}

impl Part {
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

    /// A stream that takes `limit` bytes, and then is full.
    pub fn writer(self, limit: u64) -> impl Write {
        Writer {
            channel: self,
            room: limit,
        }
    }
}

struct Writer {
    channel: Channel,
    room: u64,
}

impl Write for Writer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.room.min(bytes.len() as u64) as usize;
        self.channel.send(&bytes[..count]);
        self.room -= count as u64;
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
