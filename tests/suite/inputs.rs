//! Parsing of files of points in the formats that people save, and a fuzz test of the parsers.

use nullcone::Limits;
use nullcone_jobs::input::list::List;
use nullcone_jobs::input::points::file;
use nullcone_tests::cases;

/// The expected t and r of the two points in each of the test files `FORMS`.
const CLEAN: [f64; 4] = [100.0, 6.5, 0.001, 7.0];

/// Parses a file of points into t and r, row after row.
fn parse(bytes: &[u8]) -> Result<Vec<f64>, String> {
    let table = file::parse(bytes, "points.csv".as_ref(), &["t", "r"])?;
    let (lags, radii) = (table.column("t").unwrap(), table.column("r").unwrap());
    Ok(lags
        .iter()
        .zip(radii)
        .flat_map(|(&lag, &radius)| [lag, radius])
        .collect())
}

/// The same table of two points, in the formats of many programs and people.
const FORMS: [&str; 27] = [
    "t,r,note\n100,6.5,\"two\nlines\"\n0.001,7,one\n",
    "t,r,note\r\n100,6.5,\"was\r\n50,9,then\"\r\n0.001,7,\"\"\r\n",
    "note,t,r\n\"a \"\"b\"\"\n\n# c\n\",100,6.5\n\"see #3\",0.001,7\n",
    "\"a long\nlabel\";t;r\nx;100;6,5\ny;0,001;7\n",
    "t r note\n100 6.5 \"a b\nc\"\n0.001 7 \"\"\n",
    "t, note, r\n100, \"a, b\", 6.5\n0.001, 5\" wide, 7\n",
    "t,r,note\n100,6.5,a 5 \" disc\n0.001,7,a 3 \"\n",
    "t,r,note\n100,6.5,\"open\n0.001,7,x\n",
    "t,r\n100,6.5\n0.001,7\n",
    "R,T\n6.5,100\n7,1e-3",
    ",name,t,x,r\n0,\"a, b\",100,,6.5\n1,c#,0.001,3,7\n",
    "t\tr\n100\t6.5\n0.001\t7\n",
    "  t     r\n 100   6.5  \n  0.001\t\t7\n",
    "t;r\n100,0;6,5\n0,001;7\n;\n",
    "t r\n100,0 6,5\n0,001 7\n",
    "\u{feff}t,r\r\n\r\n100,6.5\r\n\r\n0.001,7\r\n",
    "t,r\r100,6.5\r0.001,7\r",
    "# made by hand\nt, r\n# first\n100, 6.5 # late\n0.001, 7\n",
    "# t r\n1.000000000000000000e+02 6.500000000000000000e+00\n1.000000000000000021e-03 7.0\n",
    "# t r\n100,6.5\n0.001,7\n",
    "# t and r are in M\n# r,t\n6.5,100\n7,0.001\n",
    "Points for run 3 of 12\n\nt,r\n100,6.5\n0.001,7\n",
    "t r\n1.0D+02 6.5d0\n1.0D-03 7.\n",
    "\"t\",\"r\"\n100.,6.5`20.\n1.*^-3,7\n",
    "t (M),r/M\n\"100\",\"6,5\"\n\"0,001\",7\n",
    "# nullcone 0.1.0, format 1\n# command: modes\nl,r0,r,t,g\n2,6.0,6.5,100.0,0.1\n2,6.0,7.0,0.001,0.0\n",
    "t,r\n100,6.5\nt,r\n0.001,7\n",
];

#[test]
fn every_ordinary_form_gives_the_clean_result() {
    for text in FORMS {
        assert_eq!(parse(text.as_bytes()), Ok(CLEAN.to_vec()), "{text:?}");
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            let wide: Vec<u8> = format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(bytes)
                .collect();
            assert_eq!(parse(&wide), Ok(CLEAN.to_vec()), "{text:?} in UTF-16");
        }
    }
}

