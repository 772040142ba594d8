//! `fetch`, against servers of our own on loopback.
#![cfg(feature = "fetch")]

use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;

use crate::support::{Lab, shared};

/// Serves what `answer` gives for a path, claiming `extra` more bytes than it sends.
fn server(extra: usize, answer: impl Fn(&str) -> Vec<u8> + Send + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let request: Vec<_> = BufReader::new(&stream)
                .lines()
                .map_while(Result::ok)
                .take_while(|line| !line.is_empty())
                .collect();
            let body = answer(request[0].split(' ').nth(1).unwrap());
            let head = format!(
                "HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                body.len() + extra
            );
            let _ = stream.write_all(&[head.as_bytes(), &body].concat());
        }
    });
    address
}

#[test]
fn a_suite_comes_from_a_mirror_or_a_folder_and_is_then_found_by_name() {
    let (Some(shared), lab) = (shared(), Lab::new()) else { return };
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for file in std::fs::read_dir(format!("{shared}/corpus/traces/smv")).unwrap().flatten() {
        archive
            .start_file(
                format!("yangs_traces/{}", file.file_name().display()),
                zip::write::SimpleFileOptions::default(),
            )
            .unwrap();
        archive.write_all(&std::fs::read(file.path()).unwrap()).unwrap();
    }
    let archive = archive.finish().unwrap().into_inner();
    let mirror =
        server(
            0,
            move |path| if path == "/data/yangs_traces.zip" { archive.clone() } else { Vec::new() },
        );
    let fetched = lab.json(0, &format!("fetch smv --from {mirror}"));
    assert!(fetched["new"] == 7 && fetched["origin"].as_str().unwrap().contains("commit"));
    assert_eq!(lab.json(0, &format!("fetch smv --from {mirror}"))["new"], 0);
    for suite in ["iscas85", "iscas85-traces", "iscas89", "epfl"] {
        lab.ok(&format!("bddlab fetch {suite} --from {shared}/corpus"));
    }
    for (name, nodes) in [("c432.bench", 1733), ("c432.trace", 31_178), ("short.trace", 5)] {
        let run = lab.json(0, &format!("replay {name}"));
        assert!(run["source"] == "fetched" && run["nodes"] == nodes);
    }
}

#[test]
fn a_bad_download_leaves_nothing() {
    let lab = Lab::new();
    let closed =
        format!("http://{}", TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap());
    let (tampered, interrupted) =
        (server(0, |_| b"other".to_vec()), server(100, |_| b"half".to_vec()));
    for (from, message) in [
        (tampered, "pinned checksum"),
        (interrupted, "cannot download"),
        (closed, "check the network"),
    ] {
        lab.refuses(4, &format!("fetch iscas85 --from {from}"), message);
        assert!(!lab.path("cache").exists());
    }
}
