//! An HTTP server on loopback that answers for a [`World`], and fails on request.

use std::collections::HashMap;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};

use serde_json::json;

use super::world::World;

/// What the mock can do in place of an answer.
#[derive(Clone)]
pub enum Fault {
    /// An error in toncenter's shape, which invites another attempt at once.
    Error(u16, &'static str),
    /// This status and body.
    Reply(u16, String),
    /// No answer, until the client hangs up.
    Silence,
    /// The start of an answer, and then the end of the connection.
    BreakOff,
}

/// A request that has arrived.
#[derive(Clone)]
pub struct Request {
    /// Such as `v2/getConfigAll`.
    pub method: String,
    pub query: HashMap<String, String>,
    pub key: Option<String>,
}

struct State {
    world: World,
    requests: Vec<Request>,
    /// What the next requests to each method get.
    faults: Vec<(&'static str, Fault)>,
}

/// Stops when dropped.
pub struct Mock {
    address: SocketAddr,
    state: Arc<Mutex<State>>,
    is_stopping: Arc<AtomicBool>,
    listener: Option<JoinHandle<()>>,
}

impl Mock {
    pub fn serve(world: World) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = listener.local_addr().unwrap();
        let state = Arc::new(Mutex::new(State { world, requests: Vec::new(), faults: Vec::new() }));
        let is_stopping = Arc::new(AtomicBool::new(false));
        let (shared, stop) = (Arc::clone(&state), Arc::clone(&is_stopping));
        let listener = thread::spawn(move || {
            for stream in listener.incoming().flatten().take_while(|_| !stop.load(Ordering::SeqCst)) {
                let state = Arc::clone(&shared);
                // A client may hang up at any time.
                thread::spawn(move || _ = answer(stream, &state));
            }
        });
        Self { address, state, is_stopping, listener: Some(listener) }
    }

    pub fn url(&self) -> String {
        format!("http://{}", self.address)
    }

    /// Spoils the next `times` requests to `method`.
    pub fn inject(&self, method: &'static str, times: usize, fault: Fault) {
        self.state.lock().unwrap().faults.extend(vec![(method, fault); times]);
    }

    pub fn change(&self, change: impl FnOnce(&mut World)) {
        change(&mut self.state.lock().unwrap().world);
    }

    pub fn requests(&self) -> Vec<Request> {
        self.state.lock().unwrap().requests.clone()
    }

    /// How many requests `method` has had.
    pub fn count(&self, method: &str) -> usize {
        self.requests().iter().filter(|request| request.method == method).count()
    }
}

impl Drop for Mock {
    fn drop(&mut self) {
        self.is_stopping.store(true, Ordering::SeqCst);
        // The listener looks at the flag when a connection arrives.
        drop(TcpStream::connect(self.address));
        self.listener.take().unwrap().join().unwrap();
    }
}

fn answer(mut stream: TcpStream, state: &Mutex<State>) -> io::Result<()> {
    let request = read_request(&stream)?;
    let reply = {
        let mut state = state.lock().unwrap();
        state.requests.push(request.clone());
        match state.faults.iter().position(|(method, _)| *method == request.method) {
            Some(index) => state.faults.remove(index).1,
            None => match state.world.answer(&request.method, &request.query) {
                Ok(json) => Fault::Reply(200, json.to_string()),
                Err((status, message)) => Fault::Error(status, message),
            },
        }
    };
    match reply {
        Fault::Reply(status, body) => write_reply(&mut stream, status, &body, body.len()),
        Fault::Error(status, message) => {
            let body = json!({ "ok": false, "error": message, "code": status }).to_string();
            write_reply(&mut stream, status, &body, body.len())
        }
        Fault::Silence => stream.read(&mut [0]).map(drop),
        Fault::BreakOff => write_reply(&mut stream, 200, "{\"ok\":", 1000),
    }
}

fn read_request(stream: &TcpStream) -> io::Result<Request> {
    let mut head = Vec::new();
    for line in BufReader::new(stream).lines() {
        match line? {
            line if line.is_empty() => break,
            line => head.push(line),
        }
    }
    // Nothing but reading is served.
    let target = head.first().and_then(|line| line.strip_prefix("GET ")?.strip_suffix(" HTTP/1.1"));
    let target = target.ok_or(io::ErrorKind::InvalidInput)?;
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let pairs = query.split('&').filter_map(|pair| pair.split_once('='));
    let key =
        head.iter().filter_map(|line| line.split_once(": ")).find(|(name, _)| name.eq_ignore_ascii_case("x-api-key"));
    Ok(Request {
        method: path.split_once("/api/").map_or(path, |(_, method)| method).to_owned(),
        query: pairs.map(|(name, value)| (name.to_owned(), value.replace("%3A", ":"))).collect(),
        key: key.map(|(_, key)| key.to_owned()),
    })
}

fn write_reply(stream: &mut TcpStream, status: u16, body: &str, length: usize) -> io::Result<()> {
    let headers = format!("Content-Length: {length}\r\nRetry-After: 0\r\nLocation: /moved\r\nConnection: close");
    stream.write_all(format!("HTTP/1.1 {status} Status\r\n{headers}\r\n\r\n{body}").as_bytes())
}
