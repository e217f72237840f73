//! Bad input gets one line that names the file, the record and the cause.

use crate::support::{COMPRESSORS, Folder, bgzf, fasta, fastq, gzip, related};

#[test]
fn record_counts_must_agree() {
    let folder = Folder::with(">a\nA\n>b\nA\n>c\nA\n", ">a\nA\n>b\nA\n");
    for shard in ["", "--shard 1/2", "--shard 2/2"] {
        let words = ["r ends after 2 records", "q has more"];
        folder.fails(&format!("pairs q r {shard}"), 1, &words);
        folder.fails(&format!("pairs r q {shard}"), 1, &words);
        folder.fails(&format!("pairs q {shard}"), 1, &["q: ", "odd number", "3"]);
    }
}

#[test]
fn compressed_streams_that_are_cut_or_corrupt() {
    let text = fastq("q", &related(400, 50..100).0);
    let folder = Folder::new();
    for (name, compress) in COMPRESSORS {
        let whole = compress(text.as_bytes());
        for length in [1, 2, 3, 9, 17, 19, whole.len() / 2, whole.len() - 1] {
            folder.write("cut", &whole[..length]);
            folder.fails("pairs cut", 1, &["cut: ", "truncated"]);
        }
        folder.write(name, [&whole[..], &whole[..20]].concat());
        folder.fails(&format!("pairs {name}"), 1, &[name, "truncated"]);
        for junk in [&b"junk"[..], b"\0\0>a\nACGTACGTACGTACGTACGTACGT\n"] {
            folder.write("junk", [&whole[..], junk].concat());
            let script = "pairlane pairs junk 2>&1 >/dev/null | grep -v truncated >&2";
            crate::support::assert_failure(name, &folder.try_shell(script), 1, &["junk: ", "other bytes follow"]);
        }
        let mut corrupt = whole.clone();
        corrupt[whole.len() / 2..][..64].fill(0x55);
        folder.write("corrupt", corrupt);
        folder.fails("pairs corrupt", 1, &["corrupt: "]);
    }
}

#[test]
fn bgzf_cut_between_blocks() {
    let whole = bgzf(b">a\nA\n>b\nC\n");
    let folder = Folder::with(&whole[..whole.len() - bgzf(b"").len()], "");
    folder.fails("pairs q", 1, &["truncated", "end-of-file block", "<(gzip -dc FILE)"]);
    assert!(folder.shell("pairlane pairs <(gzip -dc q)").contains("a\tb\t1\t1\t1"));
    folder.shell("head -c 100 /dev/zero >> q");
    folder.fails("pairs q", 1, &["truncated", "end-of-file block"]);
}

#[test]
fn broken_fastq_records() {
    let first = "@a\nACGT\n+\nIIII\n";
    for (rest, cause) in [
        ("@b", "truncated"),
        ("@b\nACGT\n", "truncated"),
        ("@b\nACGT\n+\n", "4 bases but 0"),
        ("@b\nACGT\n+\nII", "4 bases but 2"),
        ("@b\nACGT\n+\nIIIII\n", "4 bases but 5"),
        ("@b\nACGT\n+\nIII\n@c\nAC\n+\nII\n", "4 bases but 3"),
        ("@b\nACGT\nIIII\n@c\nAC\n+\nII\n", "no '+' line"),
        ("@b\nACGT\n+\nIIII@c\nAC\n+\nII\n", "no final newline"),
        ("#####\n@b\nACGT\n+\nIIII\n", "starts with '@'"),
        (">?II\n@b\nACGT\n+\nIIII\n", "starts with '@'"),
        ("b\nACGT\n+\nIIII\n", "starts with '@'"),
    ] {
        Folder::with(format!("{first}{rest}"), "").fails("pairs q", 1, &["q: record 2", cause]);
    }
}

#[test]
fn other_formats_are_named() {
    for (content, what) in [
        (gzip(b"LOCUS       X 5 bp\n"), "GenBank"),
        (b"ACGTACGT\n>b\nACGT\n".to_vec(), "no header"),
        (b"+\nFF:F\n@b\nA\n+\nF\n".to_vec(), "no header"),
        (b">P1;CRAB\nCRYSTALLIN\nMDITIHNPLIRR*\n".to_vec(), "PIR"),
        (vec![0; 100], "binary"),
        (b">ACGTA\n<ACGTA\n".to_vec(), ".seq"),
    ] {
        Folder::with(content, "").fails("pairs q r", 1, &["q: ", "not FASTA or FASTQ", what]);
    }
    let folder = Folder::with(">A\n<C\n>G\n", "");
    folder.fails("pairs q", 1, &["q: record 4", "no '<' line"]);
    folder.fails("pairs . r", 1, &["folder"]);
    folder.fails("pairs r absent", 1, &["absent: "]);
}

