//! A student's build can reach nothing of the teacher's. Every file and listener that a build aims
//! at here is the test's own.

use std::io::ErrorKind;
use std::net::{TcpListener, UdpSocket};

use seccompiler::{BpfProgram, SeccompAction, SeccompFilter};

use crate::firmware::desk;
use crate::grading::summary;
use crate::support::{Desk, Ran, files_under, greeting};

const SECRET: &str = "Secret42";
const COMPILE: &str = "'avr-gcc', '-mmcu=atmega328p', '-DF_CPU=16000000', '-Os', '-g', \
                       '{sources}', '-o', '{output}'";

/// `build` is the `[build]` table. The teacher has a secret beside the rubric.
fn grade(desk: &Desk, build: &str, flags: &str) -> Ran {
    desk.write("answers.txt", format!("{SECRET} is the teacher's\n"));
    let criterion = "[[criterion]]\nname = 'It'\npoints = 1\nscreen = ['Hello, world!']";
    let target = "[target]\nclock = '16MHz'\nduration = '100ms'";
    desk.write(
        "lab.toml",
        format!("{criterion}\n{target}\n[build]\n{build}"),
    );
    desk.run(&format!(
        "grade class --rubric lab.toml --out out --format json {flags}"
    ))
}

fn leaks(desk: &Desk, ran: &Ran) -> bool {
    let mut files = files_under(&desk.path("out")).into_iter();
    let in_a_file = files.any(|(_, bytes)| String::from_utf8_lossy(&bytes).contains(SECRET));
    in_a_file || ran.stdout.contains(SECRET) || ran.stderr.contains(SECRET)
}

