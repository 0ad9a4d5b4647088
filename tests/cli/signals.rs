//! Runs that are stopped from outside, in the ways that Unix has.

use std::path::Path;
use std::process::{Child, Stdio};
use std::thread::sleep;
use std::time::{Duration, Instant};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use rand::{Rng, SeedableRng};

use crate::cluster::TABLES;
use crate::sandbox::{Sandbox, assert_has, family_files};

/// Waits until the running child has made this file.
#[track_caller]
fn wait_for(child: &mut Child, file: &Path) {
    let deadline = Instant::now() + Duration::from_secs(120);

    while !file.exists() {
        assert_eq!(
            child.try_wait().unwrap(),
            None,
            "minsum ended before it made {file:?}"
        );
        if Instant::now() > deadline {
            child.kill().unwrap();
            panic!("minsum never made {file:?}");
        }
        sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_collection_that_is_cut_while_mapped_leaves_a_folder_to_resume() {
    let sandbox = Sandbox::new(&[]);
    sandbox.run(
        "simulate --trees 400 --leaves 20 --range 1..300 -o in.msc",
        0,
    );
    sandbox.run("run in.msc --write scores --out whole", 0);
    let bytes = std::fs::read(sandbox.path("in.msc")).unwrap();

    let run = "run in.msc --write scores --out out --resume";
    let mut slow = sandbox.command(&format!("{run} --solver dense --simd scalar --threads 1"));
    let mut child = slow.stderr(Stdio::piped()).spawn().unwrap();
    wait_for(&mut child, &sandbox.path("out/scores.csv.part"));
    sleep(Duration::from_millis(30));
    sandbox.write("in.msc", "");

    let done = child.wait_with_output().unwrap();
    assert_eq!(done.status.code(), Some(2));
    assert_has(&String::from_utf8_lossy(&done.stderr), &["cut"]);

    sandbox.write("in.msc", bytes);
    sandbox.run(run, 0);
    sandbox.assert_same_tables("whole", "out");
}

fn signal(child: &Child, signal: Signal) {
    kill(Pid::from_raw(child.id() as i32), signal).unwrap();
}

#[test]
fn a_signal_stops_even_one_huge_tree_and_a_folder_has_one_writer() {
    let sandbox = Sandbox::new(&[(
        "t.nwk",
        &format!("(1,2);{}", "(((1,2),(3,4)),((5,6),(7,2000000)));".repeat(9)),
    )]);
    for stop in [Signal::SIGTERM, Signal::SIGINT, Signal::SIGUSR1] {
        let run = format!("run t.nwk --labels-in-names --solver dense --out {stop} --resume");
        let mut child = sandbox.command(&run).stderr(Stdio::null()).spawn().unwrap();
        wait_for(&mut child, &sandbox.path(&format!("{stop}/nodes.csv.part")));
        sandbox.refuses(&run, &["another minsum is writing"]);
        signal(&child, stop);
        assert_eq!(child.wait().unwrap().code(), Some(128 + stop as i32));
        assert_has(
            &sandbox.read(&format!("{stop}/run.json")),
            &["\"complete\": false"],
        );
    }
}

/// SIGTERM makes a checkpoint at once, so the kills meet many different ones in little time.
#[test]
fn kills_at_random_moments_lose_nothing() {
    let (sandbox, mut rng) = (
        family_files(1500),
        rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(1),
    );
    sandbox.run(
        "simulate --trees 250 --leaves 30 --range 1..50 -o trees.nwk",
        0,
    );

    let mut interruptions = 0;
    for (input, status) in [
        ("tree.nwk --labels families.tsv", 1),
        ("trees.nwk --labels-in-names --gzip", 0),
    ] {
        let (run, started) = (
            format!("run {input} {TABLES} --quiet --out"),
            Instant::now(),
        );
        sandbox.run(&format!("{run} whole --force"), status);
        let whole = started.elapsed();

        for attempt in 1.. {
            assert!(attempt < 1000, "the run never finishes");
            let mut child = sandbox
                .command(&format!("{run} out --resume"))
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            sleep(whole.mul_f64(rng.random_range(0.0..0.2) + 0.01 * f64::from(attempt)));
            signal(
                &child,
                [Signal::SIGKILL, Signal::SIGTERM][rng.random_range(0..2)],
            );

            match child.wait().unwrap().code() {
                None | Some(143) => interruptions += 1,
                Some(code) if code == status => break,
                code => panic!("exit status {code:?}"),
            }
        }
        sandbox.assert_same_tables("whole", "out");
        std::fs::remove_dir_all(sandbox.path("out")).unwrap();
    }
    assert!(interruptions > 0);
}
