//! A stand-in for a BeagleLogic on the loopback interface, for sigrok's own driver to talk to.

use std::io::{BufRead, BufReader, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use lcdscope_testkit::Sampled;

/// What follows the samples of one acquisition.
#[derive(Clone, Copy)]
pub enum Then {
    /// The last levels, as fast as they are taken.
    Idle,
    /// The last levels, at once until the bus must have been read, then slowly, so that there is
    /// time to interrupt.
    Trickle,
    HangUp,
    Silence,
}

pub struct Analyser {
    pub device: String,
    /// Every line that it has been sent, and `BUS_WAS_READ`.
    heard: Arc<Mutex<Vec<String>>>,
}

/// More than the sockets, pipes and queues between the analyser and the checker can hold.
const MOST_BYTES_IN_FLIGHT: usize = 64 << 20;
/// Ends the thread of a test that never closes the connection.
const MOST_IDLE_PIECES: usize = 6_000;
pub const BUS_WAS_READ: &str = "the bus was read";

type Plays = Arc<Mutex<std::vec::IntoIter<(Sampled, Then)>>>;

impl Analyser {
    /// Each `get` plays the next of `plays`, and calls `on_get` first.
    pub fn new(plays: Vec<(Sampled, Then)>, on_get: impl Fn() + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let device = format!(
            "beaglelogic:conn=tcp-raw/127.0.0.1/{}",
            listener.local_addr().unwrap().port()
        );
        let plays = Arc::new(Mutex::new(plays.into_iter()));
        let heard = Arc::<Mutex<Vec<String>>>::default();
        let on_get = Arc::new(on_get);
        let log = heard.clone();
        thread::spawn(move || {
            for connection in listener.incoming().take(100).map(Result::unwrap) {
                let plays = plays.clone();
                let log = log.clone();
                let on_get = on_get.clone();
                thread::spawn(move || serve(&connection, &plays, &log, &*on_get));
            }
        });
        Self { device, heard }
    }

    pub fn playing(sampled: Sampled, then: Then) -> Self {
        Self::new(vec![(sampled, then)], || ())
    }

    pub fn has_heard(&self, line: &str) -> bool {
        self.heard.lock().unwrap().iter().any(|heard| heard == line)
    }
}

fn serve(
    mut connection: &TcpStream,
    plays: &Plays,
    log: &Arc<Mutex<Vec<String>>>,
    on_get: &dyn Fn(),
) {
    let mut unit = 2;
    let is_streaming = Arc::new(Mutex::new(true));
    for line in BufReader::new(connection).lines().map_while(Result::ok) {
        log.lock().unwrap().push(line.clone());
        let answer = match line.split(' ').collect::<Vec<_>>()[..] {
            ["version"] => "BeagleLogic 1.0",
            ["samplerate"] => "50000000",
            ["memalloc"] => "2000000000",
            ["bufunitsize"] => "65536",
            ["sampleunit" | "triggerflags"] => "0",
            ["get"] => {
                on_get();
                let play = plays.lock().unwrap().next().unwrap();
                let stream = connection.try_clone().unwrap();
                let is_streaming = is_streaming.clone();
                let log = log.clone();
                thread::spawn(move || stream_samples(stream, &play, unit, &is_streaming, &log));
                continue;
            }
            ["close"] => {
                *is_streaming.lock().unwrap() = false;
                continue;
            }
            [name, value] => {
                if name == "sampleunit" && value == "1" {
                    unit = 1;
                }
                "OK"
            }
            _ => "ERR",
        };
        connection
            .write_all(format!("{answer}\r\n").as_bytes())
            .ok();
    }
}

fn stream_samples(
    mut stream: TcpStream,
    (sampled, then): &(Sampled, Then),
    unit: usize,
    is_streaming: &Mutex<bool>,
    log: &Mutex<Vec<String>>,
) {
    let bytes = |levels: u64, count: u64| levels.to_le_bytes()[..unit].repeat(count as usize);
    let changes = &sampled.wave.changes;
    let runs: Vec<Vec<u8>> = changes
        .windows(2)
        .map(|pair| bytes(pair[0].levels, pair[1].at - pair[0].at))
        .collect();
    stream.write_all(&runs.concat()).ok();
    let idle = bytes(sampled.wave.levels(), 32 << 10);
    let pause = match then {
        Then::HangUp => {
            stream.shutdown(Shutdown::Both).ok();
            return;
        }
        Then::Silence => return,
        Then::Idle => Duration::ZERO,
        Then::Trickle => {
            for _ in 0..MOST_BYTES_IN_FLIGHT / idle.len() {
                stream.write_all(&idle).unwrap();
            }
            log.lock().unwrap().push(BUS_WAS_READ.to_owned());
            Duration::from_millis(10)
        }
    };
    for _ in 0..MOST_IDLE_PIECES {
        if !*is_streaming.lock().unwrap() || stream.write_all(&idle).is_err() {
            return;
        }
        thread::sleep(pause);
    }
}
