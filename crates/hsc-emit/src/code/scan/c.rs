//! The parts of a scan that are written in C.

use std::fmt::Write;

use des_io::Identifiers;
use des_io::io_table::Port;

use super::Scan;
use crate::code::c::{C, string};
use crate::code::syntax::{Addition, integer, list};

const TEMPLATE: &str = include_str!("../templates/scan.c");

/// What cannot name a field in C or C++, or is a macro wherever the header is likely to be used.
const RESERVED: &str = "alignas alignof and and_eq asm auto bitand bitor bool break case catch \
    char char8_t char16_t char32_t class co_await co_return co_yield compl concept const \
    const_cast consteval constexpr constinit continue decltype default delete do double \
    dynamic_cast else enum errno explicit export extern false float for friend goto if inline int \
    int32_t linux long mutable namespace new noexcept not not_eq nullptr operator or or_eq private \
    protected public register reinterpret_cast requires restrict return short signed sizeof static \
    static_assert static_cast stderr stdin stdout struct switch template this thread_local throw \
    true try typedef typeid typename typeof union unix unsigned using virtual void volatile \
    wchar_t while xor xor_eq EOF NULL _Bool _Complex _Imaginary";

pub(super) fn addition(scan: &Scan) -> Addition {
    let (plan, prefix) = (&scan.plan, &scan.plan.program.names.prefix);
    let mut enumerators = String::new();
    for (source, name) in plan.sources.iter().zip(plan.source_names()) {
        let identifier = (C.constant)(prefix, "input", &name);
        _ = write!(enumerators, ",\n    {identifier}{}", C.remark(&name, &source.name));
    }
    let names = plan.sources.iter().map(|it| string(&it.name));
    let names: Vec<_> = ["NULL".to_owned()].into_iter().chain(names).collect();

    let (mut input_fields, mut reads) = (String::new(), String::new());
    let fields = field_names(plan.inputs().map(|it| it.1));
    for (at, ((source, port), name)) in plan.inputs().zip(&fields).enumerate() {
        let literals = plan.literals(source);
        let meanings = literals.iter().flatten().enumerate();
        let legend: String =
            meanings.map(|(position, it)| format!(", {position} is {}", it.0)).collect();
        input_fields += &field(port, name, &legend);
        let Some(literals) = literals else {
            _ = writeln!(reads, "    reading[{at}] = inputs->{name};");
            continue;
        };
        _ = writeln!(reads, "    switch (inputs->{name}) {{");
        for (position, (_, value)) in literals.iter().enumerate() {
            _ = writeln!(reads, "    case {position}: reading[{at}] = {value}; break;");
        }
        _ = writeln!(reads, "    default: reading[{at}] = -1; break;\n    }}");
    }

    let (mut output_fields, mut writes) = (String::new(), String::new());
    for (output, name) in
        plan.outputs.iter().zip(field_names(plan.outputs.iter().map(|it| &it.port)))
    {
        output_fields += &field(&output.port, &name, "");
        let term = format!("c->term[{}]", plan.program.terms.root(output.value));
        let [value, safe] = match output.port.plc_type.bits() {
            1 => [format!("{term} != 0"), C.truth[output.safe as usize].to_owned()],
            _ => [term, integer(output.safe)],
        };
        _ = writeln!(writes, "    outputs->{name} = c->running ? {value} : {safe};");
    }
    // C has no empty structs.
    let or_filler = |it: String| if it.is_empty() { "    bool unused;\n".to_owned() } else { it };
    scan.addition(
        TEMPLATE,
        vec![
            ("sources", enumerators),
            ("source names", list("    ", names.into_iter())),
            ("input fields", or_filler(input_fields)),
            ("output fields", or_filler(output_fields)),
            ("read inputs", reads),
            ("write outputs", writes),
        ],
    )
}

/// The names of the table wherever C allows them.
fn field_names<'a>(ports: impl Iterator<Item = &'a Port>) -> Vec<String> {
    Identifiers::ascii().reserving(RESERVED.split_whitespace()).assign_all(ports.map(|it| &it.name))
}

fn field(port: &Port, name: &str, legend: &str) -> String {
    let c_type = if port.plc_type.bits() == 1 { "bool" } else { "int32_t" };
    let original = if name == port.name { String::new() } else { format!("{} at ", port.name) };
    format!("    {c_type} {name}; {}\n", C.comment(&format!("{original}{}{legend}", port.address)))
}
