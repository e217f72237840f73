//! Two pipes that one program may be writing, as `samtools fastq -1 a -2 b` does.
//!
//! Such a writer stops when either pipe is full, so waiting on one pipe while the other fills is a
//! deadlock. A thread for each pipe therefore moves its bytes into a queue. A queue is short until
//! the other pipe has given nothing for a while, which is how a deadlock looks from here.

use std::io::{self, Cursor, ErrorKind, Read};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Duration;
use std::{mem, thread};

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender, bounded, unbounded};

use super::text::Bytes;

const PIECE: usize = 64 << 10;
/// The bytes that a queue may hold at first, and what it gains in each period of starvation.
const ALLOWANCE: usize = 4 << 20;
const PATIENCE: Duration = Duration::from_millis(250);
const MAX_ALLOWANCE: usize = 512 << 20;

/// The room in one pipe's queue.
struct Room {
    queued: AtomicUsize,
    allowed: AtomicUsize,
    /// Wakes the pipe's thread.
    changed: Sender<()>,
}

impl Room {
    fn wake(&self) {
        // A full channel means that a wake-up is already on its way.
        let _ = self.changed.try_send(());
    }
}

/// Replaces each of two pipes with a queue that a thread fills from it.
pub fn drain_side_by_side(pipes: [&mut Bytes; 2]) {
    let rooms = [(); 2].map(|()| {
        let (changed, wakeups) = bounded(1);
        let room = Room { queued: 0.into(), allowed: ALLOWANCE.into(), changed };
        (Arc::new(room), wakeups)
    });
    for (side, pipe) in pipes.into_iter().enumerate() {
        let (queue, pieces) = unbounded();
        let (room, wakeups) = rooms[side].clone();
        let drained = Drained {
            pieces,
            current: Cursor::default(),
            room: Arc::clone(&room),
            other: Arc::clone(&rooms[1 - side].0),
        };
        let source = mem::replace(pipe, Box::new(drained));
        thread::spawn(move || pump(source, &queue, &room, &wakeups));
    }
}

fn pump(mut pipe: Bytes, queue: &Sender<io::Result<Vec<u8>>>, room: &Room, wakeups: &Receiver<()>) {
    let mut buffer = vec![0; PIECE];
    loop {
        while room.queued.load(Relaxed) >= room.allowed.load(Relaxed) && wakeups.recv().is_ok() {}
        let piece = match pipe.read(&mut buffer) {
            Ok(0) => return,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            read => read.map(|length| buffer[..length].to_vec()),
        };
        let failed = piece.is_err();
        room.queued.fetch_add(piece.as_ref().map_or(0, Vec::len), Relaxed);
        if queue.send(piece).is_err() || failed {
            return;
        }
    }
}

struct Drained {
    pieces: Receiver<io::Result<Vec<u8>>>,
    current: Cursor<Vec<u8>>,
    room: Arc<Room>,
    other: Arc<Room>,
}

impl Drained {
    /// Lets the other pipe run further ahead, if it is full.
    fn relieve_other(&self) {
        let allowed = self.other.allowed.load(Relaxed);
        if allowed < MAX_ALLOWANCE && self.other.queued.load(Relaxed) >= allowed {
            self.other.allowed.store(allowed + ALLOWANCE, Relaxed);
            self.other.wake();
        }
    }
}

impl Read for Drained {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            match self.pieces.recv_timeout(PATIENCE) {
                Ok(piece) => {
                    self.current = Cursor::new(piece?);
                    self.room.queued.fetch_sub(self.current.get_ref().len(), Relaxed);
                    self.room.wake();
                }
                Err(RecvTimeoutError::Timeout) => self.relieve_other(),
                Err(RecvTimeoutError::Disconnected) => return Ok(0),
            }
        }
        self.current.read(buffer)
    }
}
