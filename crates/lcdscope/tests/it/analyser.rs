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
    /// The last levels, at once until the bus must have been read, then slowly, so that there is time to interrupt.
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
pub const BUS_WAS_READ: &str = "the bus was read";

type Plays = Arc<Mutex<std::vec::IntoIter<(Sampled, Then)>>>;

impl Analyser {
    /// Each `get` plays the next of `plays`, and calls `on_get` first.
    pub fn new(plays: Vec<(Sampled, Then)>, on_get: impl Fn() + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let device = format!("beaglelogic:conn=tcp-raw/127.0.0.1/{}", listener.local_addr().unwrap().port());
        let (plays, heard, on_get) =
            (Arc::new(Mutex::new(plays.into_iter())), Arc::<Mutex<Vec<String>>>::default(), Arc::new(on_get));
        let log = heard.clone();
        thread::spawn(move || {
            for connection in listener.incoming().take(100).map(Result::unwrap) {
                let (plays, log, on_get) = (plays.clone(), log.clone(), on_get.clone());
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

fn serve(mut connection: &TcpStream, plays: &Plays, log: &Arc<Mutex<Vec<String>>>, on_get: &dyn Fn()) {
    let (mut unit, is_streaming) = (2, Arc::new(Mutex::new(true)));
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
                let (play, stream, is_streaming) =
                    (plays.lock().unwrap().next().unwrap(), connection.try_clone().unwrap(), is_streaming.clone());
                let log = log.clone();
                thread::spawn(move || stream_samples(stream, &play, unit, &is_streaming, &log));
                continue;
            }
            ["close"] => {
                *is_streaming.lock().unwrap() = false;
                continue;
            }
            [name, value] => {
                unit = if name == "sampleunit" && value == "1" { 1 } else { unit };
                "OK"
            }
            _ => "ERR",
        };
        connection.write_all(format!("{answer}\r\n").as_bytes()).ok();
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
    let runs: Vec<Vec<u8>> = changes.windows(2).map(|pair| bytes(pair[0].1, pair[1].0 - pair[0].0)).collect();
    stream.write_all(&runs.concat()).ok();
    let idle = bytes(sampled.wave.levels(), 32 << 10);
    if matches!(then, Then::Trickle) {
        (0..MOST_BYTES_IN_FLIGHT / idle.len()).for_each(|_| stream.write_all(&idle).unwrap());
        log.lock().unwrap().push(BUS_WAS_READ.to_owned());
    }
    match then {
        Then::HangUp => drop(stream.shutdown(Shutdown::Both)),
        Then::Silence => {}
        Then::Idle | Then::Trickle => {
            for _ in (0..6_000).take_while(|_| *is_streaming.lock().unwrap() && stream.write_all(&idle).is_ok()) {
                thread::sleep(Duration::from_millis(if matches!(then, Then::Trickle) { 10 } else { 0 }));
            }
        }
    }
}
