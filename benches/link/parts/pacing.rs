//! How true the channel's `--rate` is.

use std::io::{self, Write};
use std::net::{TcpListener, TcpStream};
use std::time::Instant;

use super::channel;

const SECONDS: f64 = 3.0;

pub fn run() {
    println!("bytes / (time to the last one - delay), against --rate; the target is 2%");
    for rate in [9600.0, 1e5, 1e6, 1e7, 1e8] {
        let errors = [0, 200]
            .map(|delay_ms| format!("{:+.2}% with {delay_ms} ms", 100.0 * error(rate, delay_ms)));
        println!("{rate:>10} bit/s  {}", errors.join("  "));
    }
}

fn error(rate: f64, delay_ms: u32) -> f64 {
    let far = TcpListener::bind("127.0.0.1:0").unwrap();
    let (_channel, address) = channel(
        &far.local_addr().unwrap().to_string(),
        &format!("--rate {rate} --delay {delay_ms}ms"),
    );
    let mut near = TcpStream::connect(address).unwrap();
    let mut far = far.accept().unwrap().0;
    let data = vec![0; (rate * SECONDS / 8.0) as usize];
    let started = Instant::now();
    std::thread::spawn(move || near.write_all(&data));
    let bytes = io::copy(&mut far, &mut io::sink()).unwrap();
    8.0 * bytes as f64 / (started.elapsed().as_secs_f64() - f64::from(delay_ms) / 1e3) / rate - 1.0
}
