//! Constants of every type, and declarations that synthesis never uses.

use des_core::ExprId;

use super::model;
use crate::behaviour::supervisor_size;

pub(super) const UNUSED: &str = r#"
const string TITLE = "Shelf";
const real WIDTH = 1.25;
const list[3] int SLOTS = [10, 20, 30];
const dict(string : set int) SIZES = {"small": {1, 2}, "large": {3}};
type Point = tuple(real x, y; list[0..2] bool z);
const Point CORNER = (1.0, 2.0, [true]);
const func real(real) HALVING = half;
const int CALLED = floor(half(4.0));
alg string caption = if shelf.n = 0: "empty" else "in use" end;
alg string where = <string>shelf + fmt("%5.2f", shelf.n * WIDTH);
alg bool late = time > 3.5;
alg int share = 10 div shelf.n;
func real half(real whole):
  real result = whole;
  while false: if result > 0: result := switch 1: case 1: 0.0 else 1.0 end; end end
  return whole / 2;
end
func int, bool outside(int a, b; string c): "java:pkg.Class.method";
@doc("A shelf")
plant shelf:
  controllable put, take;
  disc int[0..9] n = 0;
  location: initial; marked n = 0; urgent;
    edge put now do n := n + 1;
    edge take when n > 0 now do n := n - 1;
end
requirement shelf.n <= size(SIZES["small"]) + round(CORNER[y]) - SLOTS[-1] div 30;
print half(1.0);
"#;

#[test]
fn what_nothing_uses_does_not_matter() {
    assert_eq!(supervisor_size(&model(UNUSED)), 4);
}

#[test]
fn constant_expressions_have_their_values() {
    for (expression, value) in [
        ("ceil(5 / 2) + floor(1.9) + floor(-0.5)", 3),
        ("round(sqrt(40.0)) + 10 * round(2.5) + 100 * round(-2.5)", -164),
        ("round(pow(2.0, 0.5) * 100) + pow(2, 3)", 149),
        ("floor(10 * pow(2, -1))", 5),
        ("round(ln(exp(3.0)) + log(1e2) + cbrt(27.0) + cos(0.0) + abs(-1.0))", 10),
        ("sign(-0.3) + round(max(1, 2.5) + min(0.5, 4))", 2),
        ("round(scale(5, 0, 10, 100, 200))", 150),
        ("[4, 5, 6][1] + [4, 5, 6][-1] + size([1] + [2, 3])", 14),
        ("size([1, 2, 3, 4][1:-1]) + [1, 2, 3][-2:][0] + size([1, 2][5:]) + size([1, 2][:9])", 6),
        ("del([7, 8, 9], 0)[0] + pop([7, 8])[0] + pop([7, 8])[1][0]", 23),
        (
            "size({1, 2, 2} or {3}) + 10 * size({1, 2} and {2, 3}) + 100 * size({1, 2, 3} - {2})",
            213,
        ),
        ("({1: 10, 2: 20} + {2: 30})[2] + size({1: 1, 2: 2} - [1])", 31),
        ("(1, (2, 3))[1][1]", 3),
        (r#"<int>("1" + <string>2) + size("a\"b"[1:]) + round(<real>"1.5" + <real>1)"#, 17),
        (r#"size(fmt("%d%% %s", 10, true))"#, 8),
        (r#"switch "b": case "a": 1 case "b": 2 else 3 end"#, 2),
        ("if 0 != 0: 1 div 0 else 7 end", 7),
        ("size(if true: [1, 2] else [3] end)", 2),
    ] {
        let text = format!("plant P: disc int[-999..999] x = {expression}; location; end");
        assert_eq!(model(&text).exprs().variables()[0].initial(), Some(value), "{expression}");
    }
}

#[test]
fn constant_predicates_are_true_or_false() {
    for (predicate, holds) in [
        ("2 in {1, 2} and not ({3} sub {1, 2})", true),
        ("{1, 2} = {2, 1, 1} and [1, 2] != [2, 1]", true),
        ("{1} in {{1}, {2}} and (1, true) in [(1, true)] and 3 in {3: false}", true),
        ("empty(<list int>[]) and not empty({1})", true),
        ("0.1 + 0.2 > 0.3 and -0.0 = 0.0 and 1 / 2 = 0.5", true),
        (r#""a" = "b" or <bool>"false""#, false),
        ("false and 1 div 0 = 1", false),
        ("{1} sub {2}", false),
    ] {
        let model = model(&format!("plant P: location: initial; end requirement {predicate};"));
        let found: Vec<_> = model.invariants().iter().map(|it| it.holds()).collect();
        assert_eq!(found, Vec::from_iter((!holds).then_some(ExprId::FALSE)), "{predicate}");
    }
}

#[test]
fn constants_meet_the_state() {
    let shelf = "plant mode: controllable up, down;
          location low: initial; marked; edge up goto high;
          location high: edge down goto low;
        end
        plant shelf: controllable put, take; disc int[0..9] n;
          location: initial; marked n = 0; edge put do n := n + 1; edge take when n > 0 do n := n - 1;
        end";
    for (rule, states) in [
        ("shelf.n in {0, 1, 2, 5}", 6),
        ("shelf.n <= switch mode: case (low): 1 case (high): 3 end", 6),
    ] {
        assert_eq!(
            supervisor_size(&model(&format!("{shelf} requirement {rule};"))),
            states,
            "{rule}"
        );
    }
}