#[test]
fn utf_16_without_its_byte_order_mark_is_refused_with_a_remedy() {
    let wide = Vec::from_iter(FORMS[2].encode_utf16().flat_map(u16::to_le_bytes));
    assert!(
        parse(&wide)
            .unwrap_err()
            .contains("save it as CSV in UTF-8")
    );
}

#[test]
fn what_is_ambiguous_names_its_line_and_cause() {
    for (text, words) in [
        (
            "100,6.5\n",
            "no header names the columns t, r at or above line 1",
        ),
        ("t,r\n100,6.5\n0,001,7\n", "line 3 has 3 fields"),
        ("t,r\n100,6.5\n3\n", "line 3 has 1 fields"),
        ("t,r\n100,\n", "line 2"),
        ("t,r\n1,6\nnan,6\n", "line 3: t is 'nan'"),
        ("t,r\n1,6\n2,six\n", "line 3: r is 'six'"),
        ("t,r,T\n1,6,2\n", "line 1: two columns are named t"),
        ("t;r\n1.000;6,5\n", "line 2 has a point"),
        ("t\tr\n1,000\t6\n", "line 2: the comma could be"),
        ("# t r\n# r t\n7 6\n", "lines 1 and 2"),
        ("1,6\nt,r\n2,6\n", "line 1"),
        ("t,r\n#DIV/0!,6\n1,6\n", "line 2: t is '#DIV/0!'"),
        ("t,r\n1,6\n#N/A,6\n", "line 3: t is '#N/A'"),
        ("t,r,note\n1,6,\"a\nb\"\n2,six,c\n", "line 4: r is 'six'"),
        ("t,r\n", "no rows"),
        ("", "empty"),
        ("PK\x03\x04\0\0\0x", "not text"),
    ] {
        let error = parse(text.as_bytes()).unwrap_err();
        assert!(error.contains(words), "{text:?} gave: {error}");
    }
}

/// A fuzzing input: one of the texts `seeds`, with a few short byte ranges replaced at random.
fn mutate(random: &mut fastrand::Rng, seeds: &[&str]) -> Vec<u8> {
    const PIECES: [&str; 22] = [
        ",",
        ";",
        ":",
        "\t",
        " ",
        "\n",
        "\r",
        "#",
        "\"",
        "-",
        ".",
        "e",
        "e308",
        "e-320",
        "0",
        "9999999999",
        "*^",
        "`",
        "t",
        "r",
        "\u{2212}",
        "\0",
    ];
    let mut bytes = random.choice(seeds).unwrap().as_bytes().to_vec();
    for _ in 0..random.usize(1..6) {
        let start = random.usize(0..=bytes.len());
        let end = (start + random.usize(0..4)).min(bytes.len());
        let piece = match random.u8(0..6) {
            0 => vec![random.u8(..)],
            1 => Vec::new(),
            2 => random.choice(seeds).unwrap().as_bytes().to_vec(),
            _ => random.choice(PIECES).unwrap().as_bytes().to_vec(),
        };
        bytes.splice(start..end, piece);
    }
    bytes
}

#[test]
fn fuzzed_parsers_give_finite_numbers_or_an_error() {
    let mut random = fastrand::Rng::with_seed(11);
    let mut limits = Limits::default();
    limits.points = 1e4;
    for _ in 0..cases(100_000) {
        let bytes = mutate(&mut random, &FORMS);
        if let Ok(values) = parse(&bytes) {
            assert!(
                values.len() % 2 == 0 && values.iter().all(|value| value.is_finite()),
                "{bytes:?}"
            );
        }
        let text = String::from_utf8_lossy(&mutate(
            &mut random,
            &["0:240:0.1", "2,3,5", "-1e1:1e1", "1:2:0.3,7"],
        ))
        .into_owned();
        if let Ok(list) = text.parse::<List>() {
            let _ = list.multipoles(&limits);
            if let Ok(values) = list.values(&limits) {
                assert!(
                    values.len() as f64 == list.count()
                        && values.iter().all(|value| value.is_finite()),
                    "{text:?}"
                );
            }
        }
    }
}
