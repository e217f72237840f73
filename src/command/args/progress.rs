//! The progress bar on standard error.

use std::sync::Arc;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use crossbeam_channel::{RecvTimeoutError, Sender, bounded};
use indicatif::{HumanCount, ProgressBar, ProgressStyle};

use crate::command::pipeline::Meter;

const STEPS: u64 = 1000;
/// A run that is shorter than this shows no bar.
const TICK: Duration = Duration::from_millis(200);

/// The bar shows until this is dropped, and then leaves no trace.
pub struct Bar(Option<(Sender<()>, JoinHandle<()>)>);

impl Bar {
    pub fn show(meter: Arc<Meter>) -> Self {
        let (stop, stopped) = bounded(0);
        let drawing = thread::Builder::new().spawn(move || {
            let template = match meter.fraction() {
                Some(_) => "{wide_bar} {percent:>3}%  {msg} queries in {elapsed}, {eta} left",
                None => "{spinner} {msg} queries in {elapsed}",
            };
            let style = ProgressStyle::with_template(template).expect("the templates are valid");
            let bar = ProgressBar::new(STEPS).with_style(style);
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                bar.set_message(HumanCount(meter.queries_done()).to_string());
                bar.set_position((meter.fraction().unwrap_or(0.0) * STEPS as f64) as u64);
                bar.tick();
            }
            bar.finish_and_clear();
        });
        Self(drawing.ok().map(|drawing| (stop, drawing)))
    }
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((stop, drawing)) = self.0.take() {
            drop(stop);
            // A panic there has ended the process already.
            let _ = drawing.join();
        }
    }
}
