//! What stands behind the proxies: servers that answer HTTP, memcached and Redis with their own address, and DNS.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, TcpListener, UdpSocket};
use std::os::unix::net::UnixListener;
use std::sync::LazyLock;
use std::thread::spawn;

pub struct Backends {
    /// `ip:port`, with each of three ports on each address. One address is IPv6 if the machine has that.
    pub tcp: Vec<String>,
    pub sockets: Vec<String>,
    /// On this port `N.test` resolves to 127.0.0.N, and `N-M.test` to two addresses.
    pub dns: u16,
}

pub static BACKENDS: LazyLock<Backends> = LazyLock::new(|| {
    let mut tcp = Vec::new();
    for port in crate::ports(3) {
        for host in ["127.0.0.1", "127.0.0.2", "127.0.0.3", "127.0.0.4", "127.0.0.5", "[::1]"] {
            let address = format!("{host}:{port}");
            let Ok(listener) = TcpListener::bind(&address) else { continue };
            tcp.push(address.clone());
            spawn(move || listener.incoming().flatten().for_each(|stream| serve(stream, &address)));
        }
    }
    let folder = tempfile::Builder::new().tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap().keep();
    // A socket's path may have 107 bytes.
    let folder =
        if folder.as_os_str().len() < 90 { folder } else { tempfile::tempdir().unwrap().keep() };
    let sockets = ["a", "b"].map(|name| folder.join(name).to_str().unwrap().to_owned());
    for path in sockets.clone() {
        let listener = UnixListener::bind(&path).unwrap();
        spawn(move || listener.incoming().flatten().for_each(|stream| serve(stream, &path)));
    }
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    let dns = socket.local_addr().unwrap().port();
    spawn(move || resolve(&socket));
    Backends { tcp, sockets: sockets.into(), dns }
});

fn serve(stream: impl Read + Write + Send + 'static, me: &str) {
    let (mut stream, me) = (BufReader::new(stream), me.to_owned());
    spawn(move || {
        let line = |stream: &mut BufReader<_>| {
            let mut line = String::new();
            stream
                .read_line(&mut line)
                .ok()
                .filter(|&read| read > 0)
                .map(|_| line.trim_end().to_owned())
        };
        while let Some(first) = line(&mut stream) {
            let answer = if let Some(key) = first.strip_prefix("get ") {
                format!("VALUE {} 0 {}\r\n{me}\r\nEND\r\n", key.trim(), me.len())
            } else if let Some(words) = first.strip_prefix('*') {
                (0..2 * words.parse::<usize>().unwrap()).for_each(|_| drop(line(&mut stream)));
                format!("${}\r\n{me}\r\n", me.len())
            } else {
                while line(&mut stream).is_some_and(|header| !header.is_empty()) {}
                format!("HTTP/1.1 200 OK\r\nX-Backend: {me}\r\nContent-Length: 0\r\n\r\n")
            };
            _ = stream.get_mut().write_all(answer.as_bytes());
        }
    });
}

fn resolve(socket: &UdpSocket) {
    let mut query = [0; 512];
    while let Ok((_, peer)) = socket.recv_from(&mut query) {
        let end = 12 + query[12..].iter().position(|&byte| byte == 0).unwrap() + 5;
        let label = String::from_utf8_lossy(&query[13..13 + usize::from(query[12])]).into_owned();
        let hosts: Vec<u8> =
            label.split('-').flat_map(str::parse).filter(|_| query[end - 3] == 1).collect();
        let mut reply =
            [&query[..2], &[0x81, 0x80, 0, 1, 0, hosts.len() as u8, 0, 0, 0, 0], &query[12..end]]
                .concat();
        for host in hosts {
            reply.extend([0xc0, 12, 0, 1, 0, 1, 0, 0, 1, 0, 0, 4]);
            reply.extend(Ipv4Addr::new(127, 0, 0, host).octets());
        }
        _ = socket.send_to(&reply, peer);
    }
}
