#!/usr/bin/env python3
"""Translates nvcc's PTX into C++ for the emulator, one instruction at a time: translate_ptx.py IN.ptx OUT.cpp

Only the forms listed in RULES are known. Any other instruction, or modifier, stops the build.
"""

import re
import sys
from pathlib import Path

INTEGER = r"[sub](?:8|16|32|64)"
ANY = rf"{INTEGER}|f32|f64|pred"
SPACE = r"(?:\.(?P<space>global|shared|param|local))?"
ORDER = r"(?P<order>\.volatile|\.(?:relaxed|acquire|release)\.gpu)?"
SPECIAL = {
    "%tid.x": "at.thread",
    "%ntid.x": "at.threads",
    "%ctaid.x": "at.block",
    "%nctaid.x": "at.blocks",
    "%laneid": "(at.thread % 32)",
    "%lanemask_ge": "(~0U << at.thread % 32)",
}
SIGNS = {"add": "+", "sub": "-", "mul": "*", "div": "/", "and": "&", "or": "|", "xor": "^"}
SIGNS |= {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}

# An opcode's pattern, and the C++ for its result. {1} is operand 1 as type t, and {u1} the same as an unsigned
# 64-bit number, on which sums wrap as they do on the device. {n2} is a 32-bit count and {p3} a predicate.
RULES = [
    (rf"(?:mov|cvta\.to\.global|cvta\.global)\.(?P<t>{ANY})", "{1}"),
    (r"cvta\.shared\.(?P<t>u64)", "address_of(shared_memory.data()) + {1}"),
    (rf"cvt\.(?P<to>{INTEGER})\.(?P<t>{INTEGER})", "{1}"),
    (rf"cvt\.rn\.(?P<to>f32|f64)\.(?P<t>{INTEGER}|f64)", "{1}"),
    (r"cvt\.(?P<to>f64)\.(?P<t>f32)", "{1}"),
    (rf"cvt\.rzi\.(?P<to>{INTEGER})\.(?P<t>f32|f64)", "truncate<{to}>({1})"),
    (r"(?P<op>add|sub|mul|div)\.rn\.(?P<t>f32|f64)", "{1} {op} {2}"),
    (r"rcp\.rn\.(?P<t>f32|f64)", "1 / {1}"),
    (r"sqrt\.rn\.(?P<t>f32|f64)", "std::sqrt({1})"),
    (r"neg\.(?P<t>f32|f64)", "-{1}"),
    (r"abs\.(?P<t>f32|f64)", "std::fabs({1})"),
    (r"(?P<name>min|max)\.(?P<t>f32|f64)", "std::f{name}({1}, {2})"),
    (rf"(?P<op>add|sub|and|or|xor|mul(?=\.lo))(?:\.lo)?\.(?P<t>{INTEGER}|pred)", "{u1} {op} {u2}"),
    (rf"mad\.lo\.(?P<t>{INTEGER})", "{u1} * {u2} + {u3}"),
    (r"mul\.wide\.(?P<t>[su](?:16|32))", "{u1} * {u2}", "u64"),
    (r"mul\.hi\.(?P<t>[su](?:16|32|64))", "high_product({1}, {2})"),
    (rf"div\.(?P<t>{INTEGER})", "{1} / divisor({2})"),
    (rf"rem\.(?P<t>{INTEGER})", "{1} % divisor({2})"),
    (rf"(?P<name>min|max)\.(?P<t>{INTEGER})", "std::{name}({1}, {2})"),
    (rf"neg\.(?P<t>{INTEGER})", "0 - {u1}"),
    (rf"not\.(?P<t>{INTEGER})", "~{u1}"),
    (r"not\.(?P<t>pred)", "!{1}"),
    (rf"(?P<name>shl|shr)\.(?P<t>{INTEGER})", "{name}({1}, {n2})"),
    (r"popc\.(?P<t>b32|b64)", "std::popcount({1})"),
    (r"clz\.(?P<t>b32|b64)", "std::countl_zero({1})"),
    (r"brev\.(?P<t>b32|b64)", "reverse_bits({1})"),
    (r"bfi\.(?P<t>b32|b64)", "insert_bits({1}, {2}, {n3}, {n4})"),
    (r"bfe\.(?P<t>u32|u64)", "extract_bits({1}, {n2}, {n3})"),
    (rf"selp\.(?P<t>{ANY})", "{p3} ? {1} : {2}"),
    (rf"setp\.(?P<op>eq|ne|lt|le|gt|ge)\.(?P<t>{INTEGER})", "{1} {op} {2}", "pred"),
    (r"setp\.(?P<op>eq|ne|lt|le|gt|ge)\.(?P<t>f32|f64)", "!std::isunordered({1}, {2}) && {1} {op} {2}", "pred"),
    (r"setp\.(?P<op>eq|ne|lt|le|gt|ge)u\.(?P<t>f32|f64)", "std::isunordered({1}, {2}) || {1} {op} {2}", "pred"),
    (r"setp\.num\.(?P<t>f32|f64)", "!std::isunordered({1}, {2})", "pred"),
    (r"setp\.nan\.(?P<t>f32|f64)", "std::isunordered({1}, {2})", "pred"),
    (r"vote\.sync\.ballot\.(?P<t>b32)", "ballot({p1}, {n2})"),
    (r"vote\.sync\.any\.(?P<t>pred)", "ballot({1}, {n2}) != 0"),
    (r"vote\.sync\.all\.(?P<t>pred)", "ballot(!{1}, {n2}) == 0"),
]


