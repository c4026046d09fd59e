package oracle

import (
	"fmt"
	"slices"
	"strings"

	"github.com/tearfree/tearfree/event"
)

// RollRISCV returns a program of at most two threads and 7 memory operations.
func RollRISCV(d Dice) RISCV {
	p := rollRISCVThread(d, rollRISCVThread(d, nil, 0), 1)
	for len(p.operations()) > 7 {
		p = p[:len(p)-1]
	}
	return p
}

func rollRISCVThread(d Dice, p RISCV, thread int) RISCV {
	var loads []int
	someLoad := func() int {
		if len(loads) == 0 || !d.OneIn(3) {
			return rvNone
		}
		return Pick(d, loads...)
	}
	block, reserved := thread, event.Range{}
	for range Pick(d, 2, 3, 3, 4) {
		in := rvInstruction{thread: thread, addr: someLoad(), data: rvNone, ctrl: rvNone}
		in.fence = Pick(d, "", "", "", "", "", "", "rw,rw", "rw,rw", "tso", "r,rw", "w,w", "w,r")
		in.at = Pick(d, event.Range{Size: 8}, event.Range{Size: 4}, event.Range{Index: 4, Size: 4})
		in.at.Block = event.Block(block % 2)
		switch kind := d(8); {
		case reserved.Size > 0 && kind < 6:
			in.stores, in.reserves, in.release, in.at = true, true, d.OneIn(3), reserved
			reserved = event.Range{}
		case kind == 6:
			in.loads, in.reserves, in.acquire, reserved = true, true, d.OneIn(3), in.at
		case kind == 7:
			in.loads, in.stores, in.acquire, in.release = true, true, d.OneIn(3), d.OneIn(3)
		default:
			in.loads, in.stores = kind%2 == 0, kind%2 == 1
			if d.OneIn(3) {
				in.at.Index, in.at.Size = Pick(d, 0, 3, 3, 4), Pick(d, 1, 2, 2)
			}
		}
		if in.stores {
			in.data = someLoad()
		}
		if d.OneIn(2) {
			in.ctrl = someLoad()
		}
		if in.loads {
			loads = append(loads, len(p))
		}
		p, block = append(p, in), block+d(2)
	}
	return p
}

// rvResult is the number of the register that the first instruction loads into. The others follow it.
const rvResult = 10

func (p RISCV) register(i int) string { return fmt.Sprintf("%d:x%d", p[i].thread, rvResult+i) }

// String returns the program as a litmus file.
func (p RISCV) String() string {
	declared, shown, succeeded := "", "", "true"
	var columns [2][]string
	for i, in := range p {
		columns[in.thread] = append(columns[in.thread], in.assembly(i)...)
		if in.loads {
			declared += " uint64_t " + p.register(i) + ";"
			shown += " " + p.register(i) + ";"
		} else if in.reserves {
			succeeded += ` /\ ` + p.register(i) + "=0"
		}
	}
	text := "RISCV random\n{ uint64_t x; uint64_t y; 0:x5=x; 0:x6=y; 1:x5=x; 1:x6=y;" + declared + " }\nP0 | P1 ;\n"
	rows := max(len(columns[0]), len(columns[1]))
	for t := range columns {
		columns[t] = slices.Concat(columns[t], make([]string, rows-len(columns[t])))
	}
	for row := range rows {
		text += columns[0][row] + " | " + columns[1][row] + " ;\n"
	}
	return text + "locations [x; y;" + shown + "]\nfilter " + succeeded + "\nexists x=0\n"
}

// assembly returns the lines for instruction i, with its address in x7 and its data in x8.
func (in rvInstruction) assembly(i int) (lines []string) {
	emit := func(format string, operands ...any) { lines = append(lines, fmt.Sprintf(format, operands...)) }
	depend := func(register string, load int) {
		if load != rvNone {
			emit("xor x9,x%d,x%[1]d", rvResult+load)
			emit("add %s,%[1]s,x9", register)
		}
	}
	if in.ctrl != rvNone {
		emit("bne x%d,x0,L%d", rvResult+in.ctrl, i)
		emit("L%d:", i)
	}
	if in.fence == "tso" {
		emit("fence.tso")
	} else if in.fence != "" {
		emit("fence %s", in.fence)
	}
	emit("mv x7,x%d", 5+in.at.Block)
	depend("x7", in.addr)
	emit("li x8,0x%s", strings.Repeat(fmt.Sprintf("%02x", i+1), in.at.Size))
	depend("x8", in.data)

	width, order := map[int]string{1: "b", 2: "h", 4: "w", 8: "d"}[in.at.Size], ""
	if in.acquire {
		order += ".aq"
	}
	if in.release {
		order += ".rl"
	}
	switch result, offset := rvResult+i, in.at.Index; {
	case in.loads && in.stores:
		emit("amoswap.%s%s x%d,x8,%d(x7)", width, order, result, offset)
	case in.reserves && in.loads:
		emit("lr.%s%s x%d,%d(x7)", width, order, result, offset)
	case in.reserves:
		emit("sc.%s%s x%d,x8,%d(x7)", width, order, result, offset)
	case in.loads:
		emit("l%s x%d,%d(x7)", width, result, offset)
	default:
		emit("s%s x8,%d(x7)", width, offset)
	}
	return lines
}