#[test]
fn no_directive_reads_a_file_of_the_teachers_unless_the_rubric_allows_it() {
    let on_screen = |path: &str| {
        let data = format!(r#".data\nsecret: .incbin \"{path}\"\n.byte 0\n.text"#);
        let hello = desk()
            .read("src/hello.c")
            .replace("\"Hello, world!\"", "secret");
        format!("asm(\"{data}\");\nextern char secret[];\n{hello}")
    };
    let sources: [&dyn Fn(&str) -> String; 3] = [
        &|path| format!("#include \"{path}\"\n"),
        &|path| format!("#line 1 \"{path}\"\nnonsense;\n"),
        &on_screen,
    ];
    for source in sources {
        let desk = desk();
        let source = source(desk.path("answers.txt").to_str().unwrap());
        desk.write("class/a/main.c", &source);
        desk.write("class/a/lcd.h", desk.read("src/lcd.h"));
        for (key, is_open) in [("", false), ("confine = false", true)] {
            let ran = grade(&desk, &format!("command = [{COMPILE}]\n{key}"), "").exits(0);
            assert_eq!(leaks(&desk, &ran), is_open, "{key}\n{source}");
        }
    }
}

#[test]
fn a_students_link_is_not_followed() {
    let desk = desk();
    for (folder, flags) in [("class/a", ""), ("class", "--single")] {
        let link = format!("ln -s $PWD/answers.txt {folder}/main.c");
        desk.sh(&format!("rm -rf class && mkdir -p {folder} && {link}"))
            .exits(0);
        let ran = grade(&desk, &format!("command = [{COMPILE}]"), flags).exits(0);
        assert!(!leaks(&desk, &ran), "{flags}");
    }
}

#[test]
fn a_build_reads_what_the_rubric_names_if_that_gives_nothing_away() {
    let desk = desk();
    let header = desk.path("src/lcd.h").display().to_string();
    let by_path = desk.read("src/hello.c").replace("lcd.h", &header);
    desk.write("class/a/main.c", by_path);
    let include = format!("'-I{}'", desk.path("src").display());
    for (build, row) in [
        (format!("command = [{COMPILE}]"), "a error null"),
        (
            format!("command = [{COMPILE}]\nfolders = ['src']"),
            "a pass 1.0",
        ),
        (format!("command = [{COMPILE}, {include}]"), "a pass 1.0"),
    ] {
        assert_eq!(summary(&grade(&desk, &build, "").exits(0).json()), [row]);
    }
    for (folder, words) in [(".", "could give away"), ("absent", "no folder")] {
        grade(
            &desk,
            &format!("command = [{COMPILE}]\nfolders = ['{folder}']"),
            "",
        )
        .refuses(&["lab.toml", words]);
    }
}

#[test]
fn a_build_opens_no_socket_and_writes_nowhere_else() {
    let desk = desk();
    desk.write("class/a/main.c", "int main;");
    let stream = TcpListener::bind("127.0.0.1:0").unwrap();
    let datagrams = UdpSocket::bind("127.0.0.1:0").unwrap();
    let ports = [stream.local_addr(), datagrams.local_addr()].map(|it| it.unwrap().port());
    let script = format!(
        "echo >/dev/tcp/127.0.0.1/{}; echo >/dev/udp/127.0.0.1/{}; echo >{}",
        ports[0],
        ports[1],
        desk.path("written").display()
    );
    let command = format!("command = ['bash', '-c', '{script}', '{{output}}']");

    grade(&desk, &format!("{command}\nconfine = false"), "").exits(0);
    stream.accept().unwrap();
    datagrams.recv(&mut [0]).unwrap();
    std::fs::remove_file(desk.path("written")).unwrap();

    grade(&desk, &command, "").exits(0);
    stream.set_nonblocking(true).unwrap();
    datagrams.set_nonblocking(true).unwrap();
    assert_eq!(stream.accept().unwrap_err().kind(), ErrorKind::WouldBlock);
    assert_eq!(
        datagrams.recv(&mut [0]).unwrap_err().kind(),
        ErrorKind::WouldBlock
    );
    assert!(!desk.path("written").exists());
}

#[test]
fn a_system_without_landlock_builds_only_if_the_rubric_says_so() {
    let desk = desk();
    desk.write("class/a/main.c", desk.read("src/hello.c"));
    desk.write("class/a/lcd.h", desk.read("src/lcd.h"));
    // To the programs that this thread starts, the kernel then seems to lack the call.
    let older_kernel = move || {
        let filter = SeccompFilter::new(
            [(libc::SYS_landlock_create_ruleset, Vec::new())].into(),
            SeccompAction::Allow,
            SeccompAction::Errno(libc::ENOSYS as u32),
            std::env::consts::ARCH.try_into().unwrap(),
        );
        seccompiler::apply_filter(&BpfProgram::try_from(filter.unwrap()).unwrap()).unwrap();
        let command = format!("command = [{COMPILE}]");
        grade(&desk, &command, "").refuses(&["cannot confine", "confine = false"]);
        let ran = grade(&desk, &format!("{command}\nconfine = false"), "");
        assert_eq!(summary(&ran.exits(0).json()), ["a pass 1.0"]);
    };
    std::thread::spawn(older_kernel).join().unwrap();
}

#[test]
fn a_toolchain_outside_the_system_is_read_and_the_rest_of_its_folder_is_not() {
    let desk = desk();
    desk.write("class/a/main.c", "int main;");
    desk.write("home/lib/gcc/words", "error: the toolchain's own words\n");
    desk.write("home/notes", SECRET);
    let script = "#!/bin/sh\ncd \"${0%/*}/..\"\ncat lib/gcc/words notes\nexit 1\n";
    desk.write("home/bin/cc", script);
    desk.sh("chmod +x home/bin/cc").exits(0);
    let ran = grade(&desk, "command = ['home/bin/cc', '{output}']", "").exits(0);
    assert!(ran.stdout.contains("the toolchain's own words") && !leaks(&desk, &ran));
}

#[test]
fn a_benchs_build_is_confined_only_if_it_asks() {
    let desk = desk();
    desk.write(
        "lab/main.c",
        desk.read("src/hello.c").replace("lcd.h", "../src/lcd.h"),
    );
    for (keys, code) in [
        ("", 0),
        ("confine = true", 2),
        ("confine = true\nfolders = ['../src']", 0),
    ] {
        let bench = format!("[target]\nclock = '16MHz'\n[build]\ncommand = [{COMPILE}]\n{keys}");
        desk.write("lab/bench.toml", bench);
        desk.run("run --bench lab/bench.toml --duration 100ms")
            .exits(code);
    }
}

#[test]
fn nothing_that_a_link_at_the_top_leads_to_is_built_or_quoted() {
    let desk = desk();
    let nonsense = format!("{SECRET} is the teacher's\n");
    desk.write("key/main.c", &nonsense);
    desk.write(&format!("key/{SECRET}.txt"), &nonsense);
    desk.write("dump", format!("$timescale {SECRET} $end\n"));
    desk.write("bus.vcd", greeting(|_| ()).vcd());
    let links = "ln -s ../answers.txt a.c && ln -s ../key b && ln -s ../key.tar c.tar && \
                 ln -s ../dump d.vcd && ln -s ../bus.vcd e.vcd";
    desk.sh(&format!(
        "tar cf key.tar key && mkdir class && cd class && {links}"
    ))
    .exits(0);
    let ran = grade(&desk, &format!("command = [{COMPILE}]"), "").exits(0);
    assert!(!leaks(&desk, &ran), "{}", ran.stdout);
    let graded = ran.json();
    for row in 0..4 {
        let error = graded["submissions"][row]["error"].to_string();
        assert!(error.contains("symbolic link"), "{error}");
    }
    assert_eq!(summary(&graded)[4], "e pass 1.0");
}

#[test]
fn a_build_may_read_no_part_of_the_class() {
    let desk = desk();
    desk.write("class/a/main.c", "");
    desk.sh("ln -s class/a alias && mkdir -p out/feedback")
        .exits(0);
    let include = format!("'-I{}'", desk.path("class/a").display());
    for build in [
        format!("command = [{COMPILE}]\nfolders = ['class/a']"),
        format!("command = [{COMPILE}]\nfolders = ['alias']"),
        format!("command = [{COMPILE}]\nfolders = ['out/feedback']"),
        format!("command = [{COMPILE}, {include}]"),
    ] {
        grade(&desk, &build, "").refuses(&["could give away"]);
    }
}

#[test]
fn a_row_that_was_not_built_says_why() {
    let desk = desk();
    let answers = desk.path("answers.txt").display().to_string();
    desk.write(
        "class/a/main.c",
        format!("asm(\".incbin \\\"{answers}\\\"\");"),
    );
    desk.write("class/b/main.c", "int main(void) { return 0; }");
    desk.write("class/b/notes.asm", "\n");
    desk.sh("mkdir class/c class/d && ln -s ../b/main.c class/c")
        .exits(0);
    let graded = grade(&desk, &format!("command = [{COMPILE}]"), "").json();
    let causes = [
        "is confined",
        "notes.asm",
        "link c/main.c",
        "hand in the .c",
    ];
    for (row, words) in causes.iter().enumerate() {
        let error = graded["submissions"][row]["error"].to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn comments_hide_no_copy_and_each_copy_is_flagged() {
    let desk = desk();
    let hello = desk.read("src/hello.c");
    for (student, main) in [
        ("a", hello.replace("Lab 3", "Lab 4")),
        ("b", hello.clone()),
        ("c", format!("// Mine.\n{hello}")),
    ] {
        desk.write(&format!("class/{student}/main.c"), main);
        desk.write(&format!("class/{student}/lcd.h"), desk.read("src/lcd.h"));
    }
    desk.write("class/c/notes.c", "/* My notes. */\n");
    let graded = grade(&desk, &format!("command = [{COMPILE}]"), "").json();
    let reviews = [0, 1, 2].map(|row| graded["submissions"][row]["review"].to_string());
    assert_eq!(
        reviews,
        [
            "[]",
            r#"["the same work as c"]"#,
            r#"["the same work as b"]"#
        ]
    );
    let page = desk.read("out/summary.html");
    assert!(page.contains("2 flagged") && page.find(">c<") < page.find(">a<"));
}
