//! Cost tables as people save them, and the named matrices.

use pairlane::{Aligner, Config, Costs, Error, Scoring, SymbolProblem};

use crate::common::config;

const CLEAN: &str = "\tA\tC\t-\nA\t0\t1\t30\nC\t2\t0\t40\n-\t50\t60\t0\n";

fn distance(text: &[u8], change: impl FnOnce(&mut Config), query: &str, reference: &str) -> Result<u64, Error> {
    let mut config = config(change);
    config.scoring = Scoring::Costs(Costs::parse(text)?);
    Ok(Aligner::new(&config)?.align(query.as_bytes(), reference.as_bytes())?.unwrap().distance().unwrap())
}

#[test]
fn every_saved_form_reads_the_same() {
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{FEFF}{CLEAN}").encode_utf16().flat_map(unit).collect();
    let texts = [
        CLEAN.to_owned(),
        CLEAN.replace('\t', ","),
        CLEAN.replace('\t', " ; ").replace('\n', ";;\r\n;;;\r\n"),
        CLEAN.replace('\t', "   ").replace('\n', "\r"),
        CLEAN.replace('\t', "\t\t"),
        CLEAN.to_lowercase(),
        CLEAN.replace("\t0\n", "\t\n").replace('\t', ","),
        CLEAN.replace("\t0\n", "\tNA"),
        CLEAN.replace("\t0\n", "\tNA").replace('\t', "\t\t"),
        CLEAN.replace("0\n", "0.0 # a comment, with a comma\n"),
        ",A,C,-,Remarks\nA,0,1,30,\"2 rings, a purine\"\nC,2,0,40,\n-,50,60,,see 3; or ask\n".to_owned(),
        "\tA\tC\t-\nA\t0\t1\t30\t2 rings, or so\nC\t2\t0\t40\n-\t50\t60\t0\tx\n".to_owned(),
        "   A  C  -  note\nA  0  1 30  a purine, with 2 rings\nC  2  0 40\n- 50 60  0\n".to_owned(),
        format!("\u{FEFF}{CLEAN}"),
        format!("# costs\n\nTable 1 - costs, from 2020\nquery \\ reference{CLEAN}"),
        format!("sep=;\n\"# a; b\";;\n*{}", CLEAN.replace('\t', ";")),
        "\"\",\"A\",\"C\",\"-\"\n\"-\",50,60,0\n\"C\",2,0,40\n\"A\",0,1,\"30\"".to_owned(),
    ];
    for text in texts.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        let pairs = [("A", "c"), ("C", "A"), ("A", ""), ("C", ""), ("", "A"), ("", "C")];
        let costs = pairs.map(|(query, reference)| distance(&text, |_| {}, query, reference));
        assert_eq!(costs, [1, 2, 30, 40, 50, 60].map(Ok), "{}", text.escape_ascii());
    }
}

#[test]
fn a_fault_is_named_with_its_line() {
    for (text, expected) in [
        (CLEAN.replace("40", "-4"), "line 3: the cost \"-4\" is negative"),
        (CLEAN.replace("40", "0.5"), "line 3: the cost \"0.5\" is not a whole number"),
        (CLEAN.replace("40", "0,5").replace('\t', ";"), "line 3: the cost \"0,5\" is not a whole number"),
        (CLEAN.replace("40", "1.000"), "line 3: the cost \"1.000\" can be read in two ways"),
        (CLEAN.replace("40", "many"), "line 3: the cost \"many\" is not a number"),
        (CLEAN.replace("\t0\t1", "\t#N/A\t?"), "line 2: the cost \"#N/A\" is not a number"),
        (CLEAN.replace("40", "9999999999"), "line 3: the cost \"9999999999\" is beyond"),
        (CLEAN.replace("\t50", ""), "line 4: 2 costs, but the header has 3"),
        (CLEAN.replace("\t0\n", "\t").replace('\t', "\t\t"), "line 4: 2 costs, but the header has 3"),
        (CLEAN.replace("\nC", "\nG"), "line 3: 'G' is not in the header"),
        (CLEAN.replace("\nC", "\nA"), "line 3: a second row for 'A'"),
        (CLEAN.replace("C\t2\t0\t40\n", ""), "line 1: the header has 'C', but no row"),
        (CLEAN.replace("\tC", "\tCC"), "line 1: the label \"CC\""),
        (CLEAN.replace("\tC", "\tA"), "line 1: the header has 'A' twice"),
        (CLEAN.replace("\tA\tC\t-", ""), "line 2: expected a header row"),
        ("A C\nA 0 1\nC 1 0".into(), "line 1: the header has no '-'"),
        (">read\nACGT\n".into(), "line 1: expected a table"),
        (String::new(), "line 1: expected a table"),
    ] {
        let message = Costs::parse(text.as_bytes()).unwrap_err().to_string();
        assert!(message.starts_with(expected), "{text:?} gives {message}");
    }
}

