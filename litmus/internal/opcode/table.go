package opcode

import (
	"regexp"
	"strconv"
	"strings"
)

// A run is instructions with consecutive opcodes that differ only in their names. A signature is the
// operands, a colon and the results, with i, I, f and F for i32, i64, f32 and f64.
type run struct {
	first                    Op
	immediate                Immediate
	signature, prefix, names string
}

var runs = []run{
	{Unreachable, None, "", "", "unreachable"},
	{Nop, None, ":", "", "nop"},
	{Block, BlockType, "", "", "block loop if"},
	{Else, None, "", "", "else"},
	{End, None, "", "", "end"},
	{Br, Label, "", "", "br br_if"},
	{BrTable, Labels, "", "", "br_table"},
	{Return, None, "", "", "return"},
	{Call, Func, "", "", "call"},
	{CallIndirect, Indirect, "", "", "call_indirect"},
	{ReturnCall, Func, "", "", "return_call"},
	{ReturnCallIndirect, Indirect, "", "", "return_call_indirect"},
	{Drop, None, "", "", "drop select"},
	{LocalGet, Local, "", "local.", "get set tee"},
	{GlobalGet, Global, "", "global.", "get set"},
	{TableGet, Table, "", "table.", "get set"},
	{I32Load, Access, "i:i", "i32.", "load"},
	{I64Load, Access, "i:I", "i64.", "load"},
	{F32Load, Access, "i:f", "f32.", "load"},
	{F64Load, Access, "i:F", "f64.", "load"},
	{I32Load8S, Access, "i:i", "i32.", "load8_s load8_u load16_s load16_u"},
	{I64Load8S, Access, "i:I", "i64.", "load8_s load8_u load16_s load16_u load32_s load32_u"},
	{I32Store, Access, "ii:", "i32.", "store"},
	{I64Store, Access, "iI:", "i64.", "store"},
	{F32Store, Access, "if:", "f32.", "store"},
	{F64Store, Access, "iF:", "f64.", "store"},
	{I32Store8, Access, "ii:", "i32.", "store8 store16"},
	{I64Store8, Access, "iI:", "i64.", "store8 store16 store32"},
	{MemorySize, Memory, ":i", "memory.", "size"},
	{MemoryGrow, Memory, "i:i", "memory.", "grow"},
	{I32Const, Const, ":i", "i32.", "const"},
	{I64Const, Const, ":I", "i64.", "const"},
	{F32Const, Const, ":f", "f32.", "const"},
	{F64Const, Const, ":F", "f64.", "const"},
	{I32Eqz, None, "i:i", "i32.", "eqz"},
	{I32Eq, None, "ii:i", "i32.", "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"},
	{I64Eqz, None, "I:i", "i64.", "eqz"},
	{I64Eq, None, "II:i", "i64.", "eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u"},
	{F32Eq, None, "ff:i", "f32.", "eq ne lt gt le ge"},
	{F64Eq, None, "FF:i", "f64.", "eq ne lt gt le ge"},
	{I32Clz, None, "i:i", "i32.", "clz ctz popcnt"},
	{I32Add, None, "ii:i", "i32.", "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr"},
	{I64Clz, None, "I:I", "i64.", "clz ctz popcnt"},
	{I64Add, None, "II:I", "i64.", "add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u rotl rotr"},
	{F32Abs, None, "f:f", "f32.", "abs neg ceil floor trunc nearest sqrt"},
	{F32Add, None, "ff:f", "f32.", "add sub mul div min max copysign"},
	{F64Abs, None, "F:F", "f64.", "abs neg ceil floor trunc nearest sqrt"},
	{F64Add, None, "FF:F", "f64.", "add sub mul div min max copysign"},
	{I32WrapI64, None, "I:i", "i32.", "wrap_i64"},
	{I32TruncF32S, None, "f:i", "i32.", "trunc_f32_s trunc_f32_u"},
	{I32TruncF64S, None, "F:i", "i32.", "trunc_f64_s trunc_f64_u"},
	{I64ExtendI32S, None, "i:I", "i64.", "extend_i32_s extend_i32_u"},
	{I64TruncF32S, None, "f:I", "i64.", "trunc_f32_s trunc_f32_u"},
	{I64TruncF64S, None, "F:I", "i64.", "trunc_f64_s trunc_f64_u"},
	{F32ConvertI32S, None, "i:f", "f32.", "convert_i32_s convert_i32_u"},
	{F32ConvertI64S, None, "I:f", "f32.", "convert_i64_s convert_i64_u"},
	{F32DemoteF64, None, "F:f", "f32.", "demote_f64"},
	{F64ConvertI32S, None, "i:F", "f64.", "convert_i32_s convert_i32_u"},
	{F64ConvertI64S, None, "I:F", "f64.", "convert_i64_s convert_i64_u"},
	{F64PromoteF32, None, "f:F", "f64.", "promote_f32"},
	{I32ReinterpretF32, None, "f:i", "i32.", "reinterpret_f32"},
	{I64ReinterpretF64, None, "F:I", "i64.", "reinterpret_f64"},
	{F32ReinterpretI32, None, "i:f", "f32.", "reinterpret_i32"},
	{F64ReinterpretI64, None, "I:F", "f64.", "reinterpret_i64"},
	{I32Extend8S, None, "i:i", "i32.", "extend8_s extend16_s"},
	{I64Extend8S, None, "I:I", "i64.", "extend8_s extend16_s extend32_s"},
	{RefNull, RefType, "", "ref.", "null"},
	{RefIsNull, None, "", "ref.", "is_null"},
	{RefFunc, Func, "", "ref.", "func"},
	{I32TruncSatF32S, None, "f:i", "i32.", "trunc_sat_f32_s trunc_sat_f32_u"},
	{I32TruncSatF64S, None, "F:i", "i32.", "trunc_sat_f64_s trunc_sat_f64_u"},
	{I64TruncSatF32S, None, "f:I", "i64.", "trunc_sat_f32_s trunc_sat_f32_u"},
	{I64TruncSatF64S, None, "F:I", "i64.", "trunc_sat_f64_s trunc_sat_f64_u"},
	{MemoryInit, DataMemory, "iii:", "memory.", "init"},
	{DataDrop, Data, ":", "data.", "drop"},
	{MemoryCopy, Memories, "iii:", "memory.", "copy"},
	{MemoryFill, Memory, "iii:", "memory.", "fill"},
	{TableInit, ElemTable, "iii:", "table.", "init"},
	{ElemDrop, Elem, ":", "elem.", "drop"},
	{TableCopy, Tables, "iii:", "table.", "copy"},
	{TableGrow, Table, "", "table.", "grow size fill"},
	{MemoryAtomicNotify, Access, "ii:i", "memory.atomic.", "notify"},
	{MemoryAtomicWait32, Access, "iiI:i", "memory.atomic.", "wait32"},
	{MemoryAtomicWait64, Access, "iII:i", "memory.atomic.", "wait64"},
	{AtomicFence, Order, ":", "atomic.", "fence"},
	{Pause, None, ":", "", "pause"},
}

