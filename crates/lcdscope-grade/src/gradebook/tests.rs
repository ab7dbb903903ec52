use lcdscope_check::Verdict;

use super::*;
use crate::Marks;
use crate::outputs::Outcome;
use crate::owner::Label;

/// Each student is the name of their file, and their mark out of 100.
fn fill(book: &[u8], column: Option<&str>, students: &[(&str, f64)]) -> (Vec<u8>, Vec<String>) {
    let row = |&(file, score): &(&str, f64)| {
        let mut marks = Marks::total(Vec::new());
        (marks.score.least, marks.score.most) = (score.into(), score.into());
        Row {
            owner: Label::of(file, false).owner,
            file: file.to_owned(),
            outcome: Outcome::Judged(Verdict::Pass, marks),
            flags: Vec::new(),
            is_disputed: false,
            slug: String::new(),
            fingerprint: None,
        }
    };
    let rows = Rows::new(students.len()).unwrap();
    for (index, student) in students.iter().enumerate() {
        rows.set(index, &row(student)).unwrap();
    }
    let book = Gradebook::parse(book, column, None).unwrap();
    let filled = book.fill(&rows, 100.0.into()).unwrap();
    (filled.bytes, filled.remarks)
}

/// The last cell of each row under the headings.
fn entered(book: &str, students: &[(&str, f64)]) -> String {
    let filled = String::from_utf8(fill(book.as_bytes(), None, students).0).unwrap();
    let cells = filled
        .lines()
        .skip(1)
        .filter_map(|it| it.rsplit(',').next());
    cells.collect::<Vec<_>>().join("|")
}

#[test]
fn canvas_keeps_every_other_byte() {
    let book = |one: &str, two: &str| {
        format!(
            "\u{feff}Student,ID,SIS Login ID,Section,Lab 2 (11),Lab 3 (12)\r\n    Points \
             Possible,,,,10.00,20.00\r\n\"Öne, Student\",401,s1,\"A, \
             \"\"x\"\"\",007.50,{one}\r\n\"Two, Student\",402,s2,A,,{two}\r\n\"Three, \
             Student\",403,s3,A,=1,EX\r\n"
        )
    };
    let students = [
        ("Student One", 87.5),
        ("twostudent_402_900_a.sr", 0.0),
        ("twostudent_999_901_a.sr", 50.0),
        ("threestudent_403_902_a.sr", 50.0),
    ];
    let (bytes, remarks) = fill(book("", "").as_bytes(), Some("lab 3"), &students);
    assert_eq!(String::from_utf8(bytes).unwrap(), book("17.5", "0"));
    assert_eq!(remarks.len(), 3);
    for (remark, words) in remarks
        .iter()
        .zip(["matches no row", "is excused", "scaled"])
    {
        assert!(remark.contains(words), "{remark}");
    }
}

#[test]
fn moodle_keeps_its_separator_decimal_comma_and_code_page() {
    let book = |grade: &str| {
        let start = b"Identifier;Full name;Grade;Maximum Grade\nParticipant 77;Student \xC4;";
        [&start[..], grade.as_bytes(), b";100,00\n"].concat()
    };
    let students = [("Student Ä_77_assignsubmission_file", 87.5)];
    assert_eq!(fill(&book(""), None, &students), (book("87,5"), vec![]));
}

#[test]
fn a_doubtful_match_is_never_entered() {
    let book = "Full name,Maximum grade,Grade\nStudent A,9,\nStudent A,9,\nStudent B,9,\n";
    let students = [("student a", 1.0), ("Student B", 2.0), ("student_b", 3.0)];
    let (bytes, remarks) = fill(book.as_bytes(), None, &students);
    assert_eq!(bytes, book.as_bytes());
    assert!(remarks[0].contains("several rows") && remarks[1].contains("2 submissions"));
}

#[test]
fn the_id_and_the_name_must_agree() {
    let book = "Student,ID,Lab (1)\nPoints Possible,,100\nZoë van Müller,403.0,\nStudent B,404,7\n";
    for (file, cells) in [
        ("vanmüllerzoë_403_900_a.sr", "100|50|7"),
        ("van_mller_zo403_question_1_900_a.sr", "100|50|7"),
        ("vanmüllerzoë_404_900_a.sr", "100||7"),
        ("teamone_404_900_a.sr", "100||7"),
        ("anon_00404_900_a.sr", "100||7"),
    ] {
        assert_eq!(entered(book, &[(file, 50.0)]), cells, "{file}");
    }
}

#[test]
fn a_teams_mark_goes_to_its_members_whoever_has_its_number() {
    let book = "Identifier,Group,Maximum grade,Grade\nParticipant 1,Red,100,\n\
                Participant 2,Blue,100,\nParticipant 3,Red,100,\n";
    let red = ("Red_2_assignsubmission_file", 80.0);
    assert_eq!(entered(book, &[red]), "80||80");
    let anonymous = ("Participant_2_assignsubmission_file", 60.0);
    assert_eq!(entered(book, &[anonymous]), "|60|");
    assert_eq!(entered(&book.replace("Group", "Other"), &[red]), "||");
}

#[test]
fn the_maximum_is_stated_or_given_and_never_guessed() {
    let error = |book: &str, out_of| Gradebook::parse(book.as_bytes(), None, out_of).err();
    let (silent, stating) = ("Name,Grade\nA,", "Name,Grade,Maximum grade\nA,,20");
    assert!(error(silent, None).is_some() && error(silent, Some(10.0)).is_none());
    assert!(error(stating, Some(10.0)).is_some() && error(stating, Some(20.0)).is_none());
    assert!(error(silent, Some(f64::NAN)).is_some());
}

#[test]
fn a_mark_that_is_there_stays_as_it_was_written_and_is_listed_if_it_differs() {
    for (held, after, is_listed) in [
        ("", "10", false),
        ("-", "10", false),
        ("10.00", "10.00", false),
        ("\"10,0\"", "\"10,0\"", false),
        ("11", "11", true),
        ("0", "0", true),
        ("B+", "B+", true),
    ] {
        let book = |cell| format!("Full name,Maximum grade,Grade\nStudent A,20,{cell}\n");
        let (bytes, remarks) = fill(book(held).as_bytes(), None, &[("Student A", 50.0)]);
        assert_eq!(String::from_utf8(bytes).unwrap(), book(after));
        assert_eq!(remarks[0].contains("already has"), is_listed, "{held}");
    }
}
