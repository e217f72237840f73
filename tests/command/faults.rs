//! Signals, full disks, and pipes that close, stall or share a writer.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};
use std::thread;
use std::time::Duration;

use crate::support::{BINARY, Folder, assert_failure, bgzf, folder_of_pairs};

const PAIR: &str = ">a\nACGT\n>b\nACT\n";

fn wait_until(what: &str, mut done: impl FnMut() -> bool) {
    for _ in 0..3000 {
        if done() {
            return;
        }
        thread::sleep(Duration::from_millis(20));
    }
    panic!("gave up waiting until {what}");
}

/// A run that has written rows to its temporary file, and waits for more input. `signals` is an option of `env`.
fn half_done(folder: &Folder, signals: &str) -> Child {
    let script = format!("ulimit -c 0; exec env {signals} \"$0\" pairs - -t 1 -o out --summary summary");
    let mut command = Command::new("bash");
    command.args(["-c", &script, BINARY]).current_dir(folder.path(""));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let input = PAIR.repeat(20_000);
    child.stdin.as_mut().unwrap().write_all(input.as_bytes()).unwrap();
    let has_rows = |name: &String| fs::metadata(folder.path(name)).unwrap().len() > 1000;
    wait_until("rows are written", || folder.names().iter().any(has_rows));
    child
}

#[test]
fn a_signal_leaves_the_earlier_file_untouched() {
    for (signal, number) in
        [("HUP", 1), ("INT", 2), ("QUIT", 3), ("KILL", 9), ("USR1", 10), ("USR2", 12), ("ALRM", 14), ("TERM", 15)]
    {
        let folder = Folder::new();
        folder.write("out", "earlier");
        let mut child = half_done(&folder, "--default-signal");
        let _still_open = child.stdin.take();
        folder.shell(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(folder.read("out"), "earlier");
        let mut names = folder.names();
        names.retain(|name| signal != "KILL" || !name.starts_with('.'));
        assert_eq!(names, ["out"]);
    }
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let folder = Folder::new();
    let mut child = half_done(&folder, "--ignore-signal=INT,HUP");
    folder.shell(&format!("kill -INT {0}; kill -HUP {0}", child.id()));
    child.stdin.take().unwrap().write_all(PAIR.repeat(20_000).as_bytes()).unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.read("out").lines().count(), 40_001);
}

#[test]
fn a_failed_run_leaves_the_earlier_file_untouched() {
    let folder = Folder::with(PAIR.repeat(20_000) + ">odd\nA\n", "earlier");
    folder.fails("pairs q -o r --summary summary", 1, &["odd"]);
    assert_eq!(folder.read("r"), "earlier");
    assert_eq!(folder.names(), ["q", "r"]);
}

#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(PAIR.repeat(20_000), "earlier");
    folder.fails("pairs q -o /dev/full", 1, &["/dev/full", "No space"]);
    folder.fails("pairs q -o r --summary /dev/full", 1, &["/dev/full", "No space"]);
    for (script, name) in [
        ("pairlane pairs q > /dev/full", "standard output: cannot write"),
        ("pairlane completions bash > /dev/full", "standard output: cannot write"),
        ("ulimit -f 16; pairlane pairs q -o r", "r: cannot write"),
        ("exec 3> gone; rm gone; ulimit -f 16; pairlane pairs q >&3", "standard output: cannot write"),
    ] {
        assert_failure(script, &folder.try_shell(script), 1, &[name]);
    }
    folder.fails("pairs q -o absent/out", 1, &["absent/out"]);
    assert_eq!(folder.read("r"), "earlier");
    assert_eq!(folder.names(), ["q", "r"]);
}

#[test]
fn a_closed_pipe_ends_an_endless_run_quietly() {
    let folder = Folder::new();
    let script = "pairlane pairs <(yes $'>a\\nAC' 2>/dev/null) | head -2 | wc -l";
    assert_eq!(folder.shell(script), "2\n");
    assert!(folder.names().is_empty());
}

#[test]
fn a_closed_pipe_is_an_error_if_a_named_file_is_not_whole() {
    let folder = Folder::with(PAIR.repeat(50_000), "earlier");
    for (script, words) in [
        ("pairlane pairs q --summary summary | head -1", ["standard output", "did not finish summary"]),
        ("pairlane rotate q q --rotated r | head -1", ["standard output", "did not finish r"]),
        ("exec 3> >(exit); wait $!; pairlane pairs q -o r --summary - >&3", ["standard output", "did not finish r"]),
        ("pairlane pairs q -o >(head -1)", ["/dev/fd/", "Broken pipe"]),
        ("pairlane rotate q q -o r --rotated >(head -1)", ["/dev/fd/", "did not finish r"]),
    ] {
        assert_failure(script, &folder.try_shell(script), 1, &words);
    }
    assert_eq!(folder.read("r"), "earlier");
    assert_eq!(folder.names(), ["q", "r"]);
}

