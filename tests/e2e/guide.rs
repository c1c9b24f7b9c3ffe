//! Runs each `console` block of the guide, and compares the output.

use crate::{root, solve};

#[test]
fn the_commands_print_what_the_guide_shows() {
    let guide = include_str!("../../docs/guide.md").replace('\r', "");
    let blocks = guide.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let sessions: Vec<&str> = blocks.flat_map(|block| block.split("$ ").skip(1)).collect();
    assert!(!sessions.is_empty());
    for session in sessions {
        let (command, shown) = session.split_once('\n').unwrap();
        let printed = match command.split_whitespace().collect::<Vec<_>>()[..] {
            ["cat", file] => std::fs::read_to_string(root().join(file)).unwrap().replace('\r', ""),
            ["solve", ref flags @ ..] => {
                let output = solve(flags, "");
                output.out + &output.err
            }
            _ => panic!("the guide runs an unknown command: {command}"),
        };
        assert_eq!(printed, shown, "{command}");
    }
}
