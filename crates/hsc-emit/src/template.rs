//! Fills in the fixed texts that this crate ships.

/// Replaces each `${name}` of `template` with its value, and keeps the lines between `@if flag`,
/// `@else` and `@end` as the flag says. Values are never searched for more names.
///
/// # Panics
/// If the template uses a name or a flag that is not given.
pub(crate) fn fill(template: &str, flags: &[(&str, bool)], values: &[(&str, &str)]) -> String {
    let mut text = String::new();
    let mut open_flags: Vec<bool> = Vec::new();
    for mut line in template.lines() {
        if let Some(flag) = line.strip_prefix("@if ") {
            open_flags.push(look_up(flags, flag));
        } else if line == "@else" {
            let holds = open_flags.pop().expect("`@else` follows `@if`");
            open_flags.push(!holds);
        } else if line == "@end" {
            open_flags.pop();
        } else if open_flags.iter().all(|&holds| holds) {
            while let Some((before, rest)) = line.split_once("${") {
                let (name, after) = rest.split_once('}').expect("a name is closed");
                text.extend([before, look_up(values, name)]);
                line = after;
            }
            text.extend([line, "\n"]);
        }
    }
    text
}

fn look_up<T: Copy>(pairs: &[(&str, T)], name: &str) -> T {
    let pair = pairs.iter().find(|pair| pair.0 == name);
    pair.unwrap_or_else(|| panic!("the template needs `{name}`")).1
}