class UnknownInstruction(Exception):
    pass


def c_type(kind):
    special = {"f32": "float", "f64": "double", "pred": "bool"}
    return special.get(kind) or f"std::{'int' if kind[0] == 's' else 'uint'}{kind[1:]}_t"


class Kernel:
    def __init__(self, name, parameters, body, dynamic_shared):
        self.name, self.registers, self.synchronises = name, set(), False
        self.symbols, self.parameter_bytes, self.shared_bytes, self.local_bytes = {}, [], 0, 0
        for bits, symbol, count in re.findall(r"\.[usbf](\d+)[^,]*? (\w+_param_\d+)(?:\[(\d+)\])?", parameters):
            self.symbols[symbol] = f"address_of(arguments[{len(self.parameter_bytes)}])"
            self.parameter_bytes.append(int(bits) // 8 * int(count or 1))
        declaration = r"\.(shared|local) \.align \d+ \.[usbf](\d+)\s+(\w+)(?:\[(\d+)\])?;"
        for space, bits, symbol, count in re.findall(declaration, body):
            size = (int(bits) // 8 * int(count or 1) + 15) // 16 * 16
            if space == "shared":
                self.symbols[symbol], self.shared_bytes = f"{self.shared_bytes}ULL", self.shared_bytes + size
            else:
                self.symbols[symbol], self.local_bytes = f"{self.local_bytes}ULL", self.local_bytes + size
        self.symbols |= dict.fromkeys(dynamic_shared, f"{self.shared_bytes}ULL")
        # Inline assembly declares its own registers, in braces. It writes each before reading it, so one scope will do.
        self.scoped = set(re.findall(r"\.reg \.\w+\s+(%?\w+);", body))
        body = re.sub(r"\{(?=\s*\.reg)|(?<=;)\s*\}", "", re.sub(declaration, "", body))
        self.lines = [self.statement(text.strip()) for text in re.sub(r"(\$\w+:)", r"\1;", body).split(";")]

    def raw(self, operand):
        if operand in SPECIAL or operand in self.symbols:
            return SPECIAL.get(operand) or self.symbols[operand]
        if operand in self.scoped or re.fullmatch(r"%(?:r|rd|rs|f|fd|p)\d+", operand):
            self.registers.add(name := operand.lstrip("%") + ("_" if operand in self.scoped else ""))
            return name
        if re.fullmatch(r"0[df][0-9A-F]+", operand):
            return f"0x{operand[2:]}ULL"
        if re.fullmatch(r"-?(?:\d+|0x[0-9A-Fa-f]+)U?", operand):
            return f"({operand.rstrip('U')}ULL)"
        raise UnknownInstruction

    def read(self, operand, kind):
        return f"as<{c_type(kind)}>({self.raw(operand)})"

    def write(self, operand, kind, value):
        return f"{self.raw(operand)} = bits(static_cast<{c_type(kind)}>({value}));"

    def pointer(self, operand, space, kind, count=1):
        base, _, offset = operand.strip("[]").partition("+")
        address = f"{self.raw(base)} + {self.raw(offset or '0')}"
        return f"in_{space or 'any_space'}<{c_type(kind)}, {count}>({address}{', local' if space == 'local' else ''})"

    def access(self, form, operands):
        loading, kind = form["what"] == "ld", form["t"].replace("f", "b")
        values = [part.strip() for part in operands[not loading].strip("{}").split(",")]
        code = f"auto* p = {self.pointer(operands[loading], form['space'], kind, len(values))};"
        for index, value in enumerate(values):
            place = f"ordered(p[{index}])" if form["order"] else f"p[{index}]"
            code += self.write(value, kind, place) if loading else f"{place} = {self.read(value, kind)};"
        return code

    def halves(self, target, source):
        low, high = (part.strip() for part in (target if target[0] == "{" else source).strip("{}").split(","))
        if source[0] == "{":
            return self.write(target, "u64", f"{self.read(low, 'u32')} | {self.raw(high)} << 32")
        return self.write(low, "u32", self.raw(source)) + self.write(high, "u32", f"{self.raw(source)} >> 32")

    def shuffle(self, mode, operands):
        target, _, valid = operands[0].partition("|")
        code = f"auto got = shuffle(Shuffle::{mode}, {', '.join(self.read(each, 'u32') for each in operands[1:])});"
        return code + self.write(target, "u32", "got.value") + (self.write(valid, "pred", "got.valid") if valid else "")

    def by_rule(self, opcode, operands):
        for pattern, template, *result in RULES:
            if not (match := re.fullmatch(pattern, opcode)):
                continue
            form = match.groupdict()
            fields = {"op": SIGNS.get(form.get("op")), "name": form.get("name"), "to": c_type(form.get("to", "b8"))}
            typed = [self.read(operand, form["t"]) for operand in operands]
            for index, operand in enumerate(operands):
                fields[f"u{index}"] = f"bits({typed[index]})"
                fields[f"n{index}"], fields[f"p{index}"] = self.read(operand, "u32"), self.read(operand, "pred")
            kind = result[0] if result else form.get("to", form["t"])
            return self.write(operands[0], kind, template.format(*typed, **fields))
        raise UnknownInstruction

    def instruction(self, opcode, operands):
        self.synchronises |= opcode.startswith(("bar.", "shfl.", "vote."))
        if form := re.fullmatch(rf"(?P<what>ld|st){ORDER}{SPACE}(?:\.nc|\.cg)?(?:\.v[24])?\.(?P<t>{ANY})", opcode):
            return self.access(form, operands)
        if form := re.fullmatch(r"atom\.(global|shared)\.(cas|add)\.([bu](?:32|64))", opcode):
            values = ", ".join(self.read(each, form[3]) for each in operands[2:])
            pointer = self.pointer(operands[1], form[1], form[3])
            return self.write(operands[0], form[3], f"atomic_{form[2]}({pointer}, {values})")
        if form := re.fullmatch(r"shfl\.sync\.(up|down|bfly|idx)\.b32", opcode):
            return self.shuffle(form[1], operands)
        if opcode == "mov.b64" and "{" in operands[0] + operands[1]:
            return self.halves(*operands)
        if opcode in ("bra", "bra.uni"):
            return f"goto {operands[0][1:]};"
        if opcode == "bar.warp.sync":
            return f"wait_for_warp({self.read(operands[0], 'u32')});"
        if (opcode, operands) == ("bar.sync", ["0"]):
            return "wait_for_block();"
        # Blocks run one after another, so fences and pauses have nothing to do.
        plain = {"ret": "return;", "membar.cta": "", "membar.gl": "", "nanosleep.u32": ""}
        return plain[opcode] if opcode in plain else self.by_rule(opcode, operands)

    def statement(self, text):
        if not text or text.startswith((".reg", ".pragma")):
            return ""
        if text.endswith(":"):
            return f"{text[1:]};"
        negated, guard, opcode, rest = re.match(r"(?:@(!?)(%?\w+)\s+)?(\S+)\s*(.*)", text, re.S).groups()
        operands = [part.strip() for part in re.findall(r"\{.*?\}|\[.*?\]|[^,\s][^,]*", rest)]
        try:
            code = self.instruction(opcode, operands)
        except UnknownInstruction:
            sys.exit(f"error: the emulator does not know this instruction of {self.name}: {' '.join(text.split())}")
        return f"count_instruction(); {f'if ({negated}{self.raw(guard)})' if guard else ''} {{ {code} }}"

    def source(self, number):
        registers = "".join(f"std::uint64_t {name} = 0;" for name in sorted(self.registers))
        sizes = ", ".join(map(str, self.parameter_bytes))
        return (
            f"void kernel_{number}(void* const* arguments) {{\nconst Position at = position();\n"
            f"Local<{self.local_bytes}> local;\n{registers}\n" + "\n".join(filter(None, self.lines)) + "\n}\n"
            f'const bool added_{number} = add_kernel("{self.name}", '
            f"{{kernel_{number}, {{{sizes}}}, {self.shared_bytes}, {str(self.synchronises).lower()}}});\n"
        )


def main():
    text = re.sub(r"//.*", "", Path(sys.argv[1]).read_text())
    if ".func" in text:
        sys.exit("error: the emulator does not know device functions that are not inlined")
    dynamic_shared = re.findall(r"\.extern \.shared [^;]*?(\w+)\[\];", text)
    entries = re.findall(r"\.entry (\w+)\((.*?)\).*?\{(.*?)\n\}\n", text, re.S)
    kernels = "".join(Kernel(*entry, dynamic_shared).source(number) for number, entry in enumerate(entries))
    head = '#include "tests/emulator/ptx.hpp"\nnamespace doric::emulator {\nnamespace {\n'
    Path(sys.argv[2]).write_text(head + kernels + "}\n}\n")


if __name__ == "__main__":
    main()
