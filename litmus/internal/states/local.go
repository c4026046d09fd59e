package states

import (
	"encoding/binary"
	"slices"
	"unsafe"

	"github.com/tearfree/tearfree/event"
	"github.com/tearfree/tearfree/litmus/internal/flow"
	"github.com/tearfree/tearfree/litmus/internal/ir"
	"github.com/tearfree/tearfree/litmus/internal/value"
)

// A status says where a thread has stopped.
type status uint8

const (
	ready   status = iota // before an access, a wait, a notify, or an instruction that IsMail
	waiting               // inside a Wait or an Await
	looping               // in a loop that touches no memory and never ends
	failed                // by an exception, a refusal or a limit
	done
	unstarted // after, until the threads are done
)

// A local is the state of one thread, at a point where another thread could notice what it does next.
//
// Between two such points a thread touches only its own registers. So its next local state depends only on
// this one and on what the instruction gives. There is one copy of each local state, which remembers its
// successors, and so code is run once for each state of a thread and not for each state of the program.
type local struct {
	id int

	// These fields make the state what it is, and intern compares them.
	class  *class
	pc     int
	regs   []value.Value // those of class.keeps(pc)
	status status
	// overtaken marks a compareExchange that could have succeeded, until a store took its chance; see overtake.
	overtaken bool
	err       error // why the thread has failed

	// The instruction at pc and its operands follow from those. An operand is a live register, so regs has it.
	instr *ir.Instr
	flow.Call
	slots                [8]int32 // of its bytes
	operand, replacement uint64

	memo
}

// A memo holds what has been worked out about a local state so far.
type memo struct {
	// The first few successors, by the resultKey of what the instruction gave. Others are in search.transitions.
	results [3]uint64
	next    [3]*local
	// marked is the same thread asleep in its Wait, or with its compareExchange overtaken.
	marked   *local
	rivals   []rivals
	profiles *profiles
}

// A transition is a local state, with the resultKey of what its instruction gives.
type transition struct {
	from   *local
	result uint64
}

// reg returns a register of a thread. One that the state does not keep has its first value.
func (l *local) reg(r ir.Reg) value.Value {
	if i, kept := slices.BinarySearch(l.class.keeps(l.pc), int(r)); kept {
		return l.regs[i]
	}
	return l.class.Regs[r]
}

// isLive reports whether the thread has started, and may do more.
func (l *local) isLive() bool { return l.status == ready || l.status == waiting }

// sleeps reports whether the thread has not finished, if nothing more happens.
func (l *local) sleeps() bool { return l.status == waiting && l.instr.Events&ir.AtRest == 0 }

func (l *local) isPlain() bool { return l.status == ready && l.instr.Access.Mode() == event.Unordered }

// successor returns the state that a thread reaches when its instruction gives a result.
func (s *search) successor(from *local, result value.Value) *local {
	key := s.resultKey(from.instr, result)
	free := 0
	for ; free < len(from.next) && from.next[free] != nil; free++ {
		if from.results[free] == key {
			return from.next[free]
		}
	}
	if next := s.transitions[transition{from, key}]; next != nil {
		return next
	}
	next := s.resume(from, result)
	if free < len(from.next) {
		from.results[free], from.next[free] = key, next
	} else {
		const transitionBytes = 64
		s.transitions[transition{from, key}] = next
		s.localBytes += transitionBytes
	}
	return next
}

// resultKey returns a number that differs for any two results that the thread could tell apart. All the
// results of one instruction are of one kind, or else messages, so the key need not say which.
func (s *search) resultKey(in *ir.Instr, result value.Value) uint64 {
	switch {
	case in.Dst == ir.None: // the thread drops the result
		return 0
	case result.Kind == value.String && !in.Accesses(): // no other result has such bits, which as a number are tiny
		return uint64(s.message(result).id + 1)
	case result.Kind == value.String: // "ok", "not-equal" or "timed-out"
		return uint64(result.String()[0])
	}
	return result.Bits
}

// asleep returns the state of a thread that has gone to sleep in its Wait.
func (s *search) asleep(l *local) *local {
	if l.marked == nil {
		sleeper := l.withoutMemo()
		sleeper.status = waiting
		l.marked = s.intern(sleeper)
	}
	return l.marked
}

// overtaken returns the state of a thread whose compareExchange a store has overtaken.
func (s *search) overtaken(l *local) *local {
	if l.marked == nil {
		late := l.withoutMemo()
		late.overtaken = true
		l.marked = s.intern(late)
	}
	return l.marked
}

func (l *local) withoutMemo() local {
	same := *l
	same.memo = memo{}
	return same
}

// intern returns the one copy of a local state. Symmetric threads have one class, and so share their copies.
func (s *search) intern(l local) *local {
	key := binary.AppendUvarint(s.localKey[:0], uint64(l.class.members[0]))
	key = binary.AppendUvarint(key, uint64(l.pc))
	key = append(key, byte(l.status), flag(l.overtaken))
	for _, v := range l.regs {
		key = v.AppendKey(key)
	}
	if l.err != nil {
		key = append(key, l.err.Error()...)
	}
	s.localKey = key
	id, isNew := s.localIDs.add(key)
	if isNew {
		l.id = id
		s.locals.add(new(l))
		s.localBytes += int(unsafe.Sizeof(l)) + cap(l.regs)*int(unsafe.Sizeof(value.Value{})) + len(key)
	}
	return *s.locals.at(id)
}

func flag(b bool) byte {
	if b {
		return 1
	}
	return 0
}