#[test]
fn bytes_that_are_no_symbols() {
    for (content, byte) in [
        (&b">a\nAC\n>b\nAC\nG\x01T\n"[..], "0x01 at position 4"),
        (b"@a\nA\n+\nI\n@b\nA\xC3\xA9\n+\nIII\n", "0xC3 at position 2"),
        (b">a\nAC\n>b\n\x7F\n", "0x7F at position 1"),
    ] {
        Folder::with(content, "").fails("pairs q -k 0", 1, &["q: record 2 (b)", byte]);
    }
}

#[test]
fn symbols_that_the_options_cannot_take() {
    let folder = Folder::with(">a\nACGT\n>b\nMEEPQ\n", ">c\nACGT\n>d\nACGT\n");
    folder.write("costs", "x A C - \nA 0 1 1\nC 1 0 1\n- 1 1 0\n");
    for command in ["pairs", "cross", "rotate"] {
        folder.fails(&format!("{command} q r --strand both"), 1, &["q: record 2 (b)", "E"]);
        folder.fails(&format!("{command} r r --costs costs"), 1, &["r: record 1 (c)", "G"]);
    }
}

#[test]
fn limits_apply_while_reading() {
    let folder = Folder::with(fasta("q", &["A".repeat(1000), "A".repeat(1001)]), "");
    folder.fails("pairs q --max-length 1k", 1, &["q: record 2 (q1)", "--max-length 1000"]);
    assert!(folder.run("pairs q --max-length 1001").contains("1000\t1001\t1"));
    for (endless, cause) in [
        ("echo '>a'; yes ACGT", "--max-length"),
        ("echo @a; yes ACGT | tr -d '\\n'", "--max-length"),
        ("printf '>'; yes 'a 1' | tr -d '\\n'", "1 MiB"),
        ("printf '>'; head -c 3000000 /dev/zero | tr '\\0' A; printf '\\nACGT\\n'", "1 MiB"),
        ("printf '>'; head -c 3000000 /dev/zero | tr '\\0' A; printf '\\n<ACGT\\n'", "--max-length"),
        ("printf @; yes a | tr -d '\\n'", "1 MiB"),
    ] {
        let script = format!("pairlane pairs <(({endless}) 2>/dev/null) --max-length 2M");
        crate::support::assert_failure(&script, &folder.try_shell(&script), 1, &[cause]);
    }
}

/// The run cannot end before its output is read, so the change falls within it.
#[test]
fn a_file_that_changes_while_it_is_read() {
    let sequences = related(2000, 60..70).0;
    let sequences = Vec::from_iter(sequences.iter().cycle().take(200_000).cloned());
    let text = fasta("s", &sequences);
    let folder = Folder::with("", ">r\nACGT\n");
    for content in
        [text.clone().into_bytes(), sequences.join("\n").into(), bgzf(text.as_bytes()), gzip(text.as_bytes())]
    {
        for (change, run) in [
            ("truncate -s 0 q", "cross q r -t 1"),
            ("printf C | dd of=q bs=1 seek=$(($(wc -c < q) - 3)) conv=notrunc 2>/dev/null", "cross q r -t 2"),
            ("echo >> q", "cross - r -t 2 < q"),
        ] {
            folder.write("q", &content);
            let script = format!("touch -t 200001010000 q; pairlane {run} | {{ read -r; {change}; cat > /dev/null; }}");
            crate::support::assert_failure(&script, &folder.try_shell(&script), 1, &["changed while it was read"]);
        }
    }
}

#[test]
fn names_can_be_checked() {
    let folder = Folder::with(">a/1\nA\n>b.1\nA\n>c\nA\n", ">a/2\nA\n>b.2 x\nA\n>c/2\nA\n");
    assert_eq!(folder.run("pairs q r --check-names").lines().count(), 4);
    folder.write("tails", ">x#AC/1;1\nA\n>x#AC/2;0\nA\n>x/1;1\nA\n>y/2;1\nA\n");
    folder.fails("pairs tails --check-names", 1, &["record 3 (x/1;1)"]);
    folder.write("r", ">a/2\nA\n>b.3\nA\n>c\nA\n");
    folder.fails("pairs q r --check-names", 1, &["q: record 2 (b.1)", "r: record 2 (b.3)"]);
}

#[test]
fn an_output_that_is_an_input_is_refused() {
    let folder = Folder::with(">a\nA\n", ">b\nC\n");
    folder.shell("ln -s r link; ln q hard");
    for output in ["-o q", "-o ./r", "-o link", "-o hard", "--summary q"] {
        folder.fails(&format!("pairs q r {output}"), 1, &["also an input"]);
    }
    for script in ["pairlane pairs q r >> q", "pairlane pairs - r -o q < q"] {
        crate::support::assert_failure(script, &folder.try_shell(script), 1, &["also an input"]);
    }
    folder.fails("pairs q r -o same --summary ./same", 1, &["same", "two outputs"]);
    assert_eq!(folder.read("q") + &folder.read("r"), ">a\nA\n>b\nC\n");
    assert_eq!(folder.names(), ["hard", "link", "q", "r"]);
}