// atomicRuns lists the atomic loads, stores and RMWs, each of which comes in the same seven forms.
func atomicRuns() (list []run) {
	forms := []struct{ typ, letter, width string }{
		{"i32", "i", ""}, {"i64", "I", ""}, {"i32", "i", "8"}, {"i32", "i", "16"}, {"i64", "I", "8"}, {"i64", "I", "16"}, {"i64", "I", "32"},
	}
	for _, verb := range strings.Fields("load store add sub and or xor xchg cmpxchg") {
		for _, f := range forms {
			name, signature := "rmw"+f.width+"."+verb, "iT:T"
			switch verb {
			case "load":
				name, signature = verb+f.width, "i:T"
			case "store":
				name, signature = verb+f.width, "iT:"
			case "cmpxchg":
				signature = "iTT:T"
			}
			if f.width != "" && verb != "store" {
				name += "_u"
			}
			list = append(list, run{I32AtomicLoad + Op(len(list)), Access, strings.ReplaceAll(signature, "T", f.letter), f.typ + ".atomic.", name})
		}
	}
	return list
}

func expand() (map[Op]Info, map[string]Op) {
	types := strings.NewReplacer("i", "\x7f", "I", "\x7e", "f", "\x7d", "F", "\x7c")
	number := regexp.MustCompile(`[0-9]+`)
	infos, ops := map[Op]Info{}, map[string]Op{}
	for _, r := range append(atomicRuns(), runs...) {
		for i, name := range strings.Fields(r.names) {
			info := Info{Name: r.prefix + name, Immediate: r.immediate}
			info.Params, info.Results, info.Typed = strings.Cut(types.Replace(r.signature), ":")
			if r.immediate == Access {
				// The last number in the name is the width. Only notify has none.
				widths := number.FindAllString("32 "+info.Name, -1)
				bits, _ := strconv.Atoi(widths[len(widths)-1])
				info.Size = bits / 8
			}
			infos[r.first+Op(i)] = info
			ops[info.Name] = r.first + Op(i)
		}
	}
	return infos, ops
}