#[test]
fn a_symbol_that_the_table_lacks_is_an_error() {
    for (query, case_sensitive) in [("AN", false), ("A-", false), ("Ac", true)] {
        let refused = distance(CLEAN.as_bytes(), |config| config.case_sensitive = case_sensitive, query, "A");
        assert!(matches!(refused, Err(Error::Symbol { position: 1, problem: SymbolProblem::NotInTable, .. })));
    }
}

#[test]
fn an_iupac_code_costs_as_its_cheapest_base() {
    let iupac = |query, reference| distance(CLEAN.as_bytes(), |config| config.iupac = true, query, reference);
    assert_eq!([iupac("N", "C"), iupac("y", "A"), iupac("", "M")], [Ok(0), Ok(2), Ok(50)]);
    assert!(iupac("K", "A").is_err());
}

#[test]
fn labels_in_both_cases_need_case_sensitive_matching() {
    let text = CLEAN.replace('C', "a");
    assert_eq!(distance(text.as_bytes(), |config| config.case_sensitive = true, "a", "A"), Ok(2));
    assert!(matches!(distance(text.as_bytes(), |_| {}, "a", "A"), Err(Error::Weights(_))));
}

#[test]
#[cfg(feature = "matrices")]
fn matrices_score_as_in_bio() {
    use bio::scores::{blosum30, blosum45, blosum62, pam40, pam120, pam200, pam250};
    use pairlane::{Scores, Strands};

    use crate::common::{Oracle, Rng, pair};

    let rng = &mut Rng::with_seed(1);
    for (name, matrix) in ["blosum30", "blosum45", "blosum62", "pam40", "pam120", "pam200", "pam250"]
        .into_iter()
        .zip([blosum30, blosum45, blosum62, pam40, pam120, pam200, pam250])
    {
        let gap = rng.i32(-12..=0);
        let mut config =
            config(|config| config.scoring = Scoring::Scores(Scores::matrix(&name.to_uppercase(), gap).unwrap()));
        let known = |symbol: Option<u8>| {
            symbol.map(|s| s.to_ascii_uppercase()).filter(|&s| s.is_ascii_uppercase() || s == b'*')
        };
        let oracle = Oracle::with(&config, |a, b| known(a).zip(known(b)).map_or(gap, |(a, b)| matrix(a, b)).into());
        oracle.check(&[0, 1, 30, 90].map(|length| pair(rng, b"ABCDEFGHIJKLMNOPQRSTUVWXYZ*awy", length)));
        assert!(matches!(Aligner::new(&config).unwrap().align(b"A.", b"A"), Err(Error::Symbol { .. })));
        config.strands = Strands::Both;
        assert!(matches!(Aligner::new(&config), Err(Error::Unsupported(_))));
    }
    assert!(Scores::matrix("blosum63", -4).unwrap_err().to_string().contains("blosum62"));
}
