//! What a game waits for: a line from the user, or the marks that are worked out in the background.

use std::collections::VecDeque;
use std::io::{self, BufRead};
use std::sync::mpsc::{self, Receiver, Sender};
use std::thread;
use std::time::{Duration, Instant};

use crate::worker::analysis::Analysis;

pub enum Heard {
    /// `None` is the end of the input.
    Line(Option<String>),
    Marks(Analysis),
}

/// The marks come with the number of their position, as they may arrive after the user has moved on.
type Message = (Option<u64>, io::Result<Heard>);

pub struct Console {
    sender: Sender<Message>,
    messages: Receiver<Message>,
    /// What was typed while only marks were awaited.
    typed_ahead: VecDeque<io::Result<Heard>>,
    position: u64,
}

impl Console {
    /// Starts to read standard input.
    pub fn open() -> io::Result<Self> {
        let (sender, messages) = mpsc::channel();
        let keyboard = sender.clone();
        thread::Builder::new().spawn(move || {
            let lines = io::stdin().lock().lines().map(|line| line.map(Some)).chain([Ok(None)]);
            for line in lines {
                if keyboard.send((None, line.map(Heard::Line))).is_err() {
                    break;
                }
            }
        })?;
        Ok(Self { sender, messages, typed_ahead: VecDeque::new(), position: 0 })
    }

    /// Takes the marks of a new position, from any thread. Those of earlier positions are dropped from now on.
    pub fn marks_inbox(&mut self) -> impl Fn(Analysis) + Send + use<> {
        self.position += 1;
        let sender = self.sender.clone();
        let position = self.position;
        move |analysis| drop(sender.send((Some(position), Ok(Heard::Marks(analysis)))))
    }

    /// Waits until the `analysis` is over, but no longer than `patience` if that is given.
    pub fn await_marks(&mut self, analysis: &mut Analysis, patience: Option<Duration>) {
        let started = Instant::now();
        while !analysis.is_over() {
            let left = patience.map_or(Duration::MAX, |all| all.saturating_sub(started.elapsed()));
            match self.messages.recv_timeout(left) {
                Ok((Some(position), Ok(Heard::Marks(newer)))) if position == self.position => {
                    *analysis = newer
                }
                Ok((None, typed)) => self.typed_ahead.push_back(typed),
                Ok(_) => {}
                Err(_) => break,
            }
        }
    }

    /// Waits for whatever comes first.
    pub fn hear(&mut self) -> io::Result<Heard> {
        if let Some(typed) = self.typed_ahead.pop_front() {
            return typed;
        }
        loop {
            let (position, heard) = self.messages.recv().expect("the console keeps a sender");
            if position.is_none_or(|position| position == self.position) {
                return heard;
            }
        }
    }
}
