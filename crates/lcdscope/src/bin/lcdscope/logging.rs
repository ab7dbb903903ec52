//! Logs to standard error how the bus is recognised, if `LCDSCOPE_LOG` asks for that.

use std::{env, io};

use tracing_subscriber::filter::LevelFilter;

/// `info` gives each ranking, `debug` also each reading as it is scored, and `trace` its strobes.
pub fn start() {
    let level = env::var("LCDSCOPE_LOG").ok().filter(|it| !it.is_empty());
    if let Some(level) = level.and_then(|it| it.parse::<LevelFilter>().ok()) {
        let subscriber = tracing_subscriber::fmt().with_max_level(level);
        subscriber.without_time().with_writer(io::stderr).init();
    }
}