fn status_field(child: &Child, file: &str, field: &str) -> u64 {
    let status = fs::read_to_string(format!("/proc/{}/{file}", child.id())).unwrap();
    let line = status.lines().find_map(|line| line.strip_prefix(field)).unwrap();
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn a_stalled_reader_stops_the_run_in_bounded_memory() {
    let pairs = 1_500_000;
    let folder = Folder::with(PAIR.repeat(pairs), "");
    let mut command = folder.command("pairs q -t 2 --no-header");
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut output = child.stdout.take().unwrap();
    output.read_exact(&mut [0]).unwrap();
    let mut history = Vec::new();
    wait_until("reading stops", || {
        history.push(status_field(&child, "io", "rchar:"));
        history.len() > 15 && history[history.len() - 15] == history[history.len() - 1]
    });
    assert!(history[history.len() - 1] < (PAIR.len() * pairs / 2) as u64);
    assert!(status_field(&child, "status", "VmHWM:") < 64 << 10);
    let mut rest = String::new();
    output.read_to_string(&mut rest).unwrap();
    assert_eq!(rest.lines().count(), pairs);
    assert!(child.wait().unwrap().success());
}

#[test]
fn two_fifos_may_share_a_writer() {
    let reference = format!(">r\n{}\n", "ACGT".repeat(500));
    // The references run megabytes ahead of a batch of queries.
    for (command, rows) in [("pairs a b -k 0 -t 1", 3000), ("pairs a b -k 0 -t 8", 3000)] {
        let folder = Folder::new();
        folder.shell("mkfifo a b");
        let (a, b, reference) = (folder.path("a"), folder.path("b"), reference.clone());
        let writer = thread::spawn(move || {
            let mut b = File::create(b).unwrap();
            let mut a = File::create(a).unwrap();
            for _ in 0..rows {
                b.write_all(reference.as_bytes()).unwrap();
                a.write_all(b">q\nAC\n").unwrap();
            }
        });
        let table = folder.shell(&format!("pairlane {command} --no-header"));
        assert!(table == "q\tr\t2\t2000\tNA\tNA\n".repeat(rows));
        writer.join().unwrap();
    }
}

#[test]
fn devices_fifos_and_links_are_written_through() {
    let folder = folder_of_pairs(5, 10..20);
    let table = folder.run("pairs q r");
    assert_eq!(folder.run("pairs q r -o /dev/null"), "");
    for script in [
        "pairlane pairs q r -o /dev/stdout",
        "pairlane pairs q r -o /dev/stdout > file; cat file",
        "mkfifo fifo; cat fifo & pairlane pairs q r -o fifo; wait; test -p fifo",
        "ln -s real link; pairlane pairs q r -o link; test -L link; cat real",
    ] {
        assert_eq!(folder.shell(script), table, "{script}");
    }
    let modes = "umask 022; pairlane pairs q r -o new; chmod 640 real; pairlane pairs q r -o real";
    assert_eq!(folder.shell(&format!("{modes}; stat -c %a new real")), "644\n640\n");
}

#[test]
fn the_default_thread_count_respects_affinity() {
    let folder = folder_of_pairs(5, 10..20);
    let first_core = "$(taskset -cp $$ | sed 's/.*: //; s/[,-].*//')";
    folder.shell(&format!("taskset -c {first_core} \"$BINARY\" pairs q r --summary summary"));
    let summary = folder.read("summary").replace(char::is_whitespace, "");
    assert!(summary.contains("\"threads\":1,"), "{summary}");
}

#[test]
fn a_named_output_does_not_replace_the_file_behind_standard_output() {
    let folder = Folder::with(">a\nACGT\n", ">r\nACGT\n");
    for run in ["pairs q r --summary x", "pairs q r -o /dev/stdout --summary x", "rotate q r --rotated x"] {
        assert_failure(run, &folder.try_shell(&format!("pairlane {run} > x")), 1, &["x: two outputs"]);
    }
}

#[test]
fn a_cut_in_bgzf_is_found_at_the_same_record_on_any_threads() {
    let folder = folder_of_pairs(8000, 100..150);
    let packed = bgzf(folder.read("q").as_bytes());
    folder.write("cut", &packed[..packed.len() * 9 / 10]);
    let [one, five] = [1, 5].map(|threads| folder.try_shell(&format!("pairlane pairs cut r -t {threads}")));
    assert_failure("cut", &one, 1, &["truncated"]);
    assert_eq!(String::from_utf8_lossy(&one.stderr), String::from_utf8_lossy(&five.stderr));
}

#[test]
fn a_lack_of_memory_is_an_error_that_names_its_cause() {
    let folder = Folder::with(PAIR, "earlier");
    let record = format!(">r\n{}\n", "ACGT".repeat(250));
    folder.write("record", record.trim_end());
    for (input, purpose) in [
        ("(echo '>long'; yes ACGTACGTACGTACGTACGTACGTACGTACGT 2>&-)", "reading "),
        ("yes \"$(cat record)\" 2>&-", "the records of "),
    ] {
        let script = format!("ulimit -v 200000; pairlane cross q <({input}) -t 1 -o r --summary s");
        assert_failure(&script, &folder.try_shell(&script), 1, &["out of memory", purpose, "/dev/fd/"]);
        assert_eq!(folder.read("r"), "earlier");
        assert_eq!(folder.names(), ["q", "r", "record"]);
    }
}
