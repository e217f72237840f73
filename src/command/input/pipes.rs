//! Two pipes that one program may be writing, as `samtools fastq -1 a -2 b` does.
//!
//! Such a writer stops when either pipe is full, so waiting on one pipe while the other fills is a
//! deadlock. A thread for each pipe therefore moves its bytes into a queue. A queue is short until
//! the other pipe has given nothing for a while, which is how a deadlock looks from here.

use std::io::{self, Cursor, Read};
use std::time::Duration;
use std::{iter, mem, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, unbounded};

use super::text::{Bytes, Text};

/// The bytes that a queue may hold at first, and what it gains in each period of starvation.
const ALLOWANCE: usize = 4 << 20;
const PATIENCE: Duration = Duration::from_millis(250);
const MAX_ALLOWANCE: usize = 512 << 20;

/// Replaces each of two pipes with a queue that a thread fills from it. The thread reads as many bytes as it is granted.
pub fn drain_side_by_side(pipes: [&mut Bytes; 2]) {
    let grants = [unbounded(), unbounded()];
    for (side, pipe) in pipes.into_iter().enumerate() {
        let (queue, pieces) = unbounded();
        let (own, granted) = grants[side].clone();
        let other = grants[1 - side].0.clone();
        let drained = Drained { pieces, current: Cursor::default(), own, other, other_allowance: ALLOWANCE };
        let source = Text::new(mem::replace(pipe, Box::new(drained)));
        thread::spawn(move || pump(source, &queue, &granted).map_err(|fault| queue.send(Err(fault))).is_ok());
    }
}

fn pump(mut pipe: Text, queue: &Sender<io::Result<Vec<u8>>>, granted: &Receiver<usize>) -> io::Result<()> {
    for mut room in iter::once(ALLOWANCE).chain(granted) {
        while room > 0 {
            let window = pipe.fill(1)?;
            let piece = window[..window.len().min(room)].to_vec();
            pipe.consume(piece.len());
            room -= piece.len();
            if piece.is_empty() || queue.send(Ok(piece)).is_err() {
                return Ok(());
            }
        }
    }
    Ok(())
}

struct Drained {
    pieces: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    /// For the grants to this pipe's thread and to the other's.
    own: Sender<usize>,
    other: Sender<usize>,
    other_allowance: usize,
}

impl Read for Drained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // A grant finds no taker only once its pipe has ended.
        while self.current.position() == self.current.get_ref().len() as u64 {
            match self.pieces.recv_timeout(PATIENCE) {
                Ok(piece) => {
                    self.current = Cursor::new(piece?);
                    let _ = self.own.send(self.current.get_ref().len());
                }
                // The other thread has taken all its grants, so its queue is full or soon will be.
                Err(RecvTimeoutError::Timeout) if self.other.is_empty() && self.other_allowance < MAX_ALLOWANCE => {
                    self.other_allowance += ALLOWANCE;
                    let _ = self.other.send(ALLOWANCE);
                }
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.current.read(buffer)
    }
}
