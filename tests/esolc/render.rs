use crate::support::{Folder, example};

/// The rows of a grey PNG.
fn pixels(png: &[u8]) -> Vec<Vec<u8>> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(png)).read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut bytes).unwrap().line_size;
    bytes.chunks(width).map(<[u8]>::to_vec).collect()
}

fn draw(folder: &Folder, arguments: &[&str]) -> Vec<Vec<u8>> {
    folder.esolc(&[&["render", "-o", "out.png"], arguments].concat()).text();
    pixels(&folder.read("out.png"))
}

#[test]
fn a_run_is_a_row_a_cycle() {
    let (folder, grow) = (Folder::new(), example("grow.cue"));
    let expected = [[0, 0, 255, 128, 128], [0, 0, 0, 255, 128], [255, 0, 0, 0, 255]];
    assert_eq!(draw(&folder, &[&grow, "--cycles", "3"]), expected);
    assert_eq!(
        draw(&folder, &[&grow, "--cycles", "1", "--scale", "2"]),
        [[0, 0, 0, 0, 255, 255]; 2]
    );
    assert_eq!(draw(&folder, &[&grow, "--cycles", "2", "--scale", "1/2"]), [[0, 159]]);
    assert_eq!(draw(&folder, &[&example("shrink.cue"), "--cycles", "1e30"]).len(), 609);
    assert_eq!(draw(&folder, &["--lang", "clue", "-e", ""]), [[128]]);
}

#[test]
fn a_saved_trace_gives_the_same_picture() {
    let (folder, shrink) = (Folder::new(), example("shrink.cue"));
    let ran = folder.esolc(&["run", &shrink]);
    let note = ran.stderr.clone();
    let trace = ran.text();
    folder.write("trace.txt", trace.replace('\n', "\r\n") + &note);
    folder.write("trace.cue", &trace);
    let expected = draw(&folder, &[&shrink]);
    assert_eq!(draw(&folder, &["trace.txt"]), expected);
    assert_eq!(draw(&folder, &["trace.cue", "--trace"]), expected);
    assert_eq!(
        draw(&folder, &["trace.txt", "--cycles", "9"]),
        draw(&folder, &[&shrink, "--cycles", "9"])
    );
    folder.write("bad.txt", "110\n1x0\n");
    folder
        .esolc(&["render", "bad.txt", "-o", "out.png"])
        .expect(1, "bad.txt:2: character 2 is not a bit");
}

#[test]
fn a_run_that_is_too_large_is_shrunk() {
    let folder = Folder::new();
    folder
        .esolc(&["render", &example("grow.cue"), "--cycles", "40000", "-o", "out.png"])
        .expect(0, "scale 1/10");
    assert_eq!(pixels(&folder.read("out.png")).len(), 4000);
}

#[test]
fn a_grid_shows_its_paths_and_keeps_its_text_as_text() {
    let folder = Folder::with("b&amp.cw", ".?<&R\n\n  +\u{1}\"");
    folder.esolc(&["render", "b&amp.cw", "-o", "out.svg"]).text();
    let svg = String::from_utf8(folder.read("out.svg")).unwrap();
    let mut reader = quick_xml::Reader::from_str(&svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    assert!(svg.contains("<title>b&amp;amp.cw</title>") && !svg.contains('\u{1}'));
    assert!(svg.contains("\">&lt;</text>") && !svg.contains("unreachable\">&lt;"));
    assert!(svg.contains("class=\"unreachable\">+</text>"));
    assert_eq!(svg.matches("<path class=\"exit\"").count(), 2);
    assert!(svg.contains("heading south at line 3, column 5"));
}

#[test]
fn a_picture_ends_where_the_pointer_s_reach_does() {
    let folder = Folder::with("a.cw", "+;R  a note\nR R\n\nand a long comment under the grid\n");
    let svg = folder.esolc(&["render", "a.cw", "-o", "-"]).text();
    assert!(svg.contains("Only 3×2 of 33×4 cells"), "{svg}");
    assert_eq!(svg.matches("</text>").count(), 5 + 2, "the commands, and the legend");
}

#[test]
fn the_format_must_suit_the_language() {
    let folder = Folder::new();
    folder.esolc(&["render", &example("hello.cw"), "-o", "out.png"]).expect(2, "drawn as .svg");
    folder
        .esolc(&["render", &example("hello.ul"), "-o", "out.svg"])
        .expect(2, "no picture for underload");
}
